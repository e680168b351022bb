"""Building the linear model that the collapsed sweep proposes from."""

import numpy as np

from hstobit.arrays import Floats
from hstobit.censoring import likelihood
from hstobit.samplers.collapsed import Approximation
from hstobit.samplers.coordinates import new_workspace
from hstobit.samplers.model import Model
from hstobit.samplers.state import SCALARS, Draws, State
from hstobit.samplers.tuning import choose_block, initial_tuning, sweep_cost, with_block
from hstobit.vectors import LANES, aligned_zeros

RELAXATION = -0.3  # mild: with no z to drag on β, the draws are close to independent already
MOST_INNER_SWEEPS = 2
STRIP = 1024


def no_approximation(model: Model) -> Approximation:
    """One that is switched off. The compiled sweep needs a value of the type all the same."""
    return _assemble(model, np.zeros((3, LANES)))


def approximate(model: Model, recent: Draws) -> Approximation:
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
    assembled = _assemble(model, _square_root(gram))

    # With μ held, η = γμ. Match the censored rows' first two derivatives in log γ.
    first = model.power * (slope @ eta + gamma * scale_slope.sum())
    bend = model.power * (curvature @ eta**2 + 2 * gamma * cross @ eta + gamma**2 * scale_curvature.sum())
    rate = max(bend - first, 0.0) / (4 * gamma**2)
    shape = max(first / 2 + rate * gamma**2, -model.power * model.n_observed / 2)

    inner = assembled.model
    tuning = assembled.tuning._replace(corrected=False, relaxation=RELAXATION)
    tuning = with_block(tuning, inner, choose_block(inner, beta, sigma))
    affordable = sweep_cost(model, 0) / (4 * sweep_cost(inner, len(tuning.block)))
    return assembled._replace(
        inner_sweeps=int(np.clip(affordable, 1, MOST_INNER_SWEEPS)),
        tuning=tuning,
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


def _assemble(model: Model, factor: Floats) -> Approximation:
    """From the rows of `factor`: the columns, then the response's two parts."""
    columns, none = factor[:-2], np.empty(0)
    p, m = columns.shape
    norms = np.einsum("ji,ji->j", columns, columns)
    inner = model._replace(columns=columns, column_norms=norms, lower=none, upper=none, response=factor[-2])
    state = State(np.zeros(p), np.ones(p), aligned_zeros(m), aligned_zeros(m), np.zeros(1, SCALARS)[0])
    return Approximation(0, inner, initial_tuning(inner, "auto"), state, new_workspace(inner), factor[-1], 0.0, 0.0)
