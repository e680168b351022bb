"""AdaptiveTobit against BGLR's BayesC, and against the time of the horseshoe's default fit.

`python -m benchmarks.adaptive P` makes one fit to P genotypes and prints its measurements as YAML.
`measure_genotype_fits` runs it in that way.
"""

import re
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from benchmarks import r_peers
from benchmarks.cells import SEED, TARGET_CELLS, first_data_set
from hstobit import AdaptiveTobit, HorseshoeTobit
from hstobit.bundle import bundled_path
from hstobit.censoring.bounds import Bounds, censor
from hstobit.core.arrays import Floats, Integers
from hstobit.diagnostics import bulk_ess
from hstobit.study.data import splits
from hstobit.study.spec.scenarios import build_file_scenario

Row = dict[str, Any]

N_LARGEST = 10  # ESS is measured on so many coefficients
GENOTYPE_ROWS = 1000
MARKER_COUNTS = (5000, 10_000, 20_000)
N_CAUSAL_MARKERS = 20
# This is the first length. The chains run on until they have mixed.
GENOTYPE_SETTINGS = {"n_chains": 2, "n_warmup": 100, "n_draws": 200, "thin": 9}


class Problem(NamedTuple):
    """A data set with its name."""

    name: str
    X: Floats
    bounds: Bounds


class TimedFit(NamedTuple):
    """A program's draws, and what they cost."""

    beta: Floats  # (chains, draws, p)
    costs: Row  # the CPU `seconds`, and for our estimators the number of `warnings`


def load_problems() -> Iterator[Problem]:
    """Yield a data set of each target cell, and each real data set that has been downloaded."""
    for cell in TARGET_CELLS:
        X, y = first_data_set(cell)
        yield Problem(cell, X, censor(y, 0))
    config = yaml.safe_load(bundled_path("examples", "real_data.yaml").read_bytes())
    for section in config["studies"]["real_data"]["data"]:
        if Path(section["path"]).exists():
            rows = splits.load_rows(build_file_scenario(section, "data").values)
            yield Problem(section["name"], rows.X, rows.response.bounds)


def time_fit(model: Any, X: Floats, bounds: Bounds) -> TimedFit:
    """Fit one of our samplers in place, seeded and on one thread, and count its warnings."""
    start = time.process_time()
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.set_params(random_state=SEED, n_jobs=1).fit(X, bounds)
    seconds = time.process_time() - start
    return TimedFit(model.draws_["beta"], {"seconds": seconds, "warnings": len(caught)})


def compare_default_fits() -> Iterator[Row]:
    """Yield each default fit's time, and the median and least ESS of the largest coefficients."""
    first = next(load_problems())
    tiny = AdaptiveTobit(n_warmup=20, n_draws=10, target_ess=None)
    time_fit(tiny, first.X, first.bounds)  # compile
    models = {
        "adaptive": AdaptiveTobit(),
        "horseshoe": HorseshoeTobit(),
        "horseshoe t": HorseshoeTobit(df="estimate"),
    }
    for name, X, bounds in load_problems():
        fits = {program: time_fit(model, X, bounds) for program, model in models.items()}
        if r_peers.has_bglr():
            run = r_peers.run_bglr(X, bounds, SEED, thin=1)
            fits["bglr"] = TimedFit(run.beta[None], {"seconds": run.seconds})
        largest = _find_largest(X, fits)
        for program, fit in fits.items():
            ess = bulk_ess(fit.beta[..., largest])
            yield {
                "data": name,
                "program": program,
                "median": np.nanmedian(ess),
                "worst": np.nanmin(ess),
                **fit.costs,
            }


def _find_largest(X: Floats, fits: dict[str, TimedFit]) -> Integers:
    """Return the largest standardised coefficients of the adaptive fit and BGLR's together."""
    sizes = np.abs(fits["adaptive"].beta.mean(axis=(0, 1)))
    if "bglr" in fits:
        sizes += np.abs(fits["bglr"].beta.mean(axis=(0, 1)))
    return np.argsort(-sizes * X.std(axis=0))[:N_LARGEST]


def simulate_genotypes(n: int, p: int) -> tuple[Floats, Bounds]:
    """Return p independent markers, each 0, 1 or 2, and a response of which half is censored.

    The first twenty markers explain half of its variance.
    """
    rng = np.random.default_rng(SEED)
    frequencies = rng.uniform(0.05, 0.5, p)
    X = np.empty((n, p))
    for row in X:  # one at a time, so that no second matrix adds to the peak memory
        row[:] = rng.binomial(2, frequencies)
    signal = X[:, :N_CAUSAL_MARKERS] @ rng.standard_normal(N_CAUSAL_MARKERS)
    latent = (signal - signal.mean()) / signal.std() + rng.standard_normal(n)
    return X, censor(latent, 0)


def measure_genotype_fits() -> Iterator[Row]:
    """Yield our time and memory at each number of markers, and then BGLR's time at the largest.

    Each of our fits has a process to itself, so that the peak memory is that fit's alone.
    """
    for p in MARKER_COUNTS:
        command = [sys.executable, "-m", __name__, str(p)]
        child = subprocess.run(command, check=True, capture_output=True, text=True)
        yield yaml.safe_load(child.stdout)
    if r_peers.has_bglr():
        p = MARKER_COUNTS[-1]
        X, bounds = simulate_genotypes(GENOTYPE_ROWS, p)
        run = r_peers.run_bglr(X, bounds, SEED, thin=5)
        yield {"p": p, "program": "bglr", "seconds": run.seconds}


def _measure_genotype_fit(p: int) -> Row:
    """Fit p markers in this process, and return the fit's costs and its final length."""
    model = AdaptiveTobit(**GENOTYPE_SETTINGS)
    fit = time_fit(model, *simulate_genotypes(GENOTYPE_ROWS, p))
    return {
        "p": p,
        "program": "adaptive",
        **fit.costs,
        "run_length": model.run_length_,
        "peak_mb": _read_peak_megabytes(),
    }


def _read_peak_megabytes() -> float:
    """Return this process's peak memory, on Linux. getrusage would give the parent's if higher."""
    status = Path("/proc/self/status").read_text()
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", status)[0]
    return int(kilobytes) / 1024


if __name__ == "__main__":
    print(yaml.safe_dump(_measure_genotype_fit(int(sys.argv[1]))))
