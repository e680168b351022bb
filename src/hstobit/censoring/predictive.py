"""What a latent response implies for the recorded one, y = clip(y*, left, right).

Means have shape (rows, draws), and σ has shape (draws,). A limit is a number, or has shape (rows, 1).
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.core.arrays import Floats

MOST_STEPS = 60


@dataclass(frozen=True)
class Normal:
    """y* ~ N(mean, σ²). Unless stated, a result has a value for each row and draw."""

    mean: Floats
    sigma: Floats

    def _cdf(self, z: Floats) -> Floats:
        return ndtr(z)

    def _log_cdf(self, z: Floats) -> Floats:
        return log_ndtr(z)

    def _log_density(self, z: Floats) -> Floats:
        return -0.5 * z**2 - 0.5 * np.log(2 * np.pi)

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        return ndtri(probability)

    def _inverse_log_cdf(self, log_probability: Floats) -> Floats:
        return ndtri_exp(log_probability)

    def _log_partial_mean(self, z: Floats) -> Floats:
        """log E[ε; ε > z] for the standard noise ε."""
        return self._log_density(z)

    def _overshoot(self, z: Floats) -> Floats:
        """E(z − ε)₊."""
        return z * self._cdf(z) + np.exp(self._log_partial_mean(z))

    def _standardised(self, bounds: Bounds) -> list[Floats]:
        return [(side[:, None] - self.mean) / self.sigma for side in bounds]

    def cdf(self, value: Limit) -> Floats:
        return self._cdf((value - self.mean) / self.sigma)

    def draw(self, rng: Generator) -> Floats:
        return self.mean + self.sigma * self._inverse_cdf(rng.random(self.mean.shape))

    def _beyond(self, limit: Limit, sign: float, function: str) -> Floats | float:
        """That function of the standardised distance into the censored side, or 0 where there is no limit."""
        if not (is_finite := np.isfinite(limit)).any():
            return 0.0
        values = getattr(self, function)(
            sign * (np.where(is_finite, limit, 0.0) - self.mean) / self.sigma
        )
        return values if is_finite.all() else np.where(is_finite, values, 0.0)

    def expected(self, left: Limit, right: Limit) -> Floats:
        """E[y] = μ + E(left − y*)₊ − E(y* − right)₊."""
        excess = self._beyond(left, 1, "_overshoot") - self._beyond(right, -1, "_overshoot")
        return np.clip(self.mean + self.sigma * excess, left, right)

    def censored(self, left: Limit, right: Limit) -> Floats:
        return (
            np.zeros(self.mean.shape)
            + self._beyond(left, 1, "_cdf")
            + self._beyond(right, -1, "_cdf")
        )

    def log_expected_exponential(self, left: Limit, right: Limit) -> Floats:
        """log E[exp y], for the mean in the original units of a response that was logged."""
        a, b = ((limit - self.mean) / self.sigma for limit in (left, right))
        inside = self.mean + self.sigma**2 / 2 + self._log_between(a - self.sigma, b - self.sigma)
        ends = np.logaddexp(
            left + log_ndtr(a), np.where(np.isfinite(right), right, 0.0) + log_ndtr(-b)
        )
        return np.logaddexp(inside, ends)

    def expected_within(self, bounds: Bounds) -> Floats:
        """E[y* | its bounds], for censored rows."""
        a, b = self._standardised(bounds)
        with np.errstate(
            all="ignore"
        ):  # an open end adds nothing, and an interval may be too narrow to have a width
            log_p = self._log_between(a, b)
            low, high = (
                np.where(np.isinf(z), 0.0, np.exp(self._log_partial_mean(z) - log_p))
                for z in (a, b)
            )
            return self.mean + self.sigma * np.clip(np.nan_to_num(low - high), a, b)

    def quantile_within(self, bounds: Bounds, share: float | Floats) -> Floats:
        """Of y* given its bounds. Where the interval lies above the mean, `share` counts from its top."""
        a, b = self._standardised(bounds)
        sign = np.where(a > -b, -1.0, 1.0)
        low, high = np.minimum(sign * a, sign * b), np.maximum(sign * a, sign * b)
        level = np.logaddexp(
            self._log_cdf(low) + np.log1p(-share), self._log_cdf(high) + np.log(share)
        )
        value = self.mean + self.sigma * sign * self._inverse_log_cdf(level)
        return np.clip(value, bounds.lower[:, None], bounds.upper[:, None])

    def log_expected_exponential_within(self, bounds: Bounds) -> Floats:
        a, b = self._standardised(bounds)
        tilted = self._log_between(a - self.sigma, b - self.sigma) - self._log_between(a, b)
        return np.clip(
            self.mean + self.sigma**2 / 2 + tilted, bounds.lower[:, None], bounds.upper[:, None]
        )

    def _log_between(self, a: Floats, b: Floats) -> Floats:
        """log P(a < ε < b)."""
        is_high = (
            a > -b
        )  # reflect into the lower tail, where the distribution function keeps its digits
        top, bottom = (
            self._log_cdf(np.where(is_high, -a, b)),
            self._log_cdf(np.where(is_high, -b, a)),
        )
        with np.errstate(divide="ignore"):
            return top + np.log(-np.expm1(bottom - top))

    def log_likelihood(self, bounds: Bounds) -> Floats:
        """The log density of an observed row, and the log probability of a censored one."""
        a, b = self._standardised(bounds)
        result, observed = np.empty(a.shape), bounds.observed
        result[observed] = self._log_density(a[observed]) - np.log(self.sigma)
        result[~observed] = self._log_between(a[~observed], b[~observed])
        return result

    def quantile(self, probability: float) -> Floats:
        """Of each row's mixture over the draws, by Newton's method within the range of its components' quantiles."""
        components = self.mean + self.sigma * self._inverse_cdf(probability)
        low, high, value = components.min(axis=1), components.max(axis=1), components.mean(axis=1)
        rows = np.flatnonzero(high > low)
        for _ in range(MOST_STEPS):
            z = (value[rows, None] - self.mean[rows]) / self.sigma
            gap = self._cdf(z).mean(axis=1) - probability
            slope = (np.exp(self._log_density(z)) / self.sigma).mean(axis=1)
            low[rows] = np.where(gap < 0, value[rows], low[rows])
            high[rows] = np.where(gap < 0, high[rows], value[rows])
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                step = value[rows] - gap / slope
            value[rows] = np.where(
                (low[rows] <= step) & (step <= high[rows]), step, (low[rows] + high[rows]) / 2
            )
            if not len(rows := rows[np.abs(gap) > 1e-6 * min(probability, 1 - probability)]):
                break
        return value
