"""The estimator whose prior learns its own shape."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.student import Df
from hstobit.core.arrays import Floats
from hstobit.estimators.base import Columns
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.sampled import Pair, Sampled, keep_parameters
from hstobit.estimators.scaling import (
    Scaling,
    choose_scaling,
    latent_moments,
    with_indicators_by_range,
)
from hstobit.models import LEAST_ESS
from hstobit.samplers.model import Component, Mixture, Posterior

SIZES = 3  # components beside the background; docs/model.md has the whole prior
CONCENTRATION = 0.2  # of their weights: small, so that a size which the data do not need takes almost no coefficients
LEANING = 0.25  # each log sd is nearly uniform. The background's has no lower end, so it needs a slope to be proper.


class AdaptiveTobit(Sampled):
    """Bayesian Tobit regression whose prior learns from the data whether the effects are sparse, decaying or dense.

    Each coefficient comes from one of a few normal distributions, whose sizes and weights are estimated. There is no
    scale to set. The parameters are HorseshoeTobit's, but the noise is Student t unless `df` is None.
    `draws_` has "effect_sd", the typical size of a coefficient under the prior, in place of "tau".
    """

    def __init__(
        self,
        left: Limit = UNSTATED,
        right: Limit = None,
        *,
        power: float = 1.0,
        sigma: float | None = None,
        sigma2_prior: Pair | None = None,
        fit_intercept: bool = True,
        standardize: bool = True,
        n_draws: int = 1000,
        n_warmup: int = 1000,
        n_chains: int = 4,
        random_state: Any = None,
        unshrunk: Columns = None,
        thin: int | None = None,
        target_ess: float | None = LEAST_ESS,
        df: Df = "estimate",
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> None:
        keep_parameters(self, locals())

    def _scaling(self, X: Floats, bounds: Bounds) -> Scaling:
        scaling = choose_scaling(X, latent_moments(bounds), self.standardize, self.fit_intercept)
        return (
            with_indicators_by_range(scaling, X, self.fit_intercept)
            if self.standardize
            else scaling
        )

    def _prior(self, n: int, scaling: Scaling) -> Mixture:
        unit, p = scaling.coefficient_unit(), max(len(scaling.x_scale), 1)
        background = Component(
            0.0, unit / math.sqrt(p), LEANING, 1.0
        )  # at most, it explains all of the response
        effects = Component(unit / math.sqrt(max(n, 4)), unit, LEANING, CONCENTRATION)
        return Mixture((background, *[effects] * SIZES))

    def _with_noise_prior(
        self, posterior: Posterior, scaling: Scaling, seed: np.random.SeedSequence
    ) -> tuple[Posterior, list[str]]:
        return replace(posterior, sigma_scale=scaling.y_spread), []
