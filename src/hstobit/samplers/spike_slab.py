"""The spike-and-slab prior, under which each d_j is either 0 or the slab's variance."""

import math

from numpy.random import Generator

from hstobit.compiled import kernel
from hstobit.samplers.conditionals import draw_inverse_gamma
from hstobit.samplers.coordinates import Workspace
from hstobit.samplers.model import Model
from hstobit.samplers.state import State


@kernel
def offer_switches(rng: Generator, model: Model, state: State, work: Workspace) -> None:
    """Offer each coefficient the other component. A logistic hurdle makes the choice a Gibbs draw."""
    log_odds = math.log(state.now.inclusion / (1 - state.now.inclusion))
    for j in range(model.n_shrunk):
        included = state.variance[j] > 0
        work.proposal[j] = 0.0 if included else state.now.tau**2
        work.hurdle[j] = rng.logistic() + (log_odds if included else -log_odds)


@kernel
def draw_slab(rng: Generator, model: Model, state: State) -> None:
    """With k coefficients included, θ ~ Beta(a + k, b + p − k) and v ~ InvGamma(c + k/2, d + ‖β‖²/2)."""
    p, k, squares = model.n_shrunk, 0, 0.0
    for j in range(p):
        k += state.variance[j] > 0
        squares += state.beta[j] ** 2
    (a, b), (c, d) = model.inclusion_prior, model.slab_prior
    state.now.inclusion = rng.beta(a + k, b + p - k)
    slab = draw_inverse_gamma(rng, c + k / 2, d + squares / 2)
    state.now.tau = math.sqrt(slab)
    for j in range(p):
        if state.variance[j] > 0:
            state.variance[j] = slab
