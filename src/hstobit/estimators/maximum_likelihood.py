"""The classical Tobit estimator."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds
from hstobit.censoring.predictive import censored_probability, density
from hstobit.estimators.base import CensoredRegressor, tail_probabilities
from hstobit.solvers.maximum_likelihood import maximum_likelihood


class Tobit(CensoredRegressor):
    """Maximum likelihood, with standard errors from the observed information.

    Parameters
    ----------
    left, right : the censoring limits, or None.
    fit_intercept : whether the model has an intercept.

    Attributes
    ----------
    coef_, intercept_, sigma_ : the estimates.
    log_likelihood_ : its value at the maximum.
    covariance_ : (p + 2, p + 2), of the intercept, the coefficients and σ in that order.
    """

    def __init__(self, left: float | None = 0.0, right: float | None = None, *, fit_intercept: bool = True) -> None:
        self.left, self.right, self.fit_intercept = left, right, fit_intercept

    def _fit(self, X: Floats, bounds: Bounds) -> None:
        best = maximum_likelihood(X, bounds, self.fit_intercept, self._names)
        self.coef_, self.intercept_, self.sigma_, self.log_likelihood_, self.covariance_ = best

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        columns = _wald(estimate, np.sqrt(self.covariance_.diagonal()), level)
        for end in ("lower", "upper"):  # σ's interval is built on the log scale, so that it stays positive
            columns[end][-1] = self.sigma_ * np.exp(columns[end][-1] / self.sigma_ - 1)
        columns["p_value"][-1] = np.nan
        return columns

    def _effect_uncertainty(
        self, effects: Floats, X: Floats, limits: tuple[float, float], level: float
    ) -> dict[str, Any]:
        """By the delta method. With q the mean of P(uncensored), effect j is β_j·q."""
        mean, sigma = X @ self.coef_ + self.intercept_, np.array(self.sigma_)
        a, b = (np.clip((limit - mean) / sigma, -40, 40) for limit in limits)
        by_mean, by_sigma = (density(a) - density(b)) / sigma, (a * density(a) - b * density(b)) / sigma
        gradient = np.concatenate([[by_mean.mean()], by_mean @ X / len(X), [by_sigma.mean()]])
        jacobian = np.outer(self.coef_, gradient)
        jacobian[:, 1:-1] += (1 - censored_probability(mean, sigma, *limits).mean()) * np.eye(len(self.coef_))
        return _wald(effects[0], np.sqrt(np.einsum("jk,jk->j", jacobian @ self.covariance_, jacobian)), level)


def _wald(estimate: Floats, sd: Floats, level: float) -> dict[str, Floats]:
    low, high = ndtri(tail_probabilities(level))
    with np.errstate(invalid="ignore"):  # an absent intercept is 0 ± 0
        p_value = 2 * ndtr(-np.abs(estimate / sd))
    return {"sd": sd, "lower": estimate + low * sd, "upper": estimate + high * sd, "p_value": p_value}
