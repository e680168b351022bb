"""Posterior moments by importance sampling from the prior, or by quadrature.

These use SciPy alone, and no Markov chain. They tell the priors apart by class, so as to share no
code with the samplers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import log_ndtr, ndtr, stdtr

from hstobit.samplers.model import Horseshoe, Mixture, SpikeSlab

BATCH = 200_000  # importance draws are made so many at a time
MOST_BATCHES = 50  # they go on to this many while their effective number is under the least
LEAST_EFFECTIVE_DRAWS = 1000


class PriorDraws(NamedTuple):
    """Draws of every parameter, each with a leading axis for the draw."""

    beta: np.ndarray  # with any intercept last
    variance: np.ndarray  # β's prior variances
    sigma: np.ndarray
    tau: np.ndarray
    df: np.ndarray
    group_sd: np.ndarray
    effects: np.ndarray
    inclusion: np.ndarray  # θ
    component_variances: np.ndarray  # those of a mixture
    component_weights: np.ndarray

    def select(self, key):
        return PriorDraws(*(values[key] for values in self))


def draw_prior(rng, posterior, size):
    """Draw from the prior. The factor of a horseshoe's slab is had by rejection."""
    p = posterior.X.shape[1]
    slab_scale = np.inf
    if isinstance(posterior.prior, Horseshoe) and posterior.prior.slab_scale:
        slab_scale = posterior.prior.slab_scale
    parts = []
    while sum(len(part.beta) for part in parts) < size:
        draws = _draw_without_slab(rng, posterior, size)
        slab_factor = np.exp(-np.sum((draws.beta[:, :p] / slab_scale) ** 2, axis=1) / 2)
        parts.append(draws.select(rng.random(size) < slab_factor))
    return PriorDraws(*(np.concatenate(values)[:size] for values in zip(*parts, strict=True)))


def _draw_without_slab(rng, posterior, size):
    """Draw from the prior as it would be with no slab."""
    p = posterior.X.shape[1]
    prior = posterior.prior
    theta = rng.beta(*prior.inclusion_prior, size) if prior.has_zeros else np.ones(size)
    if isinstance(prior, Mixture):
        components, weights, variance = _draw_mixture(rng, prior, size, p)
        tau = np.sqrt(variance.mean(axis=1))
    else:
        components = weights = np.empty((size, 0))
        tau, local_scales = _draw_scales(rng, prior, size, p)
        is_included = rng.random((size, p)) < theta[:, None]
        variance = is_included * (tau[:, None] * local_scales) ** 2
    if posterior.intercept_variance:
        variance = np.column_stack([variance, np.full(size, posterior.intercept_variance)])

    sigma = _draw_sigma(rng, posterior, size)
    df = _draw_df(rng, posterior, size)
    beta = np.sqrt(variance) * rng.standard_normal(variance.shape)
    if posterior.groups is None:
        group_sd = np.zeros(size)
        effects = np.empty((size, 0))
    else:
        group_sd = posterior.group_scale * np.abs(rng.standard_cauchy(size))
        effects = group_sd[:, None] * rng.standard_normal((size, posterior.groups.max() + 1))
    return PriorDraws(beta, variance, sigma, tau, df, group_sd, effects, theta, components, weights)


def _draw_mixture(rng, prior, size, p):
    """Draw the components' variances, their weights, and the variance of each coefficient."""
    low, high, exponent, concentration = np.transpose(prior.components)
    components = rng.uniform(low**exponent, high**exponent, (size, len(low))) ** (2 / exponent)
    weights = rng.dirichlet(concentration, size)
    labels = (rng.random((size, p, 1)) > weights.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
    return components, weights, np.take_along_axis(components, labels, axis=1)


def _draw_scales(rng, prior, size, p):
    """Draw τ and the λ_j of a horseshoe or a spike-and-slab prior."""
    if isinstance(prior, SpikeSlab):
        shape, rate = prior.slab_prior
        return np.sqrt(rate / rng.gamma(shape, size=size)), 1
    return np.abs(rng.standard_cauchy(size)), rng.standard_cauchy((size, p))


def _draw_sigma(rng, posterior, size):
    """Draw σ. A Rayleigh prior, if there is one, replaces the draws of the inverse gamma."""
    if posterior.sigma:
        return np.full(size, posterior.sigma)
    a0, b0 = posterior.sigma2_prior
    sigma = np.sqrt(b0 / rng.gamma(a0, size=size))
    if posterior.sigma_scale:
        sigma = rng.rayleigh(posterior.sigma_scale, size)
    return sigma


def _draw_df(rng, posterior, size):
    """Draw ν, whose prior is a gamma truncated below at 2."""
    if posterior.df != "estimate":
        return np.full(size, posterior.df or np.inf)
    df = rng.gamma(2, 10, 2 * size)
    return df[df > 2][:size]


def means(posterior, beta, effects):
    """Return the rows' means, Xβ + u, for one draw or for several."""
    X = posterior.X
    if posterior.intercept_variance:
        X = np.column_stack([X, np.ones(len(X))])
    if posterior.groups is None:
        return beta @ X.T
    return beta @ X.T + effects[..., posterior.groups]


def log_likelihood(posterior, beta, sigma, df, effects):
    """Return log L for each draw, up to a constant."""

    def cdf(z):
        return stdtr(df, z) if posterior.df else ndtr(z)

    total = np.zeros(len(sigma))
    row_means = means(posterior, beta, effects).T
    for mean, lower, upper in zip(row_means, *posterior.bounds, strict=True):
        a, b = (lower - mean) / sigma, (upper - mean) / sigma
        if lower == upper:
            log_density = stats.t.logpdf(a, df) if posterior.df else -0.5 * a**2
            total += log_density - np.log(sigma)
        elif np.isinf(lower) or np.isinf(upper):
            distance = b if np.isinf(lower) else -a
            if posterior.df:
                total += np.log(np.maximum(cdf(distance), 1e-300))
            else:
                total += log_ndtr(distance)
        else:
            total += np.log(np.maximum(cdf(b) - cdf(a), 1e-300))
    return total


def statistics(draws):
    """Return, for each draw of a chain or of the prior, the functions whose means are compared.

    They have finite variance, which the horseshoe's tails deny to β itself when p > n.
    """
    beta, effects = draws.beta, draws.effects
    bounded = np.arctan(beta)
    of_groups = [draws.group_sd, effects[:, :3], effects[:, :3] ** 2, effects[:, :1] * beta[:, -1:]]
    return np.column_stack(
        [
            np.arctan(np.column_stack(of_groups)),
            bounded,
            bounded**2,
            bounded[:, 0] * bounded[:, 1],
            np.abs(beta) < 0.05,
            np.log(draws.sigma),
            np.log(draws.tau),
            1 / draws.df,
        ]
    )


def effective_draws(weights):
    return weights.sum() ** 2 / (weights @ weights)


def posterior_moments(posterior, size):
    """Return the posterior means of `statistics`, and their standard errors.

    They rest on at least `size` draws of the prior, and on more if too few of those are effective.
    """
    rng = np.random.default_rng(1)
    values = []
    weights = []
    for batch in range(max(size // BATCH, MOST_BATCHES)):
        has_size = batch >= size // BATCH
        if has_size and effective_draws(np.concatenate(weights)) >= LEAST_EFFECTIVE_DRAWS:
            break
        draws = draw_prior(rng, posterior, BATCH)
        fit = log_likelihood(posterior, draws.beta, draws.sigma, draws.df, draws.effects)
        weight = np.exp(posterior.power * fit)
        # Russian roulette: each negligible draw is dropped or lifted to the floor, which keeps the
        # mean.
        floor = 1e-3 * weight.max()
        is_kept = weight > floor * rng.random(len(weight))
        values.append(statistics(draws.select(is_kept)))
        weights.append(np.maximum(weight[is_kept], floor))

    values, weights = np.concatenate(values), np.concatenate(weights)
    weights /= weights.sum()
    assert effective_draws(weights) > LEAST_EFFECTIVE_DRAWS, (
        "too few effective draws to trust the standard errors"
    )
    mean = weights @ values
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2)


def group_moments(posterior):
    """Return E b, E b² and E log γ for a model with only an intercept b and groups.

    The posterior of (b, log γ) is found on a grid, with each effect u_g integrated out by a sum.
    """
    grid = np.linspace(-9, 9, 901)  # serves both b and each b + u_g
    log_gamma = np.linspace(-3.5, 4, 76)
    sigma = np.full(len(grid), posterior.sigma)
    df = np.full(len(grid), posterior.df or 0.0)

    likelihoods = []  # of each group's mean b + u_g
    for g in range(posterior.groups.max() + 1):
        rows = posterior.groups == g
        group = replace(
            posterior, X=posterior.X[rows], bounds=posterior.bounds.take(rows), groups=None
        )
        likelihoods.append(np.exp(log_likelihood(group, grid[:, None], sigma, df, effects=None)))
    likelihoods = np.array(likelihoods)

    intercept_prior = stats.norm.pdf(grid, 0, posterior.intercept_variance**0.5)
    density = []
    for gamma in np.exp(log_gamma):
        marginal = (likelihoods @ stats.norm.pdf(grid[:, None], grid, gamma)).prod(axis=0)
        density.append(marginal * intercept_prior * gamma / (1 + gamma**2))
    density = np.array(density) / np.sum(density)
    of_intercept = density.sum(axis=0)
    return [of_intercept @ grid, of_intercept @ grid**2, density.sum(axis=1) @ log_gamma]
