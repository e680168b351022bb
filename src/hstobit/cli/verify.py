"""`hstobit verify`: make a sample of a run's stored fits again, and say whether they agree.

This checks that today's code and software reproduce a simulation study. Its fits are stored in
*batches*, which are files of one method's fits. A fit's *key* is its scenario (the way in which its
data were made) and its replicate's number. `keeping.py` does the work of --keep.
"""

import argparse
from pathlib import Path

from hstobit.cli.keeping import keep_outdated_fits
from hstobit.cli.refitting import Findings, choose_fits, read_chosen, refit
from hstobit.errors import InputError
from hstobit.study.fit.running import Runner
from hstobit.study.score.scoring import locate_scenarios
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.store.batches import read_batch
from hstobit.study.store.comparing import compare, latest_run


def run(arguments: argparse.Namespace) -> int:
    """Refit `--fits` fits of each method, and print the verdicts. Return 1 if any fit differs."""
    if arguments.fits < 1:
        raise InputError("--fits must be 1 or more.")
    results = Path(arguments.results)
    if arguments.keep:
        return keep_outdated_fits(results, arguments.fits)

    findings = _verify_latest_run(results, arguments.fits)
    if not findings.verdicts_by_method:
        raise InputError(
            f"{results} holds no stored estimates to verify. Run the workflow there first."
        )
    findings.show()
    return 1 if findings.differences else 0


def _verify_latest_run(results: Path, size: int) -> Findings:
    """Refit up to `size` fits of each method in the latest run, and return the verdicts."""
    raw_config, batch_files = latest_run(results)
    config = parse_config(raw_config)
    findings = Findings(results)
    sample = choose_fits(config.seed, _sort_by_method(batch_files, config), size)
    for file, keys in sample.items():
        batch = read_batch(file)
        scenarios = locate_scenarios(batch, config)  # a data file may have moved
        with Runner(batch) as runner:
            for stored in read_chosen(file, keys):
                fresh = refit(runner, scenarios[stored["scenario"]], stored)
                findings.add(stored, fresh, *compare(stored, fresh))
    return findings


def _sort_by_method(batch_files: list[Path], config: Config) -> list[Path]:
    """Return the batches in the order in which the studies list their methods."""
    ranks: dict[str, int] = {}
    for study in config.studies.values():
        for method in study.methods:
            ranks.setdefault(method.name, len(ranks))
    return sorted(batch_files, key=lambda file: ranks.get(read_batch(file).method.name, len(ranks)))
