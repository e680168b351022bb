"""The *collapsed* cycle: an update for n ≫ p that integrates out the latent response z.

It spares the chain the slow mixing that z causes, and most of its work on the n rows. Each row's
log-likelihood is replaced by its second-order expansion. All rows then compress to p, on which a
*sweep*, one move of every coefficient, costs O(p²). The result of some sweeps is a proposal,
accepted on the exact likelihood L.

σ is the noise's scale, ν the degrees of freedom of t noise, and α the power to which L is raised.
Throughout, `state.scalars.log_likelihood` is kept equal to α · log L at the current state.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import inlined, kernel
from hstobit.core.vectors import copy, dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, copy_coefficients, recompute_residual
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma
from hstobit.samplers.moves.heavy_tails import step_df, try_student_noise
from hstobit.samplers.sweep import run_sweeps
from hstobit.samplers.weighing.exact import log_likelihood, log_noise_prior, normal_log_likelihood
from hstobit.samplers.weighing.tempering import accept

# Under t noise, log σ makes N_SIGMA_STEPS steps of a random walk. Their sd is SIGMA_STEP/√n, where
# n counts CENSORED_PER_OBSERVED censored rows as one observed row.
N_SIGMA_STEPS = 2
SIGMA_STEP = 1.8
CENSORED_PER_OBSERVED = 10


class Approximation(NamedTuple):
    """An uncensored linear model that imitates the real one, with a chain of its own."""

    inner_sweeps: int  # for each proposal; 0 turns the collapsed cycle off
    model: Model
    tuning: Tuning
    state: State
    work: Workspace
    response_slope: Floats  # its response is model.response + σ · response_slope
    noise_shape: float  # the censored rows' shares in the inverse-gamma proposal of σ²
    noise_rate: float


@inlined
def run_collapsed_cycle(
    rng: Generator, model: Model, state: State, work: Workspace, approximation: Approximation
) -> None:
    """Update β and its prior's parameters, then σ, with z and any t weights integrated out.

    The sweeps of the approximation leave its posterior invariant, so the prior cancels from the
    Metropolis–Hastings ratio. That leaves the exact likelihood's ratio over the approximate one's.
    """
    scalars = state.scalars
    inner_model = approximation.model
    inner = approximation.state

    # Start the inner chain where this one is, and sweep.
    copy_coefficients(state, inner)
    copy(inner_model.response, inner.latent)
    subtract(inner.latent, -scalars.sigma, approximation.response_slope)
    recompute_residual(inner_model, inner, inner.beta, inner.residual)
    copy(inner.residual, inner.single_residual)
    run_sweeps(
        rng,
        inner_model,
        approximation.tuning,
        inner,
        approximation.work,
        approximation.inner_sweeps,
    )

    approximate_gain = 0.0  # in the log likelihood
    for i in range(len(inner.single_residual)):
        before = inner.residual[i]
        after = np.float64(inner.single_residual[i])
        approximate_gain += model.power * (before**2 - after**2) / (2 * scalars.sigma**2)
    new_residual = work.row_scratch
    recompute_residual(model, state, inner.beta, new_residual)
    new_log_likelihood = log_likelihood(model, state, work.student_table, new_residual)

    scalars.n_sweeps += 1
    scalars.n_collapsed_proposed += 1
    if accept(rng, new_log_likelihood - scalars.log_likelihood - approximate_gain):
        scalars.n_collapsed_accepted += 1
        scalars.log_likelihood = new_log_likelihood
        copy_coefficients(inner, state)
        copy(new_residual, state.residual)
    else:  # the sweeps are not reversible, so a rejection must reverse their order
        inner.scalars.stage_order = -inner.scalars.stage_order
        inner.scalars.direction = -inner.scalars.direction

    if model.noise.is_student:
        _walk_student_noise(rng, model, state, work)
    else:
        _draw_normal_noise(rng, model, state, approximation.noise_shape, approximation.noise_rate)


@kernel
def _walk_student_noise(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """Make random-walk Metropolis steps in log σ, and then in ν, on the exact t likelihood."""
    scalars = state.scalars
    table = work.student_table
    n_censored = len(model.lower)
    if not model.sigma_is_fixed:
        step_sd = SIGMA_STEP / math.sqrt(model.n_observed + n_censored / CENSORED_PER_OBSERVED)
        for _ in range(N_SIGMA_STEPS):
            sigma = scalars.sigma * math.exp(step_sd * rng.standard_normal())
            try_student_noise(rng, model, state, table, n_censored, sigma, scalars.df, 0.0)
    if model.noise.estimates_df:
        step_df(rng, model, state, table, n_censored)


@kernel
def _draw_normal_noise(
    rng: Generator, model: Model, state: State, censored_shape: float, censored_rate: float
) -> None:
    """Propose σ² from an inverse gamma, and accept it on the exact likelihood.

    The proposal is σ²'s conditional, were the censored rows' likelihood
    (σ²)^−censored_shape · exp(−censored_rate/σ²).
    """
    if model.sigma_is_fixed:
        return
    scalars = state.scalars
    a0, b0, _ = model.sigma2_prior
    observed = state.residual[len(model.lower) :]
    shape = max(a0 + censored_shape + model.power * model.n_observed / 2, 1.0)
    rate = censored_rate + (b0 + model.power * dot(observed, observed) / 2)
    old = scalars.sigma
    new = math.sqrt(draw_inverse_gamma(rng, shape, rate))

    log_ratio = 2 * shape * math.log(new / old) + rate * (1 / new**2 - 1 / old**2)  # the proposal's
    log_ratio += log_noise_prior(model, new) - log_noise_prior(model, old)
    new_log_likelihood = normal_log_likelihood(model, state.latent, state.residual, new)
    if accept(rng, log_ratio + new_log_likelihood - scalars.log_likelihood):
        scalars.sigma = new
        scalars.log_likelihood = new_log_likelihood
