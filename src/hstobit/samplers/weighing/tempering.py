"""The exact fractional power.

With latent z_i ~ N(μ_i, σ²/α) every conditional is conjugate, but a censored row then contributes
P_{σ/√α}(row) where P_σ(row)^α is wanted. Call that model the surrogate, and the product of the ratios the
weight w(β, σ). A move that is reversible for the surrogate becomes exact for L^α when it is accepted with
probability min(1, w′/w).
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.censoring.likelihood import SCALE_SLOPE, SLOPE, derivatives
from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.vectors import Vector
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Tilt, Tuning
from hstobit.samplers.weighing.row_terms import sum_row_terms


@vector_kernel
def log_weight(
    model: Model, tuning: Tuning, latent: Floats, residual: Vector, sigma: float
) -> float:
    """log w at the means z − residual, less the tilt, which the surrogate has already."""
    if model.power == 1 or not tuning.corrected:
        return 0.0
    linear = tuning.tilt.log_sigma * math.log(sigma)
    for i in range(len(model.lower)):
        linear += tuning.tilt.rows[i] * (latent[i] - residual[i])
    return (
        sum_row_terms(model.weight_terms, model.lower, model.upper, latent, residual, sigma)
        - linear
    )


@kernel
def accept(rng: Generator, log_ratio: float) -> bool:
    return log_ratio >= 0 or log_ratio > -rng.standard_exponential()


def no_tilt(model: Model) -> Tilt:
    p, m = model.columns.shape
    return Tilt(np.zeros(m), np.zeros(p + 1), 0.0)


def fit_tilt(model: Model, means: Floats, sigma: Floats) -> Tilt:
    """The gradient of log w in (μ, log σ), averaged over draws of the rows' means and of σ.

    With many rows the surrogate's mode lies several posterior sd from the true one. The tilt moves it back,
    so that acceptance does not fall as n grows.
    """
    n_censored, power, root = len(model.lower), model.power, math.sqrt(model.power)
    rows, log_sigma = np.zeros(model.columns.shape[1]), 0.0
    for mean, gamma in zip(means[:, :n_censored], 1 / sigma, strict=True):
        _, exact = derivatives(model.lower, model.upper, gamma * mean, gamma)
        _, surrogate = derivatives(model.lower, model.upper, root * gamma * mean, root * gamma)
        slopes = power * exact - root * surrogate
        rows[:n_censored] += gamma * slopes[SLOPE] / len(sigma)
        log_sigma -= gamma * (slopes[SLOPE] @ mean + slopes[SCALE_SLOPE].sum()) / len(sigma)
    # The cap keeps the shape of σ²'s inverse-gamma proposal positive.
    return Tilt(rows, np.append(model.columns @ rows, 0.0), float(min(log_sigma, n_censored)))
