"""The Gibbs sampler of Mai (2025), section 3, with the fractional power made exact."""

import math

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, entry_point, kernel
from hstobit.core.vectors import cholesky, copy, dot, solve_lower, solve_lower_transposed, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws, State, Tuning, recompute_residual, record
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.weighing.exact import redraw_latent
from hstobit.samplers.weighing.tempering import accept, log_weight


def prefers_cholesky(n: int, p: int) -> bool:
    """Whether the p × p factorisation is quicker than the n × n form, most of which is one fast matrix product."""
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
    """Fill `draws`, with `thin` iterations for each. `auxiliary` holds ν_1, ..., ν_p and then ξ."""
    p = model.prior.n_shrunk
    beta, variance, now, nu = state.beta, state.variance, state.now, auxiliary
    lambda2 = np.empty(p)
    weight = log_weight(model, tuning, state.latent, state.residual, now.sigma)
    for t in range(len(draws.sigma)):
        for _ in range(thin):
            redraw_latent(rng, model, state)  # Step 1
            weight = draw_coefficients(rng, model, tuning, state, weight)  # Step 2
            squares = 0.0
            for j in range(p):  # InvGamma(1, b) is b over a standard exponential
                rate = 1 / nu[j] + beta[j] ** 2 / (2 * now.tau**2)
                lambda2[j] = rate / rng.standard_exponential()  # Step 3
                nu[j] = (1 + 1 / lambda2[j]) / rng.standard_exponential()  # Step 4
                squares += beta[j] ** 2 / lambda2[j]
            tau2 = draw_inverse_gamma(rng, (p + 1) / 2, 1 / auxiliary[p] + squares / 2)  # Step 5
            auxiliary[p] = (1 + 1 / tau2) / rng.standard_exponential()  # Step 6
            weight = draw_noise(rng, model, tuning, state, weight)  # Step 7

            now.tau = math.sqrt(tau2)
            for j in range(p):
                variance[j] = tau2 * lambda2[j]
        record(model, state, draws, t)


@allocating_kernel
def draw_coefficients(
    rng: Generator, model: Model, tuning: Tuning, state: State, weight: float
) -> float:
    """β ~ N(Σ Xᵀz / s², Σ), where Σ = (XᵀX / s² + D⁻¹)⁻¹ and s² = σ²/α. Returns the log weight that then holds."""
    noise = state.now.sigma**2 / model.power
    target, variance = state.latent.copy(), state.variance.copy()
    for j in range(model.prior.n_shrunk):
        variance[j] /= 1 + variance[j] * model.prior.ridge
    subtract(target, -noise, tuning.tilt.rows)  # tilting by rows·μ is shifting z by s²·rows
    if len(tuning.gram):
        beta = draw_by_cholesky(rng, model.columns, tuning.gram, target, variance, noise)
    else:
        beta = draw_by_bhattacharya(rng, model.columns, target, variance, noise)

    residual = np.empty(len(target))
    recompute_residual(model, state, beta, residual)
    proposed = log_weight(model, tuning, state.latent, residual, state.now.sigma)
    state.now.proposed += 1
    if not accept(rng, proposed - weight):
        return weight
    state.now.accepted += 1
    copy(beta, state.beta)
    copy(residual, state.residual)
    return proposed


@kernel
def draw_noise(rng: Generator, model: Model, tuning: Tuning, state: State, weight: float) -> float:
    """σ² ~ InvGamma(a0 + (α·observed + censored)/2, b0 + α‖r‖²/2). Returns the log weight that then holds."""
    if model.sigma_is_fixed:
        return weight
    a0, b0, _ = model.sigma2_prior
    shape = a0 + (model.power * model.n_observed + len(model.lower) - tuning.tilt.log_sigma) / 2
    sigma = math.sqrt(
        draw_inverse_gamma(rng, shape, b0 + model.power * dot(state.residual, state.residual) / 2)
    )
    proposed = log_weight(model, tuning, state.latent, state.residual, sigma)
    if not accept(rng, proposed - weight):
        return weight
    state.now.sigma = sigma
    return proposed


@allocating_kernel
def precision_factor(gram: Floats, variance: Floats, noise: float) -> Floats:
    """The lower Cholesky factor L of XᵀX / s² + D⁻¹."""
    precision = np.empty_like(gram)
    for j in range(len(gram)):
        for k in range(len(gram)):
            precision[j, k] = gram[j, k] * (1 / noise)
        precision[j, j] += 1 / variance[j]
    return cholesky(precision)


@allocating_kernel
def draw_by_cholesky(
    rng: Generator, columns: Floats, gram: Floats, z: Floats, variance: Floats, noise: float
) -> Floats:
    """β = L⁻ᵀ(L⁻¹ Xᵀz / s² + ε), in O(p³)."""
    factor = precision_factor(gram, variance, noise)
    beta = np.empty(len(gram))
    for j in range(len(beta)):
        beta[j] = dot(z, columns[j]) / noise
    solve_lower(factor, beta)
    for j in range(len(beta)):
        beta[j] += rng.standard_normal()
    solve_lower_transposed(factor, beta)
    return beta


@allocating_kernel
def draw_by_bhattacharya(
    rng: Generator, columns: Floats, z: Floats, variance: Floats, noise: float
) -> Floats:
    """β = u + D Xᵀ(X D Xᵀ + s² I)⁻¹(z − Xu − sε), u ~ N(0, D), in O(n²p) (Bhattacharya et al., 2016)."""
    p, n = columns.shape
    beta, gap, weighted = np.empty(p), z.copy(), np.empty((p, n))
    for j in range(p):
        beta[j] = math.sqrt(variance[j]) * rng.standard_normal()
        subtract(gap, beta[j], columns[j])
        for i in range(n):
            weighted[j, i] = variance[j] * columns[j, i]
    covariance = np.dot(columns.T, weighted)
    for i in range(n):
        covariance[i, i] += noise
        gap[i] -= math.sqrt(noise) * rng.standard_normal()
    factor = cholesky(covariance)
    solve_lower(factor, gap)
    solve_lower_transposed(factor, gap)
    for j in range(p):
        beta[j] += dot(gap, weighted[j])
    return beta
