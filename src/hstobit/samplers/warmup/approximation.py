"""Building an uncensored linear model that imitates the likelihood, as a source of proposals.

The *collapsed* cycle (moves/collapsed.py) integrates out the latent response z. It runs *sweeps*,
each one move of every coefficient, on this *inner* model. They are cheap, since it has only p rows
for p coefficients. The cycle then accepts or refuses their result on the likelihood of all m rows.

Each row's log-likelihood ℓ is expanded to second order in η = μ/σ, where μ is the row's mean and σ
the noise's scale. Below, γ is 1/σ. A *derivative table* has a column for each row of the data, and
five rows: the slopes ∂ℓ/∂η and ∂ℓ/∂γ, and the curvatures −∂²ℓ/∂η², −∂²ℓ/∂η∂γ and −∂²ℓ/∂γ².
"""

import numpy as np
from numpy.random import Generator

from hstobit.censoring import likelihood, student
from hstobit.core.arrays import Floats
from hstobit.core.vectors import LANES, aligned_zeros
from hstobit.samplers.memory.layout import Model, round_to_single
from hstobit.samplers.memory.state import Draws, empty_state
from hstobit.samplers.memory.workspace import new_workspace
from hstobit.samplers.moves.collapsed import Approximation
from hstobit.samplers.warmup.choices import estimate_sweep_nanoseconds
from hstobit.samplers.warmup.tuning import choose_moves, make_initial_tuning

# Over-relaxation runs from 0, a Gibbs draw, to −1, a reflection through the mean. Here it is mild:
# with no z to hold β back, the draws are close to independent already.
RELAXATION = -0.5
MOST_INNER_SWEEPS = 3
ROWS_PER_STRIP = 1024  # the Gram matrix is summed over strips, so that no second X is needed
LEAST_EIGENVALUE = 1e-13  # relative to the largest: a direction with less has no curvature


def build_approximation(rng: Generator, model: Model, recent: Draws) -> Approximation:
    """Expand the rows' log-likelihood about the recent draws, and set up a chain on the result."""
    beta = recent.beta[:, model.position]
    etas = beta @ model.columns / recent.sigma[:, None]
    gammas = 1 / recent.sigma
    table = _average_derivatives(model, etas, gammas, recent.df)
    eta = etas.mean(axis=0)
    gamma = gammas.mean()

    data = _compress_rows(model, table, eta, gamma)
    columns = data[:-2]
    response, response_slope = data[-2:]
    inner_model = _make_linear_model(model, columns, response)
    noise_shape, noise_rate = _match_inverse_gamma(model, table, eta, gamma)

    tuning = make_initial_tuning(inner_model, "auto")
    # The inner model has no censored rows, so a power below 1 needs no correction in its sweeps.
    tuning = tuning._replace(is_corrected=False, n_segments=0, relaxation=RELAXATION)
    # Each proposal costs a pass over all the data. It gets several inner sweeps if together they
    # cost less than half a sweep of the full model.
    full_sweep_cost = estimate_sweep_nanoseconds(model, k=0)
    inner_sweep_cost = estimate_sweep_nanoseconds(inner_model, k=0)
    is_affordable = full_sweep_cost > 2 * MOST_INNER_SWEEPS * inner_sweep_cost
    return Approximation(
        inner_sweeps=MOST_INNER_SWEEPS if is_affordable else 1,
        model=inner_model,
        tuning=choose_moves(tuning, inner_model, beta, float(recent.sigma.mean())),
        state=empty_state(inner_model),
        work=new_workspace(rng, inner_model),
        response_slope=response_slope,
        noise_shape=noise_shape,
        noise_rate=noise_rate,
    )


def _average_derivatives(model: Model, etas: Floats, gammas: Floats, dfs: Floats) -> Floats:
    """Return the derivative table of all m rows, averaged over the draws.

    `etas` is (draws, m). `gammas` and `dfs`, the degrees of freedom of t noise, are (draws,).
    """
    observed = model.response[len(model.lower) :]
    lower = np.append(model.lower, observed)
    upper = np.append(model.upper, observed)
    tables = []
    for eta, gamma, df in zip(etas, gammas, dfs, strict=True):
        if model.noise.is_student:
            _, table = student.derivatives(lower, upper, eta, gamma, df)
        else:
            _, table = likelihood.derivatives(lower, upper, eta, gamma)
        tables.append(table)
    return np.mean(tables, axis=0)


def _compress_rows(model: Model, table: Floats, eta: Floats, gamma: float) -> Floats:
    """Return p rows of a linear model whose log-likelihood in β is the expansion about (η, γ).

    That model's response is linear in σ. The result holds p + 2 vectors, each padded with zeros to
    a SIMD width: the design's p columns, the response at σ = 0, and the response's slope in σ.
    """
    p, m = model.columns.shape
    slope, _, curvature, cross, _ = table
    gram = np.zeros((p, p))
    for start in range(0, m, ROWS_PER_STRIP):
        rows = slice(start, start + ROWS_PER_STRIP)
        strip = model.columns[:, rows]
        gram += (strip * curvature[rows]) @ strip.T
    # To second order in η, a row's log-likelihood is η·(offset − γ·cross) − curvature·η²/2.
    offset = slope + curvature * eta + gamma * cross
    linear = model.columns @ np.column_stack([-cross, offset])
    return _factor_quadratic(gram, linear)


def _factor_quadratic(gram: Floats, linear: Floats) -> Floats:
    """Factor `gram` as F Fᵀ, and solve F Y = `linear`, which is (p, 2). Return F stacked on Yᵀ.

    The rows are padded with zeros to a SIMD width. Directions with no curvature get zeros in F and
    Y, so that only the prior acts along them.
    """
    p = len(gram)
    scale = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
    values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
    is_curved = values > LEAST_EIGENVALUE * values[-1]
    roots = np.sqrt(np.where(is_curved, np.abs(values), 0.0))

    padding = -p % LANES
    factor = aligned_zeros(p + 2, p + padding)
    factor[:p, :p] = scale[:, None] * vectors * roots
    factor[p:, :p] = (linear.T / scale) @ vectors / np.where(roots > 0, roots, np.inf)
    return factor


def _make_linear_model(model: Model, columns: Floats, response: Floats) -> Model:
    """Return the model with these data in place of its own: uncensored, and with σ held fixed."""
    single_columns, squared_norms = round_to_single(columns)
    return model._replace(
        columns=columns,
        single_columns=single_columns,
        squared_norms=squared_norms,
        response=response,
        lower=np.empty(0),
        upper=np.empty(0),
        noise=model.noise._replace(is_student=False),
        row_scale=np.ones(len(response)),
        single_row_scale=model.single_row_scale[:0],
        sigma_is_fixed=True,
    )


def _match_inverse_gamma(
    model: Model, table: Floats, eta: Floats, gamma: float
) -> tuple[float, float]:
    """Return a shape and a rate for which (σ²)^−shape · exp(−rate/σ²) imitates the censored rows.

    It matches the first two derivatives in log γ of their log-likelihood, times the likelihood's
    power. The means μ are held, so that η = γμ moves too. Both results are added to the parameters
    of σ²'s proposal. So the rate is kept at 0 or above, and a negative shape may at most cancel
    what the observed rows add.
    """
    n_censored = len(model.lower)
    slope, scale_slope, curvature, cross, scale_curvature = table[:, :n_censored]
    eta = eta[:n_censored]
    first_derivative = model.power * (slope @ eta + gamma * scale_slope.sum())
    # The second derivative is first_derivative − total_curvature.
    total_curvature = model.power * (
        curvature @ eta**2 + 2 * gamma * cross @ eta + gamma**2 * scale_curvature.sum()
    )
    rate = max(total_curvature - first_derivative, 0.0) / (4 * gamma**2)
    shape = max(first_derivative / 2 + rate * gamma**2, -model.power * model.n_observed / 2)
    return float(shape), float(rate)
