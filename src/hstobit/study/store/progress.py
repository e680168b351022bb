"""Tell how far a run has come from its files alone, so that another terminal can ask."""

import json
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hstobit.errors import InputError
from hstobit.study.store.batches import read_header
from hstobit.study.store.journal import read_part, seconds_spent
from hstobit.study.store.layout import Layout

# A job is taken to have stopped once it has finished no fit for this many seconds, and also for
# this many times as long as its last fit took.
QUIET_SECONDS = 120
QUIET_FITS = 10
LARGEST_COUNT = 90  # of seconds or of minutes, beyond which a duration takes the next unit


@dataclass
class Progress:
    """The counts of one method's fits, and their CPU time."""

    done: int = 0
    failed: int = 0
    left: int = 0
    seconds_left: float = 0.0
    jobs: int = 0  # at work now
    seconds_done: float = 0.0


class _Wanted(NamedTuple):
    """What a run wants of one scenario and method."""

    replicates: int
    seconds_each: float  # as expected before the run


def duration(seconds: float) -> str:
    """Return a time in the unit that suits it, such as `45 s`, `2.5 min` or `1.7 h`."""
    if seconds < LARGEST_COUNT:
        return f"{seconds:.0f} s"
    if seconds < LARGEST_COUNT * 60:
        return f"{seconds / 60:.1f} min"
    return f"{seconds / 3600:,.1f} h"


def read_progress(results: Path) -> tuple[dict[str, Progress], list[str]]:
    """Return each method's progress, and the studies that a top-up may still enlarge."""
    layout = Layout(results)
    if not layout.manifest.exists():
        return _read_finished_run(layout), []
    manifest = json.loads(layout.manifest.read_text(encoding="utf-8"))
    wanted = {}
    for scenario, method, replicates, seconds_each in manifest["wanted"]:
        wanted[scenario, method] = _Wanted(replicates, seconds_each)

    tally = _Tally(wanted)
    for key in manifest["keys"]:
        batch = layout.batch(key)
        if batch.exists():
            tally.add_batch(batch)
            continue
        order = layout.order(key)
        method = read_header(order)["method"]["name"] if order.exists() else ""
        for part in batch.parent.glob(f"{batch.stem}.*.part"):
            tally.add_part(part, method)
    return tally.summarise(), manifest["growing"]


class _Tally:
    """The fits that have ended so far, gathered from finished batches and from parts."""

    def __init__(self, wanted: dict[tuple[str, str], _Wanted]) -> None:
        self._wanted = wanted
        # For each scenario and method, whether each replicate that has ended succeeded.
        self._succeeded: dict[tuple[str, str], dict[int, bool]] = defaultdict(dict)
        # The rest are by method.
        self._seconds_taken: dict[str, float] = defaultdict(float)
        self._seconds_expected: dict[str, float] = defaultdict(float)
        self._jobs: dict[str, int] = defaultdict(int)

    def add_batch(self, path: Path) -> None:
        """Count a finished batch. A fit has succeeded if any try at it has."""
        header = read_header(path)
        method = header["method"]["name"]
        failures = {(scenario, replicate) for scenario, replicate, _ in header["failures"]}
        for part in header["parts"]:
            succeeded = self._succeeded[part["name"], method]
            for replicate in part["replicates"]:
                if not succeeded.get(replicate):
                    succeeded[replicate] = (part["name"], replicate) not in failures
        self._seconds_taken[method] += header["seconds"]
        self._seconds_expected[method] += header["expected_seconds"]

    def add_part(self, path: Path, method: str) -> None:
        """Count the fits in the part of an unfinished batch, and its job if that is at work."""
        seconds = 0.0
        for record, _ in read_part(path):
            pair = (record["scenario"], method)
            self._succeeded[pair][record["replicate"]] = record["status"] == "ok"
            seconds = seconds_spent(record)
            expected = self._wanted[pair].seconds_each if pair in self._wanted else seconds
            self._seconds_taken[method] += seconds
            self._seconds_expected[method] += expected
        if _is_being_written(path, last_fit_seconds=seconds):
            self._jobs[method] += 1

    def summarise(self) -> dict[str, Progress]:
        """Return each method's progress. Its time to go follows its pace so far."""
        by_method: dict[str, Progress] = {}
        for (scenario, method), wanted in self._wanted.items():
            ended = self._succeeded[scenario, method]
            outcomes = [ended[replicate] for replicate in ended if replicate < wanted.replicates]
            n_left = wanted.replicates - len(outcomes)

            progress = by_method.setdefault(method, Progress())
            progress.done += outcomes.count(True)
            progress.failed += outcomes.count(False)
            progress.left += n_left
            progress.seconds_left += n_left * wanted.seconds_each * self._slowness(method)
            progress.jobs = self._jobs[method]
            progress.seconds_done = self._seconds_taken[method]
        return by_method

    def _slowness(self, method: str) -> float:
        """Return how many times as long as expected the method's fits have taken so far."""
        if not self._seconds_expected[method]:
            return 1.0
        return self._seconds_taken[method] / self._seconds_expected[method]


def _is_being_written(part: Path, last_fit_seconds: float) -> bool:
    """Tell whether a part has grown lately enough that its job seems to be at work."""
    try:
        quiet_seconds = time.time() - part.stat().st_mtime
    except FileNotFoundError:  # the job has just finished
        return False
    return quiet_seconds < max(QUIET_SECONDS, QUIET_FITS * last_fit_seconds)


def _read_finished_run(layout: Layout) -> dict[str, Progress]:
    """Return each method's progress from the scores, in a folder that has no manifest."""
    from hstobit.study.store.loading import load_study  # pandas is slow to import

    if not layout.provenance.exists() and not layout.fits().exists():
        raise InputError(
            f"No study has run in {layout.root}. Give the run's results_dir with --results."
        )
    scores = load_study(layout.root).scores
    by_method = {}
    for method, statuses in scores.groupby("method", sort=False)["status"]:
        n_done = int((statuses == "ok").sum())
        by_method[str(method)] = Progress(done=n_done, failed=len(statuses) - n_done)
    return by_method
