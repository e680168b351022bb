"""The *scan*: updating the coefficients one at a time, each β_j with its prior variance d_j.

Moving the two together lets a coefficient pass between nearly 0 and large in one step of O(n).

Given the rest, the likelihood of β_j is exp(b·β_j − s·β_j²/2). Only b involves the residual r, the
latent response less its mean. With x_j the column of β_j, and the other terms as defined below,

    b = precision·(x_jᵀr + ‖x_j‖²·β_j) + tilt_j, at the current β_j
    s = precision·‖x_j‖² + ridge_j

Under a N(0, d) prior, β_j is then N(V·b, V) with V = d / (1 + d·s), and d has the marginal
likelihood exp(V·b²/2) / √(1 + d·s).

For speed the coefficients are taken a chunk at a time, in three steps:

1. `make_plan` works out the *plan*: all of each move that does not depend on b. It runs in SIMD,
   that is, with processor instructions that each work on several numbers at once.
2. `_scan` finds each b in turn, and updates the residual r.
3. `apply_plan` stores the new β_j and d_j.

Below, `precision` is α/σ², where σ is the noise's scale. The *route* is the list of the
coefficients that scans visit, and a *quartet* is four in a row on it. `ridge` is the prior
precision that a horseshoe's slab adds to each shrunk coefficient, or 0.

An *over-relaxed* draw tends to land on the other side of the mean, so the chain travels faster. Its
ρ, `relaxation`, runs from 0, a Gibbs draw, to −1, a reflection.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats, Indices, Singles
from hstobit.core.compiled import disjoint_kernel, inlined, kernel, prefetch, vector_kernel
from hstobit.core.elementary import logarithm
from hstobit.core.streams import fill_normal, fill_uniform
from hstobit.core.vectors import LANES, PREFETCH_CELLS
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import CHUNK, Plan, Workspace
from hstobit.samplers.moves.proposals import propose_variances

QUARTETS_AHEAD = 3  # the columns of a large X are fetched from memory so far ahead of their use
Quartet = tuple[Any, Any, Any, Any]  # a value for each of four coefficients that are taken together


@kernel
def draw_coordinates(
    model: Model, tuning: Tuning, state: State, work: Workspace, first: int, end: int
) -> None:
    """Update each (d_j, β_j) at the places of the route from `first` up to `end`.

    d_j gets a Metropolis–Hastings step with β_j integrated out, and β_j ~ N(V·b, V) is
    over-relaxed. The scan in the other direction is this one's reverse.
    """
    route = tuning.route
    scalars = state.scalars
    precision = model.power / scalars.sigma**2
    n_chunks = (end - first + CHUNK - 1) // CHUNK
    for step in range(n_chunks):
        chunk = step if scalars.direction > 0 else n_chunks - 1 - step
        start = first + CHUNK * chunk
        stop = min(start + CHUNK, end)
        visits = route.visits[start:stop]
        make_plan(model, tuning, state, work, start, stop)
        _scan(
            model.single_columns,
            model.single_row_scale,
            visits,
            route.grams[start // 4 : stop // 4],
            scalars.direction,
            precision,
            work.plan,
            state.single_residual,
        )
        apply_plan(work.plan, visits, state.beta, state.variance)


@inlined
def make_plan(
    model: Model, tuning: Tuning, state: State, work: Workspace, start: int, stop: int
) -> None:
    """Fill `work.plan`, all but its b, for at most CHUNK places of the route."""
    route = tuning.route
    plan = work.plan
    visits = route.visits[start:stop]
    for k in range(len(visits)):
        plan.beta[k] = state.beta[visits[k]]
        plan.variance[k] = state.variance[visits[k]]

    fill_uniform(work.streams, plan.uniform, len(visits))
    propose_variances(
        model.prior,
        state.scalars,
        state.component_variances,
        state.component_weights,
        route.proposal_scale[start:stop],
        plan,
    )

    fill_uniform(work.streams, plan.uniform, len(visits))
    fill_normal(work.streams, plan.normal, len(visits))
    precision = model.power / state.scalars.sigma**2
    _plan_moves(
        route.squared_norms[start:stop],
        route.tilt[start:stop],
        route.ridge[start:stop],
        precision,
        tuning.relaxation,
        plan,
    )


@vector_kernel
def _plan_moves(
    squared_norms: Floats, tilt: Floats, ridge: Floats, precision: float, rho: float, plan: Plan
) -> None:
    """Work out each move as a function of b, so that the scan never waits for this arithmetic.

    u = (β_j − V·b)/√V is standard normal whatever d is. So the proposed d′ is accepted or refused
    on its marginal likelihood, and either way u is over-relaxed, to ρu + √(1 − ρ²)ε. The new β_j is
    then linear in b: gain·b + offset, with one gain and offset for d, and another for d′.

    Taking logarithms turns the Metropolis–Hastings test of d′ into b²·widening > hurdle.
    `plan.odds` is that test's ratio without the likelihood, and ε is `plan.normal`.
    """
    for k in range(len(squared_norms)):
        beta = plan.beta[k]
        d = plan.variance[k]
        new_d = plan.proposed_variance[k]
        s = precision * squared_norms[k] + ridge[k]
        shrinkage, new_shrinkage = 1 / (1 + d * s), 1 / (1 + new_d * s)
        V, new_V = d * shrinkage, new_d * new_shrinkage
        sd, new_sd = math.sqrt(V), math.sqrt(new_V)

        # This is the new u at b = 0. The gains hold its dependence on b.
        if d > 0:
            reflected = rho * beta / sd
            u = reflected + math.sqrt(1 - rho * rho) * plan.normal[k]
        else:  # an exact zero has no u to be relaxed
            u = plan.normal[k]
        plan.base[k] = precision * squared_norms[k] * beta + tilt[k]
        plan.gain[k] = (1 - rho) * V
        plan.offset[k] = sd * u
        plan.proposed_gain[k] = new_V - rho * sd * new_sd
        plan.proposed_offset[k] = new_sd * u
        plan.widening[k] = new_V - V
        plan.hurdle[k] = logarithm(
            (plan.uniform[k] / plan.odds[k]) ** 2 * shrinkage * (1 + new_d * s)
        )


@vector_kernel
def _accepts_proposal(plan: Plan, k: int, b: float) -> bool:
    """Return whether the k-th planned coefficient takes its proposed variance, given its b."""
    return b * b * plan.widening[k] > plan.hurdle[k]


@vector_kernel
def decide_step(plan: Plan, k: int, pull: float) -> float:
    """Return the change in the k-th planned coefficient.

    `pull` is precision · x_jᵀr at the current residual. This also sets `plan.b[k]`, from which
    `apply_plan` later repeats the decision on the proposed variance.
    """
    b = pull + plan.base[k]
    plan.b[k] = b
    if_refused = plan.gain[k] * b + plan.offset[k]
    if_accepted = plan.proposed_gain[k] * b + plan.proposed_offset[k]
    new_beta = if_accepted if _accepts_proposal(plan, k, b) else if_refused
    return new_beta - plan.beta[k]


@vector_kernel
def apply_plan(plan: Plan, visits: Indices, beta: Floats, variance: Floats) -> None:
    """Store in `beta` and `variance` the moves that the scan has decided.

    The scan leaves them until now so that it has no branches to mispredict.
    """
    for k in range(len(visits)):  # this loop runs in SIMD, which the scattered stores below cannot
        b = plan.b[k]
        d = plan.variance[k]
        new_d = plan.proposed_variance[k]
        if_refused = plan.gain[k] * b + plan.offset[k]
        if_accepted = plan.proposed_gain[k] * b + plan.proposed_offset[k]
        is_accepted = _accepts_proposal(plan, k, b)
        plan.beta[k] = if_accepted if is_accepted else if_refused
        plan.variance[k] = new_d if is_accepted else d
    for k in range(len(visits)):
        beta[visits[k]] = plan.beta[k]
        variance[visits[k]] = plan.variance[k]


@disjoint_kernel
def _scan(
    columns: Singles,
    row_scale: Singles,
    visits: Indices,
    grams: Floats,
    direction: int,
    precision: float,
    plan: Plan,
    residual: Singles,
) -> None:
    """Decide the planned moves in turn, and update the residual for them.

    A quartet of coefficients shares one pass over the rows. That pass applies the steps of the last
    quartet, and finds xᵀr for this one. Within the quartet, its Gram matrix tells each coefficient
    what the steps of the earlier ones have done to its xᵀr. `visits` holds the coefficients'
    indices, and `grams` a 4 × 4 Gram matrix for each quartet.
    """
    # These are the places within a quartet, in the order of their visits (not the b and d above).
    a, b, c, d = _count_four(0, 1) if direction > 0 else _count_four(3, -1)
    quartet = 0 if direction > 0 else len(grams) - 1
    moved = visits[a], visits[b], visits[c], visits[d]
    steps = 0.0, 0.0, 0.0, 0.0
    for _ in range(len(grams)):
        if columns.size > PREFETCH_CELLS and 0 <= quartet + QUARTETS_AHEAD * direction < len(grams):
            for j in visits[4 * (quartet + QUARTETS_AHEAD * direction) :][:4]:
                prefetch(columns[j])
        gram = grams[np.uint64(quartet)]
        k = np.uint64(4 * quartet)
        current = visits[k + a], visits[k + b], visits[k + c], visits[k + d]
        dot_a, dot_b, dot_c, dot_d = _subtract_then_dot(
            residual, columns, row_scale, moved, steps, current
        )
        step_a = decide_step(plan, k + a, precision * dot_a)
        step_b = decide_step(plan, k + b, precision * (dot_b - gram[b, a] * step_a))
        step_c = decide_step(
            plan, k + c, precision * (dot_c - gram[c, a] * step_a - gram[c, b] * step_b)
        )
        step_d = decide_step(
            plan,
            k + d,
            precision * (dot_d - gram[d, a] * step_a - gram[d, b] * step_b - gram[d, c] * step_c),
        )
        moved = current
        steps = step_a, step_b, step_c, step_d
        quartet += direction
    _subtract_then_dot(residual, columns, row_scale, moved, steps, moved)  # the last steps


@kernel
def _count_four(start: int, step: int) -> Quartet:
    """Return four numbers from `start`, unsigned, so that as indices they need no test of sign."""
    return (
        np.uint64(start),
        np.uint64(start + step),
        np.uint64(start + 2 * step),
        np.uint64(start + 3 * step),
    )


@disjoint_kernel
def _subtract_then_dot(
    residual: Singles,
    columns: Singles,
    row_scale: Singles,
    moved: Quartet,
    steps: Quartet,
    following: Quartet,
) -> Quartet:
    """Subtract step·x from the residual for each moved column; return xᵀr for the following ones.

    Under Student's t noise, `row_scale` weights the rows, and multiplies every column. Otherwise it
    is empty. The rows are padded to a multiple of LANES. Saying so in the loops tells the compiler
    that SIMD leaves no rows over.
    """
    a = np.float32(steps[0])
    b = np.float32(steps[1])
    c = np.float32(steps[2])
    d = np.float32(steps[3])
    x0, x1, x2, x3 = columns[moved[0]], columns[moved[1]], columns[moved[2]], columns[moved[3]]
    y0, y1 = columns[following[0]], columns[following[1]]
    y2, y3 = columns[following[2]], columns[following[3]]
    t0 = t1 = t2 = t3 = np.float32(0)
    if len(row_scale) > 0:
        for i in range(len(residual) // LANES * LANES):
            r = residual[i] - row_scale[i] * (a * x0[i] + b * x1[i] + c * x2[i] + d * x3[i])
            residual[i] = r
            r *= row_scale[i]
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    elif a or b or c or d:
        for i in range(len(residual) // LANES * LANES):
            r = residual[i] - a * x0[i] - b * x1[i] - c * x2[i] - d * x3[i]
            residual[i] = r
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    else:  # no step was made, as when exact zeros stay so
        for i in range(len(residual) // LANES * LANES):
            r = residual[i]
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    return t0, t1, t2, t3
