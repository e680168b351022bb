# The plan of batches, and the helpers that the rules share.

import functools
import uuid

from hstobit.report.outputs import replication_outputs, replication_stem, study_outputs
from hstobit.source import source_digest
from hstobit.study.spec.definitions import digest
from hstobit.study.spec.preflight import is_at_hand
from hstobit.study.start import missing_data
from hstobit.study.store import costs
from hstobit.study.store.batches import read_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.plan import Plan

RESULTS = CONFIG.results
LAYOUT = Layout(RESULTS)
STUDIES = CONFIG.studies
SETTINGS = digest(CONFIG.settings)
ENVIRONMENT = "../../environment.yml"
# As a param, this redoes the tables and figures when their code changes.
PRESENTATION = source_digest(("report", "style.py", "study/score", "study/notices.py"))
AT_HAND = [study for study in STUDIES.values() if is_at_hand(study)]
TO_DOWNLOAD = [name for name, study in STUDIES.items() if study not in AT_HAND]
THIS_RUN = uuid.uuid4().hex[:8]


def is_forced(rule):
    asked = workflow.dag_settings
    return bool(asked) and (asked.forceall or rule in map(str, asked.forcerun))


@functools.cache
def plan():
    """Made only where Snakemake was started. A cluster's job reads its order instead."""
    made = Plan(CONFIG, refit=is_forced("fit"))
    made.add(AT_HAND)
    return made


@functools.cache
def chain_batch(study, method):
    return plan().chain(STUDIES[study], CONFIG.methods[method])


def ordered(files):
    """`files`, once every job that they may need has its order."""
    if not workflow.dryrun:
        plan().place_orders()
    return files


@functools.cache
def has_chain(study, method):
    return plan().has_chain(study, chain_batch(study, method))


def order_of(wildcards):
    """The file that tells a job its batch. A chain's is named by its output."""
    return LAYOUT.order(wildcards.get("batch") or f"chains.{wildcards.study}/{wildcards.method}")


def batch_of(wildcards):
    if not workflow.is_main_process:
        return read_batch(order_of(wildcards))
    return plan().batches[wildcards.batch] if wildcards.get("batch") else chain_batch(wildcards.study, wildcards.method)


def unless_stored(wildcards):
    """What is stored asks for a file that no rule makes. Snakemake then takes it as given, and never remakes it."""
    if not workflow.is_main_process:
        return []
    if wildcards.get("batch"):
        is_due = wildcards.batch in plan().due
    else:
        is_due = is_forced("draw_chain") or not has_chain(wildcards.study, wildcards.method)
    return ordered([]) if is_due else [RESULTS / "never-made"]


def download_status(name):
    return RESULTS / "downloads" / f"{name}.{THIS_RUN}.txt"


def available(study):
    """Whether its data are at hand. This waits for any download to be tried."""
    if study.name in TO_DOWNLOAD and not download_status(study.name).exists():
        checkpoints.download.get(study=study.name)
    return is_at_hand(study)


def sized(study):
    """The study with its final numbers of replicates, and the file that holds them. This waits for its top-ups."""
    study, steps, is_final = plan().topped_up(study)
    if not is_final:
        checkpoints.top_up.get(study=study.name, step=plan().sizes(study, steps).stem)
    return study, [plan().sizes(study, steps - 1)] if steps else []


def before_step(wildcards):
    return plan().topped_up(STUDIES[wildcards.study], int(wildcards.step.rpartition("-")[2]))[0]


def inputs_of(studies):
    final = [sized(study) for study in studies if available(study)]
    scores = plan().scores_of(study for study, _ in final)
    return ordered({"scores": scores, "sizes": [file for _, files in final for file in files]})


def all_inputs(wildcards):
    return inputs_of(STUDIES.values())


def study_inputs(study, wildcards):
    if study.kind == "chains":
        return {"chains": [LAYOUT.chain(study.name, method.name) for method in study.methods]}
    return inputs_of([study])


def first_fits(wildcards):
    return ordered([*map(LAYOUT.batch, plan().keys_of(AT_HAND)), *plan().scores_of(AT_HAND)])


def study_files(studies):
    outputs = [study_outputs(RESULTS, study) for study in studies]
    return [file for roles in outputs for files in roles.values() for file in files]


def available_studies():
    return [study for study in STUDIES.values() if available(study)]


@functools.cache
def comparison(*names):
    return replication_stem(RESULTS, [STUDIES[name] for name in names])


def page_inputs(wildcards):
    studies = available_studies()
    stem = comparison(*(study.name for study in studies))
    compared = replication_outputs(RESULTS, stem) if stem else {"tables": [], "figure": []}
    sizes = [file for study in studies for file in sized(study)[1]]
    return {"studies": study_files(studies), "replication": compared["tables"] + compared["figure"], "sizes": sizes}


def compared_tables(wildcards):
    return [f"{RESULTS}/tables/{study.name}.csv" for study in available_studies() if study.published_table]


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
        if download_status(name).exists() and not is_at_hand(STUDIES[name]):
            print(missing_data(STUDIES[name], download_status(name).read_text(encoding="utf-8")), file=sys.stderr)


wildcard_constraints:
    study="[A-Za-z0-9_-]+",
    method="[A-Za-z0-9_.-]+",
    batch="[A-Za-z0-9_-]+/[0-9a-f-]+",


onsuccess:
    announce()


onerror:
    announce()
