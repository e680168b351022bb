"""Names for array types, the check of a design matrix, and small summaries of arrays."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Indices = NDArray[np.uint64]
Booleans = NDArray[np.bool_]

ROWS_AT_ONCE = 128
"""A pass over X takes this many rows at a time, so that it needs no temporary of X's size."""


def column_names(p: int, names: Sequence[str] | None = None) -> list[str]:
    """Return the given names, or else x0, x1, ... as scikit-learn numbers p columns."""
    if names is None:
        return [f"x{j}" for j in range(p)]
    return [str(name) for name in names]


def check_design(X: ArrayLike, n_rows: int, names: Sequence[str] | None = None) -> Floats:
    """Return X as a finite (n_rows, p) array of floats, or raise a ValueError that says why not.

    X is copied only if it is not an array of floats already. `names` serve the error's message.
    """
    X = np.asarray(X, dtype=np.float64)
    if X.ndim != 2:
        raise ValueError(
            f"X must have shape (rows, columns), not {X.shape}; use X.reshape(-1, 1) for one."
        )
    if len(X) != n_rows:
        raise ValueError(
            f"X has {len(X)} rows but the response has {n_rows}; they need one row each per case."
        )
    _check_finite(X, names)
    return X


def _check_finite(X: Floats, names: Sequence[str] | None) -> None:
    """Raise a ValueError that names the first cell of X that is NaN or infinite, if any is."""
    # A sum finds NaN and inf without a temporary of X's size.
    with np.errstate(invalid="ignore", over="ignore"):
        if np.isfinite(X.sum()):
            return
    bad_cells = np.argwhere(~np.isfinite(X))
    if len(bad_cells) == 0:  # the sum of finite values overflowed
        return
    i, j = bad_cells[0]
    value = "NaN" if np.isnan(X[i, j]) else "inf"
    name = column_names(X.shape[1], names)[j]
    raise ValueError(
        f"X holds {value} at row {i}, column {name!r}; drop that row or fill the value in."
    )


class ColumnRanges(NamedTuple):
    """Each column's least and greatest values, and whether it takes exactly those two."""

    low: Floats
    high: Floats
    has_two_values: Booleans


def find_two_valued_columns(X: Floats) -> ColumnRanges:
    """Find the columns that take exactly two values, as a dummy does, and every column's range."""
    low = X.min(axis=0)
    high = X.max(axis=0)
    has_two_values = low < high
    for start in range(0, len(X), ROWS_AT_ONCE):
        rows = X[start : start + ROWS_AT_ONCE]
        has_two_values &= ((rows == low) | (rows == high)).all(axis=0)
    return ColumnRanges(low, high, has_two_values)


def column_moments(X: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """Return each column's mean and standard deviation, which is exactly 0 for a constant column.

    The variance's divisor is n − 1, where n is the number of rows that the weights stand for.
    """
    n = count_weighted_rows(len(X), weights)
    mean = X.mean(axis=0) if weights is None else weights @ X / weights.sum()
    squares = np.zeros(X.shape[1])
    for start in range(0, len(X), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        deviations = X[rows] - mean
        if weights is not None:
            deviations *= np.sqrt(weights[rows, None] * n / weights.sum())
        squares += np.einsum("ij,ij->j", deviations, deviations)
    is_constant = X.min(axis=0) == X.max(axis=0)
    squares[is_constant] = 0.0
    return mean, np.sqrt(squares / max(n - 1, 1))


def are_counts(weights: Floats) -> bool:
    """Return whether the weights are all whole numbers, and so count repeated rows.

    Any others are taken as a survey's weights, of which only the ratios matter.
    """
    return bool((weights == np.rint(weights)).all())


def count_weighted_rows(n: int, weights: Floats | None) -> int:
    """Return how many rows the n rows stand for: the sum of weights that are counts, or else n."""
    if weights is not None and are_counts(weights):
        return int(weights.sum())
    return n


def evenly_spaced_positions(count: int, most: int) -> Integers:
    """Return at most `most` of the positions 0, ..., count − 1, spaced evenly from end to end."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def positions_by_weight(weights: Floats, count: int) -> Integers:
    """Return `count` positions in `weights`, each about as often as its share of the weight.

    This is systematic sampling with no randomness: the positions are those at evenly spaced
    points of the cumulative weight.
    """
    points = (np.arange(count) + 0.5) * weights.sum() / count
    return np.searchsorted(weights.cumsum(), points)


def quantiles_of_sorted(
    at: Callable[[Integers], Floats], count: int, levels: Sequence[float]
) -> Floats:
    """Return what np.quantile would, for series of `count` values that are already sorted.

    `at(ranks)` returns each series' values at those ranks, with shape (series, ranks). The result
    has shape (levels, series). NumPy's sort followed by this is quicker than np.quantile.
    """
    ranks = (count - 1) * np.array(levels)
    below = at(np.floor(ranks).astype(int))
    above = at(np.ceil(ranks).astype(int))
    return (below + (above - below) * (ranks % 1)).T
