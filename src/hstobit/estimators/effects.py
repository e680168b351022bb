"""Average marginal effects on the recorded response: a number's slope, and a dummy's change.

The *recorded* response is the latent one clipped to its censoring limits. `Parameters` holds draws
of the coefficients, the intercept and σ; a fit that is not sampled has one, its estimate. A *scale
column* is one in which log σ is linear. It moves the recorded response through σ too.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hstobit.censoring.parameters import Parameters
from hstobit.censoring.predictive import Normal
from hstobit.core.arrays import Floats, Integers, positions_by_weight
from hstobit.errors import suggest_choices
from hstobit.estimators.response import Limits, take_limits

MOST_EXACT_CELLS = 4_000_000  # the most rows × draws × (dummies + 1) that are averaged exactly
FEWEST_ROWS = 64  # that an approximate average is taken over

NO_DUMMY = -1
SCREENED_ROWS = 32  # so few rule out most columns as dummies, without a pass over X
LEVEL_SUFFIX = re.compile(r"\[.*\]$|(?<=.)_[^_]*$")  # as in site[north] and site_north
# Independent columns that should be 1 together in this many rows never are so with a probability
# of about exp(−7), or 0.001.
TELLING_OVERLAP = 7


def locate_terms(terms: Sequence[str] | None, names: list[str]) -> Integers:
    """Return the places of the columns called `terms`, or those of all the columns for None."""
    if terms is None:
        return np.arange(len(names))
    if isinstance(terms, str):
        terms = [terms]
    for term in terms:
        if term not in names:
            raise ValueError(f"{term!r} is not a term. {suggest_choices(term, names)}")
    return np.array([names.index(term) for term in terms], dtype=int)


def find_dummy_groups(X: Floats, names: Sequence[str]) -> Integers:
    """Return for each column −1 if it is no 0/1 dummy, or else the first column of its category.

    The dummies of one category stand side by side and are never 1 together. Their names, or their
    counts, must also show that this is no chance.
    """
    groups = np.full(X.shape[1], NO_DUMMY)
    stems = [LEVEL_SUFFIX.sub("|", name) for name in names]
    has_level = np.zeros(len(X), bool)  # the rows in which the latest category has a 1 so far
    candidates = np.flatnonzero(np.isin(X[:SCREENED_ROWS], (0, 1)).all(axis=0))
    for j in candidates:
        ones = X[:, j] == 1
        if not ones.any() or ones.all() or (X[~ones, j] != 0).any():
            continue

        follows_dummy = j > 0 and groups[j - 1] != NO_DUMMY
        is_exclusive = follows_dummy and not (ones & has_level).any()
        expected_overlap = ones.sum() * has_level.mean()
        is_no_chance = stems[j] == stems[j - 1] or expected_overlap >= TELLING_OVERLAP
        if is_exclusive and is_no_chance:
            groups[j] = groups[j - 1]
            has_level = has_level | ones
        else:
            groups[j] = j
            has_level = ones
    return groups


class AveragedRows(NamedTuple):
    """The rows over which effects are averaged."""

    X: Floats
    dummy_groups: Integers  # as `find_dummy_groups` gives them
    limits: Limits
    weights: Floats
    latent_means: Floats  # at the estimates; only their order matters


def average_effects(parameters: Parameters, rows: AveragedRows) -> Floats:
    """Return each column's average effect on E[y | x] at each draw, with shape (draws, p).

    On large data each draw is averaged over a sample of the rows, evenly spread by their latent
    means. A few draws are also averaged over every row, and correct the difference.
    """
    n_rows = len(rows.X)
    n_draws = len(parameters.coef)
    passes = 1 + (rows.dummy_groups != NO_DUMMY).sum()  # one for the slopes, and one per dummy
    every_row = slice(None)
    shares = rows.weights / rows.weights.sum()

    n_sampled = max(MOST_EXACT_CELLS // (n_draws * passes), FEWEST_ROWS)
    if n_rows <= n_sampled:
        return _average_over(parameters, rows, every_row, shares)

    order = np.argsort(rows.latent_means)
    sampled_rows = order[positions_by_weight(rows.weights[order], n_sampled)]
    equal_shares = np.full(len(sampled_rows), 1 / len(sampled_rows))
    effects = _average_over(parameters, rows, sampled_rows, equal_shares)

    n_exact_draws = max(MOST_EXACT_CELLS // (n_rows * passes), 1)
    few_draws = slice(None, None, math.ceil(n_draws / n_exact_draws))
    exact = _average_over(parameters.take(few_draws), rows, every_row, shares)
    rough = effects[few_draws]
    # Both are proportional to β_j, or nearly so. The correction is therefore a factor, found by
    # least squares, which also keeps an effect of exactly 0 as it is.
    with np.errstate(invalid="ignore"):
        correction = (exact * rough).sum(axis=0) / (rough * rough).sum(axis=0)
        corrected = effects * np.nan_to_num(correction, nan=1.0)
    if parameters.scale_coef is None:
        return corrected
    # A scale column's effect has two parts, which may cancel, so its correction is a shift.
    is_scale_column = parameters.scale_coef.any(axis=0)
    return np.where(is_scale_column, effects + (exact - rough).mean(axis=0), corrected)


def _average_over(
    parameters: Parameters, rows: AveragedRows, chosen: Integers | slice, shares: Floats
) -> Floats:
    """Return the (draws, p) effects averaged over the chosen rows, whose `shares` sum to 1."""
    X = rows.X[chosen]
    coef = parameters.coef
    left, right = take_limits(rows.limits, chosen)
    latent = parameters.latent_distribution(X)

    # The slope of E[y | x] in x_j is β_j times the probability of not being censored.
    uncensored = 1 - shares @ latent.censored_probability(left, right)
    effects = coef * uncensored[:, None]
    if parameters.scale_coef is not None:
        through_sigma = shares @ latent.slope_in_log_sigma(left, right)
        effects += parameters.scale_coef * through_sigma[:, None]

    # A dummy's effect is the change as every row moves from the reference level to its level.
    for category in np.unique(rows.dummy_groups[rows.dummy_groups != NO_DUMMY]):
        dummies = np.flatnonzero(rows.dummy_groups == category)
        at_reference = _move_columns(latent, parameters, dummies, -X[:, dummies])
        baseline = shares @ at_reference.expected_response(left, right)
        for j in dummies:
            at_level = _move_columns(at_reference, parameters, np.array([j]), np.ones((1, 1)))
            effects[:, j] = shares @ at_level.expected_response(left, right) - baseline
    return effects


def _move_columns(
    latent: Normal, parameters: Parameters, columns: Integers, changes: Floats
) -> Normal:
    """Return the rows' latent distribution after those columns of X have had `changes` added."""
    mean = latent.mean + changes @ parameters.coef[:, columns].T
    sigma = latent.sigma
    if parameters.scale_coef is not None:
        sigma = sigma * np.exp(changes @ parameters.scale_coef[:, columns].T)
    return replace(latent, mean=mean, sigma=sigma)
