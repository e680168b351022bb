"""`hstobit verify --keep`: let outdated fits count as today's, if a sample of refits agrees.

A simulation study stores its fits in *batches*: files of one method's fits, each with a record for
every scenario (a way to make data) and replicate in it. A batch's *reads* are the code, packages
and files that it depended on, each with its *state* at the time. Once any of those changes, the
batch is *outdated*, and the next run would fit it again.

This spares that work after a harmless edit. Batches of one method and source of data that had the
same reads form a *group*, and a sample of each group is refitted. If all agree with the store, a
*keeping* is written beside each batch: a note that it also holds under today's states.
"""

import multiprocessing
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from hstobit.cli.refitting import (
    Findings,
    FitKey,
    Sample,
    choose_fits,
    draw_fits,
    find_repeatable,
    read_chosen,
    refit,
)
from hstobit.study.environment import versions
from hstobit.study.fit.running import Runner
from hstobit.study.reads.states import Present, Reads, States, restate
from hstobit.study.store.batches import Record, read_header
from hstobit.study.store.comparing import DIFFERENT, SAME, compare, list_differing_values
from hstobit.study.store.keepings import Keeping, add_keeping
from hstobit.study.store.layout import Layout
from hstobit.study.store.outdated import Group, Outdated, find_outdated
from hstobit.study.store.provenance import note_keepings, timestamp


@dataclass
class Trial:
    """What the refits of one group showed."""

    group: Group
    verdicts: Counter[str] = field(default_factory=Counter)  # on the fits that had succeeded
    fresh_reads: list[Reads] = field(default_factory=list)  # one for each batch that was sampled


def keep_outdated_fits(results: Path, size: int) -> int:
    """Refit a sample of the outdated fits, and keep them all. If any differs, return 1 instead.

    The sample has up to `size` fits of each method, and more if some group would have none.
    """
    groups, obstacles = _find_outdated_in_child(results)
    for obstacle in obstacles:
        print(obstacle)
    if not groups:
        if obstacles:
            print("Nothing was kept.")
        else:
            print("Nothing needed keeping: no stored fit that the latest run needs is outdated.")
        return 0

    sample = _choose_sample(groups, size)
    findings = Findings(results)
    trials = [_try_group(group, sample, findings) for group in groups]
    if findings.verdicts_by_method:
        findings.show()
    if findings.differences:
        print("Nothing was kept.")
        return 1
    _keep_groups(trials, Layout(results))
    return 0


def _find_outdated_in_child(results: Path) -> Outdated:
    """Look for the outdated batches in another process, since that may load the user's code.

    The refits' workers are forked from this process. Code that it had loaded already would be
    missing from their reads.
    """
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    with ProcessPoolExecutor(max_workers=1, mp_context=context) as pool:
        return pool.submit(find_outdated, results).result()


# The sample


def _choose_sample(groups: list[Group], size: int) -> Sample:
    """Draw `size` fits of each method, and make sure of a success and a failure from each group.

    A failure is tried because the edit may have been made to mend it.
    """
    files = [file for group in groups for file in group.batches]
    sample = choose_fits(groups[0].first.seed, files, size)
    for group in groups:
        for file_of in _split_by_outcome(group):
            if any(key in sample[file] for key, file in file_of.items()):
                continue
            for key in draw_fits(group.first.seed, group.first.method.name, file_of, size=1):
                sample[file_of[key]].add(key)
    return sample


def _split_by_outcome(group: Group) -> tuple[dict[FitKey, Path], dict[FitKey, Path]]:
    """Return the file of each fit that succeeded, and of each whose failure should recur."""
    successes: dict[FitKey, Path] = {}
    failures: dict[FitKey, Path] = {}
    for file in group.batches:
        header = read_header(file)
        repeatable = find_repeatable(header)
        failed = {FitKey(scenario, replicate) for scenario, replicate, _ in header["failures"]}
        successes |= dict.fromkeys(repeatable - failed, file)
        failures |= dict.fromkeys(repeatable & failed, file)
    return successes, failures


# The refits


def _try_group(group: Group, sample: Sample, findings: Findings) -> Trial:
    """Refit a group's share of the sample, and add each verdict to `findings`."""
    trial = Trial(group)
    for file, batch in group.batches.items():
        if not sample[file]:
            continue
        with Runner(batch) as runner:
            for stored in read_chosen(file, sample[file]):
                fresh, verdict, detail = _refit_and_compare(runner, stored)
                findings.add(stored, fresh, verdict, detail)
                if stored["status"] == "ok":
                    trial.verdicts[verdict] += 1
            trial.fresh_reads.append(runner.recorder.reads)
    return trial


def _refit_and_compare(runner: Runner, stored: Record) -> tuple[Record, str, str]:
    """Return a fit's fresh record, the verdict on all that is stored of it, and what differs.

    A value that differs even between two refits, as a time does, is not held against the store.
    """
    scenarios = {scenario.name: scenario for scenario, _ in runner.batch.parts}
    scenario = scenarios[stored["scenario"]]
    fresh = refit(runner, scenario, stored)
    verdict, detail = compare(stored, fresh)
    if verdict != SAME or fresh["status"] != "ok":
        return fresh, verdict, detail

    differing = list_differing_values(stored, fresh)
    if differing:
        again = refit(runner, scenario, stored)
        unsteady = list_differing_values(fresh, again) if again["status"] == "ok" else []
        differing = [name for name in differing if name not in unsteady]
    if differing:
        return fresh, DIFFERENT, f"its {differing[0]} is not the stored one"
    return fresh, SAME, ""


# The keeping


def _keep_groups(trials: list[Trial], layout: Layout) -> None:
    """Keep each group that its refits vouch for, note it in the run's provenance, and say so."""
    functions = trials[0].group.first.functions
    kept: Counter[str] = Counter()  # the number of each method's fits
    for trial in trials:
        method = trial.group.first.method.name
        reads = restate(_join([trial.group.reads, *trial.fresh_reads]), functions)
        # This comes second, so that an edit made since the refits cannot slip into `reads`.
        objection = _find_objection(trial, reads, Present(functions))
        if objection:
            print(f"{_count_fits(trial.group):,} fits of {method} were not kept: {objection}.")
        else:
            _write_keepings(trial, reads)
            kept[method] += _count_fits(trial.group)

    if not kept:
        print("Nothing was kept.")
        return
    note_keepings(layout, Present(functions))
    counts = ", ".join(f"{count:,} of {method}" for method, count in kept.items())
    print(f"Kept these stored fits, which now count as made by today's code: {counts}.")


def _find_objection(trial: Trial, restated: Reads, present: Present) -> str | None:
    """Return why a group cannot be kept although no refit differed, or None if it can."""
    if not trial.verdicts:
        return "none of them succeeded, so there was nothing to compare"
    if restated.unsettled:
        return f"{min(restated.unsettled)} changed while it was in use"
    changed = [name for reads in trial.fresh_reads for _, name in present.changes(reads)]
    if changed:
        return f"{min(changed)} changed while they were being checked"
    return None


def _join(all_reads: list[Reads]) -> Reads:
    """Return the union of those reads. Its states may be old, until `restate` takes today's."""
    states: States = {}
    used: set[str] = set()
    for reads in all_reads:
        used.update(reads.used)
        for kind, by_name in reads.states.items():
            states[kind] = states.get(kind, {}) | by_name
    return all_reads[-1]._replace(states=states, used=sorted(used))


def _write_keepings(trial: Trial, reads: Reads) -> None:
    """Record beside each of a group's batches that its fits are valid under those reads too."""
    keeping = Keeping(
        date=timestamp(),
        hstobit=versions()["hstobit"],
        compared=trial.verdicts.total(),
        identical=trial.verdicts[SAME],
        depends_on=trial.group.first.depends_on,
        reads=reads,
    )
    for file in trial.group.batches:
        add_keeping(file, read_header(file), keeping)


def _count_fits(group: Group) -> int:
    """Return the number of fits in a group's batches."""
    parts = [part for batch in group.batches.values() for part in batch.parts]
    return sum(len(replicates) for _, replicates in parts)
