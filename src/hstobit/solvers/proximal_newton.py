"""Minimise −ℓ(b + Xδ, γ)/n + Σ penalty_j·|δ_j| over (δ, b, γ), a convex problem, by proximal Newton steps."""

import math
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Floats, Integers
from hstobit.censoring.likelihood import (
    CROSS_CURVATURE,
    CURVATURE,
    SCALE_CURVATURE,
    SCALE_SLOPE,
    SLOPE,
    fill_derivatives,
)
from hstobit.compiled import allocating_kernel, entry_point, kernel, vector_kernel
from hstobit.solvers.quadratic import Quadratic, minimise_quadratic
from hstobit.vectors import copy, dot, subtract

MOST_STEPS, MOST_HALVINGS = 100, 40
LARGEST_GAMMA = 1e8  # for a standardised response: beyond it the fit interpolates, and has no minimum
INTERCEPT, GAMMA, LOSS = range(3)


class Problem(NamedTuple):
    columns: Floats  # (p, n)
    lower: Floats  # (n,)
    upper: Floats


class Iterate(NamedTuple):
    """A point with its derivatives, changed in place so that each penalty starts from the last."""

    delta: Floats  # (p,)
    scalars: Floats  # the intercept b, γ, and the loss −ℓ/n (NaN until evaluated)
    eta: Floats  # (n,): b + Xδ
    table: Floats  # (5, n): the rows' derivatives
    gradient: Floats  # (p,): of the loss in δ


def starting_point(problem: Problem) -> Iterate:
    p, n = problem.columns.shape
    return Iterate(np.zeros(p), np.array([0.0, 1.0, np.nan]), np.zeros(n), np.zeros((5, n)), np.zeros(p))


@entry_point
def minimise(problem: Problem, point: Iterate, penalty: Floats, tolerance: float) -> bool:
    """Move `point` until no optimality condition is violated by more than `tolerance`. False if it cannot."""
    if math.isnan(point.scalars[LOSS]):
        point.scalars[LOSS] = evaluate(problem, point.eta, point.scalars[GAMMA], point.table)
        fill_gradient(problem, point)
    for _ in range(MOST_STEPS):
        violation = largest_violation(point, penalty)
        if violation <= tolerance:
            return True
        working = working_set(point, penalty)
        step, intercept_step, gamma_step = newton_step(
            problem, point, penalty, working, max(violation / 30, tolerance / 4)
        )
        moved = line_search(problem, point, penalty, working, step, intercept_step, gamma_step)
        fill_gradient(problem, point)
        if not moved or point.scalars[GAMMA] > LARGEST_GAMMA:
            break
    return False


@kernel
def evaluate(problem: Problem, eta: Floats, gamma: float, table: Floats) -> float:
    return -fill_derivatives(problem.lower, problem.upper, eta, gamma, table) / len(eta)


@kernel
def fill_gradient(problem: Problem, point: Iterate) -> None:
    for j in range(len(point.delta)):
        point.gradient[j] = -dot(point.table[SLOPE], problem.columns[j]) / len(point.eta)


@vector_kernel
def mean(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


@kernel
def largest_violation(point: Iterate, penalty: Floats) -> float:
    """The distance of zero from the subdifferential, in the largest coordinate; γ's on the log scale."""
    worst = max(abs(mean(point.table[SLOPE])), abs(mean(point.table[SCALE_SLOPE])) * point.scalars[GAMMA])
    for j in range(len(penalty)):
        if point.delta[j] == 0:
            worst = max(worst, abs(point.gradient[j]) - penalty[j])
        else:
            worst = max(worst, abs(point.gradient[j] + math.copysign(penalty[j], point.delta[j])))
    return worst


@allocating_kernel
def working_set(point: Iterate, penalty: Floats) -> Integers:
    """The coefficients that are non-zero or would like to be."""
    working, size = np.empty(len(penalty), np.int64), 0
    for j in range(len(penalty)):
        if point.delta[j] != 0 or abs(point.gradient[j]) > penalty[j]:
            working[size] = j
            size += 1
    return working[:size]


@allocating_kernel
def newton_step(
    problem: Problem, point: Iterate, penalty: Floats, working: Integers, tolerance: float
) -> tuple[Floats, float, float]:
    """Minimise the penalised quadratic model, with b and γ profiled out.

    γ is strongly tied to the size of δ, so as one more coordinate it would make the descent crawl. With
    R Rᵀ the 2 × 2 Hessian of (b, γ) and c_j its coupling to δ_j, the reduced Hessian is
    XᵀWX − E Eᵀ, where row j of E is R⁻¹c_j.
    """
    table, n, k = point.table, len(point.eta), len(working)
    r00 = math.sqrt(mean(table[CURVATURE]))
    r10 = mean(table[CROSS_CURVATURE]) / r00
    r11 = math.sqrt(max(mean(table[SCALE_CURVATURE]) - r10**2, 1e-300))
    g0 = -mean(table[SLOPE]) / r00
    g1 = (-mean(table[SCALE_SLOPE]) - r10 * g0) / r11

    root_weight, weighted = np.empty(n), np.empty((k, n))
    for i in range(n):
        root_weight[i] = math.sqrt(table[CURVATURE, i] / n)
    model = Quadratic(weighted, np.empty((k, 2)), np.empty(k), np.empty(k), np.empty(k), np.empty(k))
    for a, j in enumerate(working):
        column = problem.columns[j]
        for i in range(n):
            weighted[a, i] = root_weight[i] * column[i]
        e0 = dot(table[CURVATURE], column) / n / r00
        e1 = (dot(table[CROSS_CURVATURE], column) / n - r10 * e0) / r11
        model.coupling[a, 0], model.coupling[a, 1] = e0, e1
        model.curvature[a] = max(dot(weighted[a], weighted[a]) - e0**2 - e1**2, 1e-14)
        model.slope[a] = point.gradient[j] - e0 * g0 - e1 * g1
        model.start[a], model.penalty[a] = point.delta[j], penalty[j]

    step, coupled = minimise_quadratic(model, tolerance)
    gamma_step = -(g1 + coupled[1]) / r11
    return step, (-(g0 + coupled[0]) - r10 * gamma_step) / r00, gamma_step


@allocating_kernel
def line_search(
    problem: Problem,
    point: Iterate,
    penalty: Floats,
    working: Integers,
    step: Floats,
    intercept_step: float,
    gamma_step: float,
) -> bool:
    """Take the step, halved until the objective does not rise. False if it always rises."""
    n, scalars, delta = len(point.eta), point.scalars, point.delta
    eta_step, eta = np.full(n, intercept_step), np.empty(n)
    for a, j in enumerate(working):
        subtract(eta_step, -step[a], problem.columns[j])
    length = 1.0 if gamma_step > -0.9 * scalars[GAMMA] else -0.9 * scalars[GAMMA] / gamma_step
    for _ in range(MOST_HALVINGS):
        copy(point.eta, eta)
        subtract(eta, -length, eta_step)
        gamma = scalars[GAMMA] + length * gamma_step
        loss = evaluate(problem, eta, gamma, point.table)
        rise = loss - scalars[LOSS]
        for a, j in enumerate(working):
            rise += penalty[j] * (abs(delta[j] + length * step[a]) - abs(delta[j]))
        if rise <= 1e-13 * (1 + abs(loss)):  # rounding error is no rise
            for a, j in enumerate(working):
                delta[j] += length * step[a]
            copy(eta, point.eta)
            scalars[INTERCEPT] += length * intercept_step
            scalars[GAMMA], scalars[LOSS] = gamma, loss
            return True
        length /= 2
    evaluate(problem, point.eta, scalars[GAMMA], point.table)
    return False
