"""Running on until the chains have mixed. The rule sees only the draws: no true value, and no clock."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.diagnostics import r_hat_and_ess
from hstobit.models import LONGEST
from hstobit.samplers.chain import Chain
from hstobit.samplers.memory.state import Draws

MATTERS = (
    1.0  # a coefficient is watched if its mean square is this many times its sampling variance
)
LEAST_GROWTH, MOST_GROWTH, MARGIN = 1.3, 4.0, 1.15
SETTLING = 0.1  # of each addition, this much is dropped from the start, as further warm-up
STRIP = 256


class Mixing(NamedTuple):
    """Of the watched coefficients, then σ, τ, ν and γ. One that is fixed has an R-hat of 1 and an infinite ESS."""

    watched: Integers
    r_hat: Floats
    ess: Floats
    length: float = 1.0  # as a multiple of the first run's


def assess(chain: Chain, draws: Draws, watches_tau: bool) -> Mixing:
    """`draws` have a leading axis for the chain. Copies are shuffled, so the first of them stands for their total."""
    model, totals = (
        chain.layout,
        {own.columns[0]: draws.beta[..., own.columns] @ own.signs for own in chain.copies},
    )
    norms = model.column_norms[np.argsort(model.position)]
    size = norms * np.einsum("ctj,ctj->j", draws.beta, draws.beta) / np.sum(draws.sigma**2)
    for first, total in totals.items():
        size[first] = norms[first] * np.sum(total**2) / np.sum(draws.sigma**2)
    watched = np.flatnonzero(
        (size > MATTERS) | (np.argsort(model.position) >= model.prior.n_shrunk)
    )

    def strip(columns: Integers) -> Floats:
        values = draws.beta[..., columns]
        for k in np.flatnonzero(np.isin(columns, list(totals))):
            values[..., k] = totals[columns[k]]
        return values

    strips = (strip(watched[start : start + STRIP]) for start in range(0, len(watched), STRIP))
    scalars = np.dstack(
        [
            draws.sigma,
            draws.tau if watches_tau else np.zeros_like(draws.tau),
            draws.df,
            draws.group_sd,
        ]
    )
    r_hat, ess = np.hstack([*map(r_hat_and_ess, strips), r_hat_and_ess(scalars)])
    is_stuck = (
        np.ptp(draws.tau, axis=1) == 0
    ).any()  # τ is never fixed, so that chain has refused every move
    return Mixing(
        watched,
        np.where(np.isnan(r_hat), 1.0, r_hat),
        np.where(np.isnan(ess), 1.0 if is_stuck else np.inf, ess),
    )


def shortfall(mixing: Mixing, target: float | None, largest_r_hat: float, n_draws: int) -> float:
    """The factor by which the chains seem too short. No length brings fewer draws than the target to it."""
    if target is None or target > n_draws:
        return 0.0
    return max(target / mixing.ess.min(), LEAST_GROWTH * (mixing.r_hat.max() > largest_r_hat))


def run_until_mixed(
    chains: Sequence[Chain],
    draws: Draws,
    target: float | None,
    largest_r_hat: float = math.inf,
    watches_tau: bool = False,
    each: Callable[[Callable[[int], Any], Iterable[int]], Iterable[Any]] = map,
) -> Mixing:
    """Lengthen the chains until their least ESS is the target and their R-hat is small enough, or to the cap.

    The number of draws stays the same: the earlier ones are thinned, and the later ones are as far apart.
    """
    length, first = 1.0, [chain.thin for chain in chains]

    def extend(k: int) -> None:
        _extend(
            chains[k],
            Draws(*(values[k] for values in draws)),
            2 * math.ceil((first[k] * length - 1) / 2) + 1,
        )

    while True:
        mixing = assess(chains[0], draws, watches_tau)
        if (
            factor := shortfall(mixing, target, largest_r_hat, draws.sigma.size)
        ) <= 1 or length >= LONGEST:
            return mixing._replace(length=length)
        reached = min(chain.thin / thin for chain, thin in zip(chains, first, strict=True))
        length = float(min(reached * np.clip(MARGIN * factor, LEAST_GROWTH, MOST_GROWTH), LONGEST))
        list(each(extend, range(len(chains))))


def _extend(chain: Chain, draws: Draws, thin: int) -> None:
    count, growth, chain.thin = len(draws.sigma), thin / chain.thin, thin
    kept = int(count * max(1 - SETTLING * (growth - 1), 0) / growth)
    for values in draws:
        for target, source in enumerate(
            np.rint(count - 1 - growth * np.arange(kept)[::-1]).astype(int)
        ):
            values[target] = values[
                source
            ]  # row by row, as a copy of the draws may not fit in memory
    chain.draw(count - kept, into=Draws(*(values[kept:] for values in draws)))
