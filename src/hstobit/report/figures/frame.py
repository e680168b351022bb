"""A page of panels, in which those of one measure share a scale and a range."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import PAGE, Scale, legend, remark, shares_along, tidy_log_axis
from hstobit.report.figures.layouts import Layout, Panel, levels_of, panels_of, settings_of
from hstobit.report.labels import describe, symbol, varying_keys
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import shown
from hstobit.study.spec.schema import is_number
from hstobit.style import WIDTH, panels, plain

MOST_ROWS = 7
SLANT = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


class Axis(NamedTuple):
    """Where the cells of a panel lie along x."""

    label: str
    place: Callable[[Cell], float | None]  # None for a method that does not vary that option
    ticks: dict[float, str]
    is_numeric: bool = False
    is_log: bool = False

    def apply(self, axes: Axes, inches: float) -> None:
        ticks, (low, high) = self.ticks, (min(self.ticks), max(self.ticks))
        axes.set_xscale("log" if self.is_log else "linear")
        if self.is_log:
            axes.set_xlim(low / (margin := max(high / low, 2) ** 0.12), high * margin)
            tidy_log_axis(axes.xaxis)
        else:
            margin = 0.12 * (high - low or abs(high) or 1) if self.is_numeric else 0.5
            axes.set_xlim(low - margin, high + margin)
        if self.is_numeric:  # its own values are the ticks, less those that would collide
            shares = shares_along(axes, ticks)
            room = (0.07 * max(map(len, ticks.values())) + 0.04) / inches
            kept: dict[float, float] = {}
            for x, share in zip(ticks, shares, strict=True):
                kept |= {x: share} if not kept or share - max(kept.values()) > room else {}
            ticks = {x: ticks[x] for x in kept}
        texts = [
            plain(
                textwrap.fill(text, max(int(13 * inches / len(ticks)), 18 if " = " in text else 15))
            )
            for text in ticks.values()
        ]
        is_tight = (
            0.065
            * max(len(line) for text in texts for line in text.splitlines() or [""])
            * len(ticks)
            > inches
        )
        slant: dict[str, Any] = SLANT if is_tight and not self.is_numeric else {}
        axes.set_xticks(list(ticks), texts, **slant)
        axes.tick_params(axis="x", which="minor", bottom=False)


def axis_of(
    x: str | None, cells: Sequence[Cell], scale: str | None = None, is_discrete: bool = False
) -> Axis:
    if x is None:
        keys = varying_keys(settings_of(cells)) or ["n", "p", "data"]
        labels = {cell.scenario: describe(cell.values, keys) for cell in cells}
        return Axis(
            "", lambda cell: list(labels).index(cell.scenario), dict(enumerate(labels.values()))
        )
    levels = levels_of(cells, x)
    if all(map(is_number, levels)) and not is_discrete:
        steps, ratios = np.diff(levels), np.diff(np.log(levels)) if min(levels) > 0 else np.empty(0)
        is_spaced_so = (
            len(ratios) > 1 and ratios.max() / ratios.min() < steps.max() / steps.min() / 1.5
        )
        is_log = bool(min(levels) > 0 and (scale == "log" or (scale is None and is_spaced_so)))
        label = symbol(x) + " (log scale)" * is_log
        return Axis(
            label,
            lambda cell: cell.values.get(x),
            {own: f"{own:g}" for own in levels},
            True,
            is_log,
        )
    places = {shown(level): k for k, level in enumerate(levels)}
    ticks = {float(k): text for text, k in places.items()}
    return Axis(
        symbol(x) * (x != "method"), lambda cell: places.get(shown(cell.values.get(x))), ticks
    )


Draw = Callable[[Axes, Panel, Axis, str], None]


def rows_needed(layout: Layout, measures: int) -> int:
    return (
        len(layout) * measures
        if len(layout) * len(layout[0]) > 1
        else -(-measures // _across(measures))
    )


def _across(measures: int) -> int:
    return 3 if measures % 3 == 0 or measures > 4 else min(measures, 2)


def _places(layout: Layout, metrics: Sequence[str]) -> Iterator[list[tuple[str, Panel | None]]]:
    """The page's rows: a block of them for each measure, or if the layout is one panel, the measures side by side."""
    if len(layout) * len(layout[0]) > 1:
        yield from ([(metric, panel) for panel in row] for metric in metrics for row in layout)
        return
    width = _across(len(metrics))
    for start in range(0, len(metrics), width):
        row: list[tuple[str, Panel | None]] = [
            (metric, layout[0][0]) for metric in metrics[start : start + width]
        ]
        yield row + [("", None)] * (width - len(row))


def page_of(
    study: Study,
    layout: Layout,
    scales: dict[str, Scale],
    draw: Draw,
    remarks: Sequence[str],
    **axis: Any,
) -> Figure:
    """`scales` has each measure's. Panels with the same x share that axis too."""
    rows, every = list(_places(layout, list(scales))), panels_of(layout)
    xs = {
        x: axis_of(x, [cell for own in every if own.x == x for cell in own.cells], **axis)
        for x in {own.x for own in every}
    }
    is_single, width = (
        len(every) == 1,
        4.6 if len(rows[0]) == 1 else max(WIDTH, 1.05 * len(rows[0])),
    )
    height = 1.0 + len(rows) * max(
        min(2.4 if len(rows) == 1 else 1.8, (PAGE - 1.8) / len(rows)), 1.0
    )
    titles = [{own.title for row in rows if (own := row[j][1])} for j in range(len(rows[0]))]
    with panels(len(rows), len(rows[0]), height, width) as (figure, grid):
        inches = 0.82 * (width - 0.7) / len(rows[0])
        for (i, j), axes in np.ndenumerate(grid):
            metric, panel = rows[i][j]
            if panel is None:
                axes.remove()
                continue
            draw(axes, panel, xs[panel.x], metric)
            scales[metric].apply(axes, "y")
            xs[panel.x].apply(axes, inches)
            below = rows[i + 1][j][1] if i + 1 < len(rows) else None
            if below is None or below.x != panel.x:
                axes.set_xlabel(plain(xs[panel.x].label))
            elif not xs[panel.x].is_numeric or len(rows) > 2:
                axes.tick_params(labelbottom=False)
            if is_single or not any(own for _, own in rows[i][:j]):
                axes.set_ylabel(scales[metric].heading(max(int(13 * (height - 1) / len(rows)), 14)))
            else:
                axes.tick_params(labelleft=False)
            if len(titles[j]) > 1 or not any(row[j][1] for row in rows[:i]):
                axes.set_title(
                    plain(textwrap.fill(panel.title, max(int(17 * inches), 14))), fontsize=8
                )
            if panel.side and not any(own for _, own in rows[i][j + 1 :]):
                axes.annotate(
                    plain(panel.side),
                    (1.03, 0.5),
                    xycoords="axes fraction",
                    rotation=-90,
                    va="center",
                    size=8,
                )
        remark(figure, study, *remarks)
        legend(figure, figure.axes)
    return figure
