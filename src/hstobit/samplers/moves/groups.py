"""The moves of the groups' random intercepts, or *effects*, u_g ~ N(0, γ²), and of their sd γ.

γ is drawn given the effects, which mixes well when groups are large. It is also rescaled together
with them, which mixes well when groups are small. A *group-level* column varies mostly between
groups, so the effects would hold its coefficient in place. It therefore moves with the effects
making up for it.

A *scan* updates each coefficient β_j in turn, with its prior variance d_j. The *route* lists the
coefficients that it visits, and the *plan* holds what can be worked out beforehand; see
coordinates.py.

An *over-relaxed* draw tends to land on the other side of the mean, so the chain travels faster. Its
ρ, `relaxation`, runs from 0, a Gibbs draw, to −1, a reflection.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import fill_normal
from hstobit.core.vectors import dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import CHUNK, Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.moves.coordinates import apply_plan, decide_step, make_plan
from hstobit.samplers.moves.scales import draw_scale_factor


@kernel
def draw_group_sd(rng: Generator, model: Model, state: State) -> None:
    """Draw γ given the G effects, by way of the variable ξ whose mixture is its half-Cauchy prior.

    With c that prior's scale, ξ ~ InvGamma(1, 1/c² + 1/γ²), and then
    γ² ~ InvGamma((G + 1)/2, 1/ξ + ‖u‖²/2).
    """
    scalars = state.scalars
    effects = state.effects
    inverse_xi = rng.standard_exponential() / (model.groups.sd_scale**-2 + scalars.group_sd**-2)
    rate = inverse_xi + dot(effects, effects) / 2
    scalars.group_sd = math.sqrt(draw_inverse_gamma(rng, (len(effects) + 1) / 2, rate))


@vector_kernel
def move_effects(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, rescales: bool
) -> None:
    """Over-relax every u_g; or, if `rescales` is true, multiply them all and γ by one factor.

    A step δ in u_g adds slope·δ − curvature·δ²/2 to the log likelihood. So given the rest, u_g is
    normal with the variance V = 1/(curvature + 1/γ²) and the mean u_g + V·(slope − u_g/γ²). The
    factor is drawn from its own conditional by slice sampling.
    """
    scalars = state.scalars
    effects = state.effects
    of_row = model.groups.of_row
    row_scale = model.row_scale
    slopes, curvatures = work.group_sums[0], work.group_sums[1]
    steps = work.scratch
    precision = model.power / scalars.sigma**2
    rho = tuning.relaxation

    for g in range(len(effects)):
        slopes[g] = 0.0
        curvatures[g] = 0.0
    for i in range(len(of_row)):
        slopes[of_row[i]] += (
            precision * row_scale[i] * state.single_residual[i] + tuning.tilt.rows[i]
        )
        curvatures[of_row[i]] += precision * row_scale[i] ** 2

    if rescales:
        curvature = 0.0
        for g in range(len(effects)):
            curvature += curvatures[g] * effects[g] ** 2
        standard_sd = scalars.group_sd / model.groups.sd_scale  # a standard half-Cauchy
        # Every effect is rescaled, so none is held fixed. That count is passed as a `len`, since
        # Numba would compile `draw_scale_factor` again for a literal 0.
        none_held = steps[:0]
        slope = dot(effects, slopes)
        factor = draw_scale_factor(rng, standard_sd, none_held, len(none_held), slope, curvature)
        scalars.group_sd *= factor
        for g in range(len(effects)):
            steps[g] = (factor - 1) * effects[g]
    else:
        fill_normal(work.streams, steps, len(effects))
        for g in range(len(effects)):
            V = 1 / (curvatures[g] + scalars.group_sd**-2)
            noise = math.sqrt((1 - rho**2) * V) * steps[g]
            steps[g] = (1 - rho) * V * (slopes[g] - effects[g] / scalars.group_sd**2) + noise

    subtract(effects, -1.0, steps)
    for i in range(len(of_row)):
        state.single_residual[i] -= row_scale[i] * steps[of_row[i]]


@vector_kernel
def draw_group_columns(
    model: Model, tuning: Tuning, state: State, work: Workspace, first: int, end: int
) -> None:
    """Scan the group-level columns, with each u_g moving so that its group's mean stays as it is.

    Those columns lie on the route from `first` up to `end`. A step δ in β_j takes δ·x̄_g from u_g,
    where x̄_g is the column's mean in group g. So the likelihood sees only the column's variation
    within groups, and the effects' prior sees its means. The density of β_j is still normal, so
    (d_j, β_j) is updated as in an ordinary scan. This overwrites that part of the route's
    `squared_norms` and `tilt`.
    """
    route = tuning.route
    scalars = state.scalars
    groups = model.groups
    residual = state.single_residual
    precision = model.power / scalars.sigma**2
    n_chunks = (end - first + CHUNK - 1) // CHUNK
    within = work.row_scratch
    for chunk_step in range(n_chunks):
        chunk = chunk_step if scalars.direction > 0 else n_chunks - 1 - chunk_step
        start = first + CHUNK * chunk
        stop = min(start + CHUNK, end)

        for k in range(start, stop):
            n_rows = _fill_within(model, work, k - first)
            means = groups.means[k - first]
            within_squares = dot(within[:n_rows], within)
            between_squares = dot(means, means) / (precision * scalars.group_sd**2)
            route.squared_norms[k] = within_squares + between_squares
            route.tilt[k] = dot(within[:n_rows], tuning.tilt.rows)
        make_plan(model, tuning, state, work, start, stop)

        for step in range(stop - start):
            k = start + step if scalars.direction > 0 else stop - 1 - step
            n_rows = _fill_within(model, work, k - first)
            means = groups.means[k - first]
            pull_of_rows = precision * dot(within[:n_rows], residual)
            pull_of_effects = dot(means, state.effects) / scalars.group_sd**2
            pull = pull_of_rows + pull_of_effects
            change = decide_step(work.plan, k - start, pull)
            subtract(residual[:n_rows], change, within)
            subtract(state.effects, change, means)
        apply_plan(work.plan, route.visits[start:stop], state.beta, state.variance)


@vector_kernel
def _fill_within(model: Model, work: Workspace, k: int) -> int:
    """Put the k-th group-level column, less its groups' means, in `work.row_scratch`.

    Return the number of rows written. That is 0 if the column is constant within every group.
    """
    groups = model.groups
    if not groups.varies[k]:
        return 0
    column = model.columns[groups.columns[k]]
    means = groups.means[k]
    for i in range(len(groups.of_row)):
        work.row_scratch[i] = model.row_scale[i] * (column[i] - means[groups.of_row[i]])
    return len(groups.of_row)
