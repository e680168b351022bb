"""The compiled solver of one weighted Lasso problem, by proximal Newton steps.

It minimises −ℓ(b + Xδ, γ)/n + Σ penalty_j·|δ_j| over δ = β/σ, the intercept b and γ = 1/σ. The
problem is convex. Its first term is the *loss*. Here ℓ is the Tobit log-likelihood of the n rows,
β holds the p coefficients, and σ is the noise's scale.

Only the *working set* moves: the coefficients that are not 0 or are about to move. A *slot* is
a position in that set. A *step* is a vector with an entry for each slot, and then b's and γ's. The
*violation* of a coefficient's optimality condition is the distance of 0 from its subdifferential.

`hessian.members[slot]` is the coefficient in a slot, and `hessian.scalars.size` is the number of
slots in use. The three decorators compile with Numba. `copy(a, b)` copies a into b, and
`subtract(y, c, x)` takes c·x from y in place.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.likelihood import SCALE_SLOPE, SLOPE, fill_derivatives
from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, entry_point, kernel
from hstobit.core.vectors import copy, dot, mean, subtract
from hstobit.solvers.hessian import Hessian, admit_column, empty_hessian, renew_hessian
from hstobit.solvers.quadratic import minimise_quadratic

MOST_STEPS = 200
MOST_HALVINGS = 40

LARGEST_GAMMA = 1e8
"""Beyond this γ, for a standardised response, the fit interpolates the data and has no minimum."""

LARGEST_FALL_IN_GAMMA = 0.9
"""No step takes away more than this share of γ, which must stay positive."""

ENTRY_SHARE = 0.95
"""A coefficient belongs in the working set once its gradient is over this share of its penalty."""

BASE_ADMISSIONS = 32
"""If the candidates outnumber the working set by more than this, only the strongest enter it."""

SLOW_PROGRESS = 0.15
"""The Hessian is renewed after a step that leaves more than this share of the violation."""

ROUNDING_ERROR = 1e-13
"""A relative rise in the objective of no more than this is no rise."""

INTERCEPT, GAMMA, LOSS = range(3)
"""The entries of `Iterate.scalars`."""


class Problem(NamedTuple):
    """The standardised data."""

    columns: Floats  # (p, n): the design, with x_j in row j
    lower: Floats  # (n,): the response's bounds
    upper: Floats  # (n,)
    weights: Floats  # (n,): with mean 1


class Iterate(NamedTuple):
    """A point and its derivatives. It is changed in place, so each penalty starts from the last."""

    delta: Floats  # (p,)
    scalars: Floats  # (3,): b, γ and the loss, which is NaN until it is first evaluated
    eta: Floats  # (n,): b + Xδ
    table: Floats  # (5, n): each row's derivatives of ℓ; SLOPE is in η, and SCALE_SLOPE in γ
    gradient: Floats  # (p,): of the loss in δ
    last_start: Floats  # (p + 2,): δ, b and γ where the last minimisation began
    hessian: Hessian  # it also holds the working set


def starting_point(problem: Problem) -> Iterate:
    """Return the point δ = 0, b = 0, γ = 1, with an empty working set and nothing evaluated."""
    p, n = problem.columns.shape
    return Iterate(
        delta=np.zeros(p),
        scalars=np.array([0.0, 1.0, np.nan]),
        eta=np.zeros(n),
        table=np.zeros((5, n)),
        gradient=np.zeros(p),
        last_start=np.zeros(p + 2),
        hessian=empty_hessian(p, n),
    )


@entry_point
def minimise(
    problem: Problem, point: Iterate, penalty: Floats, tolerance: float, momentum: float
) -> bool:
    """Move `point` until no violation exceeds `tolerance`, and return whether that succeeded.

    The first step repeats the whole move of the last minimisation, times `momentum`. Along a path
    of penalties, that is nearly right. The others are Newton steps on the working set. Once that
    set is optimal, the coefficients outside it are checked, and admitted if they would move.
    """
    hessian = point.hessian
    # Numba would compile `_update_gradient` once more for each of the literals True and False.
    in_working_set = np.bool_(True)
    outside_working_set = np.bool_(False)

    if math.isnan(point.scalars[LOSS]):
        point.scalars[LOSS] = _evaluate_loss(problem, point.eta, point.scalars[GAMMA], point.table)
        _update_gradient(problem, point, penalty, outside_working_set)
        renew_hessian(hessian, problem.columns, point.table)
    _grow_working_set(problem, point, penalty)

    step = _repeat_last_move(point, momentum)
    last_violation = math.inf
    is_hessian_fresh = False
    for count in range(MOST_STEPS):
        is_stuck = False
        if count > 0 or momentum != 0:  # with no momentum, there is no first step to take
            is_stuck = not _line_search(problem, point, penalty, step)

        violation = _update_gradient(problem, point, penalty, in_working_set)
        if violation <= tolerance:
            violation = _update_gradient(problem, point, penalty, outside_working_set)
            if violation <= tolerance:
                return True
            _grow_working_set(problem, point, penalty)
            last_violation = math.inf
        if (is_stuck and is_hessian_fresh) or point.scalars[GAMMA] > LARGEST_GAMMA:
            return False

        is_hessian_fresh = False
        if violation > SLOW_PROGRESS * last_violation:
            _prune_working_set(point, penalty)
            renew_hessian(hessian, problem.columns, point.table)
            is_hessian_fresh = True

        # Far from the minimum, the quadratic model need not be minimised closely.
        model_tolerance = max(violation / 50, tolerance / 3)
        step = _newton_step(point, penalty, model_tolerance)
        last_violation = violation
    return False


@kernel
def _evaluate_loss(problem: Problem, eta: Floats, gamma: float, table: Floats) -> float:
    """Return the loss −ℓ/n at (η, γ), and fill `table` with the rows' derivatives there."""
    log_likelihood = fill_derivatives(
        problem.lower, problem.upper, problem.weights, eta, gamma, table
    )
    return -log_likelihood / len(eta)


@kernel
def _update_gradient(problem: Problem, point: Iterate, penalty: Floats, of_members: Any) -> float:
    """Update the gradient in the working set, or outside it, and return the largest violation.

    `of_members` is true for the working set, and false for the rest. The violations of b and γ
    always count, and γ's is on the log scale.
    """
    of_intercept = abs(mean(point.table[SLOPE]))
    of_gamma = abs(mean(point.table[SCALE_SLOPE])) * point.scalars[GAMMA]
    largest = max(of_intercept, of_gamma)
    for j in range(len(penalty)):
        if point.hessian.is_member[j] != of_members:
            continue
        gradient = -dot(point.table[SLOPE], problem.columns[j]) / len(point.eta)
        point.gradient[j] = gradient
        if point.delta[j] == 0:
            violation = abs(gradient) - penalty[j]
        else:
            violation = abs(gradient + math.copysign(penalty[j], point.delta[j]))
        largest = max(largest, violation)
    return largest


@allocating_kernel
def _grow_working_set(problem: Problem, point: Iterate, penalty: Floats) -> None:
    """Admit the coefficients whose gradients exceed their penalties, or nearly do.

    If they are too many, only those with over half of the largest excess are admitted. A working
    set that is full is pruned first.
    """
    hessian = point.hessian
    p = len(penalty)
    slots = len(hessian.members)
    if hessian.scalars.size == slots and slots < p:
        _prune_working_set(point, penalty)
        renew_hessian(hessian, problem.columns, point.table)

    excess = np.empty(p)
    largest_excess = 0.0
    n_candidates = 0
    for j in range(p):
        if hessian.is_member[j]:
            excess[j] = 0.0
        else:
            excess[j] = abs(point.gradient[j]) - ENTRY_SHARE * penalty[j]
        if excess[j] > 0:
            n_candidates += 1
        largest_excess = max(largest_excess, excess[j])

    size = hessian.scalars.size
    most_admissions = min(BASE_ADMISSIONS + size, slots - size)
    threshold = largest_excess / 2 if n_candidates > most_admissions else 0.0
    for j in range(p):
        if excess[j] > threshold and hessian.scalars.size < slots:
            admit_column(hessian, problem.columns, j)


@kernel
def _prune_working_set(point: Iterate, penalty: Floats) -> None:
    """Drop the coefficients that are 0 and not about to move. The Hessian must then be renewed."""
    hessian = point.hessian
    n_kept = 0
    for j in hessian.members[: hessian.scalars.size]:
        if point.delta[j] != 0 or abs(point.gradient[j]) > ENTRY_SHARE * penalty[j]:
            hessian.members[n_kept] = j
            n_kept += 1
        else:
            hessian.is_member[j] = False
    hessian.scalars.size = n_kept


@allocating_kernel
def _repeat_last_move(point: Iterate, momentum: float) -> Floats:
    """Return the step that repeats the last minimisation's move, times `momentum`.

    A coefficient that it would take through 0 stops there, and one that is 0 stays. This also
    records the present point as `last_start`, for the next minimisation.
    """
    p = len(point.delta)
    size = point.hessian.scalars.size
    step = np.empty(size + 2)
    for slot, j in enumerate(point.hessian.members[:size]):
        move = momentum * (point.delta[j] - point.last_start[j])
        keeps_sign = point.delta[j] * (point.delta[j] + move) > 0
        step[slot] = move if keeps_sign else -point.delta[j]
    for scalar in (INTERCEPT, GAMMA):
        step[size + scalar] = momentum * (point.scalars[scalar] - point.last_start[p + scalar])
        point.last_start[p + scalar] = point.scalars[scalar]
    copy(point.delta, point.last_start)
    return step


@allocating_kernel
def _newton_step(point: Iterate, penalty: Floats, tolerance: float) -> Floats:
    """Return the step to the minimum of the penalty plus the quadratic model of the loss.

    The model has b and γ profiled out. R is the Cholesky factor of their 2 × 2 Hessian, and the
    Hessian's `coupling` E holds their second derivatives with δ, times R⁻ᵀ. With g their gradient,
    the profiled gradient in δ is the plain one less E·R⁻¹g.
    """
    hessian = point.hessian
    coupling = hessian.coupling
    size = hessian.scalars.size
    members = hessian.members[:size]
    r00, r10, r11 = hessian.scalars.r00, hessian.scalars.r10, hessian.scalars.r11

    # (g0, g1) = R⁻¹g, by forward substitution.
    g0 = -mean(point.table[SLOPE]) / r00
    g1 = (-mean(point.table[SCALE_SLOPE]) - r10 * g0) / r11

    step = np.empty(size + 2)
    new_delta = step[:size]  # it shares the step's memory
    slope = np.empty(size)
    member_penalty = np.empty(size)
    for slot, j in enumerate(members):
        slope[slot] = point.gradient[j] - coupling[slot, 0] * g0 - coupling[slot, 1] * g1
        new_delta[slot] = point.delta[j]
        member_penalty[slot] = penalty[j]
    minimise_quadratic(hessian.matrix, slope, new_delta, member_penalty, tolerance)

    # Given δ's step u, the best step in (b, γ) is −R⁻ᵀ(R⁻¹g + Eᵀu).
    for slot, j in enumerate(members):
        step[slot] = new_delta[slot] - point.delta[j]
        g0 += step[slot] * coupling[slot, 0]
        g1 += step[slot] * coupling[slot, 1]
    step[size + GAMMA] = -g1 / r11
    step[size + INTERCEPT] = (-g0 - r10 * step[size + GAMMA]) / r00
    return step


@allocating_kernel
def _line_search(problem: Problem, point: Iterate, penalty: Floats, step: Floats) -> bool:
    """Take the step, halved until the objective does not rise, and return whether that happened.

    If the objective always rises, the point stays. Either way, its table is left up to date.
    """
    n = len(point.eta)
    scalars = point.scalars
    delta = point.delta
    members = point.hessian.members[: len(step) - 2]
    intercept_step, gamma_step = step[-2], step[-1]

    eta_step = np.full(n, intercept_step)
    for slot, j in enumerate(members):
        if step[slot] != 0:
            subtract(eta_step, -step[slot], problem.columns[j])

    lowest_gamma_step = -LARGEST_FALL_IN_GAMMA * scalars[GAMMA]
    length = 1.0 if gamma_step > lowest_gamma_step else lowest_gamma_step / gamma_step
    trial_eta = np.empty(n)
    for _ in range(MOST_HALVINGS):
        copy(point.eta, trial_eta)
        subtract(trial_eta, -length, eta_step)
        trial_gamma = scalars[GAMMA] + length * gamma_step
        trial_loss = _evaluate_loss(problem, trial_eta, trial_gamma, point.table)
        rise = trial_loss - scalars[LOSS]
        for slot, j in enumerate(members):
            rise += penalty[j] * (abs(delta[j] + length * step[slot]) - abs(delta[j]))

        if rise <= ROUNDING_ERROR * (1 + abs(trial_loss)):
            for slot, j in enumerate(members):
                delta[j] += length * step[slot]
            copy(trial_eta, point.eta)
            scalars[INTERCEPT] += length * intercept_step
            scalars[GAMMA] = trial_gamma
            scalars[LOSS] = trial_loss
            return True
        length /= 2

    _evaluate_loss(problem, point.eta, scalars[GAMMA], point.table)  # the trials overwrote it
    return False
