"""What every fitted estimator can do: predict, impute, score and summarise."""

import hashlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted, validate_data

from hstobit.censoring.bounds import Bounds, Limit, check_limits
from hstobit.censoring.parameters import Parameters, central, strips
from hstobit.censoring.predictive import Normal
from hstobit.censoring.review import in_full
from hstobit.core.arrays import Booleans, Floats, Integers, check_design, column_names
from hstobit.errors import suggestion
from hstobit.estimators import effects, imputation
from hstobit.estimators.arguments import check_count, seed_sequence, tail_probabilities
from hstobit.estimators.response import as_array, reviewed
from hstobit.estimators.rows import Rows, checked_weights, dense, group_numbers
from hstobit.estimators.scores import likelihood_r2

KINDS = ("mean", "latent", "median")
Limits = tuple[Limit, Limit]


class Fitted(RegressorMixin, BaseEstimator):
    """Each method works from the estimates, unless a subclass's `_parameters` gives it draws."""

    left: Limit
    right: Limit
    coef_: Floats
    intercept_: float
    sigma_: float
    group_effects_: Floats

    def predict(
        self,
        X: ArrayLike | None,
        kind: str = "mean",
        *,
        limits: Limits | None = None,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """E[y | x] ("mean"), xβ ("latent"), or xβ clipped to the limits ("median").

        `limits` is a (left, right) pair to use in place of the fit's; each is None, a number or one per row.
        With `groups`, a sampler adds each known group's effect. A new group's, or with none given, is integrated out.
        """
        if kind not in KINDS:
            raise ValueError(f"kind={kind!r} is unknown. {suggestion(kind, KINDS)}")
        X, known = self._new_rows(X, groups)
        if kind == "latent":
            return self._centre(X, known)
        limits = self._limits(X, limits)
        if kind == "median":
            return np.clip(self._centre(X, known), *limits)
        return self._averaged(X, known, "expected", limits)

    def predict_censored(
        self, X: ArrayLike | None, *, limits: Limits | None = None, groups: ArrayLike | None = None
    ) -> Floats:
        """The probability that a new response is censored, on either side."""
        X, known = self._new_rows(X, groups)
        return self._averaged(X, known, "censored", self._limits(X, limits))

    def predict_interval(
        self,
        X: ArrayLike | None,
        level: float = 0.95,
        *,
        limits: Limits | None = None,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """Equal-tailed (n, 2) intervals for a new recorded response; limits=(None, None) gives the latent one's.

        They include the uncertainty of β and σ, except for the penalised estimators, which plug their estimates in.
        """
        X, known = self._new_rows(X, groups)
        return np.clip(
            self._latent_interval(X, known, tail_probabilities(level)).T, *self._limits(X, limits)
        ).T

    def impute(
        self,
        X: ArrayLike | None,
        y: ArrayLike,
        n_draws: int | None = None,
        random_state: Any = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Floats:
        """The fitted rows' response, with each censored value replaced by its mean given its bounds.

        With `n_draws` it is that many completed responses, (n_draws, n), which carry the uncertainty of the fit as
        Rubin's rules require. A sampler that was fitted with `groups` needs them again.
        """
        X, bounds, _ = self._scored_rows(X, y)
        rows = Rows(X, bounds, None, self._own_groups(groups, len(X)))
        if n_draws is None:
            return imputation.means(
                self._parameters(), rows, self._runs_off(X, (bounds.lower, bounds.upper))
            )
        rng = np.random.default_rng(seed_sequence(random_state))
        return imputation.draws(
            rng, self._drawn_parameters(rng, check_count("n_draws", n_draws, 1)), rows
        )

    def marginal_effects(
        self,
        X: ArrayLike,
        level: float = 0.95,
        *,
        limits: Limits | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Each column's effect on E[y | x], averaged over the rows of X.

        It is the slope, or for a dummy the change from 0 to 1: from the reference level, if it is one of a category.
        """
        (X, _), names = self._new_rows(X, None), self._names
        own, groups = self._limits(X, limits), getattr(self, "dummy_groups_", None)
        groups = (
            effects.dummy_groups(X, names) if groups is None else groups
        )  # a fit that was saved without them
        weights = checked_weights(1 if sample_weight is None else sample_weight, len(X))

        def at(parameters: Parameters) -> Floats:
            def latent(rows: Floats, draws: slice) -> Normal:
                return parameters.take(draws).latent(rows)

            return effects.average_effects(
                X, groups, parameters.coef, latent, own, X @ self.coef_, weights
            )

        has_no_mean = np.isin(1 + np.arange(len(names)), getattr(self, "unbounded_", []))
        return pd.DataFrame(
            self._effect_columns(at, level, has_no_mean), index=pd.Index(names, name="term")
        )

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for the intercept, each coefficient and σ, with what the model can say of each."""
        check_is_fitted(self)
        estimate = np.concatenate([[self.intercept_], self.coef_, [self.sigma_]])
        terms = pd.Index(["intercept", *self._names, "sigma"], name="term")
        table = pd.DataFrame(
            {"estimate": estimate} | self._summary_columns(estimate, level), index=terms
        )
        return table if getattr(self, "fit_intercept", True) else table.iloc[1:]

    def score(
        self, X: ArrayLike | None, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> float:
        """R² of E[y | x] against the recorded response, where the rows share their limits.

        Elsewhere a censored row has no such value, and this is Cox and Snell's R², from the likelihood.
        """
        X, bounds, is_shared = self._scored_rows(X, y)
        if is_shared:
            prediction = self._averaged(X, None, "expected", self.limits_)
            return r2_score(bounds.recorded(), prediction, sample_weight=sample_weight)
        return likelihood_r2(self._parameters().log_predictive(X, bounds), bounds, sample_weight)

    def _scored_rows(self, X: Any, y: Any) -> tuple[Floats, Bounds, bool]:
        """The design, the bounds, and whether they are one response clipped to `limits_`."""
        y = as_array(y, type(self).__name__)
        X = check_design(self._new_rows(X, None, len(y))[0], len(y))
        differ = getattr(self, "limits_differ_", False)
        if y.ndim == 1:
            if differ and not self._is_training(X):
                raise ValueError(
                    "The fit's rows had different limits, so give these rows' y as (n, 2) bounds."
                )
            return X, reviewed(y, *self._limits(X, None))[0].bounds, not differ
        bounds = reviewed(y, None, None)[0].bounds
        at_limits = np.isin(bounds.recorded(), self.limits_) & bounds.one_sided
        return (
            X,
            bounds,
            getattr(self, "shares_limits_", True) and bool((at_limits | bounds.observed).all()),
        )

    def _parameters(self) -> Parameters:
        return Parameters(
            self.coef_[None],
            *np.array([[self.intercept_], [self.sigma_], [getattr(self, "df_", np.inf)]]),
        )

    def _drawn_parameters(self, rng: np.random.Generator, count: int) -> Parameters:
        """Independent values, as uncertain as the fit is."""
        raise ValueError(
            "A penalised fit does not know its own uncertainty, so its imputations would vary too little. Use a "
            "sampler or maximum likelihood, or leave out n_draws (--draws) for the conditional means."
        )

    def _centre(self, X: Floats, groups: Integers | None) -> Floats:
        """The latent mean at the estimates. The number of a new group, −1, picks the 0 at the end."""
        has_effects = groups is not None and hasattr(self, "group_effects_")
        return (
            X @ self.coef_
            + self.intercept_
            + (np.append(self.group_effects_, 0.0)[groups] if has_effects else 0.0)
        )

    def _latent_interval(
        self, X: Floats, groups: Integers | None, tails: tuple[float, float]
    ) -> Floats:
        return self._parameters().at_most(1000).interval(X, tails, groups)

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

    def _new_rows(self, X: Any, groups: Any, rows: int = 1) -> tuple[Floats, Integers | None]:
        """The design, and the groups' numbers. X=None stands for so many rows, or for one in each of `groups`."""
        check_is_fitted(self)
        if self.n_features_in_ == 0 and (X is None or np.shape(X)[1:] == (0,)):
            X = np.empty((len(X) if X is not None else rows if groups is None else len(groups), 0))
        else:
            X = validate_data(
                self, dense(X), dtype=np.float64, ensure_all_finite=False, reset=False
            )
        return check_design(X, len(X), self._names), self._known_groups(groups, len(X))

    def _known_groups(self, groups: Any, n: int) -> Integers | None:
        """None where they make no difference."""
        if groups is not None and not hasattr(self, "groups_"):
            raise ValueError(
                "The model was fitted without groups. Leave them out here, or refit with groups=."
            )
        if groups is None or not hasattr(self, "group_effects_"):
            return None
        return group_numbers(self.groups_, groups, n)

    def _own_groups(self, groups: Any, n: int) -> Integers | None:
        """The same for the fitted rows, which would be badly described as members of new groups."""
        if groups is None and hasattr(self, "group_effects_"):
            raise ValueError(
                "The model was fitted with groups, and needs each row's here too. Pass groups=."
            )
        return self._known_groups(groups, n)

    def _is_training(self, X: Floats) -> bool:
        return (
            len(getattr(self, "row_limits_", ())) == len(X)
            and design_digest(X) == self.design_digest_
        )

    def _limits(self, X: Floats, limits: Limits | None) -> Limits:
        """Those given; or for the very rows that were fitted, their own; or else `limits_`."""
        if limits is not None:
            return check_limits(limits[0], limits[1], len(X))
        if self._is_training(X):
            return self.row_limits_[:, 0], self.row_limits_[:, 1]
        if getattr(self, "limits_differ_", False):
            used = ", ".join(
                in_full(limit) if np.isfinite(limit) else "None" for limit in self.limits_
            )
            message = f"The fit's rows had different limits, and ({used}) is used here. Give limits=(left, right) to choose."
            warnings.warn(message, UserWarning, stacklevel=3)
        return self.limits_

    def _averaged(
        self, X: Floats, groups: Integers | None, quantity: str, limits: Limits
    ) -> Floats:
        """A method of the latent distribution that takes the limits, averaged over the draws."""
        has_no_mean = (
            self._runs_off(X, limits) if quantity == "expected" else np.zeros(len(X), bool)
        )

        def by_row(latent: Normal, rows: Integers) -> Floats:
            values = getattr(latent, quantity)(
                *(side[rows, None] if np.ndim(side) else side for side in limits)
            )
            return central(values.T, has_no_mean[rows])

        return self._parameters().by_rows(X, groups, by_row)

    def _runs_off(self, X: Floats, limits: Limits) -> Booleans:
        """The rows whose E[y | x] has no posterior mean: an unbounded direction moves them, and no limit stops it."""
        if not len(directions := getattr(self, "unbounded_directions_", np.empty(0))):
            return np.zeros(len(X), bool)
        moves = X @ directions[:, 1:].T + directions[:, 0]
        moves[
            np.abs(moves)
            < 1e-6 * (np.abs(X) @ np.abs(directions[:, 1:]).T + np.abs(directions[:, 0]))
        ] = 0
        return ((moves < 0).any(axis=1) & np.isinf(limits[0])) | (
            (moves > 0).any(axis=1) & np.isinf(limits[1])
        )

    def _mean_in_original_units(
        self, X: Floats, limits: Limits, level: float, groups: Integers | None = None
    ) -> dict[str, Floats]:
        """E[exp y | x] of a logged response: its estimate, and any interval. NaN under t noise, where there is none.

        A sampler gives its posterior median, because σ's tail leaves it no posterior mean.
        """
        parts, pieces = (
            [],
            strips(len(X), max(len(self._parameters().sigma), 2 * self.n_features_in_), groups),
        )
        for rows in pieces:
            own = [side[rows, None] if np.ndim(side) else side for side in limits]

            def at(parameters: Parameters, rows: Integers = rows, own: list[Limit] = own) -> Floats:
                latent = parameters.latent(X[rows], None if groups is None else groups[rows])
                return latent.log_expected_exponential(*own).T

            parts.append(self._effect_columns(at, level, np.ones(len(rows), bool)))
        with np.errstate(over="ignore"):
            names = [name for name in ("estimate", "lower", "upper") if name in parts[0]]
            order = np.argsort(np.concatenate(pieces))
            return {
                name: np.exp(np.concatenate([part[name] for part in parts]))[order]
                for name in names
            }


def design_digest(X: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(X).tobytes()).hexdigest()
