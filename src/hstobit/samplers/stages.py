"""The moves of the coefficients and their scales, in an order that can be run backwards."""

from numpy.random import Generator

from hstobit.compiled import allocating_kernel
from hstobit.samplers import horseshoe, spike_slab
from hstobit.samplers.block import draw_block
from hstobit.samplers.coordinates import Workspace, draw_coordinates
from hstobit.samplers.model import Model
from hstobit.samplers.state import State, Tuning

LOCAL_SCALES, COORDINATES, BLOCK, GLOBAL_SCALE, RESCALING = range(5)


@allocating_kernel
def move_coefficients(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, direction: float
) -> None:
    """Update β, the d_j and τ given σ. A direction of −1 runs the stages last to first."""
    for step in range(RESCALING + 1):
        stage = step if direction > 0 else RESCALING - step
        if stage == COORDINATES:
            if model.is_spike_slab:
                spike_slab.offer_switches(rng, model, state, work)
            else:
                horseshoe.offer_local_scales(rng, model, state, work)
            draw_coordinates(rng, model, tuning, state, work)
        elif stage == BLOCK:
            draw_block(rng, model, tuning, state, work)
        elif model.is_spike_slab:
            if stage == GLOBAL_SCALE:
                spike_slab.draw_slab(rng, model, state)
        elif stage == LOCAL_SCALES:
            horseshoe.draw_local_scales(rng, model, state)
        elif stage == GLOBAL_SCALE:
            horseshoe.draw_global_scale(rng, model, state, work)
        else:
            horseshoe.rescale_small_coefficients(rng, model, tuning, state, work)
