"""Tobit maximum likelihood by Newton's method, after a check that a maximum exists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Floats, check_design, column_moments, column_names
from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.likelihood import derivatives
from hstobit.errors import listing

ALTERNATIVES = (
    "The horseshoe (HorseshoeTobit, --model horseshoe) and the Lasso (LassoTobitCV, --model lasso) fit such data."
)
RANK_TOLERANCE = 1e-10


class MaximumLikelihood(NamedTuple):
    coef: Floats
    intercept: float
    sigma: float
    log_likelihood: float
    covariance: Floats  # of (intercept, coef, σ), from the observed information


def maximum_likelihood(
    X: Floats, bounds: Bounds, fit_intercept: bool = True, names: Sequence[str] | None = None
) -> MaximumLikelihood:
    X = check_design(X, len(check_bounds(bounds).lower), names)
    n, p = X.shape
    if p + fit_intercept >= n:
        raise ValueError(f"No maximum-likelihood estimate exists with {p} columns and n_samples = {n}. {ALTERNATIVES}")
    centre, scale = bounds.centre_and_scale()
    mean, spread = column_moments(X)
    if not fit_intercept:
        centre, mean, spread = 0.0, np.zeros(p), np.sqrt(np.mean(X**2, axis=0))
    spread = np.where(spread > 0, spread, np.inf)
    first = 0 if fit_intercept else 1
    design = np.column_stack([np.ones(n), (X - mean) / spread])[:, first:]
    standard, terms = bounds.rescale(centre, scale), ["intercept", *column_names(p, names)][first:]
    _check_rank(design, terms)
    _check_existence(design, standard, terms)
    theta, log_likelihood, information = _newton(design, standard)

    # (δ, γ) → (δ/γ, 1/γ) → the user's units, with the Jacobian of each step.
    delta, gamma = theta[:-1], theta[-1]
    jacobian = np.eye(len(theta)) / gamma
    jacobian[:, -1] = -np.append(delta, 1.0) / gamma**2
    units = scale * np.diag(np.concatenate([[1.0], 1 / spread, [1.0]]))
    units[0, 1:-1] = -scale * mean / spread
    units = units[:, first:]
    estimate = units @ np.append(delta, 1.0) / gamma
    covariance = units @ jacobian @ np.linalg.solve(information, (units @ jacobian).T)
    log_likelihood -= bounds.observed.sum() * np.log(scale)
    return MaximumLikelihood(
        estimate[1:-1], float(estimate[0] + centre), float(estimate[-1]), float(log_likelihood), covariance
    )


def _newton(design: Floats, bounds: Bounds) -> tuple[Floats, float, Floats]:
    """The maximiser θ = (δ, γ) of the concave log-likelihood, its value, and the information there."""
    theta = np.append(np.zeros(design.shape[1]), 1.0)
    value, table = derivatives(*bounds, design @ theta[:-1], theta[-1])
    for _ in range(200):
        slope, scale_slope, curvature, cross, scale_curvature = table
        gradient = np.append(slope @ design, scale_slope.sum())
        information = np.empty((len(theta), len(theta)))
        information[:-1, :-1] = design.T @ (curvature[:, None] * design)
        information[-1] = information[:, -1] = np.append(cross @ design, scale_curvature.sum())
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14:
            return theta, value, information
        for length in 0.5 ** np.arange(50):
            trial = theta + length * step
            if trial[-1] > 0:
                trial_value, table = derivatives(*bounds, design @ trial[:-1], trial[-1])
                if trial_value >= value - 1e-10 * (1 + abs(value)):
                    theta, value = trial, trial_value
                    break
    raise ValueError(f"Maximum likelihood did not converge; the data barely determine it. {ALTERNATIVES}")


def _null_space(matrix: Floats) -> Floats:
    """Rows that span {v : matrix @ v = 0}."""
    padded = np.vstack([matrix, np.zeros((1, matrix.shape[1]))])
    _, values, vectors = np.linalg.svd(np.linalg.qr(padded, mode="r"))  # type: ignore[call-overload]
    return vectors[int((values > RANK_TOLERANCE * values.max(initial=0)).sum()) :]


def _involved(directions: Floats, terms: list[str]) -> str:
    size = np.abs(directions).max(axis=0)
    return listing(term for term, part in zip(terms, size, strict=True) if part > 1e-6 * size.max())


def _check_rank(design: Floats, terms: list[str]) -> None:
    if design.shape[1] and len(flat := _null_space(design)):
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
    free = _null_space(np.column_stack([design[observed], -lower[observed]]))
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
    direction, first = best.x @ free, int(terms[:1] == ["intercept"])  # the intercept moves with any group
    cause = (
        "the columns fit the uncensored rows exactly, so σ tends to 0"
        if direction[-1] > 1e-8
        else f"the rows of a group are all censored; see {_involved(direction[None, first:-1], terms[first:])}"
    )
    raise ValueError(f"No maximum-likelihood estimate exists: {cause}. {ALTERNATIVES}")
