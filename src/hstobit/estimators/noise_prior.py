"""The default prior on σ², which follows a pilot estimate because no constant serves every data set.

A large b0 inflates σ where there is little noise. A small one lets the horseshoe's σ collapse when p > n, because
its many small coefficients then fit the noise. Exact zeros do not, so the pilot has them.
"""

from dataclasses import replace

import numpy as np

from hstobit.samplers.chain import new_generator, sample
from hstobit.samplers.model import Horseshoe, Posterior

WEAK_SHAPE, WEAK_RATES = 0.01, (1e-4, 1e-8, 1e-12)  # of the pilot's own prior
PILOT_DRAWS = 250  # after as many of warm-up
LARGEST_SIGMA = 3.0  # a few rows leave the pilot's σ almost free
NOISE_FITTED = 0.5  # in σ²: what the horseshoe's small coefficients fit of the noise, for each clear signal


def default_noise_prior(posterior: Posterior, seed: np.random.SeedSequence) -> tuple[float, float]:
    """(a0, b0), for a response of unit spread."""
    rng, rows, p = new_generator(seed), posterior.bounds.informative_rows(), posterior.X.shape[1]
    for rate in WEAK_RATES:
        weak = replace(posterior, prior=Horseshoe((1.0, max(p, 1) ** 0.5)), power=1.0, sigma2_prior=(WEAK_SHAPE, rate))
        pilot = sample(rng, weak, PILOT_DRAWS, PILOT_DRAWS)
        if rows * np.median(pilot.sigma) ** 2 > 50 * rate:  # otherwise that prior has held σ up
            break
    variance, beta = min(float(pilot.sigma.mean()), LARGEST_SIGMA) ** 2, pilot.beta[:, :p]
    if posterior.prior.has_zeros:
        return 1.0, variance
    signals = int((np.abs(beta.mean(axis=0)) > 2 * beta.std(axis=0)).sum())
    return 1.0, variance * (1 + NOISE_FITTED * signals * min(p / rows, 1.0))
