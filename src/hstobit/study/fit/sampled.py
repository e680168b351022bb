"""The samplers as methods, with the paper's prior: nothing is standardised."""

from typing import Any

from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.samplers.chain import sample
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab, vague_intercept_variance

Pair = tuple[float, float]


def horseshoe(X: Floats, bounds: Bounds, rng: Generator, **options: Any) -> dict[str, Any]:
    return _posterior_mean(X, bounds, rng, Horseshoe(), **options)


def spike_slab(
    X: Floats, bounds: Bounds, rng: Generator, slab_prior: Pair, inclusion_prior: Pair | None = None, **options: Any
) -> dict[str, Any]:
    result = _posterior_mean(X, bounds, rng, SpikeSlab(inclusion_prior, slab_prior), **options)
    return result | {"selected": (result["draws"] != 0).mean(axis=0) > 0.5}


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
    **settings: Any,
) -> dict[str, Any]:
    variance, p = vague_intercept_variance(bounds) if intercept else None, X.shape[1]
    posterior = Posterior(X, check_bounds(bounds), prior, intercept_variance=variance, **settings)
    draws = sample(rng, posterior, n_warmup, n_draws, sampler, thin)
    return {
        "coef": draws.beta[:, :p].mean(axis=0),
        "intercept": draws.beta[:, p].mean() if intercept else 0.0,
        "sigma": draws.sigma.mean(),
        "draws": draws.beta[:, :p],
        "sigma_draws": draws.sigma,
    }
