"""Place a figure's points along a panel's x axis, and label its ticks.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. `x` names what the axis shows: a setting, an option of some methods, or "method". Its
*levels* are the values that it takes. `labels` are the user's words for names and values.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hstobit.report.figures.layouts import levels_of, settings_of
from hstobit.report.figures.scales import fractions_along_x, set_log_ticks
from hstobit.report.figures.text import LINE_HEIGHT, count_lines, longest_line, wrap, wrap_within
from hstobit.report.labels import Labels, describe_settings, describe_value, symbol, varying_keys
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import is_number

MARGIN = 0.12  # beyond the values at each end of a numeric axis, as a share of their range
LOG_EVENNESS_GAIN = 1.5  # a log axis is chosen if it spaces the values this much more evenly

# These are in inches.
DIGIT_WIDTH = 0.07
LETTER_WIDTH = 0.065
GAP_BETWEEN_NUMBERS = 0.04

TICK_CHARACTERS_PER_INCH = 13
MOST_LEVEL_LINES = 4  # of a tick's label; one that needs more is turned
TURNED_LINE_LENGTH = 18  # characters, unless there is no room for so many lines
SLANT = 35  # degrees
SLANTED: dict[str, Any] = {"rotation": SLANT, "ha": "right", "rotation_mode": "anchor"}
UPRIGHT: dict[str, Any] = {"rotation": 90, "multialignment": "right"}


class TickLabels(NamedTuple):
    """The labels of an axis's ticks, set so that they stand clear of each other."""

    texts: list[str]
    orientation: dict[str, Any]  # the arguments of their `Text`
    depth: float  # the inches that they take below the axis


class XAxis(NamedTuple):
    """An x axis, which all the panels with the same x share.

    `position_of` gives a cell's x. It gives None if x is an option that the cell's method does not
    vary. On an axis that is not numeric, the positions are 0, 1, 2, and so on.
    """

    label: str
    position_of: Callable[[Cell], float | None]
    ticks: dict[float, str]  # the label of each position, from left to right
    is_numeric: bool = False
    is_log: bool = False

    def apply(self, axes: Axes, panel_width: float) -> float:
        """Set the scale, limits and ticks of a panel that is about that many inches wide.

        Return the inches that the ticks' labels take below the axis.
        """
        self._set_limits(axes)
        if self.is_numeric:
            ticks = _drop_colliding_ticks(axes, self.ticks, panel_width)
            texts = list(ticks.values())
            labels = TickLabels(texts, {}, LINE_HEIGHT * count_lines(*texts))
        else:
            ticks = self.ticks
            labels = _fit_tick_labels(list(ticks.values()), panel_width / len(ticks))
        axes.set_xticks(list(ticks), labels.texts, **labels.orientation)
        axes.tick_params(axis="x", which="minor", bottom=False)
        return labels.depth

    def _set_limits(self, axes: Axes) -> None:
        """Set the scale, and limits that leave a margin beyond the outer ticks."""
        low, high = min(self.ticks), max(self.ticks)
        axes.set_xscale("log" if self.is_log else "linear")
        if self.is_log:
            factor = max(high / low, 2) ** MARGIN
            axes.set_xlim(low / factor, high * factor)
            set_log_ticks(axes.xaxis)
        elif self.is_numeric:
            extent = (high - low) or abs(high) or 1
            axes.set_xlim(low - MARGIN * extent, high + MARGIN * extent)
        else:
            axes.set_xlim(low - 0.5, high + 0.5)


def _drop_colliding_ticks(
    axes: Axes, ticks: dict[float, str], panel_width: float
) -> dict[float, str]:
    """Return the ticks, less each whose label would run into the one kept on its left.

    A label that the user gave in words, in place of the number, is broken into short lines.
    """
    room = int(TICK_CHARACTERS_PER_INCH * panel_width / len(ticks))
    kept = {}
    last_edge = -math.inf
    for x, fraction in zip(ticks, fractions_along_x(axes, ticks), strict=True):
        label = wrap(ticks[x], room)
        half_width = DIGIT_WIDTH * longest_line(label) / 2
        centre = fraction * panel_width
        if centre - half_width > last_edge + GAP_BETWEEN_NUMBERS:
            kept[x] = label
            last_edge = centre + half_width
    return kept


def _fit_tick_labels(labels: Sequence[str], spacing: float) -> TickLabels:
    """Set labels that are `spacing` inches apart: level if they fit, or else slanted or upright."""
    level = [wrap(label, int(TICK_CHARACTERS_PER_INCH * spacing)) for label in labels]
    if LETTER_WIDTH * longest_line(*level) <= spacing and count_lines(*level) <= MOST_LEVEL_LINES:
        return TickLabels(level, {}, LINE_HEIGHT * count_lines(*level))

    sine = math.sin(math.radians(SLANT))
    slanted = [wrap(label, TURNED_LINE_LENGTH) for label in labels]
    thickness = LINE_HEIGHT * count_lines(*slanted)
    if thickness <= sine * spacing:
        depth = sine * LETTER_WIDTH * longest_line(*slanted) + thickness
        return TickLabels(slanted, SLANTED, depth)

    most_lines = int(spacing / LINE_HEIGHT)
    upright = [wrap_within(label, TURNED_LINE_LENGTH, most_lines) for label in labels]
    return TickLabels(upright, UPRIGHT, LETTER_WIDTH * longest_line(*upright))


def make_x_axis(
    x: str | None,
    cells: Sequence[Cell],
    labels: Labels,
    requested_scale: str | None = None,
    is_discrete: bool = False,
) -> XAxis:
    """Return the axis for a setting, an option or "method", or for whole scenarios if x is None.

    `requested_scale` is "log", "linear", or None to let the values decide. With `is_discrete`,
    even numbers are evenly spaced, as categories are.
    """
    if x is None:
        return _scenario_axis(cells, labels)
    levels = levels_of(cells, x)
    if is_discrete or not all(is_number(level) for level in levels):
        return _category_axis(x, levels, labels)
    return _numeric_axis(x, levels, labels, requested_scale)


def _scenario_axis(cells: Sequence[Cell], labels: Labels) -> XAxis:
    """Return an axis with a tick for each scenario, labelled by the settings that set it apart."""
    keys = varying_keys(settings_of(cells)) or ["n", "p", "data"]
    texts = {cell.scenario: describe_settings(cell.values, keys, labels) for cell in cells}
    positions = {scenario: k for k, scenario in enumerate(texts)}
    return XAxis(
        label="",
        position_of=lambda cell: positions[cell.scenario],
        ticks=dict(enumerate(texts.values())),
    )


def _category_axis(x: str, levels: Sequence[Any], labels: Labels) -> XAxis:
    """Return an axis on which the values of x are evenly spaced."""
    if x == "method":  # its levels are labels already
        labels = {}
    positions = {format_setting(level): k for k, level in enumerate(levels)}
    return XAxis(
        label="" if x == "method" else symbol(x, labels),
        position_of=lambda cell: positions.get(format_setting(cell.values.get(x))),
        ticks={float(k): describe_value(level, labels) for k, level in enumerate(levels)},
    )


def _numeric_axis(
    x: str, levels: Sequence[float], labels: Labels, requested_scale: str | None
) -> XAxis:
    """Return an axis whose ticks are the sorted values of x. Only positive ones can be logged."""
    if min(levels) <= 0:
        is_log = False
    elif requested_scale is None:
        is_log = _are_spaced_geometrically(levels)
    else:
        is_log = requested_scale == "log"
    return XAxis(
        label=f"{symbol(x, labels)} (log scale)" if is_log else symbol(x, labels),
        position_of=lambda cell: cell.values.get(x),
        ticks={level: labels.get(format_setting(level), f"{level:g}") for level in levels},
        is_numeric=True,
        is_log=is_log,
    )


def _are_spaced_geometrically(levels: Sequence[float]) -> bool:
    """Return whether sorted positive values lie clearly more evenly on a log axis than a linear."""
    if len(levels) < 3:
        return False
    steps = np.diff(levels)
    log_steps = np.diff(np.log(levels))
    unevenness = steps.max() / steps.min()
    log_unevenness = log_steps.max() / log_steps.min()
    return bool(log_unevenness < unevenness / LOG_EVENNESS_GAIN)
