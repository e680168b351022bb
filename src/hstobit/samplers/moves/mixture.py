"""The moves of a learned mixture of normals: its weights π_k, and its components' variances v_k.

A coefficient belongs to the component whose v_k its d_j equals, so every change of a v_k is copied to its members.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.vectors import copy, dot, subtract
from hstobit.samplers.memory.layout import CONCENTRATION, EXPONENT, HIGHEST, LOWEST, Model, Prior
from hstobit.samplers.memory.state import State, Tuning, fill_regression, recompute_residual
from hstobit.samplers.memory.workspace import Workspace

WIDTH = 5.0  # of a slice in log g
MOST_MAGNIFIED = 50.0


@vector_kernel
def draw_mixture(rng: Generator, prior: Prior, state: State) -> None:
    """π ~ Dirichlet(concentration + counts), and each v_k given its members' β_j."""
    beta, variance, weights, total = state.beta, state.variance, state.weights, 0.0
    for k in range(len(weights)):
        v, count, squares = state.components[k], 0, 0.0
        for j in range(prior.n_shrunk):
            count, squares = count + (variance[j] == v), squares + (variance[j] == v) * beta[j] ** 2
        weights[k] = max(rng.standard_gamma(prior.components[k, CONCENTRATION] + count), 1e-60)
        total += weights[k]
        _stretch(
            prior,
            state,
            k,
            _draw_factor(rng, prior, v, k, -count, squares / (2 * v), 0.0, 0.0),
            1.0,
        )
    for k in range(len(weights)):
        weights[k] /= total


@vector_kernel
def rescale_components(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace
) -> None:
    """Multiply each √v_k, and its members' β_j with it, by one factor. The likelihood is quadratic in that."""
    prior, fits, count = model.prior, work.component_fits, len(state.weights)
    precision = model.power / state.now.sigma**2
    # The first component has the most members, so its fit is what the others leave of Xβ.
    fill_regression(model, state, fits[0])
    for k in range(1, count):
        for i in range(fits.shape[1]):
            fits[k, i] = 0.0
        for j in range(prior.n_shrunk):
            if state.variance[j] == state.components[k]:
                subtract(fits[k], -state.beta[j], model.columns[j])
        subtract(fits[0], 1.0, fits[k])
    for j in range(prior.n_shrunk, len(model.columns)):
        subtract(fits[0], state.beta[j], model.columns[j])

    for step in range(count):
        k = step if state.now.direction > 0 else count - 1 - step
        fit = fits[k]
        for i in range(len(fit)):
            fit[i] *= model.row_scale[i]
        slope, curvature = (
            precision * dot(fit, state.single) + dot(tuning.tilt.rows, fit),
            precision * dot(fit, fit),
        )
        g = _draw_factor(rng, prior, state.components[k], k, 0, 0.0, slope, curvature)
        subtract(state.single, g - 1, fit)
        _stretch(prior, state, k, g, g)
        state.now.magnified = max(state.now.magnified * (g if k == 0 else 1.0), 1.0)
    # The first fit holds the residual's rounding error too, which has grown with it.
    if state.now.magnified > MOST_MAGNIFIED:
        recompute_residual(model, state, state.beta, fits[0])
        copy(fits[0], state.single)
        state.now.magnified = 1.0


@vector_kernel
def _stretch(prior: Prior, state: State, k: int, g: float, beta_factor: float) -> None:
    old = state.components[k]
    state.components[k] = new = old * g * g
    for j in range(prior.n_shrunk):
        state.beta[j] *= beta_factor if state.variance[j] == old else 1.0
        state.variance[j] = new if state.variance[j] == old else state.variance[j]


@kernel
def _draw_factor(
    rng: Generator,
    prior: Prior,
    v: float,
    k: int,
    power: int,
    rate: float,
    slope: float,
    curvature: float,
) -> float:
    """One slice-sampling step from g = 1, where log g has the density of component k's prior at g√v, times

    g^power · exp(−rate/g² + slope·(g − 1) − curvature·(g − 1)²/2).
    """
    own, low, level = prior.components[k], -WIDTH * rng.random(), -rng.standard_exponential()
    low, high = (
        max(low, math.log(own[LOWEST] ** 2 / v) / 2),
        min(low + WIDTH, math.log(own[HIGHEST] ** 2 / v) / 2),
    )
    while high - low > 1e-12:
        log_g = low + (high - low) * rng.random()
        g = math.exp(log_g)
        log_density = (own[EXPONENT] + power) * log_g + rate * (1 - 1 / g**2)
        if log_density + (g - 1) * (slope - curvature * (g - 1) / 2) > level:
            return g
        low, high = (log_g, high) if log_g < 0 else (low, log_g)
    return 1.0
