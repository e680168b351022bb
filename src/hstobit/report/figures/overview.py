"""Who wins where, and by how much: the picture that opens the report."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from hstobit.report.findings import Group, ranked_metrics
from hstobit.report.grid import number
from hstobit.report.labels import scenario_labels
from hstobit.study.score.summaries import averaged, loss
from hstobit.study.spec.definitions import Measure
from hstobit.style import BLUE, WIDTH, blank, plain

ROW, COLUMN = 0.19, 0.38  # inches
MOST_ROWS = 70  # with more, cells have no text
MOST_COLUMNS, WIDEST, LONGEST = (
    15,
    24,
    90,
)  # columns of several measures, and of one with text; letters of a label
DARKEST = 4.0  # a ratio to the best that gets the full colour
KEY = (
    "Blue: the best average (●), dark where it is clearly the best, and the methods that are not clearly worse. "
    "Orange: clearly worse, by that ratio to the best (×) or that distance from it."
)


def overview(groups: Sequence[Group]) -> Figure:
    blocks = [(group, metrics) for group in groups for metrics in _side_by_side(group)]
    heights = [_head(*block) + ROW * min(len(_rows(block[0])), MOST_ROWS) for block in blocks]
    labels = 0.055 * max(len(label[:LONGEST]) for group in groups for *_, label in _rows(group))
    width = max(WIDTH, *(0.6 + labels + _width(*block) for block in blocks))
    with blank(0.45 + sum(heights), width) as figure:
        parts = figure.subfigures(len(blocks), 1, height_ratios=heights, squeeze=False)[:, 0]
        for part, block in zip(parts, blocks, strict=True):
            _draw(part, *block)
        figure.supxlabel(textwrap.fill(KEY, int(16 * figure.get_figwidth())), fontsize=8)
    return figure


def _side_by_side(group: Group) -> list[list[str]]:
    """The measures, in rows that leave room for a number in each cell."""
    metrics, count = ranked_metrics(group), max(MOST_COLUMNS // len(group[0].study.methods), 1)
    return [metrics[k : k + count] for k in range(0, len(metrics), count)]


def _columns(group: Group, metrics: list[str]) -> int:
    return len(group[0].study.methods) * len(metrics)


def _is_slanted(group: Group, metrics: list[str]) -> bool:
    return (
        0.062
        * max(len(method.label) for method in group[0].study.methods)
        * _columns(group, metrics)
        > 4.8
    )


def _width(group: Group, metrics: list[str]) -> float:
    """A slanted heading may reach past its panel, and needs room there."""
    lengths = [min(len(own.label), 30) for own in reversed(group[0].study.methods)]
    overhang = max(0.0, *(0.037 * length - COLUMN * (k + 0.5) for k, length in enumerate(lengths)))
    return COLUMN * min(_columns(group, metrics), WIDEST) + len(metrics) * overhang * _is_slanted(
        group, metrics
    )


def _head(group: Group, metrics: list[str]) -> float:
    return 0.7 + 0.05 * min(
        max(len(own.label) for own in group[0].study.methods), 30
    ) * _is_slanted(group, metrics)


def _rows(group: Group) -> list[tuple[int, str, str]]:
    """Each scenario that compares methods: its study's place, its name and its label."""
    compared = [set(own.leaders["scenario"]) for own in group]
    return [
        (k, name, f"{study.name}: " * (len(group) > 1) + (label or "all splits"))
        for k, (study, _, _) in enumerate(group)
        for name, label in scenario_labels(study).items()
        if name in compared[k]
    ]


def _draw(part: Any, group: Group, metrics: list[str]) -> None:
    first, rows = group[0].study, _rows(group)
    grid, has_text = (
        part.subplots(1, len(metrics), sharey=True, squeeze=False)[0],
        len(rows) <= MOST_ROWS,
    )
    centres = [
        averaged(own.summary, own.study)
        .set_index(["scenario", "metric", "method"])["centre"]
        .to_dict()
        for own in group
    ]
    leading = [
        own.leaders.groupby(["scenario", "metric"])["method"].agg(list).to_dict() for own in group
    ]
    for axes, metric in zip(grid, metrics, strict=True):
        values = np.array(
            [
                [centres[k].get((name, metric, own.name), np.nan) for own in first.methods]
                for k, name, _ in rows
            ]
        )
        sizes, texts = _distances(values, first.measures[metric])
        colours = colormaps["Oranges"](0.1 + 0.55 * np.nan_to_num(sizes))
        for (i, j), value in np.ndenumerate(values):
            best, name = leading[rows[i][0]].get((rows[i][1], metric), []), first.methods[j].name
            is_alone = best == [name]
            if name in best or math.isnan(value):
                colours[i, j] = to_rgba(
                    "white" if math.isnan(value) else BLUE if is_alone else "#CDE3F1"
                )
            text = "●" if best[:1] == [name] else texts[i][j] * (_columns(group, metrics) <= WIDEST)
            if has_text and text:
                axes.text(
                    j,
                    i,
                    text,
                    ha="center",
                    va="center",
                    fontsize=7,
                    color="white" if is_alone else "black",
                )
        axes.pcolormesh(
            np.arange(len(first.methods) + 1) - 0.5,
            np.arange(len(rows) + 1) - 0.5,
            colours,
            edgecolors="white",
            linewidth=0.6 * has_text,
        )
        slant = (
            {"rotation": 50, "ha": "left", "rotation_mode": "anchor"}
            if _is_slanted(group, metrics)
            else {}
        )
        axes.set_xticks(
            range(len(first.methods)),
            [plain(own.label[:30]) for own in first.methods],
            fontsize=7.5,
            **slant,
        )
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.spines[:].set_visible(False)
        axes.set_title(
            plain(textwrap.fill(first.measures[metric].label, max(80 // len(metrics), 14))),
            fontweight="bold",
        )
    step = math.ceil(len(rows) / MOST_ROWS)
    grid[0].set_yticks(
        range(0, len(rows), step),
        [plain(label[:LONGEST]) for *_, label in rows[::step]],
        fontsize=7.5,
    )
    grid[0].set_ylim(len(rows) - 0.5, -0.5)
    if len(group) == 1 and metrics[0] == ranked_metrics(group)[0]:
        part.suptitle(
            plain(textwrap.shorten(first.title, 100, placeholder=" …")),
            fontsize=9,
            x=0.01,
            ha="left",
        )


def _distances(values: Any, measure: Measure) -> tuple[Any, list[list[str]]]:
    """From each row's best: as a share of the full colour, and in words. A ratio serves where errors are positive."""
    losses = loss(pd.DataFrame(values), measure).to_numpy()  # type: ignore[arg-type]
    best = np.fmin.reduce(losses, axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure.better == "lower" and not measure.is_share and (best[~np.isnan(best)] > 0).all():
            sizes = np.log(ratios := losses / best) / np.log(DARKEST)
            texts = [
                ["" if np.isnan(x) else f"×{x:.{2 if x < 2 else 1 if x < 10 else 0}f}" for x in row]
                for row in ratios
            ]
        else:
            sizes = (distances := losses - best) / (
                distances[np.isfinite(distances)].max(initial=0) or 1
            )
            texts = [
                ["" if np.isnan(x) else number(round(x, 12), 2) for x in row] for row in distances
            ]
    return np.clip(sizes, 0, 1), texts
