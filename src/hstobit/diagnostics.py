"""Effective sample size (ESS) and R-hat, as in Vehtari et al. (2021).

Draws have shape (chain, draw, ...), and each entry of the last axes is a *quantity*. Its *series*
is its draws in one vector, chain after chain.

The values are ArviZ's, which the tests check. ArviZ ranks each quantity three times and takes every
lag of its autocovariance, which for thousands of coefficients lasts as long as the fit. Here each
quantity is sorted once, and only the lags that count are taken.
"""

import functools
import math

import numpy as np
from scipy.special import ndtri

from hstobit.core.arrays import Floats, Integers, quantiles_of_sorted
from hstobit.core.compiled import entry_point, kernel
from hstobit.core.vectors import dot, mean

TAIL_ESS_LEVELS = (0.05, 0.95)
"""The tail ESS is the lesser of the ESS of the quantiles at these levels."""

R_HAT, ESS_BULK, ESS_TAIL = range(3)
"""The rows of the table of diagnostics, which has a column for each quantity."""

NEGLIGIBLE_VARIANCE = 1e-15


def summarise(draws: Floats, tails: tuple[float, float] = (0.025, 0.975)) -> dict[str, Floats]:
    """Return each quantity's `sd`, `lower`, `upper`, `r_hat`, `ess_bulk` and `ess_tail`.

    `lower` and `upper` are the quantiles at the levels in `tails`. The last three are NaN for a
    quantity that never moves, such as a fixed σ. A single chain's R-hat compares its parts.
    """
    series = _as_series(draws)
    order = series.argsort(axis=1)

    def values_at(ranks: Integers) -> Floats:
        return np.take_along_axis(series, order[:, ranks], axis=1)

    levels = [*tails, *TAIL_ESS_LEVELS]
    lower, upper, *tail_quantiles = quantiles_of_sorted(values_at, series.shape[1], levels)
    table = _diagnose(series, len(draws), np.column_stack(tail_quantiles), order)
    summary = {
        "sd": series.std(axis=1, ddof=1),
        "lower": lower,
        "upper": upper,
        "r_hat": table[R_HAT],
        "ess_bulk": table[ESS_BULK],
        "ess_tail": table[ESS_TAIL],
    }
    return {name: values.reshape(draws.shape[2:]) for name, values in summary.items()}


def r_hat_and_ess(draws: Floats) -> Floats:
    """Return each quantity's R-hat and bulk ESS, with shape (2, ...).

    This takes half the time of `summarise`.
    """
    series = _as_series(draws)
    no_tail_quantiles = np.empty((len(series), 0))
    table = _diagnose(series, len(draws), no_tail_quantiles)
    return table[[R_HAT, ESS_BULK]].reshape(2, *draws.shape[2:])


def bulk_ess(draws: Floats) -> Floats:
    """Return each quantity's bulk ESS, which is the ESS of its rank-normalised draws."""
    _, ess = r_hat_and_ess(draws)
    return ess


def _as_series(draws: Floats) -> Floats:
    """Return the draws as a contiguous array of shape (quantities, chains · draws)."""
    n_draws = math.prod(draws.shape[:2])
    n_quantities = math.prod(draws.shape[2:])
    return np.ascontiguousarray(draws.reshape(n_draws, n_quantities).T, np.float64)


def _diagnose(
    series: Floats, chains: int, tail_quantiles: Floats, order: Integers | None = None
) -> Floats:
    """Return the table of R-hat, bulk ESS and tail ESS. It is NaN for chains of under four draws.

    `tail_quantiles` has a row for each series. `order` is the argsort of each series, if the caller
    has it already.
    """
    chain_length = series.shape[1] // chains
    half_length = chain_length // 2
    if chain_length % 2 == 1:  # each chain is split in halves, so its middle draw is left out
        series = np.delete(series, np.s_[half_length::chain_length], axis=1)
        order = None
    if order is None:
        order = series.argsort(axis=1)

    # R-hat compares the chains' halves, or the quarters of a single chain that divides into them.
    has_quarters = half_length % 2 == 0 and half_length >= 4
    piece_length = half_length // 2 if chains == 1 and has_quarters else half_length

    table = np.full((3, len(series)), np.nan)
    if half_length >= 2:
        _fill_diagnostics(
            np.ascontiguousarray(series),
            np.ascontiguousarray(order),
            tail_quantiles,
            _normal_scores(series.shape[1]),
            half_length,
            piece_length,
            table,
        )
    return table


@functools.lru_cache(maxsize=4)
def _normal_scores(count: int) -> Floats:
    """Return Blom's normal scores of the ranks 1, 1.5, 2, ..., count. Ties take the half ranks."""
    ranks = np.arange(2 * count - 1) / 2 + 1
    return ndtri((ranks - 3 / 8) / (count + 1 / 4))


@entry_point
def _fill_diagnostics(
    series: Floats,
    order: Integers,
    tail_quantiles: Floats,
    scores: Floats,
    half_length: int,
    piece_length: int,
    table: Floats,
) -> None:
    """Fill the table's column for each series that is not constant.

    The ESS takes each run of `half_length` draws as a chain, and R-hat each run of `piece_length`.
    R-hat is the greater of two: that of the draws, which sees chains that differ in location, and
    that of their distances from the median, which sees chains that differ in spread.
    """
    count = series.shape[1]
    z = np.empty(count)
    distances = np.empty(count)
    distance_order = np.empty(count, np.int64)
    correlations = np.empty(half_length + 1)
    for k in range(len(series)):
        values = series[k]
        value_order = order[k]
        if values[value_order[0]] == values[value_order[count - 1]]:
            continue

        _fold_about_median(values, value_order, distances, distance_order)
        _rank_normalise(distances, distance_order, scores, z)
        of_spread = _r_hat(z, piece_length)
        _rank_normalise(values, value_order, scores, z)
        of_location = _r_hat(z, piece_length)
        table[R_HAT, k] = of_spread if of_spread > of_location else of_location

        table[ESS_BULK, k] = _ess(z, half_length, correlations)

        # A quantile's ESS is that of the indicator of lying at or below it.
        tail_ess = math.inf
        for quantile in tail_quantiles[k]:
            for t in range(count):
                z[t] = values[t] <= quantile
            tail_ess = min(tail_ess, _ess(z, half_length, correlations))
        table[ESS_TAIL, k] = tail_ess


@kernel
def _rank_normalise(values: Floats, order: Integers, scores: Floats, z: Floats) -> None:
    """Fill z with the normal score of each value's rank. Tied values share their mean rank.

    `order` is the argsort of `values`, and `scores` has an entry for each rank and half rank.
    """
    first = 0
    while first < len(order):
        last = first
        while last + 1 < len(order) and values[order[last + 1]] == values[order[first]]:
            last += 1
        for place in range(first, last + 1):
            z[order[place]] = scores[first + last]
        first = last + 1


@kernel
def _fold_about_median(
    values: Floats, order: Integers, distances: Floats, distance_order: Integers
) -> None:
    """Fill `distances` with each value's distance from the median, and fill their argsort.

    `order` is the argsort of `values`, whose number is even. The values on each side of the median
    are then sorted by distance already, so the two sides need only be merged.
    """
    count = len(order)
    low = count // 2 - 1
    high = count // 2
    median = (values[order[low]] + values[order[high]]) / 2
    for t in range(count):
        distances[t] = abs(values[t] - median)
    for place in range(count):
        if high == count or (low >= 0 and distances[order[low]] <= distances[order[high]]):
            distance_order[place] = order[low]
            low -= 1
        else:
            distance_order[place] = order[high]
            high += 1


@kernel
def _within_and_between(z: Floats, length: int) -> tuple[float, float]:
    """Return the mean of the variances of z's chains of that length, and their means' variance."""
    chains = len(z) // length
    squared_means = 0.0
    for chain in range(chains):
        squared_means += mean(z[chain * length : (chain + 1) * length]) ** 2
    within = (dot(z, z) - length * squared_means) / (chains * (length - 1))
    between = max(squared_means - chains * mean(z) ** 2, 0.0) / (chains - 1)
    return within, between


@kernel
def _r_hat(z: Floats, length: int) -> float:
    """Return Gelman and Rubin's R-hat of z's chains of that length."""
    within, between = _within_and_between(z, length)
    return math.sqrt(between / max(within, 0.0) + (length - 1) / length)


@kernel
def _ess(z: Floats, length: int, correlations: Floats) -> float:
    """Return the ESS of z's chains of that length, by Geyer's initial monotone sequence.

    The autocorrelations are summed in pairs of lags, each pair capped by the one before, until a
    pair is not positive. This centres each chain of z in place, and overwrites `correlations`.
    """
    within, between = _within_and_between(z, length)
    variance = within * (length - 1) / length + between
    if variance < NEGLIGIBLE_VARIANCE:
        return float(len(z))
    for start in range(0, len(z), length):
        centre = mean(z[start : start + length])
        for t in range(start, start + length):
            z[t] -= centre

    correlations[0] = 1.0
    correlation_time = -1.0  # −1 + 2·Σ pairs
    smallest_pair = math.inf
    even_lag = 0
    while True:
        for lag in range(max(even_lag, 1), even_lag + 2):
            products = 0.0
            for start in range(0, len(z), length):
                products += dot(z[start + lag : start + length], z[start:])
            correlations[lag] = 1 - (within - products / len(z)) / variance
        pair = correlations[even_lag] + correlations[even_lag + 1]
        if pair <= 0 or even_lag + 4 >= length:
            break
        smallest_pair = min(smallest_pair, pair)
        correlation_time += 2 * smallest_pair
        even_lag += 2

    # As in ArviZ, the last pair adds its even lag alone, and the ESS is at most N·log₁₀ N.
    if pair >= 0:
        correlation_time += correlations[even_lag]
    else:
        correlation_time += max(correlations[even_lag], 0.0)
    return len(z) / max(correlation_time, 1 / math.log10(len(z)))
