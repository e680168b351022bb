"""The posterior to be sampled: its settings, and its data laid out for the kernels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Floats, Integers, check_design
from hstobit.censoring.bounds import Bounds
from hstobit.samplers.row_terms import RowTerms, row_terms
from hstobit.vectors import LANES, aligned_zeros

STRIP = 128  # rows of X copied at a time
VAGUE = 100.0  # an unshrunk coefficient's prior sd, in standard deviations of the response per one of its column


def vague_intercept_variance(bounds: Bounds) -> float:
    """Wide enough to cover the response wherever it lies."""
    centre, scale = bounds.centre_and_scale()
    return (VAGUE * (scale + abs(centre))) ** 2


def _check_pair(name: str, pair: object) -> None:
    try:
        values = np.asarray(pair, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (2,) or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(f"{name} must be two positive numbers, such as (1, 1), not {pair!r}.")


@dataclass(frozen=True)
class Horseshoe:
    """β_j ~ N(0, τ²λ_j²), with λ_j and τ standard half-Cauchy."""


@dataclass(frozen=True)
class SpikeSlab:
    """β_j is 0, or with probability θ is N(0, v); θ ~ Beta(inclusion_prior), v ~ InvGamma(slab_prior)."""

    inclusion_prior: tuple[float, float] | None = None  # None is Beta(1, p)
    slab_prior: tuple[float, float] = (1.0, 1.0)

    def __post_init__(self) -> None:
        if self.inclusion_prior is not None:
            _check_pair("inclusion_prior", self.inclusion_prior)
        _check_pair("slab_prior", self.slab_prior)


@dataclass(frozen=True)
class Posterior:
    """L^power × prior, for the regression of `bounds` on (X − centre) / scale."""

    X: Floats
    bounds: Bounds
    prior: Horseshoe | SpikeSlab = Horseshoe()
    power: float = 1.0
    sigma: float | None = None  # fixed, or None to sample it
    sigma2_prior: tuple[float, float] = (1.0, 1.0)
    unshrunk_variance: Floats | None = None  # (p,): where positive, β_j ~ N(0, that) instead of `prior`
    intercept_variance: float | None = None  # if given, a last coefficient is an intercept ~ N(0, that)
    centre: Floats | float = 0.0
    scale: Floats | float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "X", check_design(self.X, len(self.bounds.lower)))
        if not 0 < self.power <= 1:
            raise ValueError(f"power must lie in (0, 1], not {self.power}; 1 is the ordinary posterior.")
        if self.sigma is not None and not 0 < self.sigma < np.inf:
            raise ValueError(f"sigma must be positive, or None to estimate it, not {self.sigma}.")
        _check_pair("sigma2_prior", self.sigma2_prior)

    def fixed_variances(self) -> Floats:
        """Each coefficient's prior variance where it is fixed, and 0 where it is shrunk."""
        fixed = np.zeros(self.X.shape[1]) if self.unshrunk_variance is None else self.unshrunk_variance
        return np.append(fixed, [] if self.intercept_variance is None else self.intercept_variance)


class Model(NamedTuple):
    """A posterior as the kernels read it. Censored rows come first, and so do shrunk coefficients."""

    columns: Floats  # (p, m)
    column_norms: Floats  # (p,): ‖x_j‖²
    position: Integers  # (p,): where coefficient j stands in the caller's order
    n_shrunk: int
    lower: Floats  # (censored,)
    upper: Floats
    response: Floats  # (m,): y, or for a censored row some value within its bounds
    n_observed: int
    power: float
    weight_terms: RowTerms
    likelihood_terms: RowTerms
    is_spike_slab: bool
    sigma_is_fixed: bool
    sigma2_prior: tuple[float, float]
    inclusion_prior: tuple[float, float]  # these two: spike-and-slab only
    slab_prior: tuple[float, float]


def lay_out(posterior: Posterior, compact: bool) -> Model:
    """Make the one copy of X that sampling needs.

    `compact` pads the rows with zeros to a SIMD length, and where observed rows are many replaces them
    by the triangular factor of [X y], which has the same ‖y − Xβ‖ for every β.
    """
    bounds, fixed = posterior.bounds, posterior.fixed_variances()
    p, position = len(fixed), np.argsort(fixed > 0, kind="stable")
    censored, observed = np.flatnonzero(~bounds.observed), np.flatnonzero(bounds.observed)
    reduce = compact and len(observed) > 2 * (p + 1)
    m = len(censored) + (p + 1 if reduce else len(observed))

    augmented = aligned_zeros(p + 1, m + (-m % LANES if compact else 0))  # the last row is the response
    _copy_rows(posterior, censored, position, augmented)
    if reduce:
        augmented[:, len(censored) : m] = _triangular_factor(posterior, observed, position).T
    else:
        _copy_rows(posterior, observed, position, augmented[:, len(censored) :])

    n_shrunk = int((fixed == 0).sum())
    slab = posterior.prior if isinstance(posterior.prior, SpikeSlab) else SpikeSlab()
    return Model(
        columns=augmented[:p],
        column_norms=np.einsum("ji,ji->j", augmented[:p], augmented[:p]),
        position=position,
        n_shrunk=n_shrunk,
        lower=bounds.lower[censored],
        upper=bounds.upper[censored],
        response=augmented[p],
        n_observed=len(observed),
        power=float(posterior.power),
        weight_terms=row_terms(float(posterior.power), True),
        likelihood_terms=row_terms(float(posterior.power), False),
        is_spike_slab=isinstance(posterior.prior, SpikeSlab),
        sigma_is_fixed=posterior.sigma is not None,
        sigma2_prior=_floats(posterior.sigma2_prior),
        inclusion_prior=_floats(slab.inclusion_prior or (1, max(n_shrunk, 1))),
        slab_prior=_floats(slab.slab_prior),
    )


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
