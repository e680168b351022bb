"""Where a chain is, how it is tuned, and what it has drawn."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Floats, Integers
from hstobit.compiled import kernel
from hstobit.samplers.model import Model, Posterior
from hstobit.vectors import aligned_zeros, copy, subtract_product

SCALARS = np.dtype(
    [
        ("sigma", "f8"),
        ("tau", "f8"),  # the horseshoe's global scale, or the slab's standard deviation
        ("inclusion", "f8"),  # θ of the spike-and-slab prior
        ("log_weight", "f8"),  # of the current β and σ; see tempering.py
        ("log_likelihood", "f8"),  # likewise; see collapsed.py
        ("direction", "i8"),  # +1 or −1: the order in which the coordinates are visited
        ("sweeps", "i8"),
        ("proposed", "i8"),  # segments of coordinates, or Gibbs draws of β
        ("accepted", "i8"),
        ("collapsed_proposed", "i8"),
        ("collapsed_accepted", "i8"),
    ]
)


class State(NamedTuple):
    """A point of the chain. Kernels change it in place."""

    beta: Floats  # (p,)
    variance: Floats  # (p,): d_j, the prior variance of β_j; τ²λ_j² for the horseshoe
    latent: Floats  # (m,): z
    residual: Floats  # (m,): z − Xβ
    now: Any  # one record of SCALARS


class Tilt(NamedTuple):
    """The linear part of the log weight, rows·μ + log_sigma·log σ, which the proposals take on."""

    rows: Floats  # (m,), zero on observed rows
    columns: Floats  # (p,): Xᵀ rows
    log_sigma: float


class Tuning(NamedTuple):
    """Choices that warm-up makes and then freezes. Any values leave the posterior invariant..."""

    tilt: Tilt
    corrected: bool  # ...except False here, which early warm-up uses to skip the tempering correction
    segments: int  # the coordinates are accepted or rejected in this many groups
    block: Integers  # (k,): coefficients that are also drawn jointly
    gram: Floats  # (k, k): the inner products of their columns
    relaxation: float  # Adler's ρ: 0 is a Gibbs draw, and −1 a reflection through the mean


class Draws(NamedTuple):
    beta: Floats  # (draws, p)
    sigma: Floats  # (draws,)
    tau: Floats  # (draws,)


def empty_draws(n_draws: int, p: int) -> Draws:
    return Draws(np.empty((n_draws, p)), np.empty(n_draws), np.empty(n_draws))


def initial_state(rng: Generator, posterior: Posterior, model: Model) -> State:
    """β = 0, with scales scattered about the data's own, so that chains start apart."""
    p, m = model.columns.shape
    _, spread = posterior.bounds.centre_and_scale()
    column_spread = np.sqrt(model.column_norms.mean() / len(posterior.X)) or 1.0
    now = np.zeros(1, SCALARS)[0]
    now["sigma"] = posterior.sigma or spread * np.exp(rng.uniform(-1, 0.5))
    now["tau"] = spread / column_spread / np.sqrt(p) * np.exp(rng.uniform(-1, 1))
    now["inclusion"], now["direction"] = 0.5, 1

    variance = posterior.fixed_variances()[model.position]
    variance[: model.n_shrunk] = 0.0 if model.is_spike_slab else now["tau"] ** 2
    latent, residual = aligned_zeros(m), aligned_zeros(m)
    latent[:] = residual[:] = model.response
    return State(np.zeros(p), variance, latent, residual, now)


@kernel
def recompute_residual(model: Model, beta: Floats, latent: Floats, residual: Floats) -> None:
    """r ← z − Xβ from scratch."""
    copy(latent, residual)
    subtract_product(residual, model.columns, beta)


@kernel
def record(model: Model, state: State, draws: Draws, t: int) -> None:
    for j in range(len(state.beta)):
        draws.beta[t, model.position[j]] = state.beta[j]
    draws.sigma[t], draws.tau[t] = state.now.sigma, state.now.tau
