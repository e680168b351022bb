"""The inner loops. A design is stored by columns: `columns[j]` is x_j, contiguous in memory."""

import math

import numpy as np

from hstobit.arrays import Floats
from hstobit.compiled import allocating_kernel, kernel, vector_kernel

LANES = 16
"""A vector whose length is a multiple of this runs through the SIMD loops with no scalar remainder."""


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no SIMD load straddles two."""
    size = math.prod(shape)
    buffer = np.zeros(size + 8)
    start = (-buffer.ctypes.data % 64) // 8
    return buffer[start : start + size].reshape(shape)


@vector_kernel
def dot(a: Floats, b: Floats) -> float:
    """a·b over the length of a."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@vector_kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@vector_kernel
def subtract(residual: Floats, step: float, direction: Floats) -> None:
    """residual ← residual − step · direction."""
    for i in range(len(residual)):
        residual[i] -= step * direction[i]


@vector_kernel
def subtract_product(residual: Floats, columns: Floats, beta: Floats) -> None:
    """residual ← residual − Xβ, four columns to a pass so that the residual is stored less often."""
    spare = len(beta) % 4
    for j in range(spare):
        subtract(residual, beta[j], columns[j])
    for j in range(spare, len(beta), 4):
        a, b, c, d = beta[j], beta[j + 1], beta[j + 2], beta[j + 3]
        w, x, y, z = columns[j], columns[j + 1], columns[j + 2], columns[j + 3]
        for i in range(len(residual)):
            residual[i] -= a * w[i] + b * x[i] + c * y[i] + d * z[i]


@vector_kernel
def subtract_then_dot(residual: Floats, step: float, columns: Floats, j: int, following: int) -> float:
    """residual ← residual − step · x_j, and return x_following · residual, in one pass over the rows."""
    total = 0.0
    for i in range(len(residual)):
        residual[i] -= step * columns[j, i]
        total += residual[i] * columns[following, i]
    return total


@kernel
def solve_lower(factor: Floats, b: Floats) -> None:
    """b ← L⁻¹ b for a lower-triangular L."""
    for i in range(len(b)):
        b[i] = (b[i] - dot(b[:i], factor[i])) / factor[i, i]


@kernel
def solve_lower_transposed(factor: Floats, b: Floats) -> None:
    """b ← L⁻ᵀ b for a lower-triangular L."""
    for i in range(len(b) - 1, -1, -1):
        b[i] /= factor[i, i]
        subtract(b[:i], b[i], factor[i])


@allocating_kernel
def cholesky(matrix: Floats) -> Floats:
    """The lower-triangular L with L Lᵀ = matrix, stored by rows."""
    return np.ascontiguousarray(np.linalg.cholesky(matrix))
