"""The classical Tobit estimator, fitted by maximum likelihood.

`CensoredRegressor.fit` checks the data, and then calls `_fit`. The other private methods give the
inherited summaries, intervals and imputations their large-sample uncertainty. `Parameters` holds
one or more values of the coefficients, the intercept and σ. `fill_docstring` replaces each %(name)s
by text from `docstrings.py`. `self._view` reads fitted attributes that may be absent: its `df` is
infinite for normal noise, and its `n_rows` is None if the fit has no `n_rows_`.
"""

import warnings
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from hstobit.censoring.bounds import Limit
from hstobit.censoring.parameters import Parameters
from hstobit.censoring.student import Df
from hstobit.core.arrays import Booleans, Floats, Integers, count_weighted_rows
from hstobit.estimators.arguments import tail_probabilities
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.fitted import Derived
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import Kind
from hstobit.solvers.maximum_likelihood import maximum_likelihood

DIFFERENCE_STEP = 1e-4  # of the delta method's central differences, in standard errors
FEWEST_GROUPS = 10  # for cluster-robust standard errors to be trusted


@fill_docstring
class Tobit(CensoredRegressor):
    """Tobit regression by maximum likelihood, with standard errors from the observed information.

    After a fit with `groups` the standard errors are cluster-robust. With weights that are not
    whole they are robust, as those of R's survreg are.

    Parameters
    ----------
    %(left)s
    %(right)s
    %(fit_intercept)s
    %(df)s

    Attributes
    ----------
    %(estimates_)s
    log_likelihood_ : float
        The log-likelihood at its maximum.
    covariance_ : ndarray of shape (n_features + 2, n_features + 2)
        The covariance of the estimates of the intercept, the coefficients and σ, in that order.
    n_rows_ : int
        The number of rows that were fitted. If the weights are whole, it is their sum.
    %(df_)s
    %(groups_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import Tobit
    %(example_data)s
    >>> model = Tobit(left=0).fit(X, y)
    >>> model.summary().loc[["x0", "sigma"], ["estimate", "lower", "upper"]].round(1)
           estimate  lower  upper
    term
    x0          1.9    1.7    2.1
    sigma       1.0    0.9    1.2
    """

    _kind = Kind.MAXIMUM_LIKELIHOOD

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        fit_intercept: bool = True,
        df: Df = None,
    ) -> None:
        self.left = left
        self.right = right
        self.fit_intercept = fit_intercept
        self.df = df

    def _fit(self, rows: Rows) -> None:
        """Maximise the likelihood, and warn if there are too few groups for robust errors."""
        names = self._view.names
        best = maximum_likelihood(
            rows.X, rows.bounds, self.fit_intercept, names, self.df, rows.weights, rows.groups
        )
        self.coef_ = best.coef
        self.intercept_ = best.intercept
        self.sigma_ = best.sigma
        self.log_likelihood_ = best.log_likelihood
        self.covariance_ = best.covariance
        if self.df is not None:
            self.df_ = best.df
        self.n_rows_ = count_weighted_rows(len(rows.X), rows.weights)

        if rows.groups is not None and len(self.groups_) < FEWEST_GROUPS:
            warnings.warn(
                f"With only {len(self.groups_)} groups, robust standard errors can be far too "
                "small. Use a sampler, which gives each group an intercept, or make the groups a "
                "categorical predictor.",
                stacklevel=3,
            )

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        """Return Wald's standard errors, intervals and p-values. The last row is that of σ."""
        columns = _wald_columns(estimate, np.sqrt(self.covariance_.diagonal()), level)
        # σ's interval is built on the log scale, so that it stays positive, and σ = 0 is no
        # hypothesis to test.
        for end in ("lower", "upper"):
            relative_margin = columns[end][-1] / self.sigma_ - 1
            columns[end][-1] = self.sigma_ * np.exp(relative_margin)
        columns["p_value"][-1] = np.nan
        return columns

    def _latent_interval(
        self, X: Floats, groups: Integers | None, tails: tuple[float, float]
    ) -> Floats:
        """Return the (n, 2) predictive intervals of least squares, adapted to censoring.

        They are t intervals for an effective number of rows: the number of uncensored rows that
        would determine σ as well as the fitted rows do. `tails` holds the probabilities of the two
        ends, such as (0.025, 0.975). `groups` is unused, since this model has no group effects.
        """
        # With n uncensored rows and normal noise, the estimate of σ has the variance σ² / 2n.
        effective_rows = self.sigma_**2 / (2 * self.covariance_[-1, -1])
        freedom = self._residual_freedom(effective_rows)

        # t noise is taken as normal noise that has the same interval.
        widening = stdtrit(self._view.df, tails[1]) / ndtri(tails[1])
        noise_variance = (widening * self.sigma_) ** 2
        design = np.column_stack([np.ones(len(X)), X])
        mean_variance = np.einsum("ij,ij->i", design @ self.covariance_[:-1, :-1], design)
        # The last factor undoes the downward bias of maximum likelihood's σ².
        variance = (noise_variance + mean_variance) * effective_rows / freedom

        margins = np.outer(np.sqrt(variance), stdtrit(freedom, tails))
        return (X @ self.coef_ + self.intercept_)[:, None] + margins

    def _residual_freedom(self, effective_rows: float) -> float:
        """Return the degrees of freedom that the terms leave of the effective rows, at least 1.

        Censored rows help to estimate the terms, so a term costs less than one degree. The square
        root of the effective share of the rows gave the best coverage in simulations.
        """
        n_terms = self.n_features_in_
        if self.fit_intercept:
            n_terms += 1
        n_rows = self._view.n_rows
        effective_share = 1 if n_rows is None else min(effective_rows / n_rows, 1)
        return max(effective_rows - n_terms * effective_share**0.5, 1.0)

    def _move_estimates(self, steps: Floats) -> Parameters:
        """Return the estimates after each of k moves, given as (k, p + 2) standardised steps.

        A step is in standard errors along the principal axes of the estimates' correlation, so
        standard normal steps give moves with the covariance `covariance_`. σ moves on the log
        scale, to stay positive, and the degrees of freedom do not move.
        """
        sd = np.sqrt(self.covariance_.diagonal())
        unit = np.where(sd > 0, sd, 1.0)  # an absent intercept has an sd of 0
        correlation = self.covariance_ / np.outer(unit, unit)
        eigenvalues, eigenvectors = np.linalg.eigh(correlation)
        root = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
        moves = steps @ root.T * sd

        coef = self.coef_ + moves[:, 1:-1]
        intercept = self.intercept_ + moves[:, 0]
        sigma = self.sigma_ * np.exp(moves[:, -1] / self.sigma_)
        return Parameters(coef, intercept, sigma, np.full(len(moves), self._view.df))

    def _draw_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        """Draw `count` values of the parameters from the estimates' large-sample distribution."""
        return self._move_estimates(rng.standard_normal((count, len(self.covariance_))))

    def _summarise_derived(
        self, derived: Derived, level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        """Return estimates of functions of the parameters, with the delta method's Wald columns.

        `derived` maps k values of the parameters to a (k, n_functions) array. `has_no_mean` marks
        the functions that have no posterior mean, so only the samplers use it.

        The gradient is taken by central differences along axes on which the estimates are
        uncorrelated and have unit variance, so its length is the standard error.
        """
        steps = DIFFERENCE_STEP * np.eye(len(self.covariance_))
        moved = self._move_estimates(np.vstack([steps, -steps]))
        above, below = np.split(derived(moved), 2)
        sd = np.linalg.norm(above - below, axis=0) / (2 * DIFFERENCE_STEP)
        estimate = derived(self._parameters())[0]
        return {"estimate": estimate} | _wald_columns(estimate, sd, level)


def _wald_columns(estimate: Floats, sd: Floats, level: float) -> dict[str, Floats]:
    """Return the sd, the normal interval and the two-sided p-value of each estimate."""
    z_lower, z_upper = ndtri(tail_probabilities(level))
    with np.errstate(invalid="ignore"):  # an absent intercept is 0 ± 0
        p_value = 2 * ndtr(-np.abs(estimate / sd))
    return {
        "sd": sd,
        "lower": estimate + z_lower * sd,
        "upper": estimate + z_upper * sd,
        "p_value": p_value,
    }
