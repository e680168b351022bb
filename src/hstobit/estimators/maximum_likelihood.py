"""The classical Tobit estimator, fitted by maximum likelihood.

`CensoredRegressor.fit` checks the data, and then calls `_fit`. The other private methods give the
inherited summaries, intervals and imputations their large-sample uncertainty. `Parameters` holds
one or more values of the coefficients, the intercept and σ. `fill_docstring` replaces each %(name)s
by text from `docstrings.py`. `self._view` reads fitted attributes that may be absent: its `df` is
infinite for normal noise, and its `n_rows` is None if the fit has no `n_rows_`. A *scale column*
is one in which log σ is linear.
"""

import warnings
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from hstobit.censoring.bounds import Limit
from hstobit.censoring.parameters import Parameters
from hstobit.censoring.student import Df
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.arguments import Columns, find_columns, tail_probabilities
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.fitted import Derived
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import Kind
from hstobit.estimators.weights import describe_doubtful_counts
from hstobit.solvers.maximum_likelihood import maximum_likelihood

DIFFERENCE_STEP = 1e-4  # of the delta method's central differences, in standard errors
FEWEST_GROUPS = 10  # for cluster-robust standard errors to be trusted
LEAST_SD_OF_LOG_SIGMA = 1e-8  # a robust one is 0 where σ rests on a single group


@fill_docstring
class Tobit(CensoredRegressor):
    """Tobit regression by maximum likelihood, with standard errors from the observed information.

    After a fit with `groups` the standard errors are cluster-robust. With survey weights they are
    robust, as those of R's survreg are.

    Parameters
    ----------
    %(left)s
    %(right)s
    %(fit_intercept)s
    %(df)s
    scale_columns : list of str or int, or None, default=None
        The names or positions of columns of X with which the noise's spread changes. log σ is
        linear in them, so a category's dummies give each level a σ of its own. Predictions, scores
        and imputations then use each row's σ.
    weight_kind : {"counts", "survey"} or None, default=None
        Whether `sample_weight` counts repeated rows, or is a survey's, of which only the ratios
        matter. None takes whole numbers as counts, with a warning if they look like a survey's,
        and any others as a survey's.

    Attributes
    ----------
    %(estimates_)s
    log_likelihood_ : float
        The log-likelihood at its maximum.
    scale_columns_ : ndarray of shape (n_scale,)
        The positions in X of `scale_columns`, in the order given. It is empty if there are none.
    scale_coef_ : ndarray of shape (n_scale,)
        The slope of log σ in each of those columns, in the data's units. A row's σ is
        `sigma_ * exp((x[scale_columns_] - scale_centre_) @ scale_coef_)`.
    scale_centre_ : ndarray of shape (n_scale,)
        The weighted means of those columns. `sigma_` is σ there, which is the geometric mean of
        the fitted rows' σ.
    covariance_ : ndarray of shape (n_features + 2 + n_scale, n_features + 2 + n_scale)
        The covariance of the estimates of the intercept, the coefficients, σ and `scale_coef_`, in
        that order.
    n_rows_ : int
        The number of rows that were fitted. If the weights are counts, it is their sum.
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

    Here σ does not change with x1, and the interval of its slope says so.

    >>> model = Tobit(left=0, scale_columns=["x1"]).fit(X, y)
    >>> slope = model.summary().loc["log_sigma[x1]"]
    >>> bool(slope["lower"] < 0 < slope["upper"])
    True
    """

    _kind = Kind.MAXIMUM_LIKELIHOOD

    # A pickle from an earlier release lacks these parameters, and finds them here.
    scale_columns: Columns = None
    weight_kind: str | None = None

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        fit_intercept: bool = True,
        df: Df = None,
        scale_columns: Columns = None,
        weight_kind: str | None = None,
    ) -> None:
        self.left = left
        self.right = right
        self.fit_intercept = fit_intercept
        self.df = df
        self.scale_columns = scale_columns
        self.weight_kind = weight_kind

    def _fit(self, rows: Rows) -> None:
        """Maximise the likelihood, and warn of what makes its standard errors doubtful."""
        fit = self._view
        self.scale_columns_ = find_columns("scale_columns", self.scale_columns, fit.names)
        best = maximum_likelihood(
            rows.X,
            rows.bounds,
            self.fit_intercept,
            fit.names,
            self.df,
            rows.weights,
            rows.groups,
            self.scale_columns_,
            fit.has_survey_weights,
        )
        self.coef_ = best.coef
        self.intercept_ = best.intercept
        self.sigma_ = best.sigma
        self.scale_coef_ = best.scale_coef
        self.scale_centre_ = best.scale_centre
        self.log_likelihood_ = best.log_likelihood
        self.covariance_ = best.covariance
        if self.df is not None:
            self.df_ = best.df
        if rows.weights is None or fit.has_survey_weights:
            self.n_rows_ = len(rows.X)
        else:
            self.n_rows_ = int(rows.weights.sum())

        for caution in self._doubt_standard_errors(rows):
            warnings.warn(caution, UserWarning, stacklevel=3)

    def _doubt_standard_errors(self, rows: Rows) -> list[str]:
        """Return a warning of too few groups, or of counts that look like survey weights.

        Cluster-robust standard errors are the same for either kind of weight.
        """
        if rows.groups is not None:
            if len(self.groups_) >= FEWEST_GROUPS:
                return []
            return [
                f"With only {len(self.groups_)} groups, robust standard errors can be far too "
                "small. Use a sampler, which gives each group an intercept, or make the groups a "
                "categorical predictor."
            ]
        if rows.weights is None or self.weight_kind or self._view.has_survey_weights:
            return []
        doubt = describe_doubtful_counts(rows.X, rows.bounds, rows.weights)
        if doubt is None:
            return []
        return [
            f"{doubt} Give weight_kind='survey' (--weight-kind survey) for robust standard errors, "
            "or weight_kind='counts' to confirm that they count repeated rows."
        ]

    @property
    def _sigma_place(self) -> int:
        """Return σ's place in `covariance_`, after the intercept and the coefficients."""
        return self.n_features_in_ + 1

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        """Return Wald's standard errors, intervals and p-values, in the order of `covariance_`."""
        columns = _wald_columns(estimate, self._standard_errors(), level)
        # σ's interval is built on the log scale, so that it stays positive, and σ = 0 is no
        # hypothesis to test.
        place = self._sigma_place
        for end in ("lower", "upper"):
            relative_margin = columns[end][place] / self.sigma_ - 1
            columns[end][place] = self.sigma_ * np.exp(relative_margin)
        columns["p_value"][place] = np.nan
        return columns

    def _standard_errors(self) -> Floats:
        """Return the estimates' sds. A saved fit may hold a variance that was rounded below 0."""
        return np.sqrt(np.maximum(self.covariance_.diagonal(), 0))

    def _latent_interval(
        self, X: Floats, groups: Integers | None, tails: tuple[float, float]
    ) -> Floats:
        """Return the (n, 2) predictive intervals of least squares, adapted to censoring.

        They are t intervals for an effective number of rows: the number of uncensored rows that
        would determine the row's σ as well as the fitted rows do. `tails` holds the probabilities
        of the two ends, such as (0.025, 0.975). `groups` is unused: this model has no such effects.
        """
        effective_rows = self._count_effective_rows(X)
        freedom = self._residual_freedom(effective_rows)

        # t noise is taken as normal noise that has the same interval.
        widening = stdtrit(self._view.df, tails[1]) / ndtri(tails[1])
        noise_variance = (widening * self._view.row_sigmas(X)) ** 2
        design = np.column_stack([np.ones(len(X)), X])
        of_mean = slice(self._sigma_place)
        mean_variance = np.einsum("ij,ij->i", design @ self.covariance_[of_mean, of_mean], design)
        # The last factor undoes the downward bias of maximum likelihood's σ².
        variance = (noise_variance + mean_variance) * effective_rows / freedom

        margins = np.sqrt(variance)[:, None] * stdtrit(freedom[:, None], tails)
        return (X @ self.coef_ + self.intercept_)[:, None] + margins

    def _count_effective_rows(self, X: Floats) -> Floats:
        """Return how many uncensored rows would determine each row's σ as well as the fit does.

        The result has one entry if the rows share their σ. With n uncensored rows and normal noise,
        the estimate of σ has the variance σ² / 2n.
        """
        of_scale = slice(self._sigma_place, None)
        covariance = self.covariance_[of_scale, of_scale]
        least_variance = (LEAST_SD_OF_LOG_SIGMA * self.sigma_) ** 2
        at_centre = self.sigma_**2 / (2 * max(covariance[0, 0], least_variance))
        if not len(self._view.scale_columns):
            return np.array([at_centre])

        # These are the gradients of `sigma_` times the logarithm of each row's σ.
        gradients = np.column_stack([np.ones(len(X)), self.sigma_ * self._view.scale_deviations(X)])
        variances = np.einsum("ij,ij->i", gradients @ covariance, gradients)
        counts = self.sigma_**2 / (2 * np.maximum(variances, least_variance))
        # Less than one row would narrow the interval of a row that lies far from the data.
        return np.maximum(counts, 1.0)

    def _residual_freedom(self, effective_rows: Floats) -> Floats:
        """Return the degrees of freedom that the terms leave of the effective rows, at least 1.

        Censored rows help to estimate the terms, so a term costs less than one degree. The square
        root of the effective share of the rows gave the best coverage in simulations.
        """
        n_terms = self.n_features_in_
        if self.fit_intercept:
            n_terms += 1
        n_rows = self._view.n_rows
        effective_share = 1 if n_rows is None else np.minimum(effective_rows / n_rows, 1)
        return np.maximum(effective_rows - n_terms * effective_share**0.5, 1.0)

    def _move_estimates(self, steps: Floats) -> Parameters:
        """Return the estimates after each of some moves, given as rows of standardised steps.

        A step is in standard errors along the principal axes of the estimates' correlation, so
        standard normal steps give moves with the covariance `covariance_`. σ moves on the log
        scale, to stay positive, and the degrees of freedom do not move.
        """
        sd = self._standard_errors()
        unit = np.where(sd > 0, sd, 1.0)  # an absent intercept has an sd of 0
        correlation = self.covariance_ / np.outer(unit, unit)
        eigenvalues, eigenvectors = np.linalg.eigh(correlation)
        root = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
        moves = steps @ root.T * sd

        fit = self._view
        place = self._sigma_place
        coef = self.coef_ + moves[:, 1:place]
        intercept = self.intercept_ + moves[:, 0]
        sigma = self.sigma_ * np.exp(moves[:, place] / self.sigma_)
        scale_coef = fit.scale_coef + moves[:, place + 1 :]
        moved = Parameters(coef, intercept, sigma, np.full(len(moves), fit.df))
        return moved.with_scale_columns(fit.scale_columns, scale_coef, fit.scale_centre)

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
    """Return the sd, the normal interval and the two-sided p-value of each estimate.

    An estimate whose sd is 0, such as an absent intercept, has no p-value.
    """
    z_lower, z_upper = ndtri(tail_probabilities(level))
    p_value = 2 * ndtr(-np.abs(estimate / np.where(sd > 0, sd, np.nan)))
    return {
        "sd": sd,
        "lower": estimate + z_lower * sd,
        "upper": estimate + z_upper * sd,
        "p_value": p_value,
    }
