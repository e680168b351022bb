"""Where a study's tables and figures go. The workflow imports this on every run, so it stays light."""

import csv
from collections.abc import Iterable
from pathlib import Path

from hstobit.study.spec.definitions import Method, Study
from hstobit.study.store.layout import Layout

FORMATS = ("pdf", "png")


def has_pairs(study: Study) -> bool:
    return study.kind == "errors" and len(study.methods) > 1


def chain_stem(study: Study, method: Method, kind: str) -> str:
    """`trace` for the first method of the study `chains`; other studies and methods add their names."""
    prefix = "" if study.name == "chains" else f"{study.name}."
    return prefix + kind + ("" if method == study.methods[0] else f".{method.name}")


def figure_files(results: Path, stem: str) -> list[str]:
    return [f"{results}/figures/{stem}.{suffix}" for suffix in FORMATS]


def study_outputs(results: Path, study: Study) -> dict[str, list[str]]:
    """The study's files, by role."""
    if study.kind == "chains":
        stems = [
            chain_stem(study, method, kind) for method in study.methods for kind in ("trace", "acf")
        ]
        return {"figure": [file for stem in stems for file in figure_files(results, stem)]}
    outputs = {
        suffix: [f"{results}/tables/{study.name}.{suffix}"] for suffix in ("csv", "md", "tex")
    }
    outputs["figure"] = figure_files(results, study.name)
    outputs["notices"] = [str(Layout(results).notices(study.name))]
    outputs |= {
        f"figure.{name}": figure_files(results, f"{study.name}.{name}") for name in study.figures
    }
    if study.is_simulated and study.kind == "errors":
        outputs["coefficients"] = [f"{results}/coefficients/{study.name}.csv"]
    if has_pairs(study):
        outputs["leaders"] = [f"{results}/tables/{study.name}.leaders.csv"]
        outputs["paired_csv"] = [f"{results}/tables/{study.name}.paired.csv"]
        outputs["paired_figure"] = figure_files(results, f"{study.name}.paired")
    return outputs


def replication_outputs(results: Path, stem: str) -> dict[str, list[str]]:
    tables = [f"{results}/tables/{stem}.{suffix}" for suffix in ("csv", "md")]
    return {"tables": tables, "figure": figure_files(results, stem)}


def replication_stem(results: Path, studies: Iterable[Study]) -> str | None:
    """A comparison that covers tables which this run lacks is left alone, and the run writes its own beside it."""
    ours, path = (
        {str(study.published_table) for study in studies if study.published_table},
        results / "tables",
    )
    try:
        with (path / "replication.csv").open(encoding="utf-8", newline="") as file:
            earlier = {row["table"] for row in csv.DictReader(file) if row["verdict"] != "not run"}
    except (FileNotFoundError, KeyError):
        earlier = set()
    return None if not ours else "replication" if earlier <= ours else "replication.partial"
