"""What a study's figures share: a measure's scale, the remarks below the panels, and the legend."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from hstobit.report.labels import held_fixed, scenario_labels
from hstobit.study.score.summaries import short_cells
from hstobit.study.spec.definitions import Measure, Study
from hstobit.style import GREY, plain

Styles = dict[str, dict[str, Any]]
PAGE = 9.0  # inches: the tallest figure that leaves room for a caption
MOST_GAPS = 4
SPAN = 12  # a positive measure whose largest value is this many times its least gets a log axis


class Scale(NamedTuple):
    label: str
    ends: tuple[float, float]
    is_log: bool
    line: float | None  # the ideal value, or 0 for a difference

    def heading(self, width: int) -> str:
        notes = ["log scale"] * self.is_log + ([f"dashed: {self.line:g}"] if self.line else [])
        return plain(textwrap.fill(self.label, width)) + f"\n({', '.join(notes)})" * bool(notes)

    def apply(self, axes: Axes, direction: str) -> None:
        axes.set(
            **{
                f"{direction}scale": "log" if self.is_log else "linear",
                f"{direction}lim": self.ends,
            }
        )
        axis = getattr(axes, f"{direction}axis")
        if self.is_log:
            tidy_log_axis(axis)
        else:
            axis.set_major_locator(MaxNLocator(3 if direction == "x" else 4, steps=[1, 2, 5, 10]))
        if self.line is not None:
            line = axes.axvline if direction == "x" else axes.axhline
            line(
                self.line, color=GREY, linewidth=0.7, linestyle="--" if self.line else "-", zorder=1
            )


def scale_of(measure: Measure, centres: Any, ends: Any = (), choice: str | None = None) -> Scale:
    """One that holds all of those values. A log axis is had only where every centre is positive."""
    centres, ends = (
        own[np.isfinite(own)]
        for own in (np.ravel(centres).astype(float), np.ravel(ends).astype(float))
    )
    line = measure.better if isinstance(measure.better, int | float) else None
    is_positive = len(centres) > 0 and centres.min() > 0 and (line is None or line > 0)
    is_wide = (
        is_positive
        and line is None
        and not measure.is_share
        and centres.max() > SPAN * centres.min()
    )
    values = np.concatenate([centres, ends, [] if line is None else [line]])
    if is_log := bool(is_positive and (choice == "log" or (choice is None and is_wide))):
        values = np.log(values[values > centres.min() / 10])
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    margin = 0.07 * (high - low or abs(high) or 1)
    low, high = np.exp([low - margin, high + margin]) if is_log else (low - margin, high + margin)
    return Scale(measure.label, (float(low), float(high)), is_log, line)


def tidy_log_axis(axis: Any) -> None:
    """Label 1, 2, 5 on a short log axis and decades on a long one, as plain numbers."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    base = (
        100 if decades > 3.5 and axis.axis_name == "x" else 10
    )  # side by side, the labels would collide
    steps = (
        (1,)
        if decades > (1.6 if axis.axis_name == "x" else 2)
        else (1, 3)
        if decades > 1.2
        else (1, 2, 5)
    )
    axis.set_major_locator(LogLocator(base, steps, numticks=7) if decades > 0.5 else MaxNLocator(3))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def shares_along(axes: Axes, values: Iterable[float]) -> Any:
    """Where those values lie on the x axis, from 0 at its left to 1 at its right."""
    return axes.transLimits.transform(axes.transScale.transform([(x, 1) for x in values]))[:, 0]


def gaps(table: pd.DataFrame, study: Study, metrics: Sequence[str]) -> str:
    """A remark on the points that rest on fewer replicates, or that cannot be drawn."""
    table, labels = (
        table[table["metric"].isin(metrics)],
        {method.name: method.label for method in study.methods},
    )
    scenarios = scenario_labels(study)

    def listed(lead: str, rows: pd.DataFrame, detail: str) -> list[str]:
        cells = []
        for row in rows.head(MOST_GAPS).to_dict("records"):
            place = [scenarios[row["scenario"]]] * (len(scenarios) > 1)
            cells.append(
                ", ".join([labels[row["method"]], study.measures[row["metric"]].label, *place])
                + detail.format(**row)
            )
        more = f"; and {len(rows) - MOST_GAPS} more, which the table marks" * (
            len(rows) > MOST_GAPS
        )
        return [f"{lead}: {'; '.join(cells)}{more}."] if cells else []

    fewer = listed(
        "On fewer replicates",
        short_cells(table, study).sort_values("replicates"),
        " ({replicates} of {wanted})",
    )
    return " ".join(
        fewer
        + listed("Infinite, and not drawn", table[np.isinf(table["centre"].astype(float))], "")
    )


def remark(figure: Figure, study: Study, *remarks: str) -> None:
    """Below the panels: how to read them, and the settings that are held fixed."""
    fixed = held_fixed(study)
    lines = [*remarks, f"Held fixed: {fixed}" if fixed else ""]
    wrapped = (textwrap.fill(line, int(16 * figure.get_figwidth())) for line in lines if line)
    figure.supxlabel(text := plain("\n".join(wrapped)), fontsize=8)
    _grow(figure, 0.13 * (text.count("\n") - 1))


def legend(figure: Figure, all_axes: Any) -> None:
    """Above the panels, in as many columns as fit."""
    entries = {
        label: handle
        for axes in all_axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, int(figure.get_figwidth() / (0.55 + 0.068 * max(map(len, entries)))))
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)
        _grow(figure, 0.2 * (math.ceil(len(entries) / columns) - 1))


def _grow(figure: Figure, inches: float) -> None:
    figure.set_figheight(max(figure.get_figheight(), min(figure.get_figheight() + inches, PAGE)))
