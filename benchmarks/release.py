"""An earlier release, taken from git history, as a peer. Each version runs in a process of its own, in turn."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.cells import GRIDS, HARD_CELLS, TARGET_CELLS, data_sets
from hstobit.diagnostics import summarise

COMMIT = "6d1c808"
ROOT = Path(__file__).parents[1]
WIDEST_DATA_SETS = 3
WORKER = """
import sys, time
import numpy as np
from hstobit.censoring.bounds import censor
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.model import Posterior
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.penalised import Penalty

for line in sys.stdin:
    seed, length, s, has_lasso = map(int, line.split())
    X, bounds, start = np.load("X.npy"), censor(np.load("y.npy"), 0), time.process_time()
    draws = sample(new_generator(seed), Posterior(X, bounds, power=0.99), 500 * length, 700 * length)
    middle = time.process_time()
    for fold_seed in range(3 * has_lasso):
        cross_validate(X, bounds, Penalty(), stratified_folds(new_generator(fold_seed), bounds, 3))
    lasso = (time.process_time() - middle) / 3 if has_lasso else np.nan
    np.save("draws.npy", np.column_stack([draws.beta[:, :s], draws.sigma, draws.tau]))
    print(middle - start, lasso, flush=True)
"""


def compare(count: int) -> Iterator[dict[str, Any]]:
    """The release needs the package filelock."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", COMMIT, "src"], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        workers = {"release": _start(Path(folder, "src"), folder), "ours": _start(ROOT / "src", folder)}
        lengths = dict.fromkeys(TARGET_CELLS, 1) | {cell: length for cell, (_, length) in HARD_CELLS.items()}
        for is_timed, (cell, length) in enumerate([("80x100", 1), *lengths.items()]):  # the first compiles
            sets = 1 if not is_timed else min(count, WIDEST_DATA_SETS) if GRIDS[cell]["p"] > 5000 else count
            for k, (X, y) in enumerate(data_sets(cell, sets)):
                np.save(Path(folder, "X.npy"), X)
                np.save(Path(folder, "y.npy"), y)
                for version, worker in workers.items():
                    print(k, length, GRIDS[cell]["s"], int(cell in TARGET_CELLS), file=worker.stdin, flush=True)
                    seconds, lasso = map(float, worker.stdout.readline().split())
                    row = {"cell": cell, "data": k, "version": version, "seconds": seconds, "lasso_seconds": lasso}
                    yield from [row | _effective_sizes(np.load(Path(folder, "draws.npy")))] * bool(is_timed)
        for worker in workers.values():
            worker.communicate()


def _start(source: Path, folder: str) -> Any:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, "-c", WORKER], cwd=folder, env=os.environ | {"PYTHONPATH": str(source)}, **pipes
    )


def _effective_sizes(draws: np.ndarray) -> dict[str, float]:
    table = summarise(draws[None])
    *beta, sigma, tau = table["ess_bulk"]
    sizes = {"median": np.median(beta), "worst": min(beta), "tail": np.median(table["ess_tail"][:-2])}
    return sizes | {"sigma": sigma, "tau": tau, "least": min(*beta, sigma)}
