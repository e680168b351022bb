"""The posterior to be sampled: the data, the prior on the coefficients, and the noise.

There are three priors, `Horseshoe`, `SpikeSlab` and `Mixture`. Each declares what differs among
them, so that no caller need test for a class:

    kind             The constant by which compiled code knows the prior.
    scale_name       The name under which the draws of the prior's scale are reported.
    has_zeros        Whether a coefficient can be exactly 0.
    has_light_tails  Whether the prior's tails are no heavier than a normal's. If so, a coefficient
                     has a posterior mean and sd even where the data bound it on one side only.
    lay_out          The method that returns the prior as the *kernels*, the compiled code, read it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.censoring.separation import Direction, unbounded_directions
from hstobit.censoring.student import Df, check_df
from hstobit.conflicts import check_combination
from hstobit.core.arrays import Floats, Integers, check_design
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR, MIXTURE_PRIOR, SPIKE_SLAB_PRIOR, Prior

# The prior sd of an unshrunk coefficient is VAGUE_SD · sd(response) / sd(its column).
VAGUE_SD = 100.0

# The default of `Posterior.unbounded`, which asks for a search for the directions along which the
# data bound the coefficients on one side only. It is recognised by identity, so an empty list means
# that there are no such directions.
UNSEARCHED: tuple[Direction, ...] = ()


def vague_intercept_variance(bounds: Bounds) -> float:
    """Return a prior variance for the intercept that covers the response wherever it lies."""
    centre, scale = bounds.centre_and_scale()
    return (VAGUE_SD * (scale + abs(centre))) ** 2


def _check_positive_pair(name: str, pair: object) -> None:
    """Raise ValueError unless the parameter of that name is two finite, positive numbers."""
    try:
        values = np.asarray(pair, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (2,) or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(f"{name} must be two positive numbers, such as (1, 1), not {pair!r}.")


def _resolve_inclusion_prior(
    inclusion_prior: tuple[float, float] | None, n_shrunk: int
) -> tuple[float, float]:
    """Return the parameters of θ's beta prior as floats. The default is Beta(1, n_shrunk)."""
    a, b = inclusion_prior or (1, max(n_shrunk, 1))
    return float(a), float(b)


@dataclass(frozen=True)
class Horseshoe:
    """The prior β_j ~ N(0, τ²λ_j²), with λ_j and τ standard half-Cauchy.

    With an `inclusion_prior`, β_j has that prior with probability θ ~ Beta(inclusion_prior), and is
    otherwise 0. A `slab_scale` c lightens the tails: it multiplies the prior by exp(−β_j²/2c²), as
    Nishimura and Suchard do.
    """

    inclusion_prior: tuple[float, float] | None = None
    slab_scale: float | None = None

    kind: ClassVar[int] = HORSESHOE_PRIOR
    scale_name: ClassVar[str] = "tau"

    def __post_init__(self) -> None:
        if self.inclusion_prior is not None:
            _check_positive_pair("inclusion_prior", self.inclusion_prior)
        if self.slab_scale is not None and not 0 < self.slab_scale < np.inf:
            raise ValueError(
                "slab_scale must be positive, such as 2, or None for no slab, "
                f"not {self.slab_scale!r}."
            )

    @property
    def has_zeros(self) -> bool:
        return self.inclusion_prior is not None

    @property
    def has_light_tails(self) -> bool:
        return self.slab_scale is not None

    def lay_out(self, n_shrunk: int) -> Prior:
        """Return this prior on `n_shrunk` coefficients, as the kernels read it."""
        return Prior(
            self.kind,
            n_shrunk,
            has_zeros=self.has_zeros,
            inclusion_prior=_resolve_inclusion_prior(self.inclusion_prior, n_shrunk),
            ridge=0.0 if self.slab_scale is None else float(self.slab_scale) ** -2,
        )


@dataclass(frozen=True)
class SpikeSlab:
    """The prior under which β_j is N(0, v) with probability θ, and is otherwise 0.

    θ ~ Beta(inclusion_prior), which by default is Beta(1, p), and v ~ InvGamma(slab_prior).
    """

    inclusion_prior: tuple[float, float] | None = None
    slab_prior: tuple[float, float] = (1.0, 1.0)

    kind: ClassVar[int] = SPIKE_SLAB_PRIOR
    scale_name: ClassVar[str] = "slab_sd"
    has_zeros: ClassVar[bool] = True
    has_light_tails: ClassVar[bool] = False  # with v integrated out, the slab is a Student t

    def __post_init__(self) -> None:
        if self.inclusion_prior is not None:
            _check_positive_pair("inclusion_prior", self.inclusion_prior)
        _check_positive_pair("slab_prior", self.slab_prior)

    def lay_out(self, n_shrunk: int) -> Prior:
        """Return this prior on `n_shrunk` coefficients, as the kernels read it."""
        shape, rate = self.slab_prior
        return Prior(
            self.kind,
            n_shrunk,
            has_zeros=self.has_zeros,
            inclusion_prior=_resolve_inclusion_prior(self.inclusion_prior, n_shrunk),
            slab_prior=(float(shape), float(rate)),
        )


class Component(NamedTuple):
    """One normal of a mixture.

    Its sd s lies between `lowest` and `highest`, where log s has a prior density ∝ s^exponent.
    """

    lowest: float
    highest: float
    exponent: float
    concentration: float  # of the Dirichlet prior on the weights


@dataclass(frozen=True)
class Mixture:
    """The prior β_j ~ Σ π_k N(0, s_k²), in which the weights π_k and the sds s_k are learned.

    The first component should be the one to which most coefficients belong. The sampler's updates
    of the coefficients are designed for that case.
    """

    components: tuple[Component, ...]

    kind: ClassVar[int] = MIXTURE_PRIOR
    scale_name: ClassVar[str] = "effect_sd"
    has_zeros: ClassVar[bool] = False
    has_light_tails: ClassVar[bool] = True  # every s_k is bounded

    def lay_out(self, n_shrunk: int) -> Prior:
        """Return this prior on `n_shrunk` coefficients, as the kernels read it."""
        return Prior(self.kind, n_shrunk, components=np.array(self.components, dtype=float))


@dataclass(frozen=True)
class Posterior:
    """The distribution L^power × prior, for the regression of `bounds` on (X − centre) / scale.

    L is the Tobit likelihood. A coefficient is *shrunk* if `prior` covers it, and *unshrunk* if it
    has a normal prior of fixed variance instead.

    Attributes
    ----------
    X : (n, p) array
        The design, with no column for the intercept.
    bounds : Bounds
        The interval in which each row's latent response lies.
    prior : Horseshoe, SpikeSlab or Mixture
        The prior on the shrunk coefficients.
    power : float
        The power α of the likelihood, in (0, 1].
    sigma : float or None
        A fixed σ, or None to sample it.
    sigma2_prior : pair of floats
        The shape a0 and the rate b0 of the inverse-gamma prior on σ².
    unshrunk_variance : (p,) array or None
        Where this is positive, β_j ~ N(0, unshrunk_variance[j]) in place of `prior`.
    intercept_variance : float or None
        If given, a last coefficient is an intercept, with the prior N(0, intercept_variance).
    centre, scale : float or (p,) array
        These standardise the columns as they are copied for the sampler.
    df : float, "estimate" or None
        The degrees of freedom of Student t noise, or None for normal noise.
    sigma_scale : float or None
        If this is c, σ has the prior density σ·exp(−σ²/2c²) in place of `sigma2_prior`.
    groups : (n,) integers or None
        Each row's group, numbered from 0. Group g adds u_g ~ N(0, γ²) to its rows' means.
    group_scale : float
        The scale of the half-Cauchy prior on γ.
    unbounded : sequence of Direction
        The directions, in the units of X, along which the data bound the coefficients on one side
        only. They are searched for unless given, so `dataclasses.replace` does not search again.
    """

    X: Floats
    bounds: Bounds
    prior: Horseshoe | SpikeSlab | Mixture = Horseshoe()
    power: float = 1.0
    sigma: float | None = None
    sigma2_prior: tuple[float, float] = (1.0, 1.0)
    unshrunk_variance: Floats | None = None
    intercept_variance: float | None = None
    centre: Floats | float = 0.0
    scale: Floats | float = 1.0
    df: Df = None
    sigma_scale: float | None = None
    groups: Integers | None = None
    group_scale: float = 1.0
    unbounded: Sequence[Direction] = UNSEARCHED

    def __post_init__(self) -> None:
        object.__setattr__(self, "X", check_design(self.X, len(self.bounds.lower)))
        self._check_power_and_noise()
        self._check_groups()
        if self.unbounded is UNSEARCHED:
            directions = unbounded_directions(self.X, self.bounds, self.has_intercept)
            object.__setattr__(self, "unbounded", directions)

    @property
    def has_intercept(self) -> bool:
        return self.intercept_variance is not None

    def fixed_variances(self) -> Floats:
        """Return each coefficient's prior variance where it is fixed, and 0 where it is shrunk.

        Any intercept comes last.
        """
        variances = self.unshrunk_variance
        if variances is None:
            variances = np.zeros(self.X.shape[1])
        intercept = [] if self.intercept_variance is None else [self.intercept_variance]
        return np.append(variances, intercept)

    def _check_power_and_noise(self) -> None:
        """Raise ValueError if the power and the noise's settings are invalid, alone or together."""
        if not 0 < self.power <= 1:
            raise ValueError(
                f"power must lie in (0, 1], not {self.power}; 1 is the ordinary posterior."
            )
        if self.sigma is not None and not 0 < self.sigma < np.inf:
            raise ValueError(f"sigma must be positive, or None to estimate it, not {self.sigma}.")
        _check_positive_pair("sigma2_prior", self.sigma2_prior)
        check_combination(df=check_df(self.df), power=self.power)

    def _check_groups(self) -> None:
        """Raise ValueError if the groups cannot be told from the intercept or from the noise."""
        if self.groups is None:
            return
        n_groups = self.groups.max() + 1
        if 1 < n_groups < len(self.groups):
            return
        is_one_group = not self.groups.any()
        cause = "Every row is in the same group" if is_one_group else "No two rows share a group"
        raise ValueError(
            f"{cause}, so the groups' sd cannot be estimated. "
            "Check the groups, or fit without them."
        )
