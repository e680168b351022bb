"""A jump between two accounts of a category: "the rare level is high", and "the others are low".

A category is a set of indicator columns, one for each *level*, and a level is *common* if it has
many rows. The two accounts fit the data alike. But under the mixture prior Σ π_k N(0, v_k) they are
separate modes, since several coefficients would have to change their components at once.

The columns are standardised, so raising a level's *effect* by 1 adds `weights[level]` to its
coefficient, and `offsets[level]` to the intercept. Below, z is the latent response.
"""

import math

from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel
from hstobit.core.vectors import copy, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.weighing.exact import log_likelihood
from hstobit.samplers.weighing.tempering import accept

TRIES_PER_CATEGORY = 20


@kernel
def shift_levels(rng: Generator, model: Model, state: State, work: Workspace) -> bool:
    """Propose to shift some levels by the gap between two of them, and the intercept against them.

    The two levels, a and b, are picked at random. They and the common levels are always shifted,
    and each other level is shifted with probability one half. Level a then has b's old effect.
    Picking the two the other way round undoes that, so the proposal is symmetric.

    z and the coefficients' components are integrated out. The prior is tested first, because the
    likelihood costs far more. Return whether anything moved, in which case z must be drawn afresh.
    """
    starts, coefficients, weights, offsets, is_common = model.categories
    beta = state.beta
    intercept = len(model.columns) - 1
    shifts = work.coefficient_scratch
    new_residual = work.row_scratch
    has_moved = False
    current_log_likelihood = log_likelihood(model, state, work.student_table, state.residual)

    n_categories = len(starts) - 1
    for attempt in range(TRIES_PER_CATEGORY * n_categories):
        category = attempt // TRIES_PER_CATEGORY
        start, stop = starts[category], starts[category + 1]
        a = start + int((stop - start) * rng.random())
        b = start + int((stop - start) * rng.random())
        gap = beta[coefficients[b]] / weights[b] - beta[coefficients[a]] / weights[a]
        if abs(gap) < state.scalars.sigma or not (is_common[a] or is_common[b]):
            continue  # the ordinary moves of the coefficients can do this

        # Choose the shifts, and test them on the prior.
        log_prior_ratio = 0.0
        intercept_shift = -gap
        for level in range(start, stop):
            j = coefficients[level]
            is_shifted = is_common[level] or level in (a, b) or rng.random() < 0.5
            step = gap if is_shifted else 0.0
            shifts[j] = step * weights[level]
            intercept_shift += step * offsets[level]
            new_density = _compute_prior_density(state, beta[j] + shifts[j], work.scratch)
            old_density = _compute_prior_density(state, beta[j], work.scratch)
            log_prior_ratio += math.log(new_density / old_density)
        midpoint = beta[intercept] + intercept_shift / 2
        intercept_cost = intercept_shift * midpoint / state.variance[intercept]
        if not accept(rng, log_prior_ratio - intercept_cost):
            continue

        # Test them on the likelihood.
        copy(state.residual, new_residual)
        subtract(new_residual, intercept_shift, model.columns[intercept])
        for j in coefficients[start:stop]:
            subtract(new_residual, shifts[j], model.columns[j])
        new_log_likelihood = log_likelihood(model, state, work.student_table, new_residual)
        if not accept(rng, new_log_likelihood - current_log_likelihood):
            continue

        has_moved = True
        current_log_likelihood = new_log_likelihood
        copy(new_residual, state.residual)
        beta[intercept] += intercept_shift
        for j in coefficients[start:stop]:
            beta[j] += shifts[j]
            state.variance[j] = _draw_component_variance(rng, state, beta[j], work.scratch)
    return has_moved


@kernel
def _compute_prior_density(state: State, beta: float, running_totals: Floats) -> float:
    """Return the mixture's density Σ π_k N(beta; 0, v_k), up to a constant.

    `running_totals` is left with the partial sums over the components.
    """
    total = 0.0
    for k, v in enumerate(state.component_variances):
        total += state.component_weights[k] * math.exp(-(beta**2) / (2 * v)) / math.sqrt(v)
        running_totals[k] = total
    return total


@kernel
def _draw_component_variance(
    rng: Generator, state: State, beta: float, running_totals: Floats
) -> float:
    """Draw the variance v_k with probability ∝ π_k N(beta; 0, v_k). `running_totals` is scratch."""
    threshold = _compute_prior_density(state, beta, running_totals) * rng.random()
    k = 0
    while running_totals[k] < threshold:
        k += 1
    return state.component_variances[k]
