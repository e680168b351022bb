"""A sweep for n ≫ p that needs no latent z.

Each row's log-likelihood is replaced by its second-order expansion. All rows then compress to p, on
which sweeps cost O(p²). Their result is a proposal, accepted on the exact likelihood.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import inlined, kernel
from hstobit.core.vectors import copy, dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning, copy_coefficients, recompute_residual
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.moves.heavy_tails import step_df, try_noise
from hstobit.samplers.sweep import run_sweeps
from hstobit.samplers.weighing.exact import log_likelihood, log_noise_prior, normal_log_likelihood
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


@inlined
def collapsed_cycle(
    rng: Generator, model: Model, state: State, work: Workspace, approximation: Approximation
) -> None:
    """Update (β, d, τ), then σ, with z integrated out, and any weights of t noise too."""
    now, inner, imitation = state.now, approximation.state, approximation.model
    copy_coefficients(state, inner)
    copy(imitation.response, inner.latent)
    subtract(inner.latent, -now.sigma, approximation.response_slope)
    recompute_residual(imitation, inner, inner.beta, inner.residual)
    copy(inner.residual, inner.single)
    run_sweeps(
        rng, imitation, approximation.tuning, inner, approximation.work, approximation.inner_sweeps
    )
    imitated_gain = 0.0
    for i in range(len(inner.single)):
        imitated_gain += (
            model.power
            * (inner.residual[i] ** 2 - np.float64(inner.single[i]) ** 2)
            / (2 * now.sigma**2)
        )

    recompute_residual(model, state, inner.beta, work.fit)
    proposed = log_likelihood(model, state, work.table, work.fit)
    now.sweeps += 1
    now.collapsed_proposed += 1
    if accept(rng, proposed - now.log_likelihood - imitated_gain):
        now.collapsed_accepted += 1
        now.log_likelihood = proposed
        copy_coefficients(inner, state)
        copy(work.fit, state.residual)
    else:
        inner.now.order, inner.now.direction = -inner.now.order, -inner.now.direction
    if model.noise.is_student:
        walk_student_noise(rng, model, state, work)
    else:
        draw_collapsed_noise(rng, model, state, approximation.noise_shape, approximation.noise_rate)


@kernel
def walk_student_noise(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    now, hidden = state.now, len(model.lower)
    for _ in range(0 if model.sigma_is_fixed else 2):
        sigma = now.sigma * math.exp(
            1.8 / math.sqrt(model.n_observed + hidden / 10) * rng.standard_normal()
        )
        try_noise(rng, model, state, work.table, hidden, sigma, now.df, 0.0)
    if model.noise.estimates_df:
        step_df(rng, model, state, work.table, hidden)


@kernel
def draw_collapsed_noise(
    rng: Generator, model: Model, state: State, shape: float, rate: float
) -> None:
    """Propose σ² as if the likelihood were (σ²)^−shape · exp(−rate/σ²), and accept on the real one."""
    if model.sigma_is_fixed:
        return
    now, observed, (a0, b0, _) = state.now, state.residual[len(model.lower) :], model.sigma2_prior
    shape = max(a0 + shape + model.power * model.n_observed / 2, 1.0)
    rate += b0 + model.power * dot(observed, observed) / 2
    sigma = math.sqrt(draw_inverse_gamma(rng, shape, rate))
    gain = 2 * shape * math.log(sigma / now.sigma) + rate * (1 / sigma**2 - 1 / now.sigma**2)
    gain += log_noise_prior(model, sigma) - log_noise_prior(model, now.sigma)
    proposed = normal_log_likelihood(model, state.latent, state.residual, sigma)
    if accept(rng, gain + proposed - now.log_likelihood):
        now.sigma, now.log_likelihood = sigma, proposed
