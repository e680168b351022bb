"""The samplers as methods, with the paper's prior: nothing is standardised."""

import warnings
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.core.arrays import Floats
from hstobit.samplers.cautions import arithmetic_cautions
from hstobit.samplers.chain import Chain
from hstobit.samplers.length import run_until_mixed
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab, vague_intercept_variance
from hstobit.samplers.moves.copies import inclusion_probabilities, pooled
from hstobit.study.fit.student_noise import with_standard_deviation

Pair = tuple[float, float]


def horseshoe(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    inclusion_prior: Pair | None = None,
    slab_scale: float | None = None,
    **options: Any,
) -> dict[str, Any]:
    return _posterior_mean(X, bounds, rng, Horseshoe(inclusion_prior, slab_scale), **options)


def spike_slab(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    slab_prior: Pair,
    inclusion_prior: Pair | None = None,
    **options: Any,
) -> dict[str, Any]:
    return _posterior_mean(X, bounds, rng, SpikeSlab(inclusion_prior, slab_prior), **options)


def _posterior_mean(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    prior: Horseshoe | SpikeSlab,
    n_warmup: int,
    n_draws: int,
    intercept: bool,
    sampler: str = "auto",
    thin: int | None = None,
    target_ess: float | None = None,
    **settings: Any,
) -> dict[str, Any]:
    variance, p = vague_intercept_variance(bounds) if intercept else None, X.shape[1]
    posterior = Posterior(X, check_bounds(bounds), prior, intercept_variance=variance, **settings)
    chain = Chain(rng, posterior, sampler, thin)
    chain.warm_up(n_warmup)
    draws, result = chain.draw(n_draws), dict[str, Any]()
    if target_ess:
        result["run_length"] = run_until_mixed(
            [chain], Draws(*(values[None] for values in draws)), target_ess
        ).length
    for caution in arithmetic_cautions([chain]):
        warnings.warn(caution, stacklevel=1)
    if prior.has_zeros:
        result["inclusion"] = inclusion_probabilities(chain.copies, draws.beta)[:p]
    result |= {
        "coef": pooled(chain.copies, draws.beta, lambda values, _: values.mean(axis=0))[:p],
        "intercept": draws.beta[:, p].mean() if intercept else 0.0,
        "sigma": draws.sigma.mean(),
        "draws": draws.beta[:, :p],
        "sigma_draws": draws.sigma,
        "intercept_draws": draws.beta[:, p] if intercept else None,
    }
    if posterior.groups is not None:
        result |= {"group_sd_estimate": np.median(draws.group_sd), "group_sd_draws": draws.group_sd}
    return with_standard_deviation(result, draws.df, posterior.df != "estimate")
