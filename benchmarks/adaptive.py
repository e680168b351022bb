"""AdaptiveTobit against BGLR's BayesC, and against the time of the horseshoe's default fit."""

import re
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks import r_peers
from benchmarks.cells import SEED, TARGET_CELLS, data_sets
from hstobit import AdaptiveTobit, HorseshoeTobit
from hstobit.bundle import bundled
from hstobit.censoring.bounds import Bounds, censor
from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess
from hstobit.study.data import splits
from hstobit.study.spec.scenarios import file_scenario

Row = dict[str, Any]
GENOTYPES = {
    "n_chains": 2,
    "n_warmup": 100,
    "n_draws": 200,
    "thin": 9,
}  # the first length; it runs on until mixed


def problems() -> Iterator[tuple[str, Floats, Bounds]]:
    for cell in TARGET_CELLS:
        X, y = next(data_sets(cell, 1))
        yield cell, X, censor(y, 0)
    for section in yaml.safe_load(bundled("examples", "real_data.yaml").read_bytes())["studies"][
        "real_data"
    ]["data"]:
        if Path(section["path"]).exists():
            rows = splits.load(file_scenario(section, "data").values)
            yield section["name"], rows.X, rows.response.bounds


def fitted(model: Any, X: Floats, bounds: Bounds) -> tuple[Floats, Row]:
    start = time.process_time()
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.set_params(random_state=SEED, n_jobs=1).fit(X, bounds)
    return model.draws_["beta"], {"seconds": time.process_time() - start, "warnings": len(caught)}


def speed() -> Iterator[Row]:
    """ESS is of the ten coefficients that are largest, standardised, in the adaptive fit and BGLR's together."""
    fitted(
        AdaptiveTobit(n_warmup=20, n_draws=10, target_ess=None), *next(problems())[1:]
    )  # compile
    models = {
        "adaptive": AdaptiveTobit(),
        "horseshoe": HorseshoeTobit(),
        "horseshoe t": HorseshoeTobit(df="estimate"),
    }
    for name, X, bounds in problems():
        runs = {key: fitted(model, X, bounds) for key, model in models.items()}
        if r_peers.has_bglr():
            run = r_peers.bglr(X, bounds, SEED, thin=1)
            runs["bglr"] = run.beta[None], {"seconds": run.seconds}
        size = sum(
            np.abs(runs[key][0].mean(axis=(0, 1))) for key in runs.keys() & {"adaptive", "bglr"}
        ) * X.std(axis=0)
        for key, (beta, row) in runs.items():
            ess = bulk_ess(beta[..., np.argsort(-size)[:10]])
            yield {
                "data": name,
                "program": key,
                "median": np.nanmedian(ess),
                "worst": np.nanmin(ess),
            } | row


def genotypes(n: int, p: int) -> tuple[Floats, Bounds]:
    """Independent markers, of which twenty explain half the variance. Half of the rows are censored."""
    rng, X = np.random.default_rng(SEED), np.empty((n, p))
    frequencies = rng.uniform(0.05, 0.5, p)
    for row in X:
        row[:] = rng.binomial(2, frequencies)
    signal = X[:, :20] @ rng.standard_normal(20)
    return X, censor((signal - signal.mean()) / signal.std() + rng.standard_normal(n), 0)


def size() -> Iterator[Row]:
    """Each fit has a process of its own, so that the peak memory is its own."""
    for p in (5000, 10_000, 20_000):
        command = [sys.executable, "-m", __name__, str(p)]
        yield yaml.safe_load(
            subprocess.run(command, check=True, capture_output=True, text=True).stdout
        )
    if r_peers.has_bglr():
        yield {
            "p": p,
            "program": "bglr",
            "seconds": r_peers.bglr(*genotypes(1000, p), SEED, thin=5).seconds,
        }


if __name__ == "__main__":
    model = AdaptiveTobit(**GENOTYPES)
    row = {"p": int(sys.argv[1]), "program": "adaptive"} | fitted(
        model, *genotypes(1000, int(sys.argv[1]))
    )[1]
    # getrusage would give the parent's peak, if that were higher.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    row |= {"run_length": model.run_length_, "peak_mb": int(peak) / 1024}
    print(yaml.safe_dump(row))
