"""What every estimator shares: checking the data, predicting, and the summary's layout."""

import numbers
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data
from threadpoolctl import threadpool_limits

from hstobit.arrays import Booleans, Floats, check_design, column_names
from hstobit.censoring import predictive
from hstobit.censoring.bounds import Bounds, as_bounds, censor, check_limits
from hstobit.errors import suggestion

KINDS = ("mean", "latent", "median")
CELLS_AT_ONCE = 2_000_000  # rows × draws
Limits = tuple[float | None, float | None]
Columns = Sequence[int | str] | None


class Parameters(NamedTuple):
    """The values that predictions average over: the posterior draws, or one estimate."""

    coef: Floats  # (draws, p)
    intercept: Floats  # (draws,)
    sigma: Floats


class CensoredRegressor(RegressorMixin, BaseEstimator):
    """A linear model for a latent normal response that is seen only within bounds."""

    left: float | None
    right: float | None
    coef_: Floats
    intercept_: float
    sigma_: float

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X (n, p) and y: a vector censored at `left` and `right`, or (n, 2) bounds, which override both."""
        before = dict(vars(self))
        try:
            X = validate_data(self, X, dtype=np.float64, ensure_all_finite=False, ensure_min_samples=2)
            y = self._response(y)
            X = check_design(X, len(y), self._names)
            bounds = as_bounds(y, self.left, self.right)
            self.limits_ = bounds.limits() if y.ndim == 2 else check_limits(self.left, self.right)
            with threadpool_limits(1):  # so that no result depends on the number of cores
                self._fit(X, bounds)
        except BaseException:  # a failed or interrupted fit leaves the earlier one whole
            self.__dict__ = before
            raise
        return self

    def _fit(self, X: Floats, bounds: Bounds) -> None:
        raise NotImplementedError

    def predict(self, X: ArrayLike, kind: str = "mean", *, limits: Limits | None = None) -> Floats:
        """E[y | x] ("mean"), xβ ("latent"), or xβ clipped to the limits ("median").

        `limits` is a (left, right) pair to use in place of the fit's `limits_`.
        """
        if kind not in KINDS:
            raise ValueError(f"kind={kind!r} is unknown. {suggestion(kind, KINDS)}")
        X, (left, right) = self._new_design(X), self._limits(limits)
        if kind == "mean":
            return self._by_rows(X, lambda mean, sd: predictive.expected_response(mean, sd, left, right).mean(axis=1))
        latent = X @ self.coef_ + self.intercept_
        return latent if kind == "latent" else np.clip(latent, left, right)

    def predict_censored(self, X: ArrayLike, *, limits: Limits | None = None) -> Floats:
        """The probability that a new response is censored, on either side."""
        X, (left, right) = self._new_design(X), self._limits(limits)
        return self._by_rows(X, lambda mean, sd: predictive.censored_probability(mean, sd, left, right).mean(axis=1))

    def predict_interval(self, X: ArrayLike, level: float = 0.95, *, limits: Limits | None = None) -> Floats:
        """Equal-tailed (n, 2) intervals for a new recorded response; limits=(None, None) gives the latent one's.

        Samplers include the uncertainty of β and σ. The other estimators plug their estimates in.
        """
        X, tails = self._new_design(X), tail_probabilities(level)

        def quantiles(mean: Floats, sigma: Floats) -> Floats:
            return np.column_stack([predictive.latent_quantile(tail, mean, sigma) for tail in tails])

        return np.clip(self._by_rows(X, quantiles, most_draws=1000), *self._limits(limits))

    def marginal_effects(self, X: ArrayLike, level: float = 0.95, *, limits: Limits | None = None) -> pd.DataFrame:
        """∂E[y | x]/∂x_j = β_j · P(uncensored | x), averaged over the rows of X."""
        X, (left, right) = self._new_design(X), self._limits(limits)
        censored = self._by_rows(
            X, lambda mean, sd: predictive.censored_probability(mean, sd, left, right).sum(axis=0)[None]
        )
        effects = self._parameters().coef * (1 - censored.sum(axis=0) / len(X))[:, None]
        columns = {"estimate": effects.mean(axis=0)} | self._effect_uncertainty(effects, X, (left, right), level)
        return pd.DataFrame(columns, index=pd.Index(self._names, name="term"))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for the intercept, each coefficient and σ, with what the model can say of each."""
        check_is_fitted(self)
        estimate = np.concatenate([[self.intercept_], self.coef_, [self.sigma_]])
        terms = pd.Index(["intercept", *self._names, "sigma"], name="term")
        table = pd.DataFrame({"estimate": estimate} | self._summary_columns(estimate, level), index=terms)
        return table if getattr(self, "fit_intercept", True) else table.iloc[1:]

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R² of E[y | x] against the recorded response. A prediction within a row's own bounds is a hit."""
        y, prediction = self._response(y), self.predict(X)
        if y.ndim == 1:
            return r2_score(censor(y, *self.limits_).recorded(), prediction, sample_weight=sample_weight)
        bounds = Bounds(y[:, 0], y[:, 1])
        return r2_score(bounds.recorded(), bounds.clip(prediction, *self.limits_), sample_weight=sample_weight)

    def _parameters(self) -> Parameters:
        return Parameters(self.coef_[None], np.array([self.intercept_]), np.array([self.sigma_]))

    def _summary_columns(self, estimate: Floats, level: float) -> dict[str, Any]:
        raise NotImplementedError

    def _effect_uncertainty(
        self, effects: Floats, X: Floats, limits: tuple[float, float], level: float
    ) -> dict[str, Any]:
        return {}

    @property
    def _names(self) -> list[str]:
        return column_names(self.n_features_in_, getattr(self, "feature_names_in_", None))

    def _response(self, y: Any) -> Floats:
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        y = np.column_stack(y) if isinstance(y, Bounds) else y
        y = check_array(y, ensure_2d=False, dtype=np.float64, ensure_all_finite=False, input_name="y")
        return column_or_1d(y, warn=True) if y.shape[1:] == (1,) else y

    def _new_design(self, X: Any) -> Floats:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, ensure_all_finite=False, reset=False)
        return check_design(X, len(X), self._names)

    def _limits(self, limits: Limits | None) -> tuple[float, float]:
        return check_limits(*(self.limits_ if limits is None else limits))

    def _by_rows(
        self, X: Floats, function: Callable[[Floats, Floats], Floats], most_draws: int | None = None
    ) -> Floats:
        """Join function(means, σ) over strips of rows, so that memory does not grow as rows × draws."""
        parameters = self._parameters()
        step = -(-len(parameters.sigma) // most_draws) if most_draws else 1
        coef, intercept, sigma = (values[::step] for values in parameters)
        strips = np.array_split(X, min(len(X), 1 + len(X) * len(sigma) // CELLS_AT_ONCE))
        return np.concatenate([function(strip @ coef.T + intercept, sigma) for strip in strips])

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
