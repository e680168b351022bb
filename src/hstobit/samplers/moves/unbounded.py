"""A move for coefficients that the data bound on one side only, as a wholly censored group does.

Their posterior has the prior's tail, which ordinary steps of about the noise's scale σ explore
slowly. So this move multiplies them by a random factor.

Each *direction* of that kind is a list of coefficients. The first is its *pivot*. The others, such
as the intercept, move by their `weights` times the pivot's step, so that the rows outside the group
keep their means. Below, z is the latent response, and d a coefficient's prior variance. `ridge` is
the prior precision that a horseshoe's slab adds to each shrunk coefficient, or 0.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel
from hstobit.core.vectors import copy, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.weighing.exact import log_likelihood
from hstobit.samplers.weighing.tempering import accept

LOG_FACTOR_SD = 1.5


@kernel
def stretch_unbounded(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """Make a Metropolis–Hastings step along each direction, which multiplies its pivot by g.

    log g is normal. Under the horseshoe the pivot's prior sd √d is multiplied by g too. z is
    integrated out, since it would allow only steps of about σ, and so must be drawn afresh
    afterwards.
    """
    beta = state.beta
    variance = state.variance
    prior = model.prior
    tau2 = state.scalars.tau**2
    starts, coefficients, weights, pivots = model.unbounded
    new_residual = work.row_scratch
    current_log_likelihood = log_likelihood(model, state, work.student_table, state.residual)

    for k, pivot in enumerate(pivots):
        g = math.exp(LOG_FACTOR_SD * rng.standard_normal())
        step = (g - 1) * beta[pivot]
        log_ratio = math.log(g)  # the Jacobian
        d = variance[pivot]
        new_d = d
        stretches_variance = prior.kind == HORSESHOE_PRIOR and pivot < prior.n_shrunk
        if stretches_variance:  # β/√d stays as it is, so only the half-Cauchy of √d changes
            new_d = g * g * d
            log_ratio += math.log((tau2 + d) / (tau2 + new_d))

        copy(state.residual, new_residual)
        for entry in range(starts[k], starts[k + 1]):
            j = coefficients[entry]
            if variance[j] == 0:  # an exact zero, which the move would not leave so
                log_ratio = -math.inf
                break
            prior_precision = prior.ridge if j < prior.n_shrunk else 0.0
            if not (stretches_variance and j == pivot):
                prior_precision += 1 / variance[j]
            shift = step * weights[entry]
            log_ratio -= prior_precision * shift * (beta[j] + shift / 2)
            subtract(new_residual, shift, model.columns[j])
        if log_ratio == -math.inf:
            continue

        new_log_likelihood = log_likelihood(model, state, work.student_table, new_residual)
        if accept(rng, log_ratio + new_log_likelihood - current_log_likelihood):
            for entry in range(starts[k], starts[k + 1]):
                beta[coefficients[entry]] += step * weights[entry]
            variance[pivot] = new_d
            copy(new_residual, state.residual)
            current_log_likelihood = new_log_likelihood
