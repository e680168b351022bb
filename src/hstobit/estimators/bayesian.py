"""The horseshoe and spike-and-slab estimators."""

from typing import Any

from hstobit.censoring.bounds import Limit
from hstobit.censoring.student import Df
from hstobit.estimators.base import Columns
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.sampled import Pair, Sampled, keep_parameters
from hstobit.estimators.scaling import Scaling
from hstobit.models import LEAST_ESS
from hstobit.samplers.model import Horseshoe, SpikeSlab


class HorseshoeTobit(Sampled):
    """Bayesian Tobit regression under the horseshoe prior (Mai, 2025), sampled exactly.

    Parameters
    ----------
    left, right : the censoring limits: None, a number, or one for each row.
    power : α in (0, 1]; the posterior is likelihood^α × prior.
    sigma : fixes the noise's standard deviation, in the response's units. None samples it.
    sigma2_prior : (a0, b0) of σ²'s inverse-gamma prior, for the standardised response if `standardize`.
        None is (1, 1) without standardising, and otherwise the default that docs/library.md explains.
    fit_intercept : whether the model has an intercept, which is not shrunk.
    standardize : whether the prior applies to standardised columns and response, so that units do not matter.
    sampler : "auto", the fast one, or "gibbs", the paper's seven steps.
    n_draws, n_warmup : draws kept and discarded, per chain.
    n_chains : the number of chains.
    random_state : a seed. It fixes the draws, whatever the number of cores.
    unshrunk : names or positions of columns that get a vague normal prior instead.
    thin : sweeps per draw. None lets warm-up choose.
    target_ess : the chains run on, up to 20 times as long, until their least ESS is this and R-hat is at most 1.05.
        They still keep `n_draws` draws each. None keeps the first length.
    df : None for normal noise; or Student t noise with so many degrees of freedom, or "estimate". σ is its scale.
    n_jobs : chains run at once. None uses every core.
    progress : whether a long fit shows a bar. None shows it on a terminal.
    inclusion_prior : (a, b) makes each coefficient exactly 0, or with probability θ ~ Beta(a, b) a horseshoe's.
    slab_scale : c makes the regularised horseshoe, whose tails are those of N(0, c²), in the prior's units.

    Attributes
    ----------
    coef_, intercept_, sigma_ : posterior means, in the user's units.
    unbounded_ : rows of summary(), from 0 for the intercept, whose posterior has no mean or no sd. They hold medians.
    unbounded_directions_ : (k, 1 + p), the changes to the intercept and the coefficients that the data do not bound.
    sigma2_prior_ : the (a0, b0) that was used.
    inclusion_probability_ : with an `inclusion_prior`, each coefficient's posterior probability of not being 0.
    df_ : the degrees of freedom, or their posterior median, if the noise is t.
    run_length_ : how many times as long `target_ess` made the chains.
    groups_, group_effects_, group_sd_ : after a fit with `groups`, their labels, each one's posterior mean effect,
        and the posterior median of the effects' sd. `draws_` then has the last two as well.
    draws_ : "beta" (chain, draw, p), and "intercept", "sigma", "tau" and any estimated "df" (chain, draw).
        τ is in the prior's units.
    """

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
        self.sampler, self.inclusion_prior, self.slab_scale = sampler, inclusion_prior, slab_scale
        keep_parameters(self, locals())

    def _prior(self, n: int, scaling: Scaling) -> Horseshoe:
        return Horseshoe(self.inclusion_prior, self.slab_scale)


class SpikeSlabTobit(Sampled):
    """Bayesian Tobit regression in which each coefficient is exactly 0, or with probability θ is N(0, v).

    `inclusion_prior` is θ's beta prior, by default (1, p), and `slab_prior` is v's inverse-gamma prior. The other
    parameters are HorseshoeTobit's. `inclusion_probability_` holds each coefficient's posterior probability of
    being non-zero, and those above one half are selected. `draws_` has "slab_sd", √v, in place of "tau".
    """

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
        self.inclusion_prior, self.slab_prior = inclusion_prior, slab_prior
        keep_parameters(self, locals())

    def _prior(self, n: int, scaling: Scaling) -> SpikeSlab:
        return SpikeSlab(self.inclusion_prior, self.slab_prior)
