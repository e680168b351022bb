"""Minimise slope·u + ½uᵀHu + Σ penalty_j·|start_j + u_j|: the model of a Newton step."""

import math

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, kernel
from hstobit.core.vectors import cholesky, solve_lower, solve_lower_transposed, subtract

MOST_ROUNDS = 30


@allocating_kernel
def minimise_quadratic(
    matrix: Floats, slope: Floats, values: Floats, penalty: Floats, tolerance: float
) -> None:
    """Move `values` from the start to the minimum, and `slope` with them.

    Coordinate descent finds the support; where it crawls, a linear solve finishes.
    """
    for _ in range(MOST_ROUNDS):
        for _ in range(8 + len(values) // 8):  # about the cost of one solve
            if descend(matrix, slope, values, penalty) <= tolerance:
                return
        solve_on_support(matrix, slope, values, penalty)


@kernel
def descend(matrix: Floats, slope: Floats, values: Floats, penalty: Floats) -> float:
    """One pass of soft-thresholding. Returns the largest violation of optimality that it met."""
    largest = 0.0
    for a in range(len(values)):
        pull = matrix[a, a] * values[a] - slope[a]
        if values[a] != 0 or abs(pull) > penalty[a]:
            new = math.copysign(max(abs(pull) - penalty[a], 0.0), pull) * (1 / matrix[a, a])
            subtract(slope, values[a] - new, matrix[a])
            largest, values[a] = max(largest, matrix[a, a] * abs(new - values[a])), new
    return largest


@allocating_kernel
def solve_on_support(matrix: Floats, slope: Floats, values: Floats, penalty: Floats) -> None:
    """Head for the minimum over the non-zero coefficients, stopping where a penalised one changes sign."""
    support, size = np.empty(len(values), np.int64), 0
    for a in range(len(values)):
        support[size], size = a, size + (values[a] != 0)
    if size == 0:
        return
    part, move = np.empty((size, size)), np.empty(size)
    for i in range(size):
        a = support[i]
        move[i] = -slope[a] - math.copysign(penalty[a], values[a])
        for j in range(size):
            part[i, j] = matrix[a, support[j]]
        part[i, i] += 1e-9 * part[i, i] + 1e-13  # the support's columns may be dependent
    try:
        factor = cholesky(part)
    except Exception:
        return
    solve_lower(factor, move)
    solve_lower_transposed(factor, move)

    length = 1.0
    for i in range(size):
        current = values[support[i]]
        if penalty[support[i]] > 0 and current * (current + move[i]) < 0:
            length = min(length, -current / move[i])
    for i in range(size):
        values[support[i]] += length * move[i]
        subtract(slope, -length * move[i], matrix[support[i]])
