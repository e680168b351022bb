"""A joint draw of the large coefficients, which mix slowly one at a time if they are correlated.

Warm-up chooses that set B, the *block*. X_B holds its columns, the diagonal D_B its prior
variances, and σ is the noise's scale. `ridge` is the prior precision that a horseshoe's slab adds
to each shrunk coefficient, or 0.

An *over-relaxed* draw tends to land on the other side of the mean, so the chain travels faster. Its
ρ, `relaxation`, runs from 0, a Gibbs draw, to −1, a reflection.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.core.compiled import allocating_kernel
from hstobit.core.vectors import (
    cholesky,
    scaled_dot,
    scaled_subtract,
    solve_lower,
    solve_lower_transposed,
)
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning


@allocating_kernel
def draw_block(rng: Generator, model: Model, tuning: Tuning, state: State) -> None:
    """Draw the block's nonzero coefficients β_B from their conditional N(m, Q⁻¹).

    The precision is Q = α·X_BᵀX_B/σ² + D_B⁻¹ = L Lᵀ. With g the gradient of the log density at β_B,
    the mean is m = β_B + Q⁻¹g. The draw is over-relaxed by Adler's ρ, so the step from β_B is
    L⁻ᵀ((1 − ρ) L⁻¹g + √(1 − ρ²) ε).
    """
    beta = state.beta
    residual = state.single_residual
    rho = tuning.relaxation
    precision = model.power / state.scalars.sigma**2

    places = np.empty(len(tuning.block), np.int64)  # of the included coefficients, in the block
    size = 0
    for place, j in enumerate(tuning.block):
        if state.variance[j] > 0:
            places[size] = place
            size += 1
    if size == 0:
        return

    step = np.empty(size)  # first the gradient g, which is then turned into the step
    Q = np.empty((size, size))
    for a in range(size):
        j = tuning.block[places[a]]
        prior_precision = 1 / state.variance[j]
        if j < model.prior.n_shrunk:
            prior_precision += model.prior.ridge
        for b in range(size):  # an unsigned index spares a test of its sign
            Q[a, b] = precision * tuning.block_gram[places[a], np.uint64(places[b])]
        Q[a, a] += prior_precision
        x_dot_r = scaled_dot(residual, model.single_columns[j], model.single_row_scale)
        step[a] = precision * x_dot_r + tuning.tilt.columns[j] - beta[j] * prior_precision

    factor = cholesky(Q)
    solve_lower(factor, step)
    for a in range(size):
        step[a] = (1 - rho) * step[a] + math.sqrt(1 - rho**2) * rng.standard_normal()
    solve_lower_transposed(factor, step)

    for a in range(size):
        j = tuning.block[places[a]]
        beta[j] += step[a]
        scaled_subtract(residual, step[a], model.single_columns[j], model.single_row_scale)
