"""`hstobit verify`: make a sample of a run's stored fits again, and say whether they agree."""

import argparse
import contextlib
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.cli.printing import format_columns
from hstobit.errors import InputError
from hstobit.study.data.streams import Stream
from hstobit.study.fit.running import Runner
from hstobit.study.notices import replay_command
from hstobit.study.score.scoring import locate_scenarios
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.store.batches import Record, read_batch, read_header
from hstobit.study.store.comparing import CLOSE, DIFFERENT, SAME, compare, latest_run, stored_fits


class FitKey(NamedTuple):
    """What tells one of a method's fits from the others."""

    scenario: str
    replicate: int


def run(arguments: argparse.Namespace) -> int:
    """Refit `--fits` fits of each method, and print the verdicts. Return 1 if any fit differs."""
    if arguments.fits < 1:
        raise InputError("--fits must be 1 or more.")
    results = Path(arguments.results)
    raw_config, batch_files = latest_run(results)
    config = parse_config(raw_config)
    chosen = _choose_fits(config.seed, batch_files, arguments.fits)

    verdicts_by_method: dict[str, Counter[str]] = defaultdict(Counter)
    differences: list[str] = []
    for stored, fresh in _refit(config, chosen):
        verdict, detail = compare(stored, fresh)
        verdicts_by_method[stored["method"]][verdict] += 1
        if verdict == DIFFERENT:
            differences += _describe_difference(stored, fresh, detail, results)
    if not verdicts_by_method:
        raise InputError(
            f"{results} holds no stored estimates to verify. Run the workflow there first."
        )

    _print_verdicts(verdicts_by_method)
    if not differences:
        print("Every fit that was made again agrees with the store.")
        return 0
    print("\n".join(dict.fromkeys(differences)))  # a change of environment is told only once
    return 1


def _choose_fits(seed: int, batch_files: list[Path], size: int) -> dict[Path, set[FitKey]]:
    """Draw up to `size` fits of each method, and return them by the file that holds them.

    The choice is the same for a given seed, however the fits were divided among the files.
    """
    files_by_method: dict[str, dict[FitKey, Path]] = defaultdict(dict)
    for file in batch_files:
        header = read_header(file)
        files_by_method[header["method"]["name"]] |= dict.fromkeys(_find_repeatable(header), file)

    chosen: dict[Path, set[FitKey]] = defaultdict(set)
    for method, file_of in files_by_method.items():
        keys = sorted(file_of)
        order = Stream(seed, method, "verify").permutation(len(keys))
        for position in order[:size]:
            key = keys[position]
            chosen[file_of[key]].add(key)
    return chosen


def _find_repeatable(header: dict[str, Any]) -> set[FitKey]:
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


def _refit(config: Config, chosen: dict[Path, set[FitKey]]) -> Iterator[tuple[Record, Record]]:
    """Yield the stored record of each chosen fit, with the record that today's code makes."""
    for file, keys in chosen.items():
        batch = read_batch(file)
        scenarios = locate_scenarios(
            batch, config
        )  # with any data file where the config now has it
        with Runner(batch) as runner:
            for stored in stored_fits(file):
                key = FitKey(stored["scenario"], stored["replicate"])
                if key not in keys:
                    continue
                with contextlib.redirect_stdout(io.StringIO()):  # hide what the fit prints
                    fresh = runner.fit(scenarios[key.scenario], key.replicate)
                yield stored, fresh | {"method": stored["method"]}


def _describe_difference(stored: Record, fresh: Record, detail: str, results: Path) -> list[str]:
    """Return lines that say what differs, how to replay the fit, and what software has changed."""
    command = replay_command(stored["scenario"], stored["method"], stored["replicate"], results)
    lines = [f"A fit of {stored['method']} differs from the store: {detail}.\n  {command}"]
    for name, then in stored["environment"].items():
        now = fresh["environment"].get(name, then)
        if now != then:
            lines.append(f"It was fitted with {name} {then}, and now with {now}.")
    return lines


def _print_verdicts(verdicts_by_method: dict[str, Counter[str]]) -> None:
    """Print how many of each method's refits had each verdict.

    The verdict CLOSE, agreement within Monte Carlo error, has a column only if it was given.
    """
    is_any_close = any(counts[CLOSE] for counts in verdicts_by_method.values())
    shown = [SAME, CLOSE, DIFFERENT] if is_any_close else [SAME, DIFFERENT]
    rows = []
    for method, counts in verdicts_by_method.items():
        rows.append([method, counts.total(), *(counts[verdict] for verdict in shown)])
    print(format_columns(["method", "refitted", *shown], rows), end="\n\n")
    if is_any_close:
        print(
            "Some chains ran on another kind of processor, "
            "which allows agreement only within Monte Carlo error."
        )
