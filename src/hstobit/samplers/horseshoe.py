"""The moves of the horseshoe's local and global scales."""

import math

from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.compiled import kernel, vector_kernel
from hstobit.samplers.coordinates import Workspace
from hstobit.samplers.model import Model
from hstobit.samplers.state import State, Tuning
from hstobit.samplers.tempering import accept, log_weight
from hstobit.vectors import copy, dot, subtract

SMALL = 4.0
"""A coefficient is as likely as not to be rescaled with τ when d_j is this many times σ²/‖x_j‖²."""

_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, -1, -1))


@kernel
def draw_local_scales(rng: Generator, model: Model, state: State) -> None:
    """d_j = τ²λ_j² given β_j, by the paper's Steps 4 and 3, where β_j is large.

    The others are served by offers from the prior. The choice may look at β_j and σ, because this step
    changes neither.
    """
    tau2, beta, variance = state.now.tau**2, state.beta, state.variance
    for j in range(model.n_shrunk):
        if beta[j] ** 2 * model.column_norms[j] > state.now.sigma**2:
            rate = tau2 * variance[j] / (variance[j] + tau2) * rng.standard_exponential()  # τ²/ν_j
            variance[j] = (rate + beta[j] ** 2 / 2) / rng.standard_exponential()


@kernel
def offer_local_scales(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """Offer each d_j a new value from its prior, τ² times a squared Cauchy variable."""
    for j in range(model.n_shrunk):
        work.proposal[j] = rng.random()
        work.hurdle[j] = -rng.standard_exponential()  # the log of a uniform: Metropolis–Hastings
    to_squared_cauchy(work.proposal[: model.n_shrunk], state.now.tau**2)


@vector_kernel
def to_squared_cauchy(u: Floats, scale: float) -> None:
    """u ← scale · tan²(πu/2), the quantile function of a squared Cauchy variable."""
    for j in range(len(u)):
        sine, cosine = _sine((u[j] + 2.0**-54) * math.pi / 2), _sine((1 - u[j]) * math.pi / 2)
        u[j] = scale * (sine / cosine) ** 2


@vector_kernel
def _sine(x: float) -> float:
    """sin x on [0, π/2] to double precision, by its Taylor series, which unlike libm's runs in SIMD."""
    total = 0.0
    for coefficient in _SINE_SERIES:
        total = total * x * x + coefficient
    return total * x


@kernel
def draw_global_scale(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """τ given every d_j, with density ∝ 1/(1 + τ²) · Π τ/(τ² + d_j)."""
    p, tau2, kappa = model.n_shrunk, state.now.tau**2, work.proposal
    for j in range(p):
        kappa[j] = tau2 / (tau2 + state.variance[j])
    state.now.tau *= draw_scale_factor(rng, state.now.tau, kappa[:p], p, 0.0, 0.0)


@kernel
def rescale_small_coefficients(rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace) -> None:
    """Multiply τ, and the small β_j and √d_j with it, by one factor g.

    Which coefficients count as small is itself drawn, with probability q(d_j), and q's change under the
    move enters the density of g. A set picked outright from the current d_j would bias the chain.
    """
    p, now, beta, variance = model.n_shrunk, state.now, state.beta, state.variance
    precision, tau2 = model.power / now.sigma**2, now.tau**2
    kappa, is_small, small_fit = work.proposal, work.hurdle, work.small_fit

    # The small coefficients are the many, so their fit is Xβ = z − r less that of the others.
    copy(state.latent, small_fit)
    subtract(small_fit, 1.0, state.residual)
    for j in range(p, len(beta)):
        subtract(small_fit, beta[j], model.columns[j])
    n_large = 0
    for j in range(p):
        odds = variance[j] * precision * model.column_norms[j] / SMALL  # q = 1 / (1 + odds)
        is_small[j] = rng.random() * (1 + odds) < 1
        if is_small[j]:
            kappa[j] = odds / (1 + odds)
        else:
            kappa[j] = tau2 / (tau2 + variance[j])
            subtract(small_fit, beta[j], model.columns[j])
            n_large += 1

    slope = precision * dot(state.residual, small_fit) + dot(tuning.tilt.rows, small_fit)
    curvature = precision * dot(small_fit, small_fit)
    g = draw_scale_factor(rng, now.tau, kappa[:p], n_large, slope, curvature)

    copy(state.residual, work.residual)
    subtract(work.residual, g - 1, small_fit)
    if accept(rng, state, log_weight(model, tuning, state, work.residual, now.sigma)):
        copy(work.residual, state.residual)
        now.tau *= g
        for j in range(p):
            if is_small[j]:
                beta[j] *= g
                variance[j] *= g * g


@kernel
def draw_scale_factor(rng: Generator, tau: float, kappa: Floats, n_fixed: int, slope: float, curvature: float) -> float:
    """One slice-sampling step (Neal, 2003) from g = 1, where log g has density

        g^(n_fixed + 1) · exp(slope·(g − 1) − curvature·(g − 1)²/2) / Π (1 + (g² − 1)·κ)

    over the given κ_j and κ = τ²/(1 + τ²), which is τ's own prior.
    """
    width = min(12 / math.sqrt(n_fixed + 1), 3.0)
    low = -width * rng.random()
    high, level = low + width, -rng.standard_exponential()
    while high - low > 1e-12:
        log_g = low + (high - low) * rng.random()
        g = math.exp(log_g)
        log_density = (n_fixed + 1) * log_g + slope * (g - 1) - curvature * (g - 1) ** 2 / 2
        log_density -= math.log1p((g * g - 1) * tau**2 / (1 + tau**2)) + log_product(kappa, g * g - 1)
        if log_density > level:
            return g
        low, high = (log_g, high) if log_g < 0 else (low, log_g)
    return 1.0


@vector_kernel
def log_product(kappa: Floats, c: float) -> float:
    """Σ log(1 + c·κ_j), with one logarithm per 96 factors. Each is within e^±6, so none overflows."""
    total = 0.0
    for start in range(0, len(kappa), 96):
        group, product = kappa[start : start + 96], 1.0
        for j in range(len(group)):
            product *= 1 + c * group[j]
        total += math.log(product)
    return total
