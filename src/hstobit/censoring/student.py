"""Student t noise: its predictive distribution, and its likelihood's derivatives."""

import numbers
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import betaln, stdtr, stdtrit

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats

Df = float | str | None  # None for normal noise, or "estimate"
LEAST_ESTIMATED_DF = 2.0
NARROW = 1e-4  # of σ


def check_df(df: Df) -> Df:
    if not (df is None or df == "estimate" or (isinstance(df, numbers.Real) and 1 < float(df) < np.inf)):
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
            return np.log(np.maximum(stdtr(self.df, z), 1e-300 * np.isfinite(z)))

    def _log_density(self, z: Floats) -> Floats:
        return -(self.df + 1) / 2 * np.log1p(z**2 / self.df) - betaln(self.df / 2, 0.5) - np.log(self.df) / 2

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        return stdtrit(self.df, probability)

    def _overshoot(self, z: Floats) -> Floats:
        return z * self._cdf(z) + (self.df + z**2) / (self.df - 1) * np.exp(self._log_density(z))

    def draw(self, rng: Generator) -> Floats:
        return self.mean + self.sigma * rng.standard_t(self.df, self.mean.shape)

    def log_expected_exponential(self, left: Limit, right: Limit) -> Floats:
        """exp(t) has no mean."""
        return np.full(self.mean.shape, np.nan)


def derivatives(lower: Floats, upper: Floats, eta: Floats, gamma: float, df: float) -> tuple[float, Floats]:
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
        np.isfinite(side) * np.exp(noise._log_density(z) - log_p) for side, z in zip(bounds, (a, b), strict=True)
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
    widths = np.log((upper - lower)[is_point & (upper > lower)])
    return float(log_p.sum() + widths.sum()), np.where(is_point, of_points, of_intervals)
