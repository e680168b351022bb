"""Finding the runs of indicators that are one category's levels, and that leave few rows to a reference level."""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Integers, two_values
from hstobit.samplers.model import Mixture, Posterior

COMMON, COVERED = 0.1, 0.8  # shares of the rows: of a common level, and of all the levels together


class Categories(NamedTuple):
    """Raising a level's effect by 1 adds `weights` to its coefficient, and `offsets` to the intercept."""

    starts: Integers  # (k + 1,): category k has the entries from starts[k] to starts[k + 1]
    entries: Integers  # the coefficient of each level
    weights: Floats
    offsets: Floats
    is_common: Booleans


def find_categories(posterior: Posterior, position: Integers) -> Categories:
    """In the sampler's units and order. Only a mixture with an intercept has the move that uses them."""
    X, runs = posterior.X, set[tuple[int, ...]]()
    (low, high), shares = np.zeros((2, X.shape[1])), np.zeros(X.shape[1])
    if isinstance(posterior.prior, Mixture) and posterior.intercept_variance is not None:
        low, high, has_two = two_values(X)
        columns = np.flatnonzero(has_two & (posterior.fixed_variances()[:-1] == 0))
        levels = np.ascontiguousarray((high == X).T[columns])
        shares[columns] = levels.mean(axis=1)
        runs = {
            tuple(columns[_run(levels, int(k))]) for k in np.flatnonzero(shares[columns] >= COMMON)
        }
    kept = sorted(run for run in runs if len(run) > 1 and shares[list(run)].sum() >= COVERED)
    own = np.array([j for run in kept for j in run], np.int64)
    centre, scale = (
        np.broadcast_to(values, len(low))[own] for values in (posterior.centre, posterior.scale)
    )
    starts, step = np.cumsum([0, *map(len, kept)]), (high - low)[own]
    return Categories(
        starts,
        np.argsort(position)[own],
        scale / step,
        (centre - low[own]) / step,
        shares[own] >= COMMON,
    )


def _run(levels: Booleans, k: int) -> slice:
    """The neighbours of indicator k, as far as no two share a row."""
    taken, ends = levels[k].copy(), []
    for step in (1, -1):
        end = k
        while 0 <= end + step < len(levels) and not (taken & levels[end + step]).any():
            end += step
            taken |= levels[end]
        ends.append(end)
    return slice(ends[1], ends[0] + 1)
