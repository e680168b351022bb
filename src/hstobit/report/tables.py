"""Laying summaries out as printed tables."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import pandas as pd

from hstobit.report.grid import Average, Grid, in_a_column, number
from hstobit.report.labels import scenario_labels
from hstobit.study.score.precision import shortfalls
from hstobit.study.score.summaries import (
    UNCLEAR,
    averaged,
    note_on_means,
    short_cells,
    shown_metrics,
)
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.measures import PAPER_METRICS

GROUPS = {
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
Key = tuple[str, str, str]  # a scenario, a method and a measure
SPREADS = {"sd": "sd", "mcse": "Monte Carlo SE"}


def replicates_in_words(study: Study) -> str:
    least, most = min(study.counts.values()), max(study.counts.values())
    return f"{least:,} replicates" if least == most else f"{least:,} to {most:,} replicates"


def main_table(summary: pd.DataFrame, study: Study, leaders: pd.DataFrame | None = None) -> Grid:
    """The paper's layout, with the study's measures and column scalings. A median always has its Monte Carlo SE."""
    metrics, spread = shown_metrics(study), "mcse" if study.average == "median" else study.spread
    note = f"{study.average.capitalize()} ({SPREADS[spread]}) over {replicates_in_words(study)}."
    note += note_on_means(study)
    alone = (
        leaders.drop_duplicates(["scenario", "metric"], keep=False)
        if leaders is not None
        else pd.DataFrame()
    )
    best = {(row["scenario"], row["method"], row["metric"]) for row in alone.to_dict("records")}
    note += " Bold: better than each other method by a 95% paired interval." * bool(best)
    table = averaged(summary, study)
    return _averages(
        table if spread == "mcse" else table.assign(error=table["sd"]),
        study,
        metrics,
        study.title,
        note,
        best,
    )


def measure_tables(summary: pd.DataFrame, study: Study) -> list[Grid]:
    """Every measure with its Monte Carlo SE."""
    rest = [name for name in study.measures if not any(name in group for group in GROUPS.values())]
    return [
        _averages(
            averaged(summary, study._replace(average="mean")),
            study,
            metrics,
            caption,
            "Mean (Monte Carlo SE).",
        )
        for caption, metrics in (GROUPS | {"Further measures": tuple(rest)}).items()
        if summary["metric"].isin(metrics).any()
    ]


def _blocks(
    study: Study, cells: Callable[[str, str], list[Any]]
) -> list[tuple[str, list[list[Any]]]]:
    blocks = [
        (label, [[method.label, *cells(name, method.name)] for method in study.methods_of(name)])
        for name, label in scenario_labels(study).items()
    ]
    return [block for block in blocks if block[1]]


def indexed(table: pd.DataFrame) -> dict[Key, Any]:
    return {
        (row["scenario"], row["method"], row["metric"]): row for row in table.to_dict("records")
    }


def _share(row: Any, study: Study, count: str = "replicates") -> str:
    wanted = study.counts[row["scenario"]]
    return f", {row[count]:,} of {wanted:,}" if 0 < row[count] < wanted else ""


def _averages(
    summary: pd.DataFrame,
    study: Study,
    metrics: Sequence[str],
    caption: str,
    note: str,
    best: Collection[Key] = (),
) -> Grid:
    """`summary` has each average as `centre`, and what goes in its brackets as `error`."""
    metrics = [metric for metric in metrics if (summary["metric"] == metric).any()]
    rows, any_failed, texts = indexed(summary), bool(summary["failed"].any()), dict[Key, Any]()
    for metric in metrics:
        own, scale = (
            {key: row for key, row in rows.items() if key[2] == metric},
            study.scale.get(metric, 1),
        )
        column = in_a_column(
            *([scale * row[part] for row in own.values()] for part in ("centre", "error"))
        )
        for (key, row), (value, spread) in zip(own.items(), column, strict=True):
            texts[key] = Average(value, spread + _share(row, study), key in best)
            if metric == "poorly_mixed" and row["replicates"]:
                texts[key] = Average(
                    str(round(row["mean"] * row["replicates"])), f"of {row['replicates']}"
                )

    def cells(scenario: str, method: str) -> list[Any]:
        averages = [texts.get((scenario, method, metric), Average("–")) for metric in metrics]
        return averages + [str(rows[scenario, method, "l2_y"]["failed"])] * any_failed

    headings = [
        (f"{study.scale[m]:g} × " if m in study.scale else "") + study.measures[m].label
        for m in metrics
    ]
    note += " Failed fits are left out of the means." * any_failed
    if len(short_cells(summary[summary["metric"].isin(metrics)], study)):
        note += " A mean that rests on fewer replicates says how many."
    return Grid(
        caption, ["Method", *headings, *["Failed"] * any_failed], _blocks(study, cells), note
    )


def paired_table(paired: pd.DataFrame, study: Study) -> Grid:
    metrics = [metric for metric in shown_metrics(study) if (paired["metric"] == metric).any()]
    texts = {
        key: f"{number(row['difference'], 2)} [{number(row['lower'], 2)}, {number(row['upper'], 2)}]"
        + ("" if row["verdict"] == UNCLEAR else f" {row['verdict']}")
        + _share(row, study, "pairs")
        for key, row in indexed(paired).items()
    }
    return Grid(
        f"Each method minus {study.methods[0].label}",
        ["Method", *(study.measures[metric].label for metric in metrics)],
        _blocks(
            study._replace(methods=study.methods[1:]),
            lambda name, method: [texts.get((name, method, m), "–") for m in metrics],
        ),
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
        verdict = (
            "stopped by the cap"
            if ratios[name] > 1
            else "reached"
            if ratios[name] <= 1
            else "not measured"
        )
        rows.append(
            [label or study.name, f"{study.counts[name]:,}", number(ratios[name], 3), verdict]
        )
    header = ["Scenario", "Replicates", "Largest MCSE over the target", "Precision"]
    return Grid(
        "Replicates to the target precision", header, [("", rows)], precision_in_words(study)
    )
