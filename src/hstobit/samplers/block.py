"""A joint draw of the large coefficients, which crosses the ridges that correlated columns make."""

import math

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Floats, Integers
from hstobit.compiled import allocating_kernel
from hstobit.samplers.conditionals import draw_latent
from hstobit.samplers.coordinates import Workspace
from hstobit.samplers.gibbs import precision_factor
from hstobit.samplers.model import Model
from hstobit.samplers.state import State, Tuning
from hstobit.samplers.tempering import accept, log_weight
from hstobit.vectors import copy, dot, solve_lower, solve_lower_transposed, subtract


@allocating_kernel
def draw_block(rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace) -> None:
    """Draw z, then β_B ~ N(m, (L Lᵀ)⁻¹), both over-relaxed.

    With g the gradient of the log density at β_B, the mean is m = β_B + (L Lᵀ)⁻¹g, so Adler's step is
    L⁻ᵀ((1 − ρ) L⁻¹g + √(1 − ρ²) ε).
    """
    columns, beta, rho = model.columns, state.beta, tuning.relaxation
    noise = state.now.sigma**2 / model.power
    block, variance, gram = included_part(tuning, state)
    if len(block) == 0:
        return
    factor = precision_factor(gram, variance, noise)
    draw_latent(rng, model, state, rho)
    step = np.empty(len(block))
    for k, j in enumerate(block):
        step[k] = dot(state.residual, columns[j]) / noise + tuning.tilt.columns[j] - beta[j] / variance[k]
    solve_lower(factor, step)
    for k in range(len(block)):
        step[k] = (1 - rho) * step[k] + math.sqrt(1 - rho**2) * rng.standard_normal()
    solve_lower_transposed(factor, step)

    copy(state.residual, work.residual)
    for k, j in enumerate(block):
        subtract(work.residual, step[k], columns[j])
    if accept(rng, state, log_weight(model, tuning, state, work.residual, state.now.sigma)):
        copy(work.residual, state.residual)
        for k, j in enumerate(block):
            beta[j] += step[k]


@allocating_kernel
def included_part(tuning: Tuning, state: State) -> tuple[Integers, Floats, Floats]:
    """The block's indices, prior variances and Gram matrix, less any coefficient in the spike, d_j = 0."""
    places = np.empty(len(tuning.block), np.int64)
    size = 0
    for k, j in enumerate(tuning.block):
        if state.variance[j] > 0:
            places[size] = k
            size += 1
    block, variance, gram = np.empty(size, np.int64), np.empty(size), np.empty((size, size))
    for a in range(size):
        block[a] = tuning.block[places[a]]
        variance[a] = state.variance[block[a]]
        for b in range(size):
            gram[a, b] = tuning.gram[places[a], places[b]]
    return block, variance, gram
