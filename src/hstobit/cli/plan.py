"""`hstobit plan`: say what a run of the study would fit and what that would cost, and run nothing.

A study fits each method to *replicates*, the numbered data sets of each *scenario*, which is one
way to make data. A fit is *due* if the store of earlier fits holds none that still applies. Fits
are made in *batches*, a job for each, and the `Plan` lists the batches by their keys. A method's
*family* is the config's entry that it comes from, which may give several variants.

A *top-up* adds replicates to a study until its results are as precise as the config asks. A study
of `kind: chains` makes one fit for each method, to plot its draws.
"""

import argparse
import shlex
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hstobit.bundle import bundled_path
from hstobit.cli.printing import format_columns
from hstobit.errors import list_names
from hstobit.study.launch import load_config
from hstobit.study.opening_notices import list_warnings_before_run, replacement_notice
from hstobit.study.preflight import has_its_files
from hstobit.study.spec.definitions import Method, Study, count_wanted_fits
from hstobit.study.spec.reading import read_file
from hstobit.study.store import costs
from hstobit.study.store.batches import Batch
from hstobit.study.store.journal import salvage
from hstobit.study.store.plan import Plan
from hstobit.study.store.progress import duration

HEADER = ["study", "method", "fits", "stored", "to run", "CPU time"]
SHARED_REPORTS = 3  # the outputs of the whole run take about as long as this many studies' do
MOST_CHANGES_LISTED = 5

ScenarioAndMethod = tuple[str, str]  # their names


class Workload(NamedTuple):
    """One method's fits in one study, which make a line of the table."""

    study: str
    method: str
    fits: int
    due: int  # those of the fits that are still to be made
    seconds: float  # the CPU time that the due ones are expected to take


def run(arguments: argparse.Namespace) -> None:
    """Print the fits of each study and method, the run's time and memory, and any notices."""
    files = _list_config_files(arguments.configfile)
    config = load_config([read_file(file)[0] for file in files], files)
    plan = Plan(config)
    studies = []
    for study in config.studies.values():
        enlarged, _, _ = plan.topped_up(study)  # by the top-ups that earlier runs have decided
        studies.append(enlarged)
    plan.add(studies)

    workloads = list(_count_fits(plan, studies))
    total = Workload(
        study="all",
        method="",
        fits=sum(workload.fits for workload in workloads),
        due=sum(workload.due for workload in workloads),
        seconds=sum(workload.seconds for workload in workloads),
    )
    rows = [_format_row(workload) for workload in [*workloads, total]]
    print(format_columns(HEADER, rows, texts=2), end="\n\n")

    jobs = _list_fitting_jobs(plan, workloads)
    if jobs:
        _print_costs(jobs, total.seconds, len(studies))
    else:
        print("Every fit is stored.")

    notices = [
        *_note_outdated_fits(plan),
        *_note_guesses(plan, studies),
        *list_warnings_before_run(config, files),
        replacement_notice(config, bool(arguments.configfile)),
    ]
    for notice in notices:
        if notice:
            print(notice)


def _list_config_files(overrides: list[str]) -> list[str | Path]:
    """Return this folder's config.yaml, or else ours, and then the files merged over it."""
    base = Path("config.yaml")
    if not base.exists():
        base = bundled_path("config.yaml")
    return [base, *overrides]


def _count_fits(plan: Plan, studies: list[Study]) -> Iterator[Workload]:
    """Yield the workload of each method in each study.

    A fit that two studies share is counted under the first.
    """
    due = _find_due_replicates(plan)
    counted: dict[ScenarioAndMethod, int] = defaultdict(int)
    for study in studies:
        for method in study.methods:
            if study.kind == "chains":
                yield _count_chain(plan, study, method)
            else:
                yield _count_replicates(plan, study, method, due, counted)


def _find_due_replicates(plan: Plan) -> dict[ScenarioAndMethod, list[int]]:
    """Return the numbers of the replicates to fit, less those that interrupted jobs finished."""
    due: dict[ScenarioAndMethod, list[int]] = defaultdict(list)
    for key in plan.due:
        batch = plan.batches[key]
        finished, _ = salvage(batch, plan.layout.fits(batch.method.family), plan.present)
        for scenario, replicates in batch.parts:
            for replicate in replicates:
                if (scenario.name, replicate) not in finished:
                    due[scenario.name, batch.method.name].append(replicate)
    return due


def _count_chain(plan: Plan, study: Study, method: Method) -> Workload:
    """Return the workload of a method's single fit in a study of `kind: chains`."""
    if plan.ledger.is_fresh(plan.chain_step(study, method)):
        return Workload(study.name, method.name, fits=1, due=0, seconds=0.0)
    seconds = plan.chain(study, method).expected_seconds
    return Workload(study.name, method.name, fits=1, due=1, seconds=seconds)


def _count_replicates(
    plan: Plan,
    study: Study,
    method: Method,
    due: dict[ScenarioAndMethod, list[int]],
    counted: dict[ScenarioAndMethod, int],
) -> Workload:
    """Return a method's workload over the scenarios of a study.

    `counted` holds how many replicates the earlier studies have counted. Those are left out, and
    this study's are entered in it.
    """
    n_fits = 0
    n_due = 0
    seconds = 0.0
    for scenario, n_replicates in study.counts.items():
        if method not in study.methods_of(scenario):
            continue
        key = (scenario, method.name)
        uncounted = range(counted[key], n_replicates)
        counted[key] = max(counted[key], n_replicates)
        missing = [replicate for replicate in due[key] if replicate in uncounted]
        n_fits += len(uncounted)
        n_due += len(missing)
        seconds += len(missing) * plan.seconds_each(scenario, method.name)
    return Workload(study.name, method.name, n_fits, n_due, seconds)


def _format_row(workload: Workload) -> list[str]:
    """Return the cells of one line of the table, in the order of HEADER."""
    return [
        workload.study,
        workload.method,
        f"{workload.fits:,}",
        f"{workload.fits - workload.due:,}",
        f"{workload.due:,}",
        duration(workload.seconds),
    ]


def _list_fitting_jobs(plan: Plan, workloads: list[Workload]) -> list[Batch]:
    """Return the batch of each job that a run would start: the due batches and the due chains."""
    jobs = [plan.batches[key] for key in plan.due]
    for workload in workloads:
        study = plan.config.studies[workload.study]
        if workload.due and study.kind == "chains":
            jobs.append(plan.chain(study, plan.config.methods[workload.method]))
    return jobs


def _print_costs(jobs: list[Batch], fitting_seconds: float, n_studies: int) -> None:
    """Print the CPU time of the whole run, and the memory of its largest job."""
    startup_seconds = costs.JOB_SECONDS * len(jobs)
    report_seconds = costs.REPORT_SECONDS * (n_studies + SHARED_REPORTS)
    seconds = fitting_seconds + startup_seconds + report_seconds
    requested_mb = max(costs.memory_mb(batch, attempt=1) for batch in jobs)
    needed_mb = requested_mb / costs.HEADROOM
    print(
        f"Expected CPU time: {duration(seconds)}, with start-up and the report, "
        f"in {len(jobs):,} fitting jobs."
    )
    print(f"Largest memory: about {needed_mb:,.0f} MB; a cluster is asked for {requested_mb:,} MB.")


def _note_outdated_fits(plan: Plan) -> Iterator[str]:
    """Yield a note for each method whose code or files have changed since its stored fits.

    A last note names the command that may spare their refitting.
    """
    for method, changed in plan.outdated.items():
        if changed:
            names = list_names(sorted(changed), MOST_CHANGES_LISTED)
            yield f"Stored fits of {method} no longer apply. Changed since: {names}."
    if any(plan.outdated.values()):
        results = shlex.quote(str(plan.config.results))
        yield (
            "If that cannot have changed their numbers, "
            f"`hstobit verify --keep --results {results}` refits a sample and keeps them."
        )


def _note_guesses(plan: Plan, studies: list[Study]) -> Iterator[str]:
    """Yield a note for each reason that the run may cost more or less than the table says."""
    for study in studies:
        yield from _note_top_ups(plan, study)
        if not has_its_files(study):
            yield f"The data of {study.name} are still to be downloaded, so their size is a guess."

    methods = [method for study in studies for method in study.methods]
    untimed = sorted({method.family for method in methods if costs.is_guessed(method)})
    if untimed:
        yield (
            f"A fit of {', '.join(untimed)} is taken to last {costs.UNKNOWN_SECONDS:g} s; "
            "set expected_seconds."
        )


def _note_top_ups(plan: Plan, study: Study) -> Iterator[str]:
    """Yield a note of the most that top-ups could add to the study, unless its size is final."""
    if not study.precision:
        return
    _, _, is_final = plan.topped_up(study)
    if is_final:
        return
    n_fits = 0
    seconds = 0.0
    for (scenario, method), n_replicates in count_wanted_fits([study]).items():
        n_more = study.precision.most - n_replicates
        n_fits += n_more
        seconds += n_more * plan.seconds_each(scenario, method)
    yield f"Top-ups of {study.name} may add up to {n_fits:,} fits, or {duration(seconds)}."
