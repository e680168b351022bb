"""Choose the axis of a measure: its limits, whether it is logarithmic, and its ticks.

A *measure* is a score by which methods are compared, such as a squared error. Its `better` may be
an *ideal* value, such as 0.95 for a coverage. A *share* is a measure that lies between 0 and 1.
`centres` are the values that are plotted.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from hstobit.core.arrays import Floats
from hstobit.report.figures.text import wrap
from hstobit.study.spec.definitions import Measure
from hstobit.style import GREY

LOG_SCALE_RATIO = 12  # a largest value that is over this many times the least calls for a log axis
MARGIN = 0.07  # beyond the values at each end, as a share of their range
ROUND_STEPS = [1, 2, 5, 10]  # between the ticks of a linear axis, times a power of ten

Y_LABEL_CHARACTERS_PER_INCH = 13
SHORTEST_Y_LABEL_LINE = 14  # characters


class Scale(NamedTuple):
    """The axis that all the panels of one measure share."""

    label: str
    limits: tuple[float, float]
    is_log: bool
    ideal: float | None  # a value that is marked by a line: the ideal one, or 0 for a difference

    def heading(self, line_length: int) -> str:
        """Return the label wrapped at that many characters, above a note on how to read it."""
        notes = []
        if self.is_log:
            notes.append("log scale")
        if self.ideal:  # a line at 0 needs no note
            notes.append(f"dashed: {self.ideal:g}")
        text = wrap(self.label, line_length)
        if notes:
            text += f"\n({', '.join(notes)})"
        return text

    def apply_to_x(self, axes: Axes) -> None:
        """Give the x axis this scale, and draw the line at any ideal value."""
        axes.set(xscale="log" if self.is_log else "linear", xlim=self.limits)
        self._set_ticks(axes.xaxis, most_intervals=3)
        if self.ideal is not None:
            axes.axvline(self.ideal, **self._ideal_line_style())

    def apply_to_y(self, axes: Axes) -> None:
        """Give the y axis this scale, and draw the line at any ideal value."""
        axes.set(yscale="log" if self.is_log else "linear", ylim=self.limits)
        self._set_ticks(axes.yaxis, most_intervals=4)
        if self.ideal is not None:
            axes.axhline(self.ideal, **self._ideal_line_style())

    def _set_ticks(self, axis: Any, most_intervals: int) -> None:
        if self.is_log:
            set_log_ticks(axis)
        else:
            axis.set_major_locator(MaxNLocator(most_intervals, steps=ROUND_STEPS))

    def _ideal_line_style(self) -> dict[str, Any]:
        linestyle = "-" if self.ideal == 0 else "--"
        return {"color": GREY, "linewidth": 0.7, "linestyle": linestyle, "zorder": 1}


def choose_scale(
    measure: Measure, centres: Any, bar_ends: Any = (), requested: str | None = None
) -> Scale:
    """Return a scale that holds the points, the ends of their error bars, and any ideal value.

    `centres` and `bar_ends` are arrays of any shape, and what is not finite in them is ignored.
    `requested` is "log", "linear", or None to let the values decide.
    """
    centres = _finite_values(centres)
    ideal = measure.better if isinstance(measure.better, int | float) else None
    is_log = _suits_log_scale(measure, centres, ideal, requested)

    values = np.concatenate([centres, _finite_values(bar_ends)])
    if ideal is not None:
        values = np.append(values, ideal)
    if is_log:
        # A bar that reaches to 0, or nearly, runs off the axis and does not stretch it.
        values = values[values > centres.min() / 10]
        low, high = np.exp(_range_with_margin(np.log(values)))
    else:
        low, high = _range_with_margin(values)
    return Scale(measure.label, (float(low), float(high)), is_log, ideal)


def _finite_values(values: Any) -> Floats:
    flat = np.ravel(values).astype(float)
    return flat[np.isfinite(flat)]


def _suits_log_scale(
    measure: Measure, centres: Floats, ideal: float | None, requested: str | None
) -> bool:
    """Return whether to use a log axis. Even on request, that needs every point to be positive."""
    if len(centres) == 0 or centres.min() <= 0:
        return False
    if ideal is not None and ideal <= 0:
        return False
    if requested is not None:
        return requested == "log"
    if ideal is not None or measure.is_share:
        return False
    return bool(centres.max() > LOG_SCALE_RATIO * centres.min())


def _range_with_margin(values: Floats) -> tuple[float, float]:
    """Return limits a little beyond the values, which differ even if the values do not."""
    if len(values) > 0:
        low, high = values.min(), values.max()
    else:
        low, high = 0.0, 1.0
    extent = (high - low) or abs(high) or 1
    margin = MARGIN * extent
    return low - margin, high + margin


def set_log_ticks(axis: Any) -> None:
    """Label a log axis with plain numbers: 1, 2, 5 if it is short, and decades if it is long.

    Set the axis's limits first. An x axis gets fewer labels, since side by side they would collide.
    """
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    is_x = axis.axis_name == "x"
    most_decades_with_subdivisions = 1.6 if is_x else 2

    locator: LogLocator | MaxNLocator
    if is_x and decades > 3.5:
        locator = LogLocator(base=100, subs=(1,), numticks=7)
    elif decades > most_decades_with_subdivisions:
        locator = LogLocator(base=10, subs=(1,), numticks=7)
    elif decades > 1.2:
        locator = LogLocator(base=10, subs=(1, 3), numticks=7)
    elif decades > 0.5:
        locator = LogLocator(base=10, subs=(1, 2, 5), numticks=7)
    else:
        locator = MaxNLocator(3)
    axis.set_major_locator(locator)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def fractions_along_x(axes: Axes, values: Iterable[float]) -> Floats:
    """Return where those values lie on the x axis, from 0 at its left end to 1 at its right."""
    points = [(x, 1) for x in values]  # a y of 1 is valid on a log axis too
    return axes.transLimits.transform(axes.transScale.transform(points))[:, 0]
