"""Student t noise, as normal noise whose precision in row i has the weight ω_i ~ Gamma(ν/2, ν/2).

Given the weights, multiplying each row and its bounds by √ω_i leaves an ordinary Tobit model, so
the moves for normal noise serve unchanged. This file draws the weights and the degrees of freedom
ν. σ is the noise's scale, z the latent response, and r the residual.

The moves of ν integrate the weights out. They also integrate z out of the first `n_hidden` rows:
all the censored rows when collapsed.py calls them, and otherwise none.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.censoring.student import LEAST_ESTIMATED_DF
from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, kernel, vector_kernel
from hstobit.core.vectors import copy
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.weighing.exact import log_noise_prior, student_log_likelihood
from hstobit.samplers.weighing.student_rows import Table
from hstobit.samplers.weighing.tempering import accept

DF_PRIOR_SHAPE = 2.0  # ν has a gamma prior
DF_PRIOR_RATE = 0.1

# Before new weights are drawn, 1/ν makes N_DF_STEPS steps of a random walk. Their sd is DF_STEP/√n,
# up to a limit. For each unit that 1/ν rises, log σ falls by LOG_SIGMA_SLOPE.
N_DF_STEPS = 4
DF_STEP = 2.4
LARGEST_DF_STEP = 0.15
LOG_SIGMA_SLOPE = 0.8


def copy_weighted_arrays(model: Model) -> Model:
    """Return the model with copies of the arrays that weights change, for the use of one chain."""
    return model._replace(
        squared_norms=model.squared_norms.copy(),
        lower=model.lower.copy(),
        upper=model.upper.copy(),
        row_scale=model.row_scale.copy(),
        single_row_scale=model.single_row_scale.copy(),
    )


@kernel
def remove_row_weights(model: Model, state: State) -> None:
    """Forget the weights, and return z, the residual and the bounds to their original scale."""
    row_scale = model.row_scale
    n_censored = len(model.lower)
    for i in range(len(row_scale)):
        if i < n_censored:
            state.latent[i] /= row_scale[i]
        else:  # dividing would let rounding errors build up in an observed response
            state.latent[i] = model.response[i]
        state.residual[i] /= row_scale[i]
        row_scale[i] = 1.0
    copy(model.noise.unscaled_lower, model.lower)
    copy(model.noise.unscaled_upper, model.upper)


@allocating_kernel
def draw_row_weights(
    rng: Generator, model: Model, tuning: Tuning, state: State, table: Table
) -> None:
    """Update ν, draw each ω_i ~ Gamma((ν + 1)/2, (ν + r_i²/σ²)/2), and multiply row i by √ω_i.

    The rows must be at their original scale. This also renews every inner product of the columns
    that the model and the tuning hold.
    """
    scalars = state.scalars
    row_scale = model.row_scale
    n_censored = len(model.lower)
    if model.noise.estimates_df:
        n_hidden = len(model.lower[:0])  # Numba would compile the callees again for a literal 0
        scalars.log_likelihood = student_log_likelihood(
            model, table, n_hidden, state.latent, state.residual, scalars.sigma, scalars.df
        )
        for _ in range(N_DF_STEPS):
            step_df(rng, model, state, table, n_hidden)

    for i in range(n_censored + model.n_observed):
        chi_square = 2 * rng.standard_gamma((scalars.df + 1) / 2)
        weight = chi_square / (scalars.df + (state.residual[i] / scalars.sigma) ** 2)
        row_scale[i] = math.sqrt(weight)
        state.latent[i] *= row_scale[i]
        state.residual[i] *= row_scale[i]
    for i in range(n_censored):
        model.lower[i] *= row_scale[i]
        model.upper[i] *= row_scale[i]
    copy(row_scale, model.single_row_scale)

    _renew_route(model, tuning)
    _renew_block(model, tuning)
    for pair in range(len(tuning.pairs)):
        j, k = tuning.pairs[pair, 0], tuning.pairs[pair, 1]
        tuning.pair_products[pair] = _weighted_dot(model.columns[j], model.columns[k], row_scale)


@kernel
def step_df(rng: Generator, model: Model, state: State, table: Table, n_hidden: int) -> None:
    """Make a Metropolis step in 1/ν. log σ moves against it, as it does across the posterior."""
    scalars = state.scalars
    n_known = len(model.lower) - n_hidden + model.n_observed
    step_sd = min(DF_STEP / math.sqrt(n_known + 1), LARGEST_DF_STEP)
    change = step_sd * rng.standard_normal()
    inverse_df = 1 / scalars.df + change
    if not 0 < inverse_df < 1 / LEAST_ESTIMATED_DF:
        return
    df = 1 / inverse_df
    sigma = scalars.sigma
    if not model.sigma_is_fixed:
        sigma *= math.exp(-LOG_SIGMA_SLOPE * change)
    # The prior density of 1/ν is that of ν times the Jacobian ν².
    log_prior_ratio = (DF_PRIOR_SHAPE + 1) * math.log(df / scalars.df)
    log_prior_ratio -= DF_PRIOR_RATE * (df - scalars.df)
    try_student_noise(rng, model, state, table, n_hidden, sigma, df, log_prior_ratio)


@kernel
def try_student_noise(
    rng: Generator,
    model: Model,
    state: State,
    table: Table,
    n_hidden: int,
    sigma: float,
    df: float,
    df_log_prior_ratio: float,
) -> None:
    """Move to `sigma` and `df` if a Metropolis test accepts them.

    They must come from a proposal that is symmetric in (log σ, 1/ν). `df_log_prior_ratio` is the
    change in the log prior of 1/ν. `state.scalars.log_likelihood` must be current, and stays so.
    """
    scalars = state.scalars
    new_log_likelihood = student_log_likelihood(
        model, table, n_hidden, state.latent, state.residual, sigma, df
    )
    sigma_log_prior_ratio = log_noise_prior(model, sigma) - log_noise_prior(model, scalars.sigma)
    log_prior_ratio = df_log_prior_ratio + sigma_log_prior_ratio
    if accept(rng, log_prior_ratio + new_log_likelihood - scalars.log_likelihood):
        scalars.df = df
        scalars.sigma = sigma
        scalars.log_likelihood = new_log_likelihood


@vector_kernel
def _renew_route(model: Model, tuning: Tuning) -> None:
    """Recompute, in one pass over X, the weighted inner products that coordinates.py needs.

    It visits the columns in the order of the *route*, four (a *quartet*) at a time. It needs their
    squared norms, and the products within each quartet. It never reads the diagonal of a quartet's
    Gram matrix, so that is left as it was.
    """
    route = tuning.route
    columns = model.single_columns
    scale = model.single_row_scale
    squared_norms = model.squared_norms
    for quartet in range(len(route.grams)):
        index = route.visits[4 * quartet :]
        gram = route.grams[quartet]
        x0, x1, x2, x3 = columns[index[0]], columns[index[1]], columns[index[2]], columns[index[3]]
        aa = bb = cc = dd = ab = ac = ad = bc = bd = cd = np.float32(0)
        for i in range(len(scale)):
            a, b, c, d = scale[i] * x0[i], scale[i] * x1[i], scale[i] * x2[i], scale[i] * x3[i]
            aa, bb, cc, dd = aa + a * a, bb + b * b, cc + c * c, dd + d * d
            ab, ac, ad = ab + a * b, ac + a * c, ad + a * d
            bc, bd, cd = bc + b * c, bd + b * d, cd + c * d
        squared_norms[index[0]] = aa
        squared_norms[index[1]] = bb
        squared_norms[index[2]] = cc
        squared_norms[index[3]] = dd
        gram[0, 1] = gram[1, 0] = ab
        gram[0, 2] = gram[2, 0] = ac
        gram[0, 3] = gram[3, 0] = ad
        gram[1, 2] = gram[2, 1] = bc
        gram[1, 3] = gram[3, 1] = bd
        gram[2, 3] = gram[3, 2] = cd
    for k in range(len(route.visits)):
        route.squared_norms[k] = squared_norms[route.visits[k]]


@allocating_kernel
def _renew_block(model: Model, tuning: Tuning) -> None:
    """Recompute the weighted Gram matrix of the coefficients that are drawn jointly."""
    if len(tuning.block) == 0:
        return
    scaled = np.empty((len(tuning.block), len(model.row_scale)))
    for k, j in enumerate(tuning.block):
        for i in range(len(model.row_scale)):
            scaled[k, i] = model.row_scale[i] * model.columns[j, i]
    np.dot(scaled, scaled.T, tuning.block_gram)


@vector_kernel
def _weighted_dot(x: Floats, y: Floats, row_scale: Floats) -> float:
    """Return Σ ω_i·x_i·y_i, where `row_scale` holds √ω_i."""
    total = 0.0
    for i in range(len(row_scale)):
        total += row_scale[i] ** 2 * x[i] * y[i]
    return total
