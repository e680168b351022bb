"""The default inverse-gamma prior on σ², whose scale b0 follows a pilot estimate of σ.

No constant serves every data set. A large b0 inflates σ where there is little noise. A small one
lets the horseshoe's σ collapse when p > n, because its many small coefficients then fit the noise.

The *pilot* is a preliminary chain on the same data. Its prior lets coefficients be exactly 0, so
that they do not fit the noise. It runs until its own Monte Carlo error is too small to matter to
the fit, or its budget is spent. Everything here is for a response of unit spread, and `n_rows`
counts only the rows that carry information about σ: as a rule, those with two finite bounds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hstobit.core.arrays import Floats
from hstobit.diagnostics import bulk_ess
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.model import Horseshoe, Posterior
from hstobit.samplers.warmup.choices import estimate_sweep_nanoseconds

# The pilot's own prior on σ². Each b0 is tried in turn, until the residual sum of squares is
# SWAMPING times as large, so that the prior is not what holds σ up.
WEAK_A0 = 0.01
WEAK_B0S = (1e-4, 1e-8, 1e-12)
SWAMPING = 50

NOISELESS_B0 = 1e-6
NOISELESS = (
    "The columns seem to fit the response exactly, so the estimate of σ is only its prior's. Check "
    "that no column is made from the response, and that no row is entered twice."
)
PILOT_FAILED = (
    "The pilot behind the default prior on σ failed numerically, so that prior is a very small "
    "one, which may pull σ down. Check X and the response for extreme values, or give sigma or "
    "sigma2_prior."
)

BATCH_DRAWS = 250  # the pilot warms up for so many draws, and then draws in batches of as many
PRECISION = 0.03  # the Monte Carlo SE of the pilot's mean σ, relative to it, at which it stops
LEAST_PILOT_ESS = 20
LARGEST_SIGMA = 3.0  # a cap on the estimate, since a few rows leave the pilot's σ almost free
LARGEST_SIGMA_DRAW = 10 * LARGEST_SIGMA

# For each clear signal, the horseshoe's small coefficients fit about this much noise, in σ².
NOISE_FITTED = 0.5
CLEAR = 2.0  # a signal is clear from about so many posterior sd from 0
BLUR = 0.25  # the width of that edge, in sd; a sharp one would flip with the seed


class Budget(NamedTuple):
    """A length for the pilot, as a time and as bounds on the number of batches.

    The time is predicted from the problem's size, and not measured by the clock.
    """

    nanoseconds: float
    fewest: int
    most: int

    def batches(self, nanoseconds_per_batch: float) -> float:
        """Return how many batches the time allows, within the bounds. It may be fractional."""
        return np.clip(self.nanoseconds / nanoseconds_per_batch, self.fewest, self.most)


SHORTEST = Budget(nanoseconds=0.4e9, fewest=4, most=16)
LONGEST = Budget(nanoseconds=3e9, fewest=16, most=600)


class Batch(NamedTuple):
    """What is kept of one batch of the pilot's draws."""

    sigma: Floats  # each draw
    mean: Floats  # of each coefficient
    mean_square: Floats  # of each coefficient


def default_noise_prior(
    posterior: Posterior, seed: np.random.SeedSequence
) -> tuple[tuple[float, float], list[str]]:
    """Return the prior's (a0, b0), and a warning if the pilot gives reason to doubt it.

    a0 is 1, and b0 is the square of the pilot's σ. If the model has no exact zeros, b0 is raised by
    the noise that its small coefficients will fit.
    """
    n_rows = posterior.bounds.informative_rows()
    p = posterior.X.shape[1]
    try:
        pilot = _start_pilot(posterior, seed, n_rows)
    except FloatingPointError:
        return (1.0, NOISELESS_B0), [PILOT_FAILED]
    if pilot is None:
        return (1.0, NOISELESS_B0), [NOISELESS]
    chain, first_batch = pilot
    batches = _run_until_settled(chain, first_batch, n_rows, p)

    sigma = _sigma_draws(batches)
    b0 = min(float(sigma.mean()), LARGEST_SIGMA) ** 2
    if not posterior.prior.has_zeros:
        b0 *= 1 + NOISE_FITTED * _count_clear_signals(batches) * min(p / n_rows, 1.0)

    return (1.0, float(b0)), _doubt_unless_settled(sigma)


def _doubt_unless_settled(sigma: Floats) -> list[str]:
    """Return a warning if the pilot's draws of σ have an imprecise mean, or too few to tell."""
    error = _relative_error(sigma)
    ess = _effective_draws(sigma)
    if error > 2 * PRECISION:
        finding = f"to {error:.0%}"
    elif ess < LEAST_PILOT_ESS:
        finding = f"with an effective sample size of {int(ess)}"
    else:
        return []
    return [
        "The data say so little of σ that the pilot behind its default prior has not settled, "
        f"{finding}. Another seed may give another σ. Give sigma or sigma2_prior if you know the "
        "noise."
    ]


def _start_pilot(
    posterior: Posterior, seed: np.random.SeedSequence, n_rows: int
) -> tuple[Chain, Batch] | None:
    """Return a warm chain whose σ is set by the data and not by its prior, and its first batch.

    The result is None if even the weakest prior holds σ up, as it does when the data have no noise.
    Raise a FloatingPointError if the chain fails under every prior, which says nothing of that.
    """
    rng = new_generator(seed)
    p = posterior.X.shape[1]
    with_zeros = Horseshoe(inclusion_prior=(1.0, max(p, 1) ** 0.5))
    has_run = False
    for b0 in WEAK_B0S:
        pilot = replace(posterior, prior=with_zeros, sigma2_prior=(WEAK_A0, b0), power=1.0)
        chain = Chain(rng, pilot)
        try:
            chain.warm_up(BATCH_DRAWS)
            batch = _draw_batch(chain, p)
        except FloatingPointError:
            continue
        if n_rows * np.median(batch.sigma) ** 2 > SWAMPING * b0:
            return chain, batch
        has_run = True
    if not has_run:
        raise FloatingPointError("every pilot chain failed")
    return None


def _run_until_settled(chain: Chain, first_batch: Batch, n_rows: int, p: int) -> list[Batch]:
    """Return the pilot's batches, growing them by half at a time until its mean σ is precise.

    Where the columns could fit the noise, σ has a low tail that a short chain may never have
    visited. The pilot then runs for the SHORTEST budget however precise it seems. No growth begins
    beyond the LONGEST budget, though the last may pass it.
    """
    nanoseconds_per_batch = BATCH_DRAWS * chain.thin * estimate_sweep_nanoseconds(chain.model, 0)
    could_fit_noise = 2 * p >= n_rows
    fewest = SHORTEST.batches(nanoseconds_per_batch) if could_fit_noise else 1
    most = LONGEST.batches(nanoseconds_per_batch)

    batches = [first_batch]
    while len(batches) < most:
        if len(batches) >= fewest and _relative_error(_sigma_draws(batches)) <= PRECISION:
            break
        for _ in range(1 + len(batches) // 2):
            batches.append(_draw_batch(chain, p))
    return batches


def _draw_batch(chain: Chain, p: int) -> Batch:
    """Advance the chain by one batch, and summarise its p coefficients without the intercept."""
    draws = chain.draw(BATCH_DRAWS)
    beta = draws.beta[:, :p]
    return Batch(
        sigma=np.minimum(draws.sigma, LARGEST_SIGMA_DRAW),
        mean=beta.mean(axis=0),
        mean_square=np.mean(beta**2, axis=0),
    )


def _sigma_draws(batches: list[Batch]) -> Floats:
    return np.concatenate([batch.sigma for batch in batches])


def _count_clear_signals(batches: list[Batch]) -> float:
    """Return how many coefficients are clearly not 0. One near the edge counts as a fraction."""
    mean = np.mean([batch.mean for batch in batches], axis=0)
    mean_square = np.mean([batch.mean_square for batch in batches], axis=0)
    sd = np.sqrt(np.maximum(mean_square - mean**2, 1e-300))
    clarity = np.abs(mean) / sd
    return ndtr((clarity - CLEAR) / BLUR).sum()


def _effective_draws(sigma: Floats) -> float:
    """Return the effective sample size of the draws, which is 1 if they never moved."""
    return float(np.nan_to_num(bulk_ess(sigma[None]), nan=1.0))


def _relative_error(sigma: Floats) -> float:
    """Return the Monte Carlo SE of the mean of the draws, as a share of that mean.

    A chain with very few effective draws has not shown its spread yet, so its error is at least
    just above the precision at which the pilot would stop.
    """
    ess = _effective_draws(sigma)
    error = float(sigma.std() / sigma.mean() / np.sqrt(ess))
    if ess < LEAST_PILOT_ESS:
        return max(error, 1.01 * PRECISION)
    return error
