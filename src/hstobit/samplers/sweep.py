"""The `auto` sampler: augmented sweeps, and on tall data collapsed sweeps between them."""

from numpy.random import Generator

from hstobit.compiled import allocating_kernel, entry_point
from hstobit.samplers.collapsed import Approximation, collapsed_sweep, log_likelihood
from hstobit.samplers.conditionals import draw_latent, draw_noise
from hstobit.samplers.coordinates import Workspace
from hstobit.samplers.model import Model
from hstobit.samplers.stages import move_coefficients
from hstobit.samplers.state import Draws, State, Tuning, recompute_residual, record
from hstobit.samplers.tempering import log_weight

CYCLE = 8
"""Once in this many sweeps the chain starts afresh. The residual is recomputed, because rescaling multiplies its
rounding error. z is redrawn, because collapsed sweeps leave it stale and over-relaxation can strand it in a tail
as σ shrinks. And the sweep is an augmented one, which reaches tails that the approximation would seldom propose."""


@entry_point
def run_sweeps(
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
    now = state.now
    for t in range(len(draws.sigma)):
        for _ in range(thin):
            starts_cycle = now.sweeps % CYCLE == 0
            now.sweeps += 1
            if starts_cycle:
                recompute_residual(model, state.beta, state.latent, state.residual)
                now.log_weight = log_weight(model, tuning, state, state.residual, now.sigma)
                augmented_sweep(rng, model, tuning, state, work, 0.0)
                if approximation.inner_sweeps:
                    now.log_likelihood = log_likelihood(model, state.latent, state.residual, now.sigma)
            elif approximation.inner_sweeps:
                collapsed_sweep(rng, model, state, work, approximation)
            else:
                augmented_sweep(rng, model, tuning, state, work, tuning.relaxation)
        record(model, state, draws, t)


@allocating_kernel
def augmented_sweep(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace, latent_relaxation: float
) -> None:
    draw_latent(rng, model, state, latent_relaxation)
    move_coefficients(rng, model, tuning, state, work, 1.0)
    draw_noise(rng, model, tuning, state)
