"""Where a chain is, how it is tuned, and what it has drawn."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats, Indices, Integers, Singles
from hstobit.core.compiled import inlined, kernel
from hstobit.core.vectors import aligned_zeros, copy, mean, subtract_product
from hstobit.samplers.memory.layout import HIGHEST, LOWEST, Model
from hstobit.samplers.model import Posterior

FAINT = 0.01  # a column's length over the columns' root mean square length
SCALARS = np.dtype(
    [
        ("sigma", "f8"),
        (
            "tau",
            "f8",
        ),  # the horseshoe's global scale, or the slab's sd. A mixture has none, and records √mean(d_j).
        ("inclusion", "f8"),  # θ
        ("group_sd", "f8"),  # γ, or 0 if there are no groups
        ("df", "f8"),  # ν of t noise
        ("log_likelihood", "f8"),  # of the current β and σ; see moves/collapsed.py
        ("order", "i8"),  # +1 or −1: the order in which the stages run
        ("direction", "i8"),  # likewise, for the coefficients within a stage
        ("sweeps", "i8"),
        ("proposed", "i8"),  # the tests of the tempering weight
        ("accepted", "i8"),
        ("collapsed_proposed", "i8"),
        ("collapsed_accepted", "i8"),
        ("cycles", "i8"),  # the augmented ones
        (
            "magnified",
            "f8",
        ),  # how much this cycle has multiplied its rounding error; see moves/mixture.py
        ("rounding", "f8"),  # their sum of ‖r in single precision − r‖²/σ²
    ]
)


class State(NamedTuple):
    """A point of the chain. Kernels change it in place."""

    beta: Floats  # (p + 1,): the last belongs to the column of zeros, and is 0
    variance: Floats  # (p + 1,): d_j, the prior variance of β_j
    latent: Floats  # (m,): z
    residual: Floats  # (m,): z − Xβ, between cycles
    single: Singles  # (m,): the same, during a cycle
    components: Floats  # (k,): a mixture's variances
    weights: Floats  # (k,): and their probabilities
    effects: Floats  # (groups,): u, which counts as part of Xβ in the residual
    now: Any  # one record of SCALARS


class Tilt(NamedTuple):
    """The linear part of the log weight, rows·μ + log_sigma·log σ, which the proposals take on."""

    rows: Floats  # (m,), zero on observed rows
    columns: Floats  # (p + 1,): Xᵀ rows
    log_sigma: float


class Route(NamedTuple):
    """Coefficients in the order in which scans visit them, in groups of four, and what a scan needs of each."""

    visits: Indices  # (k,)
    products: Floats  # (k/4, 4, 4): each group's Gram matrix
    norms: Floats  # (k,)
    tilt: Floats  # (k,)
    ridge: Floats  # (k,)
    reach: Floats  # (k,): the scale of its own offers of d_j, or 0 if it is not shrunk


class Tuning(NamedTuple):
    """Choices that warm-up makes and then freezes. Any values leave the posterior invariant..."""

    tilt: Tilt
    corrected: (
        bool  # ...except False here, which early warm-up uses to skip the tempering correction
    )
    segments: int  # if positive, each stage is tested on the weight, and a scan is so many stages
    stages: Integers  # (k, 4): what a sweep does; see sweep.py
    route: Route
    block: Integers  # (k,): coefficients that are also drawn jointly
    gram: Floats  # (k, k): the inner products of their columns
    pairs: Integers  # (k, 2): correlated columns, whose roles may be exchanged
    pair_products: Floats  # (k,)
    relaxation: float  # Adler's ρ: 0 is a Gibbs draw, and −1 a reflection through the mean
    depth: float  # a censored row whose mean is this far inside its bounds moves with σ


class Draws(NamedTuple):
    beta: Floats  # (draws, p)
    sigma: Floats  # (draws,)
    tau: Floats  # (draws,)
    df: Floats  # (draws,): infinite for normal noise
    group_sd: Floats  # (draws,)
    effects: Floats  # (draws, groups)


def empty_draws(model: Model, *shape: int) -> Draws:
    beta, effects = (
        np.empty((*shape, len(model.position))),
        np.empty((*shape, model.groups.means.shape[1])),
    )
    sigma, tau, df, group_sd = np.empty((4, *shape))
    return Draws(beta, sigma, tau, df, group_sd, effects)


def empty_state(model: Model) -> State:
    (p, m), k = model.columns.shape, len(model.prior.components)
    now = np.zeros(1, SCALARS)[0]
    now["order"] = now["direction"] = 1
    rows = aligned_zeros(m), aligned_zeros(m), aligned_zeros(m, dtype=np.float32)
    return State(
        np.zeros(p + 1),
        np.zeros(p + 1),
        *rows,
        np.zeros(k),
        np.zeros(k),
        np.zeros(model.groups.means.shape[1]),
        now,
    )


def initial_state(rng: Generator, posterior: Posterior, model: Model) -> State:
    """A random β that would explain about as much as the response varies, with scales scattered about the data's."""
    state, p, shrunk = empty_state(model), len(model.columns), model.prior.n_shrunk
    _, spread = (
        posterior.bounds.winsorised() if posterior.df else posterior.bounds
    ).centre_and_scale()
    now, size = state.now, spread / (np.sqrt(model.column_norms.sum() / len(posterior.X)) or 1.0)
    now["sigma"] = posterior.sigma or spread * np.exp(rng.uniform(-1, 0.5))
    now["tau"] = size * np.exp(rng.uniform(-1, 1))
    now["df"] = rng.uniform(3, 20) if posterior.df == "estimate" else posterior.df or np.inf
    now["inclusion"] = 0.5 if model.prior.has_zeros else 1.0
    is_included = rng.random(shrunk) < (min(0.5, 5 / p) if model.prior.has_zeros else 1)
    state.variance[:p] = posterior.fixed_variances()[model.position]
    # A coefficient that starts far too small for its column's units can stay there, and one that is too large cannot.
    norms = model.column_norms[:shrunk]
    is_faint = (norms > 0) & (norms < FAINT**2 * model.column_norms.sum() / p)
    boost = np.divide(model.column_norms.sum() / p, norms, out=np.ones(shrunk), where=is_faint)
    state.variance[:shrunk] = now["tau"] ** 2 * boost * is_included
    state.beta[:shrunk] = size * rng.standard_normal(shrunk) * is_included
    if len(model.prior.components):
        _start_mixture(rng, model, state)
    if len(state.effects):
        now["group_sd"] = spread * np.exp(rng.uniform(-2, 0))
        state.effects[:] = now["group_sd"] * rng.standard_normal(len(state.effects))
    state.latent[:] = model.response
    state.residual[:] = model.response - row_means(model, state.beta[:p], state.effects)
    return state


def row_means(model: Model, beta: Floats, effects: Floats) -> Floats:
    """Xβ + u, of one point or of several."""
    means = beta @ model.columns
    means[..., : len(model.groups.of_row)] += effects[..., model.groups.of_row]
    return means


def _start_mixture(rng: Generator, model: Model, state: State) -> None:
    """The first component starts with all but a few coefficients."""
    ends, p = model.prior.components, model.prior.n_shrunk
    lowest, highest = np.maximum(ends[:, LOWEST], ends[:, HIGHEST] / 10), ends[:, HIGHEST]
    state.components[:] = (lowest * (highest / lowest) ** rng.random(len(ends))) ** 2
    shares = np.append(p + 1, np.full(len(ends) - 1, 2.0))
    state.weights[:] = shares / shares.sum()
    state.variance[:p] = rng.choice(state.components, p, p=state.weights)
    state.beta[:p] = np.minimum(
        np.sqrt(state.variance[:p]), state.now["tau"]
    ) * rng.standard_normal(p)


@inlined
def fill_regression(model: Model, state: State, fit: Floats) -> None:
    """Xβ, before any row is scaled, from the residual of a cycle that is under way."""
    for i in range(len(fit)):
        fit[i] = (state.latent[i] - state.single[i]) / model.row_scale[i]
    for i, g in enumerate(model.groups.of_row):
        fit[i] -= state.effects[g]


@kernel
def recompute_residual(model: Model, state: State, beta: Floats, residual: Floats) -> None:
    """r ← z − Xβ − u from scratch, for that β."""
    for i in range(len(residual)):
        residual[i] = 0.0
    for i, g in enumerate(model.groups.of_row):
        residual[i] = -state.effects[g]
    subtract_product(residual, model.columns, beta[: len(model.columns)])
    for i in range(len(residual)):
        residual[i] = state.latent[i] + model.row_scale[i] * residual[i]


@kernel
def copy_coefficients(source: State, target: State) -> None:
    copy(source.beta, target.beta)
    copy(source.variance, target.variance)
    copy(source.components, target.components)
    copy(source.weights, target.weights)
    target.now.sigma, target.now.tau, target.now.inclusion = (
        source.now.sigma,
        source.now.tau,
        source.now.inclusion,
    )


@kernel
def copy_state(source: State, target: State) -> None:
    copy_coefficients(source, target)
    copy(source.latent, target.latent)
    copy(source.residual, target.residual)
    copy(source.single, target.single)
    copy(source.effects, target.effects)
    target.now.group_sd, target.now.magnified = source.now.group_sd, source.now.magnified


@kernel
def record(model: Model, state: State, draws: Draws, t: int) -> None:
    for j in range(len(model.position)):
        draws.beta[t, model.position[j]] = state.beta[j]
    draws.sigma[t], draws.tau[t], draws.df[t] = state.now.sigma, state.now.tau, state.now.df
    draws.group_sd[t] = state.now.group_sd
    copy(state.effects, draws.effects[t])
    if len(state.components):
        p = model.prior.n_shrunk
        draws.tau[t] = math.sqrt(mean(state.variance[:p]) if p else state.components[0])
