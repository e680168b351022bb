"""A study's `figures`, checked against its factors and its measures."""

import re
from typing import Any, NamedTuple

from hstobit.errors import InputError, suggestion
from hstobit.study.spec.definitions import FigureSpec, Method, Study
from hstobit.study.spec.schema import as_list, checked, defaults, definition

APPLIES = {  # beside `kind`, `rows`, `columns` and `where`
    "curve": ("metric", "x", "x_scale", "y_scale"),
    "box": ("metric", "x", "y_scale"),
    "zip": ("term",),
    "nested_loop": ("metric", "x", "y_scale"),
}


class Cell(NamedTuple):
    scenario: str
    method: Method
    values: dict[str, Any]  # the scenario's settings, the method's varied options, and `method`


def cells_of(study: Study, where: dict[str, Any] | None = None) -> list[Cell]:
    def is_kept(cell: Cell, key: str, wanted: Any) -> bool:
        own = (cell.method.name, cell.method.family) if key == "method" else [cell.values.get(key)]
        is_exempt = key not in cell.values and any(key in method.varied for method in study.methods)
        return is_exempt or any(
            one == value or str(one) == str(value) for one in own for value in as_list(wanted)
        )

    cells = [
        Cell(scenario.name, method, scenario.settings | method.varied | {"method": method.label})
        for scenario in study.scenarios
        for method in study.methods_of(scenario.name)
    ]
    return [cell for cell in cells if all(is_kept(cell, *pair) for pair in (where or {}).items())]


def figure_specs(entries: dict[str, Any], where: str) -> dict[str, FigureSpec]:
    specs = {}
    for name, entry in entries.items():
        if entry is None:
            continue
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", str(name)) or name == "paired":
            raise InputError(
                f"{where}: {name!r} becomes part of a file name. Use letters, digits, _ and -; not paired."
            )
        entry = defaults("figure") | checked(entry, definition("figure"), f"{where}.{name}")
        if idle := entry.keys() - {"kind", "rows", "columns", "where", *APPLIES[entry["kind"]]}:
            raise InputError(
                f"{where}.{name}.{min(idle)}: it has no effect on `kind: {entry['kind']}`; drop it."
            )
        specs[str(name)] = FigureSpec(metrics=as_list(entry.pop("metric", [])), **entry)
    return specs


def check_figures(study: Study, where: str) -> None:
    values: dict[str, list[Any]] = {
        "method": [name for own in study.methods for name in (own.name, own.family)]
    }
    for point in (
        *(scenario.settings for scenario in study.scenarios),
        *(method.varied for method in study.methods),
    ):
        for key, value in point.items():
            values.setdefault(key, []).append(value)
    for name, spec in study.figures.items():
        if study.kind == "chains" or (spec.kind == "zip" and not study.is_simulated):
            raise InputError(
                f"{where}.{name}: this study has no {'truth' if study.kind != 'chains' else 'scores'} to draw."
            )
        roles = {role: key for role in ("x", "rows", "columns") if (key := getattr(spec, role))}
        for role, key in [*roles.items(), *(("where", key) for key in spec.where)]:
            if key not in values:
                raise InputError(
                    f"{where}.{name}.{role}: {key!r} is no setting here. {suggestion(key, values)}"
                )
        if len(set(roles.values())) < len(roles):
            raise InputError(f"{where}.{name}: x, rows and columns must name different settings.")
        for key, wanted in spec.where.items():
            if lacking := [
                str(own)
                for own in as_list(wanted)
                if str(own) not in map(str, values[key]) and own not in values[key]
            ]:
                choices = dict.fromkeys(map(str, values[key]))
                raise InputError(
                    f"{where}.{name}.where.{key}: nothing has {lacking[0]}. {suggestion(lacking[0], choices)}"
                )
        if not cells_of(study, spec.where):
            raise InputError(
                f"{where}.{name}.where: no scenario has all of those values together; drop one of them."
            )
