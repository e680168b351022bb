"""Lasso-Tobit and SCAD-Tobit (Jacobson and Zou, 2024), at one penalty or along a path.

The Lasso minimises −ℓ/n + alpha·‖δ‖₁, where ℓ is the log-likelihood and δ = β/σ for standardised
columns. SCAD solves a few such problems in turn, and each solution sets the coefficients' penalties
in the next. A *path* is the fits at a decreasing sequence of alphas. A *point* is the solver's
state, from which the next fit starts. A fit is *cold* if it starts with every penalised δ at 0.
"""

import copy
from typing import Literal, NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.core.arrays import Booleans, Floats, check_design, column_moments, count_weighted_rows
from hstobit.solvers.proximal_newton import (
    GAMMA,
    INTERCEPT,
    LOSS,
    Iterate,
    Problem,
    minimise,
    starting_point,
)

# How far the optimality conditions may be violated.
WARM_START_TOLERANCE = 1e-3
PATH_TOLERANCE = 1e-4
FINAL_TOLERANCE = 1e-9

PATH_LENGTH = 100

# The default path's last penalty, as a share of `alpha_max`. Data are wide if p > n/2.
LAST_SHARE_IF_TALL = {"lasso": 0.01, "scad": 0.05}
LAST_SHARE_IF_WIDE = {"lasso": 0.05, "scad": 0.1}

FLAT_DEVIANCE_CHANGE = 1e-5
"""A path is flat once a step moves the deviance by no more than this share of the null deviance."""

# A fit from cold passes through at most so many larger penalties, each this share of the last.
WARM_START_STEPS = 19
WARM_START_RATIO = 0.7

PROHIBITIVE_PENALTY = 1e300
LEAST_ALPHA_MAX = 1e-12
NO_MOMENTUM = 0.0


class Penalty(NamedTuple):
    """The form of the penalty. Its size, alpha, is given apart."""

    kind: Literal["lasso", "scad"] = "lasso"
    a: float = 3.0  # SCAD's concavity
    steps: int = 3  # SCAD's weighted Lasso problems, of which the first is the Lasso itself
    unshrunk: Booleans | None = None  # (p,): the columns that have no penalty


class Solution(NamedTuple):
    """The fit at one penalty, in the user's units."""

    coef: Floats
    intercept: float
    sigma: float


class Path(NamedTuple):
    """The fits at k penalties, in the user's units."""

    alphas: Floats  # (k,), decreasing
    coefs: Floats  # (k, p)
    intercepts: Floats  # (k,)
    sigmas: Floats  # (k,)


class PenalisedTobit:
    """One data set, standardised, which can be fitted at any penalty.

    It keeps its last solutions, so that each fit starts from the one before. `alpha_max` is the
    least penalty at which every shrunk coefficient is 0.
    """

    def __init__(
        self, X: Floats, bounds: Bounds, penalty: Penalty, weights: Floats | None = None
    ) -> None:
        """Check and standardise the data, and fit the null model, which has no shrunk column."""
        check_bounds(bounds)
        X = check_design(X, len(bounds.lower))
        if penalty.kind == "scad" and not (penalty.a > 2 and penalty.steps >= 1):
            raise ValueError(
                f"SCAD needs a > 2 and at least one step, not a={penalty.a} and {penalty.steps}."
            )
        self.penalty = penalty
        self.is_shrunk = np.ones(X.shape[1], bool)
        if penalty.unshrunk is not None:
            self.is_shrunk = ~penalty.unshrunk
        self.penalty_factors = self.is_shrunk.astype(float)
        self.n_rows = count_weighted_rows(len(X), weights)
        self.informative_rows = bounds.informative_rows()

        self.column_mean, spread = column_moments(X, weights)
        self.column_scale = np.where(spread > 0, spread, np.inf)  # a constant column becomes 0
        self.response_centre, self.response_scale = bounds.centre_and_scale(weights)
        self.problem = self._standardise(X, bounds, weights)

        # The warm starts: the Lasso's last solution, and that of each of SCAD's later steps.
        self.lasso_point = self._fit_null_model()
        self.scad_points: dict[int, Iterate] = {}

        null_gradient = self.lasso_point.gradient[self.is_shrunk]
        self.alpha_max = float(np.abs(null_gradient).max(initial=LEAST_ALPHA_MAX))
        self.null_deviance = _deviance(self.lasso_point)

    def _standardise(self, X: Floats, bounds: Bounds, weights: Floats | None) -> Problem:
        """Return the data as the solver takes them: centred, scaled, and stored by columns."""
        columns = np.array(X.T, order="C")
        columns -= self.column_mean[:, None]
        columns /= self.column_scale[:, None]
        lower, upper = bounds.rescale(self.response_centre, self.response_scale)
        relative_weights = np.ones(len(X)) if weights is None else weights / weights.mean()
        return Problem(columns, lower, upper, relative_weights)

    def _fit_null_model(self) -> Iterate:
        """Return the fit of the intercept, σ and the unshrunk columns alone."""
        point = starting_point(self.problem)
        penalties = np.where(self.is_shrunk, PROHIBITIVE_PENALTY, 0.0)
        if not minimise(self.problem, point, penalties, FINAL_TOLERANCE, NO_MOMENTUM):
            raise ValueError(
                "The intercept and the unshrunk columns alone fit the response exactly, so σ has "
                "no estimate. Check that the response varies, or leave fewer columns unshrunk."
            )
        return point

    def default_alphas(self) -> Floats:
        """Return the default path's penalties, which fall from `alpha_max` in equal ratios."""
        is_wide = len(self.is_shrunk) > self.n_rows / 2
        last_shares = LAST_SHARE_IF_WIDE if is_wide else LAST_SHARE_IF_TALL
        return self.alpha_max * np.geomspace(1, last_shares[self.penalty.kind], PATH_LENGTH)

    def path(self, alphas: Floats | None = None) -> Path:
        """Return the fits at decreasing penalties, as far as the last that has a minimum.

        With no `alphas` it takes the default ones, and the Lasso's path also ends once it is flat.
        """
        # SCAD's fit is flat wherever its support stands still, so only the Lasso stops on that.
        stops_once_flat = alphas is None and self.penalty.kind == "lasso"
        if alphas is None:
            alphas = self.default_alphas()

        deltas = np.empty((len(alphas), len(self.is_shrunk)))
        scalars = np.empty((len(alphas), len(self.lasso_point.scalars)))
        n_fitted = 0
        last_deviance = np.inf
        for alpha in alphas.tolist():
            tolerance = min(PATH_TOLERANCE, alpha / 100)  # well under the step in alpha
            momentum = 1.0 if n_fitted >= 2 else NO_MOMENTUM  # two fits make a move to repeat
            point = self._solve(alpha, tolerance, momentum)
            if point is None:
                break
            deltas[n_fitted] = point.delta
            scalars[n_fitted] = point.scalars
            n_fitted += 1

            deviance = _deviance(point)
            change = abs(last_deviance - deviance)
            if stops_once_flat and change <= FLAT_DEVIANCE_CHANGE * abs(self.null_deviance):
                break
            last_deviance = deviance

        coefs, intercepts, sigmas = self._to_user_units(deltas[:n_fitted], scalars[:n_fitted])
        return Path(alphas[:n_fitted], coefs, intercepts, sigmas)

    def fit(self, alpha: float) -> Solution:
        """Return the fit at one penalty, or raise a ValueError if it has no minimum."""
        if not 0 <= alpha < np.inf:
            raise ValueError(f"alpha must be zero or positive, not {alpha}.")
        is_cold = not self.lasso_point.delta[self.is_shrunk].any()
        if is_cold:
            self._warm_up(alpha)
        point = self._solve(alpha, FINAL_TOLERANCE, NO_MOMENTUM)
        if point is None:
            raise ValueError(
                f"No minimum was found at alpha={alpha:g}: the fit is close to interpolating the "
                "data, or columns are nearly collinear. Raise alpha; at "
                f"{self.alpha_max:g} all coefficients are 0."
            )
        coef, intercept, sigma = self._to_user_units(point.delta, point.scalars)
        return Solution(coef, float(intercept), float(sigma))

    def _warm_up(self, alpha: float) -> None:
        """Fit the Lasso roughly at a few penalties above `alpha`: the quickest way from cold."""
        for step in range(1, WARM_START_STEPS + 1):
            larger_alpha = self.alpha_max * WARM_START_RATIO**step
            if not larger_alpha > alpha:
                return
            penalties = np.where(self.is_shrunk, larger_alpha, 0.0)
            minimise(self.problem, self.lasso_point, penalties, WARM_START_TOLERANCE, NO_MOMENTUM)

    def _solve(self, alpha: float, tolerance: float, momentum: float) -> Iterate | None:
        """Return the standardised solution at a penalty, or None if there is no minimum.

        With a `momentum` of 1, the Lasso first tries a repeat of its move to the last penalty. The
        result is a warm start, which the next call changes.
        """
        penalties = alpha * self.penalty_factors
        if not minimise(self.problem, self.lasso_point, penalties, tolerance, momentum):
            self.lasso_point = starting_point(self.problem)
            return None
        if self.penalty.kind == "lasso":
            return self.lasso_point
        return self._refine_to_scad(alpha, tolerance)

    def _refine_to_scad(self, alpha: float, tolerance: float) -> Iterate | None:
        """Return SCAD's solution, given the Lasso's at this penalty, or None if there is none.

        This is the local linear approximation (Zou and Li, 2008). Each step is a Lasso whose
        penalty on a coefficient is SCAD's slope at the last step's solution.
        """
        a = self.penalty.a
        point = self.lasso_point
        for step in range(1, self.penalty.steps):
            scad_slopes = np.clip((a * alpha - np.abs(point.delta)) / (a - 1), 0, alpha)
            penalties = scad_slopes * self.penalty_factors

            # Each step's problem is convex, so it may start from its solution at the last penalty.
            # That is taken out, and put back only if the step succeeds.
            point = self.scad_points.pop(step) if step in self.scad_points else copy.deepcopy(point)

            n_unpenalised = (penalties == 0).sum() + 1  # with the intercept
            if n_unpenalised >= self.informative_rows:  # they could interpolate those rows
                return None
            if not minimise(self.problem, point, penalties, tolerance, NO_MOMENTUM):
                return None
            self.scad_points[step] = point
        return point

    def _to_user_units(self, delta: Floats, scalars: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the coefficients, intercept and σ of one solution, or of one in each row."""
        sigma = self.response_scale / scalars[..., GAMMA]
        coef = sigma[..., None] * delta / self.column_scale + 0.0  # + 0.0 turns −0 into 0
        intercept = self.response_centre + sigma * scalars[..., INTERCEPT] - coef @ self.column_mean
        return coef, intercept, sigma


def _deviance(point: Iterate) -> float:
    """Return −2ℓ/n for the standardised response, so that a path does not depend on units."""
    return 2 * float(point.scalars[LOSS])
