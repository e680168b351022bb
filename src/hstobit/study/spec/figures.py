"""Parse and check a study's `figures`, and select the results that each one draws.

A figure plots scores against *settings*: the keys of the study's grid, the options that its methods
vary, and `method`. A *scenario* is one point of the grid, or one data file. A method's `family` is
the name of its entry in the config. A *twin* is a method's copy with an intercept, and goes by the
original's name here.

A figure's key `where` is a filter on the settings, as is that argument of `select_cells`. Elsewhere
`where` is the dotted path in the config with which a message starts. To *note* a mistake is to add
it to `mistakes` and go on, so that all are reported at once.
"""

from typing import Any, NamedTuple

from hstobit.errors import suggest_choices
from hstobit.study.spec.definitions import FigureSpec, Method, Study
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.schema import as_list, check_keys, defaults_of, schema_of, suits_a_file_name
from hstobit.study.spec.wording import show_value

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


def parse_figures(entries: dict[str, Any], where: str, mistakes: Mistakes) -> dict[str, FigureSpec]:
    """Return a study's figures by name, leaving out those that a null has taken back."""
    specs = {}
    for name, entry in entries.items():
        if entry is None:
            continue
        # The figure of paired differences is written as <study>.paired.
        if not suits_a_file_name(str(name)) or name == "paired":
            mistakes.add(
                f"{where}: {name!r} becomes part of a file name. "
                "Use letters, digits, _ and -; not paired.",
                key=f"{where}.{name}",
            )
        specs[str(name)] = _parse_figure(entry, f"{where}.{name}", mistakes)
    return specs


def _parse_figure(entry: Any, where: str, mistakes: Mistakes) -> FigureSpec:
    """Return one figure, without any key that is wrong or that its kind does not use."""
    checked = check_keys(entry, schema_of("figure"), where, mistakes)
    keys = defaults_of("figure") | checked.values
    kind = keys["kind"]
    if "kind" not in checked.doubtful:
        for key in sorted(keys.keys() - {*KEYS_OF_ANY_KIND, *FURTHER_KEYS_BY_KIND[kind]}):
            mistakes.add(f"{where}.{key}: it has no effect on `kind: {kind}`; drop it.")
            del keys[key]
    metrics = as_list(keys.pop("metric", []))
    return FigureSpec(metrics=metrics, **keys)


def check_figures(study: Study, where: str, mistakes: Mistakes) -> None:
    """Note any of the study's figures that cannot be drawn from its results."""
    values = _collect_setting_values(study)
    for name, spec in study.figures.items():
        place = f"{where}.{name}"
        if study.kind == "chains":
            mistakes.add(f"{place}: this study has no scores to draw.")
        elif spec.kind == "zip" and not study.is_simulated:
            mistakes.add(f"{place}: this study has no truth to draw.")
        else:
            _check_settings(spec, values, place, mistakes)
            _check_filter(spec, values, study, f"{place}.where", mistakes)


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


def _check_settings(
    spec: FigureSpec, values: dict[str, list[Any]], where: str, mistakes: Mistakes
) -> None:
    """Note a figure that names an unknown setting, or lays out one setting in two ways."""
    layout = {"x": spec.x, "rows": spec.rows, "columns": spec.columns}
    laid_out = {key: setting for key, setting in layout.items() if setting}
    filtered = [("where", setting) for setting in spec.where]
    for key, setting in [*laid_out.items(), *filtered]:
        if setting not in values:
            hint = suggest_choices(setting, values)
            mistakes.add(f"{where}.{key}: {show_value(setting)} is no setting here. {hint}")
    if len(set(laid_out.values())) < len(laid_out):
        mistakes.add(f"{where}: x, rows and columns must name different settings.")


def _check_filter(
    spec: FigureSpec, values: dict[str, list[Any]], study: Study, where: str, mistakes: Mistakes
) -> None:
    """Note a figure whose `where` asks for a value that never occurs, or leaves no cell."""
    does_each_occur = spec.where.keys() <= values.keys()
    for setting, wanted in spec.where.items():
        for value in as_list(wanted):
            if setting in values and not _is_among(value, values[setting]):
                does_each_occur = False
                hint = suggest_choices(value, dict.fromkeys(map(format_setting, values[setting])))
                mistakes.add(f"{where}.{setting}: nothing has {format_setting(value)}. {hint}")
    if does_each_occur and not select_cells(study, spec.where):
        mistakes.add(f"{where}: no scenario has all of those values together; drop one of them.")
