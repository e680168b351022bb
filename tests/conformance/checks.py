"""The checks of exactness.

Each returns its largest discrepancy, so that planted faults face the same limits as the real code.
"""

import dataclasses
import functools

import numpy as np

from hstobit.censoring.bounds import censor
from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.memory.state import compute_row_means
from hstobit.samplers.model import UNSEARCHED, Posterior
from tests.conformance import oracle
from tests.conformance.cases import Case, build, censor_by_kind
from tests.conformance.engines import prior_of, start

# The long suite makes some 10,000 comparisons. By chance, about one run in 50 would exceed this.
LARGEST_Z = 5.0
LARGEST_DRIFT = 1e-8

JOINT_CASE = Case(1.0, "per_row", intercept=True, shape=(16, 60))
JOINT_REPLICATES = 800
JOINT_SWEEPS = 12  # from each start
LEVELS = Case(1.0, "right", intercept=True, shape=(12, 3), sigma=0.5, levels=True)


@functools.cache
def compute_true_moments(case, prior, size):
    return oracle.posterior_moments(build(case, prior), size)


def mean_and_error(values, batches=100):
    """Return the mean of each column of a chain, and its standard error by batch means."""
    n_used = len(values) // batches * batches
    means = values[:n_used].reshape(batches, -1, values.shape[1]).mean(axis=1)
    return means.mean(axis=0), means.std(axis=0, ddof=1) / np.sqrt(batches)


def largest_z(gap, error):
    """Return the largest |gap| / error.

    A floor under the error lets a constant, such as a fixed σ, pass. NaN never does.
    """
    return float(np.nan_to_num(np.abs(gap) / (error + 1e-9), nan=np.inf).max())


def moments(engine, case, effort=1):
    """Return the largest z of one long chain's moments against importance sampling.

    A chain that has happened to miss a heavy tail understates its own error. So one that fails is
    run to five times its length, and judged on the whole: a real bias only grows clearer.
    """
    prior = prior_of(engine)
    expected, expected_error = compute_true_moments(case, prior, 1_000_000 * effort)
    chain = start(engine, new_generator(2), build(case, prior), 500)
    parts = []
    for length in (40_000, 160_000):
        parts.append(oracle.statistics(chain.draw(length * effort)))
        mean, error = mean_and_error(np.concatenate(parts))
        z = largest_z(mean - expected, np.hypot(error, expected_error))
        if z < LARGEST_Z:
            break
    return z


def joint(engine, case, replicates):
    """Return the largest z of Geweke's (2004) identity, from independent starts.

    If θ comes from the prior and y from the model, θ is an exact posterior draw given y. An exact
    kernel then leaves the joint law of (θ, y) as it was, so every function of them changes by zero
    on average.
    """
    rng = new_generator(3)
    template = dataclasses.replace(build(case, prior_of(engine)), sigma2_prior=(3.0, 2.0))
    n = len(template.X)
    changes = []
    for values in zip(*oracle.draw_prior(rng, template, replicates), strict=True):
        point = oracle.PriorDraws(*values)
        noise = rng.standard_t(point.df, n) if case.df else rng.standard_normal(n)
        latent = oracle.means(template, point.beta, point.effects) + point.sigma * noise
        bounds = censor_by_kind(latent, case.censoring)
        posterior = dataclasses.replace(template, bounds=bounds, unbounded=UNSEARCHED)

        chain = start(engine, rng, posterior, 0)
        _place_chain(rng, chain, point, latent[~bounds.observed])
        after = chain.draw(JOINT_SWEEPS // chain.thin)

        ends = after._make(  # the first point and the last, as two draws
            np.stack([getattr(point, name), getattr(after, name)[-1]]) for name in after._fields
        )
        fit = oracle.log_likelihood(posterior, ends.beta, ends.sigma, ends.df, ends.effects)
        first, last = np.column_stack([oracle.statistics(ends), np.arctan(fit / n)])
        changes.append(last - first)
    return largest_z(np.mean(changes, axis=0), np.std(changes, axis=0) / np.sqrt(replicates))


def _place_chain(rng, chain, point, censored_latent):
    """Put the chain at one draw of the prior, with that latent response in its censored rows."""
    state = chain.state
    state.beta[:-1] = point.beta
    state.variance[:-1] = point.variance
    state.component_variances[:] = point.component_variances
    state.component_weights[:] = point.component_weights
    state.effects[:] = point.effects
    for name in ("sigma", "tau", "df", "inclusion", "group_sd"):
        state.scalars[name] = getattr(point, name)
    state.latent[: len(censored_latent)] = censored_latent
    state.residual[:] = state.latent - compute_row_means(chain.model, point.beta, point.effects)
    if chain.sampler == "gibbs":  # ν_j and ξ are drawn from their conditionals
        p = chain.model.prior.n_shrunk
        rates = 1 + np.append(point.tau**2 / point.variance[:p], 1 / point.tau**2)
        chain.auxiliary[:] = rates / rng.standard_exponential(p + 1)


def quadrature(df):
    """Return the largest z of the intercept's and γ's moments against quadrature.

    The model has an intercept and five groups, with σ known.
    """
    rng = np.random.default_rng(5)
    groups = np.repeat(np.arange(5), [1, 2, 4, 8, 25])
    latent = 0.5 + rng.standard_normal(5)[groups] + 0.6 * rng.standard_normal(40)
    bounds = censor_by_kind(latent, "per_row")
    posterior = Posterior(
        np.empty((40, 0)), bounds, sigma=0.6, intercept_variance=4.0, df=df, groups=groups
    )
    draws = sample(new_generator(6), posterior, 500, 30_000)
    values = np.column_stack([draws.beta, draws.beta**2, np.log(draws.group_sd)])
    mean, error = mean_and_error(values)
    return largest_z(mean - oracle.group_moments(posterior), error)


def drift(engine):
    """Return the largest gap between the running residual and z − Xβ, over a long run."""
    posterior = build(Case(0.99, "left", shape=(20, 60)), prior_of(engine))
    chain = start(engine, new_generator(4), posterior, 100)
    gaps = []
    for _ in range(40):
        chain.draw(250)
        exact = chain.state.latent - chain.state.beta[:-1] @ chain.model.columns
        gaps.append(np.abs(exact - chain.state.residual).max())
    return float(np.max(gaps))


def twins(prior, seed, sign=1.0, places=(0, 1), correlation=1.0):
    """Return the z of how often one of two exchangeable columns leads, against one half.

    The two are alike, and one has a large effect. Where they are not equal, every row appears again
    with the two swapped, which makes them exactly exchangeable.
    """
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((100, 300))
    column_noise, response_noise = rng.standard_normal((2, 100))
    first = X[:, 7]
    second = correlation * first + np.sqrt(1 - correlation**2) * column_noise
    y = np.tile(first + X[:, 2] + response_noise / 2, 2)
    X = np.delete(np.tile(X, (2, 1)), [7, 8], axis=1)
    X = np.insert(X, places[0], np.append(first, second), axis=1)
    X = np.insert(X, places[1], sign * np.append(second, first), axis=1)

    draws = sample(new_generator(seed), Posterior(X, censor(y, 0), prior), 300, 1000)
    sizes = np.abs(draws.beta[:, places])
    share = np.mean(sizes[:, 0] > sizes[:, 1])
    error = np.sqrt(0.25 / 200)  # as if only a fifth of the draws were independent
    return abs(share - 0.5) / error
