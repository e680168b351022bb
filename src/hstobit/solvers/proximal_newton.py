"""Minimise −ℓ(b + Xδ, γ)/n + Σ penalty_j·|δ_j| over (δ, b, γ), a convex problem, by proximal Newton steps."""

import math
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.likelihood import SCALE_SLOPE, SLOPE, fill_derivatives
from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, entry_point, kernel
from hstobit.core.vectors import copy, dot, mean, subtract
from hstobit.solvers.hessian import Hessian, admit, empty_hessian, renew
from hstobit.solvers.quadratic import minimise_quadratic

MOST_STEPS, MOST_HALVINGS = 200, 40
LARGEST_GAMMA = (
    1e8  # for a standardised response: beyond it the fit interpolates, and has no minimum
)
NEARLY = (
    0.95  # a gradient that is this share of its penalty brings its coefficient into the working set
)
SLOW = 0.15  # a step that leaves this share of the violation has the Hessian renewed
INTERCEPT, GAMMA, LOSS = range(3)


class Problem(NamedTuple):
    columns: Floats  # (p, n)
    lower: Floats  # (n,)
    upper: Floats
    weights: Floats  # with mean 1


class Iterate(NamedTuple):
    """A point with its derivatives, changed in place so that each penalty starts from the last."""

    delta: Floats  # (p,)
    scalars: Floats  # the intercept b, γ, and the loss −ℓ/n (NaN until evaluated)
    eta: Floats  # (n,): b + Xδ
    table: Floats  # (5, n): the rows' derivatives
    gradient: Floats  # (p,): of the loss in δ
    earlier: Floats  # (p + 2,): δ, b and γ where the last minimisation began
    hessian: Hessian


def starting_point(problem: Problem) -> Iterate:
    p, n = problem.columns.shape
    arrays = (
        np.zeros(p),
        np.array([0.0, 1.0, np.nan]),
        np.zeros(n),
        np.zeros((5, n)),
        np.zeros(p),
        np.zeros(p + 2),
    )
    return Iterate(*arrays, empty_hessian(p, n))


@entry_point
def minimise(
    problem: Problem, point: Iterate, penalty: Floats, tolerance: float, momentum: float
) -> bool:
    """Move `point` until no optimality condition is violated by more than `tolerance`. False if it cannot.

    Its first try is to repeat the whole of its last move, times `momentum`: along a path, that is nearly right.
    """
    hessian, scalars = point.hessian, point.scalars
    members, others = np.bool_(True), np.bool_(False)  # literals would each be compiled for
    if math.isnan(scalars[LOSS]):
        scalars[LOSS] = evaluate(problem, point.eta, scalars[GAMMA], point.table)
        measure(problem, point, penalty, others)
        renew(hessian, problem.columns, point.table)
    widen(problem, point, penalty)
    step, before, is_new = repeated_move(point, momentum), math.inf, False
    for count in range(MOST_STEPS):
        moved = (count == 0 and momentum == 0) or line_search(problem, point, penalty, step)
        violation = measure(problem, point, penalty, members)
        if violation <= tolerance:
            violation, before = measure(problem, point, penalty, others), math.inf
            if violation <= tolerance:
                return True
            widen(problem, point, penalty)
        if (is_new and not moved) or scalars[GAMMA] > LARGEST_GAMMA:
            break
        is_new = violation > SLOW * before
        if is_new:
            narrow(point, penalty)
            renew(hessian, problem.columns, point.table)
        step, before = newton_step(point, penalty, max(violation / 50, tolerance / 3)), violation
    return False


@kernel
def evaluate(problem: Problem, eta: Floats, gamma: float, table: Floats) -> float:
    return -fill_derivatives(
        problem.lower, problem.upper, problem.weights, eta, gamma, table
    ) / len(eta)


@kernel
def measure(problem: Problem, point: Iterate, penalty: Floats, of_members: Any) -> float:
    """Fill the gradient of the working set, or of the others, and return their largest violation of optimality.

    That is the distance of zero from the subdifferential; γ's on the log scale.
    """
    worst = max(
        abs(mean(point.table[SLOPE])), abs(mean(point.table[SCALE_SLOPE])) * point.scalars[GAMMA]
    )
    for j in range(len(penalty)):
        if point.hessian.is_member[j] != of_members:
            continue
        point.gradient[j] = -dot(point.table[SLOPE], problem.columns[j]) / len(point.eta)
        if point.delta[j] == 0:
            worst = max(worst, abs(point.gradient[j]) - penalty[j])
        else:
            worst = max(worst, abs(point.gradient[j] + math.copysign(penalty[j], point.delta[j])))
    return worst


@allocating_kernel
def widen(problem: Problem, point: Iterate, penalty: Floats) -> None:
    """Admit the coefficients that would like to move, or nearly. Of too many, admit those that would like it most."""
    hessian, excess, bar = point.hessian, np.empty(len(penalty)), 0.0
    if hessian.now.size == len(hessian.members) < len(penalty):
        narrow(point, penalty)
        renew(hessian, problem.columns, point.table)
    most, count = min(32 + hessian.now.size, len(hessian.members) - hessian.now.size), 0
    for j in range(len(penalty)):
        excess[j] = 0.0 if hessian.is_member[j] else abs(point.gradient[j]) - NEARLY * penalty[j]
        count, bar = count + (excess[j] > 0), max(bar, excess[j])
    bar = bar / 2 if count > most else 0.0
    for j in range(len(penalty)):
        if excess[j] > bar and hessian.now.size < len(hessian.members):
            admit(hessian, problem.columns, j)


@kernel
def narrow(point: Iterate, penalty: Floats) -> None:
    """Drop the coefficients that are content to be 0. The Hessian must then be renewed."""
    hessian, size = point.hessian, 0
    for j in hessian.members[: hessian.now.size]:
        hessian.is_member[j] = point.delta[j] != 0 or abs(point.gradient[j]) > NEARLY * penalty[j]
        hessian.members[size], size = j, size + hessian.is_member[j]
    hessian.now.size = size


@allocating_kernel
def repeated_move(point: Iterate, momentum: float) -> Floats:
    """A step holds the working set's, then b's and γ's. This one takes no coefficient through 0."""
    k, earlier = point.hessian.now.size, point.earlier
    step = np.empty(k + 2)
    for a, j in enumerate(point.hessian.members[:k]):
        step[a] = momentum * (point.delta[j] - earlier[j])
        step[a] = step[a] if point.delta[j] * (point.delta[j] + step[a]) > 0 else -point.delta[j]
    for a in (INTERCEPT, GAMMA):
        step[k + a], earlier[a - 2] = (
            momentum * (point.scalars[a] - earlier[a - 2]),
            point.scalars[a],
        )
    copy(point.delta, earlier)
    return step


@allocating_kernel
def newton_step(point: Iterate, penalty: Floats, tolerance: float) -> Floats:
    """Minimise the penalised quadratic model."""
    hessian, now, k = point.hessian, point.hessian.now, point.hessian.now.size
    g0 = -mean(point.table[SLOPE]) / now.r00
    g1 = (-mean(point.table[SCALE_SLOPE]) - now.r10 * g0) / now.r11
    step, slope, own = np.empty(k + 2), np.empty(k), np.empty(k)
    for a, j in enumerate(hessian.members[:k]):
        slope[a] = point.gradient[j] - hessian.coupling[a, 0] * g0 - hessian.coupling[a, 1] * g1
        step[a], own[a] = point.delta[j], penalty[j]
    minimise_quadratic(hessian.matrix, slope, step[:k], own, tolerance)
    for a, j in enumerate(hessian.members[:k]):
        step[a] -= point.delta[j]
        g0, g1 = g0 + step[a] * hessian.coupling[a, 0], g1 + step[a] * hessian.coupling[a, 1]
    step[k + GAMMA] = -g1 / now.r11
    step[k + INTERCEPT] = (-g0 - now.r10 * step[k + GAMMA]) / now.r00
    return step


@allocating_kernel
def line_search(problem: Problem, point: Iterate, penalty: Floats, step: Floats) -> bool:
    """Take the step, halved until the objective does not rise. False if it always rises."""
    n, scalars, delta, working = (
        len(point.eta),
        point.scalars,
        point.delta,
        point.hessian.members[: len(step) - 2],
    )
    intercept_step, gamma_step = step[-2], step[-1]
    eta_step, eta = np.full(n, intercept_step), np.empty(n)
    for a, j in enumerate(working):
        if step[a]:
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
