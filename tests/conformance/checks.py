"""The checks of exactness. Each returns its largest discrepancy, so that planted faults face the same limits."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, censor
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.memory.state import row_means
from hstobit.samplers.model import UNSEARCHED, Mixture, Posterior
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
    df: float | str | None = None
    # The last column is this in all rows but two censored ones, where it is 1 minus this. With 2, the last two columns
    # are a category's dummies, and those two rows are its reference level.
    group: int | None = None
    copies: int = 0  # so many columns are the first, or its opposite
    levels: bool = (
        False  # the first three columns are a category's two common levels and a rare one
    )
    groups: int = 0  # so many, of unequal sizes. The first column is constant within them, and the second nearly so.


JOINT_CASE, JOINT_REPLICATES = Case(1.0, "per_row", intercept=True, shape=(16, 60)), 800
LEVELS = Case(1.0, "right", intercept=True, shape=(12, 3), sigma=0.5, levels=True)


def censored(latent, kind):
    n = len(latent)
    if kind in ("left", "right"):
        return censor(latent, **{kind: 0.3})
    if kind == "interval":
        return Bounds(np.floor(latent), np.floor(latent) + 1)
    limit, role = np.linspace(-1, 1, n), np.arange(n) % 4  # per row: each kind, at its own limit
    below, above, coarse = (role < 2) & (latent < limit), (role == 2) & (latent > limit), role == 3
    lower = np.select([below, above, coarse], [-np.inf, limit, np.floor(latent)], latent)
    return Bounds(
        lower, np.select([below, above, coarse], [limit, np.inf, np.floor(latent) + 1], latent)
    )


def build(case, prior):
    rng, (n, p) = np.random.default_rng(7), case.shape
    X = 0.6 * rng.standard_normal((n, p)) + 0.6 * rng.standard_normal(
        (n, 1)
    )  # correlated, so that Σ is not diagonal
    groups = np.arange(n) ** 2 * case.groups // n**2
    if case.groups:
        X[:, :2] = X[groups, :2] + [0, 0.3] * X[:, :2]
    latent = X[:, 0] + 0.4 * case.intercept + rng.standard_normal(n)
    if p > n:  # with so few rows, make sure that some are censored and some are not
        latent += 0.3 - np.median(latent)
    settings = {
        "power": case.power,
        "sigma": case.sigma,
        "intercept_variance": 2.0 if case.intercept else None,
    }
    settings["sigma_scale"] = 1.3 if isinstance(prior, Mixture) else None
    if case.levels:
        X[:, :3] = np.eye(4)[np.append(np.arange(n - 2) % 2, [2, 3]), :3]
        latent = 2 * X[:, 2] + 0.4 + rng.standard_normal(n) / 2
    if case.df:
        latent[np.argmax(latent)] += 4
    bounds = censored(latent, case.censoring)
    X[:, : case.copies] = X[:, :1] * (-1.0) ** np.arange(case.copies)
    if case.group == 2:
        X[:, -2:] = np.eye(2)[np.arange(n) % 2]
        X[np.flatnonzero(bounds.left_censored)[:2], -2:] = 0
    elif case.group is not None:
        X[:, -1] = case.group
        X[np.flatnonzero(bounds.left_censored)[:2], -1] = 1 - case.group
    return Posterior(
        X,
        bounds,
        prior,
        df=case.df,
        groups=groups if case.groups else None,
        group_scale=0.7,
        **settings,
    )


@functools.cache
def truth(case, prior, size):
    return oracle.posterior_moments(build(case, prior), size)


def mean_and_error(values, batches=100):
    means = (
        values[: len(values) // batches * batches]
        .reshape(batches, -1, values.shape[1])
        .mean(axis=1)
    )
    return means.mean(axis=0), means.std(axis=0, ddof=1) / np.sqrt(batches)


def largest_z(gap, error):
    """The floor lets a constant, such as a fixed σ, pass; NaN never does."""
    return float(np.nan_to_num(np.abs(gap) / (error + 1e-9), nan=np.inf).max())


def moments(engine, case, effort=1):
    """One long chain against importance sampling.

    A chain that has happened to miss a heavy tail understates its own error. So one that fails is run to five times
    its length, and judged on the whole: a real bias only grows clearer.
    """
    prior = prior_of(engine)
    expected, expected_error = truth(case, prior, 1_000_000 * effort)
    chain, parts = start(engine, new_generator(2), build(case, prior), 500), []
    for length in (40_000, 160_000):
        parts.append(oracle.statistics(*chain.draw(length * effort)))
        mean, error = mean_and_error(np.concatenate(parts))
        if (z := largest_z(mean - expected, np.hypot(error, expected_error))) < LARGEST_Z:
            break
    return z


def joint(engine, case, replicates):
    """Geweke's (2004) identity, from independent starts.

    If θ comes from the prior and y from the model, θ is an exact posterior draw given y. An exact kernel then
    leaves the joint law of (θ, y) as it was, so every function of them changes by zero on average.
    """
    rng, template = new_generator(3), build(case, prior_of(engine))
    template = dataclasses.replace(template, sigma2_prior=(3.0, 2.0))
    X, changes = oracle.design(template), []
    for beta, variance, *before, theta, components, weights in zip(
        *oracle.draw_prior(rng, template, replicates), strict=True
    ):
        sigma, tau, df, gamma, effects = before
        mean = oracle.means(template, beta, effects)
        latent = mean + sigma * (
            rng.standard_t(df, len(X)) if case.df else rng.standard_normal(len(X))
        )
        bounds = censored(latent, case.censoring)
        chain = start(
            engine, rng, dataclasses.replace(template, bounds=bounds, unbounded=UNSEARCHED), 0
        )
        state, model, p = chain.state, chain.model, chain.model.prior.n_shrunk
        state.beta[:-1], state.variance[:-1], state.now["df"] = beta, variance, df
        state.now["sigma"], state.now["tau"], state.now["inclusion"] = sigma, tau, theta
        state.components[:], state.weights[:], state.effects[:], state.now["group_sd"] = (
            components,
            weights,
            effects,
            gamma,
        )
        state.latent[: len(model.lower)] = latent[~bounds.observed]
        state.residual[:] = state.latent - row_means(model, beta, effects)
        if "gibbs" in engine:  # ν and ξ, from their conditionals
            chain.auxiliary[:] = (
                1 + np.append(tau**2 / variance[:p], 1 / tau**2)
            ) / rng.standard_exponential(p + 1)
        after = chain.draw(12 // chain.thin)
        pair = [np.stack([old, new[-1]]) for old, new in zip((beta, *before), after, strict=True)]
        fit = oracle.log_likelihood(dataclasses.replace(template, bounds=bounds), *pair)
        fit = np.arctan(fit / len(X))
        changes.append(np.diff(np.column_stack([oracle.statistics(*pair), fit]), axis=0)[0])
    return largest_z(np.mean(changes, axis=0), np.std(changes, axis=0) / np.sqrt(replicates))


def quadrature(df):
    """An intercept and five groups, with σ known: the posterior of (intercept, γ) on a grid, each u_g by a sum."""
    rng, groups = np.random.default_rng(5), np.repeat(np.arange(5), [1, 2, 4, 8, 25])
    bounds = censored(
        0.5 + rng.standard_normal(5)[groups] + 0.6 * rng.standard_normal(40), "per_row"
    )
    posterior = Posterior(
        np.empty((40, 0)), bounds, sigma=0.6, intercept_variance=4.0, df=df, groups=groups
    )
    expected, draws = (
        oracle.group_moments(posterior),
        sample(new_generator(6), posterior, 500, 30_000),
    )
    mean, error = mean_and_error(
        np.column_stack([draws.beta, draws.beta**2, np.log(draws.group_sd)])
    )
    return largest_z(mean - expected, error)


def drift(engine):
    """The largest gap between the running residual and z − Xβ, over a long run."""
    posterior = build(Case(0.99, "left", shape=(20, 60)), prior_of(engine))
    chain, gaps = start(engine, new_generator(4), posterior, 100), []
    for _ in range(40):
        chain.draw(250)
        state = chain.state
        gaps.append(
            np.abs(state.latent - state.beta[:-1] @ chain.model.columns - state.residual).max()
        )
    return float(np.max(gaps))


def twins(prior, seed, sign=1.0, places=(0, 1), correlation=1.0):
    """Two columns that are alike, of which one has a large effect. They are exchangeable, so each leads half the time.

    Mirrored rows make that exact where the columns are not equal.
    """
    rng = np.random.default_rng(seed)
    X, noise = rng.standard_normal((100, 300)), rng.standard_normal((2, 100))
    first, second = X[:, 7], correlation * X[:, 7] + np.sqrt(1 - correlation**2) * noise[0]
    y = np.tile(first + X[:, 2] + noise[1] / 2, 2)
    X = np.delete(np.tile(X, (2, 1)), [7, 8], axis=1)
    for place, column in zip(
        places, (np.append(first, second), sign * np.append(second, first)), strict=True
    ):
        X = np.insert(X, place, column, axis=1)
    beta = np.abs(
        sample(new_generator(seed), Posterior(X, censor(y, 0), prior), 300, 1000).beta[:, places]
    )
    share = np.mean(beta[:, 0] > beta[:, 1])
    return abs(share - 0.5) / np.sqrt(
        0.25 / 200
    )  # as if only a fifth of the draws were independent
