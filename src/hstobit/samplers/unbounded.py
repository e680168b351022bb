"""A move for coefficients that the data bound on one side only, whose posterior has the prior's tail."""

import math

from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.compiled import kernel
from hstobit.samplers.collapsed import log_likelihood
from hstobit.samplers.layout import Model
from hstobit.samplers.state import State
from hstobit.samplers.tempering import accept
from hstobit.vectors import copy

STEP = 1.5  # the sd of log g


@kernel
def stretch_unbounded(rng: Generator, model: Model, state: State, residual: Floats) -> None:
    """Multiply β_j by g, and a horseshoe's √d_j too, with z integrated out. z would allow only steps of about σ.

    The intercept, which is the last coefficient, moves so that the rows outside the group keep their means.
    """
    now, beta, variance, prior, last = state.now, state.beta, state.variance, model.prior, len(model.columns) - 1
    likelihood = log_likelihood(model, state.latent, state.residual, now.sigma)
    for k, j in enumerate(model.unbounded):
        if variance[j] == 0:
            continue
        g, is_shrunk = math.exp(STEP * rng.standard_normal()), j < prior.n_shrunk
        step, shift = (g - 1) * beta[j], -(g - 1) * beta[j] * model.levels[k]
        growth = (g * g - 1) * beta[j] ** 2 / 2
        gain, d = math.log(g) - growth * prior.ridge * is_shrunk, variance[j]
        if is_shrunk and prior.has_local_scales:
            gain, d = gain + math.log((now.tau**2 + d) / (now.tau**2 + g * g * d)), g * g * d
        else:
            gain -= growth / d
        if shift:
            gain -= shift * (beta[last] + shift / 2) / variance[last]
        for i in range(len(residual)):
            change = step * model.columns[j, i] + shift * model.columns[last, i]
            residual[i] = state.residual[i] - model.row_scale[i] * change
        proposed = log_likelihood(model, state.latent, residual, now.sigma)
        if accept(rng, gain + proposed - likelihood):
            beta[j] += step
            beta[last] += shift
            variance[j], likelihood = d, proposed
            copy(residual, state.residual)
