"""Laying summaries out as printed tables."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hstobit.report.grid import Grid, number, with_spread
from hstobit.study.definitions import METRICS, PAPER_METRICS, Study
from hstobit.study.replication import BORDERLINE, DIFFERS

SYMBOLS = {"s": "s*", "rho": "ρ"}
SELECTION_METRICS = ("tpr", "fdr", "coverage_nonzero", "coverage_zero", "length_nonzero", "length_zero")
COMPUTING_METRICS = ("sigma_error", "seconds", "ess_median", "ess_min", "poorly_mixed")


def varying_keys(points: Sequence[dict[str, Any]]) -> list[str]:
    keys = dict.fromkeys(["n", "p", "s", "rho", "noise", *(key for point in points for key in point)])
    return [key for key in keys if len({str(point.get(key)) for point in points}) > 1]


def describe(values: dict[str, Any], keys: Sequence[str]) -> str:
    return ", ".join(f"{SYMBOLS.get(key, key.replace('_', ' '))} = {values[key]}" for key in keys if key in values)


def scenario_labels(study: Study) -> dict[str, str]:
    """Each scenario by the settings that set it apart."""
    if not study.is_simulated:
        return {study.scenarios[0].name: ""}
    keys = varying_keys([scenario.values for scenario in study.scenarios]) or ["n", "p", "s"]
    return {scenario.name: describe(scenario.values, keys) for scenario in study.scenarios}


def paper_table(summary: pd.DataFrame, study: Study) -> Grid:
    """The paper's layout: mean (sd), with the study's column scalings."""
    metrics = ("seconds",) if study.kind == "timing" else PAPER_METRICS
    return _by_scenario(summary, study, metrics, "sd", study.title, f"Mean (sd) over {study.replicates} replicates.")


def measure_tables(summary: pd.DataFrame, study: Study) -> list[Grid]:
    """Every measure with its Monte Carlo SE."""
    groups = {
        "Errors": PAPER_METRICS,
        "Selection and 95% intervals": SELECTION_METRICS,
        "Noise, time and mixing": COMPUTING_METRICS,
    }
    tables = [
        _by_scenario(summary, study, metrics, "mcse", caption, "Mean (Monte Carlo SE).")
        for caption, metrics in groups.items()
    ]
    return [table for table in tables if summary["metric"].isin(groups[table.caption]).any()]


def _by_scenario(
    summary: pd.DataFrame, study: Study, metrics: Sequence[str], spread: str, caption: str, note: str
) -> Grid:
    metrics = [metric for metric in metrics if (summary["metric"] == metric).any()]
    cells = {(row["scenario"], row["method"], row["metric"]): row for row in summary.to_dict("records")}
    any_failed = bool(summary["failed"].any())

    def cell(scenario: str, method: str, metric: str) -> str:
        row, scale = cells.get((scenario, method, metric)), study.scale.get(metric, 1)
        if row and metric == "poorly_mixed":
            return f"{round(row['mean'] * row['replicates'])} of {row['replicates']}"
        return with_spread(scale * row["mean"], scale * row[spread]) if row else "–"

    def failures(scenario: str, method: str) -> list[str]:
        return [str(cells[scenario, method, "l2_y"]["failed"])] * any_failed

    blocks = [
        (
            label,
            [
                [
                    method.label,
                    *(cell(name, method.name, metric) for metric in metrics),
                    *failures(name, method.name),
                ]
                for method in study.methods
            ],
        )
        for name, label in scenario_labels(study).items()
    ]
    headings = [
        (f"{study.scale[metric]:g} × " if metric in study.scale else "") + METRICS[metric] for metric in metrics
    ]
    note += " Failed fits are left out of the means." * any_failed
    return Grid(caption, ["Method", *headings, *["Failed"] * any_failed], blocks, note)


def paired_table(paired: pd.DataFrame, study: Study) -> Grid:
    metrics = [metric for metric in PAPER_METRICS if (paired["metric"] == metric).any()]
    cells = {
        (
            row["scenario"],
            row["method"],
            row["metric"],
        ): f"{number(row['difference'], 2)} [{number(row['lower'], 2)}, {number(row['upper'], 2)}]"
        + ("" if row["verdict"].startswith("no") else f" {row['verdict']}")
        for row in paired.to_dict("records")
    }
    blocks = [
        (
            label,
            [
                [method.label, *(cells.get((name, method.name, metric), "–") for metric in metrics)]
                for method in study.methods[1:]
            ],
        )
        for name, label in scenario_labels(study).items()
    ]
    note = "Mean difference on the same data [95% t interval], unscaled, with no adjustment for multiplicity."
    return Grid(
        f"Each method minus {study.methods[0].label}",
        ["Method", *(METRICS[metric] for metric in metrics)],
        blocks,
        note,
    )


def replication_grid(table: pd.DataFrame) -> Grid:
    def z(value: float) -> str:
        return f"{value:+.1f}" if math.isfinite(value) else "–"

    blocks: dict[str, list[list[str]]] = {}
    for row in table.to_dict("records"):
        values = {key: f"{row[key]:g}" for key in ("n", "p", "s", "rho") if pd.notna(row[key])}
        blocks.setdefault(f"Table {row['table']}: {describe(values, list(values))}", []).append(
            [
                f"{row['method'].capitalize()}, {METRICS[row['metric']]}",
                f"{row['published']:g}",
                with_spread(row["ours"], row["mcse"]),
                z(row["z"]),
                row["verdict"],
                number(row["independent"]),
                z(row["z_independent"]),
            ]
        )
    counts = ", ".join(f"{verdict} {count}" for verdict, count in table["verdict"].value_counts().items())
    note = (
        "z is the gap over the root of three variances: both Monte Carlo errors and the printed rounding. "
        f"A cell agrees if |z| ≤ {BORDERLINE:g}, and differs if |z| > {DIFFERS:g}. "
        "The independent values come from separate NumPy samplers at power 1."
    )
    header = ["Cell", "Published", "Ours (MCSE)", "z", "Verdict", "Independent", "z"]
    return Grid(f"The {len(table)} published cells: {counts}", header, list(blocks.items()), note)
