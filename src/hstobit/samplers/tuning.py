"""What warm-up learns: the tilt, the number of segments, the block of correlated coefficients, the thinning.

Every choice rests on draws and on operation counts, never on a clock, so a seed fixes the chain.
"""

import numpy as np

from hstobit.arrays import Floats, Integers
from hstobit.censoring.likelihood import CURVATURE, derivatives
from hstobit.samplers.gibbs import prefers_cholesky
from hstobit.samplers.model import Model
from hstobit.samplers.state import Draws, Tuning
from hstobit.samplers.tempering import fit_tilt, no_tilt

RELAXATION = -0.8
LOWEST_ACCEPTANCE = 0.7
MOST_SEGMENTS = 256
LARGEST_BLOCK = 384
TARGET_TIME, MOST_SWEEPS = 2.0, 15
FLOOR = 6.0  # the part of an autocorrelation time that no block removes, in plain Gibbs sweeps


def with_block(tuning: Tuning, model: Model, block: Integers) -> Tuning:
    columns = model.columns[block]
    return tuning._replace(block=block, gram=columns @ columns.T)


def initial_tuning(model: Model, sampler: str) -> Tuning:
    p, m = model.columns.shape
    tuning = Tuning(no_tilt(model), True, 1, np.arange(0), np.empty((0, 0)), RELAXATION)
    if sampler == "gibbs" and prefers_cholesky(m, p):
        return with_block(tuning, model, np.arange(p))
    return tuning


def retune(tuning: Tuning, model: Model, sampler: str, recent: Draws, acceptance: float) -> Tuning:
    """The tuning for the next window, from a few draws of the last and its acceptance rate."""
    beta = recent.beta[:, model.position]
    if model.power < 1:
        tuning = tuning._replace(tilt=fit_tilt(model, beta, recent.sigma))
    if sampler == "gibbs":
        return tuning
    if acceptance < LOWEST_ACCEPTANCE:
        tuning = tuning._replace(segments=min(4 * tuning.segments, len(model.position), MOST_SEGMENTS))
    return with_block(tuning, model, choose_block(model, beta, float(recent.sigma.mean())))


def choose_block(model: Model, beta: Floats, sigma: float) -> Integers:
    """The k largest coefficients, with k (perhaps 0) chosen for the least time per effective draw.

    For a normal posterior with covariance Σ, Gibbs draws of blocks whose conditional precisions form the
    block-diagonal D give coefficient j an autocorrelation time of about 2·(Σ D Σ)_jj / Σ_jj.
    """
    precision, n_censored = model.power / sigma**2, len(model.lower)
    second_moment = np.mean(beta**2, axis=0)
    size = precision * model.column_norms * second_moment  # above 1, the data outweigh the prior
    largest = np.argsort(-size, kind="stable")[: min(int((size > 1).sum()), LARGEST_BLOCK)]
    if len(largest) < 2:
        return largest[:0]

    columns = model.columns[largest]
    augmented = precision * columns @ columns.T + np.diag(1 / second_moment[largest])
    mean = beta.mean(axis=0) @ model.columns[:, :n_censored]
    kept = derivatives(model.lower, model.upper, mean / sigma, 1 / sigma)[1][CURVATURE]
    lost = columns[:, :n_censored] * np.sqrt(precision * (1 - kept))  # information that censoring removes
    covariance = np.linalg.inv(augmented - lost @ lost.T + np.diag(1e-10 * augmented.diagonal()))
    weights = size[largest] / (size[largest] + 20)

    def time_per_draw(k: int) -> float:
        inside = np.einsum("ij,ij->j", covariance[:k], augmented[:k, :k] @ covariance[:k])
        outside = augmented.diagonal()[k:] @ covariance[k:] ** 2
        sweeps = FLOOR + 2 * (inside + outside) / covariance.diagonal()
        return float(np.average(sweeps, weights=weights)) * sweep_cost(model, k)

    sizes = [0, *(k for k in (8, 16, 32, 64, 128, 256) if k < len(largest)), len(largest)]
    return np.sort(largest[: min(sizes, key=time_per_draw)])


def choose_thin(model: Model, recent: Draws, thin: int) -> int:
    """Sweeps per draw that bring the large coefficients' autocorrelation time down to TARGET_TIME draws.

    The number is odd, because two reflections in a row undo each other.
    """
    norms = model.column_norms[np.argsort(model.position)]
    size = norms * np.einsum("tj,tj->j", recent.beta, recent.beta) / (recent.sigma @ recent.sigma)
    large = recent.beta[:, np.argsort(-size)[: np.clip((size > 4).sum(), 1, 50)]]
    large = large[:, np.ptp(large, axis=0) > 0]
    if len(large) < 20 or large.size == 0:
        return thin
    lag_one = 1 - np.median(np.mean(np.diff(large, axis=0) ** 2, axis=0) / (2 * large.var(axis=0)))
    time = (1 + lag_one) / (1 - lag_one)  # that of an AR(1) process
    return int(np.clip(thin * time / TARGET_TIME, 1, MOST_SWEEPS)) // 2 * 2 + 1


def sweep_cost(model: Model, k: int) -> float:
    """Rough nanoseconds for a sweep with a block of k. Only ratios matter."""
    (p, m), n_censored = model.columns.shape, len(model.lower)
    block = k * (0.3 * m + 50) + 20 * n_censored + 3 * k**2 + k**3 / 60 if k else 0
    return p * (60 + 0.25 * m) + 30 * n_censored + block
