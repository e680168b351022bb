"""The nested-loop plot of Rücker and Schwarzer (2014): every scenario along one axis, sorted by its factors."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import PAGE, Styles, legend, remark
from hstobit.report.figures.layouts import levels_of, settings_of
from hstobit.report.figures.marks import scales_of, values_of
from hstobit.report.labels import factors_of, symbol
from hstobit.report.tables import indexed
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import shown
from hstobit.style import GREY, panels, plain

MOST_MARKED = 100  # scenarios; with more, the steps have no markers or bars


def nested_loop(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    cells: list[Cell],
    *remarks: str,
) -> Figure:
    """The steps beneath the panels say which scenario is which. `rows` and `columns` are the outer loops."""
    points = settings_of(cells)
    outer, inner = (
        [key for key in own if key and any(key in point for point in points)]
        for own in ((spec.rows, spec.columns), [spec.x])
    )
    keys = [*outer, *factors_of(points, [*outer, *inner]), *inner]
    levels = {
        key: list(
            dict.fromkeys(
                [*map(shown, levels_of(cells, key)), *(shown(p.get(key)) for p in points)]
            )
        )
        for key in keys
    }
    ranks = {
        cell.scenario: [levels[key].index(shown(cell.values.get(key))) for key in keys]
        for cell in cells
    }
    order = {name: k for k, name in enumerate(sorted(ranks, key=ranks.__getitem__))}
    rows = indexed(table)
    scales = scales_of(table, study, spec, cells)
    methods = {c.method.name: c.method for c in cells}

    guide = 0.1 + 0.33 * len(keys)
    each = min(2.6 if len(scales) == 1 else 1.7, (PAGE - 1.2 - guide) / len(scales))
    ratios: dict[str, Any] = {"height_ratios": [*[each] * len(scales), guide], "sharex": True}
    with panels(len(scales) + 1, 1, 0.9 + guide + each * len(scales), **ratios) as (figure, grid):
        for axes, (metric, scale) in zip(grid[:, 0], scales.items(), strict=False):
            for k, method in enumerate(methods.values()):
                own = [Cell(name, method, {}) for name in order]
                centre, reach = values_of(rows, own, metric)
                look = styles[method.name] | {"label": plain(method.label)}
                edges = np.repeat(np.arange(len(order) + 1), 2)[1:-1] - 0.5
                is_marked = len(order) <= MOST_MARKED
                line = {"color": look["color"]} if is_marked else look | {"marker": ""}
                axes.plot(edges, np.repeat(centre, 2), linewidth=0.7, **line)
                if is_marked:
                    places = np.arange(len(order)) + 0.8 * (k - (len(methods) - 1) / 2) / len(
                        methods
                    )
                    axes.errorbar(
                        places,
                        centre,
                        yerr=reach,
                        linestyle="",
                        markersize=2.5,
                        elinewidth=0.7,
                        **look,
                    )
            scale.apply(axes, "y")
            axes.set_ylabel(scale.heading(max(int(13 * each), 14)))
            axes.tick_params(bottom=False)
            _shade(axes, [ranks[name][:1] for name in order])
        _guide(grid[-1, 0], levels, np.array([ranks[name] for name in order]))
        remark(figure, study, *remarks)
        legend(figure, grid[:1, 0])
    return figure


def _shade(axes: Axes, outermost: list[list[int]]) -> None:
    starts = [k for k in range(len(outermost)) if not k or outermost[k] != outermost[k - 1]] + [
        len(outermost)
    ]
    for start, stop in zip(starts[1::2], starts[2::2], strict=False):
        axes.axvspan(start - 0.5, stop - 0.5, color="0.95", zorder=0)


def _guide(axes: Axes, levels: dict[str, list[str]], ranks: Any) -> None:
    for k, (key, names) in enumerate(levels.items()):
        axes.stairs(
            -k + 0.42 * ranks[:, k] / max(len(names) - 1, 1),
            np.arange(len(ranks) + 1) - 0.5,
            baseline=None,
            color=GREY,
        )
        text = textwrap.shorten(f"{symbol(key)} = {', '.join(names)}", 110, placeholder=" …")
        axes.text(-0.5, -k + 0.5, plain(text), fontsize=7.5, va="bottom")
    axes.set(xlim=(-0.5, len(ranks) - 0.5), ylim=(0.9 - max(len(levels), 1), 1))
    axes.set_axis_off()
