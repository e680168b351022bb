"""What a latent response y* implies for the recorded one, y = clip(y*, left, right).

A *limit*, `left` or `right`, is a number or has shape (rows, 1). It is infinite where there is
none. `Bounds` holds two vectors, `lower` and `upper`, between which each row's y* is known to lie.
They are equal for an observed row, and an open end is infinite. A *draw* is one value of the
model's parameters, such as a sample from their posterior.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.core.arrays import Booleans, Floats, Integers

MOST_QUANTILE_STEPS = 60

QUANTILE_TOLERANCE = 1e-6
"""The error allowed in a quantile's probability, as a share of the smaller tail."""


@dataclass(frozen=True)
class Normal:
    """The distribution of y* = mean + σ·ε, where the noise ε is standard normal.

    A method's result has shape (rows, draws), unless it says otherwise. A subclass gives ε another
    symmetric distribution by replacing `_cdf`, `_log_cdf`, `_log_density`, `_inverse_cdf`,
    `_inverse_log_cdf` and `_log_partial_mean`. It must also replace `log_expected_exponential` and
    `log_expected_exponential_within`, whose formulae hold only for the normal.
    """

    mean: Floats  # (rows, draws)
    sigma: Floats  # (draws,), or (rows, draws) if each row has its own

    def _sigma_of(self, rows: Integers | Booleans) -> Floats:
        """Return the σ of those rows, in a shape that broadcasts against their means."""
        return self.sigma[rows] if self.sigma.ndim == 2 else self.sigma

    def _cdf(self, z: Floats) -> Floats:
        """Return P(ε ≤ z)."""
        return ndtr(z)

    def _log_cdf(self, z: Floats) -> Floats:
        """Return log P(ε ≤ z)."""
        return log_ndtr(z)

    def _log_density(self, z: Floats) -> Floats:
        """Return the log density of ε at z."""
        return -0.5 * z**2 - 0.5 * np.log(2 * np.pi)

    def _inverse_cdf(self, probability: float | Floats) -> Floats:
        """Return the quantile of ε at a probability."""
        return ndtri(probability)

    def _inverse_log_cdf(self, log_probability: Floats) -> Floats:
        """Return the quantile of ε at a probability that is given as its logarithm."""
        return ndtri_exp(log_probability)

    def _log_partial_mean(self, z: Floats) -> Floats:
        """Return log E[ε·1(ε > z)], which for the normal is the log density."""
        return self._log_density(z)

    def _expected_overshoot(self, z: Floats) -> Floats:
        """Return E max(z − ε, 0)."""
        return z * self._cdf(z) + np.exp(self._log_partial_mean(z))

    def _log_between(self, a: Floats, b: Floats) -> Floats:
        """Return log P(a < ε < b)."""
        # Reflect into the lower tail, where the distribution function keeps its digits.
        is_above_zero = a > -b
        log_top = self._log_cdf(np.where(is_above_zero, -a, b))
        log_bottom = self._log_cdf(np.where(is_above_zero, -b, a))
        with np.errstate(divide="ignore"):
            return log_top + np.log(-np.expm1(log_bottom - log_top))

    def _standardise(self, bounds: Bounds) -> tuple[Floats, Floats]:
        """Return the lower and upper bounds that each row's bounds on y* put on ε."""
        a = (bounds.lower[:, None] - self.mean) / self.sigma
        b = (bounds.upper[:, None] - self.mean) / self.sigma
        return a, b

    def _at_limit(
        self, function: Callable[[Floats], Floats], limit: Limit, sign: float
    ) -> Floats | float:
        """Return function(z), where the mean lies z·σ beyond the limit, or 0 where there is none.

        `sign` is 1 for a left limit and −1 for a right one, so that z > 0 on the censored side.
        """
        has_limit = np.isfinite(limit)
        if not has_limit.any():
            return 0.0
        finite_limit = np.where(has_limit, limit, 0.0)
        values = function(sign * (finite_limit - self.mean) / self.sigma)
        if has_limit.all():
            return values
        return np.where(has_limit, values, 0.0)

    def cdf(self, value: Limit) -> Floats:
        """Return P(y* ≤ value)."""
        return self._cdf((value - self.mean) / self.sigma)

    def draw(self, rng: Generator) -> Floats:
        """Draw one y* for each row and each draw of the parameters."""
        return self.mean + self.sigma * self._inverse_cdf(rng.random(self.mean.shape))

    def expected_response(self, left: Limit, right: Limit) -> Floats:
        """Return the recorded response's mean, E[y] = mean + E(left − y*)₊ − E(y* − right)₊."""
        below_left = self._at_limit(self._expected_overshoot, left, sign=1)
        above_right = self._at_limit(self._expected_overshoot, right, sign=-1)
        return np.clip(self.mean + self.sigma * (below_left - above_right), left, right)

    def slope_in_log_sigma(self, left: Limit, right: Limit) -> Floats:
        """Return the derivative of E[y] in log σ, which is σ·E[ε·1(y* is not censored)]."""

        def partial_mean(z: Floats) -> Floats:
            return np.exp(self._log_partial_mean(z))

        from_left = self._at_limit(partial_mean, left, sign=1)
        from_right = self._at_limit(partial_mean, right, sign=-1)
        return self.sigma * (np.zeros(self.mean.shape) + from_left - from_right)

    def censored_probability(self, left: Limit, right: Limit) -> Floats:
        """Return the probability that y* is censored, at either limit."""
        below_left = self._at_limit(self._cdf, left, sign=1)
        above_right = self._at_limit(self._cdf, right, sign=-1)
        return np.zeros(self.mean.shape) + below_left + above_right

    def log_expected_exponential(self, left: Limit, right: Limit) -> Floats:
        """Return log E[exp y], for the mean in the original units of a response that was logged.

        It has three terms: the lognormal's partial mean between the limits, and each limit's
        exponential times the probability of being censored there.
        """
        a = (left - self.mean) / self.sigma
        b = (right - self.mean) / self.sigma
        between = self.mean + self.sigma**2 / 2 + self._log_between(a - self.sigma, b - self.sigma)
        at_left = left + log_ndtr(a)
        at_right = np.where(np.isfinite(right), right, 0.0) + log_ndtr(-b)  # not inf − inf
        return np.logaddexp(between, np.logaddexp(at_left, at_right))

    def expected_within(self, bounds: Bounds) -> Floats:
        """Return the mean of y* given that it lies within its bounds, for censored rows."""
        a, b = self._standardise(bounds)
        # An open end adds nothing, and an interval may be too narrow to have a probability.
        with np.errstate(all="ignore"):
            log_p = self._log_between(a, b)
            from_a = np.where(np.isinf(a), 0.0, np.exp(self._log_partial_mean(a) - log_p))
            from_b = np.where(np.isinf(b), 0.0, np.exp(self._log_partial_mean(b) - log_p))
            mean_noise = np.clip(np.nan_to_num(from_a - from_b), a, b)
            return self.mean + self.sigma * mean_noise

    def quantile_within(self, bounds: Bounds, share: float | Floats) -> Floats:
        """Return the quantile of y* within its bounds, at level `share` or 1 − `share`.

        The level is 1 − `share` where the interval's middle lies above the mean, because such an
        interval is reflected into the lower tail for accuracy. Either way, a uniform `share` gives
        a draw of y* given that it lies within its bounds.
        """
        a, b = self._standardise(bounds)
        sign = np.where(a > -b, -1.0, 1.0)
        low = np.minimum(sign * a, sign * b)
        high = np.maximum(sign * a, sign * b)
        # The level is (1 − share)·F(low) + share·F(high).
        log_level = np.logaddexp(
            self._log_cdf(low) + np.log1p(-share), self._log_cdf(high) + np.log(share)
        )
        value = self.mean + self.sigma * sign * self._inverse_log_cdf(log_level)
        return np.clip(value, bounds.lower[:, None], bounds.upper[:, None])

    def log_expected_exponential_within(self, bounds: Bounds) -> Floats:
        """Return log E[exp y*] given that y* lies within its bounds, for censored rows."""
        a, b = self._standardise(bounds)
        # Weighting the normal density by exp(σε) shifts it by σ.
        log_ratio = self._log_between(a - self.sigma, b - self.sigma) - self._log_between(a, b)
        value = self.mean + self.sigma**2 / 2 + log_ratio
        return np.clip(value, bounds.lower[:, None], bounds.upper[:, None])

    def log_likelihood(self, bounds: Bounds) -> Floats:
        """Return the log density of each observed row, and the log probability of each other."""
        a, b = self._standardise(bounds)
        observed = bounds.observed
        result = np.empty(a.shape)
        result[observed] = self._log_density(a[observed]) - np.log(self._sigma_of(observed))
        result[~observed] = self._log_between(a[~observed], b[~observed])
        return result

    def quantile(self, probability: float) -> Floats:
        """Return the quantile of each row's mixture over the draws, with shape (rows,).

        It lies between the least and the greatest of the draws' own quantiles. Newton's method
        narrows that bracket, and a step that would leave it gives way to bisection.
        """
        of_each_draw = self.mean + self.sigma * self._inverse_cdf(probability)
        low = of_each_draw.min(axis=1)
        high = of_each_draw.max(axis=1)
        value = of_each_draw.mean(axis=1)
        tolerance = QUANTILE_TOLERANCE * min(probability, 1 - probability)

        rows = np.flatnonzero(high > low)  # those that have yet to converge
        for _ in range(MOST_QUANTILE_STEPS):
            sigma = self._sigma_of(rows)
            z = (value[rows, None] - self.mean[rows]) / sigma
            error = self._cdf(z).mean(axis=1) - probability
            density = (np.exp(self._log_density(z)) / sigma).mean(axis=1)

            is_too_low = error < 0
            low[rows] = np.where(is_too_low, value[rows], low[rows])
            high[rows] = np.where(is_too_low, high[rows], value[rows])

            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                by_newton = value[rows] - error / density
            is_in_bracket = (low[rows] <= by_newton) & (by_newton <= high[rows])
            value[rows] = np.where(is_in_bracket, by_newton, (low[rows] + high[rows]) / 2)

            rows = rows[np.abs(error) > tolerance]
            if len(rows) == 0:
                break
        return value
