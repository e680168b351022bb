"""The current point of a Markov chain (`State`), and the draws that it has kept (`Draws`).

Below, z is the latent response, u the groups' effects, r = z − Xβ − u, and d_j the prior variance
of β_j. There are p coefficients and m stored rows. The *sampler's order* puts the coefficients
under the sparse prior first, and the *caller's order* is that of X.

A *sweep* moves every parameter once, by a list of *stages*. A *cycle* is some sweeps and one test
of their result. It is *augmented* if it moves z, and *collapsed* if it integrates z out. The
*tempering weight* corrects the moves when the likelihood is raised to a power below 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Singles
from hstobit.core.compiled import inlined, kernel
from hstobit.core.vectors import aligned_zeros, copy, mean, subtract_product
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import MIXTURE_PRIOR

# A state's single numbers lie in a record, because Numba cannot assign to a tuple's field.
SCALARS = np.dtype(
    [
        ("sigma", "f8"),
        ("tau", "f8"),  # the horseshoe's global scale, or the slab's sd; a mixture has none
        ("inclusion", "f8"),  # θ, the prior probability that a coefficient is not 0
        ("group_sd", "f8"),  # γ, the sd of u, or 0 if there are no groups
        ("df", "f8"),  # ν of t noise, or infinity
        ("log_likelihood", "f8"),  # at the current β and σ, for the moves that integrate z out
        ("stage_order", "i8"),  # +1 or −1: the order in which the stages run
        ("direction", "i8"),  # likewise, for the coefficients within a stage
        ("n_sweeps", "i8"),
        ("n_proposed", "i8"),  # the tests of the tempering weight
        ("n_accepted", "i8"),
        ("n_collapsed_proposed", "i8"),  # the tests of collapsed cycles
        ("n_collapsed_accepted", "i8"),
        ("n_augmented_cycles", "i8"),
        # How much this cycle has multiplied its rounding error; see moves/mixture.py.
        ("error_growth", "f8"),
        # The sum over the augmented cycles of ‖r in single precision − r‖²/σ².
        ("squared_rounding", "f8"),
    ]
)
Scalars = Any  # one record of SCALARS

# The scalars that start again from 0 whenever the tuning changes.
COUNTERS = (
    "n_sweeps",
    "n_proposed",
    "n_accepted",
    "n_collapsed_proposed",
    "n_collapsed_accepted",
    "n_augmented_cycles",
    "squared_rounding",
)


class State(NamedTuple):
    """A point of the chain, in the sampler's order. Kernels change it in place."""

    beta: Floats  # (p + 1,): the last belongs to a padding column of zeros, and is 0
    variance: Floats  # (p + 1,): d_j, the prior variance of β_j
    latent: Floats  # (m,): z
    residual: Floats  # (m,): z − Xβ − u, which is up to date between cycles
    single_residual: Singles  # (m,): the same in single precision, up to date during a cycle
    component_variances: Floats  # (components,): those of a mixture prior
    component_weights: Floats  # (components,): their probabilities
    effects: Floats  # (groups,): u
    scalars: Scalars


class Draws(NamedTuple):
    """The draws of a chain, with the coefficients in the caller's order."""

    beta: Floats  # (draws, p)
    sigma: Floats  # (draws,)
    tau: Floats  # (draws,): the prior's scale; for a mixture, the root of the mean of the d_j
    df: Floats  # (draws,): infinite for normal noise
    group_sd: Floats  # (draws,)
    effects: Floats  # (draws, groups)

    def select(self, key: int | slice) -> "Draws":
        """Return views of all the arrays, indexed by `key` along their first axis."""
        return Draws(*(values[key] for values in self))


def empty_draws(model: Model, *shape: int) -> Draws:
    """Return unfilled arrays whose leading axes have `shape`: (draws,) or (chains, draws)."""
    beta = np.empty((*shape, len(model.position)))
    effects = np.empty((*shape, model.groups.n_groups))
    sigma, tau, df, group_sd = np.empty((4, *shape))
    return Draws(beta, sigma, tau, df, group_sd, effects)


def empty_state(model: Model) -> State:
    """Return a state of zeros, whose sweeps run forwards."""
    p, m = model.columns.shape
    n_components = len(model.prior.components)
    scalars = np.zeros(1, SCALARS)[0]
    scalars["stage_order"] = 1
    scalars["direction"] = 1
    return State(
        beta=np.zeros(p + 1),
        variance=np.zeros(p + 1),
        latent=aligned_zeros(m),
        residual=aligned_zeros(m),
        single_residual=aligned_zeros(m, dtype=np.float32),
        component_variances=np.zeros(n_components),
        component_weights=np.zeros(n_components),
        effects=np.zeros(model.groups.n_groups),
        scalars=scalars,
    )


def compute_row_means(model: Model, beta: Floats, effects: Floats) -> Floats:
    """Return Xβ + u for the stored rows. Any leading axis of `beta` and `effects` is kept."""
    means = beta @ model.columns
    means[..., : len(model.groups.of_row)] += effects[..., model.groups.of_row]
    return means


@inlined
def fill_regression(model: Model, state: State, fit: Floats) -> None:
    """Set `fit` to Xβ in O(m), from the residual of a cycle that is under way.

    The result is at the rows' original scale, before any weights of t noise.
    """
    for i in range(len(fit)):
        fit[i] = (state.latent[i] - state.single_residual[i]) / model.row_scale[i]
    for i, group in enumerate(model.groups.of_row):
        fit[i] -= state.effects[group]


@kernel
def recompute_residual(model: Model, state: State, beta: Floats, residual: Floats) -> None:
    """Set `residual` to z − Xβ − u from scratch, for the given β and the state's z and u."""
    for i in range(len(residual)):
        residual[i] = 0.0
    for i, group in enumerate(model.groups.of_row):
        residual[i] = -state.effects[group]
    subtract_product(residual, model.columns, beta[: len(model.columns)])
    for i in range(len(residual)):
        residual[i] = state.latent[i] + model.row_scale[i] * residual[i]


@kernel
def copy_coefficients(source: State, target: State) -> None:
    """Copy β, the parameters of its prior, and σ. These do not depend on the number of rows."""
    copy(source.beta, target.beta)
    copy(source.variance, target.variance)
    copy(source.component_variances, target.component_variances)
    copy(source.component_weights, target.component_weights)
    target.scalars.sigma = source.scalars.sigma
    target.scalars.tau = source.scalars.tau
    target.scalars.inclusion = source.scalars.inclusion


@kernel
def copy_state(source: State, target: State) -> None:
    """Copy all that a sweep can change, apart from the counters and the sweep's direction."""
    copy_coefficients(source, target)
    copy(source.latent, target.latent)
    copy(source.residual, target.residual)
    copy(source.single_residual, target.single_residual)
    copy(source.effects, target.effects)
    target.scalars.group_sd = source.scalars.group_sd
    target.scalars.error_growth = source.scalars.error_growth


@kernel
def record_draw(model: Model, state: State, draws: Draws, t: int) -> None:
    """Store the state as draw t, with the coefficients in the caller's order."""
    for j in range(len(model.position)):
        draws.beta[t, model.position[j]] = state.beta[j]
    draws.sigma[t] = state.scalars.sigma
    draws.df[t] = state.scalars.df
    draws.group_sd[t] = state.scalars.group_sd
    copy(state.effects, draws.effects[t])

    n_shrunk = model.prior.n_shrunk
    if model.prior.kind != MIXTURE_PRIOR:
        draws.tau[t] = state.scalars.tau
    elif n_shrunk > 0:
        draws.tau[t] = math.sqrt(mean(state.variance[:n_shrunk]))
    else:
        draws.tau[t] = math.sqrt(state.component_variances[0])
