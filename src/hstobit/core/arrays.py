"""Names for array types, and the checks that every fit makes of its design matrix."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Indices = NDArray[np.uint64]
Booleans = NDArray[np.bool_]


def column_names(p: int, names: Sequence[str] | None = None) -> list[str]:
    """The given names, or x0, x1, ... as scikit-learn numbers them."""
    return [f"x{j}" for j in range(p)] if names is None else [str(name) for name in names]


def check_design(X: ArrayLike, n_rows: int, names: Sequence[str] | None = None) -> Floats:
    """X as a finite (n, p) array of floats, copied only if it is not one already."""
    X = np.asarray(X, dtype=np.float64)
    if X.ndim != 2:
        raise ValueError(
            f"X must have shape (rows, columns), not {X.shape}; use X.reshape(-1, 1) for one."
        )
    if len(X) != n_rows:
        raise ValueError(
            f"X has {len(X)} rows but the response has {n_rows}; they need one row each per case."
        )
    # A sum finds NaN and inf without a temporary of X's size.
    with np.errstate(invalid="ignore", over="ignore"):
        suspect = not np.isfinite(X.sum())
    if suspect and len(cells := np.argwhere(~np.isfinite(X))):
        i, j = cells[0]
        value = "NaN" if np.isnan(X[i, j]) else "inf"
        name = column_names(X.shape[1], names)[j]
        raise ValueError(
            f"X holds {value} at row {i}, column {name!r}; drop that row or fill the value in."
        )
    return X


def two_values(X: Floats) -> tuple[Floats, Floats, Booleans]:
    """Each column's least and greatest values, and whether those two are all that it takes."""
    low, high = X.min(axis=0), X.max(axis=0)
    has_two = low < high
    for start in range(0, len(X), 128):
        has_two &= ((X[start : start + 128] == low) | (X[start : start + 128] == high)).all(axis=0)
    return low, high, has_two


def column_moments(X: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """Each column's mean and standard deviation (n − 1). A constant column's is exactly 0."""
    mean = X.mean(axis=0) if weights is None else weights @ X / weights.sum()
    squares, n = np.zeros(X.shape[1]), weighted_rows(len(X), weights)
    for start in range(0, len(X), 128):  # in strips, to need no second X
        strip = X[start : start + 128] - mean
        if weights is not None:
            strip *= np.sqrt(weights[start : start + 128, None] * n / weights.sum())
        squares += np.einsum("ij,ij->j", strip, strip)
    squares[X.min(axis=0) == X.max(axis=0)] = 0.0
    return mean, np.sqrt(squares / max(n - 1, 1))


def are_counts(weights: Floats) -> bool:
    """Whole-number weights count repeated rows. Any others are a survey's, and only their ratios matter."""
    return bool((weights == np.rint(weights)).all())


def weighted_rows(n: int, weights: Floats | None) -> int:
    return int(weights.sum()) if weights is not None and are_counts(weights) else n


def evenly(count: int, most: int) -> Integers:
    """At most that many positions, spread from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def in_proportion(weights: Floats, count: int) -> Integers:
    """So many positions, evenly spread by their weights."""
    return np.searchsorted(weights.cumsum(), (np.arange(count) + 0.5) * weights.sum() / count)


def quantiles_of_sorted(
    at: Callable[[Integers], Floats], count: int, levels: Sequence[float]
) -> Floats:
    """What np.quantile gives, (levels, ...), where `at(ranks)` gives (..., ranks). NumPy's sort is quicker than it."""
    places = (count - 1) * np.array(levels)
    below, above = (at(end(places).astype(int)) for end in (np.floor, np.ceil))
    return (below + (above - below) * (places % 1)).T
