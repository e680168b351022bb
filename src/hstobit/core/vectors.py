"""The inner loops. A design is stored by columns: `columns[j]` is x_j, contiguous in memory."""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, kernel, prefetch, vector_kernel

Vector = Any  # in single or double precision
UNCACHED = (
    1_500_000  # with more cells than this, columns are asked for from memory before they are needed
)
LANES = 16
"""A vector whose length is a multiple of this runs through the SIMD loops with no scalar remainder."""


def aligned_zeros(*shape: int, dtype: type = np.float64) -> Any:
    """Zeros that start on a cache line, so that no SIMD load straddles two."""
    size = math.prod(shape)
    buffer: Any = np.zeros(size + 16, dtype)
    start = (-buffer.ctypes.data % 64) // buffer.itemsize
    return buffer[start : start + size].reshape(shape)


@vector_kernel
def dot(a: Vector, b: Vector) -> float:
    """a·b over the length of a, summed in double precision."""
    total = 0.0
    for i in range(len(a)):
        total += np.float64(a[i]) * b[i]
    return total


@vector_kernel
def copy(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@vector_kernel
def subtract(residual: Vector, step: Any, direction: Vector) -> None:
    """residual ← residual − step · direction."""
    for i in range(len(residual)):
        residual[i] -= step * direction[i]


@vector_kernel
def scaled_dot(a: Vector, b: Vector, scale: Vector) -> float:
    """The sum of a·b·scale. An empty scale stands for ones, here and in the next."""
    total = 0.0
    for i in range(len(scale)):
        total += np.float64(a[i] * scale[i]) * b[i]
    return total if len(scale) else dot(a, b)


@vector_kernel
def scaled_subtract(residual: Vector, step: float, direction: Vector, scale: Vector) -> None:
    for i in range(len(scale)):
        residual[i] -= step * (scale[i] * direction[i])
    if not len(scale):
        subtract(residual, step, direction)


@vector_kernel
def subtract_product(residual: Floats, columns: Floats, beta: Floats) -> None:
    """residual ← residual − Xβ, four columns to a pass so that the residual is stored less often."""
    spare = len(beta) % 4
    for j in range(spare):
        subtract(residual, beta[j], columns[j])
    for j in range(spare, len(beta), 4):
        a, b, c, d = beta[j], beta[j + 1], beta[j + 2], beta[j + 3]
        w, x, y, z = columns[j], columns[j + 1], columns[j + 2], columns[j + 3]
        if columns.size > UNCACHED and j + 12 <= len(beta):
            for k in range(j + 8, j + 12):
                prefetch(columns[k, : columns.shape[1] if beta[k] else 0])
        for i in range(len(residual) if a or b or c or d else 0):
            residual[i] -= a * w[i] + b * x[i] + c * y[i] + d * z[i]


@vector_kernel
def mean(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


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
