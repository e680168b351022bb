"""Tobit maximum likelihood by Newton's method, after a check that a maximum exists.

The search is on standardised data, in θ = (δ, γ), where δ = β/σ and γ = 1/σ. For normal noise the
log-likelihood is concave in θ. A *term* is a column of the design, or the intercept.

If log σ is linear in some *scale columns*, θ begins with their coefficients α, and σ is its value
where they are at their means. `varying_scale.py` has that likelihood.

`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.separation import null_space
from hstobit.censoring.student import Df, check_df
from hstobit.core.arrays import (
    Floats,
    Integers,
    are_counts,
    check_design,
    column_moments,
    column_names,
)
from hstobit.errors import list_names
from hstobit.solvers.newton import (
    ALTERNATIVES,
    Likelihood,
    Maximum,
    NotConvergedError,
    climb,
    climb_with_df,
    maximise,
)
from hstobit.solvers.varying_scale import VaryingScaleLikelihood, check_is_peak, runaway_error

NEGLIGIBLE_SHARE = 1e-6
"""A message names a term only if its entry in a vector exceeds this share of the largest entry."""

# A direction from `_find_rising_direction` has a total gain and a rise in γ. Below these, they are
# taken for rounding error.
NEGLIGIBLE_GAIN = 1e-6
NEGLIGIBLE_RISE_IN_GAMMA = 1e-8

NEGLIGIBLE_VARIANCE_SHARE = 1e-10
"""A robust variance below this share of the model's own is 0 but for rounding error."""


class MaximumLikelihood(NamedTuple):
    """The maximum-likelihood fit, in the user's units."""

    coef: Floats
    intercept: float
    sigma: float
    log_likelihood: float
    covariance: Floats  # (p + 2 + k, p + 2 + k): of (intercept, coef, σ, scale_coef)
    df: float  # infinite for normal noise
    scale_coef: Floats  # (k,): the slope of log σ in each scale column
    scale_centre: Floats  # (k,): the scale columns' weighted means, at which σ is `sigma`


class _ScaleColumns(NamedTuple):
    """The columns in which log σ is linear. There may be none."""

    names: list[str]
    centre: Floats
    spread: Floats  # infinite for a constant column, so that dividing makes it 0
    design: Floats  # (columns − centre) / spread


class _Standardisation(NamedTuple):
    """The centres and scales that standardise the data. With no intercept, the centres are 0."""

    column_centre: Floats
    column_scale: Floats  # infinite for a constant column, so that dividing makes it 0
    response_centre: float
    response_scale: float
    has_intercept: bool

    def design(self, X: Floats) -> Floats:
        """Return the standardised columns, after a column of ones if there is an intercept."""
        design = np.column_stack([np.ones(len(X)), (X - self.column_centre) / self.column_scale])
        return design if self.has_intercept else design[:, 1:]

    def response(self, bounds: Bounds) -> Bounds:
        """Return the standardised bounds."""
        return bounds.rescale(self.response_centre, self.response_scale)

    def matrix_to_user_units(self) -> Floats:
        """Return the matrix that takes the design's coefficients and σ to the user's units.

        Its rows are for (intercept, coef, σ). The caller must add the response's centre to the
        intercept.
        """
        diagonal = np.concatenate([[1.0], 1 / self.column_scale, [1.0]])
        matrix = self.response_scale * np.diag(diagonal)
        matrix[0, 1:-1] = -self.response_scale * self.column_centre / self.column_scale
        return matrix if self.has_intercept else matrix[:, 1:]


def maximum_likelihood(
    X: Floats,
    bounds: Bounds,
    fit_intercept: bool = True,
    names: Sequence[str] | None = None,
    df: Df = None,
    weights: Floats | None = None,
    groups: Integers | None = None,
    scale_columns: Sequence[int] | Integers = (),
    has_survey_weights: bool = False,
) -> MaximumLikelihood:
    """Return the maximum-likelihood fit, or raise a ValueError that says why there is none.

    `df` is None for normal noise, or the degrees of freedom of t noise, or "estimate". `names` are
    the columns' names, for messages. `groups` gives each row's cluster, numbered from 0.
    `scale_columns` are the positions in X of the columns in which log σ is linear.

    The covariance is the inverse of the observed information. With `groups` or survey weights, it
    is the robust sandwich estimate instead. Weights are a survey's if `has_survey_weights` says so,
    or if they are not all whole numbers.
    """
    check_bounds(bounds)
    X = check_design(X, len(bounds.lower), names)
    n, p = X.shape
    terms = column_names(p, names)
    n_coefficients = p
    if fit_intercept:
        terms = ["intercept", *terms]
        n_coefficients += 1
    if n_coefficients >= n:
        raise ValueError(
            f"No maximum-likelihood estimate exists with {p} columns and n_samples = {n}. "
            f"{ALTERNATIVES}"
        )

    # t noise allows for outliers, which must set neither the scale nor the search's starting point.
    check_df(df)
    bounds_for_start = bounds if df is None else bounds.winsorised()
    standardisation = _choose_standardisation(X, bounds_for_start, fit_intercept)
    design = standardisation.design(X)
    response = standardisation.response(bounds)
    _check_rank(design, terms)
    _check_existence(design, response, terms)

    if weights is None:
        weights = np.ones(n)
    scale = _standardise_scale_columns(X, scale_columns, column_names(p, names), weights)

    # The tolerance of Newton's method assumes a mean weight of 1.
    mean_weight = weights.mean()
    objective = Likelihood(design, response, weights / mean_weight)
    best = _find_maximum(objective, standardisation.response(bounds_for_start), scale, df)

    estimate, jacobian = _to_user_units(best.theta, standardisation, scale.spread)
    if groups is not None:
        covariance = _sandwich_covariance(best, jacobian, groups)
    elif has_survey_weights or not are_counts(weights):
        covariance = _sandwich_covariance(best, jacobian, groups=np.arange(n))
    else:
        # `df_covariance` is what estimating df adds. It is 0 if df is fixed.
        theta_covariance = (best.covariance + best.df_covariance) / mean_weight
        covariance = jacobian @ theta_covariance @ jacobian.T

    # Standardising multiplied each observed row's density by the response's scale. It left the
    # censored rows' probabilities as they were.
    log_jacobian = weights[bounds.observed].sum() * np.log(standardisation.response_scale)
    return MaximumLikelihood(
        coef=estimate[1 : p + 1],
        intercept=float(estimate[0]),
        sigma=float(estimate[p + 1]),
        log_likelihood=float(mean_weight * best.log_likelihood - log_jacobian),
        covariance=covariance,
        df=float(best.df),
        scale_coef=estimate[p + 2 :],
        scale_centre=scale.centre,
    )


def _choose_standardisation(X: Floats, bounds: Bounds, has_intercept: bool) -> _Standardisation:
    """Standardise by means and sds, or with no intercept by the columns' root mean squares."""
    response_centre, response_scale = bounds.centre_and_scale()
    if has_intercept:
        column_centre, spread = column_moments(X)
    else:
        response_centre = 0.0
        column_centre = np.zeros(X.shape[1])
        spread = np.sqrt(np.mean(X**2, axis=0))
    column_scale = np.where(spread > 0, spread, np.inf)
    return _Standardisation(
        column_centre, column_scale, response_centre, response_scale, has_intercept
    )


def _standardise_scale_columns(
    X: Floats, positions: Sequence[int] | Integers, names: list[str], weights: Floats
) -> _ScaleColumns:
    """Return the scale columns, standardised. Refuse any whose effects on σ are confounded."""
    columns = X[:, list(positions)]
    names = [names[j] for j in positions]
    centre, sd = column_moments(columns, weights)
    spread = np.where(sd > 0, sd, np.inf)
    design = (columns - centre) / spread
    dependencies = null_space(design) if names else np.empty(0)
    if len(dependencies) > 0:
        raise ValueError(
            f"The scale columns {_list_terms_involved(dependencies, names)} are constant, or "
            "combine to a constant, and log σ has a constant of its own. Take one of them out of "
            "scale_columns."
        )
    return _ScaleColumns(names, centre, spread, design)


def _find_maximum(
    objective: Likelihood, response_for_start: Bounds, scale: _ScaleColumns, df: Df
) -> Maximum:
    """Return the maximum of the standardised data's likelihood, with any scale columns added to it.

    With t noise or scale columns there may be several maxima. So the search starts from the normal
    fit with one σ to `response_for_start`, which under t noise is winsorised.
    """
    design = objective.design
    start = np.append(np.zeros(design.shape[1]), 1.0)  # δ = 0 and γ = 1
    normal_fit = maximise(design, response_for_start, objective.weights, start, df=np.inf)
    if not scale.names:
        return _climb_under_noise(objective, normal_fit.theta, df)

    n_columns = len(scale.names)
    varying = VaryingScaleLikelihood(design, objective.bounds, objective.weights, scale.design)
    try:
        best = _climb_under_noise(varying, np.append(np.zeros(n_columns), normal_fit.theta), df)
    except NotConvergedError as error:
        raise runaway_error(error.theta[:n_columns], scale.design, scale.names) from None
    check_is_peak(best, scale.design, scale.names)
    return best


def _climb_under_noise(objective: Likelihood, theta: Floats, df: Df) -> Maximum:
    """Return the maximum that is reached from θ, under the noise that the user's `df` asks for."""
    if isinstance(df, str):  # "estimate"
        return climb_with_df(objective, theta)
    return climb(objective, theta, np.inf if df is None else df)


def _sandwich_covariance(best: Maximum, jacobian: Floats, groups: Integers) -> Floats:
    """Return the covariance in the user's units that is robust to dependence within groups.

    It is that of R's survreg, with no correction for few groups. `jacobian` is the derivative of
    the estimates in θ. An estimate that rests on one group alone has a variance of exactly 0.
    """
    if not groups.any():
        raise ValueError(
            "Every row is in the same group, so there are no robust standard errors. "
            "Check the groups."
        )
    group_scores = np.column_stack([np.bincount(groups, scores) for scores in best.scores.T])
    influences = group_scores @ best.covariance  # about how far each group moves θ
    covariance = jacobian @ (influences.T @ influences + best.df_covariance) @ jacobian.T

    model_variances = (jacobian @ best.covariance @ jacobian.T).diagonal()
    vanishes = covariance.diagonal() < NEGLIGIBLE_VARIANCE_SHARE * model_variances
    covariance[vanishes, :] = 0.0
    covariance[:, vanishes] = 0.0
    return covariance


def _to_user_units(
    theta: Floats, standardisation: _Standardisation, scale_spread: Floats
) -> tuple[Floats, Floats]:
    """Return (intercept, coef, σ, scale_coef) in the user's units, and their derivative in θ.

    There are two steps: from (δ, γ) to (δ/γ, 1/γ), and then the linear change of units. α needs
    only the second.
    """
    alpha, others = np.split(theta, [len(scale_spread)])
    gamma = others[-1]
    numerators = np.append(others[:-1], 1.0)
    ratio_jacobian = np.eye(len(others)) / gamma
    ratio_jacobian[:, -1] = -numerators / gamma**2
    change_of_units = standardisation.matrix_to_user_units()

    estimate = change_of_units @ numerators / gamma
    estimate[0] += standardisation.response_centre

    jacobian = np.zeros((len(estimate) + len(alpha), len(theta)))
    jacobian[: len(estimate), len(alpha) :] = change_of_units @ ratio_jacobian
    jacobian[len(estimate) :, : len(alpha)] = np.diag(1 / scale_spread)
    return np.append(estimate, alpha / scale_spread), jacobian


def _list_terms_involved(directions: Floats, terms: list[str]) -> str:
    """Return, for a message, the terms that have a part in any row of `directions`."""
    sizes = np.abs(directions).max(axis=0)
    is_involved = sizes > NEGLIGIBLE_SHARE * sizes.max()
    return list_names(term for term, involved in zip(terms, is_involved, strict=True) if involved)


def _check_rank(design: Floats, terms: list[str]) -> None:
    """Raise a ValueError that names the design's linearly dependent columns, if it has any."""
    if design.shape[1] == 0:
        return
    dependencies = null_space(design)
    if len(dependencies) > 0:
        raise ValueError(
            f"Columns {_list_terms_involved(dependencies, terms)} are constant, or combinations of "
            "one another, so maximum likelihood cannot tell their effects apart. Drop the "
            f"redundant ones. {ALTERNATIVES}"
        )


def _check_existence(design: Floats, bounds: Bounds, terms: list[str]) -> None:
    """Raise a ValueError that names the cause, if the likelihood has no maximum."""
    direction = _find_rising_direction(design, bounds)
    if direction is None:
        return
    if direction[-1] > NEGLIGIBLE_RISE_IN_GAMMA:
        cause = "the columns fit the uncensored rows exactly, so σ tends to 0"
    else:
        # This is separation, as when every row with some dummy is censored. The intercept may move
        # whichever columns are the cause, so naming it would say nothing.
        first_column = 1 if terms[:1] == ["intercept"] else 0
        involved = _list_terms_involved(direction[None, first_column:-1], terms[first_column:])
        cause = f"the rows of a group are all censored; see {involved}"
    raise ValueError(f"No maximum-likelihood estimate exists: {cause}. {ALTERNATIVES}")


def _find_rising_direction(design: Floats, bounds: Bounds) -> Floats | None:
    """Return a direction in (δ, γ) along which the likelihood rises for ever, or None.

    Such a direction leaves every observed row's residual γy − xᵀδ unchanged. It lowers neither γ,
    nor a censored row's room to a finite bound: γ·upper − xᵀδ, or xᵀδ − γ·lower. The rises in these
    quantities are its *gains*. A linear programme looks for the direction with the largest total.
    """
    lower, upper = bounds
    observed = bounds.observed
    null_basis = null_space(np.column_stack([design[observed], -lower[observed]]))
    if len(null_basis) == 0:
        return None
    from scipy.optimize import linprog

    # The direction is a combination of the rows of `null_basis`. Each row of `gains`, times the
    # coefficients of that combination, is one gain.
    has_upper = ~observed & np.isfinite(upper)
    has_lower = ~observed & np.isfinite(lower)
    room_below_upper = np.column_stack([-design[has_upper], upper[has_upper]])
    room_above_lower = np.column_stack([design[has_lower], -lower[has_lower]])
    gamma_itself = np.eye(design.shape[1] + 1)[-1]
    gains = np.vstack([room_below_upper, room_above_lower, gamma_itself]) @ null_basis.T

    solution = linprog(-gains.sum(axis=0), A_ub=-gains, b_ub=np.zeros(len(gains)), bounds=(-1, 1))
    if not solution.success or -solution.fun < NEGLIGIBLE_GAIN:
        return None
    return solution.x @ null_basis
