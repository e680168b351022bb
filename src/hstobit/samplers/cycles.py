"""The `auto` sampler. A cycle is some sweeps of a surrogate, and then one test of their result on the exact model."""

import math

import numpy as np
from numpy.random import Generator

from hstobit.core.compiled import entry_point, inlined
from hstobit.core.vectors import copy
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import (
    Draws,
    State,
    Tuning,
    copy_state,
    recompute_residual,
    record,
)
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.collapsed import Approximation, collapsed_cycle
from hstobit.samplers.moves.heavy_tails import reweigh, unweigh
from hstobit.samplers.moves.levels import shift_levels
from hstobit.samplers.moves.unbounded import stretch_unbounded
from hstobit.samplers.sweep import run_sweeps
from hstobit.samplers.weighing.exact import log_likelihood, redraw_latent
from hstobit.samplers.weighing.tempering import accept, log_weight

LONGEST_CYCLE = 32  # sweeps
AUGMENTED_PERIOD = 12
"""Among collapsed cycles, one in this many is augmented, to reach tails that the approximation seldom proposes."""
REWEIGHING_PERIOD = 3  # sweeps at least, since new weights for t noise cost as much as one. It must divide the last.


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
    """Fill `draws`, with `thin` sweeps for each."""
    now, collapses = state.now, approximation.inner_sweeps > 0
    cycles = thin if collapses else (thin + LONGEST_CYCLE - 1) // LONGEST_CYCLE
    for t in range(len(draws.sigma)):
        for cycle in range(cycles):
            if collapses and now.sweeps % AUGMENTED_PERIOD:
                collapsed_cycle(rng, model, state, work, approximation)
                continue
            if not model.noise.is_student or now.sweeps % REWEIGHING_PERIOD < thin:
                move_between_cycles(rng, model, tuning, state, work, collapses)
            augmented_cycle(rng, model, tuning, state, work, (thin + cycle) // cycles)
            if collapses:
                if model.noise.is_student:
                    unweigh(model, state)
                now.log_likelihood = log_likelihood(model, state, work.table, state.residual)
        record(model, state, draws, t)


@inlined
def move_between_cycles(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, is_stale: bool
) -> None:
    """The moves that integrate out z and the weights of t noise, and then new ones. `is_stale`: z is so already."""
    if model.noise.is_student:
        unweigh(model, state)
    has_shifted = len(model.categories.entries) > 0 and shift_levels(rng, model, state, work)
    if len(model.unbounded.pivots):
        stretch_unbounded(rng, model, state, work)
    if is_stale or has_shifted or len(model.unbounded.pivots):
        redraw_latent(rng, model, state)
    if model.noise.is_student:
        reweigh(rng, model, tuning, state, work.table)


@inlined
def augmented_cycle(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, sweeps: int
) -> None:
    """The test covers the tempering weight, unless each stage has been tested on it, and most of the rounding errors.

    The sweeps in the other order are the reverse of these, so on a rejection the chain turns round. The rounded
    residual depends on where the cycle began, so the test is exact only while its error is small, which is counted.
    """
    now, direction, is_weighed = (
        state.now,
        state.now.direction,
        tuning.corrected and tuning.segments == 0,
    )
    gain = (
        -log_weight(model, tuning, state.latent, state.residual, now.sigma) if is_weighed else 0.0
    )
    copy(state.residual, state.single)
    copy_state(state, work.before_cycle)
    run_sweeps(rng, model, tuning, state, work, sweeps)
    recompute_residual(model, state, state.beta, state.residual)
    error = 0.0
    for i in range(len(state.single)):
        gain += (
            model.power
            * (np.float64(state.single[i]) ** 2 - state.residual[i] ** 2)
            / (2 * now.sigma**2)
        )
        error += (state.single[i] - state.residual[i]) ** 2
    now.cycles, now.rounding = now.cycles + 1, now.rounding + error / now.sigma**2
    gain += (
        log_weight(model, tuning, state.latent, state.residual, now.sigma) if is_weighed else 0.0
    )
    if math.isnan(gain):
        raise FloatingPointError
    is_accepted = accept(rng, gain) or not tuning.corrected
    now.proposed += is_weighed
    now.accepted += is_weighed and is_accepted
    if not is_accepted:
        copy_state(work.before_cycle, state)
        now.order, now.direction = -now.order, -direction
