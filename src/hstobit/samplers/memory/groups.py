"""The groups of rows that share a random intercept, as arrays for the compiled code.

That intercept is the group's *effect*. The data have n rows and p columns, and are stored in m ≥ n
rows, of which the last may be padding.
"""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Indices, Integers

# A column is group-level if, within groups, it varies less than this share of what an ordinary
# column would.
WITHIN_SHARE = 0.25
ROUNDING_SHARE = 1e-24  # of a column's sum of squares: less within groups is only rounding error


class Groups(NamedTuple):
    """The rows' groups, and the k *group-level* columns.

    Those vary mostly between groups, as the intercept or a subject's age does, and so compete with
    the groups' effects.
    """

    of_row: Indices  # (n,): each row's group, or empty if there are no groups
    sd_scale: float  # of the half-Cauchy prior on γ, the sd of the effects
    columns: Integers  # (k,): the group-level columns
    # (k, groups): their means in each group. Rows of zeros pad k to a multiple of four.
    means: Floats
    varies: Booleans  # for each row of `means`, whether its column varies within any group at all

    @property
    def n_groups(self) -> int:
        """The number of groups, which is 0 if there are none. Kernels cannot read a property."""
        return self.means.shape[1]


def lay_out_groups(of_row: Integers, sd_scale: float, columns: Floats) -> Groups:
    """Return the groups, and find the group-level ones among the (p, m) `columns`."""
    n = len(of_row)
    sizes = np.bincount(of_row)
    n_groups = len(sizes)

    group_level = []
    means = []
    varies = []
    if n_groups > 0:
        for j, column in enumerate(columns[:, :n]):
            group_means = np.bincount(of_row, column) / sizes
            within_squares = np.sum((column - group_means[of_row]) ** 2)
            total_squares = column @ column
            if within_squares < WITHIN_SHARE * total_squares * (n - n_groups) / n:
                group_level.append(j)
                means.append(group_means)
                varies.append(within_squares > ROUNDING_SHARE * total_squares)

    n_padding = -len(group_level) % 4
    return Groups(
        of_row=of_row.astype(np.uint64),
        sd_scale=float(sd_scale),
        columns=np.array(group_level, np.int64),
        means=np.vstack([*means, np.zeros((n_padding, n_groups))]),
        varies=np.array(varies + [False] * n_padding, np.bool_),
    )
