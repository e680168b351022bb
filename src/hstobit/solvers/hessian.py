"""The Hessian of the loss on a working set, with b and γ profiled out. It is kept from one step to the next.

γ is strongly tied to the size of δ, so as one more coordinate it would make the descent crawl. With R Rᵀ the
2 × 2 Hessian of (b, γ) and c_j its coupling to δ_j, the reduced Hessian is XᵀWX − E Eᵀ, where row j of E is R⁻¹c_j.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.likelihood import CROSS_CURVATURE, CURVATURE, SCALE_CURVATURE
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.core.compiled import allocating_kernel, kernel
from hstobit.core.vectors import dot, mean

SCALARS = np.dtype([("size", "i8"), ("r00", "f8"), ("r10", "f8"), ("r11", "f8")])


class Hessian(NamedTuple):
    members: Integers  # (room,): the first `size` are the working set
    is_member: Booleans  # (p,)
    matrix: Floats  # (room, room)
    coupling: Floats  # (room, 2): E
    weights: (
        Floats  # (2, n): the rows' curvature and cross curvature over n, when it was last renewed
    )
    now: Any  # one record of SCALARS


def empty_hessian(p: int, n: int) -> Hessian:
    room = min(p, 2 * n + 32)  # a minimum needs no more than n non-zero coefficients
    arrays = (
        np.zeros(room, np.int64),
        np.zeros(p, bool),
        np.empty((room, room)),
        np.empty((room, 2)),
        np.zeros((2, n)),
    )
    return Hessian(*arrays, np.zeros(1, SCALARS)[0])


@allocating_kernel
def renew(hessian: Hessian, columns: Floats, table: Floats) -> None:
    """Take the rows' present derivatives."""
    now, n, k = hessian.now, columns.shape[1], hessian.now.size
    now.r00 = math.sqrt(mean(table[CURVATURE]))
    now.r10 = mean(table[CROSS_CURVATURE]) / now.r00
    now.r11 = math.sqrt(max(mean(table[SCALE_CURVATURE]) - now.r10**2, 1e-300))
    root, weighted = np.empty(n), np.empty((k, n))
    for i in range(n):
        hessian.weights[0, i], hessian.weights[1, i] = (
            table[CURVATURE, i] / n,
            table[CROSS_CURVATURE, i] / n,
        )
        root[i] = math.sqrt(hessian.weights[0, i])
    for a in range(k):
        column = columns[hessian.members[a]]
        for i in range(n):
            weighted[a, i] = root[i] * column[i]
    products = np.dot(weighted, weighted.T)
    for a in range(k):
        _fill_row(hessian, a, columns[hessian.members[a]], products[a])


@allocating_kernel
def admit(hessian: Hessian, columns: Floats, j: int) -> None:
    a, weighted = hessian.now.size, np.empty(columns.shape[1])
    hessian.members[a], hessian.is_member[j], hessian.now.size = j, True, a + 1
    for i in range(len(weighted)):
        weighted[i] = hessian.weights[0, i] * columns[j, i]
    products = np.empty(a + 1)
    for b in range(a + 1):
        products[b] = dot(weighted, columns[hessian.members[b]])
    _fill_row(hessian, a, columns[j], products)


@kernel
def _fill_row(hessian: Hessian, a: int, column: Floats, products: Floats) -> None:
    """Row and column a, as far as the diagonal."""
    now, matrix, coupling = hessian.now, hessian.matrix, hessian.coupling
    coupling[a, 0] = e0 = dot(hessian.weights[0], column) / now.r00
    coupling[a, 1] = e1 = (dot(hessian.weights[1], column) - now.r10 * e0) / now.r11
    for b in range(a + 1):
        matrix[a, b] = matrix[b, a] = products[b] - e0 * coupling[b, 0] - e1 * coupling[b, 1]
    matrix[a, a] = max(matrix[a, a], 1e-14)
