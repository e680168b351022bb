"""Choosing, from warm-up draws, the coefficients that need further moves to mix well.

Each *sweep*, or iteration, has a *scan* that updates the coefficients one at a time. It may also
draw a *block* of them jointly, swap the roles of correlated *pairs*, and scan a *focus* of the
largest ones again.

Every choice rests on draws and on counts of operations, never on a clock. A coefficient's *size* is
its mean square over its sampling variance. Above 1, the data outweigh the prior. Draws of β are
(draws, p), in the sampler's order.

σ is the noise's scale, z the latent response, and α the power to which the likelihood is raised.
"""

import numpy as np

from hstobit.censoring.likelihood import CURVATURE, derivatives
from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.memory.layout import Model

# The block of coefficients that are drawn jointly.
LEAST_BLOCK_SIZE = 1.0  # of a member
BLOCK_LENGTHS = (8, 16, 32, 64, 128)  # these are tried, and so are none and all
LARGEST_BLOCK = 256
TIME_FLOOR = 12.0  # the part of an autocorrelation time that no block removes, in Gibbs sweeps
HALF_WEIGHT_SIZE = 20  # in judging a block, a coefficient of this size has half the full weight

# The pairs of columns that may exchange their roles. One of each, its leader, must be large.
STRONG_CORRELATION = 0.7  # their correlation must be beyond this
LEAST_LEADER_SIZE = 2.0
MOST_LEADERS = 256
MOST_PAIRS = 512
LEADERS_PER_STRIP = 32  # their correlations are found so many at a time, to bound memory

# The focus: the largest coefficients, which on wide data get scans of their own.
WIDE = 10  # columns per row
LEAST_ROWS = 32  # fewer rows count as so many
CLEAR_SIZE = 4  # a coefficient above this is a clear effect
FOCUS_PER_CLEAR_EFFECT = 4
LEAST_FOCUS = 32
COLUMNS_PER_FOCUS = 8  # at most one column in so many is in the focus


def compute_sizes(model: Model, beta: Floats, sigma: float) -> Floats:
    """Return each coefficient's mean square over its sampling variance σ²/(α‖x_j‖²)."""
    precision = model.power / sigma**2
    squares = np.einsum("tj,tj->j", beta, beta)
    return precision * model.squared_norms[:-1] * squares / len(beta)


def find_largest(sizes: Floats, above: float, most: int) -> Integers:
    """Return at most `most` of the coefficients whose sizes exceed `above`, the largest first."""
    candidates = np.flatnonzero(sizes > above)
    return candidates[np.argsort(-sizes[candidates], kind="stable")[:most]]


def is_wide(model: Model) -> bool:
    """Return whether the columns far outnumber the rows."""
    p, m = model.columns.shape
    return p >= WIDE * max(m, LEAST_ROWS)


def choose_focus(model: Model, sizes: Floats) -> Integers:
    """Return the coefficients that are worth further scans. There are none unless X is wide."""
    if not is_wide(model):
        return np.arange(0)
    n_clear = (sizes > CLEAR_SIZE).sum()
    n_wanted = max(FOCUS_PER_CLEAR_EFFECT * n_clear, LEAST_FOCUS)
    n_allowed = len(sizes) // COLUMNS_PER_FOCUS
    return np.sort(find_largest(sizes, 0.0, min(n_wanted, n_allowed)))


def choose_pairs(model: Model, sizes: Floats) -> Integers:
    """Return (k, 2) pairs of shrunk coefficients, of which one is large, whose columns are alike.

    If there are too many, the most alike are kept.
    """
    p = model.prior.n_shrunk
    columns = model.single_columns[:p]
    lengths = np.sqrt(model.squared_norms[:p], dtype=np.float32)
    all_leaders = find_largest(sizes[:p], LEAST_LEADER_SIZE, MOST_LEADERS)

    pairs = [np.empty((0, 2), np.int64)]
    strengths = [np.empty(0)]
    for start in range(0, len(all_leaders), LEADERS_PER_STRIP):
        leaders = all_leaders[start : start + LEADERS_PER_STRIP]
        with np.errstate(invalid="ignore"):  # a column of zeros gets NaN, and so no partner
            correlations = np.abs(columns[leaders] @ columns.T) / lengths / lengths[leaders, None]
        correlations[np.arange(len(leaders)), leaders] = 0
        rows, partners = np.nonzero(correlations > STRONG_CORRELATION)
        pairs.append(np.column_stack([leaders[rows], partners]))
        strengths.append(correlations[rows, partners])

    strongest = np.argsort(-np.concatenate(strengths), kind="stable")[:MOST_PAIRS]
    # A pair of two leaders has been found twice.
    return np.unique(np.sort(np.concatenate(pairs)[strongest]), axis=0)


def choose_block(model: Model, beta: Floats, sigma: float) -> Integers:
    """Return the k largest coefficients, for the k (perhaps 0) with least time per effective draw.

    A longer block mixes in fewer sweeps, but makes each dearer. To weigh the two, take the
    posterior to be normal with covariance Σ, and let the block-diagonal D hold the conditional
    precision of each set that is drawn jointly. Coefficient j then has an autocorrelation time of
    about 2·(Σ D Σ)_jj / Σ_jj.
    """
    sizes = compute_sizes(model, beta, sigma)
    candidates = find_largest(sizes, LEAST_BLOCK_SIZE, LARGEST_BLOCK)
    if len(candidates) < 2:
        return candidates[:0]
    precision, covariance = _approximate_posterior(model, beta, sigma, sizes, candidates)
    weights = sizes[candidates] / (sizes[candidates] + HALF_WEIGHT_SIZE)

    def estimate_time_per_draw(k: int) -> float:
        """Return the nanoseconds of an effective draw, if the first k candidates form the block."""
        from_block = np.einsum("ij,ij->j", covariance[:k], precision[:k, :k] @ covariance[:k])
        from_others = precision.diagonal()[k:] @ covariance[k:] ** 2
        sweeps = TIME_FLOOR + 2 * (from_block + from_others) / covariance.diagonal()
        return float(np.average(sweeps, weights=weights)) * estimate_sweep_nanoseconds(model, k)

    shorter_lengths = [k for k in BLOCK_LENGTHS if k < len(candidates)]
    best = min([0, *shorter_lengths, len(candidates)], key=estimate_time_per_draw)
    return np.sort(candidates[:best])


def _approximate_posterior(
    model: Model, beta: Floats, sigma: float, sizes: Floats, chosen: Integers
) -> tuple[Floats, Floats]:
    """Return the chosen coefficients' precision given z, and their covariance with z unknown.

    Each coefficient's mean square stands for its prior variance.
    """
    noise_precision = model.power / sigma**2
    n_censored = len(model.lower)
    columns = model.columns[chosen]
    prior_part = np.diag(model.squared_norms[chosen] / sizes[chosen])
    precision = noise_precision * (columns @ columns.T + prior_part)

    # A censored row keeps only a share of the information that an observed one would have.
    means = beta.mean(axis=0) @ model.columns[:, :n_censored]
    _, table = derivatives(model.lower, model.upper, means / sigma, 1 / sigma)
    kept_share = table[CURVATURE]
    lost = columns[:, :n_censored] * np.sqrt(noise_precision * (1 - kept_share))
    jitter = np.diag(1e-10 * precision.diagonal())
    return precision, np.linalg.inv(precision - lost @ lost.T + jitter)


def estimate_sweep_nanoseconds(model: Model, k: int) -> float:
    """Return the rough nanoseconds of a sweep with a block of k coefficients."""
    p, m = model.columns.shape
    n_censored = len(model.lower)
    block_cost = 0.0
    if k > 0:
        block_cost = 1000 + k * (0.4 * m + 50) + 10 * n_censored + 5 * k**2 + k**3 / 40
        if model.noise.is_student:  # new weights change the block's Gram matrix
            block_cost += 0.01 * k**2 * m
    return 1000 + p * (35 + 0.1 * m) + 15 * n_censored + block_cost
