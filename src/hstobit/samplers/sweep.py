"""Sweeps of the surrogate, in single precision: a list of stages, which can be run backwards."""

from numpy.random import Generator

from hstobit.core.compiled import allocating_kernel
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning, copy_state
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.block import draw_block
from hstobit.samplers.moves.conditionals import draw_latent, draw_noise
from hstobit.samplers.moves.coordinates import draw_coordinates
from hstobit.samplers.moves.exchange import exchange_pairs
from hstobit.samplers.moves.groups import draw_effects, draw_group_columns, draw_group_sd
from hstobit.samplers.moves.mixture import draw_mixture, rescale_components
from hstobit.samplers.moves.scales import (
    draw_global_scale,
    draw_local_scales,
    rescale_small_coefficients,
)
from hstobit.samplers.weighing.tempering import accept, log_weight

LATENT, LOCAL_SCALES, GLOBAL_SCALE, MIXTURE, GROUP_SD = range(
    5
)  # stages that leave the means and σ as they are
(
    NOISE,
    COORDINATES,
    EXCHANGE,
    BLOCK,
    RESCALING,
    COMPONENTS,
    EFFECTS,
    GROUP_RESCALING,
    GROUP_COLUMNS,
) = range(5, 14)
KIND, PERIOD, FIRST, LAST = range(4)
"""The columns of `stages`. A stage runs once in PERIOD sweeps; a scan covers the route from FIRST to LAST."""

FRESH = 16
"""Once in this many sweeps z and σ are drawn afresh, because over-relaxation can strand them in a tail."""


@allocating_kernel
def run_sweeps(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, sweeps: int
) -> None:
    """With both `order` and `direction` turned round, this is its own reverse."""
    now, stages, is_tested = state.now, tuning.stages, tuning.corrected and tuning.segments > 0
    weight = log_weight(model, tuning, state.latent, state.single, now.sigma) if is_tested else 0.0
    now.magnified = 1.0
    for step in range(sweeps * len(stages)):
        sweep, k = divmod(step if now.order > 0 else sweeps * len(stages) - 1 - step, len(stages))
        kind, phase = stages[k, KIND], now.sweeps + sweep
        if phase % stages[k, PERIOD]:
            continue
        moves_weight = is_tested and kind >= NOISE
        if moves_weight:
            copy_state(state, work.before_stage)

        relaxation = tuning.relaxation if phase % FRESH else 0.0
        if kind == LATENT:
            draw_latent(rng, model, state, work.streams, work.random, relaxation)
        elif kind == NOISE:
            draw_noise(rng, model, tuning, state, work.random, relaxation)
        elif kind == LOCAL_SCALES:
            draw_local_scales(rng, model.prior, model.column_norms, state)
        elif kind == GLOBAL_SCALE:
            draw_global_scale(rng, model.prior, state, work.kappa)
        elif kind == MIXTURE:
            draw_mixture(rng, model.prior, state)
        elif kind == COORDINATES:
            draw_coordinates(model, tuning, state, work, stages[k, FIRST], stages[k, LAST])
        elif kind == EXCHANGE:
            exchange_pairs(rng, model, tuning, state)
        elif kind == BLOCK:
            draw_block(rng, model, tuning, state)
        elif kind == RESCALING:
            rescale_small_coefficients(rng, model, tuning, state, work)
        elif kind == COMPONENTS:
            rescale_components(rng, model, tuning, state, work)
        elif kind == GROUP_SD:
            draw_group_sd(rng, model, state)
        elif kind == GROUP_COLUMNS:
            draw_group_columns(model, tuning, state, work, stages[k, FIRST], stages[k, LAST])
        else:
            draw_effects(rng, model, tuning, state, work, kind == GROUP_RESCALING)

        if moves_weight:
            proposed = log_weight(model, tuning, state.latent, state.single, now.sigma)
            is_accepted = accept(rng, proposed - weight)
            now.proposed += kind == COORDINATES
            now.accepted += kind == COORDINATES and is_accepted
            if is_accepted:
                weight = proposed
            else:
                copy_state(work.before_stage, state)
                now.direction = -now.direction
    now.sweeps += sweeps
