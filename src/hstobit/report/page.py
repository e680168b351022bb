"""report.html: a whole run on one page."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hstobit.files.atomic import write_text
from hstobit.report.grid import Grid, number
from hstobit.report.html import render
from hstobit.report.outputs import chain_stem, has_pairs, study_outputs
from hstobit.report.tables import measure_tables, paired_table, paper_table, replication_grid
from hstobit.study.definitions import Study
from hstobit.study.notices import replay_command
from hstobit.study.summaries import read_table

MOST_ROWS = 200  # of the tables of failures and of poor mixing
CAPTIONS = {
    "errors": "Means over the replicates.",
    "timing": "CPU time on one thread, without compilation, ± 2 Monte Carlo SE. For samplers the lower row "
    "divides the mean time by the mean ESS of the median non-zero coefficient.",
    "trace": "Traces of coefficients chosen at random, with their bulk effective sample sizes.",
    "acf": "Autocorrelations of the same draws.",
    "paired": "Paired differences. An interval that excludes 0 is a tested claim about that scenario.",
}


def write_page(results: Path, studies: Sequence[Study], absent: Sequence[str], compared: bool) -> None:
    """`absent` names the studies whose data could not be had; `compared`, that there is a replication table."""
    parts = [read_table(results / name) for name in ("replicates.csv", "splits.csv")]
    fits = pd.concat([part for part in parts if len(part)] or parts)
    provenance = json.loads((results / "provenance.json").read_text(encoding="utf-8"))
    facts = {key: provenance[key] for key in ("written", "seed", "commit", "numerical_code", "hardware")}
    facts["versions"] = ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())
    page = render(
        "study.html",
        fits=len(fits),
        failed=int((fits["status"] != "ok").sum()),
        minutes=fits["seconds"].sum() / 60,
        sections=[_section(results, study) for study in studies],
        absent=absent,
        replication=replication_grid(read_table(results / "tables" / "replication.csv")) if compared else None,
        replication_png=_png(results, "replication") if compared else None,
        failures=_failures(fits, results),
        mixing=_mixing(fits),
        provenance=provenance,
        origin=Grid(
            "",
            ["Item", "Value"],
            [("", [[key.replace("_", " "), str(value)] for key, value in facts.items()])],
        ),
        config=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True, default_flow_style=None),
    )
    write_text(results / "report.html", page)


def _png(results: Path, stem: str) -> bytes:
    return (results / "figures" / f"{stem}.png").read_bytes()


def _section(results: Path, study: Study) -> dict[str, Any]:
    section: dict[str, Any] = {"name": study.name, "title": study.title, "table": None, "details": []}
    if study.kind == "chains":
        shown = [(method, kind) for kind in ("trace", "acf") for method in study.methods]
        figures = [(_png(results, chain_stem(study, method, kind)), CAPTIONS[kind]) for method, kind in shown]
        return section | {"figures": figures}
    outputs = study_outputs(results, study)
    summary = read_table(outputs["csv"][0])
    section["table"] = None if study.kind == "timing" else paper_table(summary, study)
    section["figures"] = [(_png(results, study.name), CAPTIONS[study.kind])]
    section["details"] = measure_tables(summary, study)
    if has_pairs(study):
        section["figures"].append((_png(results, f"{study.name}.paired"), CAPTIONS["paired"]))
        section["details"].append(paired_table(read_table(outputs["paired_csv"][0]), study))
    return section


def _truncated(caption: str, header: list[str], rows: list[list[str]], note: str) -> Grid | None:
    note += f" Only {MOST_ROWS} of {len(rows)} rows are shown; replicates.csv has all." * (len(rows) > MOST_ROWS)
    return Grid(caption, header, [("", rows[:MOST_ROWS])], note.strip()) if rows else None


def _failures(fits: pd.DataFrame, results: Path) -> Grid | None:
    groups = fits[fits["status"] != "ok"].groupby(["method", "scenario", "status"], sort=False)["replicate"]
    rows = [
        [method, str(len(replicates)), status, replay_command(scenario, method, replicates.iloc[0], results)]
        for (method, scenario, status), replicates in groups
    ]
    return _truncated("Failed fits", ["Method", "Fits", "Reason", "To replay the first"], rows, "")


def _mixing(fits: pd.DataFrame) -> Grid | None:
    rows = [
        [f"{scenario}: {method}", f"{int(group['poorly_mixed'].sum())} of {group['poorly_mixed'].count()}"]
        + [number(group[metric].median()) for metric in ("ess_min", "ess_median")]
        for (scenario, method), group in fits.groupby(["scenario", "method"], sort=False)
        if group["poorly_mixed"].sum() > 0
    ]
    note = (
        "A chain is poorly mixed if σ or any truly non-zero coefficient has a bulk ESS under 100. "
        "Such fits stay in the means. The ESS columns are medians over the replicates."
    )
    return _truncated("Poorly mixed chains", ["Scenario and method", "Chains", "Least ESS", "Median ESS"], rows, note)
