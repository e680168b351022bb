"""hstobit verify."""

import argparse
import contextlib
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from hstobit.cli.printing import columns
from hstobit.errors import InputError
from hstobit.study.data.streams import Stream
from hstobit.study.fit.running import Runner
from hstobit.study.notices import replay_command
from hstobit.study.score.scoring import located
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.store.batches import Record, read_batch, read_header
from hstobit.study.store.comparing import CLOSE, DIFFERENT, SAME, compare, latest_run, stored_fits

Sample = dict[Path, set[tuple[str, int]]]


def run(arguments: argparse.Namespace) -> int:
    """The status is 1 if any fit differs."""
    if arguments.fits < 1:
        raise InputError("--fits must be 1 or more.")
    raw, files = latest_run(results := Path(arguments.results))
    config, counts, lines = parse_config(raw), defaultdict[str, Counter[str]](Counter), []
    for stored, fresh in _refits(config, _sample(config.seed, files, arguments.fits)):
        verdict, detail = compare(stored, fresh)
        counts[stored["method"]][verdict] += 1
        if verdict == DIFFERENT:
            command = replay_command(
                stored["scenario"], stored["method"], stored["replicate"], results
            )
            lines.append(
                f"A fit of {stored['method']} differs from the store: {detail}.\n  {command}"
            )
            was, now = stored["environment"], fresh["environment"]
            lines += [
                f"It was fitted with {k} {was[k]}, and now with {now[k]}."
                for k in was
                if was[k] != now.get(k, was[k])
            ]
    if not counts:
        raise InputError(
            f"{results} holds no stored estimates to verify. Run the workflow there first."
        )
    verdicts = [SAME, *([CLOSE] if any(own[CLOSE] for own in counts.values()) else []), DIFFERENT]
    rows = [
        [method, own.total(), *(own[verdict] for verdict in verdicts)]
        for method, own in counts.items()
    ]
    print(columns(["method", "refitted", *verdicts], rows), end="\n\n")
    if CLOSE in verdicts:
        print(
            "Some chains ran on another kind of processor, which allows agreement only within Monte Carlo error."
        )
    print("\n".join(dict.fromkeys(lines)) or "Every fit that was made again agrees with the store.")
    return int(bool(lines))


def _sample(seed: int, files: list[Path], size: int) -> Sample:
    """The same for a given seed, however the fits were batched."""
    fits: dict[str, dict[tuple[str, int], Path]] = defaultdict(dict)
    for file in files:
        header = read_header(file)
        unsettled = {(name, k) for name, k, timeout in header["failures"] if timeout is not None}
        keys = {
            (part["name"], k) for part in header["parts"] for k in part["replicates"]
        } - unsettled
        fits[header["method"]["name"]] |= dict.fromkeys(keys, file)
    sample: Sample = defaultdict(set)
    for method, own in fits.items():
        for key in map(
            sorted(own).__getitem__, Stream(seed, method, "verify").permutation(len(own))[:size]
        ):
            sample[own[key]].add(key)
    return sample


def _refits(config: Config, sample: Sample) -> Iterator[tuple[Record, Record]]:
    for file, keys in sample.items():
        batch = read_batch(file)
        scenarios = located(batch, config)
        with Runner(batch) as runner:
            for stored in stored_fits(file):
                if (stored["scenario"], stored["replicate"]) in keys:
                    with contextlib.redirect_stdout(io.StringIO()):
                        fresh = runner.fit(scenarios[stored["scenario"]], stored["replicate"])
                    yield stored, fresh | {"method": stored["method"]}
