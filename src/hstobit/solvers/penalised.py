"""Lasso-Tobit and SCAD-Tobit (Jacobson and Zou, 2024), at one penalty or along a path."""

import copy
from typing import Literal, NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.core.arrays import Booleans, Floats, check_design, column_moments, weighted_rows
from hstobit.solvers.proximal_newton import (
    GAMMA,
    INTERCEPT,
    LOSS,
    Iterate,
    Problem,
    minimise,
    starting_point,
)

PATH_TOLERANCE, FINAL_TOLERANCE = 1e-4, 1e-9  # on the optimality conditions
PATH_LENGTH = 100
DEVIANCE_CHANGE = (
    1e-5  # of the null deviance: a path stops once a step moves the deviance by no more
)
LAST_SHARE = {
    "lasso": (0.01, 0.05),
    "scad": (0.05, 0.1),
}  # of alpha_max: for p ≤ n/2, and for p > n/2


class Penalty(NamedTuple):
    kind: Literal["lasso", "scad"] = "lasso"
    a: float = 3.0  # SCAD's concavity
    steps: int = 3  # SCAD's weighted Lasso problems, of which the first is the Lasso itself
    unshrunk: Booleans | None = None  # (p,)


class Solution(NamedTuple):
    """In the user's units."""

    coef: Floats
    intercept: float
    sigma: float


class Path(NamedTuple):
    alphas: Floats  # (k,), decreasing
    coefs: Floats  # (k, p)
    intercepts: Floats
    sigmas: Floats


class PenalisedTobit:
    """One data set, standardised, and the Lasso iterate that its penalties share as a warm start."""

    def __init__(
        self, X: Floats, bounds: Bounds, penalty: Penalty, weights: Floats | None = None
    ) -> None:
        X = check_design(X, len(check_bounds(bounds).lower))
        if penalty.kind == "scad" and not (penalty.a > 2 and penalty.steps >= 1):
            raise ValueError(
                f"SCAD needs a > 2 and at least one step, not a={penalty.a} and {penalty.steps}."
            )
        self.penalty = penalty
        self.column_mean, spread = column_moments(X, weights)
        self.column_scale = np.where(spread > 0, spread, np.inf)  # a constant column becomes 0
        self.centre, self.scale = bounds.centre_and_scale(weights)
        columns = np.array(X.T, order="C")
        columns -= self.column_mean[:, None]
        columns /= self.column_scale[:, None]
        shares = np.ones(len(X)) if weights is None else weights / weights.mean()
        self.problem = Problem(columns, *bounds.rescale(self.centre, self.scale), shares)
        self.n_rows = weighted_rows(len(X), weights)
        self.shrunk = np.ones(X.shape[1], bool) if penalty.unshrunk is None else ~penalty.unshrunk

        self.weights = self.shrunk.astype(float)
        self.informative_rows = bounds.informative_rows()
        self.reweighted: dict[int, Iterate] = {}
        self.lasso = starting_point(self.problem)
        if not minimise(
            self.problem, self.lasso, np.where(self.shrunk, 1e300, 0.0), FINAL_TOLERANCE, 0.0
        ):
            raise ValueError(
                "The intercept and the unshrunk columns alone fit the response exactly, so σ has no "
                "estimate. Check that the response varies, or leave fewer columns unshrunk."
            )
        self.alpha_max = float(np.abs(self.lasso.gradient[self.shrunk]).max(initial=1e-12))
        self.null_deviance = self._deviance(self.lasso)

    def default_alphas(self) -> Floats:
        return self.alpha_max * np.geomspace(
            1, LAST_SHARE[self.penalty.kind][len(self.shrunk) > self.n_rows / 2], PATH_LENGTH
        )

    def path(self, alphas: Floats | None = None) -> Path:
        """Fits at decreasing penalties. It ends where no minimum exists; the default path also once flat."""
        grid, count, deviance = self.default_alphas() if alphas is None else alphas, 0, np.inf
        deltas, scalars = np.empty((len(grid), len(self.shrunk))), np.empty((len(grid), 3))
        for alpha in grid.tolist():
            tolerance = min(PATH_TOLERANCE, alpha / 100)  # well under the step in alpha
            if (point := self._solve(alpha, tolerance, float(count > 1))) is None:
                break
            deltas[count], scalars[count], count = point.delta, point.scalars, count + 1
            previous, deviance = deviance, self._deviance(point)
            # SCAD's fit is flat wherever its support stands still, so only the Lasso stops on that.
            flat = abs(previous - deviance) <= DEVIANCE_CHANGE * abs(self.null_deviance)
            if flat and alphas is None and self.penalty.kind == "lasso":
                break
        return Path(grid[:count], *self._in_user_units(deltas[:count], scalars[:count]))

    def fit(self, alpha: float) -> Solution:
        if not 0 <= alpha < np.inf:
            raise ValueError(f"alpha must be zero or positive, not {alpha}.")
        if not self.lasso.delta[
            self.shrunk
        ].any():  # from cold, a few larger penalties are the quickest way
            for larger in (self.alpha_max * 0.7**k for k in range(1, 20)):
                if larger > alpha:
                    minimise(
                        self.problem, self.lasso, np.where(self.shrunk, larger, 0.0), 1e-3, 0.0
                    )
        point = self._solve(alpha, FINAL_TOLERANCE, 0.0)
        if point is None:
            raise ValueError(
                f"No minimum was found at alpha={alpha:g}: the fit is close to interpolating the data, "
                f"or columns are nearly collinear. Raise alpha; at {self.alpha_max:g} all coefficients are 0."
            )
        coef, intercept, sigma = self._in_user_units(point.delta, point.scalars)
        return Solution(coef, float(intercept), float(sigma))

    def _solve(self, alpha: float, tolerance: float, momentum: float) -> Iterate | None:
        if not minimise(self.problem, self.lasso, alpha * self.weights, tolerance, momentum):
            self.lasso = starting_point(self.problem)
            return None
        if self.penalty.kind == "lasso":
            return self.lasso
        point, a = self.lasso, self.penalty.a
        for step in range(
            1, self.penalty.steps
        ):  # the local linear approximation (Zou and Li, 2008)
            scad_slope = (
                np.clip((a * alpha - np.abs(point.delta)) / (a - 1), 0, alpha) * self.shrunk
            )
            # Each step's problem is convex, so it may start from its own solution at the last penalty.
            point = self.reweighted.pop(step) if step in self.reweighted else copy.deepcopy(point)
            saturated = (scad_slope == 0).sum() + 1 >= self.informative_rows
            if saturated or not minimise(self.problem, point, scad_slope, tolerance, 0.0):
                return None
            self.reweighted[step] = point
        return point

    def _deviance(self, point: Iterate) -> float:
        """−2ℓ/n for the standardised response, so that the path does not depend on units."""
        return 2 * float(point.scalars[LOSS])

    def _in_user_units(self, delta: Floats, scalars: Floats) -> tuple[Floats, Floats, Floats]:
        """The coefficients, the intercept and σ, of one point or of a row of points."""
        sigma = self.scale / scalars[..., GAMMA]
        coef = sigma[..., None] * delta / self.column_scale + 0.0  # + 0.0 turns −0 into 0
        return coef, self.centre + sigma * scalars[..., INTERCEPT] - coef @ self.column_mean, sigma
