"""The sweep's moves of z and σ."""

import math

from numpy.random import Generator

from hstobit.censoring.truncated import draw_truncated_normal
from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import Streams, fill_normal
from hstobit.core.vectors import dot
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning
from hstobit.samplers.weighing.tempering import accept

ROOM = 2.0
"""z is over-relaxed when its mean is this many sd inside both bounds. Any nearer, and a z far on the open
side would be reflected out of bounds again and again, and stick."""


@kernel
def draw_inverse_gamma(rng: Generator, shape: float, rate: float) -> float:
    return rate / rng.standard_gamma(shape)


@kernel
def draw_latent(
    rng: Generator, model: Model, state: State, streams: Streams, normal: Floats, relaxation: float
) -> None:
    """z_i ~ N(x_iᵀβ, σ²/α) within its bounds, for each censored row.

    Adler's move is reversible for the untruncated normal, so it needs only to be refused outside the
    bounds. The choice between it and a fresh draw rests on β and σ, which this step does not change.
    """
    lower, upper, latent, residual = model.lower, model.upper, state.latent, state.single
    sd = state.now.sigma / math.sqrt(model.power)
    relaxed_sd = sd * math.sqrt(1 - relaxation**2)
    fill_normal(streams, normal, len(lower))
    for i in range(
        len(lower)
    ):  # this loop runs in SIMD, and leaves NaN where a first try by rejection fails
        mean = latent[i] - residual[i]
        below, above = lower[i] - mean, upper[i] - mean
        rho, spread = (relaxation, relaxed_sd) if min(-below, above) > ROOM * sd else (0.0, sd)
        moved = rho * residual[i] + spread * normal[i]
        is_inside = (below <= moved) & (moved <= above)
        normal[i] = 0.0 if is_inside | (rho != 0) else math.nan
        moved = moved if is_inside else residual[i]
        latent[i], residual[i] = mean + moved, moved
    for i in range(len(lower)):
        if math.isnan(normal[i]):
            mean = latent[i] - residual[i]
            moved = sd * draw_truncated_normal(rng, (lower[i] - mean) / sd, (upper[i] - mean) / sd)
            latent[i], residual[i] = mean + moved, moved


@vector_kernel
def draw_noise(
    rng: Generator, model: Model, tuning: Tuning, state: State, deep: Floats, relaxation: float
) -> None:
    """σ² ~ InvGamma(a0 + (α·observed + censored)/2, b0 + α‖r‖²/2), over all rows but the deep ones.

    Any `decay` of the prior is met by a Metropolis test.
    A row whose mean lies deep inside its bounds says almost nothing of σ, yet its z would hold σ in place.
    So it keeps r/σ instead, and the move is refused if that takes it out of its bounds.
    """
    if model.sigma_is_fixed:
        return
    lower, upper, latent, residual, depth = (
        model.lower,
        model.upper,
        state.latent,
        state.single,
        tuning.depth,
    )
    n_censored, (a0, b0, decay) = len(lower), model.sigma2_prior
    n_held, squares = 0, dot(residual[n_censored:], residual[n_censored:])
    for i in range(n_censored):
        mean = latent[i] - residual[i]
        is_deep = min(mean - lower[i], upper[i] - mean) > depth
        deep[i] = residual[i] if is_deep else 0.0
        n_held, squares = n_held + (not is_deep), squares + (residual[i] - deep[i]) ** 2
    shape = a0 + (model.power * model.n_observed + n_held - tuning.tilt.log_sigma) / 2
    lift = max(
        1 - shape, 0.0
    )  # where the prior or the tilt outweighs the rows, the proposal must still be proper
    rate, old = b0 + model.power * squares / 2, state.now.sigma
    sigma = math.sqrt(rate / move_gamma(rng, shape + lift, rate / old**2, relaxation))
    if not accept(rng, 2 * lift * math.log(sigma / old) - decay * (sigma**2 - old**2)):
        return

    growth, n_outside = sigma / state.now.sigma - 1, 0
    for i in range(n_censored):
        moved = latent[i] + growth * deep[i]
        n_outside += (deep[i] != 0) & ((moved < lower[i]) | (moved > upper[i]))
    if n_outside == 0:
        state.now.sigma = sigma
        for i in range(n_censored):
            latent[i] += growth * deep[i]
            residual[i] += growth * deep[i]


@kernel
def move_gamma(rng: Generator, shape: float, value: float, rho: float) -> float:
    """Over-relax a Gamma(shape) variable by its cube root, which is nearly normal, and correct for the difference."""
    if rho == 0 or shape < 2:
        return rng.standard_gamma(shape)
    mode = (shape - 1 / 3) ** (1 / 3)
    sd, old = 1 / (3 * math.sqrt(mode)), value ** (1 / 3)
    new = mode + rho * (old - mode) + sd * math.sqrt(1 - rho**2) * rng.standard_normal()
    exact = (3 * shape - 1) * math.log(new / old) - (new**3 - value) if new > 0 else -math.inf
    normal = ((old - mode) ** 2 - (new - mode) ** 2) / (2 * sd**2)
    return new**3 if exact - normal > -rng.standard_exponential() else value
