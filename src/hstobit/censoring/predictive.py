"""What y = clip(N(μ, σ²), left, right) implies. Means have shape (rows, draws), and σ has shape (draws,)."""

import numpy as np
from scipy.special import ndtr, ndtri

from hstobit.arrays import Floats

BISECTIONS = 45


def density(z: Floats) -> Floats:
    return np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)


def expected_response(mean: Floats, sigma: Floats, left: float, right: float) -> Floats:
    """E[y] = μ + E(left − y*)₊ − E(y* − right)₊, for each row and draw."""

    def overshoot(z: Floats) -> Floats:
        return sigma * (z * ndtr(z) + density(z))

    below = overshoot((left - mean) / sigma) if np.isfinite(left) else 0.0
    above = overshoot((mean - right) / sigma) if np.isfinite(right) else 0.0
    return np.clip(mean + below - above, left, right)


def censored_probability(mean: Floats, sigma: Floats, left: float, right: float) -> Floats:
    return ndtr((left - mean) / sigma) + ndtr((mean - right) / sigma)


def latent_cdf(value: Floats, mean: Floats, sigma: Floats) -> Floats:
    """P(y* ≤ value) for each row, averaged over the draws."""
    return ndtr((value[:, None] - mean) / sigma).mean(axis=1)


def latent_quantile(probability: float, mean: Floats, sigma: Floats) -> Floats:
    """Of each row's mixture of normals, which lies between those of its components."""
    components = mean + sigma * ndtri(probability)
    low, high = components.min(axis=1), components.max(axis=1)
    for _ in range(BISECTIONS if mean.shape[1] > 1 else 0):
        middle = (low + high) / 2
        is_below = latent_cdf(middle, mean, sigma) < probability
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
