"""Remove the tables and figures that earlier runs wrote, and that today's config would not write.

Each job that writes such files leaves a *receipt*, which lists them with their digests. A file is
removed only if a receipt lists it and it is still as it was written. Stored fits are never removed,
so a study that returns to the config gets its outputs back with no refit.

The *replication* is the comparison of our results with the published tables. A *partial* one is
written beside an earlier one that covers tables which this run lacks.
"""

from pathlib import Path

from hstobit.report.outputs import study_outputs
from hstobit.study.spec.config import Config
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import remove_outputs

# The figures of the study named `chains` do not begin with its name.
UNPREFIXED_FIGURES = {"trace": "chains", "acf": "chains"}


def remove_obsolete_outputs(config: Config, replication_stem: str | None) -> None:
    """Remove the outputs that no study of the config has.

    A study that the config defines, but does not list under `run`, keeps its outputs.
    `replication_stem` is the file name, without a suffix, of this run's replication, if it has one.
    """
    layout = Layout(config.results)
    defined = {name: entry for name, entry in config.settings["studies"].items() if entry}
    repeats_the_paper = any(entry.get("published_table") for entry in defined.values())
    # A study's receipt is named by its first output, which is a table or else a figure.
    for receipt in [*layout.receipts.glob("tables/*"), *layout.receipts.glob("figures/*")]:
        name = _study_of(receipt)
        if name in config.studies:
            _remove_former_outputs(config, name, receipt)
        elif name == "replication":
            is_superseded = ".partial." in receipt.name and replication_stem == "replication"
            if is_superseded or not repeats_the_paper:
                _remove_all(layout, receipt)
        elif name not in defined:
            _remove_all(layout, receipt)


def _study_of(receipt: Path) -> str:
    """Return the name of the study whose job wrote a receipt, or "replication"."""
    prefix = receipt.name.partition(".")[0]
    return UNPREFIXED_FIGURES.get(prefix, prefix)


def _remove_former_outputs(config: Config, name: str, receipt: Path) -> None:
    """Remove what a study no longer makes. That is all of it, if its `kind` has changed."""
    by_role = study_outputs(config.results, config.studies[name])
    outputs = [file for files in by_role.values() for file in files]
    remove_outputs(Layout(config.results), receipt, keep=outputs)


def _remove_all(layout: Layout, receipt: Path) -> None:
    remove_outputs(layout, receipt)
    receipt.unlink()
