"""The moves of the latent response z and of the noise's scale σ, each given all the rest.

r = z − Xβ is the residual. σ² has the prior InvGamma(a0, b0), times exp(−decay·σ²).

An *over-relaxed* draw tends to land on the other side of the mean, so the chain travels faster. Its
ρ, `relaxation`, runs from 0, a Gibbs draw, to −1, a reflection.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

from numpy.random import Generator

from hstobit.censoring.truncated import draw_truncated_normal
from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import Streams, fill_normal
from hstobit.core.vectors import dot
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.weighing.tempering import accept

# z is over-relaxed when its mean is this many sd inside both bounds. Any nearer, and a z far on the
# open side would be reflected out of bounds again and again, and stick.
ROOM = 2.0


@kernel
def draw_inverse_gamma(rng: Generator, shape: float, rate: float) -> float:
    """Draw from the density ∝ x^−(shape + 1) · exp(−rate/x)."""
    return rate / rng.standard_gamma(shape)


@kernel
def draw_latent(
    rng: Generator, model: Model, state: State, streams: Streams, normal: Floats, relaxation: float
) -> None:
    """Draw z_i ~ N(x_iᵀβ, σ²/α) within its bounds, for each censored row. `normal` is scratch.

    A row whose mean is over ROOM sd inside its bounds is over-relaxed. That move is reversible for
    the untruncated normal, so it needs only to be refused outside the bounds. Any other row gets a
    fresh draw. The choice between the two rests on β and σ, which this step does not change.
    """
    lower, upper = model.lower, model.upper
    latent = state.latent
    residual = state.single_residual
    sd = state.scalars.sigma / math.sqrt(model.power)
    relaxed_sd = sd * math.sqrt(1 - relaxation**2)
    fill_normal(streams, normal, len(lower))

    # This loop runs in SIMD, so each choice in it is between two values. A fresh draw is first
    # tried by rejection, and where that fails the row is marked by a NaN in `normal`.
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        lowest, highest = lower[i] - mean, upper[i] - mean  # the bounds of the residual
        has_room = min(-lowest, highest) > ROOM * sd
        rho = relaxation if has_room else 0.0
        spread = relaxed_sd if has_room else sd
        proposed = rho * residual[i] + spread * normal[i]
        is_inside = (lowest <= proposed) & (proposed <= highest)
        normal[i] = 0.0 if is_inside | (rho != 0) else math.nan
        new_residual = proposed if is_inside else residual[i]
        latent[i] = mean + new_residual
        residual[i] = new_residual

    for i in range(len(lower)):
        if math.isnan(normal[i]):
            mean = latent[i] - residual[i]
            a, b = (lower[i] - mean) / sd, (upper[i] - mean) / sd
            new_residual = sd * draw_truncated_normal(rng, a, b)
            latent[i] = mean + new_residual
            residual[i] = new_residual


@vector_kernel
def draw_noise(
    rng: Generator,
    model: Model,
    tuning: Tuning,
    state: State,
    deep_residual: Floats,
    relaxation: float,
) -> None:
    """Draw σ² ~ InvGamma(a0 + (α·observed + censored)/2, b0 + α‖r‖²/2), leaving out the deep rows.

    A *deep* row is a censored one whose mean lies far inside its bounds. It says almost nothing of
    σ, yet its z would hold σ in place. So its z moves with σ, keeping r/σ fixed, and the move is
    refused if that takes z out of its bounds. `deep_residual` is scratch, for r on those rows and 0
    on the others.

    Any factor exp(−decay·σ²) in the prior is met by a Metropolis test.
    """
    if model.sigma_is_fixed:
        return
    lower, upper = model.lower, model.upper
    latent = state.latent
    residual = state.single_residual
    depth = tuning.depth
    n_censored = len(lower)
    a0, b0, decay = model.sigma2_prior

    n_shallow = 0
    squares = dot(residual[n_censored:], residual[n_censored:])
    for i in range(n_censored):
        mean = latent[i] - residual[i]
        is_deep = min(mean - lower[i], upper[i] - mean) > depth
        deep_residual[i] = residual[i] if is_deep else 0.0
        n_shallow += int(not is_deep)
        squares += (residual[i] - deep_residual[i]) ** 2

    shape = a0 + (model.power * model.n_observed + n_shallow - tuning.tilt.log_sigma) / 2
    # Where the prior or the tilt outweighs the rows, the proposal must still be proper. So its
    # shape is lifted to 1, and the test makes up for that.
    lift = max(1 - shape, 0.0)
    rate = b0 + model.power * squares / 2
    old = state.scalars.sigma
    new = math.sqrt(rate / _relax_gamma(rng, shape + lift, rate / old**2, relaxation))
    if not accept(rng, 2 * lift * math.log(new / old) - decay * (new**2 - old**2)):
        return

    growth = new / state.scalars.sigma - 1
    n_outside = 0
    for i in range(n_censored):
        moved = latent[i] + growth * deep_residual[i]
        n_outside += int((deep_residual[i] != 0) & ((moved < lower[i]) | (moved > upper[i])))
    if n_outside == 0:
        state.scalars.sigma = new
        for i in range(n_censored):
            latent[i] += growth * deep_residual[i]
            residual[i] += growth * deep_residual[i]


@kernel
def _relax_gamma(rng: Generator, shape: float, value: float, rho: float) -> float:
    """Return the next value of a chain whose target is Gamma(shape, 1).

    The cube root of the variable is nearly normal. So that is over-relaxed by `rho`, and a
    Metropolis–Hastings test corrects for the difference. A small shape gets a fresh draw.
    """
    if rho == 0 or shape < 2:
        return rng.standard_gamma(shape)
    mode = (shape - 1 / 3) ** (1 / 3)
    sd = 1 / (3 * math.sqrt(mode))
    old = value ** (1 / 3)
    new = mode + rho * (old - mode) + sd * math.sqrt(1 - rho**2) * rng.standard_normal()
    if new > 0:
        exact_log_ratio = (3 * shape - 1) * math.log(new / old) - (new**3 - value)
    else:
        exact_log_ratio = -math.inf
    normal_log_ratio = ((old - mode) ** 2 - (new - mode) ** 2) / (2 * sd**2)
    if exact_log_ratio - normal_log_ratio > -rng.standard_exponential():
        return new**3
    return value
