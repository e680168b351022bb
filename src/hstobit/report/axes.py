"""What a study's figures share."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from hstobit.report.labels import held_fixed, scenario_labels
from hstobit.study.score.summaries import short_cells
from hstobit.study.spec.definitions import Measure, Study
from hstobit.style import GREY, plain

Styles = dict[str, dict[str, Any]]
TALLEST = 40.0  # inches
MOST_GAPS = 4


def series(table: pd.DataFrame, method: str, metric: str, scenarios: list[str]) -> pd.DataFrame:
    return table[(table["method"] == method) & (table["metric"] == metric)].set_index("scenario").reindex(scenarios)


def tidy_log_axis(axis: Any) -> None:
    """Label 1, 2, 5 on a short log axis and decades on a long one, as plain numbers."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    base = 100 if decades > 3.5 and axis.axis_name == "x" else 10  # side by side, the labels would collide
    axis.set_major_locator(
        LogLocator(base, (1,) if decades > 2 else (1, 3) if decades > 1.2 else (1, 2, 5), numticks=7)
    )
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def scale_axis(axes: Axes, name: str, measure: Measure, means: pd.Series, direction: str) -> None:
    """Mark a measure's ideal value, such as 0.95 for a coverage; or take logarithms where it spans orders."""
    means = means[np.isfinite(means)]
    if isinstance(measure.better, int | float):
        line = axes.axvline if direction == "x" else axes.axhline
        line(measure.better, color=GREY, linewidth=0.7, linestyle="--", zorder=1)
    elif means.min() > 0 and means.max() > 12 * means.min() and name not in ("tpr", "fdr", "poorly_mixed"):
        axes.set(**{f"{direction}scale": "log"})
        tidy_log_axis(getattr(axes, f"{direction}axis"))


def heading(measure: Measure, width: int = 22) -> str:
    ideal = f"\n(dashed: {measure.better:g})" if isinstance(measure.better, int | float) else ""
    return plain(textwrap.fill(measure.label, width)) + ideal


def gaps(table: pd.DataFrame, study: Study, metrics: Sequence[str], value: str = "mean") -> str:
    """A remark on the points that rest on fewer replicates, or that cannot be drawn. `table` may be a paired one."""
    table, labels = table[table["metric"].isin(metrics)], {method.name: method.label for method in study.methods}
    count, scenarios = "pairs" if value == "difference" else "replicates", scenario_labels(study)

    def listed(lead: str, rows: pd.DataFrame, detail: str) -> list[str]:
        cells = [
            ", ".join(filter(None, [labels[row["method"]], study.measures[row["metric"]].label, place]))
            + detail.format(**row)
            for row in rows.head(MOST_GAPS).to_dict("records")
            for place in [scenarios[row["scenario"]] * (len(scenarios) > 1)]
        ]
        more = f"; and {len(rows) - MOST_GAPS} more, which the table marks" * (len(rows) > MOST_GAPS)
        return [f"{lead}: {'; '.join(cells)}{more}."] if cells else []

    fewer = listed(
        "On fewer replicates", short_cells(table, study, count).sort_values(count), f" ({{{count}}} of {{wanted}})"
    )
    return " ".join(fewer + listed("Infinite, and not drawn", table[np.isinf(table[value])], ""))


def title(figure: Figure, study: Study, *remarks: str) -> None:
    """Below the panels: how to read them, and the settings that are held fixed."""
    fixed = held_fixed(study)
    lines = [*remarks, f"Held fixed: {fixed}" if fixed else ""]
    wrapped = (textwrap.fill(line, int(16 * figure.get_figwidth())) for line in lines if line)
    figure.supxlabel(text := plain("\n".join(wrapped)), fontsize=8)
    figure.set_figheight(figure.get_figheight() + 0.13 * max(text.count("\n") - 1, 0))


def legend(figure: Figure, all_axes: Any) -> None:
    """Above the panels, in as many columns as fit."""
    entries = {
        label: handle for axes in all_axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, int(figure.get_figwidth() / (0.55 + 0.068 * max(map(len, entries)))))
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)
        figure.set_figheight(figure.get_figheight() + 0.2 * (math.ceil(len(entries) / columns) - 1))
