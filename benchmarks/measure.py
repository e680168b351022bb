"""The benchmarks of the samplers and the Lasso. Each yields the rows of its CSV file.

Times are CPU seconds. Each benchmark begins with a tiny fit, so that compilation is not timed.
A *cell* is one design of data; see cells.py. ESS is the effective sample size.
"""

import importlib.util
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import norm

from benchmarks import peers, r_peers
from benchmarks.cells import GRIDS, TARGET_CELLS, draw_data_sets, first_data_set
from benchmarks.peers import Run
from hstobit import AdaptiveTobit
from hstobit.censoring.bounds import censor
from hstobit.core.arrays import Floats, Integers
from hstobit.diagnostics import bulk_ess, summarise
from hstobit.estimators.scaling import choose_scaling, latent_moments
from hstobit.samplers.chain import Chain, new_generator, sample
from hstobit.samplers.model import Horseshoe, Mixture, Posterior, SpikeSlab
from hstobit.solvers.cross_validation import cross_validate, stratified_folds
from hstobit.solvers.penalised import PenalisedTobit, Penalty

Row = dict[str, Any]
Program = Callable[[Floats, Floats, int, int, int], Run]  # of X, y, seed, n_warmup and n_draws
Prior = Horseshoe | SpikeSlab | Mixture

# The paper's settings.
N_WARMUP = 500
N_DRAWS = 700
POWER = 0.99
N_FOLDS = 3

N_LARGEST = 10  # so many coefficients are watched where the true ones are unknown
FIXED_PRIORS: dict[str, Prior] = {
    "horseshoe": Horseshoe(),
    "exact zeros": Horseshoe(inclusion_prior=(1, 1)),
    "regularised": Horseshoe(slab_scale=2),
    "spike-and-slab": SpikeSlab(),
}
OTHER_PRIORS = ("exact zeros", "regularised", "spike-and-slab", "adaptive")

SWEEP_SHAPES = ((500, 1000), (500, 5000), (500, 20_000), (1000, 20_000), (2000, 20_000))
SWEEPS_PER_DRAW = 3
TIMING_ROUNDS = 7
ENTRIES_PER_ROUND = 10**7  # a round makes one draw for each time that X's size goes into this


def run_ours(sampler: str, X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> Run:
    """Run and time one chain of our horseshoe. `sampler` is "auto" or "gibbs"."""
    start = time.process_time()
    posterior = Posterior(X, censor(y, 0), power=POWER)
    draws = sample(new_generator(seed), posterior, n_warmup, n_draws, sampler)
    return Run(draws.beta, draws.sigma, draws.tau, seconds=time.process_time() - start)


def _compile(sampler: str, cell: str) -> None:
    """Run a tiny chain on the cell, to compile or load the code that such data need."""
    X, y = first_data_set(cell)
    run_ours(sampler, X, y, seed=0, n_warmup=20, n_draws=10)


def compare_samplers(cells: Sequence[str], count: int, slow_count: int) -> Iterator[Row]:
    """Yield the time and the ESS of each sampler of the horseshoe, on `count` data sets a cell.

    NUTS and the author's program are slow, so they run only on the first `slow_count` data sets
    of the target cells.
    """
    quick: dict[str, Program] = {}
    for sampler in ("auto", "gibbs"):
        _compile(sampler, "5000x100")
        quick[sampler] = partial(run_ours, sampler)
    quick["numpy"] = peers.numpy_gibbs
    everything = quick | _find_slow_programs()
    print(f"Programs found: {', '.join(everything)}")

    for cell in cells:
        for number, (X, y) in enumerate(draw_data_sets(cell, count)):
            programs = everything if cell in TARGET_CELLS and number < slow_count else quick
            runs = {name: run(X, y, number, N_WARMUP, N_DRAWS) for name, run in programs.items()}
            watched = _choose_watched(cell, list(runs.values()))
            for name, run in runs.items():
                row = {"cell": cell, "data": number, "program": name, "seconds": run.seconds}
                yield row | _measure_ess(run, watched)


def _find_slow_programs() -> dict[str, Program]:
    """Return those of the slow peers that are installed, by name."""
    programs: dict[str, Program] = {}
    if r_peers.has_author():
        programs["author"] = r_peers.run_author
    if importlib.util.find_spec("numpyro"):
        programs["nuts"] = peers.nuts
    return programs


def _choose_watched(cell: str, runs: list[Run]) -> Integers:
    """Return the truly non-zero coefficients, or for real data the largest over all the runs."""
    if cell in GRIDS:
        return np.arange(GRIDS[cell]["s"])
    total = sum(run.beta.mean(axis=0) for run in runs)
    return np.argsort(-np.abs(total))[:N_LARGEST]


def _measure_ess(run: Run, watched: Integers) -> Row:
    """Return the watched coefficients' median, least and median tail ESS, and that of σ and τ."""
    beta = run.beta[None, :, watched]  # as one chain
    bulk = bulk_ess(beta)
    ess = {
        "median": np.median(bulk),
        "worst": bulk.min(),
        "tail": np.median(summarise(beta)["ess_tail"]),
    }
    for name, draws in (("sigma", run.sigma), ("tau", run.tau)):
        if draws is not None:
            ess[name] = float(bulk_ess(draws[None]))
    return ess


def compare_noises(count: int) -> Iterator[Row]:
    """Yield the median ESS per second at power 1, under normal noise and under t noise.

    The horseshoe runs on `count` data sets of each target cell, and the other priors on one cell.
    """
    _compile("auto", "80x100")
    cases = [(cell, "horseshoe") for cell in TARGET_CELLS]
    cases += [("5000x100", prior_name) for prior_name in OTHER_PRIORS]
    for cell, prior_name in cases:
        n_effects = GRIDS[cell]["s"]
        for number, (X, y) in enumerate(draw_data_sets(cell, count)):
            prior = _make_prior(prior_name, X, y)
            row: Row = {"cell": cell, "prior": prior_name, "data": number}
            for df in (None, 4, "estimate"):
                start = time.process_time()
                posterior = Posterior(X, censor(y, 0), prior, df=df)
                draws = sample(new_generator(number), posterior, N_WARMUP, N_DRAWS)
                seconds = time.process_time() - start
                ess = np.median(bulk_ess(draws.beta[None, :, :n_effects]))
                row[f"df={df}"] = ess / seconds
            yield row


def _make_prior(name: str, X: Floats, y: Floats) -> Prior:
    """Return the prior of that name. Only the adaptive one depends on the data, by their scale."""
    if name in FIXED_PRIORS:
        return FIXED_PRIORS[name]
    moments = latent_moments(censor(y, 0))
    scaling = choose_scaling(X, moments, standardize=False, fit_intercept=False)
    return AdaptiveTobit()._prior(len(X), scaling)


def compare_lassos(cells: Sequence[str], count: int) -> Iterator[Row]:
    """Yield the time of a cross-validated Lasso on each data set of the chosen target cells.

    If R's tobitnet is installed, a row also has its time, and the `excess` of its objective over
    ours at the penalty that it chose.
    """
    X, y = first_data_set("80x100")
    PenalisedTobit(X, censor(y, 0), Penalty())  # compile
    for cell in cells:
        if cell not in TARGET_CELLS:
            continue
        for number, (X, y) in enumerate(draw_data_sets(cell, count)):
            start = time.process_time()
            bounds = censor(y, 0)
            folds = stratified_folds(new_generator(number), bounds, N_FOLDS)
            cross_validate(X, bounds, Penalty(), folds)
            row = {"cell": cell, "data": number, "seconds": time.process_time() - start}
            if r_peers.has_tobitnet():
                row |= _compare_with_tobitnet(X, y, seed=number)
            yield row


def _compare_with_tobitnet(X: Floats, y: Floats, seed: int) -> Row:
    """Return tobitnet's time, and its objective less ours at the penalty that it chose."""
    peer = r_peers.run_tobitnet(X, y, seed)
    coef, intercept, sigma = PenalisedTobit(X, censor(y, 0), Penalty()).fit(peer.alpha)
    ours = _lasso_objective(X, y, peer.alpha, coef, intercept, sigma)
    theirs = _lasso_objective(X, y, peer.alpha, peer.coef, peer.intercept, peer.sigma)
    return {"tobitnet_seconds": peer.seconds, "excess": theirs - ours}


def _lasso_objective(
    X: Floats, y: Floats, alpha: float, coef: Floats, intercept: float, sigma: float
) -> float:
    """Return the mean negative log-likelihood, plus α times the L1 norm of the standardised β/σ."""
    mean = X @ coef + intercept
    log_likelihood = np.where(y > 0, norm.logpdf(y, mean, sigma), norm.logcdf(-mean / sigma))
    penalty = alpha * np.abs(coef) @ X.std(axis=0, ddof=1) / sigma
    return float(-log_likelihood.mean() + penalty)


def time_sweeps() -> Iterator[Row]:
    """Yield the time and memory of a sweep, one move of every parameter, at growing sizes of X.

    `over_product` is its time over that of one BLAS product of X with a vector. `peak_over_X` is
    the peak of NumPy's memory during warm-up, X included, over the size of X.
    """
    _compile("auto", "80x100")
    for n, p in SWEEP_SHAPES:
        rng = new_generator(0)
        X = rng.standard_normal((n, p))
        bounds = censor(X[:, :10] @ np.repeat([1, -1], 5) + rng.standard_normal(n), 0)

        tracemalloc.start()
        chain = Chain(rng, Posterior(X, bounds, power=POWER), thin=SWEEPS_PER_DRAW)
        chain.warm_up(60)
        _, peak_bytes = tracemalloc.get_traced_memory()
        tracemalloc.stop()

        sweep, product = _time_sweep_and_product(chain, X)
        yield {
            "n": n,
            "p": p,
            "sweep_ms": 1e3 * sweep,
            "ns_per_cell": 1e9 * sweep / X.size,  # for each entry of X
            "over_product": sweep / product,
            "peak_over_X": 1 + peak_bytes / X.nbytes,
        }


def _time_sweep_and_product(chain: Chain, X: Floats) -> tuple[float, float]:
    """Return the median seconds of one sweep, and of one product of X with a vector.

    They are timed in alternation, so that a change in the machine's speed affects both.
    """
    n_draws = max(1, ENTRIES_PER_ROUND // X.size)
    n_sweeps = SWEEPS_PER_DRAW * n_draws
    vector = np.ones(X.shape[1])
    sweep_seconds = []
    product_seconds = []
    for _ in range(TIMING_ROUNDS):
        start = time.process_time()
        chain.draw(n_draws)
        middle = time.process_time()
        for _ in range(n_sweeps):
            X @ vector
        product_seconds.append(time.process_time() - middle)
        sweep_seconds.append(middle - start)
    return np.median(sweep_seconds) / n_sweeps, np.median(product_seconds) / n_sweeps
