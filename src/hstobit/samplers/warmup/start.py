"""The random point at which a chain starts, so that R-hat can reveal chains that disagree.

A coefficient is *shrunk* if the sparse prior covers it, and τ is that prior's global scale.
"""

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import HIGHEST, LOWEST, MIXTURE_PRIOR
from hstobit.samplers.memory.state import State, compute_row_means, empty_state
from hstobit.samplers.model import Posterior

FAINT = 0.01  # a column is faint if its length is under this share of the root mean square length
FIRST_INCLUDED = 5  # under a prior with exact zeros, about so many coefficients start away from 0


def draw_initial_state(rng: Generator, posterior: Posterior, model: Model) -> State:
    """Draw a β that would explain about as much as the response varies, and scales to match.

    The scales are scattered about those of the data, so that chains start apart.
    """
    state = empty_state(model)
    scalars = state.scalars
    p = len(model.columns)

    # Under t noise the response may have wild values, which must not set the scale.
    bounds = posterior.bounds.winsorised() if posterior.df else posterior.bounds
    _, spread = bounds.centre_and_scale()
    row_length = np.sqrt(model.squared_norms.sum() / len(posterior.X))
    coefficient_size = spread / (row_length or 1.0)

    scalars["sigma"] = posterior.sigma or spread * np.exp(rng.uniform(-1, 0.5))
    scalars["tau"] = coefficient_size * np.exp(rng.uniform(-1, 1))
    if posterior.df == "estimate":
        scalars["df"] = rng.uniform(3, 20)
    else:
        scalars["df"] = posterior.df or np.inf

    state.variance[:p] = posterior.fixed_variances()[model.position]
    _start_shrunk_coefficients(rng, model, state, coefficient_size)
    if model.prior.kind == MIXTURE_PRIOR:
        _start_mixture(rng, model, state)
    if model.groups.n_groups > 0:
        scalars["group_sd"] = spread * np.exp(rng.uniform(-2, 0))
        state.effects[:] = scalars["group_sd"] * rng.standard_normal(model.groups.n_groups)

    state.latent[:] = model.response
    state.residual[:] = model.response - compute_row_means(model, state.beta[:p], state.effects)
    return state


def _start_shrunk_coefficients(rng: Generator, model: Model, state: State, size: float) -> None:
    """Draw which shrunk coefficients are not 0. Give those the variance τ² and about that size."""
    n_shrunk = model.prior.n_shrunk
    if model.prior.has_zeros:
        state.scalars["inclusion"] = 0.5
        included_share = min(0.5, FIRST_INCLUDED / len(model.columns))
    else:
        state.scalars["inclusion"] = 1.0
        included_share = 1.0
    is_included = rng.random(n_shrunk) < included_share
    state.variance[:n_shrunk] = state.scalars["tau"] ** 2 * _compute_boosts(model) * is_included
    state.beta[:n_shrunk] = size * rng.standard_normal(n_shrunk) * is_included


def _compute_boosts(model: Model) -> Floats:
    """Return a factor for each shrunk coefficient's first variance: 1, or more for a faint column.

    A coefficient that starts far too small for its column's units can stay there, and one that is
    too large cannot.
    """
    p = len(model.columns)
    total = model.squared_norms.sum()
    squared_norms = model.squared_norms[: model.prior.n_shrunk]
    is_faint = (squared_norms > 0) & (squared_norms < FAINT**2 * total / p)
    return np.divide(total / p, squared_norms, out=np.ones(len(squared_norms)), where=is_faint)


def _start_mixture(rng: Generator, model: Model, state: State) -> None:
    """Draw the components' variances, and then the shrunk coefficients again.

    Each sd is log-uniform within a factor of ten of its upper limit. The first component starts
    with all but a few of the coefficients.
    """
    components = model.prior.components
    n_shrunk = model.prior.n_shrunk
    highest = components[:, HIGHEST]
    lowest = np.maximum(components[:, LOWEST], highest / 10)
    sds = lowest * (highest / lowest) ** rng.random(len(components))
    state.component_variances[:] = sds**2

    counts = np.append(n_shrunk + 1, np.full(len(components) - 1, 2.0))
    state.component_weights[:] = counts / counts.sum()

    variances = rng.choice(state.component_variances, n_shrunk, p=state.component_weights)
    sizes = np.minimum(np.sqrt(variances), state.scalars["tau"])
    state.variance[:n_shrunk] = variances
    state.beta[:n_shrunk] = sizes * rng.standard_normal(n_shrunk)
