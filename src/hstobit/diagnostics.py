"""Effective sample size and R-hat (Vehtari et al., 2021). Draws have shape (chain, draw, ...).

The values are ArviZ's, which the tests check. ArviZ ranks each quantity three times and takes every lag of its
autocovariance, which for thousands of coefficients lasts as long as the fit. Here each is sorted once.
"""

import functools
import math

import numpy as np
from scipy.special import ndtri

from hstobit.core.arrays import Floats, Integers, quantiles_of_sorted
from hstobit.core.compiled import entry_point, kernel
from hstobit.core.vectors import dot, mean

TAILS = (0.05, 0.95)


def summarise(draws: Floats, tails: tuple[float, float] = (0.025, 0.975)) -> dict[str, Floats]:
    """Of each quantity: sd, the quantiles `lower` and `upper`, r_hat, ess_bulk and ess_tail.

    The last three are NaN for one that never moves, such as a fixed σ. A single chain's R-hat compares its halves.
    """
    series = _series(draws)
    order = series.argsort(axis=1)
    lower, upper, *cuts = quantiles_of_sorted(
        lambda ranks: np.take_along_axis(series, order[:, ranks], 1),
        series.shape[1],
        [*tails, *TAILS],
    )
    columns = {"sd": series.std(axis=1, ddof=1), "lower": lower, "upper": upper}
    table = _mixing(series, order, len(draws), np.column_stack(cuts))
    columns |= dict(zip(("r_hat", "ess_bulk", "ess_tail"), table, strict=True))
    return {name: values.reshape(draws.shape[2:]) for name, values in columns.items()}


def r_hat_and_ess(draws: Floats) -> Floats:
    """Those two of `summarise`, in half its time."""
    series = _series(draws)
    return _mixing(series, None, len(draws), np.empty((len(series), 0)))[:2].reshape(
        2, *draws.shape[2:]
    )


def bulk_ess(draws: Floats) -> Floats:
    return r_hat_and_ess(draws)[1]


def _series(draws: Floats) -> Floats:
    return np.ascontiguousarray(
        draws.reshape(math.prod(draws.shape[:2]), math.prod(draws.shape[2:])).T, np.float64
    )


def _mixing(series: Floats, order: Integers | None, chains: int, cuts: Floats) -> Floats:
    half, is_odd = divmod(series.shape[1] // chains, 2)
    if is_odd:  # each chain is split in halves, and its middle draw is left out
        series = np.delete(series, np.s_[half :: 2 * half + 1], axis=1)
    order = series.argsort(axis=1) if is_odd or order is None else order
    table = np.full((3, len(series)), np.nan)
    if half >= 2:
        arrays = np.ascontiguousarray(series), np.ascontiguousarray(order), cuts
        _fill_mixing(*arrays, _normal_scores(series.shape[1]), half, chains == 1, table)
    return table


@functools.lru_cache(maxsize=4)
def _normal_scores(count: int) -> Floats:
    """For each rank and half rank, which ties take: entry k is for the rank k/2 + 1."""
    return ndtri((np.arange(2 * count - 1) / 2 + 1 - 3 / 8) / (count + 1 / 4))


@entry_point
def _fill_mixing(
    series: Floats,
    order: Integers,
    cuts: Floats,
    scores: Floats,
    half: int,
    is_single: bool,
    mixing: Floats,
) -> None:
    count = series.shape[1]
    z, distance, folded, correlation = (
        np.empty(count),
        np.empty(count),
        np.empty(count, np.int64),
        np.empty(half + 1),
    )
    piece = half // 2 if is_single and half % 2 == 0 and half >= 4 else half
    for k in range(len(series)):
        values, ranked = series[k], order[k]
        if values[ranked[0]] == values[ranked[count - 1]]:
            continue
        _fold(values, ranked, distance, folded)
        _rank_normalise(distance, folded, scores, z)
        spread = _r_hat(z, piece)
        _rank_normalise(values, ranked, scores, z)
        location = _r_hat(z, piece)
        mixing[0, k] = spread if spread > location else location
        mixing[1, k], mixing[2, k] = _ess(z, half, correlation), math.inf
        for cut in cuts[k]:
            for t in range(count):
                z[t] = values[t] <= cut
            mixing[2, k] = min(mixing[2, k], _ess(z, half, correlation))


@kernel
def _rank_normalise(values: Floats, order: Integers, scores: Floats, z: Floats) -> None:
    start = 0
    while start < len(order):
        last = start
        while last + 1 < len(order) and values[order[last + 1]] == values[order[start]]:
            last += 1
        for place in range(start, last + 1):
            z[order[place]] = scores[start + last]
        start = last + 1


@kernel
def _fold(values: Floats, order: Integers, distance: Floats, folded: Integers) -> None:
    """Each draw's distance from the median, and their order, by merging the two sorted sides."""
    count = len(order)
    low, high = count // 2 - 1, count // 2
    median = (values[order[low]] + values[order[high]]) / 2
    for t in range(count):
        distance[t] = abs(values[t] - median)
    for place in range(count):
        is_low = high == count or (low >= 0 and distance[order[low]] <= distance[order[high]])
        folded[place] = order[low] if is_low else order[high]
        low, high = low - is_low, high + (not is_low)


@kernel
def _variances(z: Floats, length: int) -> tuple[float, float]:
    """The mean variance within chains of that length, and the variance of their means."""
    chains, squares = len(z) // length, 0.0
    for c in range(chains):
        squares += mean(z[c * length : (c + 1) * length]) ** 2
    within = (dot(z, z) - length * squares) / (chains * (length - 1))
    return within, max(squares - chains * mean(z) ** 2, 0.0) / (chains - 1)


@kernel
def _r_hat(z: Floats, length: int) -> float:
    within, between = _variances(z, length)
    return math.sqrt(between / max(within, 0.0) + (length - 1) / length)


@kernel
def _ess(z: Floats, length: int, correlation: Floats) -> float:
    """Geyer's initial monotone sequence, over chains of that length. It centres each chain of z in place."""
    within, between = _variances(z, length)
    total = within * (length - 1) / length + between
    if total < 1e-15:
        return float(len(z))
    for start in range(0, len(z), length):
        centre = mean(z[start : start + length])
        for t in range(start, start + length):
            z[t] -= centre
    correlation[0], lag, time, ceiling = 1.0, 0, -1.0, math.inf
    while True:
        for own in range(max(lag, 1), lag + 2):
            products = 0.0
            for start in range(0, len(z), length):
                products += dot(z[start + own : start + length], z[start:])
            correlation[own] = 1 - (within - products / len(z)) / total
        pair = correlation[lag] + correlation[lag + 1]
        if pair <= 0 or lag + 4 >= length:
            time += correlation[lag] if pair >= 0 else max(correlation[lag], 0.0)
            return len(z) / max(time, 1 / math.log10(len(z)))
        ceiling = min(ceiling, pair)
        time, lag = time + 2 * ceiling, lag + 2
