"""Predictions of the recorded response, y = clip(y*, left, right), averaged over a fit's draws.

y* is the latent response, and `left` and `right` are its censoring limits. A fit that is not
sampled counts as having one draw, which is its estimate. `map_row_strips` takes some rows at a
time, to save memory, and gives a function the distribution of their y* at each draw.
"""

import numpy as np

from hstobit.censoring.parameters import point_estimates
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.response import Limits, take_limits
from hstobit.estimators.view import FitView

ROUNDING = 1e-6  # a sum that is this small beside its terms is taken to be 0


def expected_response(fit: FitView, X: Floats, groups: Integers | None, limits: Limits) -> Floats:
    """Return each row's E[y | x]: its posterior mean, or its median where it has no mean."""
    has_no_mean = find_rows_without_mean(fit, X, limits)

    def average(latent: Normal, rows: Integers) -> Floats:
        by_draw = latent.expected_response(*take_limits(limits, rows))
        return point_estimates(by_draw.T, has_no_mean[rows])

    return fit.parameters().map_row_strips(X, groups, average)


def censoring_probability(
    fit: FitView, X: Floats, groups: Integers | None, limits: Limits
) -> Floats:
    """Return each row's probability of being censored, on either side."""

    def average(latent: Normal, rows: Integers) -> Floats:
        by_draw = latent.censored_probability(*take_limits(limits, rows))
        return by_draw.T.mean(axis=0)

    return fit.parameters().map_row_strips(X, groups, average)


def find_rows_without_mean(fit: FitView, X: Floats, limits: Limits) -> Booleans:
    """Return which rows' E[y | x] has no posterior mean.

    An unbounded direction is a change of the intercept and coefficients that the data never rule
    out, so along it the posterior has the prior's heavy tail. A row has no mean if such a direction
    moves it towards a side on which no limit stops it.
    """
    directions = fit.unbounded_directions
    if not len(directions):
        return np.zeros(len(X), bool)
    intercepts = directions[:, 0]
    slopes = directions[:, 1:]
    moves = X @ slopes.T + intercepts  # (rows, directions)
    size_of_terms = np.abs(X) @ np.abs(slopes).T + np.abs(intercepts)
    moves[np.abs(moves) < ROUNDING * size_of_terms] = 0

    left, right = limits
    falls_freely = (moves < 0).any(axis=1) & np.isinf(left)
    rises_freely = (moves > 0).any(axis=1) & np.isinf(right)
    return falls_freely | rises_freely
