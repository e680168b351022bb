"""Minimising a quadratic plus an L1 penalty, as each Newton step of the Lasso solver must.

The objective is gᵀu + ½uᵀHu + Σ penalty_j·|start_j + u_j|, over the move u. Each function here
takes H as `matrix`, and changes two vectors in place: `values`, which is start + u, and `slope`,
which is the gradient g + Hu of the smooth part.
"""

import math

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, kernel
from hstobit.core.vectors import cholesky, solve_lower, solve_lower_transposed, subtract

MOST_ROUNDS = 30

# The support's columns may be dependent, so the diagonal is raised by these before a solve.
RELATIVE_RIDGE = 1e-9
ABSOLUTE_RIDGE = 1e-13


@allocating_kernel
def minimise_quadratic(
    matrix: Floats, slope: Floats, values: Floats, penalty: Floats, tolerance: float
) -> None:
    """Move `values` from the start to the minimum, and `slope` with them.

    Coordinate descent finds the *support*, the values that are not 0. Where it crawls, a linear
    solve finishes. It stops when no optimality condition is violated by more than `tolerance`, or
    else after MOST_ROUNDS rounds of the two.
    """
    passes_per_solve = 8 + len(values) // 8  # these cost about as much as one solve
    for _ in range(MOST_ROUNDS):
        for _ in range(passes_per_solve):
            violation = _descend_coordinates(matrix, slope, values, penalty)
            if violation <= tolerance:
                return
        _solve_on_support(matrix, slope, values, penalty)


@kernel
def _descend_coordinates(matrix: Floats, slope: Floats, values: Floats, penalty: Floats) -> float:
    """Minimise over each value in turn, by soft-thresholding.

    Return the largest violation of optimality that the pass met, in the units of the gradient.
    """
    violation = 0.0
    for j in range(len(values)):
        pull = matrix[j, j] * values[j] - slope[j]  # minus the slope, were this value 0
        if values[j] != 0 or abs(pull) > penalty[j]:
            thresholded = math.copysign(max(abs(pull) - penalty[j], 0.0), pull)
            new_value = thresholded * (1 / matrix[j, j])
            subtract(slope, values[j] - new_value, matrix[j])
            violation = max(violation, matrix[j, j] * abs(new_value - values[j]))
            values[j] = new_value
    return violation


@allocating_kernel
def _solve_on_support(matrix: Floats, slope: Floats, values: Floats, penalty: Floats) -> None:
    """Move the non-zero values towards their joint minimum, with their signs held.

    While the signs hold the penalty is linear, so one linear solve gives that minimum. The move
    stops where a penalised value would change sign. Nothing moves if the solve fails.
    """
    support = np.empty(len(values), np.int64)
    size = 0
    for j in range(len(values)):
        if values[j] != 0:
            support[size] = j
            size += 1
    if size == 0:
        return

    # Solve H·move = −(slope + penalty·sign) on the support.
    submatrix = np.empty((size, size))
    move = np.empty(size)
    for row in range(size):
        j = support[row]
        move[row] = -slope[j] - math.copysign(penalty[j], values[j])
        for column in range(size):
            submatrix[row, column] = matrix[j, support[column]]
        submatrix[row, row] += RELATIVE_RIDGE * submatrix[row, row] + ABSOLUTE_RIDGE
    try:
        factor = cholesky(submatrix)
    except Exception:  # Numba can catch no narrower class
        return
    solve_lower(factor, move)
    solve_lower_transposed(factor, move)

    length = 1.0
    for row in range(size):
        j = support[row]
        changes_sign = values[j] * (values[j] + move[row]) < 0
        if penalty[j] > 0 and changes_sign:
            length = min(length, -values[j] / move[row])
    for row in range(size):
        j = support[row]
        values[j] += length * move[row]
        subtract(slope, -length * move[row], matrix[j])
