"""Draw the picture that opens the report: which of a study's methods wins where, and by how much.

Each measure has a block of squares, with a row for each scenario and a column for each method. A
square's colour gives only the verdict of a paired comparison, which means the same for every
measure. The *leaders* of a scenario are the method with the best average, and then those that are
not clearly worse. Blocks that stand side by side make a *strip*.

A method is *clearly worse* if a 95% paired interval for its difference from the best excludes 0.
A *scenario* is one combination of a study's settings, such as n and p.
A *measure* is a score of a fit, such as its squared error, and a *metric* is a measure's name.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hstobit.core.arrays import Floats
from hstobit.report.figures.axes import add_caption, add_key, add_legend_title
from hstobit.report.figures.remarks import describe_constants, name_scenarios
from hstobit.report.figures.text import (
    LINE_HEIGHT,
    count_lines,
    longest_line,
    wrap,
    wrap_settings,
    wrap_within,
)
from hstobit.report.grid import format_number
from hstobit.study.score.summaries import loss, shown_metrics, with_shown_average
from hstobit.study.spec.definitions import Measure, Study
from hstobit.style import BLUE, GREY, WIDTH, figure_with_panels

BEST = "clearly the best"
TIED = "not clearly worse"
WORSE = "clearly worse"
UNRANKED = "not compared"
VERDICT_COLOURS = {BEST: BLUE, TIED: "#DCECF6", WORSE: "#F0A04B", UNRANKED: "white"}

HOW_TO_READ = (
    "Which method wins where. A dot marks the best average, and a colour says how a method "
    "compares with that one on the same data, by a 95% paired interval. A number says how far it "
    "is behind: as a ratio (×), or else in the measure's units."
)
KEY_TITLE = "● the best average; a number is the gap to it, or the ratio (×)"
NOTHING_RANKED = "No scenario compares two methods on a measure that has a better direction."
SLANTED: dict[str, Any] = {"rotation": 50, "ha": "left", "rotation_mode": "anchor"}

# Beyond these, the squares shrink and lose their text.
MOST_COLUMNS_WITH_TEXT = 24
MOST_ROWS_WITH_TEXT = 70

SCENARIO_LINE_LENGTH = 42  # characters
SLANTED_LINE_LENGTH = 18
MOST_LEVEL_LINES = 3  # of a method's label
MOST_SLANTED_LINES = 2
TITLE_CHARACTERS_PER_INCH = 12

# These are in inches.
ROW_PADDING = 0.05
COLUMN_WIDTH = 0.38
STRIP_PADDING = 0.25
BLOCK_GAP = 0.1
TEXT_HEIGHT = 0.6  # of the key and the caption, before they grow
SIDE_MARGINS = 0.2
CHARACTER_WIDTH = 0.06
SLANTED_CHARACTER_WIDTH = 0.037
SLANTED_CHARACTER_HEIGHT = 0.045


class Block(NamedTuple):
    """One measure's squares, with a row for each scenario and a column for each method."""

    title: str
    verdicts: list[list[str]]
    texts: list[list[str]]


class Headings(NamedTuple):
    """The methods' labels, as they stand above a block's columns."""

    texts: list[str]
    orientation: dict[str, Any]  # the arguments of their `Text`
    height: float  # in inches


def draw_overview(summary: pd.DataFrame, leaders: pd.DataFrame, study: Study) -> Figure:
    """Draw a block for each measure that ranks the methods, beneath a key to the colours."""
    ranked_metrics = set(leaders["metric"])
    metrics = [metric for metric in shown_metrics(study) if metric in ranked_metrics]
    if not metrics:
        return _draw_nothing(study)
    compared = set(leaders["scenario"])
    scenarios = {name: label for name, label in name_scenarios(study).items() if name in compared}
    averages = with_shown_average(summary, study)
    blocks = [_make_block(averages, leaders, study, metric, list(scenarios)) for metric in metrics]
    row_labels = [wrap_settings(label, SCENARIO_LINE_LENGTH) for label in scenarios.values()]
    method_labels = [method.label for method in study.methods]

    label_width = SIDE_MARGINS + CHARACTER_WIDTH * longest_line(*row_labels)
    least_width = _least_block_width(method_labels)
    width = max(WIDTH, label_width + least_width)
    n_strips = math.ceil(len(blocks) / max(int((width - label_width) / least_width), 1))
    per_strip = math.ceil(len(blocks) / n_strips)

    # The scenarios' labels may use any width that the blocks do not need.
    spare_characters = int((width - label_width - per_strip * least_width) / CHARACTER_WIDTH)
    line_length = max(longest_line(*row_labels) + spare_characters, SCENARIO_LINE_LENGTH)
    row_labels = [wrap_settings(label, line_length) for label in scenarios.values()]
    label_width = SIDE_MARGINS + CHARACTER_WIDTH * longest_line(*row_labels)
    block_width = (width - label_width) / per_strip - BLOCK_GAP

    headings = _fit_headings(method_labels, block_width / len(method_labels))
    titles = [wrap(block.title, int(TITLE_CHARACTERS_PER_INCH * block_width)) for block in blocks]
    row_height = ROW_PADDING + LINE_HEIGHT * count_lines(*row_labels)
    rows_height = row_height * min(len(row_labels), MOST_ROWS_WITH_TEXT)
    headings_height = LINE_HEIGHT * count_lines(*titles) + headings.height
    height = TEXT_HEIGHT + n_strips * (STRIP_PADDING + headings_height + rows_height)

    with figure_with_panels(n_strips, per_strip, height, width) as (figure, grid):
        for k, axes in enumerate(grid.flat):
            if k >= len(blocks):
                axes.remove()
                continue
            _draw_squares(axes, blocks[k])
            _label_block(axes, titles[k], headings, row_labels if k % per_strip == 0 else [])
        add_caption(figure, [HOW_TO_READ, describe_constants(study)], study.captions)
        add_key(figure, _make_key(blocks))
        add_legend_title(figure, KEY_TITLE)
    return figure


def _draw_nothing(study: Study) -> Figure:
    """Return a figure that says that there is nothing to rank."""
    with figure_with_panels(1, 1, height=1) as (figure, grid):
        grid[0, 0].set_axis_off()
        grid[0, 0].text(0.5, 0.5, "Nothing is ranked", ha="center", va="center")
        add_caption(figure, [NOTHING_RANKED], study.captions)
    return figure


def _make_block(
    averages: pd.DataFrame, leaders: pd.DataFrame, study: Study, metric: str, scenarios: list[str]
) -> Block:
    """Judge each method in each of those scenarios on one measure, and say how far behind it is."""
    names = [method.name for method in study.methods]
    rows = averages[averages["metric"] == metric]
    by_scenario = rows.pivot(index="scenario", columns="method", values="centre")
    centres = by_scenario.reindex(index=scenarios, columns=names).to_numpy(float)
    texts = _describe_shortfalls(centres, study.measures[metric])
    leaders_of = leaders[leaders["metric"] == metric].groupby("scenario")["method"].agg(list)

    verdicts = [[UNRANKED] * len(names) for _ in scenarios]
    for (i, j), centre in np.ndenumerate(centres):
        leading = leaders_of.get(scenarios[i], [])
        if not leading or math.isnan(centre):
            texts[i][j] = ""
            continue
        verdicts[i][j] = _judge(names[j], leading)
        if names[j] == leading[0]:
            texts[i][j] = "●"
        elif len(names) > MOST_COLUMNS_WITH_TEXT:
            texts[i][j] = ""
    return Block(study.measures[metric].label, verdicts, texts)


def _judge(method: str, leading: list[str]) -> str:
    """Return the verdict on a method, given the names of its scenario's leaders."""
    if leading == [method]:
        return BEST
    return TIED if method in leading else WORSE


def _make_key(blocks: Sequence[Block]) -> dict[str, Patch]:
    """Return the legend's square for each verdict. UNRANKED is listed only if a block has it."""
    key = {
        verdict: Patch(facecolor=colour, edgecolor=GREY, linewidth=0.4)
        for verdict, colour in VERDICT_COLOURS.items()
    }
    if not any(UNRANKED in row for block in blocks for row in block.verdicts):
        del key[UNRANKED]
    return key


def _fit_headings(labels: Sequence[str], column_width: float) -> Headings:
    """Set the methods' labels above columns of that many inches: level if they fit, or slanted."""
    line_length = int(column_width / CHARACTER_WIDTH) - 1
    level = [wrap(label, line_length) for label in labels]
    if longest_line(*level) <= line_length and count_lines(*level) <= MOST_LEVEL_LINES:
        return Headings(level, {}, LINE_HEIGHT * count_lines(*level))
    most_lines = MOST_SLANTED_LINES if len(labels) <= MOST_COLUMNS_WITH_TEXT else 1
    slanted = [wrap_within(label, SLANTED_LINE_LENGTH, most_lines) for label in labels]
    height = LINE_HEIGHT + SLANTED_CHARACTER_HEIGHT * longest_line(*slanted)
    return Headings(slanted, SLANTED, height)


def _least_block_width(method_labels: Sequence[str]) -> float:
    """Return the inches that a block needs, with any slanted label that passes its right edge."""
    headings = _fit_headings(method_labels, COLUMN_WIDTH)
    overhang = 0.0
    if headings.orientation:
        for columns_from_right, text in enumerate(reversed(headings.texts)):
            distance_to_edge = COLUMN_WIDTH * (columns_from_right + 0.5)
            reach = SLANTED_CHARACTER_WIDTH * longest_line(text)
            overhang = max(overhang, reach - distance_to_edge)
    return BLOCK_GAP + COLUMN_WIDTH * min(len(method_labels), MOST_COLUMNS_WITH_TEXT) + overhang


def _draw_squares(axes: Axes, block: Block) -> None:
    """Colour a block's squares, and write their texts if the rows have room."""
    colours = np.array(
        [[to_rgba(VERDICT_COLOURS[verdict]) for verdict in row] for row in block.verdicts]
    )
    n_rows, n_columns, _ = colours.shape
    has_room = n_rows <= MOST_ROWS_WITH_TEXT
    column_edges = np.arange(n_columns + 1) - 0.5
    row_edges = np.arange(n_rows + 1) - 0.5
    border_width = 0.6 if has_room else 0.0
    axes.pcolormesh(column_edges, row_edges, colours, edgecolors="white", linewidth=border_width)
    axes.set_ylim(n_rows - 0.5, -0.5)  # the first scenario is at the top
    if not has_room:
        return
    for i, j in np.ndindex(n_rows, n_columns):
        colour = "white" if block.verdicts[i][j] == BEST else "black"
        text = block.texts[i][j]
        axes.text(j, i, text, ha="center", va="center", fontsize=7, color=colour, in_layout=False)


def _label_block(axes: Axes, title: str, headings: Headings, row_labels: Sequence[str]) -> None:
    """Put the methods' labels and the title above a block, and any scenarios' on its left."""
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    columns = range(len(headings.texts))
    axes.set_xticks(columns, headings.texts, fontsize=7.5, **headings.orientation)
    rows_per_label = max(math.ceil(len(row_labels) / MOST_ROWS_WITH_TEXT), 1)
    rows = range(0, len(row_labels), rows_per_label)
    axes.set_yticks(rows, row_labels[::rows_per_label], fontsize=7.5)
    axes.spines[:].set_visible(False)
    axes.set_title(title)  # not bold, since each further font is slow to embed in a PDF


def _describe_shortfalls(averages: Floats, measure: Measure) -> list[list[str]]:
    """Compare each average with the best of its row: by ratio for a positive error, or distance."""
    losses = loss(pd.DataFrame(averages), measure).to_numpy()  # type: ignore[arg-type]
    least_losses = np.fmin.reduce(losses, axis=1, keepdims=True)  # it skips NaN, without a warning
    are_positive = (least_losses[~np.isnan(least_losses)] > 0).all()
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure.better == "lower" and not measure.is_share and are_positive:
            return [[_format_ratio(ratio) for ratio in row] for row in losses / least_losses]
        return [[_format_distance(distance) for distance in row] for row in losses - least_losses]


def _format_ratio(ratio: float) -> str:
    """Write a ratio with fewer decimal places the larger it is, as in ×1.05, ×3.2 and ×14."""
    if np.isnan(ratio):
        return ""
    if ratio < 2:
        return f"×{ratio:.2f}"
    if ratio < 10:
        return f"×{ratio:.1f}"
    return f"×{ratio:.0f}"


def _format_distance(distance: float) -> str:
    """Write a distance to two digits. One that is mere rounding error is 0."""
    if np.isnan(distance):
        return ""
    return format_number(round(distance, 12), 2)
