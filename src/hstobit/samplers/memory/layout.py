"""A posterior as the kernels read it."""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers, Singles
from hstobit.core.vectors import LANES, aligned_zeros
from hstobit.samplers.memory.categories import Categories, find_categories
from hstobit.samplers.memory.groups import Groups, lay_out_groups
from hstobit.samplers.model import Horseshoe, Mixture, Posterior
from hstobit.samplers.weighing.row_terms import RowTerms, row_terms

STRIP = 128  # rows of X copied at a time
LOWEST, HIGHEST, EXPONENT, CONCENTRATION = range(4)  # the fields of a Component
LEAST_RATE = (
    1e-14  # of σ²'s prior, over `sigma_scale`²: it keeps σ from 0 where the response has no noise
)


class Prior(NamedTuple):
    """Inclusion × slab: a shrunk coefficient's variance d_j is τ²λ_j² with probability θ, and otherwise 0.

    Or, if there are `components`, d_j is one of their variances.
    """

    n_shrunk: int
    has_zeros: bool  # otherwise θ = 1
    has_local_scales: bool  # λ_j and τ are half-Cauchy; otherwise λ_j = 1 and τ² is inverse gamma
    inclusion: tuple[float, float]  # θ's beta
    slab: tuple[float, float]  # that inverse gamma
    ridge: float  # the density of each shrunk coefficient is multiplied by exp(−ridge·β_j²/2)
    components: Floats = np.empty((0, 4))


class Noise(NamedTuple):
    is_student: bool
    estimates_df: bool
    lower: Floats  # the bounds before any row is scaled
    upper: Floats


class Directions(NamedTuple):
    """Those along which the data bound the coefficients on one side only, as the rows of a sparse matrix."""

    starts: Integers  # (k + 1,): direction k has the entries from starts[k] to starts[k + 1]
    entries: Integers  # the coefficient of each
    weights: Floats  # the first of each direction is 1, and belongs to its pivot
    pivots: Integers  # (k,)


class Model(NamedTuple):
    """Censored rows come first, and so do shrunk coefficients."""

    columns: Floats  # (p, m)
    singles: Singles  # (p + 1, m): the columns in single precision, and then one of zeros
    column_norms: Floats  # (p + 1,): ‖x_j‖², of those
    position: Integers  # (p,): where coefficient j stands in the caller's order
    lower: Floats  # (censored,)
    upper: Floats
    response: Floats  # (m,): y, or for a censored row some value within its bounds
    n_observed: int
    power: float
    weight_terms: RowTerms
    likelihood_terms: RowTerms
    prior: Prior
    noise: Noise
    row_scale: (
        Floats  # (m,): 1, or for t noise what multiplies a row everywhere but in X and `response`
    )
    single_scale: Singles  # the same for t noise, and otherwise empty
    sigma_is_fixed: bool
    sigma2_prior: tuple[
        float, float, float
    ]  # (a0, b0, decay): an inverse gamma times exp(−decay·σ²)
    unbounded: Directions
    categories: Categories
    groups: Groups


def lay_out(posterior: Posterior, compact: bool) -> Model:
    """Make the copies of X that sampling needs.

    `compact` pads the rows with zeros to a SIMD length, and where observed rows are many replaces them
    by the triangular factor of [X y], which has the same ‖y − Xβ‖ for every β.
    """
    bounds, fixed = posterior.bounds, posterior.fixed_variances()
    p, position = len(fixed), np.argsort(fixed > 0, kind="stable")
    censored, observed = np.flatnonzero(~bounds.observed), np.flatnonzero(bounds.observed)
    reduce = (
        compact
        and posterior.df is None
        and posterior.groups is None
        and len(observed) > 2 * (p + 1)
    )
    m = len(censored) + (p + 1 if reduce else len(observed))

    augmented = aligned_zeros(
        p + 1, m + (-m % LANES if compact else 0)
    )  # the last row is the response
    _copy_rows(posterior, censored, position, augmented)
    if reduce:
        augmented[:, len(censored) : m] = _triangular_factor(posterior, observed, position).T
    else:
        _copy_rows(posterior, observed, position, augmented[:, len(censored) :])

    c = posterior.sigma_scale
    of_row = (
        np.arange(0)
        if posterior.groups is None
        else posterior.groups[np.append(censored, observed)]
    )
    return Model(
        *in_both_precisions(augmented[:p]),
        position=position,
        lower=bounds.lower[censored],
        upper=bounds.upper[censored],
        response=augmented[p],
        n_observed=len(observed),
        power=float(posterior.power),
        weight_terms=row_terms(float(posterior.power), True),
        likelihood_terms=row_terms(float(posterior.power), False),
        prior=_prior(posterior, int((fixed == 0).sum())),
        noise=Noise(posterior.df is not None, posterior.df == "estimate", *bounds.take(censored)),
        row_scale=np.ones(augmented.shape[1]),
        single_scale=np.ones(0 if posterior.df is None else augmented.shape[1], np.float32),
        sigma_is_fixed=posterior.sigma is not None,
        sigma2_prior=(-1.0, LEAST_RATE * c**2, 0.5 / c**2)
        if c
        else (*_floats(posterior.sigma2_prior), 0.0),
        unbounded=_directions(posterior, position),
        categories=find_categories(posterior, position),
        groups=lay_out_groups(of_row, posterior.group_scale, augmented[:p]),
    )


def in_both_precisions(columns: Floats) -> tuple[Floats, Singles, Floats]:
    """A Model's first three fields."""
    singles = aligned_zeros(len(columns) + 1, columns.shape[1], dtype=np.float32)
    singles[:-1] = columns
    return columns, singles, np.einsum("ji,ji->j", singles, singles, dtype=np.float64)


def _prior(posterior: Posterior, n_shrunk: int) -> Prior:
    prior = posterior.prior
    if isinstance(prior, Mixture):
        return Prior(
            n_shrunk,
            False,
            False,
            (1.0, 1.0),
            (1.0, 1.0),
            0.0,
            np.array(prior.components, dtype=float),
        )
    inclusion = _floats(prior.inclusion_prior or (1, max(n_shrunk, 1)))
    if isinstance(prior, Horseshoe):
        ridge = float(prior.slab_scale or np.inf) ** -2
        return Prior(n_shrunk, prior.has_zeros, True, inclusion, (1.0, 1.0), ridge)
    return Prior(n_shrunk, True, False, inclusion, _floats(prior.slab_prior), 0.0)


def _directions(posterior: Posterior, position: Integers) -> Directions:
    """In the sampler's units and order. Centring a column moves part of its effect into the intercept."""
    p, place = posterior.X.shape[1], np.argsort(position)
    centre, scale = (np.broadcast_to(values, p) for values in (posterior.centre, posterior.scale))
    index, weights = [np.arange(0)], [np.empty(0)]
    for columns, slopes, intercept, _ in posterior.unbounded:
        level = intercept + centre[columns] @ slopes
        has_level = posterior.intercept_variance is not None and bool(level)
        index.append(place[np.append(columns, np.full(int(has_level), p))])
        weights.append(
            np.append(slopes * scale[columns], [level] * has_level)
            / (slopes[0] * scale[columns[0]])
        )
    starts, entries = np.cumsum([len(own) for own in index]), np.concatenate(index)
    return Directions(starts, entries, np.concatenate(weights), entries[starts[:-1]])


def _copy_rows(posterior: Posterior, rows: Integers, position: Integers, target: Floats) -> None:
    """Write those rows of [X y], transposed, at the start of `target`."""
    for start in range(0, len(rows), STRIP):
        chosen = rows[start : start + STRIP]
        strip = (posterior.X[chosen] - posterior.centre) / posterior.scale
        if posterior.intercept_variance is not None:
            strip = np.column_stack([strip, np.ones(len(strip))])
        target[:-1, start : start + len(strip)] = strip.T[position]
        target[-1, start : start + len(strip)] = posterior.bounds.take(chosen).recorded()


def _triangular_factor(posterior: Posterior, rows: Integers, position: Integers) -> Floats:
    """R of the QR decomposition of those rows of [X y], updated a few rows at a time to bound memory."""
    width = len(position) + 1
    factor, step = np.empty((0, width)), max(2 * width, 1024)
    for start in range(0, len(rows), step):
        chosen = rows[start : start + step]
        piece = np.empty((width, len(chosen)))
        _copy_rows(posterior, chosen, position, piece)
        factor = np.asarray(np.linalg.qr(np.vstack([factor, piece.T]), mode="r"))
    return factor


def _floats(pair: tuple[float, float]) -> tuple[float, float]:
    return float(pair[0]), float(pair[1])
