"""Posterior moments by importance sampling from the prior, or by quadrature: SciPy alone, and no Markov chain."""

from dataclasses import replace

import numpy as np
from scipy import stats
from scipy.special import log_ndtr, ndtr, stdtr

from hstobit.samplers.model import Mixture, SpikeSlab


def draw_prior(rng, posterior, size):
    """β (with any intercept last), its prior variances, σ, τ, ν, γ, u, θ, and a mixture's variances and weights.

    A slab's factor is had by rejection.
    """
    slab, p, parts = (
        getattr(posterior.prior, "slab_scale", None) or np.inf,
        posterior.X.shape[1],
        [],
    )
    while sum(len(part[0]) for part in parts) < size:
        draws = _draw_without_slab(rng, posterior, size)
        kept = rng.random(size) < np.exp(-np.sum((draws[0][:, :p] / slab) ** 2, axis=1) / 2)
        parts.append([values[kept] for values in draws])
    return [np.concatenate(values)[:size] for values in zip(*parts, strict=True)]


def _draw_without_slab(rng, posterior, size):
    p, prior = posterior.X.shape[1], posterior.prior
    theta = rng.beta(*prior.inclusion_prior, size) if prior.has_zeros else np.ones(size)
    components = weights = np.empty((size, 0))
    if isinstance(prior, Mixture):
        low, high, c, concentration = np.transpose(prior.components)
        components = rng.uniform(low**c, high**c, (size, len(c))) ** (2 / c)
        weights = rng.dirichlet(concentration, size)
        labels = (rng.random((size, p, 1)) > weights.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
        variance = np.take_along_axis(components, labels, axis=1)
        tau = np.sqrt(variance.mean(axis=1))
    else:
        if isinstance(prior, SpikeSlab):
            tau, local = np.sqrt(prior.slab_prior[1] / rng.gamma(prior.slab_prior[0], size=size)), 1
        else:
            tau, local = np.abs(rng.standard_cauchy(size)), rng.standard_cauchy((size, p))
        variance = (rng.random((size, p)) < theta[:, None]) * (tau[:, None] * local) ** 2
    if posterior.intercept_variance:
        variance = np.column_stack([variance, np.full(size, posterior.intercept_variance)])
    a0, b0 = posterior.sigma2_prior
    sigma = (
        np.full(size, posterior.sigma)
        if posterior.sigma
        else np.sqrt(b0 / rng.gamma(a0, size=size))
    )
    if posterior.sigma_scale and not posterior.sigma:
        sigma = rng.rayleigh(posterior.sigma_scale, size)
    if posterior.df == "estimate":
        df = (gamma := rng.gamma(2, 10, 2 * size))[gamma > 2][:size]
    else:
        df = np.full(size, posterior.df or np.inf)
    beta, gamma, effects = (
        np.sqrt(variance) * rng.standard_normal(variance.shape),
        np.zeros(size),
        np.empty((size, 0)),
    )
    if posterior.groups is not None:
        gamma = posterior.group_scale * np.abs(rng.standard_cauchy(size))
        effects = gamma[:, None] * rng.standard_normal((size, posterior.groups.max() + 1))
    return beta, variance, sigma, tau, df, gamma, effects, theta, components, weights


def design(posterior):
    return (
        np.column_stack([posterior.X, np.ones(len(posterior.X))])
        if posterior.intercept_variance
        else posterior.X
    )


def means(posterior, beta, effects):
    return beta @ design(posterior).T + (
        0 if posterior.groups is None else effects[..., posterior.groups]
    )


def log_likelihood(posterior, beta, sigma, tau, df, gamma, effects):
    total, cdf = np.zeros(len(sigma)), (lambda z: stdtr(df, z)) if posterior.df else ndtr
    for mean, lower, upper in zip(
        means(posterior, beta, effects).T, *posterior.bounds, strict=True
    ):
        a, b = (lower - mean) / sigma, (upper - mean) / sigma
        if lower == upper:
            total += (stats.t.logpdf(a, df) if posterior.df else -0.5 * a**2) - np.log(sigma)
        elif np.isinf(lower) or np.isinf(upper):
            distance = b if np.isinf(lower) else -a
            total += (
                np.log(np.maximum(cdf(distance), 1e-300)) if posterior.df else log_ndtr(distance)
            )
        else:
            total += np.log(np.maximum(cdf(b) - cdf(a), 1e-300))
    return total


def statistics(beta, sigma, tau, df, gamma, effects):
    """Functions with finite variance, which the horseshoe's tails deny to β itself when p > n."""
    bounded = np.arctan(beta)
    product = bounded[:, 0] * bounded[:, 1]
    groups = np.arctan(
        np.column_stack([gamma, effects[:, :3], effects[:, :3] ** 2, effects[:, :1] * beta[:, -1:]])
    )
    return np.column_stack(
        [
            groups,
            bounded,
            bounded**2,
            product,
            np.abs(beta) < 0.05,
            np.log(sigma),
            np.log(tau),
            1 / df,
        ]
    )


def effective_draws(weights):
    return weights.sum() ** 2 / (weights @ weights)


def posterior_moments(posterior, size):
    """The posterior means of `statistics`, and their standard errors."""
    rng, values, weights = np.random.default_rng(1), [], []
    while len(values) < size // 200_000 or (
        len(values) < 50 and effective_draws(np.concatenate(weights)) < 1000
    ):
        beta, _, *others = draw_prior(rng, posterior, 200_000)[:7]
        weight = np.exp(posterior.power * log_likelihood(posterior, beta, *others))
        # Russian roulette: negligible draws are dropped or lifted to the floor, which keeps the mean.
        floor = 1e-3 * weight.max()
        kept = weight > floor * rng.random(len(weight))
        values.append(statistics(*(own[kept] for own in (beta, *others))))
        weights.append(np.maximum(weight[kept], floor))
    values, weights = np.concatenate(values), np.concatenate(weights)
    weights /= weights.sum()
    assert effective_draws(weights) > 1000, "too few effective draws to trust the standard errors"
    mean = weights @ values
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2)


def group_moments(posterior):
    """E b, E b² and E log γ for a model with only an intercept b and groups, by quadrature."""
    grid, log_gamma = (
        np.linspace(-9, 9, 901),
        np.linspace(-3.5, 4, 76),
    )  # the first serves b, and each b + u_g
    ones, density = np.ones(len(grid)), []
    at = grid[:, None], posterior.sigma * ones, None, (posterior.df or 0) * ones, None, None
    rows = [posterior.groups == g for g in range(posterior.groups.max() + 1)]
    parts = [
        replace(posterior, X=posterior.X[own], bounds=posterior.bounds.take(own), groups=None)
        for own in rows
    ]
    likelihoods = np.exp([log_likelihood(part, *at) for part in parts])
    for gamma in np.exp(log_gamma):
        marginal = (likelihoods @ stats.norm.pdf(grid[:, None], grid, gamma)).prod(axis=0)
        density.append(
            marginal
            * stats.norm.pdf(grid, 0, posterior.intercept_variance**0.5)
            * gamma
            / (1 + gamma**2)
        )
    density = np.array(density) / np.sum(density)
    return [
        density.sum(axis=0) @ grid,
        density.sum(axis=0) @ grid**2,
        density.sum(axis=1) @ log_gamma,
    ]
