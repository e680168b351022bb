"""Posterior moments by importance sampling from the prior: SciPy alone, and no Markov chain."""

import numpy as np
from scipy.special import log_ndtr, ndtr

from hstobit.samplers.model import SpikeSlab


def draw_prior(rng, posterior, size):
    """β (with any intercept last), its prior variances, σ and τ; and θ for spike-and-slab."""
    p, prior = posterior.X.shape[1], posterior.prior
    if isinstance(prior, SpikeSlab):
        theta = rng.beta(*prior.inclusion_prior, size)
        tau = np.sqrt(prior.slab_prior[1] / rng.gamma(prior.slab_prior[0], size=size))
        variance = (rng.random((size, p)) < theta[:, None]) * tau[:, None] ** 2
    else:
        theta, tau = np.full(size, 0.5), np.abs(rng.standard_cauchy(size))
        variance = (tau[:, None] * rng.standard_cauchy((size, p))) ** 2
    if posterior.intercept_variance:
        variance = np.column_stack([variance, np.full(size, posterior.intercept_variance)])
    a0, b0 = posterior.sigma2_prior
    sigma = np.full(size, posterior.sigma) if posterior.sigma else np.sqrt(b0 / rng.gamma(a0, size=size))
    return np.sqrt(variance) * rng.standard_normal(variance.shape), variance, sigma, tau, theta


def design(posterior):
    return np.column_stack([posterior.X, np.ones(len(posterior.X))]) if posterior.intercept_variance else posterior.X


def log_likelihood(posterior, beta, sigma):
    total = np.zeros(len(sigma))
    for x, lower, upper in zip(design(posterior), *posterior.bounds, strict=True):
        a, b = (lower - beta @ x) / sigma, (upper - beta @ x) / sigma
        if lower == upper:
            total += -0.5 * a**2 - np.log(sigma)
        elif np.isinf(lower) or np.isinf(upper):
            total += log_ndtr(b if np.isinf(lower) else -a)
        else:
            total += np.log(np.maximum(ndtr(b) - ndtr(a), 1e-300))
    return total


def statistics(beta, sigma, tau):
    """Functions with finite variance, which the horseshoe's tails deny to β itself when p > n."""
    bounded = np.arctan(beta)
    product = bounded[:, 0] * bounded[:, 1]
    return np.column_stack([bounded, bounded**2, product, np.abs(beta) < 0.05, np.log(sigma), np.log(tau)])


def posterior_moments(posterior, size):
    """The posterior means of `statistics`, and their standard errors."""
    rng, values, weights = np.random.default_rng(1), [], []
    for _ in range(size // 200_000):
        beta, _, sigma, tau, _ = draw_prior(rng, posterior, 200_000)
        weight = np.exp(posterior.power * log_likelihood(posterior, beta, sigma))
        # Russian roulette: negligible draws are dropped or lifted to the floor, which keeps the mean.
        floor = 1e-3 * weight.max()
        kept = weight > floor * rng.random(len(weight))
        values.append(statistics(beta[kept], sigma[kept], tau[kept]))
        weights.append(np.maximum(weight[kept], floor))
    values, weights = np.concatenate(values), np.concatenate(weights)
    weights /= weights.sum()
    assert 1 / (weights @ weights) > 1000, "too few effective draws to trust the standard errors"
    mean = weights @ values
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2)
