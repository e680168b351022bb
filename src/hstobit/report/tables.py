"""Laying summaries out as printed tables."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from hstobit.report.grid import Grid, number, with_spread
from hstobit.report.labels import scenario_labels
from hstobit.study.score.precision import shortfalls
from hstobit.study.score.summaries import UNCLEAR, short_cells, shown_metrics
from hstobit.study.spec.definitions import Method, Study
from hstobit.study.spec.measures import PAPER_METRICS

GROUPS = {
    "Errors": (*PAPER_METRICS, "l2_y_test_intercept", "log_score_test"),
    "Selection and 95% intervals": ("tpr", "fdr", "coverage_nonzero", "coverage_zero", "length_nonzero", "length_zero"),
    "Noise": ("sigma_error", "sigma_ratio", "coverage_sigma", "coverage_new"),
    "Time and mixing": ("seconds", "ess_median", "ess_min", "poorly_mixed"),
}
SPREADS = {"sd": "sd", "mcse": "Monte Carlo SE"}


def replicates_in_words(study: Study) -> str:
    least, most = min(study.counts.values()), max(study.counts.values())
    return f"{least:,} replicates" if least == most else f"{least:,} to {most:,} replicates"


def main_table(summary: pd.DataFrame, study: Study) -> Grid:
    """The paper's layout, with the study's measures and column scalings."""
    note = f"Mean ({SPREADS[study.spread]}) over {replicates_in_words(study)}."
    return _means(summary, study, shown_metrics(study), study.spread, study.title, note)


def measure_tables(summary: pd.DataFrame, study: Study) -> list[Grid]:
    """Every measure with its Monte Carlo SE."""
    rest = [name for name in study.measures if not any(name in group for group in GROUPS.values())]
    return [
        _means(summary, study, metrics, "mcse", caption, "Mean (Monte Carlo SE).")
        for caption, metrics in (GROUPS | {"Further measures": tuple(rest)}).items()
        if summary["metric"].isin(metrics).any()
    ]


def _blocks(
    study: Study, methods: Sequence[Method], cells: Callable[[str, str], list[str]]
) -> list[tuple[str, list[list[str]]]]:
    return [
        (label, [[method.label, *cells(name, method.name)] for method in methods])
        for name, label in scenario_labels(study).items()
    ]


def _indexed(table: pd.DataFrame) -> dict[tuple[str, str, str], Any]:
    return {(row["scenario"], row["method"], row["metric"]): row for row in table.to_dict("records")}


def _share(row: Any, study: Study, count: str = "replicates") -> str:
    wanted = study.counts[row["scenario"]]
    return f", {row[count]:,} of {wanted:,}" if 0 < row[count] < wanted else ""


def _means(summary: pd.DataFrame, study: Study, metrics: Sequence[str], spread: str, caption: str, note: str) -> Grid:
    metrics = [metric for metric in metrics if (summary["metric"] == metric).any()]
    rows, any_failed = _indexed(summary), bool(summary["failed"].any())

    def cell(row: Any, scale: float) -> str:
        if row and row["metric"] == "poorly_mixed" and row["replicates"]:
            return f"{round(row['mean'] * row['replicates'])} of {row['replicates']}"
        return with_spread(scale * row["mean"], scale * row[spread]) + _share(row, study) if row else "–"

    def cells(*key: str) -> list[str]:
        means = [cell(rows.get((key[0], key[1], metric)), study.scale.get(metric, 1)) for metric in metrics]
        return means + [str(rows[key[0], key[1], "l2_y"]["failed"])] * any_failed

    headings = [(f"{study.scale[m]:g} × " if m in study.scale else "") + study.measures[m].label for m in metrics]
    note += " Failed fits are left out of the means." * any_failed
    if len(short_cells(summary[summary["metric"].isin(metrics)], study)):
        note += " A mean that rests on fewer replicates says how many."
    return Grid(caption, ["Method", *headings, *["Failed"] * any_failed], _blocks(study, study.methods, cells), note)


def paired_table(paired: pd.DataFrame, study: Study) -> Grid:
    metrics = [metric for metric in shown_metrics(study) if (paired["metric"] == metric).any()]
    texts = {
        key: f"{number(row['difference'], 2)} [{number(row['lower'], 2)}, {number(row['upper'], 2)}]"
        + ("" if row["verdict"] == UNCLEAR else f" {row['verdict']}")
        + _share(row, study, "pairs")
        for key, row in _indexed(paired).items()
    }
    return Grid(
        f"Each method minus {study.methods[0].label}",
        ["Method", *(study.measures[metric].label for metric in metrics)],
        _blocks(study, study.methods[1:], lambda name, method: [texts.get((name, method, m), "–") for m in metrics]),
        "Mean difference on the same data [95% t interval], unscaled, with no adjustment for multiplicity.",
    )


def precision_in_words(study: Study) -> str:
    assert study.precision is not None
    metric, least, most, relative, absolute = study.precision
    return (
        f"After a pilot of {least}, each scenario gets replicates until every method's mean "
        f"{study.measures[metric].label} has a Monte Carlo SE of at most "
        f"{f'{100 * relative:g}% of its size' if relative else absolute}, up to a cap of {most:,}."
    )


def precision_table(summary: pd.DataFrame, study: Study) -> Grid:
    ratios, rows = shortfalls(summary, study), []
    for name, label in scenario_labels(study).items():
        verdict = "stopped by the cap" if ratios[name] > 1 else "reached" if ratios[name] <= 1 else "not measured"
        rows.append([label or study.name, f"{study.counts[name]:,}", number(ratios[name], 3), verdict])
    header = ["Scenario", "Replicates", "Largest MCSE over the target", "Precision"]
    return Grid("Replicates to the target precision", header, [("", rows)], precision_in_words(study))
