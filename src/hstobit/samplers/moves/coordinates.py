"""One pass over some coefficients, each with its prior variance, in O(n) for each.

Given the rest, the likelihood of β_j is exp(b·β_j − s·β_j²/2), and only b involves the residual. Under a N(0, d)
prior, β_j is N(V·b, V) with V = d / (1 + d·s), and d has the marginal likelihood exp(V·b²/2) / √(1 + d·s).
"""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats, Indices, Singles
from hstobit.core.compiled import disjoint_kernel, inlined, kernel, prefetch, vector_kernel
from hstobit.core.elementary import logarithm
from hstobit.core.streams import fill_normal, fill_uniform
from hstobit.core.vectors import LANES, UNCACHED
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning
from hstobit.samplers.memory.workspace import CHUNK, Plan, Workspace
from hstobit.samplers.moves.offers import make_offers

AHEAD = 3  # groups
Four = tuple[Any, Any, Any, Any]


@kernel
def draw_coordinates(
    model: Model, tuning: Tuning, state: State, work: Workspace, first: int, last: int
) -> None:
    """Update (d_j, β_j) along that part of the route. The scan in the other direction is this one's reverse."""
    route, plan, now = tuning.route, work.plan, state.now
    precision, chunks = model.power / now.sigma**2, (last - first + CHUNK - 1) // CHUNK
    for chunk in range(chunks):
        start = first + CHUNK * (chunk if now.direction > 0 else chunks - 1 - chunk)
        stop = min(start + CHUNK, last)
        index, products = route.visits[start:stop], route.products[start // 4 : stop // 4]
        begin_plan(model, tuning, state, work, start, stop)
        scan(
            model.singles,
            model.single_scale,
            index,
            products,
            now.direction,
            precision,
            plan,
            state.single,
        )
        carry_out(plan, index, state.beta, state.variance)


@inlined
def begin_plan(
    model: Model, tuning: Tuning, state: State, work: Workspace, start: int, stop: int
) -> None:
    """For at most CHUNK places of the route."""
    route, plan, index = tuning.route, work.plan, tuning.route.visits[start:stop]
    for k in range(len(index)):
        plan.beta[k], plan.variance[k] = state.beta[index[k]], state.variance[index[k]]
    fill_uniform(work.streams, plan.uniform, len(index))
    make_offers(
        model.prior, state.now, state.components, state.weights, route.reach[start:stop], plan
    )
    fill_uniform(work.streams, plan.uniform, len(index))
    fill_normal(work.streams, plan.normal, len(index))
    norms, precision = route.norms[start:stop], model.power / state.now.sigma**2
    plan_moves(
        norms, route.tilt[start:stop], route.ridge[start:stop], precision, tuning.relaxation, plan
    )


@vector_kernel
def plan_moves(
    norms: Floats, tilt: Floats, ridge: Floats, precision: float, rho: float, plan: Plan
) -> None:
    """Work out all that does not depend on the residual, so that the scan never waits for it.

    u = (β_j − V·b)/√V is standard normal whatever d is. So d′ is taken or refused on its marginal likelihood, and
    either way u is over-relaxed, to ρu + √(1 − ρ²)ε. The step of β_j is then linear in b: gain·b + offset.
    """
    for k in range(len(norms)):
        beta, d, offered = plan.beta[k], plan.variance[k], plan.offered[k]
        s = precision * norms[k] + ridge[k]
        shrinkage, offered_shrinkage = 1 / (1 + d * s), 1 / (1 + offered * s)
        V, V_offered = d * shrinkage, offered * offered_shrinkage
        sd, offered_sd = math.sqrt(V), math.sqrt(V_offered)
        u = (
            rho * beta / sd + math.sqrt(1 - rho * rho) * plan.normal[k] if d > 0 else plan.normal[k]
        )  # at b = 0
        plan.base[k] = precision * norms[k] * beta + tilt[k]
        plan.gain[k], plan.offset[k] = (1 - rho) * V, sd * u
        plan.offered_gain[k], plan.offered_offset[k] = (
            V_offered - rho * sd * offered_sd,
            offered_sd * u,
        )
        plan.widening[k] = V_offered - V
        plan.hurdle[k] = logarithm(
            (plan.uniform[k] / plan.odds[k]) ** 2 * shrinkage * (1 + offered * s)
        )


@vector_kernel
def _is_taken(plan: Plan, k: int, b: float) -> bool:
    return b * b * plan.widening[k] > plan.hurdle[k]


@vector_kernel
def planned_step(plan: Plan, k: int, pull: float) -> float:
    """That of the plan's k-th coefficient, given precision · x_jᵀr."""
    plan.b[k] = b = pull + plan.base[k]
    kept, changed = (
        plan.gain[k] * b + plan.offset[k],
        plan.offered_gain[k] * b + plan.offered_offset[k],
    )
    return (changed if _is_taken(plan, k, b) else kept) - plan.beta[k]


@vector_kernel
def carry_out(plan: Plan, index: Indices, beta: Floats, variance: Floats) -> None:
    """Make the moves that the scan has decided. It leaves them until now so that it has no branches to mispredict."""
    for k in range(len(index)):
        b, d, offered = plan.b[k], plan.variance[k], plan.offered[k]
        kept, changed = (
            plan.gain[k] * b + plan.offset[k],
            plan.offered_gain[k] * b + plan.offered_offset[k],
        )
        plan.beta[k], plan.variance[k] = (changed, offered) if _is_taken(plan, k, b) else (kept, d)
    for k in range(len(index)):
        beta[index[k]], variance[index[k]] = plan.beta[k], plan.variance[k]


@disjoint_kernel
def scan(
    singles: Singles,
    scale: Singles,
    index: Indices,
    products: Floats,
    direction: int,
    precision: float,
    plan: Plan,
    residual: Singles,
) -> None:
    """Four coefficients share a pass over the rows. Their Gram matrix tells each what the earlier ones have done."""
    a, b, c, d = _four(0, 1) if direction > 0 else _four(3, -1)
    group = 0 if direction > 0 else len(products) - 1
    moved, steps = (index[a], index[b], index[c], index[d]), (0.0, 0.0, 0.0, 0.0)
    for _ in range(len(products)):
        if singles.size > UNCACHED and 0 <= group + AHEAD * direction < len(products):
            for j in index[4 * (group + AHEAD * direction) :][:4]:
                prefetch(singles[j])
        gram, k = products[np.uint64(group)], np.uint64(4 * group)
        following = index[k + a], index[k + b], index[k + c], index[k + d]
        w, x, y, z = _subtract_then_dot(residual, singles, scale, moved, steps, following)
        first = planned_step(plan, k + a, precision * w)
        second = planned_step(plan, k + b, precision * (x - gram[b, a] * first))
        third = planned_step(
            plan, k + c, precision * (y - gram[c, a] * first - gram[c, b] * second)
        )
        fourth = planned_step(
            plan,
            k + d,
            precision * (z - gram[d, a] * first - gram[d, b] * second - gram[d, c] * third),
        )
        moved, steps, group = following, (first, second, third, fourth), group + direction
    _subtract_then_dot(residual, singles, scale, moved, steps, moved)


@kernel
def _four(start: int, step: int) -> Four:
    """Unsigned, which spares each use as an index a test of its sign."""
    return (
        np.uint64(start),
        np.uint64(start + step),
        np.uint64(start + 2 * step),
        np.uint64(start + 3 * step),
    )


@disjoint_kernel
def _subtract_then_dot(
    residual: Singles, singles: Singles, scale: Singles, moved: Four, steps: Four, following: Four
) -> Four:
    """r ← r − Σ step·x over the moved columns, and return xᵀr for the following ones. `scale` multiplies x."""
    a, b, c, d = (
        np.float32(steps[0]),
        np.float32(steps[1]),
        np.float32(steps[2]),
        np.float32(steps[3]),
    )
    x0, x1, x2, x3 = singles[moved[0]], singles[moved[1]], singles[moved[2]], singles[moved[3]]
    y0, y1, y2, y3 = (
        singles[following[0]],
        singles[following[1]],
        singles[following[2]],
        singles[following[3]],
    )
    t0 = t1 = t2 = t3 = np.float32(0)
    if len(scale):
        for i in range(len(residual) // LANES * LANES):
            residual[i] = r = residual[i] - scale[i] * (
                a * x0[i] + b * x1[i] + c * x2[i] + d * x3[i]
            )
            r *= scale[i]
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    elif a or b or c or d:
        for i in range(len(residual) // LANES * LANES):
            residual[i] = r = residual[i] - a * x0[i] - b * x1[i] - c * x2[i] - d * x3[i]
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    else:  # exact zeros that stay so
        for i in range(len(residual) // LANES * LANES):
            r = residual[i]
            t0, t1, t2, t3 = t0 + r * y0[i], t1 + r * y1[i], t2 + r * y2[i], t3 + r * y3[i]
    return t0, t1, t2, t3
