"""A swap of roles between two correlated columns, so that an effect can pass between them.

A sparse prior gives the posterior one mode for each column that could carry the effect, and moves
of one coefficient seldom cross between those.

Given the other coefficients, the pair β = (β_j, β_k) has the likelihood

    exp(b·β − (s[0]·β_j² + s[1]·β_k²)/2 − cross·β_j·β_k).

`cross` is α·x_jᵀx_k/σ², where σ is the noise's scale. s also includes `ridge`, the prior precision
that a horseshoe's slab adds.

α is the power to which the likelihood is raised. Below 1, the moves here sample an approximate
model, and a later Metropolis–Hastings test corrects for that (weighing/tempering.py). The *tilt* is
a linear term in that model's log likelihood, which makes the test refuse less often. At α = 1 it is
0.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel
from hstobit.core.vectors import scaled_dot, scaled_subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.tuning import Tuning

Pair = tuple[float, float]


@kernel
def exchange_pairs(rng: Generator, model: Model, tuning: Tuning, state: State) -> None:
    """Propose to swap each pair's prior variances d_j and d_k, with β_j and β_k integrated out.

    The prior of the d's is exchangeable, so only the marginal likelihood decides. After a swap the
    two coefficients are drawn from their joint normal conditional, which gives each the sign and
    the size that its column needs.

    The test is Barker's. Metropolis's would take every swap among columns that are alike, and a
    fixed round of certain swaps brings some of them back to where they were.
    """
    beta = state.beta
    variance = state.variance
    residual = state.single_residual
    row_scale = model.single_row_scale
    tilt = tuning.tilt.columns
    precision = model.power / state.scalars.sigma**2
    n_pairs = len(tuning.pairs)
    for step in range(n_pairs):
        pair = step if state.scalars.direction > 0 else n_pairs - 1 - step
        j, k = tuning.pairs[pair, 0], tuning.pairs[pair, 1]
        # Equal positive variances are not skipped too. Whether they are equal to the last bit tells
        # of the chain's past, so that choice would bias it.
        if variance[j] == 0 and variance[k] == 0:
            continue

        x_j, x_k = model.single_columns[j], model.single_columns[k]
        cross = precision * tuning.pair_products[pair]
        s_j = precision * model.squared_norms[j]
        s_k = precision * model.squared_norms[k]
        pull_j = precision * scaled_dot(residual, x_j, row_scale)
        pull_k = precision * scaled_dot(residual, x_k, row_scale)
        b_j = pull_j + s_j * beta[j] + cross * beta[k] + tilt[j]
        b_k = pull_k + s_k * beta[k] + cross * beta[j] + tilt[k]
        s = s_j + model.prior.ridge, s_k + model.prior.ridge
        b = b_j, b_k

        before, _, _, _ = _integrate_pair((variance[j], variance[k]), s, cross, b)
        after, V_j, V_k, marginal_b_k = _integrate_pair((variance[k], variance[j]), s, cross, b)
        if after - before > rng.logistic():
            new_beta_k = V_k * marginal_b_k + math.sqrt(V_k) * rng.standard_normal()
            new_beta_j = V_j * (b_j - cross * new_beta_k) + math.sqrt(V_j) * rng.standard_normal()
            scaled_subtract(residual, new_beta_j - beta[j], x_j, row_scale)
            scaled_subtract(residual, new_beta_k - beta[k], x_k, row_scale)
            beta[j], beta[k] = new_beta_j, new_beta_k
            variance[j], variance[k] = variance[k], variance[j]


@kernel
def _integrate_pair(d: Pair, s: Pair, cross: float, b: Pair) -> tuple[float, float, float, float]:
    """Integrate out the first coefficient and then the second, under N(0, d) priors.

    Return the log marginal likelihood; the variance of the first given the second; and the variance
    and the b of the second, with the first integrated out.
    """
    V_first = d[0] / (1 + d[0] * s[0])
    s_second = max(s[1] - cross**2 * V_first, 0.0)
    b_second = b[1] - cross * V_first * b[0]
    V_second = d[1] / (1 + d[1] * s_second)
    fit = V_first * b[0] ** 2 + V_second * b_second**2
    log_determinant = math.log((1 + d[0] * s[0]) * (1 + d[1] * s_second))
    return (fit - log_determinant) / 2, V_first, V_second, b_second
