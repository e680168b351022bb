"""The classical Tobit estimator."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from hstobit.censoring.bounds import Limit
from hstobit.censoring.parameters import Parameters
from hstobit.censoring.student import Df
from hstobit.core.arrays import Booleans, Floats, Integers, weighted_rows
from hstobit.estimators.arguments import tail_probabilities
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.rows import Rows
from hstobit.solvers.maximum_likelihood import maximum_likelihood

STEP = 1e-4  # of a standard error
FEWEST_GROUPS = 10


class Tobit(CensoredRegressor):
    """Maximum likelihood, with standard errors from the observed information.

    With `groups` they are cluster-robust, and with weights that are not whole they are robust, as survreg's are.

    Parameters
    ----------
    left, right : the censoring limits: None, a number, or one for each row.
    fit_intercept : whether the model has an intercept.
    df : None for normal noise; or Student t noise with so many degrees of freedom, or "estimate". σ is its scale.

    Attributes
    ----------
    coef_, intercept_, sigma_ : the estimates.
    df_ : the degrees of freedom, if the noise is t.
    log_likelihood_ : its value at the maximum.
    covariance_ : (p + 2, p + 2), of the intercept, the coefficients and σ in that order.
    """

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        fit_intercept: bool = True,
        df: Df = None,
    ) -> None:
        self.left, self.right, self.fit_intercept, self.df = left, right, fit_intercept, df

    def _fit(self, rows: Rows) -> None:
        best = maximum_likelihood(
            rows.X, rows.bounds, self.fit_intercept, self._names, self.df, rows.weights, rows.groups
        )
        self.coef_, self.intercept_, self.sigma_, self.log_likelihood_, self.covariance_, df = best
        if self.df is not None:
            self.df_ = df
        self.n_rows_ = weighted_rows(len(rows.X), rows.weights)
        if rows.groups is not None and (count := len(self.groups_)) < FEWEST_GROUPS:
            warnings.warn(
                f"With only {count} groups, robust standard errors can be far too small. Use a sampler, which gives "
                "each group an intercept, or make the groups a categorical predictor.",
                stacklevel=3,
            )

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        columns = _wald(estimate, np.sqrt(self.covariance_.diagonal()), level)
        for end in (
            "lower",
            "upper",
        ):  # σ's interval is built on the log scale, so that it stays positive
            columns[end][-1] = self.sigma_ * np.exp(columns[end][-1] / self.sigma_ - 1)
        columns["p_value"][-1] = np.nan
        return columns

    def _latent_interval(
        self, X: Floats, groups: Integers | None, tails: tuple[float, float]
    ) -> Floats:
        """Least squares' t interval, for the number of uncensored rows that would determine σ as well as these do."""
        rows = self.sigma_**2 / (2 * self.covariance_[-1, -1])
        terms = self.n_features_in_ + self.fit_intercept
        # Censored rows help to fix the terms. The square root gave the best coverage in simulations.
        freedom = max(rows - terms * min(rows / getattr(self, "n_rows_", rows), 1) ** 0.5, 1.0)
        design = np.column_stack([np.ones(len(X)), X])
        widening = stdtrit(getattr(self, "df_", np.inf), tails[1]) / ndtri(
            tails[1]
        )  # of t noise's own interval
        variance = (widening * self.sigma_) ** 2 + np.einsum(
            "ij,ij->i", design @ self.covariance_[:-1, :-1], design
        )
        margins = np.outer(np.sqrt(variance * rows / freedom), stdtrit(freedom, tails))
        return (X @ self.coef_ + self.intercept_)[:, None] + margins

    def _moved(self, steps: Floats) -> Parameters:
        """The estimates, moved by so many standard errors along each axis of their covariance. σ stays positive."""
        sd = np.sqrt(self.covariance_.diagonal())
        unit = np.where(sd > 0, sd, 1.0)
        values, vectors = np.linalg.eigh(self.covariance_ / np.outer(unit, unit))
        moves = steps @ (vectors * np.sqrt(np.maximum(values, 0))).T * sd
        sigma, df = (
            self.sigma_ * np.exp(moves[:, -1] / self.sigma_),
            np.full(len(moves), getattr(self, "df_", np.inf)),
        )
        return Parameters(self.coef_ + moves[:, 1:-1], self.intercept_ + moves[:, 0], sigma, df)

    def _drawn_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        return self._moved(rng.standard_normal((count, len(self.covariance_))))

    def _effect_columns(
        self, at: Callable[[Parameters], Floats], level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        """By the delta method, with central differences."""
        steps = STEP * np.eye(len(self.covariance_))
        above, below = np.split(at(self._moved(np.vstack([steps, -steps]))), 2)
        estimate = at(self._parameters())[0]
        return {"estimate": estimate} | _wald(
            estimate, np.linalg.norm(above - below, axis=0) / (2 * STEP), level
        )


def _wald(estimate: Floats, sd: Floats, level: float) -> dict[str, Floats]:
    low, high = ndtri(tail_probabilities(level))
    with np.errstate(invalid="ignore"):  # an absent intercept is 0 ± 0
        p_value = 2 * ndtr(-np.abs(estimate / sd))
    return {
        "sd": sd,
        "lower": estimate + low * sd,
        "upper": estimate + high * sd,
        "p_value": p_value,
    }
