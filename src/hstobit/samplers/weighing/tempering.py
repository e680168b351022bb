"""The correction that makes sampling exact when the likelihood L is raised to a power α below 1.

Row i has the mean μ_i, and P_σ(row) is the probability that it lies within its bounds when the
noise has the sd σ. With a latent response z_i ~ N(μ_i, σ²/α) every conditional is conjugate, but a
censored row then contributes P_{σ/√α}(row) where P_σ(row)^α is wanted. Call that model the
*surrogate*. The *weight* is the ratio of the true density to the surrogate's:

    w(β, σ) = Π over the censored rows of P_σ(row)^α / P_{σ/√α}(row).

A move that is reversible for the surrogate becomes exact for L^α when it is accepted with
probability min(1, w′/w), where w′ is the weight after the move.

The *tilt* is a linear approximation to log w, in the means μ and in log σ. It is added to the
surrogate's log density, which stays conjugate. Only the rest of w is then left to that test, so
fewer moves are refused.
"""

import math

import numpy as np
from numpy.random import Generator

from hstobit.censoring.likelihood import SCALE_SLOPE, SLOPE, derivatives
from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.vectors import Vector
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.tuning import Tilt, Tuning
from hstobit.samplers.weighing.row_terms import sum_row_terms


@vector_kernel
def log_weight(
    model: Model, tuning: Tuning, latent: Floats, residual: Vector, sigma: float
) -> float:
    """Return log w at the means latent − residual, less the tilt, which the surrogate has already.

    It is 0 at power 1, and while warm-up has turned the correction off.
    """
    if model.power == 1 or not tuning.is_corrected:
        return 0.0
    tilt = tuning.tilt.log_sigma * math.log(sigma)
    for i in range(len(model.lower)):
        tilt += tuning.tilt.rows[i] * (latent[i] - residual[i])
    log_w = sum_row_terms(model.weight_terms, model.lower, model.upper, latent, residual, sigma)
    return log_w - tilt


@kernel
def accept(rng: Generator, log_ratio: float) -> bool:
    """Return true with probability min(1, exp(log_ratio)). A ratio of 1 or more draws nothing."""
    return log_ratio >= 0 or log_ratio > -rng.standard_exponential()


def make_zero_tilt(model: Model) -> Tilt:
    """Return the tilt that leaves the surrogate as it is."""
    p, m = model.columns.shape
    return Tilt(rows=np.zeros(m), columns=np.zeros(p + 1), log_sigma=0.0)


def fit_tilt(model: Model, means: Floats, sigma: Floats) -> Tilt:
    """Return the gradient of log w in (μ, log σ), averaged over draws of μ (draws, m) and of σ.

    With many rows the surrogate's mode lies several posterior sd from the true one. The tilt moves
    it back, so that acceptance does not fall as n grows.
    """
    n_censored = len(model.lower)
    n_draws = len(sigma)
    root = math.sqrt(model.power)
    rows = np.zeros(model.columns.shape[1])
    log_sigma = 0.0
    for mean, gamma in zip(means[:, :n_censored], 1 / sigma, strict=True):
        # These derivatives are in η = μ/σ and γ = 1/σ. The chain rule then gives those wanted.
        _, exact = derivatives(model.lower, model.upper, gamma * mean, gamma)
        _, surrogate = derivatives(model.lower, model.upper, root * gamma * mean, root * gamma)
        slopes = model.power * exact - root * surrogate
        rows[:n_censored] += gamma * slopes[SLOPE] / n_draws
        log_sigma -= gamma * (slopes[SLOPE] @ mean + slopes[SCALE_SLOPE].sum()) / n_draws
    return Tilt(
        rows=rows,
        columns=np.append(model.columns @ rows, 0.0),
        # The cap keeps the shape of σ²'s inverse-gamma proposal positive.
        log_sigma=float(min(log_sigma, n_censored)),
    )
