"""Tobit maximum likelihood by Newton's method, after a check that a maximum exists."""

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
from hstobit.errors import listing
from hstobit.solvers.newton import ALTERNATIVES, Maximum, maximise, maximise_with_df


class MaximumLikelihood(NamedTuple):
    coef: Floats
    intercept: float
    sigma: float
    log_likelihood: float
    covariance: Floats  # of (intercept, coef, σ)
    df: float


def maximum_likelihood(
    X: Floats,
    bounds: Bounds,
    fit_intercept: bool = True,
    names: Sequence[str] | None = None,
    df: Df = None,
    weights: Floats | None = None,
    groups: Integers | None = None,
) -> MaximumLikelihood:
    """With groups, or with weights that are not counts, the covariance is the robust sandwich."""
    X = check_design(X, len(check_bounds(bounds).lower), names)
    n, p = X.shape
    if p + fit_intercept >= n:
        raise ValueError(
            f"No maximum-likelihood estimate exists with {p} columns and n_samples = {n}. {ALTERNATIVES}"
        )
    tame = bounds if check_df(df) is None else bounds.winsorised()
    centre, scale = tame.centre_and_scale()
    mean, spread = column_moments(X)
    if not fit_intercept:
        centre, mean, spread = 0.0, np.zeros(p), np.sqrt(np.mean(X**2, axis=0))
    spread = np.where(spread > 0, spread, np.inf)
    first = 0 if fit_intercept else 1
    design = np.column_stack([np.ones(n), (X - mean) / spread])[:, first:]
    standard, terms = bounds.rescale(centre, scale), ["intercept", *column_names(p, names)][first:]
    _check_rank(design, terms)
    _check_existence(design, standard, terms)
    weights = np.ones(n) if weights is None else weights
    unit = (
        weights.mean()
    )  # Newton's method works with a mean weight of 1, for which its tolerance is made
    shares = weights / unit
    best = maximise(
        design,
        tame.rescale(centre, scale),
        shares,
        np.append(np.zeros(design.shape[1]), 1.0),
        np.inf,
    )
    # The t likelihood may have several maxima, so it starts from that fit, which no wild value has moved.
    if isinstance(df, str):
        best = maximise_with_df(design, standard, shares, best.theta)
    elif df is not None:
        best = maximise(design, standard, shares, best.theta, df)
    inner = (best.covariance + best.df_covariance) / unit
    if groups is not None or not are_counts(weights):
        inner = _sandwich(best, np.arange(n) if groups is None else groups)
    theta, log_likelihood = best.theta, unit * best.log_likelihood

    # (δ, γ) → (δ/γ, 1/γ) → the user's units, with the Jacobian of each step.
    delta, gamma = theta[:-1], theta[-1]
    jacobian = np.eye(len(theta)) / gamma
    jacobian[:, -1] = -np.append(delta, 1.0) / gamma**2
    units = scale * np.diag(np.concatenate([[1.0], 1 / spread, [1.0]]))
    units[0, 1:-1] = -scale * mean / spread
    units = units[:, first:]
    estimate = units @ np.append(delta, 1.0) / gamma
    covariance = units @ jacobian @ inner @ (units @ jacobian).T
    log_likelihood -= weights[bounds.observed].sum() * np.log(scale)
    return MaximumLikelihood(
        estimate[1:-1],
        float(estimate[0] + centre),
        float(estimate[-1]),
        float(log_likelihood),
        covariance,
        float(best.df),
    )


def _sandwich(best: Maximum, groups: Integers) -> Floats:
    """As survreg's, with no correction for few groups."""
    if not groups.any():
        raise ValueError(
            "Every row is in the same group, so there are no robust standard errors. Check the groups."
        )
    totals = (
        np.column_stack([np.bincount(groups, scores) for scores in best.scores.T]) @ best.covariance
    )
    return totals.T @ totals + best.df_covariance


def _involved(directions: Floats, terms: list[str]) -> str:
    size = np.abs(directions).max(axis=0)
    return listing(term for term, part in zip(terms, size, strict=True) if part > 1e-6 * size.max())


def _check_rank(design: Floats, terms: list[str]) -> None:
    if design.shape[1] and len(flat := null_space(design)):
        raise ValueError(
            f"Columns {_involved(flat, terms)} are constant, or combinations of one another, so maximum "
            f"likelihood cannot tell their effects apart. Drop the redundant ones. {ALTERNATIVES}"
        )


def _check_existence(design: Floats, bounds: Bounds, terms: list[str]) -> None:
    """No maximum exists if some direction in (δ, γ ≥ 0) lowers no row's likelihood.

    Such a direction keeps every observed residual and moves no mean towards a bound: a linear programme.
    """
    lower, upper = bounds
    observed = bounds.observed
    free = null_space(np.column_stack([design[observed], -lower[observed]]))
    if len(free) == 0:
        return
    from scipy.optimize import linprog

    has_upper, has_lower = ~observed & np.isfinite(upper), ~observed & np.isfinite(lower)
    gains = np.vstack(
        [
            np.column_stack([-design[has_upper], upper[has_upper]]),
            np.column_stack([design[has_lower], -lower[has_lower]]),
            np.eye(design.shape[1] + 1)[-1],
        ]
    )
    gains = gains @ free.T
    best = linprog(-gains.sum(axis=0), A_ub=-gains, b_ub=np.zeros(len(gains)), bounds=(-1, 1))
    if best.status != 0 or -best.fun < 1e-6:
        return
    direction, first = (
        best.x @ free,
        int(terms[:1] == ["intercept"]),
    )  # the intercept moves with any group
    cause = (
        "the columns fit the uncensored rows exactly, so σ tends to 0"
        if direction[-1] > 1e-8
        else f"the rows of a group are all censored; see {_involved(direction[None, first:-1], terms[first:])}"
    )
    raise ValueError(f"No maximum-likelihood estimate exists: {cause}. {ALTERNATIVES}")
