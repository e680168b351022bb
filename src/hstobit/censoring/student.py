"""Student t noise: its predictive distribution, and its likelihood's derivatives."""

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

Df = float | str | None  # None for normal noise, or "estimate"
LEAST_ESTIMATED_DF = 2.0
NARROW = 1e-4  # of σ


def check_df(df: Df) -> Df:
    if not (
        df is None or df == "estimate" or (isinstance(df, numbers.Real) and 1 < float(df) < np.inf)
    ):
        raise ValueError(
            f"df must be a number above 1, such as 4, or 'estimate', or None for normal noise, not {df!r}."
        )
    return df


@dataclass(frozen=True)
class Student(Normal):
    """y* = mean + σ·t, with `df` degrees of freedom for each draw."""

    df: Floats

    def _cdf(self, z: Floats) -> Floats:
        return stdtr(self.df, z)

    def _log_cdf(self, z: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(self._cdf(z), 1e-300 * np.isfinite(z)))

    def _log_density(self, z: Floats) -> Floats:
        return (
            -(self.df + 1) / 2 * np.log1p(z**2 / self.df)
            - betaln(self.df / 2, 0.5)
            - np.log(self.df) / 2
        )

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        return stdtrit(self.df, probability)

    def _inverse_log_cdf(self, log_probability: Floats) -> Floats:
        return self._inverse_cdf(np.exp(log_probability))

    def _log_partial_mean(self, z: Floats) -> Floats:
        return self._log_density(z) + np.log((self.df + z**2) / (self.df - 1))

    def draw(self, rng: Generator) -> Floats:
        return self.mean + self.sigma * rng.standard_t(self.df, self.mean.shape)

    def log_expected_exponential(self, left: Limit, right: Limit) -> Floats:
        """exp(t) has no mean."""
        return np.full(self.mean.shape, np.nan)

    def log_expected_exponential_within(self, bounds: Bounds) -> Floats:
        """By Gauss and Legendre's rule over the quantiles. There is none for a row with no upper bound."""
        nodes, weights = np.polynomial.legendre.leggauss(16)
        values = [
            self.quantile_within(bounds, (1 + node) / 2) + np.log(w / 2)
            for node, w in zip(nodes, weights, strict=True)
        ]
        return np.where(bounds.right_censored[:, None], np.nan, np.logaddexp.reduce(values))


@dataclass(frozen=True)
class _StudentPlusNormal(Student):
    """A mixture of normals over a grid of the t's precision ω. `sigma` is the t's scale."""

    shares: Floats  # (nodes, draws)
    scales: Floats  # (nodes, draws): each normal's sd, over σ

    def _total(self, term: Callable[[Floats], Floats]) -> Any:
        return sum(
            share * term(scale) for share, scale in zip(self.shares, self.scales, strict=True)
        )

    def _log_moment(self, z: Floats, power: int) -> Floats:
        total = self._total(lambda scale: np.exp(-0.5 * (z / scale) ** 2) * scale**power)
        return np.log(np.maximum(total, 1e-300) / np.sqrt(2 * np.pi))

    def _cdf(self, z: Floats) -> Floats:
        return self._total(lambda scale: ndtr(z / scale))

    def _log_density(self, z: Floats) -> Floats:
        return self._log_moment(z, -1)

    def _log_partial_mean(self, z: Floats) -> Floats:
        return self._log_moment(z, 1)

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        """By bisection, on the scale of asinh z."""
        place = np.zeros(np.broadcast(probability, self.df).shape)
        for step in 16 * 0.5 ** np.arange(32):
            place += np.where(self._cdf(np.sinh(place)) < probability, step, -step)
        return np.sinh(place)

    def draw(self, rng: Generator) -> Floats:
        node = (rng.random(self.mean.shape) > self.shares.cumsum(axis=0)[:-1, None]).sum(axis=0)
        return self.mean + self.sigma * np.take_along_axis(
            self.scales, node, 0
        ) * rng.standard_normal(node.shape)


def student_plus_normal(mean: Floats, sigma: Floats, df: Floats, sd: Floats) -> Student:
    """y* = mean + σ·t + N(0, sd²), by the trapezium rule in log ω."""
    log_precision = np.arange(-14, 4.5, 0.75)[:, None] * np.sqrt(2 / df)
    shares = np.exp(df / 2 * (log_precision - np.expm1(log_precision)))
    scales = np.sqrt(np.exp(-log_precision) + (sd / sigma) ** 2)
    return _StudentPlusNormal(mean, sigma, df, shares / shares.sum(axis=0), scales)


def derivatives(
    lower: Floats,
    upper: Floats,
    eta: Floats,
    gamma: float,
    df: float,
    weights: Floats | None = None,
) -> tuple[float, Floats]:
    """The log-likelihood and its (5, n) derivative table, as likelihood.py has them for normal noise."""
    is_point = gamma * (upper - lower) < NARROW  # these count as a density, at their midpoint
    middle = Bounds(lower, upper).recorded()
    bounds = Bounds(np.where(is_point, middle, lower), np.where(is_point, middle, upper))
    noise = Student(eta[:, None] / gamma, np.array([1 / gamma]), np.array([df]))
    log_p = noise.log_likelihood(bounds)[:, 0]

    low, high = (np.where(np.isinf(side), 0.0, side) for side in bounds)
    a, b = gamma * low - eta, gamma * high - eta
    pull_a, pull_b = ((df + 1) * z / (df + z**2) for z in (a, b))  # −f′/f
    at_a, at_b = (
        np.isfinite(side) * np.exp(noise._log_density(z) - log_p)
        for side, z in zip(bounds, (a, b), strict=True)
    )
    bend_a, bend_b, both = at_a * (at_a - pull_a), at_b * (at_b + pull_b), at_a * at_b
    of_intervals = (
        at_a - at_b,
        high * at_b - low * at_a,
        bend_a + bend_b - 2 * both,
        (low + high) * both - low * bend_a - high * bend_b,
        low * low * bend_a + high * high * bend_b - 2 * low * high * both,
    )
    bend = (df + 1) * (df - a**2) / (df + a**2) ** 2
    of_points = pull_a, 1 / gamma - pull_a * low, bend, -low * bend, low * low * bend + 1 / gamma**2
    log_p += np.log(np.where(is_point & (upper > lower), upper - lower, 1.0))
    weights = np.ones(len(eta)) if weights is None else weights
    return float(weights @ log_p), weights * np.where(is_point, of_points, of_intervals)
