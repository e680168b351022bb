"""What the scripts in workflow/scripts share. `snakemake` is the object that a script is given."""

from contextlib import AbstractContextManager
from typing import Any

from hstobit.study.preflight import has_its_files
from hstobit.study.score.precision import with_sizes
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import Receipt, Step, leaving_receipt


def finished_studies(snakemake: Any, config: Config) -> list[Study]:
    """Return the studies whose data are at hand, with the replicates that top-ups gave them.

    A top-up raises the numbers of replicates to reach a precision, and writes them to a file. The
    rule must list the latest such files, if there are any, as its input `sizes`.
    """
    studies = with_sizes(config.studies, snakemake.input.sizes)
    return [study for study in studies.values() if has_its_files(study)]


def receipt_of(snakemake: Any, config: Config, settings: Any) -> AbstractContextManager[Receipt]:
    """Return a context that records what the job's outputs were made from, if it ends well.

    That record is the *receipt*, by which a later run tells whether the outputs are stale.
    `settings` is the part of the config that they depend on. The rule must have an input named
    `trigger`, which is left out of the record because it only makes the job run.
    """
    inputs = [str(file) for file in snakemake.input if file != snakemake.input.trigger]
    outputs = [str(file) for file in snakemake.output]
    return leaving_receipt(Layout(config.results), Step(settings, inputs, outputs))
