"""The internal interface of an estimator: what kind it is, what its fit has, and how it reads rows.

The command, the plots, the report, the scorer and the study call `view_of(model)`. Beside that they
use only the estimator's public attributes and methods. The interface is kept off the estimators
because each public name of theirs must be supported for ever.

A fitted attribute may be absent, because the model has no such thing (`df_` under normal noise) or
because an earlier release saved the fit. Only this module asks whether one is there.

*Bounds* are each row's lower and upper bound on its latent response, and are equal if it is
observed. *Limits* are the values at which a response is censored. An *unbounded* term has no
posterior mean or no sd, and an unbounded direction is a change of the intercept and coefficients
that the data never rule out. A *scale column* is one in which log σ is linear.
"""

import enum
import hashlib
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils.validation import check_is_fitted, validate_data

from hstobit.censoring.bounds import Bounds, check_limits
from hstobit.censoring.parameters import Parameters
from hstobit.censoring.review import format_in_full
from hstobit.censoring.student import Df
from hstobit.core.arrays import Booleans, Floats, Integers, check_design, column_names
from hstobit.estimators.arguments import unshrunk_mask
from hstobit.estimators.response import Limits, response_array, review_response
from hstobit.estimators.rows import group_numbers, is_any_group_fitted, to_dense


class Kind(enum.Enum):
    """How an estimator fits. Each class declares its own, which promises the attributes noted."""

    SAMPLER = enum.auto()  # draws_
    MAXIMUM_LIKELIHOOD = enum.auto()  # log_likelihood_ and covariance_
    CROSS_VALIDATED = enum.auto()  # alpha_, alphas_, coef_path_ and cv_losses_
    FIXED_PENALTY = enum.auto()  # alpha_max_; it refuses groups


class ScoredRows(NamedTuple):
    """Rows whose response is known, so that the fit can be compared with them."""

    X: Floats
    bounds: Bounds
    shares_limits: bool  # whether they are one response clipped to the fit's `limits_`


def is_our_estimator(model: Any) -> bool:
    """Return whether any object is one of hstobit's estimators, or forwards its attributes to one.

    scikit-learn's FrozenEstimator does the latter, so `isinstance` would not serve.
    """
    return hasattr(model, "_view")


def view_of(model: Any) -> "FitView":
    """Return the internal interface of one of hstobit's estimators."""
    return model._view


def design_digest(X: Floats) -> str:
    """Return a digest of the values of X, by which a fit recognises the rows that it was given."""
    return hashlib.sha256(np.ascontiguousarray(X).tobytes()).hexdigest()


class FitView:
    """A read-only view of an estimator. It copies nothing, so it follows a fit in progress."""

    def __init__(self, model: Any) -> None:
        self.model = model

    # What the estimator is. These hold before a fit too.

    @property
    def kind(self) -> Kind:
        return self.model._kind

    @property
    def is_sampler(self) -> bool:
        return self.kind is Kind.SAMPLER

    @property
    def is_penalised(self) -> bool:
        return self.kind in (Kind.CROSS_VALIDATED, Kind.FIXED_PENALTY)

    @property
    def has_intercept(self) -> bool:
        """Return whether an intercept is fitted, as it always is under a penalty."""
        return self.is_penalised or self.model.fit_intercept

    @property
    def requested_df(self) -> Df:
        """Return the parameter `df`, or None for an estimator that has only normal noise."""
        return getattr(self.model, "df", None)

    @property
    def requested_weight_kind(self) -> str | None:
        """Return the parameter `weight_kind`, or None for an estimator that has none."""
        return getattr(self.model, "weight_kind", None)

    # What the fit has.

    @property
    def names(self) -> list[str]:
        """Return the names of the columns, which are x0, x1, ... if X had none."""
        given = self.model.feature_names_in_ if self.has_column_names else None
        return column_names(self.model.n_features_in_, given)

    @property
    def has_column_names(self) -> bool:
        return hasattr(self.model, "feature_names_in_")

    @property
    def is_exempt(self) -> Booleans:
        """Return whether each column is listed in `unshrunk`, which `Tobit` does not have."""
        return unshrunk_mask(getattr(self.model, "unshrunk", None), self.names)

    @property
    def has_t_noise(self) -> bool:
        return hasattr(self.model, "df_")

    @property
    def df(self) -> float:
        """Return the degrees of freedom of the noise, which are infinite if it is normal."""
        return self.model.df_ if self.has_t_noise else np.inf

    @property
    def has_groups(self) -> bool:
        """Return whether `fit` was given groups, whose labels are then `groups_`."""
        return hasattr(self.model, "groups_")

    @property
    def has_group_effects(self) -> bool:
        """Return whether each group has an intercept, and the fit `group_effects_` and `group_sd_`.

        Only samplers fit those. Other estimators use groups for standard errors or for folds.
        """
        return hasattr(self.model, "group_effects_")

    @property
    def has_inclusion_probabilities(self) -> bool:
        """Return whether the prior has exact zeros, and the fit `inclusion_probability_`."""
        return hasattr(self.model, "inclusion_probability_")

    @property
    def has_row_limits(self) -> bool:
        """Return whether the fit keeps each row's limits, as `row_limits_`."""
        return hasattr(self.model, "row_limits_")

    # Attributes that some kinds of fit, or fits saved by earlier releases, lack, with defaults.

    @property
    def limits_differ(self) -> bool:
        return getattr(self.model, "limits_differ_", False)

    @property
    def shares_limits(self) -> bool:
        return getattr(self.model, "shares_limits_", True)

    @property
    def run_length(self) -> float:
        return getattr(self.model, "run_length_", 1)

    @property
    def n_rows(self) -> int | None:
        return getattr(self.model, "n_rows_", None)

    @property
    def has_weights(self) -> bool:
        return getattr(self.model, "has_weights_", False)

    @property
    def has_survey_weights(self) -> bool:
        return getattr(self.model, "has_survey_weights_", False)

    @property
    def scale_columns(self) -> Integers:
        return getattr(self.model, "scale_columns_", np.empty(0, int))

    @property
    def scale_coef(self) -> Floats:
        return getattr(self.model, "scale_coef_", np.empty(0))

    @property
    def scale_centre(self) -> Floats:
        return getattr(self.model, "scale_centre_", np.empty(0))

    @property
    def dummy_groups(self) -> Integers | None:
        return getattr(self.model, "dummy_groups_", None)

    @property
    def unbounded_terms(self) -> Integers:
        return getattr(self.model, "unbounded_", np.empty(0, int))

    @property
    def unbounded_directions(self) -> Floats:
        return getattr(self.model, "unbounded_directions_", np.empty(0))

    # What the fit says.

    def parameters(self) -> Parameters:
        """Return the values that predictions average over: the posterior draws, or one estimate."""
        return self.model._parameters()

    def latent_mean(self, X: Floats, groups: Integers | None) -> Floats:
        """Return each row's latent mean at the estimates, with the effect of any known group."""
        effects: Floats | float = 0.0
        if groups is not None and self.has_group_effects:
            # A new group has the number −1, which picks the 0 at the end.
            effects = np.append(self.model.group_effects_, 0.0)[groups]
        return X @ self.model.coef_ + self.model.intercept_ + effects

    def scale_deviations(self, X: Floats) -> Floats:
        """Return the scale columns of X, less the values at which σ is `sigma_`."""
        return X[:, self.scale_columns] - self.scale_centre

    def row_sigmas(self, X: Floats) -> Floats:
        """Return each row's σ at the estimates. With no scale columns, each is `sigma_`."""
        return self.model.sigma_ * np.exp(self.scale_deviations(X) @ self.scale_coef)

    def summarise_derived(
        self, derived: Callable[[Parameters], Floats], level: float, n_functions: int
    ) -> dict[str, Floats]:
        """Return the "estimate" of functions of the parameters, and any "lower" and "upper"."""
        return self.model._summarise_derived(derived, level, np.zeros(n_functions, bool))

    def mean_in_original_units(
        self, X: Floats, limits: Limits, level: float, groups: Integers | None = None
    ) -> dict[str, Floats]:
        """Return E[exp y | x] for a logged response: "estimate", and any "lower" and "upper"."""
        return self.model._mean_in_original_units(X, limits, level, groups)

    # How the fit reads the rows that a user gives it.

    def read_rows(self, X: Any, groups: Any, n_rows: int = 1) -> tuple[Floats, Integers | None]:
        """Return a user's X as a checked design, and the rows' `group_numbers`.

        For an intercept alone, X=None stands for a row for each of `groups`, or else for `n_rows`.
        """
        check_is_fitted(self.model)
        is_intercept_alone = self.model.n_features_in_ == 0
        if is_intercept_alone and X is None:
            X = np.empty((n_rows if groups is None else len(groups), 0))
        elif is_intercept_alone and np.shape(X)[1:] == (0,):
            X = np.empty((len(X), 0))
        else:
            X = validate_data(
                self.model, to_dense(X), dtype=np.float64, ensure_all_finite=False, reset=False
            )
        return check_design(X, len(X), self.names), self.group_numbers(groups, len(X))

    def read_scored_rows(self, X: Any, y: Any) -> ScoredRows:
        """Return a user's X and y as a design and bounds. A vector takes the fit's limits."""
        y = response_array(y, type(self.model).__name__)
        X, _ = self.read_rows(X, groups=None, n_rows=len(y))
        X = check_design(X, len(y))
        if y.ndim == 1:
            if self.limits_differ and not self.has_limits_of(X):
                raise ValueError(
                    "The fit's rows had different limits, so give these rows' y as (n, 2) bounds."
                )
            response, _ = review_response(y, *self.choose_limits(X, None))
            return ScoredRows(X, response.bounds, shares_limits=not self.limits_differ)

        response, _ = review_response(y, None, None)
        bounds = response.bounds
        is_at_limit = np.isin(bounds.recorded(), self.model.limits_) & bounds.one_sided
        is_clipped = bool((is_at_limit | bounds.observed).all())
        return ScoredRows(X, bounds, shares_limits=self.shares_limits and is_clipped)

    def group_numbers(self, groups: Any, n_rows: int) -> Integers | None:
        """Return each row's place in `groups_`, or −1 if its group is new.

        The result is None where groups make no difference: none is given, or they have no effects.
        """
        if groups is None:
            return None
        if not self.has_groups:
            raise ValueError(
                "The model was fitted without groups. Leave them out here, or refit with groups=."
            )
        if not self.has_group_effects:
            return None
        return group_numbers(self.model.groups_, groups, n_rows)

    def has_effect_of_any(self, groups: Any, n_rows: int) -> bool:
        """Return whether the fit has an effect for any of these rows' groups."""
        if groups is None or not self.has_group_effects:
            return False
        return is_any_group_fitted(self.model.groups_, groups, n_rows)

    def required_group_numbers(self, groups: Any, n_rows: int) -> Integers | None:
        """Return `group_numbers`, but insist on the groups if they have effects.

        This is for the fitted rows, which would be badly described as members of new groups.
        """
        if groups is None and self.has_group_effects:
            raise ValueError(
                "The model was fitted with groups, and needs each row's here too. Pass groups=."
            )
        return self.group_numbers(groups, n_rows)

    def has_limits_of(self, X: Floats) -> bool:
        """Return whether X holds the very rows that were fitted, and each has limits of its own."""
        if not self.has_row_limits or len(self.model.row_limits_) != len(X):
            return False
        return design_digest(X) == self.model.design_digest_

    def choose_limits(self, X: Floats, given: Limits | None) -> Limits:
        """Return the limits of these rows: those given, the fitted rows' own, or else `limits_`.

        The last is a guess if the fitted rows had different limits, so it then warns.
        """
        if given is not None:
            return check_limits(given[0], given[1], len(X))
        if self.has_limits_of(X):
            return self.model.row_limits_[:, 0], self.model.row_limits_[:, 1]
        if self.limits_differ:
            used = ", ".join(
                format_in_full(limit) if np.isfinite(limit) else "None"
                for limit in self.model.limits_
            )
            warnings.warn(
                f"The fit's rows had different limits, and ({used}) is used here. "
                "Give limits=(left, right) to choose.",
                UserWarning,
                stacklevel=3,
            )
        return self.model.limits_
