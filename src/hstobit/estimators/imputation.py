"""Filling in the censored values of a response. y* is the latent response, before censoring.

A row's *bounds* are the interval in which its y* is known to lie. `Parameters` holds draws of the
coefficients, the intercept and σ; a fit that is not sampled has one, its estimate. Rows are handled
a *strip* (a subset) at a time, to save memory, and `latent` is the distribution of a strip's y* at
each draw.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.parameters import Parameters, point_estimates
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.rows import Rows

MOST_DRAWS = 1000  # that a conditional mean is averaged over
LEAST_UNIFORM = 2**-53  # a uniform draw of exactly 0 would give an infinite quantile


def impute_means(parameters: Parameters, rows: Rows, has_no_mean: Booleans) -> Floats:
    """Return the response with each censored value replaced by E[y* | its bounds].

    That is averaged over the draws, except that a row that `has_no_mean` takes their median.
    """

    def conditional_mean(latent: Normal, bounds: Bounds) -> Floats:
        return latent.expected_within(bounds)

    values = rows.bounds.recorded()
    _fill_censored(values, conditional_mean, parameters, rows, has_no_mean)
    return np.clip(values, rows.bounds.lower, rows.bounds.upper)


def impute_means_in_original_units(parameters: Parameters, rows: Rows) -> Floats:
    """Return exp of a logged response, with each censored value replaced by E[exp y* | its bounds].

    Where a row has no upper bound, the tail of σ leaves that quantity no posterior mean, so the row
    takes its posterior median.
    """

    def conditional_mean(latent: Normal, bounds: Bounds) -> Floats:
        return np.exp(latent.log_expected_exponential_within(bounds))

    values = np.exp(rows.bounds.recorded())
    has_no_mean = rows.bounds.right_censored
    _fill_censored(values, conditional_mean, parameters, rows, has_no_mean)
    return values


def _fill_censored(
    values: Floats,
    conditional_mean: Callable[[Normal, Bounds], Floats],
    parameters: Parameters,
    rows: Rows,
    has_no_mean: Booleans,
) -> None:
    """Overwrite the censored rows of `values` with a conditional mean, averaged over the draws."""
    places = np.flatnonzero(~rows.bounds.observed)
    if not len(places):
        return
    censored = rows.take(places)

    def average(latent: Normal, strip: Integers) -> Floats:
        with np.errstate(over="ignore"):
            by_draw = conditional_mean(latent, censored.bounds.take(strip))
        return point_estimates(by_draw.T, has_no_mean[places[strip]])

    values[places] = parameters.thin_to(MOST_DRAWS).map_row_strips(
        censored.X, censored.groups, average
    )


def draw_imputations(rng: Generator, parameters: Parameters, rows: Rows) -> Floats:
    """Draw a completed response for each draw of the parameters, with shape (draws, n).

    A censored value comes from the distribution of its y*, truncated to its bounds.
    """
    values = np.tile(rows.bounds.recorded(), (len(parameters.sigma), 1))
    places = np.flatnonzero(~rows.bounds.observed)
    if not len(places):
        return values
    censored = rows.take(places)

    def draw(latent: Normal, strip: Integers) -> Floats:
        uniforms = rng.uniform(LEAST_UNIFORM, 1, latent.mean.shape)
        return latent.quantile_within(censored.bounds.take(strip), uniforms)

    values[:, places] = parameters.map_row_strips(censored.X, censored.groups, draw).T
    return values
