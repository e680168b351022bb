"""report.html: a whole run on one page. The findings come first, then the results, then the design."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hstobit.core.atomic import write_text
from hstobit.report import findings, tables
from hstobit.report.design import design_sections
from hstobit.report.figures.overview import overview
from hstobit.report.grid import Grid, number
from hstobit.report.html import render
from hstobit.report.latex import sections_as_latex
from hstobit.report.outputs import chain_stem, has_pairs, study_outputs
from hstobit.report.replication import replication_grid
from hstobit.study.notices import (
    counted_warnings,
    environment_notices,
    read_notices,
    replay_command,
)
from hstobit.study.spec.definitions import Study
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits, read_table
from hstobit.style import as_png

MOST_ROWS = 200  # of the tables of failures, warnings and poor mixing
CAPTIONS = {
    "errors": "Averages over the replicates.",
    "curve": "Averages over the replicates.",
    "box": "The replicates' own values.",
    "zip": "A zip plot. The intervals are ranked by how badly they miss. Only the 5% above the line should.",
    "nested_loop": "A nested-loop plot. The steps beneath it give each scenario's settings.",
    "timing": "CPU time on one thread, without compilation, ± 2 Monte Carlo SE. For samplers the lower row "
    "divides the mean time by the mean ESS of the median non-zero coefficient.",
    "trace": "Traces of coefficients chosen at random, with their bulk effective sample sizes.",
    "acf": "Autocorrelations of the same draws.",
    "paired": "Paired differences. An interval that excludes 0 is a tested claim about that scenario.",
}


def write_page(
    results: Path, studies: Sequence[Study], absent: Sequence[str], replication: str | None
) -> None:
    """`absent` names the studies whose data could not be had, and `replication` is the stem of any comparison."""
    fits, provenance = read_fits(results), read_provenance(results)
    design = design_sections(studies, fits, provenance["seed"])
    compared = [(study, study_outputs(results, study)) for study in studies if has_pairs(study)]
    groups = findings.grouped(
        [
            findings.Compared(s, *(read_table(own[role][0]) for role in ("csv", "leaders")))
            for s, own in compared
        ]
    )
    page = render(
        "study.html",
        fits=len(fits),
        failed=int((fits["status"] != "ok").sum()),
        minutes=fits["seconds"].sum() / 60,
        cautions=[*read_notices(results, studies), *environment_notices(provenance)],
        overview=groups and as_png(overview(groups), 130),
        findings=list(map(findings.findings, groups)),
        findings_note=findings.NOTE,
        design=design,
        sections=[_section(results, study) for study in studies],
        absent=absent,
        replication=replication
        and replication_grid(read_table(results / "tables" / f"{replication}.csv")),
        replication_png=replication and _png(results, replication),
        failures=_failures(fits, results),
        warnings=_warnings(fits),
        mixing=_mixing(fits),
        origin=_origin(provenance),
        config=yaml.safe_dump(
            provenance["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
    write_text(results / "design.tex", sections_as_latex(design))
    write_text(results / "report.html", page)


def _png(results: Path, stem: str) -> bytes:
    return (results / "figures" / f"{stem}.png").read_bytes()


def _section(results: Path, study: Study) -> dict[str, Any]:
    section = dict[str, Any](
        name=study.name, title=study.title, table=None, precision=None, details=[]
    )
    if study.kind == "chains":
        shown = [(method, kind) for kind in ("trace", "acf") for method in study.methods]
        figures = [
            (_png(results, chain_stem(study, method, kind)), CAPTIONS[kind])
            for method, kind in shown
        ]
        return section | {"figures": figures}
    outputs = study_outputs(results, study)
    summary = read_table(outputs["csv"][0])
    if study.kind != "timing":
        leaders = read_table(outputs["leaders"][0]) if has_pairs(study) else None
        section["table"] = tables.main_table(summary, study, leaders)
    section["precision"] = study.precision and tables.precision_table(summary, study)
    section["figures"] = [(_png(results, study.name), CAPTIONS[study.kind])]
    section["figures"] += [
        (_png(results, f"{study.name}.{name}"), CAPTIONS[own.kind])
        for name, own in study.figures.items()
    ]
    section["details"] = tables.measure_tables(summary, study)
    if has_pairs(study):
        section["figures"].append((_png(results, f"{study.name}.paired"), CAPTIONS["paired"]))
        section["details"].append(tables.paired_table(read_table(outputs["paired_csv"][0]), study))
    return section


def _origin(provenance: dict[str, Any]) -> Grid:
    def listed(facts: dict[str, str]) -> str:
        return ", ".join(
            value if name in ("processor", "system", "R") else f"{name} {value}"
            for name, value in facts.items()
        )

    rows = [
        [key.replace("_", " "), str(provenance[key])]
        for key in ("written", "seed", "commit", "numerical_code")
    ]
    batches = Counter(
        name for batch in provenance["batches"].values() for name in batch["environments"]
    )
    rows += [
        [f"fitted on (batches: {count})", listed(provenance["environments"][name])]
        for name, count in batches.items()
    ]
    rows += [["packages loaded", listed(provenance["packages"])]] if provenance["packages"] else []
    rows.append(["summarised on", f"{provenance['hardware']}, {listed(provenance['versions'])}"])
    return Grid("", ["Item", "Value"], [("", rows)])


def _truncated(caption: str, header: list[str], rows: list[list[str]], note: str) -> Grid | None:
    note += f" Only {MOST_ROWS} of {len(rows)} rows are shown; replicates.csv has all." * (
        len(rows) > MOST_ROWS
    )
    return Grid(caption, header, [("", rows[:MOST_ROWS])], note.strip()) if rows else None


def _failures(fits: pd.DataFrame, results: Path) -> Grid | None:
    groups = fits[fits["status"] != "ok"].groupby(["method", "scenario", "status"], sort=False)[
        "replicate"
    ]
    rows = [
        [
            method,
            str(len(replicates)),
            status,
            replay_command(scenario, method, replicates.iloc[0], results),
        ]
        for (method, scenario, status), replicates in groups
    ]
    return _truncated("Failed fits", ["Method", "Fits", "Reason", "To replay the first"], rows, "")


def _warnings(fits: pd.DataFrame) -> Grid | None:
    rows = [[method, str(count), message] for method, message, count in counted_warnings(fits)]
    note = "Messages that differ only in their numbers are counted together, under the first."
    return _truncated("Warnings", ["Method", "Fits", "Message"], rows, note)


def _mixing(fits: pd.DataFrame) -> Grid | None:
    rows = [
        [
            f"{scenario}: {method}",
            f"{int(group['poorly_mixed'].sum())} of {group['poorly_mixed'].count()}",
        ]
        + [number(group[metric].median()) for metric in ("ess_min", "ess_median")]
        for (scenario, method), group in fits.groupby(["scenario", "method"], sort=False)
        if group["poorly_mixed"].sum() > 0
    ]
    note = (
        "A chain is poorly mixed if σ or any truly non-zero coefficient has a bulk ESS under 100. "
        "Such fits stay in the means. The ESS columns are medians over the replicates."
    )
    return _truncated(
        "Poorly mixed chains",
        ["Scenario and method", "Chains", "Least ESS", "Median ESS"],
        rows,
        note,
    )
