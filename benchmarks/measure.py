"""The measurements. Each yields one row per data set and program."""

import importlib.util
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import norm

from benchmarks import peers, r_peers
from benchmarks.cells import GRIDS, TARGET_CELLS, data_sets
from hstobit import AdaptiveTobit
from hstobit.censoring.bounds import censor
from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess, summarise
from hstobit.estimators.scaling import choose_scaling, latent_moments
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.penalised import PenalisedTobit, Penalty

Row = dict[str, Any]
WARMUP, DRAWS, POWER = 500, 700, 0.99  # the paper's
OTHER_PRIORS = ("exact zeros", "regularised", "spike-and-slab", "adaptive")
SCALE_SHAPES = ((500, 1000), (500, 5000), (500, 20_000), (1000, 20_000), (2000, 20_000))


def ours(sampler: str, X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> peers.Run:
    start = time.process_time()
    draws = sample(
        new_generator(seed), Posterior(X, censor(y, 0), power=POWER), n_warmup, n_draws, sampler
    )
    return peers.Run(*draws[:3], time.process_time() - start)


def samplers(cells: Sequence[str], count: int, slow_count: int) -> Iterator[Row]:
    """NUTS and the author's program run on the first `slow_count` data sets of the target cells."""
    quick: dict[str, Callable[..., peers.Run]] = {
        name: partial(ours, name) for name in ("auto", "gibbs")
    }
    for program in quick.values():
        program(*next(data_sets("5000x100", 1)), 0, 20, 10)  # compile
    quick["numpy"] = peers.numpy_gibbs
    slow: dict[str, Callable[..., peers.Run]] = (
        {"author": r_peers.author} if r_peers.has_author() else {}
    )
    slow |= {"nuts": peers.nuts} if importlib.util.find_spec("numpyro") else {}
    print(f"Programs found: {', '.join(quick | slow)}")
    for cell in cells:
        for k, (X, y) in enumerate(data_sets(cell, count)):
            programs = quick | (slow if cell in TARGET_CELLS and k < slow_count else {})
            runs = {name: program(X, y, k, WARMUP, DRAWS) for name, program in programs.items()}
            largest = np.argsort(-np.abs(sum(run.beta.mean(axis=0) for run in runs.values())))[:10]
            watched = np.arange(GRIDS[cell]["s"]) if cell in GRIDS else largest
            for name, run in runs.items():
                beta = run.beta[None, :, watched]
                ess = {
                    "median": np.median(bulk_ess(beta)),
                    "worst": bulk_ess(beta).min(),
                    "tail": np.median(summarise(beta)["ess_tail"]),
                }
                ess |= {
                    key: float(bulk_ess(d[None]))
                    for key, d in (("sigma", run.sigma), ("tau", run.tau))
                    if d is not None
                }
                yield {"cell": cell, "data": k, "program": name, "seconds": run.seconds} | ess


def student(count: int) -> Iterator[Row]:
    """Median ESS per second at power 1, under normal and under t noise, for each prior."""
    ours("auto", *next(data_sets("80x100", 1)), 0, 20, 10)  # compile
    priors = {
        "horseshoe": Horseshoe(),
        "exact zeros": Horseshoe((1, 1)),
        "regularised": Horseshoe(slab_scale=2),
    }
    for cell, name in [
        *((cell, "horseshoe") for cell in TARGET_CELLS),
        *(("5000x100", name) for name in OTHER_PRIORS),
    ]:
        for k, (X, y) in enumerate(data_sets(cell, count)):
            adaptive = AdaptiveTobit()._prior(
                len(X), choose_scaling(X, latent_moments(censor(y, 0)), False, False)
            )
            prior = (priors | {"spike-and-slab": SpikeSlab(), "adaptive": adaptive})[name]
            row: Row = {"cell": cell, "prior": name, "data": k}
            for df in (None, 4, "estimate"):
                start = time.process_time()
                beta = sample(
                    new_generator(k), Posterior(X, censor(y, 0), prior, df=df), WARMUP, DRAWS
                ).beta
                seconds = time.process_time() - start
                row[f"df={df}"] = np.median(bulk_ess(beta[None, :, : GRIDS[cell]["s"]])) / seconds
            yield row


def lasso_objective(
    X: Floats, y: Floats, alpha: float, coef: Floats, intercept: float, sigma: float
) -> float:
    mean = X @ coef + intercept
    likelihood = np.where(y > 0, norm.logpdf(y, mean, sigma), norm.logcdf(-mean / sigma))
    return float(-likelihood.mean() + alpha * np.abs(coef) @ X.std(axis=0, ddof=1) / sigma)


def lasso(cells: Sequence[str], count: int) -> Iterator[Row]:
    """`excess` is tobitnet's objective less ours, at tobitnet's chosen penalty."""
    X, y = next(data_sets("80x100", 1))
    PenalisedTobit(X, censor(y, 0), Penalty())  # compile
    for cell in (cell for cell in cells if cell in TARGET_CELLS):
        for k, (X, y) in enumerate(data_sets(cell, count)):
            start, bounds = time.process_time(), censor(y, 0)
            cross_validate(X, bounds, Penalty(), stratified_folds(new_generator(k), bounds, 3))
            row = {"cell": cell, "data": k, "seconds": time.process_time() - start}
            if r_peers.has_tobitnet():
                row["tobitnet_seconds"], alpha, sigma, intercept, coef = r_peers.tobitnet(X, y, k)
                best = lasso_objective(
                    X, y, alpha, *PenalisedTobit(X, bounds, Penalty()).fit(alpha)
                )
                row["excess"] = lasso_objective(X, y, alpha, coef, intercept, sigma) - best
            yield row


def scale() -> Iterator[Row]:
    """A sweep against one BLAS product with the same X, in alternation; and the peak of NumPy's memory."""
    ours("auto", *next(data_sets("80x100", 1)), 0, 20, 10)  # compile
    for n, p in SCALE_SHAPES:
        rng = new_generator(0)
        X = rng.standard_normal((n, p))
        bounds = censor(X[:, :10] @ np.repeat([1, -1], 5) + rng.standard_normal(n), 0)
        tracemalloc.start()
        chain = Chain(rng, Posterior(X, bounds, power=POWER), thin=3)
        chain.warm_up(60)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        repeats, vector, pairs = 3 * max(1, 10**7 // X.size), np.ones(p), []
        for _ in range(7):
            start = time.process_time()
            chain.draw(repeats // 3)
            middle = time.process_time()
            for _ in range(repeats):
                X @ vector
            pairs.append((middle - start, time.process_time() - middle))
        sweep, product = np.median(pairs, axis=0) / repeats
        yield {"n": n, "p": p, "sweep_ms": 1e3 * sweep, "ns_per_cell": 1e9 * sweep / X.size} | {
            "over_product": sweep / product,
            "peak_over_X": 1 + peak / X.nbytes,
        }
