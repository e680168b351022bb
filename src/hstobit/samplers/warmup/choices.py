"""Which coefficients get further moves. Every choice rests on draws and on operation counts, never on a clock."""

import numpy as np

from hstobit.censoring.likelihood import CURVATURE, derivatives
from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.memory.layout import Model

LARGEST_BLOCK = 256
FLOOR = 12.0  # the part of an autocorrelation time that no block removes, in plain Gibbs sweeps
STRONG = 0.7  # columns with a correlation beyond this may exchange their roles
MOST_LEADERS, MOST_PAIRS, STRIP = 256, 512, 32
WIDE = 10  # columns per row from which the largest coefficients get scans of their own


def sizes(model: Model, beta: Floats, sigma: float) -> Floats:
    """Each coefficient's mean square over its sampling variance. Above 1, the data outweigh the prior."""
    return (
        model.power
        / sigma**2
        * model.column_norms[:-1]
        * np.einsum("tj,tj->j", beta, beta)
        / len(beta)
    )


def largest(size: Floats, least: float, most: int) -> Integers:
    above = np.flatnonzero(size > least)
    return above[np.argsort(-size[above], kind="stable")[:most]]


def choose_pairs(model: Model, size: Floats) -> Integers:
    """Each large shrunk coefficient with the shrunk ones whose columns are like its own, the most alike first."""
    p, found = model.prior.n_shrunk, [np.empty((0, 3))]
    leaders, lengths = (
        largest(size[:p], 2.0, MOST_LEADERS),
        np.sqrt(model.column_norms[:p], dtype=np.float32),
    )
    for start in range(0, len(leaders), STRIP):
        own = leaders[start : start + STRIP]
        with np.errstate(invalid="ignore"):
            likeness = (
                np.abs(model.singles[own] @ model.singles[:p].T) / lengths / lengths[own, None]
            )
        likeness[np.arange(len(own)), own] = 0
        rows, partners = np.nonzero(likeness > STRONG)
        found.append(np.column_stack([own[rows], partners, likeness[rows, partners]]))
    table = np.concatenate(found)
    return np.unique(
        np.sort(table[np.argsort(-table[:, 2], kind="stable")[:MOST_PAIRS], :2].astype(np.int64)),
        axis=0,
    )


def choose_focus(model: Model, size: Floats) -> Integers:
    """On wide data, the coefficients that are worth further scans."""
    return np.sort(
        largest(size, 0.0, is_wide(model) * min(max(4 * (size > 4).sum(), 32), len(size) // 8))
    )


def is_wide(model: Model) -> bool:
    p, m = model.columns.shape
    return p >= WIDE * max(m, 32)


def choose_block(model: Model, beta: Floats, sigma: float) -> Integers:
    """The k largest coefficients, with k (perhaps 0) chosen for the least time per effective draw.

    For a normal posterior with covariance Σ, Gibbs draws of blocks whose conditional precisions form the
    block-diagonal D give coefficient j an autocorrelation time of about 2·(Σ D Σ)_jj / Σ_jj.
    """
    precision, n_censored, size = (
        model.power / sigma**2,
        len(model.lower),
        sizes(model, beta, sigma),
    )
    if len(chosen := largest(size, 1.0, LARGEST_BLOCK)) < 2:
        return chosen[:0]
    columns = model.columns[chosen]
    augmented = precision * (
        columns @ columns.T + np.diag(model.column_norms[chosen] / size[chosen])
    )
    mean = beta.mean(axis=0) @ model.columns[:, :n_censored]
    kept = derivatives(model.lower, model.upper, mean / sigma, 1 / sigma)[1][CURVATURE]
    lost = columns[:, :n_censored] * np.sqrt(
        precision * (1 - kept)
    )  # information that censoring removes
    covariance = np.linalg.inv(augmented - lost @ lost.T + np.diag(1e-10 * augmented.diagonal()))
    weights = size[chosen] / (size[chosen] + 20)

    def time_per_draw(k: int) -> float:
        inside = np.einsum("ij,ij->j", covariance[:k], augmented[:k, :k] @ covariance[:k])
        outside = augmented.diagonal()[k:] @ covariance[k:] ** 2
        sweeps = FLOOR + 2 * (inside + outside) / covariance.diagonal()
        return float(np.average(sweeps, weights=weights)) * sweep_cost(model, k)

    counts = [0, *(k for k in (8, 16, 32, 64, 128) if k < len(chosen)), len(chosen)]
    return np.sort(chosen[: min(counts, key=time_per_draw)])


def sweep_cost(model: Model, k: int) -> float:
    """Rough nanoseconds for a sweep with a block of k. Only ratios matter."""
    (p, m), n_censored = model.columns.shape, len(model.lower)
    block = 1000 + k * (0.4 * m + 50) + 10 * n_censored + 5 * k**2 + k**3 / 40 if k else 0
    block += model.noise.is_student * 0.01 * k**2 * m  # new weights change its Gram matrix
    return 1000 + p * (35 + 0.1 * m) + 15 * n_censored + block
