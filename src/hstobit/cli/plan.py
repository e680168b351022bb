"""hstobit plan."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hstobit.bundle import bundled
from hstobit.cli.printing import columns
from hstobit.errors import listing
from hstobit.study.launch import checked_config, replacement_notice, warnings_before
from hstobit.study.preflight import is_at_hand
from hstobit.study.spec.definitions import Study, wanted_fits
from hstobit.study.spec.reading import read_file
from hstobit.study.store import costs
from hstobit.study.store.journal import salvage
from hstobit.study.store.plan import Plan
from hstobit.study.store.progress import duration


class Row(NamedTuple):
    study: str
    method: str
    fits: int
    due: int
    seconds: float


def run(arguments: argparse.Namespace) -> None:
    files = [
        Path("config.yaml") if Path("config.yaml").exists() else bundled("config.yaml"),
        *arguments.configfile,
    ]
    config = checked_config([read_file(file)[0] for file in files], files)
    plan = Plan(config)
    plan.add(studies := [plan.topped_up(study)[0] for study in config.studies.values()])
    rows = list(_rows(plan, studies))
    total = Row(
        "all", "", sum(r.fits for r in rows), sum(r.due for r in rows), sum(r.seconds for r in rows)
    )
    table = [
        [
            *row[:2],
            f"{row.fits:,}",
            f"{row.fits - row.due:,}",
            f"{row.due:,}",
            duration(row.seconds),
        ]
        for row in [*rows, total]
    ]
    print(
        columns(["study", "method", "fits", "stored", "to run", "CPU time"], table, texts=2),
        end="\n\n",
    )

    jobs = [plan.batches[key] for key in plan.due]
    jobs += [
        plan.chain(config.studies[row.study], config.methods[row.method])
        for row in rows
        if row.due and config.studies[row.study].kind == "chains"
    ]
    if jobs:
        seconds = (
            total.seconds
            + costs.JOB_SECONDS * len(jobs)
            + costs.REPORT_SECONDS * (len(studies) + 3)
        )
        largest = max(costs.memory_mb(batch, 1) for batch in jobs)
        print(
            f"Expected CPU time: {duration(seconds)}, with start-up and the report, in {len(jobs):,} fitting jobs."
        )
        print(
            f"Largest memory: about {largest / costs.HEADROOM:,.0f} MB; a cluster is asked for {largest:,} MB."
        )
    else:
        print("Every fit is stored.")
    for note in filter(
        None,
        [
            *_notes(plan, studies),
            *warnings_before(config),
            replacement_notice(config, bool(arguments.configfile)),
        ],
    ):
        print(note)


def _rows(plan: Plan, studies: list[Study]) -> Iterator[Row]:
    """A fit that two studies share is counted under the first."""
    due, counted = (
        defaultdict[tuple[str, str], list[int]](list),
        defaultdict[tuple[str, str], int](int),
    )
    for batch in map(plan.batches.__getitem__, plan.due):
        finished = salvage(batch, plan.layout.fits(batch.method.family), plan.present)[0]
        for scenario, replicates in batch.parts:
            due[scenario.name, batch.method.name] += [
                k for k in replicates if (scenario.name, k) not in finished
            ]
    for study in studies:
        for method in study.methods:
            if study.kind == "chains":
                is_due, chain = (
                    not plan.ledger.is_fresh(plan.chain_step(study, method)),
                    plan.chain(study, method),
                )
                yield Row(study.name, method.name, 1, is_due, is_due * chain.expected_seconds)
                continue
            fits, left, seconds = 0, 0, 0.0
            for name, count in (
                (s, k) for s, k in study.counts.items() if method in study.methods_of(s)
            ):
                own = range(counted[key := (name, method.name)], count)
                counted[key], missing = (
                    max(counted[key], count),
                    sum(replicate in own for replicate in due[key]),
                )
                fits, left, seconds = (
                    fits + len(own),
                    left + missing,
                    seconds + missing * plan.seconds_each(*key),
                )
            yield Row(study.name, method.name, fits, left, seconds)


def _notes(plan: Plan, studies: list[Study]) -> Iterator[str]:
    for method, changed in plan.outdated.items():
        if changed:
            yield f"Stored fits of {method} no longer apply. Changed since: {listing(sorted(changed), 5)}."
    for study in studies:
        if study.precision and not plan.topped_up(study)[2]:
            more = {
                key: study.precision.most - count for key, count in wanted_fits([study]).items()
            }
            seconds = sum(count * plan.seconds_each(*key) for key, count in more.items())
            yield f"Top-ups of {study.name} may add up to {sum(more.values()):,} fits, or {duration(seconds)}."
        if not is_at_hand(study):
            yield f"The data of {study.name} are still to be downloaded, so their size is a guess."
    if guessed := sorted(
        {method.family for study in studies for method in study.methods if costs.is_guessed(method)}
    ):
        yield f"A fit of {', '.join(guessed)} is taken to last {costs.UNKNOWN_SECONDS:g} s; set expected_seconds."
