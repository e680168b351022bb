"""A move for coefficients that the data bound on one side only, whose posterior has the prior's tail."""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel
from hstobit.core.vectors import copy, subtract
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import State
from hstobit.samplers.memory.workspace import Workspace
from hstobit.samplers.weighing.exact import log_likelihood
from hstobit.samplers.weighing.tempering import accept

STEP = 1.5  # the sd of log g


@kernel
def stretch_unbounded(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """Move along each direction so that its pivot β_j is multiplied by g, and a horseshoe's √d_j too.

    z is integrated out, since it would allow only steps of about σ. The direction's other coefficients, such as the
    intercept, move so that the rows outside the group keep their means.
    """
    now, beta, variance, prior = state.now, state.beta, state.variance, model.prior
    starts, index, weights, pivots = model.unbounded
    likelihood, residual = log_likelihood(model, state, work.table, state.residual), work.fit
    for k, j in enumerate(pivots):
        g, d = math.exp(STEP * rng.standard_normal()), variance[j]
        step, gain, is_stretched = (
            (g - 1) * beta[j],
            math.log(g),
            j < prior.n_shrunk and prior.has_local_scales,
        )
        if is_stretched:
            gain, d = gain + math.log((now.tau**2 + d) / (now.tau**2 + g * g * d)), g * g * d
        copy(state.residual, residual)
        for entry in range(starts[k], starts[k + 1]):
            own, shift = index[entry], step * weights[entry]
            if variance[own] == 0:  # an exact zero, which the move would not leave so
                gain = -math.inf
                break
            precision = prior.ridge * (own < prior.n_shrunk) + (
                0.0 if is_stretched and own == j else 1 / variance[own]
            )
            gain -= precision * shift * (beta[own] + shift / 2)
            subtract(residual, shift, model.columns[own])
        if gain == -math.inf:
            continue
        proposed = log_likelihood(model, state, work.table, residual)
        if accept(rng, gain + proposed - likelihood):
            for entry in range(starts[k], starts[k + 1]):
                beta[index[entry]] += step * weights[entry]
            variance[j], likelihood = d, proposed
            copy(residual, state.residual)
