"""The conditionals of z and σ, which every sampler shares."""

import math

from numpy.random import Generator

from hstobit.censoring.truncated import draw_truncated_normal
from hstobit.compiled import kernel
from hstobit.samplers.model import Model
from hstobit.samplers.state import State, Tuning
from hstobit.samplers.tempering import accept, log_weight
from hstobit.vectors import dot

ROOM = 2.5
"""z is over-relaxed when its mean is this many sd inside both bounds. Any nearer, and a z far on the open
side would be reflected out of bounds again and again, and stick."""


@kernel
def draw_inverse_gamma(rng: Generator, shape: float, rate: float) -> float:
    return rate / rng.standard_gamma(shape)


@kernel
def draw_latent(rng: Generator, model: Model, state: State, relaxation: float) -> None:
    """z_i ~ N(x_iᵀβ, σ²/α) within its bounds, for each censored row.

    Adler's move is reversible for the untruncated normal, so it needs only to be refused outside the
    bounds. The choice between it and a fresh draw rests on β and σ, which this step does not change.
    """
    lower, upper, latent, residual = model.lower, model.upper, state.latent, state.residual
    sd = state.now.sigma / math.sqrt(model.power)
    relaxed_sd = sd * math.sqrt(1 - relaxation**2)
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        below, above = lower[i] - mean, upper[i] - mean
        rho, spread = (relaxation, relaxed_sd) if min(-below, above) > ROOM * sd else (0.0, sd)
        moved = rho * residual[i] + spread * rng.standard_normal()
        if below <= moved <= above:
            residual[i] = moved
        elif rho == 0:  # a first try by rejection has failed
            residual[i] = sd * draw_truncated_normal(rng, below / sd, above / sd)
        latent[i] = mean + residual[i]


@kernel
def draw_noise(rng: Generator, model: Model, tuning: Tuning, state: State) -> None:
    """σ² ~ InvGamma(a0 + (α·observed + censored)/2, b0 + α‖r‖²/2), accepted on the weight."""
    if model.sigma_is_fixed:
        return
    a0, b0 = model.sigma2_prior
    shape = a0 + (model.power * model.n_observed + len(model.lower) - tuning.tilt.log_sigma) / 2
    rate = b0 + model.power * dot(state.residual, state.residual) / 2
    sigma = math.sqrt(draw_inverse_gamma(rng, shape, rate))
    if accept(rng, state, log_weight(model, tuning, state, state.residual, sigma)):
        state.now.sigma = sigma
