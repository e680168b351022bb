"""What every fitted estimator can do: predict, impute, score and summarise.

The *latent* response is the one before censoring, and the *recorded* one is clipped to the
censoring *limits*. *Bounds* are each row's lower and upper bound on its latent response, and are
equal if it is observed. `Parameters` holds draws of the coefficients, the intercept and σ; a fit
that is not sampled has one, its estimate. `fill_docstring` replaces each %(name)s by text from
`docstrings.py`.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from hstobit.censoring.bounds import Limit
from hstobit.censoring.parameters import Parameters, split_into_strips
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.errors import suggest_choices
from hstobit.estimators import effects, imputation, prediction
from hstobit.estimators.arguments import check_count, seed_sequence, tail_probabilities
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.response import Limits, take_limits
from hstobit.estimators.rows import Rows, check_weights
from hstobit.estimators.scores import likelihood_r2
from hstobit.estimators.view import FitView, Kind

KINDS_OF_PREDICTION = ("mean", "latent", "median")
MOST_INTERVAL_DRAWS = 1000  # the most draws from which a predictive interval is found

# A function of the parameters, such as a marginal effect. It gives k values for each draw of them,
# as an array of shape (draws, k).
Derived = Callable[[Parameters], Floats]


class Fitted(RegressorMixin, BaseEstimator):
    """The methods of a fitted estimator.

    As they stand here they take the estimates as known. A subclass that knows their uncertainty
    overrides the private methods at the end.
    """

    _kind: ClassVar[Kind]
    left: Limit
    right: Limit
    coef_: Floats
    intercept_: float
    sigma_: float

    @property
    def _view(self) -> FitView:
        """Return the internal interface, which says what this fit has and reads rows for it."""
        return FitView(self)

    @fill_docstring
    def predict(
        self,
        X: ArrayLike | None,
        kind: str = "mean",
        *,
        limits: Limits | None = None,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """Predict the response of each row.

        Parameters
        ----------
        %(X)s
        kind : {"mean", "latent", "median"}, default='mean'
            What to predict. "mean" is E[y | x] of the response as it is recorded, "latent" is the
            mean before censoring, and "median" is that clipped to the limits.
        %(limits)s
        %(groups)s

        Returns
        -------
        prediction : ndarray of shape (n_samples,)
            The predictions, in the response's units.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> model = Tobit(left=0).fit(X, y)
        >>> new = [[-1, 0, 0], [1, 0, 0]]
        >>> model.predict(new).round(1)
        array([0.1, 2.9])
        >>> model.predict(new, kind="latent").round(1)
        array([-0.9,  2.9])
        """
        if kind not in KINDS_OF_PREDICTION:
            raise ValueError(
                f"kind={kind!r} is unknown. {suggest_choices(kind, KINDS_OF_PREDICTION)}"
            )
        fit = self._view
        X, group_numbers = fit.read_rows(X, groups)
        if kind == "latent":
            return fit.latent_mean(X, group_numbers)
        limits = fit.choose_limits(X, limits)
        if kind == "median":
            return np.clip(fit.latent_mean(X, group_numbers), *limits)
        return prediction.expected_response(fit, X, group_numbers, limits)

    @fill_docstring
    def predict_censored(
        self, X: ArrayLike | None, *, limits: Limits | None = None, groups: ArrayLike | None = None
    ) -> Floats:
        """Predict the probability that a new response is censored, on either side.

        Parameters
        ----------
        %(X)s
        %(limits)s
        %(groups)s

        Returns
        -------
        probability : ndarray of shape (n_samples,)
            The probability for each row.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> model = Tobit(left=0).fit(X, y)
        >>> model.predict_censored([[-1, 0, 0], [1, 0, 0]]).round(1)
        array([0.8, 0. ])
        """
        fit = self._view
        X, group_numbers = fit.read_rows(X, groups)
        limits = fit.choose_limits(X, limits)
        return prediction.censoring_probability(fit, X, group_numbers, limits)

    @fill_docstring
    def predict_interval(
        self,
        X: ArrayLike | None,
        level: float = 0.95,
        *,
        limits: Limits | None = None,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """Predict an interval for each row's new response, as it would be recorded.

        The intervals include the uncertainty of β and σ, except for the Lasso and SCAD, which take
        their estimates as known. `limits=(None, None)` gives those of the latent response.

        Parameters
        ----------
        %(X)s
        %(level)s
        %(limits)s
        %(groups)s

        Returns
        -------
        intervals : ndarray of shape (n_samples, 2)
            The lower and the upper end for each row.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> model = Tobit(left=0).fit(X, y)
        >>> model.predict_interval([[-1, 0, 0], [1, 0, 0]]).round()
        array([[0., 1.],
               [1., 5.]])
        """
        fit = self._view
        X, group_numbers = fit.read_rows(X, groups)
        latent_ends = self._latent_interval(X, group_numbers, tail_probabilities(level))
        left, right = fit.choose_limits(X, limits)
        return np.clip(latent_ends.T, left, right).T

    @fill_docstring
    def impute(
        self,
        X: ArrayLike | None,
        y: ArrayLike,
        n_draws: int | None = None,
        random_state: Any = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """Fill in the censored values of the response that was fitted.

        Parameters
        ----------
        %(X)s
        %(y)s
        n_draws : int or None, default=None
            The number of completed responses to draw. They carry the uncertainty of the fit, as
            Rubin's rules require, which the Lasso and SCAD cannot do. None replaces each censored
            value by its mean given its bounds, and such means vary less than real values would.
        random_state : int, Generator, RandomState or None, default=None
            The seed of those draws.
        %(groups_as_fitted)s

        Returns
        -------
        completed : ndarray of shape (n_samples,) or (n_draws, n_samples)
            The response, with its observed values unchanged.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> model = Tobit(left=0).fit(X, y)
        >>> completed = model.impute(X, y)
        >>> bool((completed[y == 0] < 0).all())
        True
        >>> model.impute(X, y, n_draws=20, random_state=0).shape
        (20, 200)
        """
        fit = self._view
        X, bounds, _ = fit.read_scored_rows(X, y)
        rows = Rows(X, bounds, groups=fit.required_group_numbers(groups, len(X)))
        if n_draws is None:
            has_no_mean = prediction.find_rows_without_mean(fit, X, (bounds.lower, bounds.upper))
            return imputation.impute_means(self._parameters(), rows, has_no_mean)
        rng = np.random.default_rng(seed_sequence(random_state))
        parameters = self._draw_parameters(rng, check_count("n_draws", n_draws, 1))
        return imputation.draw_imputations(rng, parameters, rows)

    @fill_docstring
    def marginal_effects(
        self,
        X: ArrayLike,
        level: float = 0.95,
        *,
        limits: Limits | None = None,
        sample_weight: ArrayLike | None = None,
        terms: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Estimate each column's effect on the recorded response, averaged over the rows of X.

        The effect is the slope of E[y | x]. For a dummy it is the change from 0 to 1, which is the
        change from the reference level if the dummy is one of a category's. The effect of one of
        `Tobit`'s `scale_columns` includes what it does through σ.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            The rows to average over, usually those that were fitted.
        %(level)s
        %(limits)s
        %(sample_weight)s
        terms : list of str or None, default=None
            The names of the only columns to report. Among thousands of dummies, that saves most of
            the time.

        Returns
        -------
        effects : DataFrame
            A row for each column of X, with its `estimate`. The samplers and `Tobit` add `sd`,
            `lower` and `upper`, and `Tobit` adds `p_value`.

        Examples
        --------
        Censoring makes the effect smaller than the coefficient, which is 2.

        >>> from hstobit import Tobit
        %(example_data)s
        >>> effects = Tobit(left=0).fit(X, y).marginal_effects(X)
        >>> print(effects.loc["x0", "estimate"].round(1))
        1.2
        """
        fit = self._view
        X, _ = fit.read_rows(X, groups=None)
        names = fit.names
        limits = fit.choose_limits(X, limits)
        dummy_groups = fit.dummy_groups
        if dummy_groups is None:  # an earlier release saved the fit
            dummy_groups = effects.find_dummy_groups(X, names)
        weights = check_weights(sample_weight, len(X))

        places = effects.locate_terms(terms, names)
        # Each dummy costs a pass over the rows, so one of an unwanted category passes for a number.
        is_wanted = np.isin(dummy_groups, dummy_groups[places])
        dummy_groups = np.where(is_wanted, dummy_groups, effects.NO_DUMMY)
        rows = effects.AveragedRows(X, dummy_groups, limits, weights, X @ self.coef_)

        def effects_at(parameters: Parameters) -> Floats:
            return effects.average_effects(parameters, rows)[:, places]

        has_no_mean = np.isin(1 + places, fit.unbounded_terms)  # term 0 is the intercept
        columns = self._summarise_derived(effects_at, level, has_no_mean)
        return pd.DataFrame(columns, index=pd.Index(names, name="term")[places])

    @fill_docstring
    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the estimates, with what the model can say of each.

        Parameters
        ----------
        %(level)s

        Returns
        -------
        summary : DataFrame
            A row for any intercept, for each coefficient and for σ, with its `estimate`. `Tobit`
            adds `sd`, `lower`, `upper` and `p_value`, and ends with a row `log_sigma[COLUMN]` for
            each of its `scale_columns`. The Lasso and SCAD add `selected`.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> summary = Tobit(left=0).fit(X, y).summary()
        >>> list(summary.index)
        ['intercept', 'x0', 'x1', 'x2', 'sigma']
        >>> list(summary.columns)
        ['estimate', 'sd', 'lower', 'upper', 'p_value']
        """
        check_is_fitted(self)
        fit = self._view
        names = fit.names
        estimate = np.concatenate([[self.intercept_], self.coef_, [self.sigma_], fit.scale_coef])
        scale_terms = [f"log_sigma[{names[j]}]" for j in fit.scale_columns]
        terms = pd.Index(["intercept", *names, "sigma", *scale_terms], name="term")
        columns = {"estimate": estimate} | self._summary_columns(estimate, level)
        table = pd.DataFrame(columns, index=terms)
        return table if fit.has_intercept else table.iloc[1:]

    @fill_docstring
    def score(
        self, X: ArrayLike | None, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return R² for these rows.

        Where the rows share their limits, it compares E[y | x] with the recorded response.
        Elsewhere a censored row has no such value, so it is Cox and Snell's, from the likelihood.

        Parameters
        ----------
        %(X)s
        %(y)s
        %(sample_weight)s

        Returns
        -------
        score : float
            R², which is at most 1. Higher is better.

        Examples
        --------
        >>> from hstobit import Tobit
        %(example_data)s
        >>> round(Tobit(left=0).fit(X, y).score(X, y), 1)
        0.7
        """
        fit = self._view
        X, bounds, shares_limits = fit.read_scored_rows(X, y)
        if shares_limits:
            expected = prediction.expected_response(fit, X, None, self.limits_)
            return r2_score(bounds.recorded(), expected, sample_weight=sample_weight)
        return likelihood_r2(self._parameters().log_predictive(X, bounds), bounds, sample_weight)

    def _mean_in_original_units(
        self, X: Floats, limits: Limits, level: float, groups: Integers | None = None
    ) -> dict[str, Floats]:
        """Return E[exp y | x] for a logged response: "estimate", and any "lower" and "upper".

        They are NaN under t noise, where there is no such mean. A sampler's estimate is the
        posterior median, because the tail of σ leaves this quantity no posterior mean.
        """

        def log_means(parameters: Parameters, rows: Integers) -> Floats:
            latent = parameters.latent_distribution(
                X[rows], None if groups is None else groups[rows]
            )
            return latent.log_expected_exponential(*take_limits(limits, rows)).T

        # Rows are taken a strip at a time to save memory. Each needs a value for every draw, or
        # under the delta method for two steps along every coefficient.
        values_per_row = max(len(self._parameters().sigma), 2 * self.n_features_in_)
        row_strips = split_into_strips(len(X), values_per_row, groups)
        summaries = []
        for rows in row_strips:
            derived = functools.partial(log_means, rows=rows)
            has_no_mean = np.ones(len(rows), bool)
            summaries.append(self._summarise_derived(derived, level, has_no_mean))

        order = np.argsort(np.concatenate(row_strips))
        columns: dict[str, Floats] = {}
        for name in ("estimate", "lower", "upper"):
            if name in summaries[0]:
                logs = np.concatenate([summary[name] for summary in summaries])
                with np.errstate(over="ignore"):
                    columns[name] = np.exp(logs)[order]
        return columns

    # What follows differs between the kinds of estimator.

    def _parameters(self) -> Parameters:
        """Return the values that predictions average over, which here are the estimates alone."""
        fit = self._view
        estimates = Parameters(
            self.coef_[None],
            np.array([self.intercept_], dtype=float),
            np.array([self.sigma_], dtype=float),
            np.array([fit.df], dtype=float),
        )
        return estimates.with_scale_columns(
            fit.scale_columns, fit.scale_coef[None], fit.scale_centre
        )

    def _draw_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        """Draw `count` independent values of the parameters, as uncertain as the fit is."""
        raise ValueError(
            "A penalised fit does not know its own uncertainty, so its imputations would vary too "
            "little. Use a sampler or maximum likelihood, or leave out n_draws (--draws) for the "
            "conditional means."
        )

    def _latent_interval(
        self, X: Floats, groups: Integers | None, tails: tuple[float, float]
    ) -> Floats:
        """Return the (n, 2) quantiles at `tails` of each row's new latent response."""
        return self._parameters().thin_to(MOST_INTERVAL_DRAWS).interval(X, tails, groups)

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        """Return the columns of `summary` after `estimate`. Their first row is the intercept's."""
        raise NotImplementedError

    def _summarise_derived(
        self, derived: Derived, level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        """Return the "estimate" of k functions of the parameters, and any columns of uncertainty.

        `has_no_mean` marks those of the k that have no posterior mean.
        """
        return {"estimate": derived(self._parameters())[0]}


def selection_column(selected: Booleans) -> Any:
    """Return a summary's `selected`. It is empty for the intercept and σ, which are always in."""
    return pd.array([None, *selected, None], dtype="boolean")
