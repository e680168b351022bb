"""What every estimator shares: checking the data, predicting, and the summary's layout."""

import hashlib
import numbers
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import logsumexp
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted, validate_data

from hstobit.censoring.bounds import Bounds, Limit, check_bounds, check_limits
from hstobit.censoring.predictive import Normal
from hstobit.censoring.review import Censored, in_full
from hstobit.censoring.student import Student
from hstobit.censoring.wild import wild_values
from hstobit.core.arrays import Booleans, Floats, Integers, check_design, column_names
from hstobit.core.threads import single_threaded
from hstobit.errors import suggestion
from hstobit.estimators import effects
from hstobit.estimators.response import as_array, reviewed
from hstobit.estimators.scores import likelihood_r2

KINDS = ("mean", "latent", "median")
CELLS_AT_ONCE = 500_000  # rows × draws
Limits = tuple[Limit, Limit]
Columns = Sequence[int | str] | None


class Parameters(NamedTuple):
    """The values that predictions average over: the posterior draws, or one estimate."""

    coef: Floats  # (draws, p)
    intercept: Floats  # (draws,)
    sigma: Floats
    df: Floats  # infinite for normal noise

    def take(self, draws: Any) -> "Parameters":
        return Parameters(*(values[draws] for values in self))

    def at_most(self, draws: int) -> "Parameters":
        return self.take(slice(None, None, -(-len(self.sigma) // draws)))

    def latent(self, X: Floats) -> Normal:
        mean = X @ self.coef.T + self.intercept
        return Normal(mean, self.sigma) if np.isinf(self.df).all() else Student(mean, self.sigma, self.df)


class CensoredRegressor(RegressorMixin, BaseEstimator):
    """A linear model for a latent response that is seen only within bounds."""

    left: Limit
    right: Limit
    coef_: Floats
    intercept_: float
    sigma_: float

    def fit(self, X: ArrayLike | None, y: ArrayLike) -> Self:
        """Fit to X (n, p), or None for an intercept alone.

        y is a vector censored at `left` and `right`, or (n, 2) bounds, which override a limit that is one number.
        """
        before = dict(vars(self))
        try:
            for name in [name for name in before if name.endswith("_")]:
                delattr(self, name)
            if _has_no_columns(X):
                X, self.n_features_in_ = np.empty((len(as_array(y, type(self).__name__)), 0)), 0
            else:
                X = validate_data(self, X, dtype=np.float64, ensure_all_finite=False, ensure_min_samples=2)
            values = as_array(y, type(self).__name__)
            X = check_design(X, len(values), self._names)
            response, cautions = (y, []) if isinstance(y, Censored) else reviewed(values, self.left, self.right)
            check_bounds(response.bounds)
            for caution in cautions:
                warnings.warn(caution, UserWarning, stacklevel=2)
            self._keep_limits(X, response)
            self.dummy_groups_ = effects.dummy_groups(X, self._names)
            with single_threaded():
                self._fit(X, response.bounds)
            if getattr(self, "df", None) is None:
                for caution in wild_values(response.bounds, X @ self.coef_ + self.intercept_, self.sigma_):
                    warnings.warn(caution, UserWarning, stacklevel=2)
        except BaseException:  # a failed or interrupted fit leaves the earlier one whole
            self.__dict__ = before
            raise
        return self

    def _fit(self, X: Floats, bounds: Bounds) -> None:
        raise NotImplementedError

    def _keep_limits(self, X: Floats, response: Censored) -> None:
        self.limits_, self.limits_differ_ = response.limits, response.limits_differ
        self.shares_limits_ = response.bounds.shares_limits() and not response.limits_differ
        if response.row_limits is not None:
            self.row_limits_, self.design_digest_ = response.row_limits, _digest(X)

    def predict(self, X: ArrayLike | None, kind: str = "mean", *, limits: Limits | None = None) -> Floats:
        """E[y | x] ("mean"), xβ ("latent"), or xβ clipped to the limits ("median").

        `limits` is a (left, right) pair to use in place of the fit's; each is None, a number or one per row.
        """
        if kind not in KINDS:
            raise ValueError(f"kind={kind!r} is unknown. {suggestion(kind, KINDS)}")
        latent = (X := self._new_design(X)) @ self.coef_ + self.intercept_
        if kind == "latent":
            return latent
        limits = self._limits(X, limits)
        return np.clip(latent, *limits) if kind == "median" else self._averaged(X, "expected", limits)

    def predict_censored(self, X: ArrayLike | None, *, limits: Limits | None = None) -> Floats:
        """The probability that a new response is censored, on either side."""
        return self._averaged(X := self._new_design(X), "censored", self._limits(X, limits))

    def predict_interval(self, X: ArrayLike | None, level: float = 0.95, *, limits: Limits | None = None) -> Floats:
        """Equal-tailed (n, 2) intervals for a new recorded response; limits=(None, None) gives the latent one's.

        They include the uncertainty of β and σ, except for the penalised estimators, which plug their estimates in.
        """
        X = self._new_design(X)
        return np.clip(self._latent_interval(X, tail_probabilities(level)).T, *self._limits(X, limits)).T

    def marginal_effects(self, X: ArrayLike, level: float = 0.95, *, limits: Limits | None = None) -> pd.DataFrame:
        """Each column's effect on E[y | x], averaged over the rows of X.

        It is the slope, or for a dummy the change from 0 to 1: from the reference level, if it is one of a category.
        """
        X, names = self._new_design(X), self._names
        own, groups = self._limits(X, limits), getattr(self, "dummy_groups_", None)
        groups = effects.dummy_groups(X, names) if groups is None else groups  # a fit that was saved without them

        def at(parameters: Parameters) -> Floats:
            def latent(rows: Floats, draws: slice) -> Normal:
                return parameters.take(draws).latent(rows)

            return effects.average_effects(X, groups, parameters.coef, latent, own, lambda rows: rows @ self.coef_)

        has_no_mean = np.isin(1 + np.arange(len(names)), getattr(self, "unbounded_", []))
        return pd.DataFrame(self._effect_columns(at, level, has_no_mean), index=pd.Index(names, name="term"))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for the intercept, each coefficient and σ, with what the model can say of each."""
        check_is_fitted(self)
        estimate = np.concatenate([[self.intercept_], self.coef_, [self.sigma_]])
        terms = pd.Index(["intercept", *self._names, "sigma"], name="term")
        table = pd.DataFrame({"estimate": estimate} | self._summary_columns(estimate, level), index=terms)
        return table if getattr(self, "fit_intercept", True) else table.iloc[1:]

    def score(self, X: ArrayLike | None, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R² of E[y | x] against the recorded response, where the rows share their limits.

        Elsewhere a censored row has no such value, and this is Cox and Snell's R², from the likelihood.
        """
        X, bounds, is_shared = self._scored_rows(X, y)
        if is_shared:
            prediction = self._averaged(X, "expected", self.limits_)
            return r2_score(bounds.recorded(), prediction, sample_weight=sample_weight)
        return likelihood_r2(self._log_predictive(X, bounds), bounds, sample_weight)

    def _scored_rows(self, X: Any, y: Any) -> tuple[Floats, Bounds, bool]:
        """The design, the bounds, and whether they are one response clipped to `limits_`."""
        y = as_array(y, type(self).__name__)
        X = check_design(self._new_design(X, len(y)), len(y))
        differ = getattr(self, "limits_differ_", False)
        if y.ndim == 1:
            if differ and not self._is_training(X):
                raise ValueError("The fit's rows had different limits, so give these rows' y as (n, 2) bounds.")
            return X, reviewed(y, *self._limits(X, None))[0].bounds, not differ
        bounds = reviewed(y, None, None)[0].bounds
        at_limits = np.isin(bounds.recorded(), self.limits_) & bounds.one_sided
        return X, bounds, getattr(self, "shares_limits_", True) and bool((at_limits | bounds.observed).all())

    def _log_predictive(self, X: Floats, bounds: Bounds) -> Floats:
        def by_row(latent: Normal, rows: Integers) -> Floats:
            return logsumexp(latent.log_likelihood(bounds.take(rows)), axis=1) - np.log(len(latent.sigma))

        return self._by_rows(X, by_row)

    def _parameters(self) -> Parameters:
        return Parameters(
            self.coef_[None], *np.array([[self.intercept_], [self.sigma_], [getattr(self, "df_", np.inf)]])
        )

    def _latent_interval(self, X: Floats, tails: tuple[float, float]) -> Floats:
        return self._by_rows(X, lambda latent, _: np.column_stack([latent.quantile(tail) for tail in tails]), 1000)

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        raise NotImplementedError

    def _effect_columns(
        self, at: Callable[[Parameters], Floats], level: float, has_no_mean: Booleans
    ) -> dict[str, Any]:
        """`at` gives the effects, (draws, k), at any values of the parameters. Some may have no posterior mean."""
        return {"estimate": at(self._parameters())[0]}

    @property
    def _names(self) -> list[str]:
        return column_names(self.n_features_in_, getattr(self, "feature_names_in_", None))

    def _new_design(self, X: Any, rows: int = 1) -> Floats:
        """`rows` is the number that None stands for."""
        check_is_fitted(self)
        if self.n_features_in_ == 0 and (X is None or np.shape(X)[1:] == (0,)):
            return np.empty((rows if X is None else len(X), 0))
        X = validate_data(self, X, dtype=np.float64, ensure_all_finite=False, reset=False)
        return check_design(X, len(X), self._names)

    def _is_training(self, X: Floats) -> bool:
        return len(getattr(self, "row_limits_", ())) == len(X) and _digest(X) == self.design_digest_

    def _limits(self, X: Floats, limits: Limits | None) -> Limits:
        """Those given; or for the very rows that were fitted, their own; or else `limits_`."""
        if limits is not None:
            return check_limits(limits[0], limits[1], len(X))
        if self._is_training(X):
            return self.row_limits_[:, 0], self.row_limits_[:, 1]
        if getattr(self, "limits_differ_", False):
            used = ", ".join(in_full(limit) if np.isfinite(limit) else "None" for limit in self.limits_)
            message = (
                f"The fit's rows had different limits, and ({used}) is used here. Give limits=(left, right) to choose."
            )
            warnings.warn(message, UserWarning, stacklevel=3)
        return self.limits_

    def _averaged(self, X: Floats, quantity: str, limits: Limits) -> Floats:
        """A method of the latent distribution that takes the limits, averaged over the draws."""
        has_no_mean = self._runs_off(X, limits) if quantity == "expected" else np.zeros(len(X), bool)

        def by_row(latent: Normal, rows: Integers) -> Floats:
            values = getattr(latent, quantity)(*(side[rows, None] if np.ndim(side) else side for side in limits))
            return central(values.T, has_no_mean[rows])

        return self._by_rows(X, by_row)

    def _runs_off(self, X: Floats, limits: Limits) -> Booleans:
        """The rows whose E[y | x] has no posterior mean: an unbounded direction moves them, and no limit stops it."""
        if not len(directions := getattr(self, "unbounded_directions_", np.empty(0))):
            return np.zeros(len(X), bool)
        moves = X @ directions[:, 1:].T + directions[:, 0]
        moves[np.abs(moves) < 1e-6 * (np.abs(X) @ np.abs(directions[:, 1:]).T + np.abs(directions[:, 0]))] = 0
        return ((moves < 0).any(axis=1) & np.isinf(limits[0])) | ((moves > 0).any(axis=1) & np.isinf(limits[1]))

    def _mean_in_original_units(self, X: Floats, limits: Limits, level: float) -> dict[str, Floats]:
        """E[exp y | x] of a logged response: its estimate, and any interval. NaN under t noise, where there is none.

        A sampler gives its posterior median, because σ's tail leaves it no posterior mean.
        """
        parts = []
        for rows in self._strips(X, max(len(self._parameters().sigma), 2 * self.n_features_in_)):
            own = [side[rows, None] if np.ndim(side) else side for side in limits]

            def at(parameters: Parameters, part: Floats = X[rows], own: list[Limit] = own) -> Floats:
                return parameters.latent(part).log_expected_exponential(*own).T

            parts.append(self._effect_columns(at, level, np.ones(len(rows), bool)))
        with np.errstate(over="ignore"):
            names = [name for name in ("estimate", "lower", "upper") if name in parts[0]]
            return {name: np.exp(np.concatenate([part[name] for part in parts])) for name in names}

    def _strips(self, X: Floats, draws: int) -> list[Integers]:
        return np.array_split(np.arange(len(X)), min(len(X), 1 + len(X) * draws // CELLS_AT_ONCE))

    def _by_rows(self, X: Floats, function: Callable[[Normal, Integers], Floats], most_draws: int = 10**9) -> Floats:
        """Join function(latent, rows) over strips of rows, so that memory does not grow as rows × draws."""
        parameters = self._parameters().at_most(most_draws)
        return np.concatenate([function(parameters.latent(X[k]), k) for k in self._strips(X, len(parameters.sigma))])

    def _column_mask(self, columns: Columns) -> Booleans:
        """For `unshrunk`, which takes names or positions."""
        mask, names = np.zeros(self.n_features_in_, bool), self._names
        for column in [columns] if isinstance(columns, str | int) else [] if columns is None else columns:
            is_position = isinstance(column, numbers.Integral) and not isinstance(column, bool)
            if not (0 <= int(column) < len(names) if is_position else column in names):
                raise ValueError(
                    f"unshrunk holds {column!r}, which is no column's name or position. {suggestion(column, names)}"
                )
            mask[int(column) if is_position else names.index(str(column))] = True
        return mask


def central(draws: Floats, has_no_mean: Booleans) -> Floats:
    """Each column's mean, or its median where the mean of so many draws would estimate nothing."""
    values = draws.mean(axis=0)
    values[has_no_mean] = np.median(draws[:, has_no_mean], axis=0)
    return values


def _has_no_columns(X: Any) -> bool:
    """A bare array with no columns is left to scikit-learn, whose contract is to refuse it."""
    if isinstance(X, np.ndarray) and X.shape[1:] == (0,):
        raise ValueError(
            f"Found array with 0 feature(s) (shape={X.shape}) while a minimum of 1 is required. "
            "For an intercept alone, give X=None."
        )
    return X is None or (isinstance(X, pd.DataFrame) and X.shape[1] == 0)


def _digest(X: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(X).tobytes()).hexdigest()


def tail_probabilities(level: float) -> tuple[float, float]:
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    return (1 - level) / 2, (1 + level) / 2


def check_count(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def seed_sequence(random_state: Any) -> np.random.SeedSequence:
    """From None, an integer, a Generator or a RandomState."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(16)))
    return np.random.SeedSequence(None if random_state is None else check_count("random_state", random_state, 0))


def selection_column(selected: Booleans) -> Any:
    """The summary's column: empty for the intercept and σ, which are not up for selection."""
    return pd.array([None, *selected, None], dtype="boolean")
