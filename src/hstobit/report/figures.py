"""A study's figures, from its summaries."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from hstobit.arrays import Floats
from hstobit.report.tables import SYMBOLS, describe, scenario_labels, varying_keys
from hstobit.study.definitions import METRICS, PAPER_METRICS, Study
from hstobit.style import GREY, WIDTH, legend_above, panels, plain

Styles = dict[str, dict[str, Any]]
TALLEST = 40.0  # inches
MOST_LABELS = 250


def main_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    if study.kind == "timing":
        return _timing(summary, study, styles)
    if study.plot_x == "rate":
        return _rate(summary, study, styles)
    metrics = study.plot_metrics or [metric for metric in PAPER_METRICS if (summary["metric"] == metric).any()]
    if study.plot_x:
        return _curves(summary, study, styles, metrics, study.plot_x)
    intervals = summary.assign(centre=summary["mean"], margin=2 * summary["mcse"])
    return _dots(intervals, study, styles, metrics, "mean ± 2 Monte Carlo SE", zero=False)


def paired_figure(paired: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    metrics = PAPER_METRICS if study.is_simulated else ("l2_y", "l2_y_test")
    intervals = paired.assign(centre=paired["difference"], margin=paired["upper"] - paired["difference"])
    caption = f"method minus {plain(study.methods[0].label)}, with 95% interval (left of 0 is better)"
    return _dots(intervals, study._replace(methods=study.methods[1:]), styles, list(metrics), caption, zero=True)


def _series(table: pd.DataFrame, method: str, metric: str, scenarios: list[str]) -> pd.DataFrame:
    return table[(table["method"] == method) & (table["metric"] == metric)].set_index("scenario").reindex(scenarios)


def _tidy_log_axis(axis: Any) -> None:
    """Label 1, 2, 5 on a short log axis and decades on a long one, as plain numbers."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    axis.set_major_locator(LogLocator(subs=(1,) if decades > 2 else (1, 3) if decades > 1.2 else (1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _spans_orders(values: pd.Series) -> bool:
    return bool(values.min() > 0 and values.max() > 12 * values.min())


def _dots(table: pd.DataFrame, study: Study, styles: Styles, metrics: list[str], caption: str, zero: bool) -> Figure:
    """One row per scenario and one panel per measure."""
    labels, count = scenario_labels(study), len(study.methods)
    rows, names = np.arange(len(labels)), list(labels)
    height = min(1.3 + len(labels) * (0.16 + 0.09 * count), TALLEST)
    width = max(WIDTH, 1.3 * len(metrics) + 0.065 * max(map(len, labels.values())))
    with panels(1, len(metrics), height, width, sharey=True) as (figure, grid):
        for axes, metric in zip(grid[0], metrics, strict=True):
            for k, method in enumerate(study.methods):
                points, offset = (
                    _series(table, method.name, metric, names),
                    0.7 * (k - (count - 1) / 2) / count,
                )
                axes.errorbar(
                    points["centre"],
                    rows + offset,
                    xerr=points["margin"],
                    linestyle="",
                    label=plain(method.label),
                    **styles[method.name],
                )
            axes.xaxis.set_major_locator(MaxNLocator(3))
            if zero:
                axes.axvline(0, color=GREY, linewidth=0.7)
            elif _spans_orders(table.loc[table["metric"] == metric, "centre"]):
                axes.set_xscale("log")
                _tidy_log_axis(axes.xaxis)
            for row in rows[1::2]:
                axes.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
            axes.set_title(METRICS[metric])
        step = math.ceil(len(labels) / MOST_LABELS)
        grid[0, 0].set_yticks(rows[::step], list(labels.values())[::step])
        grid[0, 0].set_ylim(len(labels) - 0.5, -0.5)
        figure.supxlabel(caption, fontsize=9)
        legend_above(figure, grid[0, 0], 5)
    return figure


def _draw_curves(axes: Axes, summary: pd.DataFrame, study: Study, styles: Styles, metric: str, x: str) -> None:
    """A curve for each method, and for each combination of the other settings."""
    others = [key for key in varying_keys([scenario.values for scenario in study.scenarios]) if key != x]
    families = defaultdict(list)
    for scenario in sorted(study.scenarios, key=lambda scenario: scenario.values.get(x, 0)):
        families[describe(scenario.values, others)].append(scenario)
    for method in study.methods:
        for k, (family, scenarios) in enumerate(families.items()):
            points = _series(summary, method.name, metric, [scenario.name for scenario in scenarios])
            axes.errorbar(
                [scenario.values[x] for scenario in scenarios],
                points["mean"],
                yerr=2 * points["mcse"],
                linestyle=("-", "--", ":", "-.")[k % 4],
                label=plain(", ".join(filter(None, (method.label, family)))) if k < 4 else None,
                **styles[method.name],
            )
    axes.set_xlabel(SYMBOLS.get(x, x.replace("_", " ")))
    axes.set_ylabel(METRICS[metric])


def _curves(summary: pd.DataFrame, study: Study, styles: Styles, metrics: list[str], x: str) -> Figure:
    columns = 3 if len(metrics) % 3 == 0 else min(len(metrics), 2)
    rows = math.ceil(len(metrics) / columns)
    with panels(rows, columns, 0.6 + 2.1 * rows) as (figure, grid):
        for axes, metric in zip(grid.flat, metrics, strict=False):
            _draw_curves(axes, summary, study, styles, metric, x)
            if _spans_orders(summary.loc[summary["metric"] == metric, "mean"]) and metric not in (
                "tpr",
                "fdr",
            ):
                axes.set_yscale("log")
                _tidy_log_axis(axes.yaxis)
        for axes in grid.flat[len(metrics) :]:
            axes.remove()
        legend_above(figure, grid[0, 0], 5 if len(grid[0, 0].containers) == len(study.methods) else 2)
        figure.supxlabel("bars: ± 2 Monte Carlo SE", fontsize=8)
    return figure


def _timing(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """The paper's panels, and below them the samplers' time per effective draw, since their draws differ in worth."""
    key, seconds = ["scenario", "method"], summary[summary["metric"] == "seconds"]
    ess = seconds[key].merge(summary[summary["metric"] == "ess_median"], how="left")["mean"].to_numpy()
    rows = {"CPU seconds per fit": seconds}
    if np.isfinite(ess).any():
        rows["CPU seconds per 1,000\neffective draws"] = seconds.assign(mean=1000 * seconds["mean"] / ess, mcse=0.0)
    with panels(len(rows), len(study.grids), 0.8 + 2.0 * len(rows), sharex="col", sharey="row") as (figure, grid):
        for row, (label, table) in zip(grid, rows.items(), strict=True):
            for axes, names in zip(row, study.grids, strict=True):
                _timing_panel(axes, table, study, styles, names)
                axes.set_ylabel(label)
                axes.label_outer()
            if table["mean"].notna().any():
                row[0].set_yscale("log")
                _tidy_log_axis(row[0].yaxis)
        legend_above(figure, grid[0, 0], 3)
    return figure


def _timing_panel(axes: Axes, table: pd.DataFrame, study: Study, styles: Styles, names: list[str]) -> None:
    part = study._replace(scenarios=[scenario for scenario in study.scenarios if scenario.name in names])
    points = [scenario.values for scenario in part.scenarios]
    varying = varying_keys(points)
    x = next((key for key in ("n", "p") if key in varying), "n")
    _draw_curves(axes, table, part, styles, "seconds", x)
    fixed = describe(points[0], [key for key in ("n", "p", "s") if key not in varying])
    axes.set(xscale="log", title=fixed, xlabel={"n": "rows, n", "p": "predictors, p"}[x])
    axes.set_xlim(min(point[x] for point in points) / 1.2, max(point[x] for point in points) * 1.2)
    _tidy_log_axis(axes.xaxis)


def log_log_slope(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The least-squares slope of log y on log x, its standard error from the scatter, and the intercept."""
    u, v = np.log(x), np.log(y)
    spread = np.sum((u - u.mean()) ** 2)
    slope = np.sum((u - u.mean()) * v) / spread
    residual = v - v.mean() - slope * (u - u.mean())
    return slope, math.sqrt(residual @ residual / (len(u) - 2) / spread), v.mean() - slope * u.mean()


def _rate(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    n, p, s = (np.array([scenario.values[key] for scenario in study.scenarios]) for key in ("n", "p", "s"))
    rate, names = s * np.log(p / s) / n, [scenario.name for scenario in study.scenarios]
    with panels(1, 1, 3.6, 5.0) as (figure, grid):
        axes = grid[0, 0]
        for method in study.methods:
            points, label = _series(summary, method.name, "l2_beta", names), plain(method.label)
            error, style = p * points["mean"].to_numpy(), styles[method.name]
            known = error > 0
            if len(set(rate[known])) > 2:
                slope, standard_error, intercept = log_log_slope(rate[known], error[known])
                ends = np.array([rate.min(), rate.max()])
                axes.plot(ends, np.exp(intercept) * ends**slope, color=style["color"], linewidth=0.8)
                label += f": slope {slope:.2f} (SE {standard_error:.2f})"
            axes.errorbar(rate, error, yerr=2 * p * points["mcse"], linestyle="", label=label, **style)
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="s* log(p / s*) / n",
            ylabel=r"mean $\|\hat\beta - \beta_0\|^2$",
        )
        _tidy_log_axis(axes.xaxis)
        _tidy_log_axis(axes.yaxis)
        axes.legend()
    return figure


def replication_figure(table: pd.DataFrame, styles: Styles) -> Figure:
    """Each cell against its published value, and its z."""
    ran = table[table["z"].notna()]
    with panels(1, 2, 3.3) as (figure, grid):
        values, scores = grid[0]
        for k, (method, cells) in enumerate(ran.groupby("method")):
            look = styles.get(str(method), {}) | {"linestyle": "", "alpha": 0.7, "markersize": 3.5}
            values.plot(cells["published"], cells["ours"], label=str(method).capitalize(), **look)
            spread = 0.25 * (cells.groupby("table").cumcount() % 16 / 15 - 0.5)
            scores.plot(cells["table"] + 0.36 * (k - 0.5) + spread, cells["z"], **look)
        values.set(xscale="log", yscale="log", xlabel="published mean", ylabel="our mean")
        ends = table["published"].min(), table["published"].max()
        values.plot(ends, ends, color=GREY, linewidth=0.7, zorder=0)
        scores.axhspan(-2, 2, color="0.92", zorder=0)
        scores.set_yscale("symlog", linthresh=3, linscale=1.5)
        ticks = [-30, -10, -3, 0, 3, 10, 30]
        scores.set_yticks(ticks, [str(tick) for tick in ticks])
        scores.set(xlabel="table", ylabel="z of ours − published (band: ±2)", xticks=sorted(set(table["table"])))
        legend_above(figure, values)
    return figure
