"""Directions along which the data bound the coefficients on one side only.

Moving along one keeps the mean of every row that has two bounds, and takes some censored rows further past their
limits. No row's likelihood falls, so the prior alone decides how far the posterior reaches.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers, column_moments

RANK_TOLERANCE, NEGLIGIBLE = 1e-10, 1e-7
MOST_COLUMNS, MOST_PATTERNS = (
    500,
    5000,
)  # that are searched together; of censored rows, in a linear programme


class Direction(NamedTuple):
    columns: Integers
    slopes: Floats  # of those columns
    intercept: float
    is_oriented: (
        bool  # otherwise it is one of several that span such directions, and may point either way
    )


def null_space(matrix: Floats) -> Floats:
    """Orthonormal rows that span {v : matrix @ v = 0}."""
    padded = np.vstack([matrix, np.zeros((1, matrix.shape[1]))])
    _, values, vectors = np.linalg.svd(np.linalg.qr(padded, mode="r"))  # type: ignore[call-overload]
    return vectors[int((values > RANK_TOLERANCE * values.max(initial=0)).sum()) :]


def unbounded_directions(X: Floats, bounds: Bounds, has_intercept: bool) -> list[Direction]:
    """Those of single columns, and then those of several, such as a category's reference level.

    With more columns than informative rows such directions always exist, and the prior is there to deal with them. So
    several columns are searched together only if they are fewer than those rows.
    """
    sides = bounds.right_censored.astype(int) - bounds.left_censored
    found = list(_single_columns(X, sides, has_intercept)) if sides.any() else []
    is_left, is_free = np.ones(len(X), bool), np.ones(X.shape[1], bool)
    for (j,), (slope,), intercept, _ in found:
        is_left &= slope * X[:, j] + intercept == 0
        is_free[j] = False
    most = min(bounds.informative_rows() - 2, MOST_COLUMNS)
    for columns in (
        _sets_of_columns(X, sides == 0, np.flatnonzero(is_free), most)
        if sides[is_left].any()
        else ()
    ):
        found += _combinations(X[np.ix_(is_left, columns)], sides[is_left], columns, has_intercept)
    return found


def _single_columns(X: Floats, sides: Integers, has_intercept: bool) -> Iterator[Direction]:
    """Each differs from one level only in rows that are censored, all in one direction."""
    if not len(anchors := np.flatnonzero(sides == 0)):
        return
    levels = X[anchors[0]] * has_intercept
    for j in np.flatnonzero((X[anchors[:32]] == levels).all(axis=0)):
        pulls = np.sign(X[:, j] - levels[j])
        if len(agreement := np.unique((pulls * sides)[pulls != 0])) == 1 and agreement[0] != 0:
            yield Direction(np.array([j]), agreement, -agreement[0] * levels[j], True)


def _sets_of_columns(
    X: Floats, anchors: Booleans, columns: Integers, most: int
) -> Iterator[Integers]:
    """All of them if they are few enough. Otherwise each run of dummies that puts every anchor in exactly one level."""
    if len(columns) <= most:
        yield from [columns] if len(columns) else []
        return
    dummies = columns[np.isin(X[:32, columns], (0, 1)).all(axis=0)]
    owner, start = np.full(anchors.sum(), -1), 0  # the last dummy that is 1 in each anchor
    for k, j in enumerate(dummies if len(owner) else ()):
        is_one = X[anchors, j] != 0
        start, owner[is_one] = max(start, owner[is_one].max(initial=-1) + 1), k
        if is_one.any() and owner.min() >= start and 0 < k - owner.min() < most:
            yield dummies[owner.min() : k + 1]
            start = k + 1


def _combinations(
    X: Floats, sides: Integers, columns: Integers, has_intercept: bool
) -> list[Direction]:
    """A basis of the directions that move only the rows that can be separated, with few columns in each."""
    centre, spread = column_moments(X)
    centre, spread = centre * has_intercept, np.where(spread > 0, spread, 1.0)
    design = np.column_stack([(X - centre) / spread, np.ones((len(X), int(has_intercept)))])
    if not len(free := null_space(design[sides == 0])):
        return []
    is_apart = _separated(sides[:, None] * (design @ free.T))
    if not is_apart.any():
        return []
    basis = null_space(
        np.vstack([design[~is_apart], null_space(design)])
    )  # less those that move no row at all
    for k in range(len(basis)):  # Gauss and Jordan's elimination, on the columns alone
        pivot = np.abs(basis[k, : len(columns)]).argmax()
        if abs(basis[k, pivot]) > NEGLIGIBLE:
            basis[k] /= basis[k, pivot]
            basis -= np.outer(basis[:, pivot] * (np.arange(len(basis)) != k), basis[k])
    directions = []
    for vector in basis:
        pulls = sides * (design @ vector)
        vector, pulls = (vector, pulls) if pulls.sum() > 0 else (-vector, -pulls)
        if len(used := np.flatnonzero(np.abs(vector[: len(columns)]) > NEGLIGIBLE)):
            slopes = vector[used] / spread[used]
            intercept = float(vector[-1] - centre[used] @ slopes) * has_intercept
            intercept *= abs(intercept) > NEGLIGIBLE * (1 + np.abs(centre[used] * slopes).sum())
            directions.append(
                Direction(columns[used], slopes, intercept, bool(pulls.min() > -NEGLIGIBLE))
            )
    return directions


def _separated(gains: Floats) -> Booleans:
    """The rows for which some v has gains @ v > 0, while none has less than 0: a linear programme (Geyer, 2009)."""
    patterns, rows = np.unique(gains.round(9), axis=0, return_inverse=True)
    if not patterns.any() or len(patterns) > MOST_PATTERNS:
        return np.zeros(len(gains), bool)
    from scipy import optimize, sparse

    (m, k), chosen = patterns.shape, gains[np.unique(rows, return_index=True)[1]]
    constraints = sparse.hstack([-np.where(np.abs(chosen) > 1e-9, chosen, 0), sparse.eye(m)])
    ranges = [(-1e4, 1e4)] * k + [(0, 1)] * m
    best = optimize.linprog(
        np.append(np.zeros(k), -np.ones(m)), constraints, np.zeros(m), bounds=ranges
    )
    return best.x[k:][rows.ravel()] > 0.5 if best.status == 0 else np.zeros(len(gains), bool)
