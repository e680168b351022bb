"""Minimise slope·u + ½‖Aᵀu‖² − ½‖Eᵀu‖² + Σ penalty_j·|start_j + u_j|: the model of a Newton step."""

import math
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Floats
from hstobit.compiled import allocating_kernel, kernel
from hstobit.vectors import cholesky, dot, solve_lower, solve_lower_transposed, subtract, subtract_then_dot

MOST_ROUNDS = 30


class Quadratic(NamedTuple):
    weighted: Floats  # A, (k, n)
    coupling: Floats  # E, (k, 2)
    curvature: Floats  # (k,): the diagonal of A Aᵀ − E Eᵀ
    slope: Floats
    start: Floats
    penalty: Floats


@allocating_kernel
def minimise_quadratic(model: Quadratic, tolerance: float) -> tuple[Floats, Floats]:
    """The step u and Eᵀu. Coordinate descent finds the support; where it crawls, a linear solve finishes."""
    k, n = model.weighted.shape
    step, fit, coupled = np.zeros(k), np.zeros(n), np.zeros(2)  # fit = Aᵀu and coupled = Eᵀu
    for _ in range(MOST_ROUNDS if k else 0):
        for _ in range(8 + k // 5):  # about the cost of one solve
            if descend(model, step, fit, coupled) <= tolerance:
                return step, coupled
        solve_on_support(model, step, fit, coupled)
    return step, coupled


@kernel
def descend(model: Quadratic, step: Floats, fit: Floats, coupled: Floats) -> float:
    """One pass of soft-thresholding. Returns the largest violation of optimality that it met."""
    coupling, curvature = model.coupling, model.curvature
    largest, product = 0.0, dot(fit, model.weighted[0])
    for a in range(len(step)):
        current = model.start[a] + step[a]
        pull = curvature[a] * current - (
            model.slope[a] + product - coupling[a, 0] * coupled[0] - coupling[a, 1] * coupled[1]
        )
        new = math.copysign(max(abs(pull) - model.penalty[a], 0.0), pull) / curvature[a]
        change, step[a] = new - current, new - model.start[a]
        product = subtract_then_dot(fit, -change, model.weighted, a, min(a + 1, len(step) - 1))
        coupled[0] += change * coupling[a, 0]
        coupled[1] += change * coupling[a, 1]
        largest = max(largest, curvature[a] * abs(change))
    return largest


@allocating_kernel
def solve_on_support(model: Quadratic, step: Floats, fit: Floats, coupled: Floats) -> None:
    """Head for the minimum over the non-zero coefficients, stopping where a penalised one changes sign."""
    support, size = np.empty(len(step), np.int64), 0
    for a in range(len(step)):
        if model.start[a] + step[a] != 0:
            support[size] = a
            size += 1
    if size == 0:
        return
    rows, move = np.zeros((size, len(fit))), np.empty(size)
    for i in range(size):
        a = support[i]
        subtract(rows[i], -1.0, model.weighted[a])
        gradient = model.slope[a] + dot(fit, rows[i]) - dot(coupled, model.coupling[a])
        move[i] = -gradient - math.copysign(model.penalty[a], model.start[a] + step[a])
    hessian = np.dot(rows, rows.T)
    for i in range(size):
        hessian[i, i] += 1e-9 * hessian[i, i] + 1e-14  # the support's columns may be dependent
        for j in range(size):
            hessian[i, j] -= dot(model.coupling[support[i]], model.coupling[support[j]])
    try:
        factor = cholesky(hessian)
    except Exception:
        return
    solve_lower(factor, move)
    solve_lower_transposed(factor, move)

    length = 1.0
    for i in range(size):
        current = model.start[support[i]] + step[support[i]]
        if model.penalty[support[i]] > 0 and current * (current + move[i]) < 0:
            length = min(length, -current / move[i])
    for i in range(size):
        step[support[i]] += length * move[i]
        subtract(fit, -length * move[i], rows[i])
        subtract(coupled, -length * move[i], model.coupling[support[i]])
