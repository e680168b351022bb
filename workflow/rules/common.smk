# The run, which reads and checks the config, plans the fits, and knows each rule's inputs.

from functools import partial

from hstobit.workflow import Run

RUN = Run(workflow, config, checkpoints)
RESULTS = RUN.config.results
ENVIRONMENT = "../../environment.yml"


def for_report(outputs, category):
    """Mark the PNG figures and the CSV tables for `snakemake --report`."""
    captions = {"png": "../report/figure.rst", "csv": "../report/table.rst"}
    files = [file for role in outputs.values() for file in role]
    return [
        report(f, caption=captions[f[-3:]], category=category) if f[-3:] in captions else f
        for f in files
    ]


wildcard_constraints:
    study="[A-Za-z0-9_-]+",
    method="[A-Za-z0-9_.-]+",
    batch="[A-Za-z0-9_-]+/[0-9a-f-]+",
    number="[0-9]+",


onstart:
    RUN.begin()


onsuccess:
    RUN.announce()


onerror:
    RUN.announce()
