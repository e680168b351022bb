"""Which scenarios and methods go in which panel. Nothing here draws."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from hstobit.report.labels import Point, describe, factors_of, varying_keys
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import shown
from hstobit.study.spec.schema import is_number

MOST_COLUMNS = 4  # of panels that wrap


class Panel(NamedTuple):
    title: str
    x: str | None  # None sets whole scenarios side by side
    cells: list[Cell]
    side: str = ""  # the title of its row


Layout = list[list[Panel | None]]


def panels_of(layout: Layout) -> list[Panel]:
    return [panel for row in layout for panel in row if panel]


def settings_of(cells: Iterable[Cell]) -> list[Point]:
    """Each scenario's, once."""
    own = {
        cell.scenario: {
            k: v for k, v in cell.values.items() if k != "method" and k not in cell.method.varied
        }
        for cell in cells
    }
    return list(own.values())


def levels_of(cells: Iterable[Cell], key: str) -> list[Any]:
    """Numbers in order, and anything else in the config's."""
    values = list(
        {shown(cell.values[key]): cell.values[key] for cell in cells if key in cell.values}.values()
    )
    return sorted(values) if all(map(is_number, values)) else values


def _groups(cells: Sequence[Cell], keys: Sequence[str]) -> list[list[Cell]]:
    """A method that does not vary one of these options is in each of its groups."""
    groups = [list(cells)]
    for key in keys:
        is_option = any(key in cell.method.varied for cell in cells)
        names = [*map(shown, levels_of(cells, key)), *[shown(None)] * (not is_option)]
        parts = (
            [
                c
                for c in group
                if shown(c.values.get(key)) == name or (is_option and key not in c.values)
            ]
            for group in groups
            for name in dict.fromkeys(names)
        )
        groups = [part for part in parts if part]
    return groups


def _name(cells: Sequence[Cell], keys: Iterable[str]) -> str:
    """Those of the settings that are the same throughout the cells."""
    fixed = {key: own[0] for key in keys if len(own := levels_of(cells, key)) == 1}
    return ", ".join(
        filter(
            None, [describe(fixed, [key for key in fixed if key != "method"]), fixed.get("method")]
        )
    )


def wrapped(panels: Sequence[Panel], most: int = MOST_COLUMNS) -> Layout:
    width = math.ceil(len(panels) / math.ceil(len(panels) / most))
    return [
        [*panels[k : k + width], *[None] * (k + width - len(panels))]
        for k in range(0, len(panels), width)
    ]


def facets(
    cells: list[Cell],
    x: str | None,
    rows: str | None = None,
    columns: str | None = None,
    also: Sequence[str] = (),
) -> Layout:
    """No two scenarios are ever averaged: a setting that has no role gets panels of its own."""
    points, roles = settings_of(cells), [key for key in (x, rows, columns) if key]
    across = [*filter(None, [columns]), *factors_of(points, roles), *also]
    named = [key for key in dict.fromkeys([*across, *varying_keys(points)]) if key not in (x, rows)]
    if not rows:
        groups = _groups(cells, across)
        shared = [
            key
            for key in named
            if key in across or all(len(levels_of(own, key)) == 1 for own in groups)
        ]
        return wrapped([Panel(_name(group, shared), x, group) for group in groups])
    layout: Layout = []
    by_column = [(_name(own, across), own) for own in _groups(cells, across)]
    for row in _groups(cells, [rows]):
        places = {(cell.scenario, cell.method.name) for cell in row}
        parts = [
            (title, [c for c in own if (c.scenario, c.method.name) in places])
            for title, own in by_column
        ]
        layout.append(
            [Panel(title, x, part, _name(row, [rows])) if part else None for title, part in parts]
        )
    return layout


def is_factorial(cells: list[Cell]) -> bool:
    points = settings_of(cells)
    return len(points) == math.prod(
        len({shown(point.get(key)) for point in points}) for key in factors_of(points)
    )


def sweeps(cells: list[Cell], first: str | None = None) -> list[Panel]:
    """For a grid that is not factorial: the longest lines along which one factor varies, and then any scenario left."""
    points, lines = settings_of(cells), []
    for key in (keys := factors_of(points)):
        groups = defaultdict(list)
        for cell in cells:
            groups[describe(cell.values, [other for other in keys if other != key])].append(cell)
        lines += [
            Panel("", key, group)
            for group in groups.values()
            if len({cell.scenario for cell in group}) > 1
        ]
    chosen: list[Panel] = []
    left = {cell.scenario for cell in cells}
    while lines and left:
        best = max(
            lines,
            key=lambda own: (
                len(new := left & {c.scenario for c in own.cells}) > 0 and own.x == first,
                len(new),
            ),
        )
        if not left & (covered := {cell.scenario for cell in best.cells}):
            break
        chosen, left = [*chosen, best], left - covered
    chosen.sort(key=lambda panel: (panel.x != first, keys.index(str(panel.x))))
    titled = [
        key for key in keys if len({_name(own.cells, [key]) for own in chosen if own.x != key}) > 1
    ]
    panels = [panel._replace(title=_name(panel.cells, titled)) for panel in chosen]
    return panels + [Panel("", None, [cell for cell in cells if cell.scenario in left])] * bool(
        left
    )
