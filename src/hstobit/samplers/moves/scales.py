"""The moves of the scales of a horseshoe or spike-and-slab prior: θ, τ and the large d_j.

d_j is the prior variance of β_j, and θ is the probability that it is not 0. τ is the global scale:
such a d_j is τ²λ_j² under the horseshoe, and τ² under spike-and-slab. A coefficient is *small* or
*large* beside σ²/‖x_j‖², its sampling variance. The many small ones would hold the horseshoe's τ in
place, so it is also rescaled together with them. `ridge` is the prior precision that a horseshoe's
slab adds to each shrunk coefficient, or 0.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.streams import fill_uniform
from hstobit.core.vectors import dot, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR, Prior
from hstobit.samplers.memory.state import State, fill_regression
from hstobit.samplers.memory.tuning import Tuning
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.moves.conditionals import draw_inverse_gamma

# A coefficient is as likely as not to be rescaled with τ when d_j is this many times σ²/‖x_j‖².
SMALL = 2.0
# d_j is drawn given β_j when β_j² is over this many times σ²/‖x_j‖².
LARGE = 16.0

# In `draw_scale_factor`, the interval for log g starts SLICE_WIDTH/√(n_fixed + 1) wide, and at most
# WIDEST_SLICE. If it shrinks to NARROWEST_SLICE, g is 1.
SLICE_WIDTH = 12
WIDEST_SLICE = 3.0
NARROWEST_SLICE = 1e-12

# Each factor in `_log_product` is within exp(±2·WIDEST_SLICE), so this many cannot overflow.
FACTORS_PER_LOGARITHM = 96


@kernel
def draw_local_scales(rng: Generator, prior: Prior, squared_norms: Floats, state: State) -> None:
    """Draw the horseshoe's d_j = τ²λ_j² given β_j, wherever β_j is large.

    These are Steps 4 and 3 of Mai (2025): an auxiliary ν_j ~ InvGamma(1, 1 + 1/λ_j²), and then
    λ_j² ~ InvGamma(1, 1/ν_j + β_j²/2τ²). The other d_j move with their β_j, in coordinates.py.
    Which d_j are drawn may depend on β_j and σ, because this step changes neither.
    """
    tau2 = state.scalars.tau**2
    beta = state.beta
    variance = state.variance
    for j in range(prior.n_shrunk):
        if beta[j] ** 2 * squared_norms[j] > LARGE * state.scalars.sigma**2:
            tau2_over_nu = tau2 * variance[j] / (variance[j] + tau2) * rng.standard_exponential()
            variance[j] = (tau2_over_nu + beta[j] ** 2 / 2) / rng.standard_exponential()


@vector_kernel
def draw_global_scale(rng: Generator, prior: Prior, state: State, kappa: Floats) -> None:
    """Draw θ and τ, given the k coefficients that are not 0. `kappa` is scratch.

    θ ~ Beta(a + k, b + p − k). The horseshoe's τ has the density ∝ 1/(1 + τ²) · Π τ/(τ² + d_j).
    It is drawn by `draw_scale_factor`, with κ_j = τ²/(τ² + d_j) and no term from the likelihood.
    Under spike-and-slab, τ² ~ InvGamma(shape + k/2, rate + ‖β‖²/2).
    """
    scalars = state.scalars
    p = prior.n_shrunk
    variance = state.variance
    tau2 = scalars.tau**2
    n_included = 0
    for j in range(p):
        n_included += int(variance[j] > 0)
        kappa[j] = tau2 / (tau2 + variance[j]) if variance[j] > 0 else 0.0

    if prior.has_zeros:
        a, b = prior.inclusion_prior
        scalars.inclusion = rng.beta(a + n_included, b + p - n_included)

    if prior.kind == HORSESHOE_PRIOR:
        scalars.tau *= draw_scale_factor(rng, scalars.tau, kappa[:p], n_included, 0.0, 0.0)
    else:
        shape = prior.slab_prior[0] + n_included / 2
        rate = prior.slab_prior[1] + dot(state.beta[:p], state.beta) / 2
        slab_variance = draw_inverse_gamma(rng, shape, rate)
        scalars.tau = math.sqrt(slab_variance)
        for j in range(p):
            variance[j] = slab_variance if variance[j] > 0 else 0.0


@vector_kernel
def rescale_small_coefficients(
    rng: Generator, model: Model, tuning: Tuning, state: State, work: Workspace
) -> None:
    """Multiply the horseshoe's τ, and the small β_j and √d_j with it, by one factor g.

    g is drawn from its conditional, in which the log likelihood is quadratic. Which coefficients
    count as small is itself drawn, each with a probability q(d_j), and q's change under the move
    enters the density of g. A set picked outright from the current d_j would bias the chain.
    """
    p = model.prior.n_shrunk
    scalars = state.scalars
    beta = state.beta
    variance = state.variance
    precision = model.power / scalars.sigma**2
    tau2 = scalars.tau**2
    ridge = model.prior.ridge
    residual = state.single_residual
    kappa = work.coefficient_scratch
    small_fit = work.row_scratch

    # `marks` records which coefficients count as small. Each entry starts as a uniform variable,
    # and becomes 1 for a small coefficient and otherwise 0.
    # Every coefficient puts a factor 1/(1 + (g² − 1)·κ_j) in the density of g. For a small one it
    # comes from q, and κ_j = 1 − q. For a large one it comes from the prior of d_j, which stays
    # while τ moves, and κ_j = τ²/(τ² + d_j).
    marks = work.scratch
    fill_uniform(work.streams, marks, p)
    n_large = 0
    small_squares = 0.0
    for j in range(p):  # with no branch, this runs in SIMD
        odds = variance[j] * model.squared_norms[j] * (precision / SMALL)  # q = 1 / (1 + odds)
        is_small = marks[j] * (1 + odds) < 1
        numerator = odds if is_small else tau2
        denominator = 1 + odds if is_small else tau2 + variance[j]
        kappa[j] = numerator / denominator
        n_large += int(not is_small)
        small_squares += is_small * beta[j] ** 2
        marks[j] = is_small

    # Most coefficients are small, so their fit is found fastest as Xβ less that of the others.
    fill_regression(model, state, small_fit)
    for j in range(len(model.columns)):
        if j >= p or not marks[j]:
            subtract(small_fit, beta[j], model.columns[j])
    for i in range(len(small_fit)):
        small_fit[i] *= model.row_scale[i]

    # The log likelihood, the tilt and the prior's factor exp(−ridge·β_j²/2) change together by
    # slope·(g − 1) − curvature·(g − 1)²/2.
    slope = (
        precision * dot(small_fit, residual)
        + dot(tuning.tilt.rows, small_fit)
        - ridge * small_squares
    )
    curvature = precision * dot(small_fit, small_fit) + ridge * small_squares
    g = draw_scale_factor(rng, scalars.tau, kappa[:p], n_large, slope, curvature)

    subtract(residual, g - 1, small_fit)
    scalars.tau *= g
    for j in range(p):
        beta[j] *= g if marks[j] else 1.0
        variance[j] *= g * g if marks[j] else 1.0


@kernel
def draw_scale_factor(
    rng: Generator, tau: float, kappa: Floats, n_fixed: int, slope: float, curvature: float
) -> float:
    """Draw a factor g for a standard half-Cauchy scale τ, by slice sampling (Neal, 2003) from 1.

    The density of log g is

        g^(n_fixed + 1) · exp(slope·(g − 1) − curvature·(g − 1)²/2) / Π (1 + (g² − 1)·κ).

    The product is over the given κ_j and κ = τ²/(1 + τ²), which stands for the prior of τ itself.
    `n_fixed` counts the variances whose prior has the scale τ, but which are not rescaled with it.
    """
    width = min(SLICE_WIDTH / math.sqrt(n_fixed + 1), WIDEST_SLICE)
    low = -width * rng.random()
    high = low + width
    level = -rng.standard_exponential()  # the log density is taken to be 0 at g = 1
    while high - low > NARROWEST_SLICE:
        log_g = low + (high - low) * rng.random()
        g = math.exp(log_g)
        log_density = (n_fixed + 1) * log_g + slope * (g - 1) - curvature * (g - 1) ** 2 / 2
        prior_term = math.log1p((g * g - 1) * tau**2 / (1 + tau**2))
        log_density -= prior_term + _log_product(kappa, g * g - 1)
        if log_density > level:
            return g
        if log_g < 0:
            low = log_g
        else:
            high = log_g
    return 1.0


@vector_kernel
def _log_product(kappa: Floats, c: float) -> float:
    """Return Σ log(1 + c·κ_j). For speed, many factors are multiplied before each logarithm."""
    total = 0.0
    for start in range(0, len(kappa), FACTORS_PER_LOGARITHM):
        part = kappa[start : start + FACTORS_PER_LOGARITHM]
        product = 1.0
        for j in range(len(part)):
            product *= 1 + c * part[j]
        total += math.log(product)
    return total
