"""A joint draw of the large coefficients, which crosses the ridges that correlated columns make."""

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
from hstobit.samplers.memory.state import State, Tuning


@allocating_kernel
def draw_block(rng: Generator, model: Model, tuning: Tuning, state: State) -> None:
    """β_B ~ N(m, (L Lᵀ)⁻¹), over-relaxed, for those of the block that are not exact zeros.

    With g the gradient of the log density at β_B, the mean is m = β_B + (L Lᵀ)⁻¹g, so Adler's step is
    L⁻ᵀ((1 − ρ) L⁻¹g + √(1 − ρ²) ε).
    """
    beta, rho, precision = state.beta, tuning.relaxation, model.power / state.now.sigma**2
    places, size = np.empty(len(tuning.block), np.int64), 0
    for k, j in enumerate(tuning.block):
        places[size], size = k, size + (state.variance[j] > 0)
    if size == 0:
        return
    step, matrix = np.empty(size), np.empty((size, size))
    for a in range(size):
        j = tuning.block[places[a]]
        prior_precision = 1 / state.variance[j] + model.prior.ridge * (j < model.prior.n_shrunk)
        for b in range(size):
            matrix[a, b] = precision * tuning.gram[places[a], np.uint64(places[b])]
        matrix[a, a] += prior_precision
        pull = scaled_dot(state.single, model.singles[j], model.single_scale)
        step[a] = precision * pull + tuning.tilt.columns[j] - beta[j] * prior_precision
    factor = cholesky(matrix)
    solve_lower(factor, step)
    for a in range(size):
        step[a] = (1 - rho) * step[a] + math.sqrt(1 - rho**2) * rng.standard_normal()
    solve_lower_transposed(factor, step)
    for a in range(size):
        j = tuning.block[places[a]]
        beta[j] += step[a]
        scaled_subtract(state.single, step[a], model.singles[j], model.single_scale)
