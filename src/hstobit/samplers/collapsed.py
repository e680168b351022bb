"""A sweep for n ≫ p that needs no latent z.

Each censored row is replaced by its second-order expansion, a weighted pseudo-observation. All rows then
compress to p + 2, on which sweeps cost O(p²). Their result is a proposal, accepted on the exact likelihood.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.compiled import allocating_kernel, kernel
from hstobit.samplers.conditionals import draw_inverse_gamma
from hstobit.samplers.coordinates import Workspace
from hstobit.samplers.model import Model
from hstobit.samplers.row_terms import sum_row_terms
from hstobit.samplers.stages import move_coefficients
from hstobit.samplers.state import State, Tuning, recompute_residual
from hstobit.vectors import copy, dot, subtract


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


@allocating_kernel
def collapsed_sweep(rng: Generator, model: Model, state: State, work: Workspace, approximation: Approximation) -> None:
    """Update (β, d, τ), then σ, with z integrated out.

    Inner sweeps backwards are the reverse of inner sweeps forwards, so the chain turns round on a rejection.
    """
    now, inner, imitation = state.now, approximation.state, approximation.model
    copy_coefficients(state, inner)
    inner.now.sigma, inner.now.direction = now.sigma, now.direction
    copy(imitation.response, inner.latent)
    subtract(inner.latent, -now.sigma, approximation.response_slope)
    recompute_residual(imitation, inner.beta, inner.latent, inner.residual)
    squares_before = dot(inner.residual, inner.residual)
    for _ in range(approximation.inner_sweeps):
        move_coefficients(rng, imitation, approximation.tuning, inner, approximation.work, float(now.direction))
    imitated_gain = model.power * (squares_before - dot(inner.residual, inner.residual)) / (2 * now.sigma**2)

    recompute_residual(model, inner.beta, state.latent, work.residual)
    proposed = log_likelihood(model, state.latent, work.residual, now.sigma)
    now.collapsed_proposed += 1
    if proposed - now.log_likelihood - imitated_gain > -rng.standard_exponential():
        now.collapsed_accepted += 1
        now.log_likelihood = proposed
        copy_coefficients(inner, state)
        copy(work.residual, state.residual)
    else:
        now.direction = -now.direction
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
    if proposed - now.log_likelihood - imitated_gain > -rng.standard_exponential():
        now.sigma, now.log_likelihood = sigma, proposed


@kernel
def copy_coefficients(source: State, target: State) -> None:
    copy(source.beta, target.beta)
    copy(source.variance, target.variance)
    target.now.tau, target.now.inclusion = source.now.tau, source.now.inclusion
