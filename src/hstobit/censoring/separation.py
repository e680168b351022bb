"""Columns whose effect the data bound on one side only."""

import numpy as np

from hstobit.arrays import Floats, Integers
from hstobit.censoring.bounds import Bounds


def one_sided_columns(X: Floats, bounds: Bounds) -> tuple[Integers, Floats]:
    """The columns that differ from one level only in rows that are censored, all in one direction; and those levels.

    Moving such a coefficient that way, with the intercept if the level is not 0, lowers no row's likelihood.
    """
    anchors = np.flatnonzero(~bounds.one_sided)
    if not len(anchors):
        return np.arange(0), np.empty(0)
    levels, sides = X[anchors[0]], bounds.right_censored.astype(int) - bounds.left_censored
    columns = []
    for j in np.flatnonzero((X[anchors[:32]] == levels).all(axis=0)):
        pulls = np.sign(X[:, j] - levels[j])
        if len(agreement := np.unique((pulls * sides)[pulls != 0])) == 1 and agreement[0] != 0:
            columns.append(j)
    return np.array(columns, dtype=np.int64), levels[columns]
