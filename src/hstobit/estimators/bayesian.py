"""The horseshoe and spike-and-slab estimators.

`Sampled` does the fitting, and a class here gives it the prior. The *prior's units* are those of
the standardised data, if `standardize` is set. `fill_docstring` replaces each %(name)s by text from
`docstrings.py`.
"""

from typing import Any

from hstobit.censoring.bounds import Limit
from hstobit.censoring.student import Df
from hstobit.estimators.arguments import Columns
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.sampled import Pair, Sampled
from hstobit.estimators.scaling import Scaling
from hstobit.models import LEAST_ESS
from hstobit.samplers.model import Horseshoe, SpikeSlab


@fill_docstring
class HorseshoeTobit(Sampled):
    """Bayesian Tobit regression under the horseshoe prior (Mai, 2025), sampled exactly.

    Each coefficient is N(0, τ²λ²), where its own λ and the shared τ are half-Cauchy. The prior's
    scale in `draws_` is "tau", in the prior's units.

    Parameters
    ----------
    %(left)s
    %(right)s
    %(power)s
    %(sigma)s
    %(sigma2_prior)s
    %(fit_intercept)s
    %(standardize)s
    sampler : {"auto", "gibbs"}, default='auto'
        The fast sampler, or the paper's seven Gibbs steps. Both draw from the same posterior.
    %(n_draws)s
    %(n_warmup)s
    %(n_chains)s
    %(random_state_of_chains)s
    %(unshrunk)s
    %(thin)s
    %(target_ess)s
    %(df)s
    %(n_jobs)s
    %(progress)s
    inclusion_prior : (float, float) or None, default=None
        A pair (a, b) adds exact zeros. Each coefficient then follows the horseshoe with probability
        θ ~ Beta(a, b), and is otherwise 0.
    slab_scale : float or None, default=None
        A number c gives the regularised horseshoe, whose tails are those of N(0, c²), in the
        prior's units.

    Attributes
    ----------
    %(estimates_)s
    inclusion_probability_ : ndarray of shape (n_features,)
        Each coefficient's posterior probability of not being 0. It exists only with an
        `inclusion_prior`.
    %(df_)s
    %(groups_)s
    %(of_samplers_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import HorseshoeTobit
    %(example_data)s
    >>> model = HorseshoeTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
    >>> [round(coefficient) for coefficient in model.coef_]
    [2, 0, 0]
    >>> model.draws_["beta"].shape
    (4, 300, 3)
    """

    _scale_name = "tau"
    sampler: str
    inclusion_prior: Pair | None
    slab_scale: float | None

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        power: float = 1.0,
        sigma: float | None = None,
        sigma2_prior: Pair | None = None,
        fit_intercept: bool = True,
        standardize: bool = True,
        sampler: str = "auto",
        n_draws: int = 1000,
        n_warmup: int = 1000,
        n_chains: int = 4,
        random_state: Any = None,
        *,
        unshrunk: Columns = None,
        thin: int | None = None,
        target_ess: float | None = LEAST_ESS,
        df: Df = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        inclusion_prior: Pair | None = None,
        slab_scale: float | None = None,
    ) -> None:
        self._store_parameters(locals())

    def _prior(self, n: int, scaling: Scaling) -> Horseshoe:
        return Horseshoe(self.inclusion_prior, self.slab_scale)

    def _sampler_name(self) -> str:
        return self.sampler


@fill_docstring
class SpikeSlabTobit(Sampled):
    """Bayesian Tobit regression in which each coefficient is either exactly 0 or normal.

    A coefficient is N(0, v) with probability θ, and both v and θ are learned. The prior's scale in
    `draws_` is "slab_sd", which is √v in the prior's units.

    Parameters
    ----------
    %(left)s
    %(right)s
    %(power)s
    %(sigma)s
    %(sigma2_prior)s
    inclusion_prior : (float, float) or None, default=None
        The (a, b) of the beta prior on θ. None is (1, n_features).
    slab_prior : (float, float), default=(1.0, 1.0)
        The shape and scale of the inverse-gamma prior on v.
    %(fit_intercept)s
    %(standardize)s
    %(n_draws)s
    %(n_warmup)s
    %(n_chains)s
    %(random_state_of_chains)s
    %(unshrunk)s
    %(thin)s
    %(target_ess)s
    %(df)s
    %(n_jobs)s
    %(progress)s

    Attributes
    ----------
    %(estimates_)s
    inclusion_probability_ : ndarray of shape (n_features,)
        Each coefficient's posterior probability of not being 0. Those above one half are selected.
    %(df_)s
    %(groups_)s
    %(of_samplers_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import SpikeSlabTobit
    %(example_data)s
    >>> model = SpikeSlabTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
    >>> model.inclusion_probability_ > 0.5
    array([ True, False, False])
    """

    _scale_name = "slab_sd"
    inclusion_prior: Pair | None
    slab_prior: Pair

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        power: float = 1.0,
        sigma: float | None = None,
        sigma2_prior: Pair | None = None,
        inclusion_prior: Pair | None = None,
        slab_prior: Pair = (1.0, 1.0),
        fit_intercept: bool = True,
        standardize: bool = True,
        n_draws: int = 1000,
        n_warmup: int = 1000,
        n_chains: int = 4,
        random_state: Any = None,
        unshrunk: Columns = None,
        thin: int | None = None,
        target_ess: float | None = LEAST_ESS,
        df: Df = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> None:
        self._store_parameters(locals())

    def _prior(self, n: int, scaling: Scaling) -> SpikeSlab:
        return SpikeSlab(self.inclusion_prior, self.slab_prior)
