"""Filling in the censored values of a response."""

import numpy as np
from numpy.random import Generator

from hstobit.censoring.parameters import Parameters, central
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.rows import Rows

MOST_DRAWS = 1000  # that a conditional mean is averaged over


def means(
    parameters: Parameters, rows: Rows, has_no_mean: Booleans, unlogged: bool = False
) -> Floats:
    """Of y* given its bounds, or if `unlogged` of exp y*. Over the draws, a row that `has_no_mean` takes the median."""
    values, censored = rows.bounds.recorded(), np.flatnonzero(~rows.bounds.observed)
    values, (X, bounds, _, groups, _) = np.exp(values) if unlogged else values, rows.take(censored)

    def by_row(latent: Normal, k: Integers) -> Floats:
        own = bounds.take(k)
        with np.errstate(over="ignore"):
            each = (
                np.exp(latent.log_expected_exponential_within(own))
                if unlogged
                else latent.expected_within(own)
            )
        return central(each.T, has_no_mean[censored[k]])

    if len(censored):
        values[censored] = parameters.at_most(MOST_DRAWS).by_rows(X, groups, by_row)
    return values if unlogged else np.clip(values, *rows.bounds)


def draws(rng: Generator, parameters: Parameters, rows: Rows) -> Floats:
    """One completed response for each of the parameters' values."""
    values = np.tile(rows.bounds.recorded(), (len(parameters.sigma), 1))
    censored = np.flatnonzero(~rows.bounds.observed)
    X, bounds, _, groups, _ = rows.take(censored)

    def by_row(latent: Normal, k: Integers) -> Floats:
        return latent.quantile_within(bounds.take(k), rng.uniform(2**-53, 1, latent.mean.shape))

    if len(censored):
        values[:, censored] = parameters.by_rows(X, groups, by_row).T
    return values
