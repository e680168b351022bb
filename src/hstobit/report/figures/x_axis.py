"""Place cells along a panel's x axis, and label it. A *cell* is one method in one scenario."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hstobit.report.figures.layouts import levels_of, settings_of
from hstobit.report.figures.scales import fractions_along_x, set_log_ticks
from hstobit.report.labels import describe_settings, symbol, varying_keys
from hstobit.study.spec.figures import Cell
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import is_number
from hstobit.style import escape_dollars

MARGIN = 0.12  # beyond the values at each end of a numeric axis, as a share of their range
LOG_EVENNESS_GAIN = 1.5  # a log axis is chosen if it spaces the values this much more evenly

# These are in inches.
DIGIT_WIDTH = 0.07
LETTER_WIDTH = 0.065
GAP_BETWEEN_NUMBERS = 0.04

# A tick's label wraps to the room that it has, but never into lines shorter than these.
TICK_CHARACTERS_PER_INCH = 13
SHORTEST_TICK_LINE = 15
SHORTEST_TICK_LINE_WITH_SETTINGS = 18  # for a label such as "n = 100, p = 200"

SLANTED: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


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

    def apply(self, axes: Axes, panel_width: float) -> None:
        """Set the scale, limits and ticks of a panel that is about that many inches wide."""
        self._set_limits(axes)
        ticks = self.ticks
        if self.is_numeric:
            ticks = _drop_colliding_ticks(axes, ticks, panel_width)
        labels = [_wrap_tick_label(label, panel_width, len(ticks)) for label in ticks.values()]
        if not self.is_numeric and _are_too_wide(labels, panel_width):
            axes.set_xticks(list(ticks), labels, **SLANTED)
        else:
            axes.set_xticks(list(ticks), labels)
        axes.tick_params(axis="x", which="minor", bottom=False)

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
    """Return the ticks, less each whose number would run into the one kept on its left."""
    longest_label = max(len(label) for label in ticks.values())
    least_distance = (DIGIT_WIDTH * longest_label + GAP_BETWEEN_NUMBERS) / panel_width
    kept = {}
    last_fraction = None
    for x, fraction in zip(ticks, fractions_along_x(axes, ticks), strict=True):
        if last_fraction is None or fraction - last_fraction > least_distance:
            kept[x] = ticks[x]
            last_fraction = fraction
    return kept


def _wrap_tick_label(label: str, panel_width: float, n_ticks: int) -> str:
    """Break a tick's label into lines that fit its share of the panel, if that is not too short."""
    room = int(TICK_CHARACTERS_PER_INCH * panel_width / n_ticks)
    shortest = SHORTEST_TICK_LINE_WITH_SETTINGS if " = " in label else SHORTEST_TICK_LINE
    return escape_dollars(textwrap.fill(label, max(room, shortest)))


def _are_too_wide(labels: Sequence[str], panel_width: float) -> bool:
    """Return whether evenly spaced labels would run together if they were set level."""
    lines = [line for label in labels for line in label.splitlines()]
    longest_line = max((len(line) for line in lines), default=0)
    return LETTER_WIDTH * longest_line * len(labels) > panel_width


def make_x_axis(
    x: str | None,
    cells: Sequence[Cell],
    requested_scale: str | None = None,
    is_discrete: bool = False,
) -> XAxis:
    """Return the axis for a setting, an option or "method", or for whole scenarios if x is None.

    `requested_scale` is "log", "linear", or None to let the values decide. With `is_discrete`,
    even numbers are evenly spaced, as categories are.
    """
    if x is None:
        return _scenario_axis(cells)
    levels = levels_of(cells, x)
    if is_discrete or not all(is_number(level) for level in levels):
        return _category_axis(x, levels)
    return _numeric_axis(x, levels, requested_scale)


def _scenario_axis(cells: Sequence[Cell]) -> XAxis:
    """Return an axis with a tick for each scenario, labelled by the settings that set it apart."""
    keys = varying_keys(settings_of(cells)) or ["n", "p", "data"]
    labels = {cell.scenario: describe_settings(cell.values, keys) for cell in cells}
    positions = {scenario: k for k, scenario in enumerate(labels)}
    return XAxis(
        label="",
        position_of=lambda cell: positions[cell.scenario],
        ticks=dict(enumerate(labels.values())),
    )


def _category_axis(x: str, levels: Sequence[Any]) -> XAxis:
    """Return an axis on which the values of x are evenly spaced."""
    positions = {format_setting(level): k for k, level in enumerate(levels)}
    return XAxis(
        label="" if x == "method" else symbol(x),
        position_of=lambda cell: positions.get(format_setting(cell.values.get(x))),
        ticks={float(k): label for label, k in positions.items()},
    )


def _numeric_axis(x: str, levels: Sequence[float], requested_scale: str | None) -> XAxis:
    """Return an axis whose ticks are the sorted values of x. Only positive ones can be logged."""
    if min(levels) <= 0:
        is_log = False
    elif requested_scale is None:
        is_log = _are_spaced_geometrically(levels)
    else:
        is_log = requested_scale == "log"
    return XAxis(
        label=f"{symbol(x)} (log scale)" if is_log else symbol(x),
        position_of=lambda cell: cell.values.get(x),
        ticks={level: f"{level:g}" for level in levels},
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
