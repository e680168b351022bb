"""The probability of a row and its derivatives, accurate in the far tails and on narrow intervals.

Derivatives are in Olsen's parameters, η = μ/σ and γ = 1/σ, in which the log-likelihood is concave.
"""

import math

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import entry_point, kernel

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
ROOT_HALF = math.sqrt(0.5)
NARROW = 1e-4
"""Where width · max(1, |z|) is below this, P = width · φ(z) to a relative error under 1e-9."""

SLOPE, SCALE_SLOPE, CURVATURE, CROSS_CURVATURE, SCALE_CURVATURE = range(5)
"""Rows of the derivative table: ∂ℓ/∂η, ∂ℓ/∂γ, −∂²ℓ/∂η², −∂²ℓ/∂η∂γ and −∂²ℓ/∂γ²."""


@kernel
def log_density(z: float) -> float:
    """log φ(z)."""
    return -0.5 * z * z - LOG_ROOT_TWO_PI


@kernel
def log_cdf(z: float) -> float:
    """log Φ(z)."""
    if z > 0:
        return math.log1p(-0.5 * math.erfc(z * ROOT_HALF))
    if z > -30:
        return math.log(0.5 * math.erfc(-z * ROOT_HALF))
    u = 1 / (z * z)  # the asymptotic series of Mills' ratio
    series = -u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u * (1 - 11 * u)))))
    return log_density(z) - math.log(-z) + math.log1p(series)


@kernel
def is_narrow(a: float, width: float) -> bool:
    return width * max(1.0, abs(a)) < NARROW


@kernel
def log_probability(lower: float, upper: float, eta: float, gamma: float) -> float:
    """log P(lower ≤ y ≤ upper) for γy ~ N(η, 1), or the log density if the bounds are equal."""
    a, b, width = gamma * lower - eta, gamma * upper - eta, gamma * (upper - lower)
    if lower == upper:
        return math.log(gamma) + log_density(a)
    if is_narrow(a, width):
        return math.log(width) + log_density(a + width / 2)
    if a + b > 0:  # reflect into the lower tail, where Φ keeps its digits
        a, b = -b, -a
    log_top = log_cdf(b)
    if a == -math.inf:
        return log_top
    return log_top + math.log(-math.expm1(log_cdf(a) - log_top))


@kernel
def fill_derivatives(
    lower: Floats, upper: Floats, weights: Floats, eta: Floats, gamma: float, table: Floats
) -> float:
    """Fill the (5, n) derivative table and return the log-likelihood, each row counting as many times as its weight."""
    total, log_gamma = 0.0, math.log(gamma)
    for i in range(len(lower)):
        low, high = lower[i], upper[i]
        a, b = gamma * low - eta[i], gamma * high - eta[i]
        if is_narrow(a, gamma * (high - low)):  # a density, at the midpoint
            y, z = (low + high) / 2, (a + b) / 2
            log_p = log_gamma + log_density(z) + (math.log(high - low) if high > low else 0.0)
            row = z, 1 / gamma - z * y, 1.0, -y, y * y + 1 / gamma**2
        elif (
            high - low == math.inf
        ):  # an infinite bound has no density, so it drops out of every term
            sign, limit, t = (1.0, high, b) if low == -math.inf else (-1.0, low, -a)
            log_p = log_cdf(t) if t < 9 else 0.0
            ratio = math.exp(log_density(t) - log_p)
            bend = min(max(ratio * (ratio + t), 0.0), 1.0)
            row = -sign * ratio, sign * limit * ratio, bend, -limit * bend, limit * limit * bend
        else:
            log_p = log_probability(low, high, eta[i], gamma)
            at_a, at_b = math.exp(log_density(a) - log_p), math.exp(log_density(b) - log_p)
            bend_a, bend_b, both = at_a * (at_a - a), at_b * (at_b + b), at_a * at_b
            row = (
                at_a - at_b,
                high * at_b - low * at_a,
                min(max(bend_a + bend_b - 2 * both, 0.0), 1.0),
                (low + high) * both - low * bend_a - high * bend_b,
                low * low * bend_a + high * high * bend_b - 2 * low * high * both,
            )
        total += weights[i] * log_p
        for k in range(5):
            table[k, i] = weights[i] * row[k]
    return total


@entry_point
def _derivatives(
    lower: Floats, upper: Floats, weights: Floats, eta: Floats, gamma: float, table: Floats
) -> float:
    return fill_derivatives(lower, upper, weights, eta, gamma, table)


def derivatives(
    lower: Floats, upper: Floats, eta: Floats, gamma: float, weights: Floats | None = None
) -> tuple[float, Floats]:
    """The log-likelihood and its (5, n) derivative table."""
    table, given = (
        np.empty((5, len(lower))),
        (lower, upper, np.ones(len(lower)) if weights is None else weights, eta),
    )
    lower, upper, weights, eta = (np.array(values, dtype=np.float64) for values in given)
    return _derivatives(lower, upper, weights, eta, float(gamma), table), table
