"""Draw the picture that opens the report: which method wins where, and by how much.

Each measure has a heat map, with a row for each scenario and a column for each method. A *group* is
a list of studies that have the same methods and measures, and share their heat maps. The *leaders*
of a scenario are the method with the best average, and then those that are not clearly worse.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure, SubFigure

from hstobit.core.arrays import Floats
from hstobit.report.figures.axes import wrap_remark
from hstobit.report.findings import Group, ranked_metrics
from hstobit.report.grid import format_number
from hstobit.report.labels import scenario_labels
from hstobit.study.score.summaries import loss, with_shown_average
from hstobit.study.spec.definitions import Measure, Method, Study
from hstobit.style import BLUE, WIDTH, blank_figure, escape_dollars

COLOUR_KEY = (
    "Blue: the best average (●), dark where it is clearly the best, and the methods that are not "
    "clearly worse. Orange: clearly worse, by that ratio to the best (×) or that distance from it."
)
PALE_BLUE = "#CDE3F1"
DARKEST_RATIO = 4.0  # a ratio to the best that gets the full colour
SLANTED: dict[str, Any] = {"rotation": 50, "ha": "left", "rotation_mode": "anchor"}

MOST_COLUMNS_SIDE_BY_SIDE = 15  # of several measures, so that each square has room for a number
# Beyond these, the squares shrink and lose their text.
MOST_COLUMNS_WITH_TEXT = 24
MOST_ROWS_WITH_TEXT = 70

# These are in characters.
LONGEST_SCENARIO_LABEL = 90
LONGEST_METHOD_LABEL = 30
LONGEST_STUDY_TITLE = 100
TITLE_LINE_LENGTH = 80  # shared by the measures that stand side by side
SHORTEST_TITLE_LINE = 14

# These are in inches.
ROW_HEIGHT = 0.19
COLUMN_WIDTH = 0.38
HEADING_HEIGHT = 0.7  # of the titles, and the methods' labels if they are level
COLOUR_KEY_HEIGHT = 0.45
SIDE_MARGINS = 0.6
ROOM_FOR_LEVEL_LABELS = 4.8  # across all the columns
SCENARIO_CHARACTER_WIDTH = 0.055
LEVEL_CHARACTER_WIDTH = 0.062
SLANTED_CHARACTER_WIDTH = 0.037
SLANTED_CHARACTER_HEIGHT = 0.05


class ScenarioRow(NamedTuple):
    """A row of the heat maps: one scenario's label and its results."""

    label: str
    averages: dict[tuple[str, str], float]  # by metric and method
    leaders: dict[str, list[str]]  # the methods' names, by metric


class Strip(NamedTuple):
    """Heat maps that stand side by side across the figure, and share their rows."""

    study: Study  # the first of its group, which gives the methods and the measures
    metrics: list[str]  # one for each heat map
    rows: list[ScenarioRow]
    title: str | None

    @property
    def methods(self) -> list[Method]:
        return self.study.methods

    @property
    def n_columns(self) -> int:
        return len(self.methods) * len(self.metrics)

    @property
    def has_slanted_labels(self) -> bool:
        """Whether the methods' labels are too long to be set level above their columns."""
        longest_label = max(len(method.label) for method in self.methods)
        return LEVEL_CHARACTER_WIDTH * longest_label * self.n_columns > ROOM_FOR_LEVEL_LABELS


class Shortfalls(NamedTuple):
    """How far each average is from the best of its row, as (n_rows, n_methods) tables."""

    darkness: Floats  # from 0 to 1, or NaN where there is no average
    texts: list[list[str]]


def draw_overview(groups: Sequence[Group]) -> Figure:
    """Draw the heat maps of every group, in strips down the figure, above a key to the colours."""
    strips = [strip for group in groups for strip in _make_strips(group)]
    heights = [_strip_height(strip) for strip in strips]
    longest_label = max(len(row.label) for strip in strips for row in strip.rows)
    label_width = SCENARIO_CHARACTER_WIDTH * longest_label
    widest_strip = max(_strip_width(strip) for strip in strips)
    width = max(WIDTH, SIDE_MARGINS + label_width + widest_strip)

    with blank_figure(COLOUR_KEY_HEIGHT + sum(heights), width) as figure:
        subfigures = figure.subfigures(len(strips), 1, height_ratios=heights, squeeze=False)
        for subfigure, strip in zip(subfigures[:, 0], strips, strict=True):
            _draw_strip(subfigure, strip)
        figure.supxlabel(wrap_remark(figure, COLOUR_KEY), fontsize=8)
    return figure


def _make_strips(group: Group) -> list[Strip]:
    """Share a group's measures out among strips. A study that is alone gives the first a title."""
    study = group[0].study
    rows = _collect_rows(group)
    metrics = ranked_metrics(group)
    per_strip = max(MOST_COLUMNS_SIDE_BY_SIDE // len(study.methods), 1)
    strips = []
    for start in range(0, len(metrics), per_strip):
        has_title = start == 0 and len(group) == 1
        title = study.title if has_title else None
        strips.append(Strip(study, metrics[start : start + per_strip], rows, title))
    return strips


def _collect_rows(group: Group) -> list[ScenarioRow]:
    """Return a row for each scenario of the group's studies in which methods are compared."""
    rows = []
    for study, summary, leaders in group:
        averages_of: dict[str, dict[tuple[str, str], float]] = {}
        for entry in with_shown_average(summary, study).to_dict("records"):
            averages = averages_of.setdefault(entry["scenario"], {})
            averages[entry["metric"], entry["method"]] = entry["centre"]

        leaders_of: dict[str, dict[str, list[str]]] = {}
        for entry in leaders.to_dict("records"):
            by_metric = leaders_of.setdefault(entry["scenario"], {})
            by_metric.setdefault(entry["metric"], []).append(entry["method"])

        for scenario, label in scenario_labels(study).items():
            if scenario not in leaders_of:
                continue
            label = label or "all splits"
            if len(group) > 1:
                label = f"{study.name}: {label}"
            label = label[:LONGEST_SCENARIO_LABEL]
            rows.append(ScenarioRow(label, averages_of[scenario], leaders_of[scenario]))
    return rows


def _method_labels(strip: Strip) -> list[str]:
    return [method.label[:LONGEST_METHOD_LABEL] for method in strip.methods]


def _strip_height(strip: Strip) -> float:
    """Return the inches that a strip needs for its headings and its rows."""
    heading_height = HEADING_HEIGHT
    if strip.has_slanted_labels:
        longest_label = max(len(label) for label in _method_labels(strip))
        heading_height += SLANTED_CHARACTER_HEIGHT * longest_label
    return heading_height + ROW_HEIGHT * min(len(strip.rows), MOST_ROWS_WITH_TEXT)


def _strip_width(strip: Strip) -> float:
    """Return the inches that a strip's heat maps need.

    A slanted label may reach past the right edge of its heat map, and needs room there.
    """
    width = COLUMN_WIDTH * min(strip.n_columns, MOST_COLUMNS_WITH_TEXT)
    if not strip.has_slanted_labels:
        return width
    overhang = 0.0
    for columns_from_right, label in enumerate(reversed(_method_labels(strip))):
        distance_to_edge = COLUMN_WIDTH * (columns_from_right + 0.5)
        overhang = max(overhang, SLANTED_CHARACTER_WIDTH * len(label) - distance_to_edge)
    return width + len(strip.metrics) * overhang


def _draw_strip(subfigure: SubFigure, strip: Strip) -> None:
    """Draw a strip's heat maps, with the scenarios' labels on the left and any title above."""
    all_axes = subfigure.subplots(1, len(strip.metrics), sharey=True, squeeze=False)[0]
    for axes, metric in zip(all_axes, strip.metrics, strict=True):
        _draw_heat_map(axes, strip, metric)
        _label_heat_map(axes, strip, metric)

    n_rows = len(strip.rows)
    rows_per_label = math.ceil(n_rows / MOST_ROWS_WITH_TEXT)
    labels = [escape_dollars(row.label) for row in strip.rows[::rows_per_label]]
    all_axes[0].set_yticks(range(0, n_rows, rows_per_label), labels, fontsize=7.5)
    all_axes[0].set_ylim(n_rows - 0.5, -0.5)  # the first scenario is at the top
    if strip.title is not None:
        title = textwrap.shorten(strip.title, LONGEST_STUDY_TITLE, placeholder=" …")
        subfigure.suptitle(escape_dollars(title), fontsize=9, x=0.01, ha="left")


def _draw_heat_map(axes: Axes, strip: Strip, metric: str) -> None:
    """Colour one measure's squares, and where there is room write in each how far behind it is."""
    names = [method.name for method in strip.methods]
    averages = np.array(
        [[row.averages.get((metric, name), np.nan) for name in names] for row in strip.rows]
    )
    shortfalls = _measure_shortfalls(averages, strip.study.measures[metric])
    colours = colormaps["Oranges"](0.1 + 0.55 * np.nan_to_num(shortfalls.darkness))
    rows_have_room = len(strip.rows) <= MOST_ROWS_WITH_TEXT
    columns_have_room = strip.n_columns <= MOST_COLUMNS_WITH_TEXT

    for (i, j), average in np.ndenumerate(averages):
        name = names[j]
        leaders = strip.rows[i].leaders.get(metric, [])
        is_clearly_best = leaders == [name]
        if math.isnan(average):
            colours[i, j] = to_rgba("white")
        elif is_clearly_best:
            colours[i, j] = to_rgba(BLUE)
        elif name in leaders:
            colours[i, j] = to_rgba(PALE_BLUE)

        if leaders and leaders[0] == name:
            text = "●"
        elif columns_have_room:
            text = shortfalls.texts[i][j]
        else:
            text = ""
        if text and rows_have_room:
            text_colour = "white" if is_clearly_best else "black"
            axes.text(j, i, text, ha="center", va="center", fontsize=7, color=text_colour)

    column_edges = np.arange(len(names) + 1) - 0.5
    row_edges = np.arange(len(strip.rows) + 1) - 0.5
    border_width = 0.6 if rows_have_room else 0.0
    axes.pcolormesh(column_edges, row_edges, colours, edgecolors="white", linewidth=border_width)


def _label_heat_map(axes: Axes, strip: Strip, metric: str) -> None:
    """Put the methods' labels above the columns, and the measure's label above those."""
    labels = [escape_dollars(label) for label in _method_labels(strip)]
    slant = SLANTED if strip.has_slanted_labels else {}
    axes.set_xticks(range(len(labels)), labels, fontsize=7.5, **slant)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    line_length = max(TITLE_LINE_LENGTH // len(strip.metrics), SHORTEST_TITLE_LINE)
    title = textwrap.fill(strip.study.measures[metric].label, line_length)
    axes.set_title(escape_dollars(title), fontweight="bold")


def _measure_shortfalls(averages: Floats, measure: Measure) -> Shortfalls:
    """Compare each average with the best of its row.

    The comparison is a ratio for a positive error. For any other measure it is a distance, and the
    largest distance gets the full colour.
    """
    losses = loss(pd.DataFrame(averages), measure).to_numpy()  # type: ignore[arg-type]
    least_losses = np.fmin.reduce(losses, axis=1, keepdims=True)  # it skips NaN, without a warning
    are_positive = (least_losses[~np.isnan(least_losses)] > 0).all()
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure.better == "lower" and not measure.is_share and are_positive:
            ratios = losses / least_losses
            darkness = np.log(ratios) / np.log(DARKEST_RATIO)
            texts = [[_format_ratio(ratio) for ratio in row] for row in ratios]
        else:
            distances = losses - least_losses
            largest = distances[np.isfinite(distances)].max(initial=0)
            darkness = distances / (largest or 1)
            texts = [[_format_distance(distance) for distance in row] for row in distances]
    return Shortfalls(np.clip(darkness, 0, 1), texts)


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
