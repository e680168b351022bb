"""The posterior to be sampled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.separation import Direction, unbounded_directions
from hstobit.censoring.student import Df, check_df
from hstobit.core.arrays import Floats, Integers, check_design

VAGUE = 100.0  # an unshrunk coefficient's prior sd, in standard deviations of the response per one of its column
UNSEARCHED: tuple[Direction, ...] = ()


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
    """β_j ~ N(0, τ²λ_j²), with λ_j and τ standard half-Cauchy.

    With an `inclusion_prior`, that is so with probability θ ~ Beta(inclusion_prior), and otherwise β_j is 0.
    A `slab_scale` c multiplies the prior by exp(−β_j²/2c²), as Nishimura and Suchard do.
    """

    inclusion_prior: tuple[float, float] | None = None
    slab_scale: float | None = None

    def __post_init__(self) -> None:
        if self.inclusion_prior is not None:
            _check_pair("inclusion_prior", self.inclusion_prior)
        if self.slab_scale is not None and not 0 < self.slab_scale < np.inf:
            raise ValueError(
                f"slab_scale must be positive, such as 2, or None for no slab, not {self.slab_scale!r}."
            )

    @property
    def has_zeros(self) -> bool:
        return self.inclusion_prior is not None


@dataclass(frozen=True)
class SpikeSlab:
    """β_j is 0, or with probability θ is N(0, v); θ ~ Beta(inclusion_prior), v ~ InvGamma(slab_prior)."""

    inclusion_prior: tuple[float, float] | None = None  # None is Beta(1, p)
    slab_prior: tuple[float, float] = (1.0, 1.0)
    has_zeros = True

    def __post_init__(self) -> None:
        if self.inclusion_prior is not None:
            _check_pair("inclusion_prior", self.inclusion_prior)
        _check_pair("slab_prior", self.slab_prior)


class Component(NamedTuple):
    """One normal of a mixture. Its sd s lies between two ends, where log s has a density ∝ s^exponent."""

    lowest: float
    highest: float
    exponent: float
    concentration: float  # of the Dirichlet prior on the weights


@dataclass(frozen=True)
class Mixture:
    """β_j ~ Σ π_k N(0, s_k²), with the π_k and s_k learned. The first component should be the one with most members."""

    components: tuple[Component, ...]
    has_zeros = False


@dataclass(frozen=True)
class Posterior:
    """L^power × prior, for the regression of `bounds` on (X − centre) / scale."""

    X: Floats
    bounds: Bounds
    prior: Horseshoe | SpikeSlab | Mixture = Horseshoe()
    power: float = 1.0
    sigma: float | None = None  # fixed, or None to sample it
    sigma2_prior: tuple[float, float] = (1.0, 1.0)
    unshrunk_variance: Floats | None = (
        None  # (p,): where positive, β_j ~ N(0, that) instead of `prior`
    )
    intercept_variance: float | None = (
        None  # if given, a last coefficient is an intercept ~ N(0, that)
    )
    centre: Floats | float = 0.0
    scale: Floats | float = 1.0
    df: Df = None
    sigma_scale: float | None = (
        None  # c: if given, σ has the density σ·exp(−σ²/2c²) in place of `sigma2_prior`
    )
    groups: Integers | None = (
        None  # (n,), from 0. Each group adds its own u_g ~ N(0, γ²) to the mean.
    )
    group_scale: float = 1.0  # of γ's half-Cauchy prior
    unbounded: Sequence[Direction] = (
        UNSEARCHED  # in the units of X; `replace` does not search again
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "X", check_design(self.X, len(self.bounds.lower)))
        if not 0 < self.power <= 1:
            raise ValueError(
                f"power must lie in (0, 1], not {self.power}; 1 is the ordinary posterior."
            )
        if self.sigma is not None and not 0 < self.sigma < np.inf:
            raise ValueError(f"sigma must be positive, or None to estimate it, not {self.sigma}.")
        _check_pair("sigma2_prior", self.sigma2_prior)
        if check_df(self.df) is not None and self.power != 1:
            raise ValueError(
                f"Student t noise is sampled at power 1 only, not {self.power}; set df=None (--df none) or drop power."
            )
        if self.groups is not None and not 1 < self.groups.max() + 1 < len(self.groups):
            cause = (
                "Every row is in the same group"
                if not self.groups.any()
                else "No two rows share a group"
            )
            raise ValueError(
                f"{cause}, so the groups' sd cannot be estimated. Check the groups, or fit without them."
            )
        if self.unbounded is UNSEARCHED:
            found = unbounded_directions(self.X, self.bounds, self.intercept_variance is not None)
            object.__setattr__(self, "unbounded", found)

    def fixed_variances(self) -> Floats:
        """Each coefficient's prior variance where it is fixed, and 0 where it is shrunk."""
        fixed = (
            np.zeros(self.X.shape[1]) if self.unshrunk_variance is None else self.unshrunk_variance
        )
        return np.append(fixed, [] if self.intercept_variance is None else self.intercept_variance)
