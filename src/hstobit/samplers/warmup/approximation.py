"""Building the linear model that the collapsed sweep proposes from."""

import numpy as np
from numpy.random import Generator

from hstobit.censoring import likelihood, student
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
    """Expand the rows' log-likelihood about the recent draws, averaging its derivatives."""
    (p, m), n_censored = model.columns.shape, len(model.lower)
    beta, sigma = recent.beta[:, model.position], float(recent.sigma.mean())
    etas, gammas = beta @ model.columns / recent.sigma[:, None], 1 / recent.sigma
    lower, upper = (
        np.append(side, model.response[n_censored:]) for side in (model.lower, model.upper)
    )
    if model.noise.is_student:
        tables = [
            student.derivatives(lower, upper, *at)[1]
            for at in zip(etas, gammas, recent.df, strict=True)
        ]
    else:
        tables = [
            likelihood.derivatives(lower, upper, *at)[1] for at in zip(etas, gammas, strict=True)
        ]
    table, eta, gamma = np.mean(tables, axis=0), etas.mean(axis=0), gammas.mean()

    # To second order in η, a row is η·(offset − γ·cross) − curvature·η²/2.
    slope, _, curvature, cross, _ = table
    gram = np.zeros((p, p))
    for start in range(0, m, STRIP):
        strip = model.columns[:, start : start + STRIP]
        gram += (strip * curvature[start : start + STRIP]) @ strip.T
    linear = model.columns @ np.column_stack([-cross, slope + curvature * eta + gamma * cross])
    assembled = _assemble(rng, model, _as_rows(gram, linear))

    # With μ held, η = γμ. Match the censored rows' first two derivatives in log γ.
    (slope, scale_slope, curvature, cross, scale_curvature), eta = (
        table[:, :n_censored],
        eta[:n_censored],
    )
    first = model.power * (slope @ eta + gamma * scale_slope.sum())
    bend = model.power * (
        curvature @ eta**2 + 2 * gamma * cross @ eta + gamma**2 * scale_curvature.sum()
    )
    rate = max(bend - first, 0.0) / (4 * gamma**2)
    shape = max(first / 2 + rate * gamma**2, -model.power * model.n_observed / 2)

    is_affordable = sweep_cost(model, 0) > 2 * MOST_INNER_SWEEPS * sweep_cost(assembled.model, 0)
    return assembled._replace(
        inner_sweeps=MOST_INNER_SWEEPS if is_affordable else 1,
        tuning=with_moves(assembled.tuning, assembled.model, beta, sigma),
        noise_shape=float(shape),
        noise_rate=float(rate),
    )


def _as_rows(gram: Floats, linear: Floats) -> Floats:
    """F with F Fᵀ = gram, and below it the yᵀ with F y = each column of `linear`, padded with zeros to a SIMD width.

    Directions with no curvature are left to the prior.
    """
    p, scale = len(gram), np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
    values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
    roots = np.sqrt(np.where(values > 1e-13 * values[-1], np.abs(values), 0.0))
    factor = aligned_zeros(p + 2, p + -p % LANES)
    factor[:p, :p] = scale[:, None] * vectors * roots
    factor[p:, :p] = (linear.T / scale) @ vectors / np.where(roots > 0, roots, np.inf)
    return factor


def _assemble(rng: Generator, model: Model, factor: Floats) -> Approximation:
    """From the rows of `factor`: the columns, then the response's two parts."""
    columns, singles, norms = in_both_precisions(factor[:-2])
    inner = model._replace(
        columns=columns, singles=singles, column_norms=norms, response=factor[-2]
    )
    inner = inner._replace(
        lower=np.empty(0), upper=np.empty(0), noise=model.noise._replace(is_student=False)
    )
    inner = inner._replace(
        sigma_is_fixed=True, row_scale=np.ones(factor.shape[1]), single_scale=model.single_scale[:0]
    )
    tuning = initial_tuning(inner, "auto")._replace(
        corrected=False, segments=0, relaxation=RELAXATION
    )
    return Approximation(
        0, inner, tuning, empty_state(inner), new_workspace(rng, inner), factor[-1], 0.0, 0.0
    )
