"""A study's `figures`, checked against its settings and its measures.

A figure's *settings* are the keys of the grid, the options that methods vary, and `method`.
"""

from typing import Any, NamedTuple

from hstobit.errors import InputError, suggest_choices
from hstobit.study.spec.definitions import FigureSpec, Method, Study
from hstobit.study.spec.schema import as_list, suits_a_file_name, validate_section

KEYS_OF_ANY_KIND = ("kind", "rows", "columns", "where")
FURTHER_KEYS_BY_KIND = {
    "curve": ("metric", "x", "x_scale", "y_scale"),
    "box": ("metric", "x", "y_scale"),
    "zip": ("term",),
    "nested_loop": ("metric", "x", "y_scale"),
}


class Cell(NamedTuple):
    """One method on one scenario, which a figure draws as one point or box."""

    scenario: str
    method: Method
    values: dict[str, Any]  # the scenario's settings, the method's varied options, and `method`


def select_cells(study: Study, where: dict[str, Any] | None = None) -> list[Cell]:
    """Return the study's cells that have, for each setting in `where`, one of its values there."""
    cells = []
    for scenario in study.scenarios:
        for method in study.methods_of(scenario.name):
            values = scenario.settings | method.varied | {"method": method.label}
            cells.append(Cell(scenario.name, method, values))
    for setting, wanted in (where or {}).items():
        cells = [cell for cell in cells if _is_kept(cell, setting, as_list(wanted), study)]
    return cells


def _is_kept(cell: Cell, setting: str, wanted: list[Any], study: Study) -> bool:
    """Tell whether a cell passes the filter on one setting.

    A filter on an option that some methods vary keeps all of the methods that do not vary it. A
    filter on `method` takes the name of a method or of its family.
    """
    if setting == "method":
        name = cell.method.twin_of or cell.method.name
        return _is_among(name, wanted) or _is_among(cell.method.family, wanted)
    if setting not in cell.values and any(setting in method.varied for method in study.methods):
        return True
    return _is_among(cell.values.get(setting), wanted)


def _is_among(value: Any, candidates: list[Any]) -> bool:
    """Tell whether a value equals a candidate, as it is or as the text that `--config` gives."""
    return any(value == candidate or str(value) == str(candidate) for candidate in candidates)


def parse_figures(entries: dict[str, Any], where: str) -> dict[str, FigureSpec]:
    """Return a study's figures by name, leaving out those that a null has taken back."""
    specs = {}
    for name, entry in entries.items():
        if entry is None:
            continue
        # The figure of paired differences is written as <study>.paired.
        if not suits_a_file_name(str(name)) or name == "paired":
            raise InputError(
                f"{where}: {name!r} becomes part of a file name. "
                "Use letters, digits, _ and -; not paired."
            )
        specs[str(name)] = _parse_figure(entry, f"{where}.{name}")
    return specs


def _parse_figure(entry: Any, where: str) -> FigureSpec:
    """Return one figure, refusing a key that its kind does not use."""
    keys = validate_section(entry, "figure", where)
    kind = keys["kind"]
    idle = keys.keys() - {*KEYS_OF_ANY_KIND, *FURTHER_KEYS_BY_KIND[kind]}
    if idle:
        raise InputError(f"{where}.{min(idle)}: it has no effect on `kind: {kind}`; drop it.")
    metrics = as_list(keys.pop("metric", []))
    return FigureSpec(metrics=metrics, **keys)


def check_figures(study: Study, where: str) -> None:
    """Refuse any of the study's figures that cannot be drawn from its results."""
    values = _collect_setting_values(study)
    for name, spec in study.figures.items():
        place = f"{where}.{name}"
        if study.kind == "chains":
            raise InputError(f"{place}: this study has no scores to draw.")
        if spec.kind == "zip" and not study.is_simulated:
            raise InputError(f"{place}: this study has no truth to draw.")
        _check_settings(spec, values, place)
        _check_filter(spec, values, study, f"{place}.where")


def _collect_setting_values(study: Study) -> dict[str, list[Any]]:
    """Return the values that each setting takes in the study, with repeats."""
    values: dict[str, list[Any]] = {"method": []}
    for method in study.methods:
        values["method"] += [method.twin_of or method.name, method.family]
    points = [scenario.settings for scenario in study.scenarios]
    points += [method.varied for method in study.methods]
    for point in points:
        for setting, value in point.items():
            values.setdefault(setting, []).append(value)
    return values


def _check_settings(spec: FigureSpec, values: dict[str, list[Any]], where: str) -> None:
    """Refuse a figure that names an unknown setting, or lays out one setting in two ways."""
    layout = {"x": spec.x, "rows": spec.rows, "columns": spec.columns}
    laid_out = {key: setting for key, setting in layout.items() if setting}
    filtered = [("where", setting) for setting in spec.where]
    for key, setting in [*laid_out.items(), *filtered]:
        if setting not in values:
            raise InputError(
                f"{where}.{key}: {setting!r} is no setting here. {suggest_choices(setting, values)}"
            )
    if len(set(laid_out.values())) < len(laid_out):
        raise InputError(f"{where}: x, rows and columns must name different settings.")


def _check_filter(spec: FigureSpec, values: dict[str, list[Any]], study: Study, where: str) -> None:
    """Refuse a figure whose `where` asks for a value that never occurs, or leaves no cell."""
    for setting, wanted in spec.where.items():
        for value in as_list(wanted):
            if not _is_among(value, values[setting]):
                hint = suggest_choices(value, dict.fromkeys(map(str, values[setting])))
                raise InputError(f"{where}.{setting}: nothing has {value}. {hint}")
    if not select_cells(study, spec.where):
        raise InputError(
            f"{where}: no scenario has all of those values together; drop one of them."
        )
