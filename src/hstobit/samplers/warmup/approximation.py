"""Building the linear model that the collapsed sweep proposes from."""

import numpy as np
from numpy.random import Generator

from hstobit.censoring import likelihood
from hstobit.core.arrays import Floats
from hstobit.core.vectors import LANES, aligned_zeros
from hstobit.samplers.memory.layout import Model, in_both_precisions
from hstobit.samplers.memory.state import Draws, empty_state
from hstobit.samplers.memory.workspace import new_workspace
from hstobit.samplers.moves.collapsed import Approximation
from hstobit.samplers.warmup.choices import sweep_cost
from hstobit.samplers.warmup.tuning import initial_tuning, with_moves

RELAXATION = -0.5  # mild: with no z to drag on β, the draws are close to independent already
MOST_INNER_SWEEPS = 3
STRIP = 1024


def approximate(rng: Generator, model: Model, recent: Draws) -> Approximation:
    """Expand the censored rows about the recent draws, averaging their derivatives."""
    (p, m), n_censored = model.columns.shape, len(model.lower)
    beta, sigma = recent.beta[:, model.position], float(recent.sigma.mean())
    etas = beta @ model.columns[:, :n_censored] / recent.sigma[:, None]
    gammas = 1 / recent.sigma
    table = sum(likelihood.derivatives(model.lower, model.upper, *at)[1] for at in zip(etas, gammas, strict=True))
    slope, scale_slope, curvature, cross, scale_curvature = np.asarray(table) / len(etas)
    eta, gamma = etas.mean(axis=0), gammas.mean()

    # To second order in η, a row is −(w/2)·(γ·anchor + offset − η)², with w its curvature.
    curvature = np.maximum(curvature, 1e-300)
    weight, anchor, offset = np.ones(m), model.response.copy(), np.zeros(m)
    weight[:n_censored] = np.where(curvature > 1e-12, curvature, 0.0)
    anchor[:n_censored] = np.where(curvature > 1e-12, -cross / curvature, 0.0)
    offset[:n_censored] = np.where(curvature > 1e-12, eta + slope / curvature - gamma * anchor[:n_censored], 0.0)
    gram = np.zeros((p + 2, p + 2))
    for start in range(0, m, STRIP):
        rows = slice(start, start + STRIP)
        strip = np.vstack([model.columns[:, rows], anchor[rows], offset[rows]]) * np.sqrt(weight[rows])
        gram += strip @ strip.T
    assembled = _assemble(rng, model, _square_root(gram))

    # With μ held, η = γμ. Match the censored rows' first two derivatives in log γ.
    first = model.power * (slope @ eta + gamma * scale_slope.sum())
    bend = model.power * (curvature @ eta**2 + 2 * gamma * cross @ eta + gamma**2 * scale_curvature.sum())
    rate = max(bend - first, 0.0) / (4 * gamma**2)
    shape = max(first / 2 + rate * gamma**2, -model.power * model.n_observed / 2)

    is_affordable = sweep_cost(model, 0) > 2 * MOST_INNER_SWEEPS * sweep_cost(assembled.model, 0)
    return assembled._replace(
        inner_sweeps=MOST_INNER_SWEEPS if is_affordable else 1,
        tuning=with_moves(assembled.tuning, assembled.model, beta, sigma),
        noise_shape=float(shape),
        noise_rate=float(rate),
    )


def _square_root(gram: Floats) -> Floats:
    """F with F Fᵀ = gram, which may be singular, padded with zeros to a SIMD width."""
    size, scale = len(gram), np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
    values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
    factor = aligned_zeros(size, size + -size % LANES)
    factor[:, :size] = scale[:, None] * vectors * np.sqrt(np.maximum(values, 0.0))
    return factor


def _assemble(rng: Generator, model: Model, factor: Floats) -> Approximation:
    """From the rows of `factor`: the columns, then the response's two parts."""
    columns, singles, norms = in_both_precisions(factor[:-2])
    inner = model._replace(columns=columns, singles=singles, column_norms=norms, response=factor[-2])
    inner = inner._replace(
        lower=np.empty(0), upper=np.empty(0), sigma_is_fixed=True, row_scale=np.ones(factor.shape[1])
    )
    tuning = initial_tuning(inner, "auto")._replace(corrected=False, segments=0, relaxation=RELAXATION)
    return Approximation(0, inner, tuning, empty_state(inner), new_workspace(rng, inner), factor[-1], 0.0, 0.0)
