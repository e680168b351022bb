"""A sweep for n ≫ p that needs no latent z.

Each censored row is replaced by its second-order expansion, a weighted pseudo-observation. All rows then
compress to p + 2, on which sweeps cost O(p²). Their result is a proposal, accepted on the exact likelihood.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.censoring.truncated import draw_truncated_normal
from hstobit.core.arrays import Floats
from hstobit.core.compiled import inlined, kernel
from hstobit.core.vectors import copy, dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning, copy_coefficients, recompute_residual
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.sweep import run_sweeps
from hstobit.samplers.weighing.row_terms import sum_row_terms
from hstobit.samplers.weighing.tempering import accept


class Approximation(NamedTuple):
    """An uncensored linear model that imitates the real one, with a chain of its own."""

    inner_sweeps: int  # per proposal; 0 turns the collapsed sweep off
    model: Model
    tuning: Tuning
    state: State
    work: Workspace
    response_slope: Floats  # its response is model.response + σ · response_slope
    noise_shape: float  # the censored rows' share in the inverse-gamma proposal of σ²
    noise_rate: float


@kernel
def log_likelihood(model: Model, latent: Floats, residual: Floats, sigma: float) -> float:
    """α · log L at the means latent − residual, up to a constant."""
    observed = residual[len(model.lower) :]
    gaussian = -model.n_observed * math.log(sigma) - dot(observed, observed) / (2 * sigma**2)
    censored = sum_row_terms(model.likelihood_terms, model.lower, model.upper, latent, residual, sigma)
    return model.power * gaussian + censored


@kernel
def redraw_latent(rng: Generator, model: Model, state: State) -> None:
    """z_i ~ N(x_iᵀβ, σ²/α) within its bounds, whatever it was."""
    sd = state.now.sigma / math.sqrt(model.power)
    for i in range(len(model.lower)):
        mean = state.latent[i] - state.residual[i]
        state.residual[i] = sd * draw_truncated_normal(rng, (model.lower[i] - mean) / sd, (model.upper[i] - mean) / sd)
        state.latent[i] = mean + state.residual[i]


@inlined
def collapsed_cycle(rng: Generator, model: Model, state: State, work: Workspace, approximation: Approximation) -> None:
    """Update (β, d, τ), then σ, with z integrated out."""
    now, inner, imitation = state.now, approximation.state, approximation.model
    copy_coefficients(state, inner)
    copy(imitation.response, inner.latent)
    subtract(inner.latent, -now.sigma, approximation.response_slope)
    recompute_residual(imitation, inner.beta, inner.latent, inner.residual)
    copy(inner.residual, inner.single)
    run_sweeps(rng, imitation, approximation.tuning, inner, approximation.work, approximation.inner_sweeps)
    imitated_gain = 0.0
    for i in range(len(inner.single)):
        imitated_gain += model.power * (inner.residual[i] ** 2 - np.float64(inner.single[i]) ** 2) / (2 * now.sigma**2)

    recompute_residual(model, inner.beta, state.latent, work.fit)
    proposed = log_likelihood(model, state.latent, work.fit, now.sigma)
    now.sweeps += 1
    now.collapsed_proposed += 1
    if accept(rng, proposed - now.log_likelihood - imitated_gain):
        now.collapsed_accepted += 1
        now.log_likelihood = proposed
        copy_coefficients(inner, state)
        copy(work.fit, state.residual)
    else:
        inner.now.order, inner.now.direction = -inner.now.order, -inner.now.direction
    draw_collapsed_noise(rng, model, state, approximation.noise_shape, approximation.noise_rate)


@kernel
def draw_collapsed_noise(rng: Generator, model: Model, state: State, shape: float, rate: float) -> None:
    """Propose σ² as if the likelihood were (σ²)^−shape · exp(−rate/σ²), and accept on the real one."""
    if model.sigma_is_fixed:
        return
    now, observed, (a0, b0) = state.now, state.residual[len(model.lower) :], model.sigma2_prior
    shape += model.power * model.n_observed / 2
    rate += model.power * dot(observed, observed) / 2
    sigma = math.sqrt(draw_inverse_gamma(rng, a0 + shape, b0 + rate))
    imitated_gain = -2 * shape * math.log(sigma / now.sigma) - rate * (1 / sigma**2 - 1 / now.sigma**2)
    proposed = log_likelihood(model, state.latent, state.residual, sigma)
    if accept(rng, proposed - now.log_likelihood - imitated_gain):
        now.sigma, now.log_likelihood = sigma, proposed
