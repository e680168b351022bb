"""The outer loop of the fast (`auto`) sampler, which makes its draws from *cycles*.

A *sweep* moves every parameter once, in single precision for speed, by a list of moves called
*stages*. An *augmented* cycle is some sweeps, which move the latent response z with the rest, and
then one test of their result on the exact model. Where rows far outnumber columns most cycles are
*collapsed* instead, and need no z; moves/collapsed.py has those.

Two things are called weights. The *tempering weight* is the ratio of the true density to the one
that the sweeps sample, and is 1 unless the likelihood is raised to a power below 1. The *row
weights* are the random precisions by which t noise is written as normal noise.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.core.compiled import entry_point, inlined
from hstobit.core.vectors import copy
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws, State, copy_state, recompute_residual, record_draw
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.collapsed import Approximation, run_collapsed_cycle
from hstobit.samplers.moves.heavy_tails import draw_row_weights, remove_row_weights
from hstobit.samplers.moves.levels import shift_levels
from hstobit.samplers.moves.unbounded import stretch_unbounded
from hstobit.samplers.sweep import run_sweeps
from hstobit.samplers.weighing.exact import log_likelihood, redraw_latent
from hstobit.samplers.weighing.tempering import accept, log_weight

LONGEST_CYCLE = 32  # sweeps

# Among collapsed cycles, one in this many is augmented, to reach the tails that the approximation
# seldom proposes.
AUGMENTED_PERIOD = 12

# New weights for t noise cost as much as a sweep, so they are drawn at most once in this many
# sweeps. It must divide AUGMENTED_PERIOD, since collapsed cycles leave no weights to go on with.
REWEIGHING_PERIOD = 3


@entry_point
def run_cycles(
    rng: Generator,
    model: Model,
    tuning: Tuning,
    state: State,
    work: Workspace,
    approximation: Approximation,
    thin: int,
    draws: Draws,
) -> None:
    """Fill `draws`, with `thin` sweeps for each. A collapsed cycle counts as one sweep."""
    scalars = state.scalars
    is_student = model.noise.is_student
    collapses = approximation.inner_sweeps > 0
    n_cycles = thin if collapses else (thin + LONGEST_CYCLE - 1) // LONGEST_CYCLE
    for t in range(len(draws.sigma)):
        for cycle in range(n_cycles):
            if collapses and scalars.n_sweeps % AUGMENTED_PERIOD != 0:
                run_collapsed_cycle(rng, model, state, work, approximation)
                continue
            if not is_student or scalars.n_sweeps % REWEIGHING_PERIOD < thin:
                _move_between_cycles(rng, model, tuning, state, work, collapses)
            n_sweeps = (thin + cycle) // n_cycles  # these shares add up to `thin`
            _run_augmented_cycle(rng, model, tuning, state, work, n_sweeps)
            if collapses:  # the next cycle needs unweighted rows, and their likelihood
                if is_student:
                    remove_row_weights(model, state)
                scalars.log_likelihood = log_likelihood(
                    model, state, work.student_table, state.residual
                )
        record_draw(model, state, draws, t)


@inlined
def _move_between_cycles(
    rng: Generator,
    model: Model,
    tuning: Tuning,
    state: State,
    work: Workspace,
    latent_is_stale: bool,
) -> None:
    """Make the moves that integrate out z and the weights of t noise, and then draw those afresh.

    `latent_is_stale` says that earlier moves have integrated z out, so that it must be drawn even
    if nothing moves here.
    """
    has_categories = len(model.categories.entries) > 0
    has_unbounded_directions = len(model.unbounded.pivots) > 0
    if model.noise.is_student:
        remove_row_weights(model, state)
    has_shifted = False
    if has_categories:
        has_shifted = shift_levels(rng, model, state, work)
    if has_unbounded_directions:
        stretch_unbounded(rng, model, state, work)
    if latent_is_stale or has_shifted or has_unbounded_directions:
        redraw_latent(rng, model, state)
    if model.noise.is_student:
        draw_row_weights(rng, model, tuning, state, work.student_table)


@inlined
def _run_augmented_cycle(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, n_sweeps: int
) -> None:
    """Run some sweeps, and accept or refuse their result by one Metropolis–Hastings test.

    The test covers most of the rounding errors. It also covers the tempering weight, which corrects
    for a power below 1, unless each stage has been tested on that.

    Sweeps are not reversible, but those in the opposite order are their reverse. So a rejection
    reverses the order, which keeps the posterior invariant.

    The rounded residual depends on where the cycle began, so the test is exact only while the
    rounding error is small. Its size is recorded, so that the fit can warn of it.
    """
    scalars = state.scalars
    first_direction = scalars.direction
    tests_weight = tuning.is_corrected and tuning.n_segments == 0
    log_ratio = 0.0
    if tests_weight:
        log_ratio = -log_weight(model, tuning, state.latent, state.residual, scalars.sigma)

    copy(state.residual, state.single_residual)
    copy_state(state, work.before_cycle)
    run_sweeps(rng, model, tuning, state, work, n_sweeps)
    recompute_residual(model, state, state.beta, state.residual)

    # The sweeps saw the likelihood of the rounded residual, where that of the exact one is wanted.
    squared_error = 0.0
    for i in range(len(state.single_residual)):
        rounded = np.float64(state.single_residual[i])
        exact = state.residual[i]
        log_ratio += model.power * (rounded**2 - exact**2) / (2 * scalars.sigma**2)
        squared_error += (rounded - exact) ** 2
    scalars.n_augmented_cycles += 1
    scalars.squared_rounding += squared_error / scalars.sigma**2

    if tests_weight:
        log_ratio += log_weight(model, tuning, state.latent, state.residual, scalars.sigma)
    if math.isnan(log_ratio):
        raise FloatingPointError
    is_accepted = accept(rng, log_ratio) or not tuning.is_corrected
    if tests_weight:
        scalars.n_proposed += 1
        if is_accepted:
            scalars.n_accepted += 1
    if not is_accepted:
        copy_state(work.before_cycle, state)
        scalars.stage_order = -scalars.stage_order
        scalars.direction = -first_direction
