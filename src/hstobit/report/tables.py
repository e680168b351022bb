"""Lay out a study's summaries as printed tables.

A *scenario* is one combination of a study's settings, such as n and p. A *measure* is a score of a
fit, such as its squared error, and a *metric* is a measure's name. A `summary` has a row for each
scenario, method and metric, with its average over the replicates.

A `Grid` is a printed table. It has a block for each scenario, with a row for each method and a
column for each measure. A *spread* is the sd or Monte Carlo SE in brackets after an average, and a
*factor* is a setting that differs between scenarios.
"""

import itertools
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hstobit.report.grid import MISSING, Average, Block, Grid, format_column, format_number
from hstobit.report.labels import (
    describe_value,
    factor_keys,
    list_fixed_settings,
    scenario_labels,
    settings_in_effect,
    symbol,
)
from hstobit.report.wording import describe_precision, describe_replicates, join_words
from hstobit.study.score.precision import measure_shortfalls
from hstobit.study.score.summaries import (
    UNCLEAR,
    find_incomplete_means,
    note_on_means,
    shown_metrics,
    with_shown_average,
)
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.measures import PAPER_METRICS

METRICS_BY_TOPIC = {
    "Errors": (*PAPER_METRICS, "l2_y_test_intercept", "log_score_test", "log_predictive"),
    "Selection and 95% intervals": (
        "tpr",
        "fdr",
        "coverage_nonzero",
        "coverage_zero",
        "length_nonzero",
        "length_zero",
    ),
    "Noise": ("sigma_error", "sigma_ratio", "coverage_sigma", "coverage_new"),
    "Time and mixing": ("seconds", "ess_median", "ess_min", "poorly_mixed"),
}
SPREAD_NAMES = {"sd": "sd", "mcse": "Monte Carlo SE"}


class RowKey(NamedTuple):
    """The names that pick out one row of a summary."""

    scenario: str
    method: str
    metric: str


RowsByKey = dict[RowKey, Any]  # each row is a dict, by the names of the columns


def index_rows(table: pd.DataFrame) -> RowsByKey:
    """Return the rows of a table by their scenario, method and metric."""
    rows = table.to_dict("records")
    return {RowKey(row["scenario"], row["method"], row["metric"]): row for row in rows}


def main_table(summary: pd.DataFrame, study: Study, leaders: pd.DataFrame | None = None) -> Grid:
    """Return the study's table in the paper's layout, with its chosen measures and scalings.

    A median always has its Monte Carlo SE in brackets, and a mean has the spread that the study
    asks for. `leaders` lists the methods that are not clearly worse than the best, in each scenario
    and on each metric. One that is listed alone is printed in bold.
    """
    spread = "mcse" if study.average == "median" else study.spread
    averages = with_shown_average(summary, study)
    if spread != "mcse":
        averages = averages.assign(error=averages["sd"])
    winners = set() if leaders is None else _find_clear_winners(leaders)

    on_averages = (
        f"{study.average.capitalize()} ({SPREAD_NAMES[spread]}) over {describe_replicates(study)}."
    )
    note = " ".join([*_describe_conditions(study), on_averages])
    note += note_on_means(study)
    if winners:
        note += " Bold: better than each other method by a 95% paired interval."
    table = _table_of_averages(averages, study, shown_metrics(study), study.title, note, winners)
    return _with_factors(table, study)


def measure_tables(summary: pd.DataFrame, study: Study) -> list[Grid]:
    """Return the mean of every measure with its Monte Carlo SE, in a table for each topic."""
    with_a_topic = {metric for metrics in METRICS_BY_TOPIC.values() for metric in metrics}
    further_metrics = tuple(metric for metric in study.measures if metric not in with_a_topic)
    topics = METRICS_BY_TOPIC | {"Further measures": further_metrics}

    means = with_shown_average(summary, study._replace(average="mean"))
    return [
        _table_of_averages(means, study, metrics, caption=topic, note="Mean (Monte Carlo SE).")
        for topic, metrics in topics.items()
        if summary["metric"].isin(metrics).any()
    ]


def paired_table(paired: pd.DataFrame, study: Study) -> Grid:
    """Return each method's mean difference from the study's first, with its 95% interval.

    `paired` has a row for each scenario, metric and method but the first.
    """
    metrics = _metrics_present(paired, shown_metrics(study))
    texts = {key: _format_difference(row, study) for key, row in index_rows(paired).items()}

    def cells_of_row(scenario: str, method: str) -> list[str]:
        return [texts.get(RowKey(scenario, method, metric), MISSING) for metric in metrics]

    baseline, *others = study.methods
    return Grid(
        caption=f"Each method minus {baseline.label}",
        header=["Method", *(study.measures[metric].label for metric in metrics)],
        blocks=_scenario_blocks(study._replace(methods=others), cells_of_row),
        note=(
            "Mean difference on the same data [95% t interval], unscaled, with no adjustment for "
            "multiplicity."
        ),
    )


def precision_table(summary: pd.DataFrame, study: Study) -> Grid:
    """Return each scenario's number of replicates, and whether it reached the target precision."""
    mcse_over_target = measure_shortfalls(summary, study)
    rows = []
    for name, label in scenario_labels(study).items():
        ratio = mcse_over_target[name]
        if pd.isna(ratio):
            verdict = "not measured"
        elif ratio > 1:
            verdict = "stopped by the cap"
        else:
            verdict = "reached"
        rows.append(
            [label or study.name, f"{study.counts[name]:,}", format_number(ratio, 3), verdict]
        )
    return Grid(
        caption="Replicates to the target precision",
        header=["Scenario", "Replicates", "Largest MCSE over the target", "Precision"],
        blocks=[("", rows)],
        note=describe_precision(study),
    )


def _describe_conditions(study: Study) -> list[str]:
    """Say which fixed settings the title omits, or whether real data are logged or standardised."""
    if not study.is_simulated:
        return [
            *_describe_files_with(study, "log", "The response is on the log scale"),
            *_describe_files_with(study, "standardize", "Predictors and response are standardised"),
        ]
    in_title = re.split(r"[:,;] ", study.title)
    fixed = [setting for setting in list_fixed_settings(study) if setting not in in_title]
    return [f"Held fixed: {', '.join(fixed)}."] if fixed else []


def _describe_files_with(study: Study, key: str, statement: str) -> list[str]:
    """Return the statement if any data file has that key set, and name the files unless all do."""
    labels = scenario_labels(study)
    files = [labels[scenario.name] for scenario in study.scenarios if scenario.values[key]]
    if not files:
        return []
    if len(files) < len(study.scenarios):
        return [f"{statement} for {join_words(files)}."]
    return [f"{statement}."]


def _with_factors(table: Grid, study: Study) -> Grid:
    """Return a table of the study's scenarios with their factors, the slowest to change first."""
    points = [settings_in_effect(scenario) for scenario in study.scenarios]

    def count_changes(key: str) -> int:
        return sum(above.get(key) != below.get(key) for above, below in itertools.pairwise(points))

    keys = sorted(factor_keys(study), key=count_changes)
    levels = [
        [describe_value(point[key], study.labels) if key in point else MISSING for key in keys]
        for point in points
    ]
    return table._replace(factors=[symbol(key, study.labels) for key in keys], levels=levels)


def _find_clear_winners(leaders: pd.DataFrame) -> set[RowKey]:
    """Return the keys of the methods that lead alone in their scenario and on their metric."""
    sole_leaders = leaders.drop_duplicates(["scenario", "metric"], keep=False)
    return set(index_rows(sole_leaders))


def _metrics_present(table: pd.DataFrame, metrics: Sequence[str]) -> list[str]:
    """Return those of the metrics for which the table has a row."""
    return [metric for metric in metrics if (table["metric"] == metric).any()]


def _scenario_blocks(study: Study, cells_of_row: Callable[[str, str], list[Any]]) -> list[Block]:
    """Return a block for each scenario in which a method runs, with a row for each such method.

    `cells_of_row` takes the names of a scenario and a method, and returns the cells that follow
    the method's label.
    """
    blocks = []
    for scenario, label in scenario_labels(study).items():
        rows = [
            [method.label, *cells_of_row(scenario, method.name)]
            for method in study.methods_of(scenario)
        ]
        if rows:
            blocks.append((label, rows))
    return blocks


def _table_of_averages(
    averages: pd.DataFrame,
    study: Study,
    metrics: Sequence[str],
    caption: str,
    note: str,
    winners: Collection[RowKey] = (),
) -> Grid:
    """Return a table with a column for each of the metrics that was measured.

    `averages` is a summary that has each average as `centre`, and what goes in its brackets as
    `error`. If any fit failed, a last column counts the failures.
    """
    metrics = _metrics_present(averages, metrics)
    rows = index_rows(averages)
    any_failed = averages["failed"].any()
    cells: dict[RowKey, Average] = {}
    for metric in metrics:
        cells.update(_format_metric(rows, metric, study, winners))

    def cells_of_row(scenario: str, method: str) -> list[str | Average]:
        """Return a method's average of each metric in a scenario, and any count of failures."""
        row_cells: list[str | Average] = [
            cells.get(RowKey(scenario, method, metric), Average(MISSING)) for metric in metrics
        ]
        if any_failed:
            # Each metric's row has the same count, and every summary has the rows of l2_y.
            row_cells.append(str(rows[RowKey(scenario, method, "l2_y")]["failed"]))
        return row_cells

    header = ["Method", *(_column_heading(study, metric) for metric in metrics)]
    if any_failed:
        header.append("Failed")
        note += " Failed fits are left out of the means."
    on_fewer_replicates = find_incomplete_means(averages[averages["metric"].isin(metrics)], study)
    if len(on_fewer_replicates) > 0:
        note += " A mean that rests on fewer replicates says how many."
    return Grid(caption, header, _scenario_blocks(study, cells_of_row), note)


def _column_heading(study: Study, metric: str) -> str:
    """Return a measure's label, after any factor by which the study scales its column."""
    label = study.measures[metric].label
    if metric in study.scale:
        return f"{study.scale[metric]:g} × {label}"
    return label


def _format_metric(
    rows: RowsByKey, metric: str, study: Study, winners: Collection[RowKey]
) -> dict[RowKey, Average]:
    """Return the cells of one metric's column, scaled and all to one decimal place.

    The share of chains that are poorly mixed is given as a count instead, such as "3 of 100".
    """
    keys = [key for key in rows if key.metric == metric]
    scale = study.scale.get(metric, 1)
    texts = format_column(
        values=[scale * rows[key]["centre"] for key in keys],
        spreads=[scale * rows[key]["error"] for key in keys],
    )
    cells = {}
    for key, (value, spread) in zip(keys, texts, strict=True):
        n_replicates = rows[key]["replicates"]
        if metric == "poorly_mixed" and n_replicates:
            n_poorly_mixed = round(rows[key]["mean"] * n_replicates)
            cells[key] = Average(str(n_poorly_mixed), f"of {n_replicates}")
        else:
            count = _count_if_short(n_replicates, wanted=study.counts[key.scenario])
            cells[key] = Average(value, spread + count, is_best=key in winners)
    return cells


def _format_difference(row: dict[str, Any], study: Study) -> str:
    """Write a paired difference, its interval, and its verdict if that is clear."""
    difference = format_number(row["difference"], 2)
    lower = format_number(row["lower"], 2)
    upper = format_number(row["upper"], 2)
    text = f"{difference} [{lower}, {upper}]"
    if row["verdict"] != UNCLEAR:
        text += f" {row['verdict']}"
    return text + _count_if_short(row["pairs"], wanted=study.counts[row["scenario"]])


def _count_if_short(n_replicates: int, wanted: int) -> str:
    """Return ", 97 of 100" for a cell that rests on only some replicates, and else no text."""
    if 0 < n_replicates < wanted:
        return f", {n_replicates:,} of {wanted:,}"
    return ""
