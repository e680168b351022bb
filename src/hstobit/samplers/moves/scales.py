"""The moves of the prior's scales: θ, τ and the large d_j."""

import math

from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import fill_uniform
from hstobit.core.vectors import dot, subtract
from hstobit.samplers.memory.layout import Model, Prior
from hstobit.samplers.memory.state import State, Tuning, fill_regression
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma

SMALL = 2.0
"""A coefficient is as likely as not to be rescaled with τ when d_j is this many times σ²/‖x_j‖²."""
LARGE = 16.0  # β_j²‖x_j‖²/σ², from which d_j is drawn given β_j


@kernel
def draw_local_scales(rng: Generator, prior: Prior, norms: Floats, state: State) -> None:
    """d_j = τ²λ_j² given β_j, by the paper's Steps 4 and 3, where β_j is large.

    The others are served by offers. The choice may look at β_j and σ, because this step changes neither.
    """
    tau2, beta, variance = state.now.tau**2, state.beta, state.variance
    for j in range(prior.n_shrunk if prior.has_local_scales else 0):
        if beta[j] ** 2 * norms[j] > LARGE * state.now.sigma**2:
            rate = tau2 * variance[j] / (variance[j] + tau2) * rng.standard_exponential()  # τ²/ν_j
            variance[j] = (rate + beta[j] ** 2 / 2) / rng.standard_exponential()


@vector_kernel
def draw_global_scale(rng: Generator, prior: Prior, state: State, kappa: Floats) -> None:
    """With k coefficients included, θ ~ Beta(a + k, b + p − k), and τ is drawn given them.

    The horseshoe's τ has density ∝ 1/(1 + τ²) · Π τ/(τ² + d_j). The normal slab's is InvGamma(c + k/2, d + ‖β‖²/2).
    """
    now, p, variance, tau2, k = state.now, prior.n_shrunk, state.variance, state.now.tau**2, 0
    for j in range(p):
        k += variance[j] > 0
        kappa[j] = tau2 / (tau2 + variance[j]) if variance[j] > 0 else 0.0
    if prior.has_zeros:
        now.inclusion = rng.beta(prior.inclusion[0] + k, prior.inclusion[1] + p - k)
    if prior.has_local_scales:
        now.tau *= draw_scale_factor(rng, now.tau, kappa[:p], k, 0.0, 0.0)
    else:
        slab = draw_inverse_gamma(
            rng, prior.slab[0] + k / 2, prior.slab[1] + dot(state.beta[:p], state.beta) / 2
        )
        now.tau = math.sqrt(slab)
        for j in range(p):
            variance[j] = slab if variance[j] > 0 else 0.0


@vector_kernel
def rescale_small_coefficients(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace
) -> None:
    """Multiply τ, and the small β_j and √d_j with it, by one factor g.

    Which coefficients count as small is itself drawn, with probability q(d_j), and q's change under the
    move enters the density of g. A set picked outright from the current d_j would bias the chain.
    """
    p, now, beta, variance, norms = (
        model.prior.n_shrunk,
        state.now,
        state.beta,
        state.variance,
        model.column_norms,
    )
    precision, tau2, ridge = model.power / now.sigma**2, now.tau**2, model.prior.ridge
    kappa, is_small, small_fit, residual = work.kappa, work.random, work.fit, state.single
    fill_uniform(work.streams, is_small, p)
    n_large, squares = 0, 0.0
    for j in range(p):
        odds = variance[j] * norms[j] * (precision / SMALL)  # q = 1 / (1 + odds)
        marked = is_small[j] * (1 + odds) < 1
        kappa[j] = (odds if marked else tau2) / (1 + odds if marked else tau2 + variance[j])
        is_small[j], n_large, squares = (
            marked,
            n_large + (not marked),
            squares + marked * beta[j] ** 2,
        )

    # The small coefficients are the many, so their fit is Xβ = z − r less that of the others.
    fill_regression(model, state, small_fit)
    for j in range(len(model.columns)):
        if j >= p or not is_small[j]:
            subtract(small_fit, beta[j], model.columns[j])
    for i in range(len(small_fit)):
        small_fit[i] *= model.row_scale[i]
    slope = (
        precision * dot(small_fit, residual) + dot(tuning.tilt.rows, small_fit) - ridge * squares
    )
    curvature = precision * dot(small_fit, small_fit) + ridge * squares
    g = draw_scale_factor(rng, now.tau, kappa[:p], n_large, slope, curvature)

    subtract(residual, g - 1, small_fit)
    now.tau *= g
    for j in range(p):
        beta[j] *= g if is_small[j] else 1.0
        variance[j] *= g * g if is_small[j] else 1.0


@kernel
def draw_scale_factor(
    rng: Generator, tau: float, kappa: Floats, n_fixed: int, slope: float, curvature: float
) -> float:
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
        log_density -= math.log1p((g * g - 1) * tau**2 / (1 + tau**2)) + log_product(
            kappa, g * g - 1
        )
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
