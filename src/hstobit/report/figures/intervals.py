"""Make the table of averages and error bars that most figures draw, and read points from it.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. A *measure* is a score of a fit, such as its squared error, and a *metric* is a
measure's name.

The table has a row for each scenario, method and metric. The average over the replicates is
`centre`, and its bar runs from `low` to `high`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hstobit.core.arrays import Floats
from hstobit.report.figures.scales import Scale, choose_scale
from hstobit.report.tables import RowKey, RowsByKey
from hstobit.study.score.summaries import with_shown_average
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell


def interval_table(summary: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return the summary with each average as `centre`, and a bar of ± 2 Monte Carlo SE.

    The SE itself is `error`. The bar of a share, such as a coverage, stays within 0 and 1.
    """
    table = with_shown_average(summary, study)
    low = table["centre"] - 2 * table["error"]
    high = table["centre"] + 2 * table["error"]
    shares = [metric for metric, measure in study.measures.items() if measure.is_share]
    is_share = table["metric"].isin(shares)
    return table.assign(
        low=low.mask(is_share, low.clip(0, 1)),
        high=high.mask(is_share, high.clip(0, 1)),
    )


def metrics_with_values(table: pd.DataFrame, metrics: list[str]) -> list[str]:
    """Return those of the metrics that have an average, or all of them if none has."""
    measured = set(table.loc[table["centre"].notna(), "metric"])
    return [metric for metric in metrics if metric in measured] or metrics


def choose_scales(
    table: pd.DataFrame, study: Study, spec: FigureSpec, cells: Sequence[Cell]
) -> dict[str, Scale]:
    """Return, for each of the figure's metrics, a scale that holds the bars of those cells."""
    drawn = {(cell.scenario, cell.method.name) for cell in cells}
    is_drawn = [pair in drawn for pair in zip(table["scenario"], table["method"], strict=True)]
    table = table.loc[is_drawn]
    scales = {}
    for metric in spec.metrics:
        rows = table[table["metric"] == metric]
        scales[metric] = choose_scale(
            study.measures[metric], rows["centre"], rows[["low", "high"]], spec.y_scale
        )
    return scales


def error_bars(rows: RowsByKey, cells: Sequence[Cell], metric: str) -> tuple[Floats, Floats]:
    """Return the cells' averages of a metric, and how far their bars reach below and above.

    `rows` holds the table's rows by scenario, method and metric. The shapes are (n_cells,) and
    (2, n_cells), as `Axes.errorbar` takes them. What is missing or infinite is NaN.
    """
    values = np.full((3, len(cells)), np.nan)
    for k, cell in enumerate(cells):
        row = rows.get(RowKey(cell.scenario, cell.method.name, metric))
        if row is not None:
            values[:, k] = [row["centre"], row["low"], row["high"]]
    centres, lows, highs = np.where(np.isfinite(values), values, np.nan)
    return centres, np.maximum([centres - lows, highs - centres], 0)
