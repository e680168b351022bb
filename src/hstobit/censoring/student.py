"""Student t noise: its predictive distribution, and the derivatives of its likelihood.

`df`, or ν, is the degrees of freedom. A t variable is a normal one whose precision ω is drawn from
Gamma(ν/2, rate ν/2).

`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite.
"""

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import betaln, ndtr, stdtr, stdtrit

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats

Df = float | str | None
"""The user's choice of noise: a number of degrees of freedom, "estimate", or None for normal."""

LEAST_ESTIMATED_DF = 2.0

NARROW = 1e-4
"""An interval that is narrower than this share of σ counts as a density at its middle."""

TINY = 1e-300
"""A probability that underflows is raised to this, so that its logarithm is finite."""

QUADRATURE_NODES = 16
BISECTION_STEPS = 32
FIRST_BISECTION_STEP = 16  # in asinh z


def check_df(df: Df) -> Df:
    """Return `df`, or raise a ValueError unless it is None, "estimate" or finite and above 1."""
    if df is None or df == "estimate":
        return df
    if isinstance(df, numbers.Real) and 1 < float(df) < np.inf:
        return df
    raise ValueError(
        "df must be a number above 1, such as 4, or 'estimate', or None for normal noise, "
        f"not {df!r}."
    )


@dataclass(frozen=True)
class Student(Normal):
    """The distribution of y* = mean + σ·ε, where the noise ε is Student's t.

    It replaces ε's density, distribution function and the like, and inherits the predictions that
    are built from them. `mean` has shape (rows, draws), with a column for each parameter draw.
    """

    df: Floats  # (draws,)

    def _cdf(self, z: Floats) -> Floats:
        """Return P(ε ≤ z)."""
        return stdtr(self.df, z)

    def _log_cdf(self, z: Floats) -> Floats:
        """Return log P(ε ≤ z), which is finite wherever z is."""
        floor = np.where(np.isfinite(z), TINY, 0.0)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(self._cdf(z), floor))

    def _log_density(self, z: Floats) -> Floats:
        """Return the log density of ε at z."""
        unnormalised = -(self.df + 1) / 2 * np.log1p(z**2 / self.df)
        return unnormalised - betaln(self.df / 2, 0.5) - np.log(self.df) / 2

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        """Return the quantile of ε at a probability."""
        return stdtrit(self.df, probability)

    def _inverse_log_cdf(self, log_probability: Floats) -> Floats:
        """Return the quantile of ε at a probability that is given as its logarithm."""
        return self._inverse_cdf(np.exp(log_probability))

    def _log_partial_mean(self, z: Floats) -> Floats:
        """Return log E[ε·1(ε > z)]."""
        return self._log_density(z) + np.log((self.df + z**2) / (self.df - 1))

    def draw(self, rng: Generator) -> Floats:
        """Draw one y* for each row and each draw of the parameters."""
        return self.mean + self.sigma * rng.standard_t(self.df, self.mean.shape)

    def log_expected_exponential(self, left: Limit, right: Limit) -> Floats:
        """Return NaN in place of log E[exp y], since the exponential of a t has no mean."""
        return np.full(self.mean.shape, np.nan)

    def log_expected_exponential_within(self, bounds: Bounds) -> Floats:
        """Return log E[exp y*] given that y* lies within its bounds, for censored rows.

        It is Gauss and Legendre's rule over the quantiles. A row with no upper bound has no such
        mean, and gets NaN.
        """
        nodes, weights = np.polynomial.legendre.leggauss(QUADRATURE_NODES)
        log_terms = []
        for node, weight in zip(nodes, weights, strict=True):
            share = (1 + node) / 2  # the rule is for (−1, 1)
            log_terms.append(self.quantile_within(bounds, share) + np.log(weight / 2))
        return np.where(bounds.right_censored[:, None], np.nan, np.logaddexp.reduce(log_terms))


@dataclass(frozen=True)
class _StudentPlusNormal(Student):
    """The distribution of y* = mean + σ·ε, where the noise ε is a t plus an independent normal.

    Given the t's precision ω, the sum is normal. So ε is held as a mixture of normals, with a
    component for each node of a grid of ω. `sigma` is the scale of the t alone.
    """

    shares: Floats  # (nodes, draws): each component's probability
    scales: Floats  # (nodes, draws): each component's sd, over σ

    def _average_over_components(self, term: Callable[[Floats], Floats]) -> Any:
        """Return the mean of term(scale) over the mixture's components."""
        components = zip(self.shares, self.scales, strict=True)
        return sum(share * term(scale) for share, scale in components)

    def _log_mean_density(self, z: Floats, power: int) -> Floats:
        """Return the log of the mean over the components of φ(z/scale)·scale^power."""

        def term(scale: Floats) -> Floats:
            return np.exp(-0.5 * (z / scale) ** 2) * scale**power

        average = self._average_over_components(term)
        return np.log(np.maximum(average, TINY) / np.sqrt(2 * np.pi))

    def _cdf(self, z: Floats) -> Floats:
        """Return P(ε ≤ z)."""
        return self._average_over_components(lambda scale: ndtr(z / scale))

    def _log_density(self, z: Floats) -> Floats:
        """Return the log density of ε at z."""
        return self._log_mean_density(z, power=-1)

    def _log_partial_mean(self, z: Floats) -> Floats:
        """Return log E[ε·1(ε > z)]."""
        return self._log_mean_density(z, power=1)

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        """Return the quantile z of ε, by bisection in asinh z, which reaches far into the tails."""
        asinh_z = np.zeros(np.broadcast(probability, self.df).shape)
        for step in FIRST_BISECTION_STEP * 0.5 ** np.arange(BISECTION_STEPS):
            is_too_low = self._cdf(np.sinh(asinh_z)) < probability
            asinh_z += np.where(is_too_low, step, -step)
        return np.sinh(asinh_z)

    def draw(self, rng: Generator) -> Floats:
        """Draw one y* for each row and draw: first its component, and then a normal from that."""
        thresholds = self.shares.cumsum(axis=0)[:-1, None]  # (nodes − 1, 1, draws)
        component = (rng.random(self.mean.shape) > thresholds).sum(axis=0)
        scale = np.take_along_axis(self.scales, component, axis=0)
        return self.mean + self.sigma * scale * rng.standard_normal(component.shape)


def student_plus_normal(mean: Floats, sigma: Floats, df: Floats, sd: Floats) -> Student:
    """Return the distribution of y* = mean + σ·t + N(0, sd²), as for a row of an unseen group.

    The t's precision ω is integrated out by the trapezium rule in log ω.
    """
    # The grid is in units of √(2/ν), about the sd of log ω. Its lower tail is the long one.
    grid = np.arange(-14, 4.5, 0.75)
    log_precision = grid[:, None] * np.sqrt(2 / df)
    density = np.exp(df / 2 * (log_precision - np.expm1(log_precision)))  # up to a constant
    scales = np.sqrt(np.exp(-log_precision) + (sd / sigma) ** 2)
    return _StudentPlusNormal(mean, sigma, df, shares=density / density.sum(axis=0), scales=scales)


def derivatives(
    lower: Floats,
    upper: Floats,
    eta: Floats,
    gamma: float,
    df: float,
    weights: Floats | None = None,
) -> tuple[float, Floats]:
    """Return the log-likelihood ℓ under t noise, and the rows' (5, n) derivative table.

    As for normal noise in likelihood.py, the parameters are η = μ/σ and γ = 1/σ, and the table's
    rows are ∂ℓ/∂η, ∂ℓ/∂γ, −∂²ℓ/∂η², −∂²ℓ/∂η∂γ and −∂²ℓ/∂γ². Each row of the data counts as many
    times as its weight.
    """
    is_point = gamma * (upper - lower) < NARROW
    middle = Bounds(lower, upper).recorded()
    bounds = Bounds(np.where(is_point, middle, lower), np.where(is_point, middle, upper))
    latent = Student(eta[:, None] / gamma, np.array([1 / gamma]), np.array([df]))
    log_p = latent.log_likelihood(bounds)[:, 0]

    # Both formulae are taken for every row, and each row keeps the one that holds for it.
    table = np.where(
        is_point,
        _point_derivatives(_finite_or_zero(bounds.lower), eta, gamma, df),
        _interval_derivatives(bounds, eta, gamma, df, log_p, latent._log_density),
    )

    is_narrow_interval = is_point & (upper > lower)  # its probability is density × width
    log_p += np.log(np.where(is_narrow_interval, upper - lower, 1.0))
    if weights is None:
        weights = np.ones(len(eta))
    return float(weights @ log_p), weights * table


def _finite_or_zero(bound: Floats) -> Floats:
    """Return a bound with 0 for ±inf. An open end has no density, so any finite value will do."""
    return np.where(np.isinf(bound), 0.0, bound)


def _psi(z: Floats, df: float) -> Floats:
    """Return ψ(z) = −f′(z)/f(z), where f is the t's density. For the normal it would be z."""
    return (df + 1) * z / (df + z**2)


def _point_derivatives(y: Floats, eta: Floats, gamma: float, df: float) -> tuple[Floats, ...]:
    """Return the derivative table's five rows for observed values, where ℓ = log γ·f(γy − η)."""
    z = gamma * y - eta
    slope = _psi(z, df)
    scale_slope = 1 / gamma - slope * y
    curvature = (df + 1) * (df - z**2) / (df + z**2) ** 2
    cross_curvature = -y * curvature
    scale_curvature = y * y * curvature + 1 / gamma**2
    return slope, scale_slope, curvature, cross_curvature, scale_curvature


def _interval_derivatives(
    bounds: Bounds,
    eta: Floats,
    gamma: float,
    df: float,
    log_p: Floats,
    log_density: Callable[[Floats], Floats],
) -> tuple[Floats, ...]:
    """Return the derivative table's five rows for censored values.

    There ℓ = `log_p` = log(F(b) − F(a)), with a = γ·lower − η and b = γ·upper − η. The chain rule
    takes its derivatives in (a, b) to (η, γ).
    """
    low = _finite_or_zero(bounds.lower)
    high = _finite_or_zero(bounds.upper)
    a = gamma * low - eta
    b = gamma * high - eta
    ratio_a = np.isfinite(bounds.lower) * np.exp(log_density(a) - log_p)  # −∂ℓ/∂a
    ratio_b = np.isfinite(bounds.upper) * np.exp(log_density(b) - log_p)  # ∂ℓ/∂b
    bend_a = ratio_a * (ratio_a - _psi(a, df))  # −∂²ℓ/∂a²
    bend_b = ratio_b * (ratio_b + _psi(b, df))  # −∂²ℓ/∂b²
    mixed = ratio_a * ratio_b  # ∂²ℓ/∂a∂b

    slope = ratio_a - ratio_b
    scale_slope = high * ratio_b - low * ratio_a
    curvature = bend_a + bend_b - 2 * mixed
    cross_curvature = (low + high) * mixed - low * bend_a - high * bend_b
    scale_curvature = low * low * bend_a + high * high * bend_b - 2 * low * high * mixed
    return slope, scale_slope, curvature, cross_curvature, scale_curvature
