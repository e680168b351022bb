"""A posterior as the compiled code reads it: a `Model`, which holds only numbers and arrays.

A coefficient is *shrunk* if the sparse prior covers it, and otherwise has a fixed normal prior. σ
is the noise's scale, and the likelihood L is raised to the power α. At α below 1 the moves sample a
nearby model, the *surrogate*, and the *tempering weight* is the ratio of the true density to the
surrogate's (weighing/tempering.py).
"""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers, Singles
from hstobit.core.vectors import LANES, aligned_zeros
from hstobit.samplers.memory.categories import Categories, find_categories
from hstobit.samplers.memory.directions import Directions, lay_out_directions
from hstobit.samplers.memory.groups import Groups, lay_out_groups
from hstobit.samplers.memory.prior import Prior
from hstobit.samplers.model import Posterior
from hstobit.samplers.weighing.row_terms import RowTerms, tabulate_row_terms

ROWS_PER_COPY = 128  # X is standardised in strips, so that no second copy of it is needed
LEAST_ROWS_PER_QR = 1024

# The rate b0 of σ²'s prior, over `sigma_scale`². It keeps σ from 0 where the response has no noise.
LEAST_RATE = 1e-14


class Noise(NamedTuple):
    """The kind of noise, and the censored rows' bounds before t noise has scaled any row."""

    is_student: bool
    estimates_df: bool
    unscaled_lower: Floats
    unscaled_upper: Floats


class Model(NamedTuple):
    """The data and the priors, for p coefficients and m stored rows.

    Censored rows come first, and so do shrunk coefficients. Any intercept is the last coefficient.
    The stored rows may end in zeros, and the observed ones may be compressed; see `lay_out`.
    """

    columns: Floats  # (p, m): X, transposed
    # (p + 1, m): the columns in single precision, and then a column of zeros that serves as padding
    single_columns: Singles
    squared_norms: Floats  # (p + 1,): ‖x_j‖² of `single_columns`
    position: Integers  # (p,): where coefficient j stands in the caller's order
    lower: Floats  # (n_censored,): the bounds of the censored rows
    upper: Floats
    response: Floats  # (m,): y, or for a censored row some value within its bounds
    n_observed: int  # before any compression
    power: float  # α
    weight_terms: RowTerms  # a censored row's term in the log of the tempering weight
    likelihood_terms: RowTerms  # its term in α · log L
    prior: Prior
    noise: Noise
    # (m,): ones, or under t noise the root of each row's precision weight. The bounds, the latent
    # response and the residual are stored multiplied by it. The columns and `response` are not.
    row_scale: Floats
    single_row_scale: Singles  # the same under t noise; otherwise empty, which stands for ones
    sigma_is_fixed: bool
    # (a0, b0, decay): σ² has the density of InvGamma(a0, b0) times exp(−decay·σ²)
    sigma2_prior: tuple[float, float, float]
    unbounded: Directions
    categories: Categories
    groups: Groups


def lay_out(posterior: Posterior, compact: bool) -> Model:
    """Return the posterior as a `Model`, with the copies of X that sampling needs.

    `compact` pads the rows with zeros to a SIMD length. Where observed rows are many, it also
    replaces them by the triangular factor of [X y], which has the same ‖y − Xβ‖ for every β.
    """
    bounds = posterior.bounds
    fixed_variances = posterior.fixed_variances()
    n_shrunk = int((fixed_variances == 0).sum())
    position = np.argsort(fixed_variances > 0, kind="stable")
    censored = np.flatnonzero(~bounds.observed)
    observed = np.flatnonzero(bounds.observed)

    data = _store_data(posterior, censored, observed, position, compact)
    columns = data[:-1]
    single_columns, squared_norms = round_to_single(columns)
    m = data.shape[1]

    if posterior.groups is None:
        group_of_row = np.arange(0)
    else:
        group_of_row = posterior.groups[np.append(censored, observed)]
    noise = Noise(
        is_student=posterior.df is not None,
        estimates_df=posterior.df == "estimate",
        unscaled_lower=bounds.lower[censored],
        unscaled_upper=bounds.upper[censored],
    )
    power = float(posterior.power)
    return Model(
        columns=columns,
        single_columns=single_columns,
        squared_norms=squared_norms,
        position=position,
        lower=bounds.lower[censored],
        upper=bounds.upper[censored],
        response=data[-1],
        n_observed=len(observed),
        power=power,
        weight_terms=tabulate_row_terms(power, less_surrogate=True),
        likelihood_terms=tabulate_row_terms(power, less_surrogate=False),
        prior=posterior.prior.lay_out(n_shrunk),
        noise=noise,
        row_scale=np.ones(m),
        single_row_scale=np.ones(m if noise.is_student else 0, np.float32),
        sigma_is_fixed=posterior.sigma is not None,
        sigma2_prior=_lay_out_sigma2_prior(posterior),
        unbounded=lay_out_directions(posterior, position),
        categories=find_categories(posterior, position),
        groups=lay_out_groups(group_of_row, posterior.group_scale, columns),
    )


def round_to_single(columns: Floats) -> tuple[Singles, Floats]:
    """Return the columns in single precision, followed by one of zeros, and their squared norms."""
    p, m = columns.shape
    singles = aligned_zeros(p + 1, m, dtype=np.float32)
    singles[:-1] = columns
    return singles, np.einsum("ji,ji->j", singles, singles, dtype=np.float64)


def _lay_out_sigma2_prior(posterior: Posterior) -> tuple[float, float, float]:
    """Return (a0, b0, decay), where σ² has the density of InvGamma(a0, b0) times exp(−decay·σ²)."""
    scale = posterior.sigma_scale
    if scale:  # σ·exp(−σ²/2c²) makes σ² exponential, and a0 = −1 cancels the power of σ²
        return -1.0, LEAST_RATE * scale**2, 0.5 / scale**2
    a0, b0 = posterior.sigma2_prior
    return float(a0), float(b0), 0.0


def _store_data(
    posterior: Posterior, censored: Integers, observed: Integers, position: Integers, compact: bool
) -> Floats:
    """Return [X y] transposed, (p + 1, m), with the censored rows first; see `lay_out`."""
    p = len(position)
    n_censored = len(censored)
    # Both t noise and groups give each row a term of its own, which compression would lose.
    needs_each_row = posterior.df is not None or posterior.groups is not None
    compresses = compact and not needs_each_row and len(observed) > 2 * (p + 1)
    n_rows = n_censored + (p + 1 if compresses else len(observed))
    padding = -n_rows % LANES if compact else 0

    data = aligned_zeros(p + 1, n_rows + padding)
    _copy_rows(posterior, censored, position, data)
    if compresses:
        data[:, n_censored:n_rows] = _compute_triangular_factor(posterior, observed, position).T
    else:
        _copy_rows(posterior, observed, position, data[:, n_censored:])
    return data


def _copy_rows(posterior: Posterior, rows: Integers, position: Integers, target: Floats) -> None:
    """Write the given rows of [X y], standardised and transposed, at the start of `target`."""
    for start in range(0, len(rows), ROWS_PER_COPY):
        chosen = rows[start : start + ROWS_PER_COPY]
        stop = start + len(chosen)
        strip = (posterior.X[chosen] - posterior.centre) / posterior.scale
        if posterior.has_intercept:
            strip = np.column_stack([strip, np.ones(len(strip))])
        target[:-1, start:stop] = strip.T[position]
        target[-1, start:stop] = posterior.bounds.take(chosen).recorded()


def _compute_triangular_factor(posterior: Posterior, rows: Integers, position: Integers) -> Floats:
    """Return R of the QR decomposition of the given rows of [X y].

    It is updated for a few rows at a time, to bound memory.
    """
    width = len(position) + 1
    step = max(2 * width, LEAST_ROWS_PER_QR)
    factor = np.empty((0, width))
    for start in range(0, len(rows), step):
        chosen = rows[start : start + step]
        piece = np.empty((width, len(chosen)))
        _copy_rows(posterior, chosen, position, piece)
        factor = np.asarray(np.linalg.qr(np.vstack([factor, piece.T]), mode="r"))
    return factor
