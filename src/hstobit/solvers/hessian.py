"""The Hessian that the Lasso solver in proximal_newton.py uses for its Newton steps.

The *loss* is −ℓ/n, where ℓ is the Tobit log-likelihood of n rows. Its parameters are δ = β/σ, the
intercept b and γ = 1/σ, and η = b + Xδ. The Hessian is in δ, with b and γ profiled out.

The *working set* holds the coefficients δ_j that are not 0 or are about to move. The Hessian
covers only those. It is kept from one Newton step to the next, and renewed when progress slows.

γ is strongly tied to the size of δ, so as one more coordinate it would make the descent crawl. Let
R Rᵀ be the 2 × 2 Hessian of (b, γ), with R lower-triangular, and c_j the second derivatives between
δ_j and (b, γ). Then the Hessian with (b, γ) profiled out is XᵀWX − E Eᵀ, where W holds the rows'
curvatures over n, and row j of E is R⁻¹c_j.

Throughout, `columns[j]` is x_j. The index j numbers a column of the design, while a *slot* is a
position in the working set.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.likelihood import CROSS_CURVATURE, CURVATURE, SCALE_CURVATURE
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.core.compiled import allocating_kernel, kernel
from hstobit.core.vectors import dot, mean

SCALARS = np.dtype([("size", "i8"), ("r00", "f8"), ("r10", "f8"), ("r11", "f8")])
"""The working set's size and the entries of R, as a record, which a kernel can change in place."""

SPARE_SLOTS = 32

# Floors that keep the pivots positive, whatever the rounding error.
LEAST_SQUARED_PIVOT = 1e-300
LEAST_DIAGONAL = 1e-14


class Hessian(NamedTuple):
    """The working set and its profiled Hessian. Only the first `scalars.size` slots are in use."""

    members: Integers  # (slots,): the column in each slot
    is_member: Booleans  # (p,)
    matrix: Floats  # (slots, slots): XᵀWX − E Eᵀ
    coupling: Floats  # (slots, 2): E
    row_weights: Floats  # (2, n): −∂²ℓ/∂η² and −∂²ℓ/∂η∂γ over n, at the last renewal
    scalars: Any  # one record of SCALARS


def empty_hessian(p: int, n: int) -> Hessian:
    """Return a Hessian with an empty working set, for a design of n rows and p columns."""
    slots = min(p, 2 * n + SPARE_SLOTS)  # a minimum needs no more than n non-zero coefficients
    return Hessian(
        members=np.zeros(slots, np.int64),
        is_member=np.zeros(p, bool),
        matrix=np.empty((slots, slots)),
        coupling=np.empty((slots, 2)),
        row_weights=np.zeros((2, n)),
        scalars=np.zeros(1, SCALARS)[0],
    )


@allocating_kernel
def renew_hessian(hessian: Hessian, columns: Floats, table: Floats) -> None:
    """Compute the whole Hessian afresh, from the (5, n) table of the rows' present derivatives."""
    n = columns.shape[1]
    scalars = hessian.scalars
    size = scalars.size

    # R is the Cholesky factor of the Hessian of (b, γ).
    scalars.r00 = math.sqrt(mean(table[CURVATURE]))
    scalars.r10 = mean(table[CROSS_CURVATURE]) / scalars.r00
    scalars.r11 = math.sqrt(max(mean(table[SCALE_CURVATURE]) - scalars.r10**2, LEAST_SQUARED_PIVOT))

    root_weights = np.empty(n)
    for i in range(n):
        hessian.row_weights[0, i] = table[CURVATURE, i] / n
        hessian.row_weights[1, i] = table[CROSS_CURVATURE, i] / n
        root_weights[i] = math.sqrt(hessian.row_weights[0, i])

    weighted_columns = np.empty((size, n))
    for slot in range(size):
        column = columns[hessian.members[slot]]
        for i in range(n):
            weighted_columns[slot, i] = root_weights[i] * column[i]
    products = np.dot(weighted_columns, weighted_columns.T)  # XᵀWX
    for slot in range(size):
        _fill_slot(hessian, slot, columns[hessian.members[slot]], products[slot])


@allocating_kernel
def admit_column(hessian: Hessian, columns: Floats, j: int) -> None:
    """Add column j to the working set, which must have a free slot.

    Its entries use the rows' weights from the last renewal, as the rest of the Hessian does.
    """
    slot = hessian.scalars.size
    hessian.members[slot] = j
    hessian.is_member[j] = True
    hessian.scalars.size = slot + 1

    weighted_column = np.empty(columns.shape[1])
    for i in range(len(weighted_column)):
        weighted_column[i] = hessian.row_weights[0, i] * columns[j, i]
    products = np.empty(slot + 1)
    for other in range(slot + 1):
        products[other] = dot(weighted_column, columns[hessian.members[other]])
    _fill_slot(hessian, slot, columns[j], products)


@kernel
def _fill_slot(hessian: Hessian, slot: int, column: Floats, products: Floats) -> None:
    """Fill a slot's row of E, and its row and column of the matrix as far as the diagonal.

    `column` is the slot's x_j, and `products` is its row of XᵀWX. Earlier slots must be filled.
    """
    scalars = hessian.scalars
    matrix = hessian.matrix
    coupling = hessian.coupling

    # (e0, e1) = R⁻¹c_j, by forward substitution.
    e0 = dot(hessian.row_weights[0], column) / scalars.r00
    e1 = (dot(hessian.row_weights[1], column) - scalars.r10 * e0) / scalars.r11
    coupling[slot, 0] = e0
    coupling[slot, 1] = e1

    for other in range(slot + 1):
        entry = products[other] - e0 * coupling[other, 0] - e1 * coupling[other, 1]
        matrix[slot, other] = entry
        matrix[other, slot] = entry
    matrix[slot, slot] = max(matrix[slot, slot], LEAST_DIAGONAL)
