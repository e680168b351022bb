"""Running on until the chains have mixed.

The stopping rule sees only the draws: no true value, and no clock. It judges the *watched*
coefficients, which are those that are unshrunk or larger than their standard errors. It also judges
the noise's scale σ and degrees of freedom ν, the groups' sd γ, and if asked the prior's scale τ.
A *sweep* is one iteration of the sampler, and a chain's `thin` is the number of sweeps per draw.
ESS is the effective sample size. An *unshrunk* coefficient has a fixed normal prior.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.diagnostics import r_hat_and_ess
from hstobit.models import LONGEST
from hstobit.samplers.chain import Chain
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.state import Draws

# A shrunk coefficient is watched if its mean square is over this many times its sampling variance.
WATCHED_SIZE = 1.0

# The chains grow by MARGIN times the factor by which they seem too short, within these limits.
MARGIN = 1.15
LEAST_GROWTH = 1.3
MOST_GROWTH = 4.0

# When a chain grows by n sweeps, its first SETTLING_SHARE · n are dropped, as further warm-up.
SETTLING_SHARE = 0.1

COEFFICIENTS_PER_STRIP = 256  # so many are assessed at a time, to bound memory


class Mixing(NamedTuple):
    """The R-hat and the ESS of the watched coefficients, and then of σ, τ, ν and γ.

    A parameter that is fixed or not watched has an R-hat of 1 and an infinite ESS. If τ is stuck in
    some chain, that ESS is 1 instead.
    """

    watched: Integers  # the coefficients that are large or unshrunk, in the caller's order
    r_hat: Floats
    ess: Floats
    length: float = 1.0  # of the chains, as a multiple of the first run's


def run_until_mixed(
    chains: Sequence[Chain],
    draws: Draws,
    target: float | None,
    largest_r_hat: float = math.inf,
    watches_tau: bool = False,
    each: Callable[[Callable[[int], Any], Iterable[int]], Iterable[Any]] = map,
) -> Mixing:
    """Lengthen the chains until their least ESS reaches `target` and their R-hat is small enough.

    They stop in any case at LONGEST times their first length. `draws` has a leading axis for the
    chain, and is changed in place. The number of draws stays the same: the earlier ones are
    thinned, and the new ones get the same wider spacing. `each` is `map`, or a parallel version of
    it, and is called with the chains' indices.
    """
    first_thins = [chain.thin for chain in chains]
    length = 1.0

    def extend(k: int) -> None:
        thin = _round_up_to_odd(first_thins[k] * length)
        _extend_chain(chains[k], draws.select(k), thin)

    while True:
        mixing = assess_mixing(chains[0], draws, watches_tau)
        shortfall = _estimate_shortfall(mixing, target, largest_r_hat, draws.sigma.size)
        if shortfall <= 1 or length >= LONGEST:
            return mixing._replace(length=length)
        # Each `thin` is rounded up, so the chains may be longer than `length` asked.
        actual_length = min(
            chain.thin / first for chain, first in zip(chains, first_thins, strict=True)
        )
        growth = np.clip(MARGIN * shortfall, LEAST_GROWTH, MOST_GROWTH)
        length = float(min(actual_length * growth, LONGEST))
        list(each(extend, range(len(chains))))


def assess_mixing(chain: Chain, draws: Draws, watches_tau: bool) -> Mixing:
    """Return the R-hat and the ESS of `draws`, which have a leading axis for the chain.

    `chain` is any of the chains. Where columns of X are equal or opposite, their coefficients are
    shuffled in every draw, and would look well mixed. So the first of each such set is judged by
    the set's signed total.
    """
    totals = {
        copies.columns[0]: draws.beta[..., copies.columns] @ copies.signs for copies in chain.copies
    }
    watched = _choose_watched(chain.layout, draws, totals)

    diagnostics = []
    for start in range(0, len(watched), COEFFICIENTS_PER_STRIP):
        columns = watched[start : start + COEFFICIENTS_PER_STRIP]
        strip = draws.beta[..., columns]
        for k in np.flatnonzero(np.isin(columns, list(totals))):
            strip[..., k] = totals[columns[k]]
        diagnostics.append(r_hat_and_ess(strip))
    # An unwatched τ is replaced by a constant, which keeps its place in the result.
    tau = draws.tau if watches_tau else np.zeros_like(draws.tau)
    diagnostics.append(r_hat_and_ess(np.dstack([draws.sigma, tau, draws.df, draws.group_sd])))
    r_hat, ess = np.hstack(diagnostics)

    # A constant has NaN for its R-hat and ESS, which usually means a fixed parameter. But τ is
    # never fixed, so a chain in which it is constant has refused every move, and must not pass.
    is_stuck = (np.ptp(draws.tau, axis=1) == 0).any()
    ess_of_constant = 1.0 if is_stuck else np.inf
    return Mixing(
        watched,
        r_hat=np.where(np.isnan(r_hat), 1.0, r_hat),
        ess=np.where(np.isnan(ess), ess_of_constant, ess),
    )


def _choose_watched(model: Model, draws: Draws, totals: dict[int, Floats]) -> Integers:
    """Return the coefficients that are unshrunk, or larger than their standard errors.

    `totals` maps the first of each set of equal columns to the draws of the set's total.
    """
    sampler_index = np.argsort(model.position)
    squared_norms = model.squared_norms[sampler_index]
    noise_squares = np.sum(draws.sigma**2)
    # A coefficient's size is its mean square over its sampling variance, σ²/‖x_j‖².
    size = squared_norms * np.einsum("ctj,ctj->j", draws.beta, draws.beta) / noise_squares
    for first, total in totals.items():
        size[first] = squared_norms[first] * np.sum(total**2) / noise_squares
    is_unshrunk = sampler_index >= model.prior.n_shrunk
    return np.flatnonzero((size > WATCHED_SIZE) | is_unshrunk)


def _estimate_shortfall(
    mixing: Mixing, target: float | None, largest_r_hat: float, n_draws: int
) -> float:
    """Return the factor by which the chains seem too short. At 1 or less, they may stop.

    It is 0 if there are fewer draws than the target, since no spacing of them could then reach it.
    """
    if target is None or target > n_draws:
        return 0.0
    shortfall = target / mixing.ess.min()
    if mixing.r_hat.max() > largest_r_hat:
        return max(shortfall, LEAST_GROWTH)
    return shortfall


def _round_up_to_odd(sweeps: float) -> int:
    """Round a spacing up to an odd number of sweeps.

    An over-relaxed move nearly reflects a value through its mean, so an even number would bring it
    back close to where it began.
    """
    return 2 * math.ceil((sweeps - 1) / 2) + 1


def _extend_chain(chain: Chain, draws: Draws, thin: int) -> None:
    """Thin one chain's draws to `thin` sweeps apart, and fill the room left with new draws."""
    n_draws = len(draws.sigma)
    growth = thin / chain.thin
    chain.thin = thin

    settled_share = max(1 - SETTLING_SHARE * (growth - 1), 0)
    n_kept = int(n_draws * settled_share / growth)
    # The kept draws are `growth` apart, counted back from the last one.
    kept = np.rint(n_draws - 1 - growth * np.arange(n_kept)[::-1]).astype(int)
    for values in draws:
        # The draws move one by one, as a copy of them all may not fit in memory.
        for destination, source in enumerate(kept):
            values[destination] = values[source]
    chain.draw(n_draws - n_kept, into=draws.select(slice(n_kept, None)))
