"""The likelihood of a row's bounds under normal noise, and its derivatives.

Both stay accurate in the far tails and on narrow intervals. They are in Olsen's parameters,
η = μ/σ and γ = 1/σ, in which the log-likelihood ℓ is concave. A row's *standardised bounds* are
a = γ·lower − η and b = γ·upper − η, so that its probability is P = Φ(b) − Φ(a).

The bounds, `lower` and `upper`, enclose the row's latent response, whose mean is μ and sd σ. They
are equal for an observed row, and an open end is infinite.
"""

import math

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import entry_point, kernel

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
ROOT_HALF = math.sqrt(0.5)

NARROW = 1e-4
"""Where width · max(1, |z|) is below this, P = width · φ(z) to a relative error under 1e-9."""

FAR_LOWER_TAIL = -30
"""Below this z, Φ(z) nears underflow, so its logarithm comes from a series."""

FAR_UPPER_TAIL = 9
"""From this z up, Φ(z) is 1 to double precision."""

SLOPE, SCALE_SLOPE, CURVATURE, CROSS_CURVATURE, SCALE_CURVATURE = range(5)
"""The rows of the *derivative table*: ∂ℓ/∂η, ∂ℓ/∂γ, −∂²ℓ/∂η², −∂²ℓ/∂η∂γ and −∂²ℓ/∂γ².

The table has a column for each row of the data.
"""


@kernel
def log_density(z: float) -> float:
    """Return log φ(z), the log density of the standard normal."""
    return -0.5 * z * z - LOG_ROOT_TWO_PI


@kernel
def log_cdf(z: float) -> float:
    """Return log Φ(z), with full relative precision in both tails."""
    if z > 0:
        return math.log1p(-0.5 * math.erfc(z * ROOT_HALF))
    if z > FAR_LOWER_TAIL:
        return math.log(0.5 * math.erfc(-z * ROOT_HALF))
    # The asymptotic series of Mills' ratio: Φ(z) = φ(z)/|z| · (1 − u + 3u² − 15u³ + ...).
    u = 1 / (z * z)
    series = -u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u * (1 - 11 * u)))))
    return log_density(z) - math.log(-z) + math.log1p(series)


@kernel
def is_narrow(a: float, width: float) -> bool:
    """Return whether φ is as good as constant on the interval of that width that starts at a."""
    return width * max(1.0, abs(a)) < NARROW


@kernel
def log_probability(lower: float, upper: float, eta: float, gamma: float) -> float:
    """Return log P(lower ≤ y ≤ upper) for γy ~ N(η, 1), or y's log density if they are equal."""
    a = gamma * lower - eta
    b = gamma * upper - eta
    width = gamma * (upper - lower)
    if lower == upper:
        return math.log(gamma) + log_density(a)
    if is_narrow(a, width):
        return math.log(width) + log_density(a + width / 2)
    if a + b > 0:  # reflect into the lower tail, where Φ keeps its digits
        a, b = -b, -a
    log_cdf_b = log_cdf(b)
    if a == -math.inf:
        return log_cdf_b
    return log_cdf_b + math.log(-math.expm1(log_cdf(a) - log_cdf_b))


@kernel
def fill_derivatives(
    lower: Floats, upper: Floats, weights: Floats, eta: Floats, gamma: float, table: Floats
) -> float:
    """Fill the (5, n) derivative table, and return the log-likelihood.

    In both, each row counts as many times as its weight. A row's curvature in η lies in [0, 1], and
    is clipped to that against rounding error.
    """
    log_likelihood = 0.0
    log_gamma = math.log(gamma)
    for i in range(len(lower)):
        low, high = lower[i], upper[i]
        a = gamma * low - eta[i]
        b = gamma * high - eta[i]

        if is_narrow(a, gamma * (high - low)):
            # An observed row, or an interval so narrow that it counts as a density at its middle.
            y = (low + high) / 2
            z = (a + b) / 2
            log_p = log_gamma + log_density(z)
            if high > low:
                log_p += math.log(high - low)
            slope = z
            scale_slope = 1 / gamma - z * y
            curvature = 1.0
            cross_curvature = -y
            scale_curvature = y * y + 1 / gamma**2

        elif high - low == math.inf:
            # A one-sided row has P = Φ(z). Its infinite bound has no density, and is in no term.
            if low == -math.inf:
                sign = 1.0
                limit = high
                z = b
            else:
                sign = -1.0
                limit = low
                z = -a
            log_p = log_cdf(z) if z < FAR_UPPER_TAIL else 0.0
            inverse_mills = math.exp(log_density(z) - log_p)  # φ(z)/Φ(z)
            slope = -sign * inverse_mills
            scale_slope = sign * limit * inverse_mills
            curvature = min(max(inverse_mills * (inverse_mills + z), 0.0), 1.0)
            cross_curvature = -limit * curvature
            scale_curvature = limit * limit * curvature

        else:
            # A finite interval. The chain rule takes the derivatives in (a, b) to (η, γ).
            log_p = log_probability(low, high, eta[i], gamma)
            ratio_a = math.exp(log_density(a) - log_p)  # φ(a)/P = −∂ℓ/∂a
            ratio_b = math.exp(log_density(b) - log_p)  # φ(b)/P = ∂ℓ/∂b
            bend_a = ratio_a * (ratio_a - a)  # −∂²ℓ/∂a²
            bend_b = ratio_b * (ratio_b + b)  # −∂²ℓ/∂b²
            mixed = ratio_a * ratio_b  # ∂²ℓ/∂a∂b
            slope = ratio_a - ratio_b
            scale_slope = high * ratio_b - low * ratio_a
            curvature = min(max(bend_a + bend_b - 2 * mixed, 0.0), 1.0)
            cross_curvature = (low + high) * mixed - low * bend_a - high * bend_b
            scale_curvature = low * low * bend_a + high * high * bend_b - 2 * low * high * mixed

        weight = weights[i]
        log_likelihood += weight * log_p
        table[SLOPE, i] = weight * slope
        table[SCALE_SLOPE, i] = weight * scale_slope
        table[CURVATURE, i] = weight * curvature
        table[CROSS_CURVATURE, i] = weight * cross_curvature
        table[SCALE_CURVATURE, i] = weight * scale_curvature
    return log_likelihood


@entry_point
def _fill_derivatives_from_python(
    lower: Floats, upper: Floats, weights: Floats, eta: Floats, gamma: float, table: Floats
) -> float:
    """Call the kernel `fill_derivatives`, as an entry point whose compiled code is cached."""
    return fill_derivatives(lower, upper, weights, eta, gamma, table)


def derivatives(
    lower: Floats, upper: Floats, eta: Floats, gamma: float, weights: Floats | None = None
) -> tuple[float, Floats]:
    """Return the log-likelihood of the rows, and their (5, n) derivative table."""
    n = len(lower)
    if weights is None:
        weights = np.ones(n)
    # The compiled code takes one type of array, so each is copied: contiguous, writable doubles.
    arrays = [np.array(values, dtype=np.float64) for values in (lower, upper, weights, eta)]
    lower, upper, weights, eta = arrays
    table = np.empty((5, n))
    log_likelihood = _fill_derivatives_from_python(lower, upper, weights, eta, float(gamma), table)
    return log_likelihood, table
