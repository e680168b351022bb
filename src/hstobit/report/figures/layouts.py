"""Decide which scenarios and methods go in which panel. Nothing here draws.

A *scenario* is one combination of a study's settings, such as n and p. A *grid* is a set of them.

A *cell* is one method in one scenario. Its `values` hold the scenario's settings, the options that
the method varies, and the method's label under "method". A *key* names any one of those, and its
*levels* are the values that it takes. The *factors* of some scenarios are the fewest settings that
tell them apart. `labels` are the user's words, in which the panels' titles are written.

*Facets* are panels that share an x and differ in the levels of other keys. A *sweep* is a set of
scenarios that differ in one factor alone. A `Point` is one scenario's settings, as a dict.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from hstobit.report.labels import (
    Labels,
    Point,
    count_combinations,
    describe_settings,
    factors_of,
    varying_keys,
)
from hstobit.report.wording import distinct
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import is_number

MOST_COLUMNS = 4  # of facets that wrap into rows
MOST_SWEEP_COLUMNS = 5


class Panel(NamedTuple):
    """The cells that one panel shows, whatever the measure."""

    title: str
    x: str | None  # the key along its x axis; None sets whole scenarios side by side
    cells: list[Cell]
    row_title: str = ""


Layout = list[list[Panel | None]]  # rows of equal length, with None where a place is empty


def panels_of(layout: Layout) -> list[Panel]:
    """Return the layout's panels, row by row."""
    return [panel for row in layout for panel in row if panel is not None]


def cells_in(layout: Layout) -> list[Cell]:
    """Return the cells of all the layout's panels."""
    return [cell for panel in panels_of(layout) for cell in panel.cells]


def settings_of(cells: Iterable[Cell]) -> list[Point]:
    """Return the settings of each of the cells' scenarios, once, without the methods' options."""
    by_scenario = {}
    for cell in cells:
        method_keys = {"method", *cell.method.varied}
        by_scenario[cell.scenario] = {
            key: value for key, value in cell.values.items() if key not in method_keys
        }
    return list(by_scenario.values())


def levels_of(cells: Iterable[Cell], key: str) -> list[Any]:
    """Return the values that a key takes: sorted if they are numbers, or else as in the config."""
    by_text = {
        format_setting(cell.values[key]): cell.values[key] for cell in cells if key in cell.values
    }
    levels = list(by_text.values())
    if all(is_number(level) for level in levels):
        return sorted(levels)
    return levels


def is_factorial(cells: Sequence[Cell]) -> bool:
    """Return whether the cells' scenarios have every combination of their factors' levels."""
    points = settings_of(cells)
    level_counts = [count_combinations(points, [key]) for key in factors_of(points)]
    return len(points) == math.prod(level_counts)


def choose_x(cells: Sequence[Cell], taken: Collection[str | None] = ()) -> str:
    """Return the key to put along x, from the factors that are not taken, or else "method".

    It is the factor with the most levels. Between equals, a number is preferred to a category.
    """

    def merit(key: str) -> tuple[int, bool]:
        levels = levels_of(cells, key)
        return len(levels), all(is_number(level) for level in levels)

    candidates = [key for key in factors_of(settings_of(cells)) if key not in taken]
    return max(candidates, key=merit, default="method")


def choose_layout(cells: Sequence[Cell], x: str, labels: Labels) -> Layout:
    """Return facets along x, unless too many of them would hold a single scenario.

    That happens in a grid that varies one setting at a time, which gets a panel for each sweep.
    """
    facets = facet_layout(cells, x, labels)
    x_is_a_setting = any(x in point for point in settings_of(cells))
    if not x_is_a_setting or is_factorial(cells):
        return facets
    scenario_counts = [len(_scenarios_of(panel.cells)) for panel in panels_of(facets)]
    over_a_third_are_single = 3 * scenario_counts.count(1) > len(scenario_counts)
    if over_a_third_are_single:
        return wrap_panels(_sweep_panels(cells, x, labels), MOST_SWEEP_COLUMNS)
    return facets


def wrap_panels(panels: Sequence[Panel], most_columns: int = MOST_COLUMNS) -> Layout:
    """Arrange the panels in as few rows as possible, and then in as few columns."""
    n_rows = math.ceil(len(panels) / most_columns)
    n_columns = math.ceil(len(panels) / n_rows)
    layout = []
    for start in range(0, len(panels), n_columns):
        row: list[Panel | None] = list(panels[start : start + n_columns])
        row += [None] * (n_columns - len(row))
        layout.append(row)
    return layout


def facet_layout(
    cells: Sequence[Cell],
    x: str | None,
    labels: Labels,
    rows: str | None = None,
    columns: str | None = None,
    also_split_by: Sequence[str] = (),
) -> Layout:
    """Split the cells into a row for each level of `rows` and a column for each of `columns`.

    No two scenarios are ever averaged, so a factor that is none of `x`, `rows` and `columns` gets
    columns of its own, as does each key in `also_split_by`. Without `rows`, the panels wrap.
    """
    keys_with_a_role = [key for key in (x, rows, columns) if key]
    column_keys = [columns] if columns else []
    column_keys += factors_of(settings_of(cells), given=keys_with_a_role)
    column_keys += also_split_by
    if rows:
        return _cross_facets(cells, x, rows, column_keys, labels)
    return _wrap_facets(cells, x, column_keys, labels)


def _wrap_facets(
    cells: Sequence[Cell], x: str | None, keys: Sequence[str], labels: Labels
) -> Layout:
    """Return a panel for each combination of the keys' levels, wrapped into rows.

    A title gives those keys, and any other setting that varies only between the panels.
    """
    groups = _group_cells(cells, keys)
    title_keys = []
    for key in distinct([*keys, *varying_keys(settings_of(cells))]):
        if key == x:
            continue
        if key in keys or all(len(levels_of(group, key)) == 1 for group in groups):
            title_keys.append(key)
    return wrap_panels([Panel(_title_of(group, title_keys, labels), x, group) for group in groups])


def _cross_facets(
    cells: Sequence[Cell], x: str | None, row_key: str, column_keys: Sequence[str], labels: Labels
) -> Layout:
    """Return a row for each level of one key, and a column for each combination of the others."""
    column_groups = _group_cells(cells, column_keys)
    column_titles = [_title_of(group, column_keys, labels) for group in column_groups]
    layout = []
    for row_group in _group_cells(cells, [row_key]):
        row_title = _title_of(row_group, [row_key], labels)
        in_row = {(cell.scenario, cell.method.name) for cell in row_group}
        row: list[Panel | None] = []
        for title, column_group in zip(column_titles, column_groups, strict=True):
            in_both = [cell for cell in column_group if (cell.scenario, cell.method.name) in in_row]
            row.append(Panel(title, x, in_both, row_title) if in_both else None)
        layout.append(row)
    return layout


def _group_cells(cells: Sequence[Cell], keys: Sequence[str]) -> list[list[Cell]]:
    """Return a group for each combination of the keys' levels that some cell has."""
    groups = [list(cells)]
    for key in keys:
        finer_groups = []
        levels = [format_setting(level) for level in levels_of(cells, key)]
        is_option = any(key in cell.method.varied for cell in cells)
        for group in groups:
            finer_groups += _split_group(group, key, levels, is_option)
        groups = finer_groups
    return groups


def _split_group(
    group: Sequence[Cell], key: str, levels: Sequence[str], is_option: bool
) -> list[list[Cell]]:
    """Split cells by the printed levels of a key, and drop the parts that are empty.

    If the key is an option of some methods, a method that does not vary it is in every part. If it
    is a setting, the scenarios that lack it make a part of their own.
    """
    parts: dict[str, list[Cell]] = {level: [] for level in levels}
    if not is_option:
        parts.setdefault(format_setting(None), [])
    for cell in group:
        if is_option and key not in cell.values:
            for part in parts.values():
                part.append(cell)
        else:
            parts[format_setting(cell.values.get(key))].append(cell)
    return [part for part in parts.values() if part]


def _title_of(cells: Sequence[Cell], keys: Iterable[str], labels: Labels) -> str:
    """Return a title that states each of the keys with one level in these cells, method last."""
    fixed = {}
    for key in keys:
        levels = levels_of(cells, key)
        if len(levels) == 1:
            fixed[key] = levels[0]
    method_label = fixed.pop("method", "")
    parts = [describe_settings(fixed, list(fixed), labels), method_label]
    return ", ".join(part for part in parts if part)


def _scenarios_of(cells: Iterable[Cell]) -> set[str]:
    return {cell.scenario for cell in cells}


def _sweep_panels(cells: Sequence[Cell], preferred_x: str, labels: Labels) -> list[Panel]:
    """Return panels for a grid that is not factorial: its longest sweeps, and then any leftovers.

    A *sweep* is a set of scenarios that differ in one factor alone, which is its panel's x. Those
    along `preferred_x` come first. The scenarios that are in no sweep share the last panel.
    """
    factors = factors_of(settings_of(cells))
    sweeps = _choose_sweeps(_find_sweeps(cells, factors), preferred_x)
    sweeps.sort(key=lambda sweep: (sweep.x != preferred_x, factors.index(str(sweep.x))))

    # A title gives the factors that are not at the same level in all the sweeps that fix them.
    title_keys = []
    for key in factors:
        titles = {_title_of(sweep.cells, [key], labels) for sweep in sweeps if sweep.x != key}
        if len(titles) > 1:
            title_keys.append(key)
    panels = [sweep._replace(title=_title_of(sweep.cells, title_keys, labels)) for sweep in sweeps]

    swept = {cell.scenario for sweep in sweeps for cell in sweep.cells}
    leftovers = [cell for cell in cells if cell.scenario not in swept]
    if leftovers:
        panels.append(Panel(title="", x=None, cells=leftovers))
    return panels


def _find_sweeps(cells: Sequence[Cell], factors: Sequence[str]) -> list[Panel]:
    """Return an untitled panel for every set of two or more scenarios that differ in one factor."""
    sweeps = []
    for key in factors:
        other_factors = [other for other in factors if other != key]
        groups = defaultdict(list)
        for cell in cells:
            levels = tuple(format_setting(cell.values.get(other)) for other in other_factors)
            groups[levels].append(cell)
        for group in groups.values():
            if len(_scenarios_of(group)) > 1:
                sweeps.append(Panel(title="", x=key, cells=group))
    return sweeps


def _choose_sweeps(candidates: Sequence[Panel], preferred_x: str) -> list[Panel]:
    """Choose sweeps one at a time, for as long as one would show a scenario not yet shown.

    The next is one along `preferred_x` if possible, and then the one that adds the most scenarios.
    """
    covered: set[str] = set()

    def count_new_scenarios(sweep: Panel) -> int:
        return len(_scenarios_of(sweep.cells) - covered)

    chosen: list[Panel] = []
    while True:
        useful = [sweep for sweep in candidates if count_new_scenarios(sweep) > 0]
        if not useful:
            return chosen
        preferred = [sweep for sweep in useful if sweep.x == preferred_x]
        best = max(preferred or useful, key=count_new_scenarios)
        chosen.append(best)
        covered.update(_scenarios_of(best.cells))
