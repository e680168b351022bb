"""Find the stored fits that a change has outdated, and that `hstobit verify --keep` could keep.

A *batch* is the fits of one method that one job makes and stores in one file. Its *reads* are the
code, packages and files that its fits depended on. It *applies* while those are unchanged, and is
otherwise *outdated*, so that a run would fit it again. To *keep* it is to record that refits still
agree with it, so that it applies once more. Its *fingerprint* is a digest of the seed, the method
and the source of its data. A `Plan` works out which batches a config needs.

A folder may hold several generations of the same fits, each made by other code. Only the latest is
worth comparing with today's code, so each fit that the study lacks is taken from one batch.
"""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from hstobit.errors import InputError
from hstobit.study.reads.states import Reads
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.definitions import digest
from hstobit.study.store.batches import Batch, read_header
from hstobit.study.store.comparing import latest_run
from hstobit.study.store.keepings import judge_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.plan import Plan, StoredBatch
from hstobit.study.store.provenance import read_provenance

FIRST_FORMAT_WITH_READS = 3

Fits = set[tuple[str, str, int]]  # each is a method, a scenario and a replicate


class Group(NamedTuple):
    """Outdated batches that have one fingerprint and the same reads, so that one speaks for all."""

    reads: Reads
    batches: dict[Path, Batch]  # by their files, and as a job would be told to fit them today

    @property
    def first(self) -> Batch:
        """One of the batches, for what they all share."""
        return next(iter(self.batches.values()))


class Outdated(NamedTuple):
    """What a folder holds that a run would fit again."""

    groups: list[Group]
    obstacles: list[str]  # a sentence for each reason that other fits of the run cannot be kept


def find_outdated(results: Path) -> Outdated:
    """Return the outdated batches that the config of the folder's latest run has a use for.

    Like any planning, this may run the user's code.
    """
    layout = Layout(results)
    _check_formats(layout)
    settings, latest_batches = latest_run(results)
    config = parse_config(settings)
    # The folder may have moved since the run.
    config = config._replace(settings=config.settings | {"results_dir": str(results)})
    plan = Plan(config)
    plan.add(config.studies.values())

    # A run that was stopped lists batches that it never made. The last to end lists the old ones.
    listed = list(dict.fromkeys([*latest_batches, *_list_batches_of_finished_run(layout)]))
    groups: dict[str, Group] = {}
    for key, batch, _ in _choose_batches(plan, listed):
        path = layout.batch(key)
        reads = judge_batch(path, read_header(path), plan.present, batch.depends_on).reads
        identity = digest([batch.fingerprint, batch.depends_on, reads])
        groups.setdefault(identity, Group(reads, {})).batches[path] = batch
    return Outdated(list(groups.values()), _describe_obstacles(plan, listed))


def _check_formats(layout: Layout) -> None:
    """Refuse a folder that has no batch that lists its reads."""
    versions = {read_header(path)["format_version"] for path in layout.fits().glob("*/*.jsonl")}
    if not versions:
        raise InputError(
            f"{layout.root} holds no stored fits. Give the run's results_dir with --results."
        )
    if max(versions) < FIRST_FORMAT_WITH_READS:
        raise InputError(
            f"The fits in {layout.root} cannot be kept. They are from hstobit 0.2 or earlier, "
            "which did not record what a fit had read. Run the workflow, which fits them again."
        )


def _list_batches_of_finished_run(layout: Layout) -> list[Path]:
    """Return those batches that provenance.json lists and that are still there."""
    if not layout.provenance.exists():
        return []
    keys = read_provenance(layout.root).get("batches", ())
    return [layout.batch(key) for key in keys if layout.batch(key).exists()]


def _choose_batches(plan: Plan, listed: list[Path]) -> list[StoredBatch]:
    """Return the outdated batches that supply a fit which no better batch does.

    The best are those that apply, then those that a run lists, and then the newest of the rest.
    One that no run lists must supply a fit among the replicates that the config starts with, and
    not just among those that are added to reach a precision.
    """
    ranks = {path: rank for rank, path in enumerate(listed)}

    def preference(stored: StoredBatch) -> tuple[int, int, float]:
        path = plan.layout.batch(stored.key)
        return ranks.get(path, len(ranks)), -stored.batch.generation, -path.stat().st_mtime

    supplied: Fits = set()
    for stored in plan.list_stored_batches():
        supplied |= _list_fits(stored)

    chosen = []
    for stored in sorted(plan.outdated_batches, key=preference):
        is_listed = plan.layout.batch(stored.key) in ranks
        for method, scenario, replicate in _list_fits(stored) - supplied:
            n_wanted = plan.wanted.get((scenario, method), 0)
            if replicate < n_wanted or (is_listed and n_wanted):
                chosen.append(stored)
                supplied |= _list_fits(stored)
                break
    return chosen


def _list_fits(stored: StoredBatch) -> Fits:
    """Return the fits of a stored batch that need not be tried again."""
    fits = set()
    for scenario, replicates in stored.settled.items():
        fits |= {(stored.batch.method.name, scenario, replicate) for replicate in replicates}
    return fits


def _describe_obstacles(plan: Plan, listed: list[Path]) -> list[str]:
    """Return why some `listed` batches cannot be kept, for methods that have fits to make."""
    usable = {plan.layout.batch(stored.key) for stored in plan.list_stored_batches()}
    usable |= {plan.layout.batch(stored.key) for stored in plan.outdated_batches}
    methods_due = {plan.batches[key].method.name for key in plan.due}

    methods_by_reason = defaultdict(set)
    for path in listed:
        header = read_header(path)
        method = header["method"]["name"]
        if path in usable or method not in methods_due:
            continue
        if header["format_version"] < FIRST_FORMAT_WITH_READS:
            reason = "hstobit 0.2 or earlier made them, and did not record what they had read"
        else:
            reason = "the seed, the options or the data are others now, or a data file has moved"
        methods_by_reason[reason].add(method)
    return [
        f"Some fits of {', '.join(sorted(methods))} cannot be kept: {reason}."
        for reason, methods in methods_by_reason.items()
    ]
