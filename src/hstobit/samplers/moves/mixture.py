"""The moves of the mixture prior β_j ~ Σ π_k N(0, v_k): its weights π_k and its variances v_k.

A coefficient belongs to the component whose v_k its prior variance d_j equals. So every change of a
v_k is copied to its members.

Many members would hold v_k in place. So it is both drawn given them, and rescaled together with
them.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.vectors import copy, dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import CONCENTRATION, EXPONENT, HIGHEST, LOWEST, Prior
from hstobit.samplers.memory.state import State, fill_regression, recompute_residual
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.scales import NARROWEST_SLICE

SLICE_WIDTH = 5.0  # in the logarithm of a factor
LEAST_WEIGHT = 1e-60  # a gamma draw with a small shape can underflow to 0
LARGEST_ERROR_GROWTH = 50.0  # of the residual's rounding error, before the residual is recomputed


@vector_kernel
def draw_mixture(rng: Generator, prior: Prior, state: State) -> None:
    """Draw π ~ Dirichlet(concentration + counts), and each v_k given its members' coefficients.

    The likelihood of v_k is v_k^(−count/2) · exp(−Σ β_j²/2v_k), over those members.
    """
    beta = state.beta
    variance = state.variance
    weights = state.component_weights
    total = 0.0
    for k in range(len(weights)):
        v = state.component_variances[k]
        count = 0
        squares = 0.0
        for j in range(prior.n_shrunk):  # with no branch, this runs in SIMD
            is_member = variance[j] == v
            count += int(is_member)
            squares += is_member * beta[j] ** 2
        gamma = rng.standard_gamma(prior.components[k, CONCENTRATION] + count)
        weights[k] = max(gamma, LEAST_WEIGHT)
        total += weights[k]
        g = _draw_sd_factor(rng, prior, v, k, -count, squares / (2 * v), 0.0, 0.0)
        _scale_component(prior, state, k, g, 1.0)
    for k in range(len(weights)):
        weights[k] /= total


@vector_kernel
def rescale_components(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace
) -> None:
    """Multiply each √v_k, and its members' coefficients with it, by a factor g of its own.

    g is drawn from its conditional. The log likelihood is quadratic in g, and the members' prior
    cancels with the Jacobian.
    """
    prior = model.prior
    scalars = state.scalars
    residual = state.single_residual
    fits = work.component_fits  # each component's part of Xβ
    n_components = len(state.component_weights)
    precision = model.power / scalars.sigma**2

    # The first component has the most members, so its fit is Xβ less that of the others.
    fill_regression(model, state, fits[0])
    for k in range(1, n_components):
        for i in range(fits.shape[1]):
            fits[k, i] = 0.0
        for j in range(prior.n_shrunk):
            if state.variance[j] == state.component_variances[k]:
                subtract(fits[k], -state.beta[j], model.columns[j])
        subtract(fits[0], 1.0, fits[k])
    for j in range(prior.n_shrunk, len(model.columns)):
        subtract(fits[0], state.beta[j], model.columns[j])

    for step in range(n_components):
        k = step if scalars.direction > 0 else n_components - 1 - step
        fit = fits[k]
        for i in range(len(fit)):
            fit[i] *= model.row_scale[i]
        slope = precision * dot(fit, residual) + dot(tuning.tilt.rows, fit)
        curvature = precision * dot(fit, fit)
        g = _draw_sd_factor(rng, prior, state.component_variances[k], k, 0, 0.0, slope, curvature)
        subtract(residual, g - 1, fit)
        _scale_component(prior, state, k, g, g)
        # The first fit came from the residual, so the residual's rounding error has grown with it.
        if k == 0:
            scalars.error_growth = max(scalars.error_growth * g, 1.0)

    if scalars.error_growth > LARGEST_ERROR_GROWTH:
        recompute_residual(model, state, state.beta, fits[0])
        copy(fits[0], residual)
        scalars.error_growth = 1.0


@vector_kernel
def _scale_component(
    prior: Prior, state: State, k: int, sd_factor: float, beta_factor: float
) -> None:
    """Multiply component k's sd by `sd_factor`, and its members' coefficients by `beta_factor`."""
    old = state.component_variances[k]
    new = old * sd_factor * sd_factor
    state.component_variances[k] = new
    for j in range(prior.n_shrunk):
        state.beta[j] *= beta_factor if state.variance[j] == old else 1.0
        state.variance[j] = new if state.variance[j] == old else state.variance[j]


@kernel
def _draw_sd_factor(
    rng: Generator,
    prior: Prior,
    v: float,
    k: int,
    power: int,
    rate: float,
    slope: float,
    curvature: float,
) -> float:
    """Draw a factor g for the sd √v of component k, by one step of slice sampling from g = 1.

    The density of log g is that of the component's prior at g√v, times

        g^power · exp(−rate/g² + slope·(g − 1) − curvature·(g − 1)²/2).
    """
    component = prior.components[k]
    start = -SLICE_WIDTH * rng.random()
    level = -rng.standard_exponential()  # the log density is taken to be 0 at g = 1
    # The interval is cut to where the prior allows the sd to lie.
    low = max(start, math.log(component[LOWEST] ** 2 / v) / 2)
    high = min(start + SLICE_WIDTH, math.log(component[HIGHEST] ** 2 / v) / 2)
    while high - low > NARROWEST_SLICE:
        log_g = low + (high - low) * rng.random()
        g = math.exp(log_g)
        log_density = (component[EXPONENT] + power) * log_g + rate * (1 - 1 / g**2)
        if log_density + (g - 1) * (slope - curvature * (g - 1) / 2) > level:
            return g
        if log_g < 0:
            low = log_g
        else:
            high = log_g
    return 1.0
