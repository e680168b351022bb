"""The estimator whose prior learns its own shape. docs/model.md states the whole prior.

`Sampled` does the fitting, and a class here gives it the prior. The *prior's units* are those of
the standardised data, if `standardize` is set. A `Scaling` converts between them and the user's.
`fill_docstring` replaces each %(name)s by text from `docstrings.py`.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.student import Df
from hstobit.core.arrays import Floats
from hstobit.estimators.arguments import Columns
from hstobit.estimators.docstrings import fill_docstring
from hstobit.estimators.response import UNSTATED
from hstobit.estimators.sampled import Pair, Sampled
from hstobit.estimators.scaling import (
    Scaling,
    choose_scaling,
    latent_moments,
    scale_indicators_by_range,
)
from hstobit.models import LEAST_ESS
from hstobit.samplers.model import Component, Mixture, Posterior

EFFECT_COMPONENTS = 3  # the mixture's normal distributions, beside its background
# Their Dirichlet concentration is small, so that one which the data do not need takes almost no
# coefficients.
EFFECT_CONCENTRATION = 0.2
# Each log sd has a density ∝ sd^SD_EXPONENT, which is nearly uniform. The background's log sd has
# no lower end, so it needs some slope to be proper.
SD_EXPONENT = 0.25


@fill_docstring
class AdaptiveTobit(Sampled):
    """Bayesian Tobit regression whose prior learns whether effects are sparse, decaying or dense.

    Each coefficient comes from one of a few normal distributions, whose sizes and weights are
    estimated, so there is no scale to set. The noise is Student t unless `df` is None. The prior's
    scale in `draws_` is "effect_sd": the typical size of a coefficient, in the prior's units.

    Parameters
    ----------
    %(left)s
    %(right)s
    %(power)s
    %(sigma)s
    sigma2_prior : (float, float) or None, default=None
        The shape a0 and scale b0 of an inverse-gamma prior on σ², for the standardised response if
        `standardize`. None gives σ the density σ·exp(−σ²/2), in units of the latent response's sd.
        It cannot be given with `sigma`.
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
    %(df_)s
    %(groups_)s
    %(of_samplers_)s
    %(of_the_data_)s

    Examples
    --------
    >>> from hstobit import AdaptiveTobit
    %(example_data)s
    >>> model = AdaptiveTobit(left=0, n_draws=300, n_warmup=300, random_state=0).fit(X, y)
    >>> [round(coefficient) for coefficient in model.coef_]
    [2, 0, 0]
    >>> list(model.draws_)
    ['beta', 'intercept', 'sigma', 'effect_sd', 'df']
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
        self._store_parameters(locals())

    def _choose_scaling(self, X: Floats, bounds: Bounds) -> Scaling:
        """Return units that follow the latent response's spread, and each indicator's range."""
        scaling = choose_scaling(X, latent_moments(bounds), self.standardize, self.fit_intercept)
        if not self.standardize:
            return scaling
        return scale_indicators_by_range(scaling, X, is_centred=self.fit_intercept)

    def _prior(self, n: int, scaling: Scaling) -> Mixture:
        """Return a mixture of a background of effects too small to see, and of visible ones.

        At its largest the background, over all p columns, explains the whole response. A visible
        effect lies between about one standard error and the size that explains it alone.
        """
        unit = scaling.coefficient_unit()
        p = max(len(scaling.x_scale), 1)
        background = Component(
            lowest=0.0, highest=unit / math.sqrt(p), exponent=SD_EXPONENT, concentration=1.0
        )
        visible = Component(
            lowest=unit / math.sqrt(max(n, 4)),
            highest=unit,
            exponent=SD_EXPONENT,
            concentration=EFFECT_CONCENTRATION,
        )
        return Mixture((background, *[visible] * EFFECT_COMPONENTS))

    def _add_default_noise_prior(
        self, posterior: Posterior, scaling: Scaling, seed: np.random.SeedSequence
    ) -> tuple[Posterior, list[str]]:
        """Give σ the density σ·exp(−σ²/2c²), for the response's spread c, with no warnings."""
        return replace(posterior, sigma_scale=scaling.y_spread), []
