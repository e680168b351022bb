"""Student t noise, as normal noise whose precision in row i is multiplied by ω_i ~ Gamma(ν/2, ν/2).

Given the ω_i, multiplying each row and its bounds by √ω_i leaves an ordinary Tobit model, which the sweeps then move.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.censoring.student import LEAST_ESTIMATED_DF
from hstobit.core.arrays import Floats, Singles
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.elementary import logarithm
from hstobit.core.vectors import aligned_zeros
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State, Tuning
from hstobit.samplers.weighing.tempering import accept

DF_PRIOR = 2.0, 0.1  # the shape and rate of ν's gamma prior
DF_STEPS = 4


def own_copy(model: Model) -> Model:
    """With its own arrays for all that a chain's weights change."""
    singles = aligned_zeros(*model.singles.shape, dtype=np.float32)
    changed = {name: getattr(model, name).copy() for name in ("column_norms", "lower", "upper", "row_scale")}
    return model._replace(singles=singles, **changed)


@kernel
def reweigh(rng: Generator, model: Model, tuning: Tuning, state: State, errors: Floats) -> None:
    """Draw ν with the ω_i integrated out, then ω_i ~ Gamma((ν + 1)/2, (ν + e_i²/σ²)/2), and scale the rows anew."""
    now, scale, n_censored = state.now, model.row_scale, len(model.lower)
    errors = errors[: n_censored + model.n_observed]
    for i in range(len(errors)):
        errors[i] = state.residual[i] / scale[i]
    if model.noise.estimates_df:
        draw_df(rng, model, state, errors)
    for i in range(len(errors)):
        latent = state.latent[i] / scale[i] if i < n_censored else model.response[i]
        scale[i] = math.sqrt(2 * rng.standard_gamma((now.df + 1) / 2) / (now.df + (errors[i] / now.sigma) ** 2))
        state.latent[i], state.residual[i] = scale[i] * latent, scale[i] * errors[i]
    for i in range(n_censored):
        model.lower[i], model.upper[i] = scale[i] * model.noise.lower[i], scale[i] * model.noise.upper[i]
    scale_columns(model.columns, scale, model.singles, model.column_norms)
    renew_products(model, tuning)


@kernel
def draw_df(rng: Generator, model: Model, state: State, errors: Floats) -> None:
    """Metropolis steps in 1/ν. log σ moves against it, as it does across the posterior."""
    now, step = state.now, min(2.4 / math.sqrt(len(errors)), 0.15)
    density = _log_density(model, errors, now.df, now.sigma)
    for _ in range(DF_STEPS):
        change = step * rng.standard_normal()
        if 0 < 1 / now.df + change < 1 / LEAST_ESTIMATED_DF:
            df, sigma = 1 / (1 / now.df + change), now.sigma * math.exp(0.0 if model.sigma_is_fixed else -0.8 * change)
            proposed = _log_density(model, errors, df, sigma)
            if accept(rng, proposed - density):
                now.df, now.sigma, density = df, sigma, proposed


@vector_kernel
def _log_density(model: Model, errors: Floats, df: float, sigma: float) -> float:
    """Of (1/ν, log σ) given the errors."""
    total, (a0, b0) = 0.0, model.sigma2_prior
    for i in range(len(errors)):
        total += logarithm(1 + errors[i] ** 2 * (1 / (df * sigma**2)))
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df) / 2 - math.log(sigma)
    prior = (DF_PRIOR[0] + 1) * math.log(df) - DF_PRIOR[1] * df - 2 * a0 * math.log(sigma) - b0 / sigma**2
    return len(errors) * constant - (df + 1) / 2 * total + prior


@vector_kernel
def scale_columns(columns: Floats, scale: Floats, singles: Singles, norms: Floats) -> None:
    for j in range(len(columns)):
        column, single, total = columns[j], singles[j], 0.0
        for i in range(len(scale)):
            single[i] = value = scale[i] * column[i]
            total += value * value
        norms[j] = total


@vector_kernel
def renew_products(model: Model, tuning: Tuning) -> None:
    """The inner products that the tuning holds. A scan reads only those off its groups' diagonals."""
    route, singles = tuning.route, model.singles
    for group in range(len(route.products)):
        index, gram = route.visits[4 * group :], route.products[group]
        a, b, c, d = singles[index[0]], singles[index[1]], singles[index[2]], singles[index[3]]
        ab = ac = ad = bc = bd = cd = np.float32(0)
        for i in range(len(a)):
            ab, ac, ad = ab + a[i] * b[i], ac + a[i] * c[i], ad + a[i] * d[i]
            bc, bd, cd = bc + b[i] * c[i], bd + b[i] * d[i], cd + c[i] * d[i]
        gram[0, 1], gram[0, 2], gram[0, 3], gram[1, 2], gram[1, 3], gram[2, 3] = ab, ac, ad, bc, bd, cd
        gram[1, 0], gram[2, 0], gram[3, 0], gram[2, 1], gram[3, 1], gram[3, 2] = ab, ac, ad, bc, bd, cd
    for k in range(len(route.visits)):
        route.norms[k] = model.column_norms[route.visits[k]]
    for j in range(len(tuning.block)):
        for k in range(j + 1):
            product = _weighted_dot(model.columns[tuning.block[j]], model.columns[tuning.block[k]], model.row_scale)
            tuning.gram[j, k] = tuning.gram[k, j] = product
    for k in range(len(tuning.pairs)):
        x, y = model.columns[tuning.pairs[k, 0]], model.columns[tuning.pairs[k, 1]]
        tuning.pair_products[k] = _weighted_dot(x, y, model.row_scale)


@vector_kernel
def _weighted_dot(x: Floats, y: Floats, scale: Floats) -> float:
    total = 0.0
    for i in range(len(scale)):
        total += scale[i] ** 2 * x[i] * y[i]
    return total
