"""The Gibbs sampler of Mai (2025), section 3, for Tobit regression under the horseshoe prior.

The prior is β_j ~ N(0, τ²λ_j²), and D is the diagonal matrix of the prior variances. z is the
latent response, r = z − Xβ, and σ² has the prior InvGamma(a0, b0). The likelihood is raised to the
power α, and s² = σ²/α.

At α below 1, the conjugate conditionals of β and σ are those of a nearby model. So each draw is a
proposal, accepted with probability min(1, w′/w), where the *weight* w is the ratio of the true
density to that model's (weighing/tempering.py). `log_w` is log w at the current state. The *tilt*
is the linear part of log w, which is moved into the proposals so that fewer are refused.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, entry_point, kernel
from hstobit.core.vectors import cholesky, copy, dot, solve_lower, solve_lower_transposed, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws, State, recompute_residual, record_draw
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.weighing.exact import redraw_latent
from hstobit.samplers.weighing.tempering import accept, log_weight


def prefers_cholesky(n: int, p: int) -> bool:
    """Return whether β is drawn sooner by a p × p factorisation than by the n × n form.

    The first is charged more for each operation, as most of the second is one fast matrix product.
    """
    return 2.5 * p**3 / 3 <= n**3 / 3 + 2 * n * n * p


@entry_point
def run_gibbs(
    rng: Generator,
    model: Model,
    tuning: Tuning,
    state: State,
    auxiliary: Floats,
    thin: int,
    draws: Draws,
) -> None:
    """Fill `draws`, with `thin` iterations of the paper's Steps 1–7 for each.

    `auxiliary` holds ν_1, ..., ν_p and then ξ, the inverse-gamma variables whose mixtures make λ_j
    and τ half-Cauchy. It is updated in place.
    """
    p = model.prior.n_shrunk
    beta = state.beta
    scalars = state.scalars
    nu = auxiliary
    lambda2 = np.empty(p)
    log_w = log_weight(model, tuning, state.latent, state.residual, scalars.sigma)
    for t in range(len(draws.sigma)):
        for _ in range(thin):
            redraw_latent(rng, model, state)  # Step 1
            log_w = _draw_coefficients(rng, model, tuning, state, log_w)  # Step 2
            squares = 0.0
            for j in range(p):  # InvGamma(1, b) is b over a standard exponential
                rate = 1 / nu[j] + beta[j] ** 2 / (2 * scalars.tau**2)
                lambda2[j] = rate / rng.standard_exponential()  # Step 3
                nu[j] = (1 + 1 / lambda2[j]) / rng.standard_exponential()  # Step 4
                squares += beta[j] ** 2 / lambda2[j]
            xi = auxiliary[p]
            tau2 = draw_inverse_gamma(rng, (p + 1) / 2, 1 / xi + squares / 2)  # Step 5
            auxiliary[p] = (1 + 1 / tau2) / rng.standard_exponential()  # Step 6
            log_w = _draw_noise(rng, model, tuning, state, log_w)  # Step 7

            scalars.tau = math.sqrt(tau2)
            for j in range(p):
                state.variance[j] = tau2 * lambda2[j]
        record_draw(model, state, draws, t)


@allocating_kernel
def _draw_coefficients(
    rng: Generator, model: Model, tuning: Tuning, state: State, log_w: float
) -> float:
    """Propose β ~ N(Σ Xᵀz / s², Σ), where Σ = (XᵀX / s² + D⁻¹)⁻¹, and return the new `log_w`."""
    s2 = state.scalars.sigma**2 / model.power
    z = state.latent.copy()
    variance = state.variance.copy()
    for j in range(model.prior.n_shrunk):  # a slab (lighter tails) adds the prior precision `ridge`
        variance[j] /= 1 + variance[j] * model.prior.ridge
    subtract(z, -s2, tuning.tilt.rows)  # a tilt that is linear in Xβ is a shift of z

    # The tuning asks for the p × p form by making all the coefficients its block.
    if len(tuning.block) > 0:
        beta = _draw_by_cholesky(rng, model.columns, tuning.block_gram, z, variance, s2)
    else:
        beta = _draw_by_bhattacharya(rng, model.columns, z, variance, s2)

    residual = np.empty(len(z))
    recompute_residual(model, state, beta, residual)
    new_log_w = log_weight(model, tuning, state.latent, residual, state.scalars.sigma)
    state.scalars.n_proposed += 1
    if not accept(rng, new_log_w - log_w):
        return log_w
    state.scalars.n_accepted += 1
    copy(beta, state.beta)
    copy(residual, state.residual)
    return new_log_w


@kernel
def _draw_noise(rng: Generator, model: Model, tuning: Tuning, state: State, log_w: float) -> float:
    """Propose σ² ~ InvGamma(a0 + (α·observed + censored)/2, b0 + α‖r‖²/2); return the new `log_w`.

    The tilt, which is the linear part of log w, is taken into the shape.
    """
    if model.sigma_is_fixed:
        return log_w
    a0, b0, _ = model.sigma2_prior
    n_censored = len(model.lower)
    shape = a0 + (model.power * model.n_observed + n_censored - tuning.tilt.log_sigma) / 2
    rate = b0 + model.power * dot(state.residual, state.residual) / 2
    sigma = math.sqrt(draw_inverse_gamma(rng, shape, rate))
    new_log_w = log_weight(model, tuning, state.latent, state.residual, sigma)
    if not accept(rng, new_log_w - log_w):
        return log_w
    state.scalars.sigma = sigma
    return new_log_w


@allocating_kernel
def _factor_precision(gram: Floats, variance: Floats, s2: float) -> Floats:
    """Return the lower Cholesky factor L of XᵀX / s² + D⁻¹, where `gram` is XᵀX."""
    precision = np.empty_like(gram)
    for j in range(len(gram)):
        for k in range(len(gram)):
            precision[j, k] = gram[j, k] * (1 / s2)
        precision[j, j] += 1 / variance[j]
    return cholesky(precision)


@allocating_kernel
def _draw_by_cholesky(
    rng: Generator, columns: Floats, gram: Floats, z: Floats, variance: Floats, s2: float
) -> Floats:
    """Draw β = L⁻ᵀ(L⁻¹ Xᵀz / s² + ε) in O(p³), where L Lᵀ = XᵀX / s² + D⁻¹ and ε ~ N(0, I)."""
    factor = _factor_precision(gram, variance, s2)
    beta = np.empty(len(gram))
    for j in range(len(beta)):
        beta[j] = dot(z, columns[j]) / s2
    solve_lower(factor, beta)
    for j in range(len(beta)):
        beta[j] += rng.standard_normal()
    solve_lower_transposed(factor, beta)
    return beta


@allocating_kernel
def _draw_by_bhattacharya(
    rng: Generator, columns: Floats, z: Floats, variance: Floats, s2: float
) -> Floats:
    """Draw β = u + D Xᵀ(X D Xᵀ + s² I)⁻¹(z − Xu − sε) in O(n²p), with u ~ N(0, D) and ε ~ N(0, I).

    This is the method of Bhattacharya, Chakraborty and Mallick (2016).
    """
    p, n = columns.shape
    beta = np.empty(p)
    gap = z.copy()  # becomes z − Xu − sε
    weighted_columns = np.empty((p, n))  # D Xᵀ
    for j in range(p):
        beta[j] = math.sqrt(variance[j]) * rng.standard_normal()
        subtract(gap, beta[j], columns[j])
        for i in range(n):
            weighted_columns[j, i] = variance[j] * columns[j, i]
    covariance = np.dot(columns.T, weighted_columns)
    for i in range(n):
        covariance[i, i] += s2
        gap[i] -= math.sqrt(s2) * rng.standard_normal()

    factor = cholesky(covariance)
    solve_lower(factor, gap)
    solve_lower_transposed(factor, gap)
    for j in range(p):
        beta[j] += dot(gap, weighted_columns[j])
    return beta
