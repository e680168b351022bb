"""The horseshoe and spike-and-slab samplers, as methods that a simulation study can compare.

Each is a `fit(X, bounds, rng, **options)` that returns its estimates and draws as a dict. `bounds`
holds the interval in which each row's latent response lies.

They have the paper's prior, on the data as they are: unlike hstobit's estimator classes, they
standardise nothing. A fit is one chain, which takes all of its randomness from `rng`.
"""

import warnings
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.core.arrays import Floats
from hstobit.samplers.driver import ChainStart, Driver, Length
from hstobit.samplers.memory.state import Draws
from hstobit.samplers.model import Horseshoe, Posterior, SpikeSlab, vague_intercept_variance
from hstobit.samplers.moves.copies import (
    Copies,
    compute_inclusion_probabilities,
    summarise_pooling_copies,
)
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
    """Return the posterior means and the draws under the horseshoe prior.

    `inclusion_prior`, a beta prior on the share of non-zero coefficients, allows exact zeros.
    `slab_scale` makes it the regularised horseshoe. `options` go to `_fit_by_sampling`.
    """
    return _fit_by_sampling(X, bounds, rng, Horseshoe(inclusion_prior, slab_scale), **options)


def spike_slab(
    X: Floats,
    bounds: Bounds,
    rng: Generator,
    slab_prior: Pair,
    inclusion_prior: Pair | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Return the posterior means and the draws under the spike-and-slab prior.

    `slab_prior` is the inverse-gamma prior on the slab's variance, and `inclusion_prior` the beta
    prior on the inclusion probability, (1, p) by default. `options` go to `_fit_by_sampling`.
    """
    return _fit_by_sampling(X, bounds, rng, SpikeSlab(inclusion_prior, slab_prior), **options)


def _fit_by_sampling(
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
    """Run one chain, and return its estimates and draws under the keys that a study reads.

    `settings` are further fields of the posterior, such as `power`, `df` and `groups`. With a
    `target_ess` the chain runs on until it has that ESS, and `run_length` is its final length as
    a multiple of that planned. With t noise, `sigma` is the noise's standard deviation.
    """
    intercept_variance = vague_intercept_variance(bounds) if intercept else None
    posterior = Posterior(
        X, check_bounds(bounds), prior, intercept_variance=intercept_variance, **settings
    )
    length = Length(n_warmup, n_draws, thin, target_ess)
    driver = Driver(posterior, sampler, [ChainStart(rng)], length)
    driver.run()

    result: dict[str, Any] = {}
    if target_ess:
        result["run_length"] = driver.lengthen_until_mixed().length
    for caution in driver.list_cautions():
        warnings.warn(caution, stacklevel=1)

    draws = driver.draws_of(0)
    result |= _summarise_draws(posterior, draws, driver.copies)
    is_df_fixed = posterior.df != "estimate"
    return with_standard_deviation(result, draws.df, is_df_fixed)


def _summarise_draws(posterior: Posterior, draws: Draws, copies: list[Copies]) -> dict[str, Any]:
    """Return the estimates from one chain's draws, together with the draws themselves.

    `draws.beta` has the p slopes and then any intercept. Columns that are equal or opposite, the
    `copies`, are pooled so that their estimates agree.
    """
    p = posterior.X.shape[1]
    has_intercept = posterior.intercept_variance is not None
    means = summarise_pooling_copies(copies, draws.beta, lambda values, _: values.mean(axis=0))

    summary: dict[str, Any] = {}
    if posterior.prior.has_zeros:
        summary["inclusion"] = compute_inclusion_probabilities(copies, draws.beta)[:p]
    summary |= {
        "coef": means[:p],
        "intercept": draws.beta[:, p].mean() if has_intercept else 0.0,
        "sigma": draws.sigma.mean(),
        "draws": draws.beta[:, :p],
        "sigma_draws": draws.sigma,
        "intercept_draws": draws.beta[:, p] if has_intercept else None,
    }
    if posterior.groups is not None:
        summary["group_sd_estimate"] = np.median(draws.group_sd)
        summary["group_sd_draws"] = draws.group_sd
    return summary
