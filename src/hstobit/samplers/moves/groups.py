"""The moves of the groups' effects u_g ~ N(0, γ²), and of γ.

Large groups pin each u_g to the other terms of its rows' means, and small ones pin u_g to γ. So γ moves both with the
effects held and with them rescaled, and a group's own columns move with the effects making up for them.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import fill_normal
from hstobit.core.vectors import dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning
from hstobit.samplers.memory.workspace import CHUNK, Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.moves.coordinates import begin_plan, carry_out, planned_step
from hstobit.samplers.moves.scales import draw_scale_factor


@kernel
def draw_group_sd(rng: Generator, model: Model, state: State) -> None:
    """γ given the effects, by way of the inverse gamma whose mixture is its half-Cauchy prior."""
    now, effects = state.now, state.effects
    rate = (
        rng.standard_exponential() / (model.groups.sd_scale**-2 + now.group_sd**-2)
        + dot(effects, effects) / 2
    )
    now.group_sd = math.sqrt(draw_inverse_gamma(rng, (len(effects) + 1) / 2, rate))


@vector_kernel
def draw_effects(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, rescales: bool
) -> None:
    """Over-relax every u_g; or, if it `rescales`, multiply them all and γ by one factor."""
    now, effects, of_row, scale = state.now, state.effects, model.groups.of_row, model.row_scale
    slopes, curvatures, steps = work.group_sums[0], work.group_sums[1], work.random
    precision, rho = model.power / now.sigma**2, tuning.relaxation
    for g in range(len(effects)):
        slopes[g] = curvatures[g] = 0.0
    for i in range(len(of_row)):
        slopes[of_row[i]] += precision * scale[i] * state.single[i] + tuning.tilt.rows[i]
        curvatures[of_row[i]] += precision * scale[i] ** 2

    if rescales:
        curvature = 0.0
        for g in range(len(effects)):
            curvature += curvatures[g] * effects[g] ** 2
        relative = now.group_sd / model.groups.sd_scale
        factor = draw_scale_factor(
            rng, relative, steps[:0], len(steps[:0]), dot(effects, slopes), curvature
        )
        now.group_sd *= factor
        for g in range(len(effects)):
            steps[g] = (factor - 1) * effects[g]
    else:
        fill_normal(work.streams, steps, len(effects))
        for g in range(len(effects)):
            V = 1 / (curvatures[g] + now.group_sd**-2)
            noise = math.sqrt((1 - rho**2) * V) * steps[g]
            steps[g] = (1 - rho) * V * (slopes[g] - effects[g] / now.group_sd**2) + noise

    subtract(effects, -1.0, steps)
    for i in range(len(of_row)):
        state.single[i] -= scale[i] * steps[of_row[i]]


@vector_kernel
def draw_group_columns(
    model: Model, tuning: Tuning, state: State, work: Workspace, first: int, last: int
) -> None:
    """A scan of that part of the route in which each u_g moves against β_j, so that the group's mean stays as it is."""
    route, now, groups, residual = tuning.route, state.now, model.groups, state.single
    precision, chunks, within = (
        model.power / now.sigma**2,
        (last - first + CHUNK - 1) // CHUNK,
        work.fit,
    )
    for chunk in range(chunks):
        start = first + CHUNK * (chunk if now.direction > 0 else chunks - 1 - chunk)
        stop = min(start + CHUNK, last)
        for k in range(start, stop):
            rows, means = _fill_within(model, work, k - first), groups.means[k - first]
            route.norms[k] = dot(within[:rows], within) + dot(means, means) / (
                precision * now.group_sd**2
            )
            route.tilt[k] = dot(within[:rows], tuning.tilt.rows)
        begin_plan(model, tuning, state, work, start, stop)
        for step in range(stop - start):
            k = start + step if now.direction > 0 else stop - 1 - step
            rows, means = _fill_within(model, work, k - first), groups.means[k - first]
            pull = (
                precision * dot(within[:rows], residual)
                + dot(means, state.effects) / now.group_sd**2
            )
            change = planned_step(work.plan, k - start, pull)
            subtract(residual[:rows], change, within)
            subtract(state.effects, change, means)
        carry_out(work.plan, route.visits[start:stop], state.beta, state.variance)


@vector_kernel
def _fill_within(model: Model, work: Workspace, k: int) -> int:
    """Put in `work.fit` the k-th of those columns less its groups' means. Returns its length, or 0 if it is all 0."""
    groups = model.groups
    if not groups.varies[k]:
        return 0
    column, means = model.columns[groups.columns[k]], groups.means[k]
    for i in range(len(groups.of_row)):
        work.fit[i] = model.row_scale[i] * (column[i] - means[groups.of_row[i]])
    return len(groups.of_row)
