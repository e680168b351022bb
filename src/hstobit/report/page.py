"""Write report.html, a whole run on one page: the findings, then the results, then the design.

The page embeds the figures that other jobs wrote, and so never imports Matplotlib.

A *scenario* is one combination of a study's settings, such as n and p. `fits` has a row for each
fit: one method on one of a scenario's data sets. Fits are run and stored in *batches*, and the
*provenance* records the code and the machines that made them. A `Grid` is a table ready to print,
and a *stem* is a file's name without its suffix.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from hstobit.core.atomic import write_text
from hstobit.report import tables
from hstobit.report.design import design_sections
from hstobit.report.findings import FINDINGS_NOTE, Comparison, describe_findings, group_comparisons
from hstobit.report.grid import Grid, Row, format_number
from hstobit.report.html import render_template
from hstobit.report.labels import apply_labels, scenario_labels
from hstobit.report.latex import sections_as_latex
from hstobit.report.outputs import (
    CHAIN_FIGURE_KINDS,
    chain_stem,
    compares_methods,
    overview_stem,
    study_outputs,
)
from hstobit.report.replication import replication_grid
from hstobit.study.notices import (
    count_warnings,
    environment_notices,
    read_notices,
    replay_command,
)
from hstobit.study.spec.definitions import Study
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits, read_table

MOST_ROWS = 200  # of the tables of failures, warnings and poor mixing
SELF_EXPLAINING_FACTS = ("processor", "system", "R")  # their values are printed without a name


class Picture(NamedTuple):
    """A figure as the page embeds it."""

    png: bytes
    caption: str
    has_caption: bool  # whether the caption is drawn in the image


class Section(NamedTuple):
    """One study's part of the page. The template study.html reads these fields."""

    name: str
    title: str
    figures: list[Picture]
    table: Grid | None = None
    precision: Grid | None = None  # the table of replicates, for a study with a target precision
    details: Sequence[Grid] = ()  # tables that are folded away until the reader opens them


def write_page(
    results: Path, studies: Sequence[Study], absent: Sequence[str], replication: str | None
) -> None:
    """Write report.html and design.tex, from the tables and figures in the folder `results`.

    `absent` names the studies whose data could not be had. `replication` is the name, without its
    suffix, of the files that compare this run with the published tables, if there are any.
    """
    studies = [apply_labels(study) for study in studies]
    fits = read_fits(results)
    provenance = read_provenance(results)
    design = design_sections(studies, fits, provenance["seed"])
    groups = group_comparisons(
        [_read_comparison(results, study) for study in studies if compares_methods(study)]
    )
    ranked_studies = [comparison.study for group in groups for comparison in group]
    overviews = [
        (study.title, _read_picture(results, overview_stem(study), study))
        for study in ranked_studies
    ]

    replication_table = None
    replication_picture = None
    if replication:
        cells = read_table(results / "tables" / f"{replication}.csv")
        replication_table = replication_grid(cells, studies[0].labels)
        replication_picture = _read_picture(results, replication, studies[0])

    method_labels = _label_methods(studies)
    config_text = yaml.safe_dump(
        provenance["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    page = render_template(
        "study.html",
        fits=len(fits),
        failed=int((fits["status"] != "ok").sum()),
        minutes=fits["seconds"].sum() / 60,
        cautions=[*read_notices(results, studies), *environment_notices(provenance)],
        overviews=overviews,
        findings=[describe_findings(group) for group in groups],
        findings_note=FINDINGS_NOTE,
        design=design,
        sections=[_read_section(results, study) for study in studies],
        absent=absent,
        replication=replication_table,
        replication_picture=replication_picture,
        failures=_failures_table(fits, results, method_labels),
        warnings=_warnings_table(fits, method_labels),
        mixing=_mixing_table(fits, method_labels, _label_scenarios(studies)),
        origin=_provenance_table(provenance),
        config=config_text,
    )
    write_text(results / "design.tex", sections_as_latex(design))
    write_text(results / "report.html", page)


def _read_comparison(results: Path, study: Study) -> Comparison:
    """Read the averages and the leading methods of a study that compares methods."""
    outputs = study_outputs(results, study)
    summary = read_table(outputs["csv"][0])
    leaders = read_table(outputs["leaders"][0])
    return Comparison(study, summary, leaders)


def _read_picture(results: Path, stem: str, study: Study) -> Picture:
    """Read a figure's image and caption. `study.captions` says if the image shows the caption."""
    folder = results / "figures"
    caption = (folder / f"{stem}.txt").read_text(encoding="utf-8").strip()
    return Picture((folder / f"{stem}.png").read_bytes(), caption, study.captions)


def _read_section(results: Path, study: Study) -> Section:
    """Read a study's files into its section. A study of chains or of timing has no main table."""
    figures = _read_figures(results, study)
    if study.kind == "chains":
        return Section(study.name, study.title, figures)

    outputs = study_outputs(results, study)
    summary = read_table(outputs["csv"][0])
    details = tables.measure_tables(summary, study)
    leaders = None
    if compares_methods(study):
        leaders = read_table(outputs["leaders"][0])
        details.append(tables.paired_table(read_table(outputs["paired_csv"][0]), study))
    table = None if study.kind == "timing" else tables.main_table(summary, study, leaders)
    precision = tables.precision_table(summary, study) if study.precision else None
    return Section(study.name, study.title, figures, table, precision, details)


def _read_figures(results: Path, study: Study) -> list[Picture]:
    """Read a study's figures, in the order in which the page shows them."""
    if study.kind == "chains":
        stems = [
            chain_stem(study, method, kind)
            for kind in CHAIN_FIGURE_KINDS
            for method in study.methods
        ]
    else:
        stems = [study.name, *(f"{study.name}.{name}" for name in study.figures)]
    if compares_methods(study):
        stems.append(f"{study.name}.paired")
    return [_read_picture(results, stem, study) for stem in stems]


def _label_methods(studies: Sequence[Study]) -> dict[str, str]:
    """Return each method's label, by its name. Methods that share a label add their names."""
    labels = {method.name: method.label for study in studies for method in study.methods}
    uses = Counter(labels.values())
    return {
        name: label if uses[label] == 1 else f"{label} ({name})" for name, label in labels.items()
    }


def _label_scenarios(studies: Sequence[Study]) -> dict[str, str]:
    """Return, by a scenario's name, the first study that has it and its label in that study."""
    labels: dict[str, str] = {}
    for study in studies:
        for name, label in scenario_labels(study).items():
            labels.setdefault(name, f"{study.name}, {label}" if label else study.name)
    return labels


def _provenance_table(provenance: dict[str, Any]) -> Grid:
    """Return when, by which code and on which machines the results were made."""
    rows = [
        [key.replace("_", " "), str(provenance[key])]
        for key in ("written", "seed", "commit", "numerical_code")
    ]
    batches_by_environment = Counter(
        name for batch in provenance["batches"].values() for name in batch["environments"]
    )
    for name, n_batches in batches_by_environment.items():
        environment = _list_facts(provenance["environments"][name])
        rows.append([f"fitted on (batches: {n_batches})", environment])
    if provenance["packages"]:
        rows.append(["packages loaded", _list_facts(provenance["packages"])])
    versions = _list_facts(provenance["versions"])
    rows.append(["summarised on", f"{provenance['hardware']}, {versions}"])
    return Grid(caption="", header=["Item", "Value"], blocks=[("", rows)])


def _list_facts(facts: dict[str, str]) -> str:
    """List the facts of a machine and its software, as in "Linux x86_64, numpy 2.1.0"."""
    parts = []
    for name, value in facts.items():
        parts.append(value if name in SELF_EXPLAINING_FACTS else f"{name} {value}")
    return ", ".join(parts)


def _failures_table(fits: pd.DataFrame, results: Path, labels: dict[str, str]) -> Grid | None:
    """Count the failed fits by method, scenario and reason, with a command that replays one."""
    failed_fits = fits[fits["status"] != "ok"]
    groups = failed_fits.groupby(["method", "scenario", "status"], sort=False)
    rows = []
    for (method, scenario, reason), replicates in groups["replicate"]:
        command = replay_command(scenario, method, replicates.iloc[0], results)
        rows.append([labels[str(method)], str(len(replicates)), reason, command])
    return _table_of_problems(
        "Failed fits", ["Method", "Fits", "Reason", "To replay the first"], rows
    )


def _warnings_table(fits: pd.DataFrame, labels: dict[str, str]) -> Grid | None:
    """Count the fits of each method that gave each warning."""
    rows = [
        [labels[str(method)], str(count), message]
        for method, message, count in count_warnings(fits)
    ]
    note = "Messages that differ only in their numbers are counted together, under the first."
    return _table_of_problems("Warnings", ["Method", "Fits", "Message"], rows, note)


def _mixing_table(
    fits: pd.DataFrame, of_method: dict[str, str], of_scenario: dict[str, str]
) -> Grid | None:
    """Count the poorly mixed chains of each scenario and method that has any.

    `of_method` and `of_scenario` give their labels, by their names.
    """
    rows = []
    for (scenario, method), group in fits.groupby(["scenario", "method"], sort=False):
        n_poorly_mixed = int(group["poorly_mixed"].sum())
        if n_poorly_mixed == 0:
            continue
        rows.append(
            [
                f"{of_scenario[str(scenario)]}: {of_method[str(method)]}",
                f"{n_poorly_mixed} of {group['poorly_mixed'].count()}",
                format_number(group["ess_min"].median()),
                format_number(group["ess_median"].median()),
            ]
        )
    header = ["Scenario and method", "Chains", "Least ESS", "Median ESS"]
    note = (
        "A chain is poorly mixed if σ or any truly non-zero coefficient has a bulk ESS under 100. "
        "Such fits stay in the means. The ESS columns are medians over the replicates."
    )
    return _table_of_problems("Poorly mixed chains", header, rows, note)


def _table_of_problems(
    caption: str, header: list[str], rows: list[Row], note: str = ""
) -> Grid | None:
    """Return a table of the first rows, with a note if there are more, or None for no rows."""
    if not rows:
        return None
    if len(rows) > MOST_ROWS:
        note += f" Only {MOST_ROWS} of {len(rows)} rows are shown; replicates.csv has all."
    return Grid(caption, header, [("", rows[:MOST_ROWS])], note.strip())
