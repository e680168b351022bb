"""Measures against a setting of the data, or against an option of a method."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.axes import TALLEST, Styles, gaps, heading, legend, scale_axis, tidy_log_axis, title
from hstobit.report.labels import describe, points_of, split_factors, symbol, varying_keys
from hstobit.study.spec.definitions import Method, Scenario, Study
from hstobit.study.spec.methods import shown
from hstobit.style import WIDTH, panels, plain

MOST_FACETS = 24
DASHES = ("-", "--", ":", "-.")


def facets(scenarios: Sequence[Scenario], x: str) -> dict[str, list[Scenario]]:
    """The scenarios that lie on one line, for each combination of the other factors."""
    points = [scenario.settings for scenario in scenarios]
    factors = split_factors(points, x)[0] if x in points[0] else varying_keys(points)
    lines = defaultdict(list)
    for scenario in scenarios:
        lines[describe(scenario.settings, factors)].append(scenario)
    return {label: sorted(line, key=lambda scenario: scenario.settings.get(x, 0)) for label, line in lines.items()}


def _against_setting(
    axes: Axes,
    table: pd.DataFrame,
    methods: Sequence[Method],
    line: list[Scenario],
    x: str,
    styles: Styles,
    note: str = "",
) -> None:
    for method in methods:
        points = table[table["method"] == method.name].set_index("scenario").reindex([point.name for point in line])
        label = plain(", ".join(filter(None, (method.label, note))))
        xs = [scenario.settings[x] for scenario in line]
        axes.errorbar(xs, points["mean"], yerr=2 * points["mcse"], label=label, **styles[method.name])


def _against_option(axes: Axes, table: pd.DataFrame, methods: Sequence[Method], x: str, styles: Styles) -> None:
    """A line for each family that varies x, and a level for each method that does not."""
    values = [method.varied[x] for method in methods if x in method.varied]
    is_numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    ticks, by_method, lines = list(dict.fromkeys(map(shown, values))), table.set_index("method"), defaultdict(list)
    for method in methods:
        if method.parent and x in method.varied:
            others = describe(method.varied, [key for key in method.varied if key != x])
            place = method.varied[x] if is_numeric else ticks.index(shown(method.varied[x]))
            lines[", ".join(filter(None, (method.parent[1], others)))].append((place, method.name))
        elif method.name in by_method.index:
            (mean, mcse), colour = by_method.loc[method.name, ["mean", "mcse"]], styles[method.name]["color"]
            axes.axhline(mean, color=colour, label=plain(method.label))
            axes.axhspan(mean - 2 * mcse, mean + 2 * mcse, color=colour, alpha=0.15, linewidth=0)
    for label, line in lines.items():
        places, names = zip(*sorted(line), strict=True)
        points = by_method.reindex(list(names))
        axes.errorbar(places, points["mean"], yerr=2 * points["mcse"], label=plain(label), **styles[line[0][1]])
    if not is_numeric:
        axes.set_xticks(range(len(ticks)), [plain(textwrap.fill(tick, 9)) for tick in ticks])
        axes.margins(x=0.15)
    elif min(values) > 0 and max(values) > 30 * min(values):
        axes.set_xscale("log")
        tidy_log_axis(axes.xaxis)
    elif len(ticks) <= 4:
        axes.set_xticks(list(dict.fromkeys(values)), ticks)


def curves_figure(summary: pd.DataFrame, study: Study, styles: Styles, metrics: list[str], x: str) -> Figure:
    """A column for each measure, and a row for each combination of the other factors."""
    is_setting, every = x in study.scenarios[0].settings, facets(study.scenarios, x)
    cells = [(label, line, metric) for label, line in list(every.items())[:MOST_FACETS] for metric in metrics]
    wraps = len(every) == 1 or len(metrics) == 1
    columns = len(metrics) if not wraps else 3 if len(cells) % 3 == 0 or len(cells) > 4 else min(len(cells), 2)
    rows = math.ceil(len(cells) / columns)
    with panels(rows, columns, min(0.9 + 1.9 * rows, TALLEST), max(WIDTH, 1.75 * columns)) as (figure, grid):
        for k, (axes, (label, line, metric)) in enumerate(zip(grid.flat, cells, strict=False)):
            table = summary[(summary["metric"] == metric) & summary["scenario"].isin([point.name for point in line])]
            if is_setting:
                _against_setting(axes, table, study.methods, line, x, styles)
            else:
                _against_option(axes, table, study.methods, x, styles)
            scale_axis(axes, metric, study.measures[metric], table["mean"], "y")
            axes.set(
                xlabel=plain(symbol(x)) if k + columns >= len(cells) else "", ylabel=heading(study.measures[metric])
            )
            if wraps or k % columns == 0:  # it may run on over the row, so it takes no part in the layout's widths
                axes.set_title(plain(textwrap.fill(label, 30 if wraps else 100)), loc="left", fontweight="bold")
        for axes in grid.flat[len(cells) :]:
            axes.remove()
        cut = f" The first {MOST_FACETS} of {len(every)} combinations are shown." * (len(every) > MOST_FACETS)
        title(
            figure,
            study,
            f"Bars: ± 2 Monte Carlo SE.{_ties(study, x) if is_setting else ''}{cut}",
            gaps(summary, study, metrics),
        )
        legend(figure, grid.flat[: len(cells)])
    return figure


def _ties(study: Study, x: str) -> str:
    points = sorted(points_of(study), key=lambda point: point[x])
    values = {key: dict.fromkeys(shown(point.get(key)) for point in points) for key in split_factors(points, x)[1]}
    return "".join(f" {symbol(key)} moves with {symbol(x)}: {', '.join(own)}." for key, own in values.items())


def timing_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """The paper's panels, and below them the samplers' time per effective draw, since their draws differ in worth."""
    key, seconds = ["scenario", "method"], summary[summary["metric"] == "seconds"]
    ess = seconds[key].merge(summary[summary["metric"] == "ess_median"], how="left")["mean"].to_numpy()
    rows = {"CPU seconds per fit": seconds}
    if np.isfinite(ess).any():
        rows["CPU seconds per 1,000\neffective draws"] = seconds.assign(mean=1000 * seconds["mean"] / ess, mcse=0.0)
    with panels(len(rows), len(study.grids), 1.0 + 2.0 * len(rows), sharex="col", sharey="row") as (figure, grid):
        for row, (label, table) in zip(grid, rows.items(), strict=True):
            for axes, names in zip(row, study.grids, strict=True):
                _timing_panel(axes, table, study, styles, names)
                axes.set_ylabel(label)
                axes.label_outer()
            if table["mean"].notna().any():
                row[0].set_yscale("log")
                tidy_log_axis(row[0].yaxis)
        title(figure, study, gaps(summary, study, ["seconds"]))
        legend(figure, grid[0])
    return figure


def _timing_panel(axes: Axes, table: pd.DataFrame, study: Study, styles: Styles, names: list[str]) -> None:
    scenarios = [scenario for scenario in study.scenarios if scenario.name in names]
    points = [scenario.settings for scenario in scenarios]
    varying = varying_keys(points)
    x = next((key for key in ("n", "p") if key in varying), "n")
    for k, (note, line) in enumerate(facets(scenarios, x).items()):
        dashed = {name: look | {"linestyle": DASHES[k % len(DASHES)]} for name, look in styles.items()}
        _against_setting(axes, table, study.methods, line, x, dashed, note)
    fixed = describe(points[0], [key for key in ("n", "p", "p_over_n", "s") if key not in varying])
    axes.set(xscale="log", title=fixed, xlabel={"n": "rows, n", "p": "predictors, p"}[x])
    axes.set_xlim(min(point[x] for point in points) / 1.2, max(point[x] for point in points) * 1.2)
    tidy_log_axis(axes.xaxis)
