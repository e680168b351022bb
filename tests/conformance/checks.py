"""The checks of exactness. Each returns its largest discrepancy, so that planted faults face the same limits."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, censor
from hstobit.samplers.chain import new_generator
from hstobit.samplers.model import Posterior
from tests.conformance import oracle
from tests.conformance.engines import prior_of, start

LARGEST_Z = 5.0  # the long suite makes some 10,000 comparisons; by chance, about one run in 50 would exceed it
LARGEST_DRIFT = 1e-8


class Case(NamedTuple):
    power: float
    censoring: str
    intercept: bool = False
    sigma: float | None = None
    shape: tuple[int, int] = (12, 2)


JOINT_CASE, JOINT_REPLICATES = Case(1.0, "per_row", intercept=True, shape=(16, 60)), 800


def censored(latent, kind):
    n = len(latent)
    if kind in ("left", "right"):
        return censor(latent, **{kind: 0.3})
    if kind == "interval":
        return Bounds(np.floor(latent), np.floor(latent) + 1)
    limit, role = np.linspace(-1, 1, n), np.arange(n) % 4  # per row: each kind, at its own limit
    below, above, coarse = (role < 2) & (latent < limit), (role == 2) & (latent > limit), role == 3
    lower = np.select([below, above, coarse], [-np.inf, limit, np.floor(latent)], latent)
    return Bounds(lower, np.select([below, above, coarse], [limit, np.inf, np.floor(latent) + 1], latent))


def build(case, prior):
    rng, (n, p) = np.random.default_rng(7), case.shape
    X = 0.6 * rng.standard_normal((n, p)) + 0.6 * rng.standard_normal((n, 1))  # correlated, so that Σ is not diagonal
    latent = X[:, 0] + 0.4 * case.intercept + rng.standard_normal(n)
    if p > n:  # with so few rows, make sure that some are censored and some are not
        latent += 0.3 - np.median(latent)
    settings = {"power": case.power, "sigma": case.sigma, "intercept_variance": 2.0 if case.intercept else None}
    return Posterior(X, censored(latent, case.censoring), prior, **settings)


@functools.cache
def truth(case, prior, size):
    return oracle.posterior_moments(build(case, prior), size)


def mean_and_error(values, batches=100):
    means = values[: len(values) // batches * batches].reshape(batches, -1, values.shape[1]).mean(axis=1)
    return means.mean(axis=0), means.std(axis=0, ddof=1) / np.sqrt(batches)


def largest_z(gap, error):
    """The floor lets a constant, such as a fixed σ, pass; NaN never does."""
    return float(np.nan_to_num(np.abs(gap) / (error + 1e-9), nan=np.inf).max())


def moments(engine, case, effort=1):
    """One long chain against importance sampling."""
    prior = prior_of(engine)
    expected, expected_error = truth(case, prior, 1_000_000 * effort)
    draws = start(engine, new_generator(2), build(case, prior), 500).draw(40_000 * effort)
    mean, error = mean_and_error(oracle.statistics(*draws))
    return largest_z(mean - expected, np.hypot(error, expected_error))


def joint(engine, case, replicates):
    """Geweke's (2004) identity, from independent starts.

    If θ comes from the prior and y from the model, θ is an exact posterior draw given y. An exact kernel then
    leaves the joint law of (θ, y) as it was, so every function of them changes by zero on average.
    """
    rng, template = new_generator(3), build(case, prior_of(engine))
    template = dataclasses.replace(template, sigma2_prior=(3.0, 2.0))
    X, changes = oracle.design(template), []
    for beta, variance, sigma, tau, theta in zip(*oracle.draw_prior(rng, template, replicates), strict=True):
        latent = X @ beta + sigma * rng.standard_normal(len(X))
        bounds = censored(latent, case.censoring)
        chain = start(engine, rng, dataclasses.replace(template, bounds=bounds), 0)
        state, model, p = chain.state, chain.model, chain.model.n_shrunk
        state.beta[:], state.variance[:] = beta, variance
        state.now["sigma"], state.now["tau"], state.now["inclusion"] = sigma, tau, theta
        state.latent[: len(model.lower)] = latent[~bounds.observed]
        state.residual[:] = state.latent - beta @ model.columns
        if engine.startswith("gibbs"):  # ν and ξ, from their conditionals
            chain.auxiliary[:] = (1 + np.append(tau**2 / variance[:p], 1 / tau**2)) / rng.standard_exponential(p + 1)
        after = chain.draw(12)
        pair = np.stack([beta, after.beta[-1]]), np.array([sigma, after.sigma[-1]]), np.array([tau, after.tau[-1]])
        fit = np.arctan(oracle.log_likelihood(dataclasses.replace(template, bounds=bounds), *pair[:2]) / len(X))
        changes.append(np.diff(np.column_stack([oracle.statistics(*pair), fit]), axis=0)[0])
    return largest_z(np.mean(changes, axis=0), np.std(changes, axis=0) / np.sqrt(replicates))


def drift(engine):
    """The largest gap between the running residual and z − Xβ, over a long run."""
    posterior = build(Case(0.99, "left", shape=(20, 60)), prior_of(engine))
    chain, gaps = start(engine, new_generator(4), posterior, 100), []
    for _ in range(40):
        chain.draw(499)
        state = chain.state
        gaps.append(np.abs(state.latent - state.beta @ chain.model.columns - state.residual).max())
    return float(np.max(gaps))
