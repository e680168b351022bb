"""The likelihood with the latent response z integrated out, and the draw that brings z back.

Moves that z would hold back are tested on this likelihood L, and z is then drawn afresh. α is the
power to which L is raised, σ the noise's scale, and ν the degrees of freedom of t noise. That noise
is normal given a random precision for each row, the row's *weight*.

The rows' means are always given as z − r, for a latent response z and a residual r.
"""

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
from hstobit.samplers.weighing.student_rows import Table, sum_student_rows, tabulate_student


@kernel
def log_likelihood(model: Model, state: State, table: Table, residual: Floats) -> float:
    """Return α · log L, up to a constant, at the given residual and the state's z, σ and ν.

    The rows must be at their original scale, with no weights of t noise.
    """
    scalars = state.scalars
    if model.noise.is_student:
        n_censored = len(model.lower)
        return student_log_likelihood(
            model, table, n_censored, state.latent, residual, scalars.sigma, scalars.df
        )
    return normal_log_likelihood(model, state.latent, residual, scalars.sigma)


@kernel
def normal_log_likelihood(model: Model, latent: Floats, residual: Floats, sigma: float) -> float:
    """Return α · log L under normal noise, up to a constant."""
    errors = residual[len(model.lower) :]
    of_observed = -model.n_observed * math.log(sigma) - dot(errors, errors) / (2 * sigma**2)
    of_censored = sum_row_terms(  # these terms have the power already
        model.likelihood_terms, model.lower, model.upper, latent, residual, sigma
    )
    return model.power * of_observed + of_censored


@vector_kernel
def student_log_likelihood(
    model: Model,
    table: Table,
    n_hidden: int,
    latent: Floats,
    residual: Floats,
    sigma: float,
    df: float,
) -> float:
    """Return log L under t noise, up to a constant, with the rows' weights integrated out.

    `n_hidden` is either the number of censored rows, to integrate their z out too, or 0, to treat z
    as observed. In the first case `table` is filled for `df`.
    """
    errors = residual[n_hidden : len(model.lower) + model.n_observed]
    log_kernels = 0.0
    for i in range(len(errors)):
        log_kernels += logarithm(1 + errors[i] ** 2 * (1 / (df * sigma**2)))
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df) / 2 - math.log(sigma)
    total = len(errors) * constant - (df + 1) / 2 * log_kernels
    if n_hidden:
        tabulate_student(table, df)
        total += sum_student_rows(table, model.lower, model.upper, latent, residual, sigma)
    return total


@kernel
def log_noise_prior(model: Model, sigma: float) -> float:
    """Return the log prior density of log σ, up to a constant.

    σ² has the density of InvGamma(a0, b0) times exp(−decay·σ²).
    """
    a0, b0, decay = model.sigma2_prior
    return -2 * a0 * math.log(sigma) - b0 / sigma**2 - decay * sigma**2


@kernel
def redraw_latent(rng: Generator, model: Model, state: State) -> None:
    """Draw z_i = x_iᵀβ + (σ/√α)·t within its bounds for each censored row, whatever z_i was.

    t has Student's distribution with ν degrees of freedom, which is normal if ν is infinite.
    """
    sd = state.scalars.sigma / math.sqrt(model.power)
    df = state.scalars.df
    for i in range(len(model.lower)):
        mean = state.latent[i] - state.residual[i]
        a, b = (model.lower[i] - mean) / sd, (model.upper[i] - mean) / sd
        if df == math.inf:
            t = draw_truncated_normal(rng, a, b)
        else:
            t = draw_truncated_student(rng, a, b, df)
        state.latent[i] = mean + sd * t
        state.residual[i] = sd * t
