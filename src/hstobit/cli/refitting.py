"""Make a sample of stored fits again and report on them, for `hstobit verify`.

A simulation study stores a *record* of each fit of a method to a replicate (a numbered data set) of
a scenario (a way to make data). A *batch* is a file of one method's records, under a *header* that
lists them. A refit's *verdict* is SAME, CLOSE (within Monte Carlo error) or DIFFERENT.
"""

import contextlib
import io
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hstobit.cli.printing import format_columns
from hstobit.study.data.streams import Stream
from hstobit.study.fit.running import Runner
from hstobit.study.notices import replay_command
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Header, Record, read_header
from hstobit.study.store.comparing import CLOSE, DIFFERENT, SAME, stored_fits


class FitKey(NamedTuple):
    """What tells one of a method's fits from the others."""

    scenario: str
    replicate: int


Sample = dict[Path, set[FitKey]]  # by the file that holds them


def choose_fits(seed: int, batch_files: Iterable[Path], size: int) -> Sample:
    """Draw up to `size` fits of each method.

    The choice is the same for a given seed, however the fits were divided among the files.
    """
    files_by_method: dict[str, dict[FitKey, Path]] = defaultdict(dict)
    for file in batch_files:
        header = read_header(file)
        files_by_method[header["method"]["name"]] |= dict.fromkeys(find_repeatable(header), file)

    chosen: Sample = defaultdict(set)
    for method, file_of in files_by_method.items():
        for key in draw_fits(seed, method, file_of, size):
            chosen[file_of[key]].add(key)
    return chosen


def draw_fits(seed: int, method: str, keys: Iterable[FitKey], size: int) -> list[FitKey]:
    """Draw up to `size` of those fits of a method, at random but always alike."""
    ordered = sorted(keys)
    positions = Stream(seed, method, "verify").permutation(len(ordered))
    return [ordered[position] for position in positions[:size]]


def find_repeatable(header: Header) -> set[FitKey]:
    """Return the fits that a batch's header lists, less those that the clock or the machine ended.

    Such a failure is stored with a timeout, and need not happen again. Any other failure should.
    """
    keys = set()
    for part in header["parts"]:
        keys |= {FitKey(part["name"], replicate) for replicate in part["replicates"]}
    for scenario, replicate, timeout in header["failures"]:
        if timeout is not None:
            keys.discard(FitKey(scenario, replicate))
    return keys


def read_chosen(file: Path, keys: Collection[FitKey]) -> Iterator[Record]:
    """Yield the stored record of each of those fits in a batch's file."""
    for stored in stored_fits(file):
        if FitKey(stored["scenario"], stored["replicate"]) in keys:
            yield stored


def refit(runner: Runner, scenario: Scenario, stored: Record) -> Record:
    """Return the record that today's code makes of a stored fit. What it prints is hidden."""
    with contextlib.redirect_stdout(io.StringIO()):
        fresh = runner.fit(scenario, stored["replicate"])
    return fresh | {"method": stored["method"]}


class Findings:
    """The verdicts on the refits of a run in the folder `results`.

    Attributes
    ----------
    verdicts_by_method : dict
        How many of each method's refits had each verdict.
    differences : list of str
        The lines that describe the refits that differ from the store.
    """

    def __init__(self, results: Path) -> None:
        self.verdicts_by_method: dict[str, Counter[str]] = defaultdict(Counter)
        self.differences: list[str] = []
        self._results = results

    def add(self, stored: Record, fresh: Record, verdict: str, detail: str) -> None:
        """Count a verdict. For a difference, note how to replay it and what software changed."""
        method = stored["method"]
        self.verdicts_by_method[method][verdict] += 1
        if verdict != DIFFERENT:
            return
        command = replay_command(stored["scenario"], method, stored["replicate"], self._results)
        self.differences.append(f"A fit of {method} differs from the store: {detail}.\n  {command}")
        for name, then in stored["environment"].items():
            now = fresh["environment"].get(name, then)
            if now != then:
                self.differences.append(f"It was fitted with {name} {then}, and now with {now}.")

    def show(self) -> None:
        """Print how many of each method's refits had each verdict, and then what differs.

        The verdict CLOSE, agreement within Monte Carlo error, has a column only if it was given.
        """
        is_any_close = any(counts[CLOSE] for counts in self.verdicts_by_method.values())
        shown = [SAME, CLOSE, DIFFERENT] if is_any_close else [SAME, DIFFERENT]
        rows = []
        for method, counts in self.verdicts_by_method.items():
            rows.append([method, counts.total(), *(counts[verdict] for verdict in shown)])
        print(format_columns(["method", "refitted", *shown], rows), end="\n\n")
        if is_any_close:
            print(
                "Some chains ran on another kind of processor, "
                "which allows agreement only within Monte Carlo error."
            )
        if self.differences:
            print("\n".join(dict.fromkeys(self.differences)))  # a change of software is told once
        else:
            print("Every fit that was made again agrees with the store.")
