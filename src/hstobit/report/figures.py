"""A study's figures, from its summaries."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hstobit.report.axes import TALLEST, Styles, gaps, heading, legend, scale_axis, series, title
from hstobit.report.curves import curves_figure, timing_figure
from hstobit.report.labels import scenario_labels
from hstobit.report.rate import rate_figure
from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.definitions import Study
from hstobit.style import GREY, WIDTH, panels, plain

MOST_LABELS = 250


def main_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    if study.kind == "timing":
        return timing_figure(summary, study, styles)
    if study.plot_x == "rate":
        return rate_figure(summary, study, styles)
    metrics = study.plot_metrics or shown_metrics(study)
    if study.plot_x:
        return curves_figure(summary, study, styles, metrics, study.plot_x)
    intervals = summary.assign(centre=summary["mean"], margin=2 * summary["mcse"])
    return _dots(intervals, study, styles, metrics, "Mean ± 2 Monte Carlo SE", is_paired=False)


def paired_figure(paired: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    metrics = shown_metrics(study)
    metrics = [metric for metric in metrics if (paired["metric"] == metric).any()] or metrics
    intervals = paired.assign(centre=paired["difference"], margin=paired["upper"] - paired["difference"])
    caption = f"Method minus {study.methods[0].label}, with 95% interval"
    caption += " (left of 0 is better)" * all(study.measures[metric].better == "lower" for metric in metrics)
    return _dots(intervals, study._replace(methods=study.methods[1:]), styles, metrics, caption, is_paired=True)


def _dots(
    table: pd.DataFrame, study: Study, styles: Styles, metrics: list[str], caption: str, is_paired: bool
) -> Figure:
    """One row per scenario and one panel per measure."""
    labels, count = {name: textwrap.fill(text, 34) for name, text in scenario_labels(study).items()}, len(study.methods)
    rows, names, lines = np.arange(len(labels)), list(labels), [text.splitlines() or [""] for text in labels.values()]
    height = min(1.5 + len(labels) * max(0.16 + 0.09 * count, 0.16 * max(map(len, lines))), TALLEST)
    width = max(WIDTH, 1.3 * len(metrics) + 0.065 * max(len(line) for label in lines for line in label))
    with panels(1, len(metrics), height, width, sharey=True) as (figure, grid):
        for axes, metric in zip(grid[0], metrics, strict=True):
            for k, method in enumerate(study.methods):
                points, offset = series(table, method.name, metric, names), 0.7 * (k - (count - 1) / 2) / count
                look = styles[method.name] | {"linestyle": "", "label": plain(method.label)}
                axes.errorbar(points["centre"], rows + offset, xerr=points["margin"], **look)
            axes.xaxis.set_major_locator(MaxNLocator(3))
            measure = study.measures[metric]
            if is_paired:
                axes.axvline(0, color=GREY, linewidth=0.7)
            else:
                scale_axis(axes, metric, measure, table.loc[table["metric"] == metric, "centre"], "x")
            for row in rows[1::2]:
                axes.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
            axes.set_title(heading(measure._replace(better=None) if is_paired else measure, 20))
        step = math.ceil(len(labels) / MOST_LABELS)
        grid[0, 0].set_yticks(rows[::step], [plain(text) for text in labels.values()][::step])
        grid[0, 0].set_ylim(len(labels) - 0.5, -0.5)
        title(figure, study, caption, gaps(table, study, metrics, "difference" if is_paired else "mean"))
        legend(figure, grid[0, :1])
    return figure
