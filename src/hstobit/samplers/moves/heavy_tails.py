"""Student t noise, as normal noise whose precision in row i is multiplied by ω_i ~ Gamma(ν/2, ν/2).

Given the ω_i, multiplying each row and its bounds by √ω_i leaves an ordinary Tobit model, which the sweeps then move.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.censoring.student import LEAST_ESTIMATED_DF
from hstobit.core.arrays import Floats
from hstobit.core.compiled import allocating_kernel, kernel, vector_kernel
from hstobit.core.vectors import copy
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning
from hstobit.samplers.weighing.exact import log_noise_prior, student_log_likelihood
from hstobit.samplers.weighing.student_rows import Table
from hstobit.samplers.weighing.tempering import accept

DF_PRIOR = 2.0, 0.1  # the shape and rate of ν's gamma prior
DF_STEPS = 4


def own_copy(model: Model) -> Model:
    """With its own arrays for all that a chain's weights change."""
    names = "column_norms", "lower", "upper", "row_scale", "single_scale"
    return model._replace(**{name: getattr(model, name).copy() for name in names})


@kernel
def unweigh(model: Model, state: State) -> None:
    """Forget the ω_i, and give the rows their own scale again."""
    scale, n_censored = model.row_scale, len(model.lower)
    for i in range(len(scale)):
        state.latent[i] = state.latent[i] / scale[i] if i < n_censored else model.response[i]
        state.residual[i], scale[i] = state.residual[i] / scale[i], 1.0
    copy(model.noise.lower, model.lower)
    copy(model.noise.upper, model.upper)


@allocating_kernel
def reweigh(rng: Generator, model: Model, tuning: Tuning, state: State, table: Table) -> None:
    """From rows at their own scale: draw ν, then ω_i ~ Gamma((ν + 1)/2, (ν + r_i²/σ²)/2), and scale the rows."""
    now, scale, hidden = (
        state.now,
        model.row_scale,
        len(model.lower[:0]),
    )  # a literal 0 would be compiled for anew
    if model.noise.estimates_df:
        now.log_likelihood = student_log_likelihood(
            model, table, hidden, state.latent, state.residual, now.sigma, now.df
        )
        for _ in range(DF_STEPS):
            step_df(rng, model, state, table, hidden)
    for i in range(len(model.lower) + model.n_observed):
        scale[i] = math.sqrt(
            2
            * rng.standard_gamma((now.df + 1) / 2)
            / (now.df + (state.residual[i] / now.sigma) ** 2)
        )
        state.latent[i], state.residual[i] = (
            scale[i] * state.latent[i],
            scale[i] * state.residual[i],
        )
    for i in range(len(model.lower)):
        model.lower[i], model.upper[i] = scale[i] * model.lower[i], scale[i] * model.upper[i]
    copy(scale, model.single_scale)
    _renew_route(model, tuning)
    _renew_block(model, tuning)
    for k in range(len(tuning.pairs)):
        tuning.pair_products[k] = _weighted_dot(
            model.columns[tuning.pairs[k, 0]], model.columns[tuning.pairs[k, 1]], scale
        )


@kernel
def step_df(rng: Generator, model: Model, state: State, table: Table, hidden: int) -> None:
    """A Metropolis step in 1/ν. log σ moves against it, as it does across the posterior."""
    now = state.now
    change = (
        min(2.4 / math.sqrt(len(model.lower) - hidden + model.n_observed + 1), 0.15)
        * rng.standard_normal()
    )
    if 0 < 1 / now.df + change < 1 / LEAST_ESTIMATED_DF:
        df, sigma = (
            1 / (1 / now.df + change),
            now.sigma * math.exp(0.0 if model.sigma_is_fixed else -0.8 * change),
        )
        gain = (DF_PRIOR[0] + 1) * math.log(df / now.df) - DF_PRIOR[1] * (df - now.df)
        try_noise(rng, model, state, table, hidden, sigma, df, gain)


@kernel
def try_noise(
    rng: Generator,
    model: Model,
    state: State,
    table: Table,
    hidden: int,
    sigma: float,
    df: float,
    gain: float,
) -> None:
    """Test a symmetric proposal of (log σ, 1/ν). `gain` is the change in the log prior of 1/ν."""
    now, proposed = (
        state.now,
        student_log_likelihood(model, table, hidden, state.latent, state.residual, sigma, df),
    )
    gain += log_noise_prior(model, sigma) - log_noise_prior(model, now.sigma)
    if accept(rng, gain + proposed - now.log_likelihood):
        now.df, now.sigma, now.log_likelihood = df, sigma, proposed


@vector_kernel
def _renew_route(model: Model, tuning: Tuning) -> None:
    """The columns' norms, and their products within each group of four, in one pass over X."""
    route, singles, scale, norms = (
        tuning.route,
        model.singles,
        model.single_scale,
        model.column_norms,
    )
    for group in range(len(route.products)):
        index, gram = route.visits[4 * group :], route.products[group]
        x0, x1, x2, x3 = singles[index[0]], singles[index[1]], singles[index[2]], singles[index[3]]
        aa = bb = cc = dd = ab = ac = ad = bc = bd = cd = np.float32(0)
        for i in range(len(scale)):
            a, b, c, d = scale[i] * x0[i], scale[i] * x1[i], scale[i] * x2[i], scale[i] * x3[i]
            aa, bb, cc, dd = aa + a * a, bb + b * b, cc + c * c, dd + d * d
            ab, ac, ad, bc, bd, cd = (
                ab + a * b,
                ac + a * c,
                ad + a * d,
                bc + b * c,
                bd + b * d,
                cd + c * d,
            )
        norms[index[0]], norms[index[1]], norms[index[2]], norms[index[3]] = aa, bb, cc, dd
        gram[0, 1], gram[0, 2], gram[0, 3], gram[1, 2], gram[1, 3], gram[2, 3] = (
            ab,
            ac,
            ad,
            bc,
            bd,
            cd,
        )
        gram[1, 0], gram[2, 0], gram[3, 0], gram[2, 1], gram[3, 1], gram[3, 2] = (
            ab,
            ac,
            ad,
            bc,
            bd,
            cd,
        )
    for k in range(len(route.visits)):
        route.norms[k] = norms[route.visits[k]]


@allocating_kernel
def _renew_block(model: Model, tuning: Tuning) -> None:
    if len(tuning.block):
        scaled = np.empty((len(tuning.block), len(model.row_scale)))
        for k, j in enumerate(tuning.block):
            for i in range(len(model.row_scale)):
                scaled[k, i] = model.row_scale[i] * model.columns[j, i]
        np.dot(scaled, scaled.T, tuning.gram)


@vector_kernel
def _weighted_dot(x: Floats, y: Floats, scale: Floats) -> float:
    total = 0.0
    for i in range(len(scale)):
        total += scale[i] ** 2 * x[i] * y[i]
    return total
