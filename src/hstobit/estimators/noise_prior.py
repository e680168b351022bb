"""The default prior on σ², which follows a pilot estimate because no constant serves every data set.

A large b0 inflates σ where there is little noise. A small one lets the horseshoe's σ collapse when p > n, because
its many small coefficients then fit the noise. Exact zeros do not, so the pilot has them. The pilot runs until its own
Monte Carlo error is too small to matter to the fit.
"""

import contextlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.model import Horseshoe, Posterior
from hstobit.samplers.warmup.choices import sweep_cost

WEAK_SHAPE, WEAK_RATES = 0.01, (1e-4, 1e-8, 1e-12)  # of the pilot's own prior
NOISELESS_RATE = 1e-6
NOISELESS = (
    "The columns seem to fit the response exactly, so the estimate of σ is only its prior's. Check that no column is "
    "made from the response, and that no row is entered twice."
)
PILOT_DRAWS = 250  # after as many of warm-up; it then runs on by as many at a time
LARGEST_SIGMA = 3.0  # a few rows leave the pilot's σ almost free
NOISE_FITTED = (
    0.5  # in σ²: what the horseshoe's small coefficients fit of the noise, for each clear signal
)
CLEAR, BLUR = (
    2.0,
    0.25,
)  # a signal is clear from about so many sd from 0; a sharp edge would flip with the seed
PRECISION = 0.03  # the Monte Carlo SE of the pilot's mean σ, relative to it, at which it stops
LEAST_ESS = 20
# Its length, in first lengths: the first number, or what the nanoseconds buy, up to the last. Where the columns could
# fit the noise, σ has a low tail that a short chain may never have visited, so it goes on to the shortest in any case.
SHORTEST, LONGEST = (4, 0.4e9, 16), (16, 3e9, 600)


def default_noise_prior(
    posterior: Posterior, seed: np.random.SeedSequence
) -> tuple[tuple[float, float], list[str]]:
    """(a0, b0) for a response of unit spread, and a caution if another seed might give another."""
    rng, rows, p = new_generator(seed), posterior.bounds.informative_rows(), posterior.X.shape[1]
    for rate in WEAK_RATES:
        prior = Horseshoe((1.0, max(p, 1) ** 0.5))
        chain = Chain(
            rng, replace(posterior, prior=prior, sigma2_prior=(WEAK_SHAPE, rate), power=1.0)
        )
        with contextlib.suppress(FloatingPointError):
            chain.warm_up(PILOT_DRAWS)
            parts = [_draw(chain, p)]
            if (
                rows * np.median(parts[0].sigma) ** 2 > 50 * rate
            ):  # otherwise that prior has held σ up
                break
    else:
        return (1.0, NOISELESS_RATE), [NOISELESS]
    cost = PILOT_DRAWS * chain.thin * sweep_cost(chain.model, 0)
    shortest, longest = (
        np.clip(budget / cost, least, most) for least, budget, most in (SHORTEST, LONGEST)
    )
    while True:
        error = _relative_error(sigma := np.concatenate([part.sigma for part in parts]))
        if len(parts) >= longest or (
            error <= PRECISION and (len(parts) >= shortest or 2 * p < rows)
        ):
            break
        parts += [_draw(chain, p) for _ in range(1 + len(parts) // 2)]
    rate = min(float(sigma.mean()), LARGEST_SIGMA) ** 2
    if not posterior.prior.has_zeros:
        mean, square = (
            np.mean([getattr(part, name) for part in parts], axis=0) for name in ("mean", "square")
        )
        clarity = np.abs(mean) / np.sqrt(np.maximum(square - mean**2, 1e-300))
        rate *= 1 + NOISE_FITTED * ndtr((clarity - CLEAR) / BLUR).sum() * min(p / rows, 1.0)
    caution = (
        f"The data say so little of σ that the pilot behind its default prior has not settled, to {error:.0%}. "
        "Another seed may give another σ. Give sigma or sigma2_prior if you know the noise."
    )
    return (1.0, float(rate)), [caution] * (error > 2 * PRECISION)


class _Part(NamedTuple):
    sigma: Floats
    mean: Floats  # of each coefficient
    square: Floats


def _draw(chain: Chain, p: int) -> _Part:
    beta, sigma, *_ = chain.draw(PILOT_DRAWS)
    return _Part(
        np.minimum(sigma, 10 * LARGEST_SIGMA),
        beta[:, :p].mean(axis=0),
        np.mean(beta[:, :p] ** 2, axis=0),
    )


def _relative_error(sigma: Floats) -> float:
    """A chain with very few effective draws has not shown its spread yet."""
    ess = float(np.nan_to_num(bulk_ess(sigma[None]), nan=1.0))
    error = float(sigma.std() / sigma.mean() / np.sqrt(ess))
    return error if ess >= LEAST_ESS else max(error, 1.01 * PRECISION)
