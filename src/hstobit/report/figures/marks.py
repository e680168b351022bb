"""Curves, boxes and dots. `table` has a row for each scenario, method and measure, with `centre`, `low` and `high`."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from hstobit.report.figures.axes import PAGE, Scale, Styles, legend, remark, scale_of, shares_along
from hstobit.report.figures.frame import Axis, page_of
from hstobit.report.figures.layouts import Layout, Panel, panels_of
from hstobit.report.labels import describe, scenario_labels
from hstobit.report.tables import indexed
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.style import WIDTH, panels, plain

ENDS = ("centre", "low", "high")


def scales_of(
    table: pd.DataFrame, study: Study, spec: FigureSpec, cells: Sequence[Cell]
) -> dict[str, Scale]:
    drawn = {(cell.scenario, cell.method.name) for cell in cells}
    table = table.loc[
        [key in drawn for key in zip(table["scenario"], table["method"], strict=True)]
    ]
    parts = {metric: table[table["metric"] == metric] for metric in spec.metrics}
    return {
        m: scale_of(study.measures[m], own["centre"], own[["low", "high"]], spec.y_scale)
        for m, own in parts.items()
    }


def values_of(rows: dict[tuple[str, str, str], Any], cells: Sequence[Cell], metric: str) -> Any:
    """The centres, and how far each interval reaches below and above. What is missing or infinite is NaN."""
    found = (rows.get((cell.scenario, cell.method.name, metric)) for cell in cells)
    values = np.array([[row[end] if row else np.nan for end in ENDS] for row in found], float).T
    centre, low, high = np.where(np.isfinite(values), values, np.nan)
    return centre, np.maximum([centre - low, high - centre], 0)


def _series(layout: Layout, spec: FigureSpec, styles: Styles) -> tuple[dict[str, str], Styles]:
    """Each method's series, and each series' look. Methods that differ only in an option with a role are one series."""
    every = panels_of(layout)
    roles, names = {spec.rows, spec.columns, *(panel.x for panel in every)}, {}
    looks: Styles = {}
    for method in (cell.method for panel in every for cell in panel.cells):
        others = describe(method.varied, [key for key in method.varied if key not in roles])
        is_split = method.parent and roles & method.varied.keys()
        names[method.name] = (
            ", ".join(filter(None, (method.parent[1], others)))
            if method.parent and is_split
            else method.label
        )
        looks.setdefault(
            names[method.name], styles[method.name] | {"label": plain(names[method.name])}
        )
    return names, looks


def _lines(panel: Panel, names: dict[str, str], looks: Styles) -> dict[str, list[Cell]]:
    lines = defaultdict(list)
    for cell in panel.cells:
        lines[names[cell.method.name]].append(cell)
    return {name: lines[name] for name in looks if name in lines}


def _cells(layout: Layout) -> list[Cell]:
    return [cell for panel in panels_of(layout) for cell in panel.cells]


def curves(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    layout: Layout,
    *remarks: str,
) -> Figure:
    """Points with intervals, joined where x is a number. They are set a little apart, so that none hides another."""
    rows, (names, looks) = indexed(table), _series(layout, spec, styles)

    def draw(axes: Axes, panel: Panel, axis: Axis, metric: str) -> None:
        lines = _lines(panel, names, looks)
        room = (
            0.72 * WIDTH / len(layout[0]) / max(len(axis.ticks), 2)
        )  # inches, about, between two values
        most, share = (0.03, 0.3) if axis.is_numeric else (0.09, 0.6)
        step = 0.0 if panel.x == "method" else min(most, share * room / len(lines))
        for k, (name, cells) in enumerate(lines.items()):
            if axis.place(cells[0]) is None:  # it does not vary that option, and so is a level
                (centre,), ((below,), (above,)) = values_of(rows, cells[:1], metric)
                axes.axhline(centre, color=looks[name]["color"], label=looks[name]["label"])
                axes.axhspan(
                    centre - below,
                    centre + above,
                    color=looks[name]["color"],
                    alpha=0.15,
                    linewidth=0,
                )
                continue
            cells = sorted(cells, key=lambda cell: axis.place(cell) or 0)
            centre, reach = values_of(rows, cells, metric)
            apart = ScaledTranslation(
                step * (k - (len(lines) - 1) / 2), 0, axes.figure.dpi_scale_trans
            )
            look = looks[name] | {
                "linestyle": "-" if axis.is_numeric else "",
                "markersize": 3 if len(lines) > 6 else 4,
            }
            axes.errorbar(
                [*map(axis.place, cells)],
                centre,
                yerr=reach,
                transform=axes.transData + apart,
                **look,
            )  # type: ignore[arg-type]

    return page_of(
        study,
        layout,
        scales_of(table, study, spec, _cells(layout)),
        draw,
        remarks,
        scale=spec.x_scale,
    )


def boxes(
    fits: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    layout: Layout,
    *remarks: str,
) -> Figure:
    """`fits` has a row for each replicate."""
    groups, (names, looks) = (
        dict(iter(fits.groupby(["scenario", "method"], sort=False))),
        _series(layout, spec, styles),
    )

    def values(cell: Cell, metric: str) -> Any:
        own = groups[cell.scenario, cell.method.name][metric].to_numpy(float)
        return own[np.isfinite(own)]

    def draw(axes: Axes, panel: Panel, axis: Axis, metric: str) -> None:
        lines = _lines(panel, names, looks)
        width = 0.8 / (1 if panel.x == "method" else len(lines))
        for k, (name, cells) in enumerate(lines.items()):
            colour, shift = (
                looks[name]["color"],
                (k - (len(lines) - 1) / 2) * width * (panel.x != "method"),
            )
            drawn = [
                (x, cell)
                for cell in cells
                for x in (axis.ticks if axis.place(cell) is None else [axis.place(cell)])
            ]
            thin = {"color": colour, "linewidth": 0.8}
            axes.boxplot(
                [values(cell, metric) for _, cell in drawn],
                positions=[(x or 0) + shift for x, _ in drawn],
                widths=0.8 * width,
                manage_ticks=False,
                patch_artist=True,
                showcaps=False,
                label=looks[name]["label"],
                boxprops={"edgecolor": colour, "facecolor": (colour, 0.3), "linewidth": 0.8},
                whiskerprops=thin,
                medianprops=thin | {"linewidth": 1.6},
                flierprops={
                    "marker": ".",
                    "markersize": 2.5,
                    "markeredgewidth": 0,
                    "markerfacecolor": colour,
                },
            )

    every = {
        metric: np.concatenate([values(cell, metric) for cell in _cells(layout)])
        for metric in spec.metrics
    }
    scales = {
        metric: scale_of(study.measures[metric], own, choice=spec.y_scale)
        for metric, own in every.items()
    }
    return page_of(study, layout, scales, draw, remarks, is_discrete=True)


def _wrapped(label: str) -> str:
    return textwrap.fill(label.replace(" = ", "\xa0=\xa0"), 34).replace("\xa0", " ")


def _slant_if_tight(axes: Axes, inches: float) -> None:
    """Long numbers along a narrow panel would run together."""
    ticks, (low, high) = axes.get_xticks(), axes.get_xlim()
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    if len(ticks) > 1:
        shares = shares_along(axes, ticks)
        texts = axes.xaxis.get_major_formatter().format_ticks(list(ticks))
        if 0.07 * max(map(len, texts)) > inches * np.diff(shares).min():
            axes.tick_params(axis="x", labelrotation=45)


def dots_height(study: Study) -> float:
    lines = max(1 + _wrapped(label).count("\n") for label in scenario_labels(study).values())
    return 1.5 + len(study.scenarios) * max(0.16 + 0.09 * len(study.methods), 0.16 * lines)


def dots(
    table: pd.DataFrame,
    study: Study,
    styles: Styles,
    spec: FigureSpec,
    cells: list[Cell],
    *remarks: str,
) -> Figure:
    """A row for each scenario, and a panel for each measure."""
    labels, count = (
        {name: _wrapped(text) for name, text in scenario_labels(study).items()},
        len(study.methods),
    )
    places = {name: k for k, name in enumerate(labels)}
    rows = indexed(table)
    scales = scales_of(table, study, spec, cells)
    margin = 0.065 * max(len(line) for text in labels.values() for line in text.split("\n"))
    width = max(WIDTH, 1.1 * len(scales) + margin)
    with panels(1, len(scales), min(dots_height(study) + 0.15, PAGE), width, sharey=True) as (
        figure,
        grid,
    ):
        for axes, (metric, scale) in zip(grid[0], scales.items(), strict=True):
            for k, method in enumerate(study.methods):
                if own := [cell for cell in cells if cell.method.name == method.name]:
                    centre, reach = values_of(rows, own, metric)
                    ys = [
                        places[cell.scenario] + 0.7 * (k - (count - 1) / 2) / count for cell in own
                    ]
                    axes.errorbar(
                        centre,
                        ys,
                        xerr=reach,
                        linestyle="",
                        label=plain(method.label),
                        **styles[method.name],
                    )
            scale.apply(axes, "x")
            _slant_if_tight(axes, (width - margin - 0.3) / len(scales) - 0.15)
            for row in range(1, len(labels), 2):
                axes.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
            axes.set_title(scale.heading(20))
        grid[0, 0].set_yticks(range(len(labels)), [*map(plain, labels.values())])
        grid[0, 0].set_ylim(len(labels) - 0.5, -0.5)
        remark(figure, study, *remarks)
        legend(figure, grid[0, :1])
    return figure
