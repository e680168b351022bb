"""Finding the runs of neighbouring indicator columns that are the levels of one category.

Only categories that leave few rows to a reference level are kept. In those, shifting all the levels
is nearly the same as shifting the intercept, which is what moves/levels.py exploits.
"""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Integers, find_two_valued_columns
from hstobit.samplers.memory.prior import MIXTURE_PRIOR
from hstobit.samplers.model import Posterior

COMMON_SHARE = 0.1  # a level is common if it has at least this share of the rows
COVERED_SHARE = 0.8  # a category is kept if its levels together have at least this share


class Categories(NamedTuple):
    """The levels of k categories, with one entry for each level.

    Raising a level's effect by 1 adds its weight to its coefficient, and its offset to the
    intercept. Those differ from 1 and 0 because the columns are standardised.
    """

    starts: Integers  # (k + 1,): category k has the entries from starts[k] to starts[k + 1]
    entries: Integers  # the coefficient of each level
    weights: Floats
    offsets: Floats
    is_common: Booleans


def find_categories(posterior: Posterior, position: Integers) -> Categories:
    """Return the categories among the sparse prior's columns, in the sampler's units and order.

    `position[j]` is where the sampler's coefficient j stands in the caller's order. Only a mixture
    prior with an intercept has the move that uses the categories, so any other model gets none.
    """
    if posterior.prior.kind != MIXTURE_PRIOR or not posterior.has_intercept:
        return Categories(
            starts=np.zeros(1, np.int64),
            entries=np.empty(0, np.int64),
            weights=np.empty(0),
            offsets=np.empty(0),
            is_common=np.empty(0, np.bool_),
        )

    X = posterior.X
    low, high, has_two_values = find_two_valued_columns(X)
    is_shrunk = posterior.fixed_variances()[:-1] == 0
    indicators = np.flatnonzero(has_two_values & is_shrunk)
    is_set = np.ascontiguousarray((high == X).T[indicators])
    shares = np.zeros(X.shape[1])
    shares[indicators] = is_set.mean(axis=1)

    runs = set()
    for k in np.flatnonzero(shares[indicators] >= COMMON_SHARE):
        run = indicators[_find_disjoint_run(is_set, int(k))]
        if len(run) > 1 and shares[run].sum() >= COVERED_SHARE:
            runs.add(tuple(run))
    categories = sorted(runs)

    columns = np.array([j for category in categories for j in category], np.int64)
    centre = np.broadcast_to(posterior.centre, X.shape[1])[columns]
    scale = np.broadcast_to(posterior.scale, X.shape[1])[columns]
    step = (high - low)[columns]
    return Categories(
        starts=np.cumsum([0, *map(len, categories)]),
        entries=np.argsort(position)[columns],
        weights=scale / step,
        offsets=(centre - low[columns]) / step,
        is_common=shares[columns] >= COMMON_SHARE,
    )


def _find_disjoint_run(is_set: Booleans, k: int) -> slice:
    """Return the run of indicators about the k-th in which no two are set in the same row.

    `is_set` is (indicators, rows). The run is extended to the right first, and then to the left.
    """
    is_taken = is_set[k].copy()
    stop = k + 1
    while stop < len(is_set) and not (is_taken & is_set[stop]).any():
        is_taken |= is_set[stop]
        stop += 1
    start = k
    while start > 0 and not (is_taken & is_set[start - 1]).any():
        start -= 1
        is_taken |= is_set[start]
    return slice(start, stop)
