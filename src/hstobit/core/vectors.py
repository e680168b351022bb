"""The compiled inner loops of linear algebra. None of them checks its arguments' lengths.

A design is stored by columns: `columns[j]` is x_j, contiguous in memory.

Numba compiles each function that is marked as a *kernel*. An `allocating_kernel` may make arrays.
A `vector_kernel` may reorder its sums so as to use SIMD: processor instructions that each work on
several numbers at once. Memory reaches the processor's cache in blocks called *cache lines*.
"""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import (
    CACHE_LINE_BYTES,
    allocating_kernel,
    kernel,
    prefetch,
    vector_kernel,
)

Vector = Any
"""A one-dimensional array, in single or double precision."""

PREFETCH_CELLS = 1_500_000
"""A design with more entries (n·p) than this outgrows the processor's cache.

Its columns are then *prefetched*: asked for from memory shortly before they are needed.
"""

LANES = 16
"""The samplers pad vectors to a multiple of this length, so that SIMD leaves no entries over."""


def aligned_zeros(*shape: int, dtype: type = np.float64) -> Any:
    """Return an array of zeros that starts where a cache line does, which SIMD reads fastest."""
    size = math.prod(shape)
    spare = CACHE_LINE_BYTES // 4  # enough to fill a line, even with 4-byte entries
    buffer: Any = np.zeros(size + spare, dtype)
    bytes_to_next_line = -buffer.ctypes.data % CACHE_LINE_BYTES
    start = bytes_to_next_line // buffer.itemsize
    return buffer[start : start + size].reshape(shape)


@vector_kernel
def dot(a: Vector, b: Vector) -> float:
    """Return a·b, summed in double precision. Any entries of b beyond a's length are ignored."""
    total = 0.0
    for i in range(len(a)):
        total += np.float64(a[i]) * b[i]
    return total


@vector_kernel
def copy(source: Vector, target: Vector) -> None:
    """Copy `source` to the start of `target`."""
    for i in range(len(source)):
        target[i] = source[i]


@vector_kernel
def subtract(residual: Vector, step: Any, direction: Vector) -> None:
    """Subtract step · direction from `residual`, in place."""
    for i in range(len(residual)):
        residual[i] -= step * direction[i]


@vector_kernel
def scaled_dot(a: Vector, b: Vector, scale: Vector) -> float:
    """Return Σ aᵢ·bᵢ·scaleᵢ. An empty `scale` stands for ones."""
    if len(scale) == 0:
        return dot(a, b)
    total = 0.0
    for i in range(len(scale)):
        total += np.float64(a[i] * scale[i]) * b[i]
    return total


@vector_kernel
def scaled_subtract(residual: Vector, step: float, direction: Vector, scale: Vector) -> None:
    """Subtract step · scaleᵢ · directionᵢ from each residualᵢ. An empty `scale` stands for ones."""
    if len(scale) == 0:
        subtract(residual, step, direction)
        return
    for i in range(len(scale)):
        residual[i] -= step * (scale[i] * direction[i])


@vector_kernel
def subtract_product(residual: Floats, columns: Floats, beta: Floats) -> None:
    """Subtract Xβ from `residual`, in place.

    Each pass takes four columns, so that the residual is stored less often. A pass whose four
    coefficients are all 0 is skipped. The columns that do not fill a pass go first, one by one.
    """
    left_over = len(beta) % 4
    for j in range(left_over):
        subtract(residual, beta[j], columns[j])
    for j in range(left_over, len(beta), 4):
        b0, b1, b2, b3 = beta[j], beta[j + 1], beta[j + 2], beta[j + 3]
        x0, x1, x2, x3 = columns[j], columns[j + 1], columns[j + 2], columns[j + 3]
        if columns.size > PREFETCH_CELLS and j + 12 <= len(beta):
            for k in range(j + 8, j + 12):  # the four columns of the pass after next
                if beta[k]:
                    prefetch(columns[k])
        if b0 or b1 or b2 or b3:
            for i in range(len(residual)):
                residual[i] -= b0 * x0[i] + b1 * x1[i] + b2 * x2[i] + b3 * x3[i]


@vector_kernel
def mean(values: Floats) -> float:
    """Return the mean of a vector."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


@kernel
def solve_lower(factor: Floats, b: Floats) -> None:
    """Overwrite b with L⁻¹b, where `factor` is a lower-triangular L that is stored by rows."""
    for i in range(len(b)):
        b[i] = (b[i] - dot(b[:i], factor[i])) / factor[i, i]


@kernel
def solve_lower_transposed(factor: Floats, b: Floats) -> None:
    """Overwrite b with L⁻ᵀb, where `factor` is a lower-triangular L that is stored by rows."""
    for i in range(len(b) - 1, -1, -1):
        b[i] /= factor[i, i]
        subtract(b[:i], b[i], factor[i])


@allocating_kernel
def cholesky(matrix: Floats) -> Floats:
    """Return the lower-triangular L with L Lᵀ = matrix, stored by rows."""
    return np.ascontiguousarray(np.linalg.cholesky(matrix))
