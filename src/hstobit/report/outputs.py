"""Say where a study's tables and figures go.

The workflow imports this module on every run, so it imports nothing that is slow to load. A file's
*stem* is its name without the folder and the suffix.

A study's `kind` is "errors" if it scores its methods, "timing" if it times them, and "chains" if it
only plots a sampler's draws. A *role* says what a file is for: "notices" holds warnings for the
user, "leaders" lists the methods that are best or not clearly worse, and the "paired" files give
each method's difference from the first.
"""

import csv
from collections.abc import Iterable
from pathlib import Path

from hstobit.study.spec.definitions import Method, Study
from hstobit.study.store.layout import Layout

FIGURE_SUFFIXES = ("pdf", "png", "txt")  # the last file holds the caption
CHAIN_FIGURE_KINDS = ("trace", "acf")


def compares_methods(study: Study) -> bool:
    """Return whether the study has paired differences between methods, and a ranking of them."""
    return study.kind == "errors" and len(study.methods) > 1


def chain_stem(study: Study, method: Method, kind: str) -> str:
    """Return the stem of a figure of a method's chains, whose `kind` is "trace" or "acf".

    It is study.kind.method, but the study named "chains" and a study's first method leave their
    names out.
    """
    stem = kind
    if study.name != "chains":
        stem = f"{study.name}.{stem}"
    if method != study.methods[0]:
        stem = f"{stem}.{method.name}"
    return stem


def overview_stem(study: Study) -> str:
    """Return the stem of the picture of which method wins where.

    The name of a user's figure has no dot, so none can have this stem.
    """
    return f"{study.name}.leaders.overview"


def figure_files(results: Path, stem: str) -> list[str]:
    """Return the paths of one figure: its image in each format, and then its caption."""
    return [f"{results}/figures/{stem}.{suffix}" for suffix in FIGURE_SUFFIXES]


def study_outputs(results: Path, study: Study) -> dict[str, list[str]]:
    """Return the paths of the study's files in the folder `results`, by their role.

    A figure has the paths of `figure_files`, and every other role has one path.
    """
    if study.kind == "chains":
        figures = []
        for method in study.methods:
            for kind in CHAIN_FIGURE_KINDS:
                figures += figure_files(results, chain_stem(study, method, kind))
        return {"figure": figures}

    table = f"{results}/tables/{study.name}"
    outputs = {
        "csv": [f"{table}.csv"],
        "md": [f"{table}.md"],
        "tex": [f"{table}.tex"],
        "figure": figure_files(results, study.name),
        "notices": [str(Layout(results).notices(study.name))],
    }
    for name in study.figures:
        outputs[f"figure.{name}"] = figure_files(results, f"{study.name}.{name}")
    if study.is_simulated and study.kind == "errors":
        outputs["coefficients"] = [f"{results}/coefficients/{study.name}.csv"]
    if compares_methods(study):
        outputs["leaders"] = [f"{table}.leaders.csv"]
        outputs["paired_csv"] = [f"{table}.paired.csv"]
        outputs["paired_figure"] = figure_files(results, f"{study.name}.paired")
        outputs["overview"] = figure_files(results, overview_stem(study))
    return outputs


def replication_outputs(results: Path, stem: str) -> dict[str, list[str]]:
    """Return the paths of the comparison with the published tables, by their role."""
    tables = [f"{results}/tables/{stem}.csv", f"{results}/tables/{stem}.md"]
    return {"tables": tables, "figure": figure_files(results, stem)}


def replication_stem(results: Path, studies: Iterable[Study]) -> str | None:
    """Return the stem of this run's comparison with the published tables, or None if it has none.

    An earlier comparison that covers tables which this run lacks is left alone, and this run
    writes its own beside it.
    """
    tables_now = {str(study.published_table) for study in studies if study.published_table}
    tables_earlier = _read_compared_tables(results / "tables" / "replication.csv")
    if not tables_now:
        return None
    if tables_earlier <= tables_now:
        return "replication"
    return "replication.partial"


def _read_compared_tables(path: Path) -> set[str]:
    """Return the numbers of the published tables that a comparison covers, if the file is one."""
    try:
        with path.open(encoding="utf-8", newline="") as file:
            return {row["table"] for row in csv.DictReader(file) if row["verdict"] != "not run"}
    except (FileNotFoundError, KeyError):
        return set()
