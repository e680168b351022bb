"""The log probabilities of censored rows under t noise.

The distribution function takes a continued fraction, which is slow. So for each ν its logarithm is tabulated, as
quintics that match two derivatives at their ends. They are right to 1e-8.
"""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel

REACH, PIECES_PER_UNIT = 10, 8
KNOTS = 2 * REACH * PIECES_PER_UNIT + 1
NARROW = 1e-3  # of σ: such an interval's probability is its width times the density at its middle
TABLE = np.dtype([("df", "f8"), ("log_peak", "f8"), ("pieces", "f8", (KNOTS, 6))])
Table = Any  # one record of TABLE. A piece is a polynomial in u from 0 to 1, lowest degree first.


@kernel
def tabulate(table: Table, df: float) -> None:
    if table.df == df:
        return
    table.df, table.log_peak = (
        df,
        math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df * math.pi) / 2,
    )
    pieces, middle, h = table.pieces, KNOTS // 2, 1 / PIECES_PER_UNIT
    for k in range(middle + 1):
        density, ratio = math.exp(_log_density(table, k * h)), _mills_ratio(table, k * h)
        pull, tail = (
            (df + 1) * k * h / (df + (k * h) ** 2),
            density * ratio,
        )  # −f′/f, and the mass beyond
        low, high = pieces[middle - k], pieces[middle + k]
        low[0], low[1], high[0], high[1] = (
            math.log(tail),
            h / ratio,
            math.log1p(-tail),
            h * density / (1 - tail),
        )
        low[2], high[2] = low[1] * (h * pull - low[1]) / 2, high[1] * (-h * pull - high[1]) / 2
    for k in range(KNOTS - 1):
        own, following = pieces[k], pieces[k + 1]
        gap = following[0] - own[0] - own[1] - own[2]
        slope, bend = following[1] - own[1] - 2 * own[2], following[2] - own[2]
        own[3] = 10 * gap - 4 * slope + bend
        own[4] = 7 * slope - 15 * gap - 2 * bend
        own[5] = 6 * gap - 3 * slope + bend


@kernel
def sum_student_rows(
    table: Table, lower: Floats, upper: Floats, latent: Floats, residual: Floats, sigma: float
) -> float:
    """Over the rows that have these bounds, whose means are latent − residual."""
    total, gamma = 0.0, 1 / sigma
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        t, width = gamma * min(upper[i] - mean, mean - lower[i]), gamma * (upper[i] - lower[i])
        if width < NARROW:
            total += math.log(width) + _log_density(table, t - width / 2)
            continue
        top = _log_cdf(table, t)
        total += (
            top
            if width == math.inf
            else top + math.log(-math.expm1(_log_cdf(table, t - width) - top))
        )
    return total


@kernel
def _log_cdf(table: Table, t: float) -> float:
    if not abs(t) < REACH:
        log_tail = _log_density(table, t) + math.log(_mills_ratio(table, abs(t)))
        return log_tail if t < 0 else math.log1p(-math.exp(log_tail))
    place = (t + REACH) * PIECES_PER_UNIT
    c, u = table.pieces[np.uint64(place)], place - np.uint64(place)
    return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * c[5]))))


@kernel
def _log_density(table: Table, t: float) -> float:
    return table.log_peak - (table.df + 1) / 2 * math.log1p(t * t / table.df)


@kernel
def _mills_ratio(table: Table, t: float) -> float:
    """P(T > t) / f(t) for t ≥ 0, by whichever of two incomplete beta functions converges the sooner."""
    df = table.df
    if t * t > 4:
        return t / df * _beta_fraction(df / 2, 0.5, df / (df + t * t))
    return math.exp(-_log_density(table, t)) / 2 - t * _beta_fraction(
        0.5, df / 2, t * t / (df + t * t)
    )


@kernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """1/(1 + d₁/(1 + d₂/(1 + …))), the continued fraction of the incomplete beta function (DLMF 8.17.22)."""
    top, bottom, value = (
        0.0,
        1.0,
        1.0,
    )  # the last convergent but one, scaled so that the last has denominator 1
    for m in range(500):
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        top, bottom = value + odd * top, 1 + odd * bottom
        scale, before = 1 / (bottom + even), value
        top, bottom, value = top * scale, bottom * scale, (top + even * value) * scale
        if not abs(value - before) > 1e-12 * value:
            break
    return value
