"""The likelihood with the latent response z integrated out, and the draw that brings z back."""

import math

from numpy.random import Generator

from hstobit.censoring.truncated import draw_truncated_normal, draw_truncated_student
from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.elementary import logarithm
from hstobit.core.vectors import dot
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.weighing.row_terms import sum_row_terms
from hstobit.samplers.weighing.student_rows import Table, sum_student_rows, tabulate


@kernel
def log_likelihood(model: Model, state: State, table: Table, residual: Floats) -> float:
    """α · log L at the means z − residual, up to a constant. The rows must be at their own scale."""
    now = state.now
    if model.noise.is_student:
        return student_log_likelihood(
            model, table, len(model.lower), state.latent, residual, now.sigma, now.df
        )
    return normal_log_likelihood(model, state.latent, residual, now.sigma)


@kernel
def normal_log_likelihood(model: Model, latent: Floats, residual: Floats, sigma: float) -> float:
    observed = residual[len(model.lower) :]
    gaussian = -model.n_observed * math.log(sigma) - dot(observed, observed) / (2 * sigma**2)
    censored = sum_row_terms(
        model.likelihood_terms, model.lower, model.upper, latent, residual, sigma
    )
    return model.power * gaussian + censored


@vector_kernel
def student_log_likelihood(
    model: Model,
    table: Table,
    hidden: int,
    latent: Floats,
    residual: Floats,
    sigma: float,
    df: float,
) -> float:
    """With the weights integrated out, and with z too in the first `hidden` rows."""
    errors, total = residual[hidden : len(model.lower) + model.n_observed], 0.0
    for i in range(len(errors)):
        total += logarithm(1 + errors[i] ** 2 * (1 / (df * sigma**2)))
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df) / 2 - math.log(sigma)
    total = len(errors) * constant - (df + 1) / 2 * total
    if hidden:
        tabulate(table, df)
        total += sum_student_rows(table, model.lower, model.upper, latent, residual, sigma)
    return total


@kernel
def log_noise_prior(model: Model, sigma: float) -> float:
    """The density of log σ."""
    a0, b0, decay = model.sigma2_prior
    return -2 * a0 * math.log(sigma) - b0 / sigma**2 - decay * sigma**2


@kernel
def redraw_latent(rng: Generator, model: Model, state: State) -> None:
    """z_i ~ x_iᵀβ + (σ/√α)·t within its bounds, whatever it was. With infinite ν, t is normal."""
    sd, df = state.now.sigma / math.sqrt(model.power), state.now.df
    for i in range(len(model.lower)):
        mean = state.latent[i] - state.residual[i]
        a, b = (model.lower[i] - mean) / sd, (model.upper[i] - mean) / sd
        t = (
            draw_truncated_normal(rng, a, b)
            if df == math.inf
            else draw_truncated_student(rng, a, b, df)
        )
        state.latent[i], state.residual[i] = mean + sd * t, sd * t
