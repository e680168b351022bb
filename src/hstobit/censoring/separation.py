"""Directions along which the data bound the coefficients on one side only.

Moving the coefficients along one keeps the mean of every row that has two finite bounds, and takes
some censored rows further past their limits. No row's likelihood falls, so the prior alone decides
how far the posterior reaches. The plainest case is the dummy of a group whose rows are all
left-censored: its coefficient can fall for ever. It is like separation in logistic regression.

Throughout, `sides` is −1 for a left-censored row, 1 for a right-censored one, and 0 for an
*anchor*: a row with two finite bounds, whose mean must stay where it is.

A row's *bounds* are the ends of the interval that holds its latent response. A row is *separable*
if some such direction moves it. The *informative* rows are, roughly, the anchors.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers, column_moments

RANK_TOLERANCE = 1e-10
"""A singular value counts as 0 if it is no more than this share of the largest."""

NEGLIGIBLE = 1e-7
"""An entry of a direction, or a row's move along it, counts as 0 below this size."""

MOST_COLUMNS = 500
"""No more columns than this are searched together."""

SCREENING_ROWS = 32
"""This many rows are looked at first, to rule most columns out cheaply."""

# The linear programme takes at most so many distinct rows, which are compared to so many decimals.
MOST_PATTERNS = 5000
PATTERN_DECIMALS = 9

NEGLIGIBLE_GAIN = 1e-9  # the linear programme takes a smaller entry as 0
LONGEST_MOVE = 1e4  # its bound on each coordinate of a direction


class Direction(NamedTuple):
    """A direction in which the coefficients can move without lowering any row's likelihood.

    If `is_oriented` is false, it is only one of several vectors that span such directions, and it
    may point either way.
    """

    columns: Integers  # those whose coefficients move
    slopes: Floats  # the move in each of those coefficients
    intercept: float  # the move in the intercept
    is_oriented: bool


def null_space(matrix: Floats) -> Floats:
    """Return orthonormal rows that span {v : matrix @ v = 0}."""
    # A row of zeros lets the matrix be empty, and QR first makes the SVD of a tall one cheap.
    padded = np.vstack([matrix, np.zeros((1, matrix.shape[1]))])
    triangle = np.linalg.qr(padded, mode="r")
    _, singular_values, vectors = np.linalg.svd(triangle)  # type: ignore[call-overload]
    rank = int((singular_values > RANK_TOLERANCE * singular_values.max(initial=0)).sum())
    return vectors[rank:]


def unbounded_directions(X: Floats, bounds: Bounds, has_intercept: bool) -> list[Direction]:
    """Return the directions in which the data do not bound the coefficients.

    Those of single columns come first, and then those of several, such as the dummies of a category
    whose reference level is wholly censored.

    With more columns than informative rows such directions always exist, and the prior is there to
    deal with them. So several columns are searched together only if they are fewer than those rows.
    """
    sides = bounds.right_censored.astype(int) - bounds.left_censored.astype(int)
    if not sides.any():
        return []
    directions = list(_single_column_directions(X, sides, has_intercept))

    # The search goes on without those columns, and without the rows that they separate.
    is_row_kept = np.ones(len(X), bool)
    is_column_kept = np.ones(X.shape[1], bool)
    for direction in directions:
        j = direction.columns[0]
        is_row_kept &= direction.slopes[0] * X[:, j] + direction.intercept == 0
        is_column_kept[j] = False
    if not sides[is_row_kept].any():
        return directions

    most_columns = min(bounds.informative_rows() - 2, MOST_COLUMNS)
    for columns in _sets_to_search(X, sides == 0, np.flatnonzero(is_column_kept), most_columns):
        part = X[np.ix_(is_row_kept, columns)]
        directions += _joint_directions(part, sides[is_row_kept], columns, has_intercept)
    return directions


def _single_column_directions(
    X: Floats, sides: Integers, has_intercept: bool
) -> Iterator[Direction]:
    """Yield the direction of each column that separates rows by itself.

    Such a column has one value in every anchor, its *level*, which the intercept can offset. With
    no intercept the level must be 0. The rows in which it differs are all censored, and one sign of
    its coefficient takes them all further past their limits.
    """
    anchors = np.flatnonzero(sides == 0)
    if len(anchors) == 0:
        return
    levels = X[anchors[0]] if has_intercept else np.zeros(X.shape[1])
    is_candidate = (X[anchors[:SCREENING_ROWS]] == levels).all(axis=0)
    for j in np.flatnonzero(is_candidate):
        departures = np.sign(X[:, j] - levels[j])
        # Each row that departs from the level wants a slope of 1 or −1, or 0 if it is an anchor.
        slopes = np.unique((departures * sides)[departures != 0])
        if len(slopes) == 1 and slopes[0] != 0:
            intercept = -slopes[0] * levels[j]
            yield Direction(np.array([j]), slopes, intercept, is_oriented=True)


def _sets_to_search(
    X: Floats, is_anchor: Booleans, columns: Integers, most_columns: int
) -> Iterator[Integers]:
    """Yield the sets of columns to search together.

    If `columns` are few enough, they are the one set. Otherwise each category among them is a set.
    """
    if len(columns) > most_columns:
        yield from _categories_covering_anchors(X, is_anchor, columns, most_columns)
    elif len(columns) > 0:
        yield columns


def _categories_covering_anchors(
    X: Floats, is_anchor: Booleans, columns: Integers, most_columns: int
) -> Iterator[Integers]:
    """Yield each run of successive dummies in which every anchor has exactly one 1.

    Such a run looks like a category whose reference level holds no anchor. It has from 2 to
    `most_columns` dummies, and no two runs overlap.
    """
    if not is_anchor.any():
        return
    is_dummy = np.isin(X[:SCREENING_ROWS, columns], (0, 1)).all(axis=0)
    dummies = columns[is_dummy]

    latest_one = np.full(is_anchor.sum(), -1)  # for each anchor, the last dummy that was 1 in it
    earliest_start = 0  # a run that began sooner would give some anchor two 1s, or overlap a run
    for k, j in enumerate(dummies):
        is_one = X[is_anchor, j] != 0
        earliest_start = max(earliest_start, latest_one[is_one].max(initial=-1) + 1)
        latest_one[is_one] = k

        start = latest_one.min()  # of the shortest run that ends here and covers every anchor
        length = k + 1 - start
        if is_one.any() and start >= earliest_start and 2 <= length <= most_columns:
            yield dummies[start : k + 1]
            earliest_start = k + 1


def _joint_directions(
    X: Floats, sides: Integers, columns: Integers, has_intercept: bool
) -> list[Direction]:
    """Return a basis of the directions that move only rows that can be separated.

    X holds the columns that are searched together, and `columns` their numbers in the full design.
    The basis is chosen so that each direction involves few of them.
    """
    centre, spread = column_moments(X)
    if not has_intercept:
        centre *= 0.0
    spread = np.where(spread > 0, spread, 1.0)
    design = (X - centre) / spread
    if has_intercept:
        design = np.column_stack([design, np.ones((len(X), 1))])

    directions = []
    for vector in _separating_basis(design, sides, len(columns)):
        gains = sides * (design @ vector)  # how far each row moves past its limit
        if gains.sum() <= 0:
            vector, gains = -vector, -gains
        used = np.flatnonzero(np.abs(vector[: len(columns)]) > NEGLIGIBLE)
        if len(used) == 0:
            continue
        slopes = vector[used] / spread[used]
        intercept = _uncentre_intercept(vector[-1], centre[used], slopes) if has_intercept else 0.0
        is_oriented = bool(gains.min() > -NEGLIGIBLE)
        directions.append(Direction(columns[used], slopes, intercept, is_oriented))
    return directions


def _uncentre_intercept(centred_intercept: float, centre: Floats, slopes: Floats) -> float:
    """Return the intercept that goes with uncentred columns, or 0 if it is only rounding error."""
    intercept = float(centred_intercept - centre @ slopes)
    if abs(intercept) > NEGLIGIBLE * (1 + np.abs(centre * slopes).sum()):
        return intercept
    return 0.0


def _separating_basis(design: Floats, sides: Integers, n_columns: int) -> Floats:
    """Return rows that span the directions that move some separable rows, and no other row.

    The design has `n_columns` standardised columns, followed by the intercept's if there is one.
    """
    keeping_anchors = null_space(design[sides == 0])
    if len(keeping_anchors) == 0:
        return np.empty((0, design.shape[1]))
    is_separable = _find_separable_rows(sides[:, None] * (design @ keeping_anchors.T))
    if not is_separable.any():
        return np.empty((0, design.shape[1]))

    moving_no_row = null_space(design)  # the basis is made orthogonal to these
    basis = null_space(np.vstack([design[~is_separable], moving_no_row]))
    _reduce_rows(basis, n_columns)
    return basis


def _reduce_rows(basis: Floats, n_columns: int) -> None:
    """Make the basis sparse, in place, by Gauss and Jordan's elimination.

    The pivots are among the first `n_columns` entries, so that the intercept is never one.
    """
    for k in range(len(basis)):
        pivot = np.abs(basis[k, :n_columns]).argmax()
        if abs(basis[k, pivot]) > NEGLIGIBLE:
            basis[k] /= basis[k, pivot]
            multiples = basis[:, pivot].copy()
            multiples[k] = 0.0
            basis -= np.outer(multiples, basis[k])


def _find_separable_rows(gains: Floats) -> Booleans:
    """Return whether each row has gains @ v > 0 for some v at which no row's is below 0.

    This is the linear programme of Geyer (2009): maximise Σ s over v and s, subject to
    0 ≤ s ≤ 1 and s ≤ gains @ v. At its solution, s is 1 in the separable rows and 0 in the rest.
    Equal rows enter once, as a *pattern*. If the patterns are too many, or the programme fails, no
    row is marked.
    """
    patterns, pattern_of_row = np.unique(gains.round(PATTERN_DECIMALS), axis=0, return_inverse=True)
    if not patterns.any() or len(patterns) > MOST_PATTERNS:
        return np.zeros(len(gains), bool)
    from scipy import optimize, sparse

    n_patterns, n_dimensions = patterns.shape
    _, first_rows = np.unique(pattern_of_row, return_index=True)
    pattern_gains = gains[first_rows]
    pattern_gains = np.where(np.abs(pattern_gains) > NEGLIGIBLE_GAIN, pattern_gains, 0)

    # The variables are v and then s.
    solution = optimize.linprog(
        c=np.append(np.zeros(n_dimensions), -np.ones(n_patterns)),
        A_ub=sparse.hstack([-pattern_gains, sparse.eye(n_patterns)]),
        b_ub=np.zeros(n_patterns),
        bounds=[(-LONGEST_MOVE, LONGEST_MOVE)] * n_dimensions + [(0, 1)] * n_patterns,
    )
    if not solution.success:
        return np.zeros(len(gains), bool)
    is_pattern_separable = solution.x[n_dimensions:] > 0.5
    return is_pattern_separable[pattern_of_row.ravel()]
