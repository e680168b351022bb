# The checked config, the plan of batches, and the helpers that the rules share.

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hstobit.errors import InputError
from hstobit.report.outputs import figure_files, study_outputs
from hstobit.source import source_digest
from hstobit.study import costs
from hstobit.study.batches import Batch
from hstobit.study.config import parse_config
from hstobit.study.definitions import digest
from hstobit.study.notices import missing_data
from hstobit.study.plan import Plan, fingerprint
from hstobit.study.schema import refuse_duplicate_keys

try:
    for path in workflow.configfiles:
        refuse_duplicate_keys(path)
    CONFIG = parse_config(config)
    PLAN = Plan(CONFIG)
except InputError as error:
    raise WorkflowError(str(error)) from None

RESULTS = CONFIG.results
STUDIES = CONFIG.studies
SETTINGS = digest(CONFIG.settings)
REPLICATION = {
    "tables": [f"{RESULTS}/tables/replication.{suffix}" for suffix in ("csv", "md")],
    "figure": figure_files(RESULTS, "replication"),
}
ENVIRONMENT = "../../environment.yml"
# As a param, this redoes the tables and figures when their code changes.
PRESENTATION = source_digest(("report", "style.py", "study/summaries.py", "study/replication.py"))


def data_path(study):
    return Path(study.scenarios[0].values["path"])


TO_DOWNLOAD = [name for name, study in STUDIES.items() if not study.is_simulated and not data_path(study).exists()]
AT_HAND = [study for name, study in STUDIES.items() if name not in TO_DOWNLOAD]


def download_status(name):
    return RESULTS / "downloads" / f"{name}.txt"


def available_studies():
    """Those whose data are at hand. This waits for any download to be tried."""
    for name in TO_DOWNLOAD:
        checkpoints.download.get(study=name)
    return [study for study in STUDIES.values() if study.is_simulated or data_path(study).exists()]


def all_batches(wildcards):
    return PLAN.files_of(available_studies())


def study_files(studies):
    outputs = [study_outputs(RESULTS, study) for study in studies]
    return [file for roles in outputs for files in roles.values() for file in files]


def all_study_files(wildcards):
    return study_files(available_studies())


def compared_tables(wildcards):
    return [f"{RESULTS}/tables/{study.name}.csv" for study in available_studies() if study.published_table]


def study_inputs(study):
    if study.kind == "chains":
        return [f"{RESULTS}/chains/{study.name}/{method.name}.npz" for method in study.methods]
    return PLAN.files_of([study])


def chain_batch(wildcards):
    return Batch(CONFIG.seed, CONFIG.methods[wildcards.method], [(STUDIES[wildcards.study].scenarios[0], [0])])


def for_report(outputs, category):
    """Mark the PNG figures and the CSV tables for `snakemake --report`."""
    captions = {"png": "../report/figure.rst", "csv": "../report/table.rst"}
    files = [file for role in outputs.values() for file in role]
    marked = {
        file: report(file, caption=captions[file[-3:]], category=category) for file in files if file[-3:] in captions
    }
    return [marked.get(file, file) for file in files]


def announce():
    notices = RESULTS / "notices.txt"
    print(notices.read_text(encoding="utf-8") if notices.exists() else "", end="", file=sys.stderr)
    for name in TO_DOWNLOAD:
        status = download_status(name)
        if status.exists() and not data_path(STUDIES[name]).exists():
            print(missing_data(STUDIES[name], status.read_text(encoding="utf-8")), file=sys.stderr)
        status.unlink(missing_ok=True)  # so that the next run tries again


wildcard_constraints:
    study="[A-Za-z0-9_-]+",
    method="[A-Za-z0-9_-]+",


onstart:
    PLAN.write_orders()


onsuccess:
    announce()


onerror:
    announce()
