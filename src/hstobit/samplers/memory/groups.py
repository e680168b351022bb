"""The groups of rows that share an intercept, as the kernels read them."""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Indices, Integers

WITHIN = 0.25  # a column is a group's own if it has less than this of an ordinary column's variation within groups


class Groups(NamedTuple):
    of_row: Indices  # (n,), or empty if there are no groups
    sd_scale: float  # of the half-Cauchy prior on γ, the sd of their effects
    columns: (
        Integers  # (k,): those that vary mostly between groups, and so compete with the effects
    )
    means: Floats  # (k, groups), padded with zeros to a multiple of four rows: those columns' mean in each group
    varies: Booleans  # for each row of `means`, whether its column varies within any group at all


def lay_out_groups(of_row: Integers, sd_scale: float, columns: Floats) -> Groups:
    sizes, n, chosen, means, varies = np.bincount(of_row), len(of_row), [], [], []
    for j, column in enumerate(columns[:, :n] if n else ()):
        own = np.bincount(of_row, column) / sizes
        within, total = np.sum((column - own[of_row]) ** 2), column @ column
        if within < WITHIN * total * (n - len(sizes)) / n:
            chosen.append(j)
            means.append(own)
            varies.append(within > 1e-24 * total)
    padding = np.zeros((-len(chosen) % 4, len(sizes)))
    table, flags = np.vstack([*means, padding]), np.array(varies + [False] * len(padding), np.bool_)
    return Groups(
        of_row.astype(np.uint64), float(sd_scale), np.array(chosen, np.int64), table, flags
    )
