"""Tell counts of repeated rows from survey weights.

A *count* says how many times its row was observed, as in a frequency table. A *survey weight* says
how many members of a population one observation stands for, so that only the weights' ratios
matter. To take the second for the first makes every standard error far too small.

A *pattern* is a distinct row of X, and a *cell* is a pattern with one response. *Bounds* are each
row's lower and upper bound on its latent response, and are equal if it is observed.
"""

from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats, Integers, are_counts
from hstobit.errors import suggest_choices
from hstobit.options import WEIGHT_KINDS

# Weights may be a survey's only if all but this share of them reach that size.
LIGHT_SHARE = 0.1
LEAST_SURVEY_WEIGHT = 5

# What the rows of a frequency table satisfy.
MOST_LONE_SHARE = 0.5  # of the rows, that are the only one of their pattern
LEAST_EVEN_SHARE = 0.75  # of the cells, that are listed the commonest number of times
MOST_COARSE_RESPONSES = 20  # with more distinct responses, the counts must trace a density
LEAST_NEIGHBOUR_CORRELATION = 0.5  # of the log counts of neighbouring responses, if they do


def are_survey_weights(weights: Floats | None, kind: Any) -> bool:
    """Return whether the weights are a survey's: as `kind` says, or else if some are not whole."""
    if kind is not None and kind not in WEIGHT_KINDS:
        raise ValueError(f"weight_kind={kind!r} is unknown. {suggest_choices(kind, WEIGHT_KINDS)}")
    if weights is None or are_counts(weights):
        return kind == "survey"
    if kind == "counts":
        example = weights[weights != np.rint(weights)][0]
        raise ValueError(
            f"weight_kind='counts' needs whole numbers, but one weight is {example}. Round them, "
            "or give weight_kind='survey' if they are a survey's."
        )
    return True


def describe_doubtful_counts(X: Floats, bounds: Bounds, counts: Floats) -> str | None:
    """Return the opening of a warning if whole weights look like a survey's, and otherwise None.

    They do if nearly all are large, although the rows are not laid out as a frequency table.
    """
    if np.quantile(counts, LIGHT_SHARE) < LEAST_SURVEY_WEIGHT:
        return None
    if _is_frequency_table(X, bounds, counts):
        return None
    return (
        f"The weights are whole numbers, so these {len(counts):,} rows count as "
        f"{counts.sum():,.0f} observations. But they look like survey weights, and if they are, "
        "this fit is far too sure of itself."
    )


def _is_frequency_table(X: Floats, bounds: Bounds, counts: Floats) -> bool:
    """Return whether rows with large counts are laid out as a table of that many observations.

    Noise spreads the many observations of a pattern over several responses, so a table has several
    rows for each pattern. It lists each cell once, or equally often if X omits one of its factors.
    Either it has few distinct responses, or its counts rise and fall with their density.
    """
    patterns = _number_distinct_rows(X)
    n_lone_rows = (np.bincount(patterns) == 1).sum()
    if n_lone_rows > MOST_LONE_SHARE * len(X):
        return False

    # A series is the rows of one pattern with one kind of censoring.
    series = _number_distinct_rows(np.c_[patterns, bounds.left_censored, bounds.right_censored])
    responses = _number_distinct_rows(np.column_stack(bounds))
    cells = _number_distinct_rows(np.c_[series, responses])
    listings = np.bincount(cells)
    if np.bincount(listings).max() < LEAST_EVEN_SHARE * len(listings):
        return False

    if responses.max() < MOST_COARSE_RESPONSES:
        return True
    _, first_rows = np.unique(cells, return_index=True)
    return _traces_density(np.bincount(cells, counts), series[first_rows])


def _traces_density(counts: Floats | Integers, series: Integers) -> bool:
    """Return whether neighbouring cells of a series have like counts. The cells are in order.

    A survey's weights may depend on the pattern, so each series is first centred.
    """
    logs = np.log(counts)
    means = np.bincount(series, logs) / np.bincount(series)
    deviations = logs - means[series]
    if np.allclose(deviations, 0):
        return False
    steps = np.diff(deviations)[np.diff(series) == 0]
    correlation = 1 - np.mean(steps**2) / (2 * np.mean(deviations**2))  # von Neumann's estimate
    return bool(correlation >= LEAST_NEIGHBOUR_CORRELATION)


def _number_distinct_rows(matrix: Any) -> Integers:
    """Return each row's place among the sorted distinct rows of a matrix."""
    if matrix.shape[1] == 0:
        return np.zeros(len(matrix), int)
    _, numbers = np.unique(matrix, axis=0, return_inverse=True)
    return numbers.ravel()
