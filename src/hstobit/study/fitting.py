"""Running a batch of fits. A fit that fails becomes a row that says why."""

import errno
import functools
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hstobit.censoring.bounds import censor
from hstobit.study.batches import Batch
from hstobit.study.definitions import BUILT_IN_MODELS, Method, Scenario, stream
from hstobit.study.methods import Fit, fit_method
from hstobit.study.metrics import score
from hstobit.study.plugins import load_plugin
from hstobit.study.simulate import Replicate, simulate

Row = dict[str, Any]


def replicate_source(seed: int, scenario: Scenario) -> Callable[[int], Replicate]:
    if scenario.is_simulated:
        return functools.partial(simulate, seed, scenario)
    from hstobit.study import splits  # brings in the file readers

    return functools.partial(splits.split, *splits.load(scenario.values), seed, scenario)


def fit_stream(seed: int, scenario: Scenario, replicate: int, method: Method) -> np.random.Generator:
    return stream(seed, scenario.name, replicate, "fit", method.name)


def fit_and_score(seed: int, scenario: Scenario, replicate: int, method: Method, data: Replicate) -> Row:
    start = time.process_time()
    fit = fit_method(method, data, fit_stream(seed, scenario, replicate, method))
    seconds = time.process_time() - start
    for name, values in zip(Fit._fields, fit, strict=True):
        if values is not None and not np.isfinite(values).all():
            raise FloatingPointError(f"the method returned NaN or inf in {name}")
    with np.errstate(over="raise"):
        return score(fit, data) | {"seconds": seconds}


def run_batch(batch: Batch) -> list[Row]:
    load_code(batch.method)
    print(f"CPU seconds of start-up: {time.process_time():.1f}", flush=True)
    rows = []
    with threadpool_limits(1):  # the same sums in the same order on any machine size, and honest CPU times
        for scenario, replicates in batch.parts:
            source = replicate_source(batch.seed, scenario)
            for replicate in replicates:
                rows.append(_row(batch.seed, scenario, replicate, batch.method, source(replicate)))
            print(f"{scenario.name}: {len(replicates)} fits of {batch.method.name} done", flush=True)
    return rows


def _row(seed: int, scenario: Scenario, replicate: int, method: Method, data: Replicate) -> Row:
    n, p = data.X.shape
    row: Row = {"scenario": scenario.name, "replicate": replicate, "n": n, "p": p}
    row["censored"] = float(1 - data.bounds.observed.mean())
    try:
        return row | fit_and_score(seed, scenario, replicate, method, data) | {"status": "ok"}
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            raise  # the machine's fault, not the method's: fail the job, so that it is tried again
        print(f"{scenario.name}, replicate {replicate}:\n{traceback.format_exc()}", flush=True)
        return row | {"status": " ".join(f"{type(error).__name__}: {error}".split())[:400]}


def load_code(method: Method) -> None:
    """Import, compile or load everything that the method calls, so that no fit's time includes it."""
    if method.model not in BUILT_IN_MODELS:
        load_plugin(method.model)
        return
    rng, beta = stream("toy"), np.ones(2)
    X = rng.standard_normal((60, 2))
    bounds = censor(X @ beta + rng.standard_normal(60), left=0.0)
    short = method._replace(options=method.options | {"n_warmup": 20, "n_draws": 10, "thin": 1, "folds": 2})
    toy = Replicate(X, bounds, X, bounds, bounds.limits(), beta)
    score(fit_method(short, toy, rng), toy)
