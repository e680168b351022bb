"""The log probabilities of censored rows under t noise.

The distribution function F takes a continued fraction, which is slow. So for each ν, log F is
tabulated, as quintics that match its value and two derivatives at their ends. They are right to
1e-8. Below, f is the density, and ν is the degrees of freedom.
"""

import math
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel

LARGEST_T = 10  # the table covers |t| below this
PIECES_PER_UNIT = 8
N_KNOTS = 2 * LARGEST_T * PIECES_PER_UNIT + 1
NARROW = 1e-3  # of σ: such an interval's probability is its width times the density at its middle

MOST_FRACTION_STEPS = 500
FRACTION_TOLERANCE = 1e-12

STUDENT_TABLE = np.dtype(
    [
        ("df", "f8"),  # the ν for which the table is filled
        ("log_peak", "f8"),  # log f(0)
        # A piece starts at each knot. It is a polynomial in u from 0 to 1, lowest degree first.
        ("pieces", "f8", (N_KNOTS, 6)),
    ]
)
Table = Any  # one record of STUDENT_TABLE


@kernel
def tabulate_student(table: Table, df: float) -> None:
    """Fill the table with log F for `df` degrees of freedom, unless it holds that already."""
    if table.df == df:
        return
    table.df = df
    table.log_peak = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df * math.pi) / 2
    pieces = table.pieces
    middle = N_KNOTS // 2
    h = 1 / PIECES_PER_UNIT

    # A piece's first three coefficients are the Taylor series of log F at its knot. The knots at
    # −t and t share one tail probability.
    for k in range(middle + 1):  # t = k·h
        density = math.exp(_log_density(table, k * h))
        ratio = _mills_ratio(table, k * h)
        decay = (df + 1) * k * h / (df + (k * h) ** 2)  # −f′/f
        tail = density * ratio
        left, right = pieces[middle - k], pieces[middle + k]
        left[0] = math.log(tail)
        left[1] = h / ratio
        right[0] = math.log1p(-tail)
        right[1] = h * density / (1 - tail)
        left[2] = left[1] * (h * decay - left[1]) / 2
        right[2] = right[1] * (-h * decay - right[1]) / 2

    # The last three make up what that series misses at the next knot.
    for k in range(N_KNOTS - 1):
        piece, following = pieces[k], pieces[k + 1]
        value_gap = following[0] - piece[0] - piece[1] - piece[2]
        slope_gap = following[1] - piece[1] - 2 * piece[2]
        bend_gap = following[2] - piece[2]
        piece[3] = 10 * value_gap - 4 * slope_gap + bend_gap
        piece[4] = 7 * slope_gap - 15 * value_gap - 2 * bend_gap
        piece[5] = 6 * value_gap - 3 * slope_gap + bend_gap


@kernel
def sum_student_rows(
    table: Table, lower: Floats, upper: Floats, latent: Floats, residual: Floats, sigma: float
) -> float:
    """Return the sum of log P(row within its bounds), where the means are latent − residual.

    By symmetry each probability is F(t) − F(t − width), where t is how far the mean lies inside its
    nearer bound. Both t and the width are in units of σ.
    """
    gamma = 1 / sigma
    total = 0.0
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        t = gamma * min(upper[i] - mean, mean - lower[i])
        width = gamma * (upper[i] - lower[i])
        if width < NARROW:
            total += math.log(width) + _log_density(table, t - width / 2)
            continue
        log_top = _log_cdf(table, t)
        if width == math.inf:
            log_probability = log_top
        else:
            log_probability = log_top + math.log(-math.expm1(_log_cdf(table, t - width) - log_top))
        total += log_probability
    return total


@kernel
def _log_cdf(table: Table, t: float) -> float:
    """Return log F(t): from the table within its range, and otherwise by the continued fraction."""
    if not abs(t) < LARGEST_T:  # a NaN too must not index the table
        log_tail = _log_density(table, t) + math.log(_mills_ratio(table, abs(t)))
        return log_tail if t < 0 else math.log1p(-math.exp(log_tail))
    place = (t + LARGEST_T) * PIECES_PER_UNIT
    c = table.pieces[np.uint64(place)]
    u = place - np.uint64(place)
    return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * c[5]))))


@kernel
def _log_density(table: Table, t: float) -> float:
    """Return log f(t), for the table's ν."""
    return table.log_peak - (table.df + 1) / 2 * math.log1p(t * t / table.df)


@kernel
def _mills_ratio(table: Table, t: float) -> float:
    """Return P(T > t) / f(t) for t ≥ 0, by the incomplete beta function that converges sooner."""
    df = table.df
    if t * t > 4:
        return t / df * _beta_fraction(df / 2, 0.5, df / (df + t * t))
    half = math.exp(-_log_density(table, t)) / 2  # P(T > 0) / f(t)
    return half - t * _beta_fraction(0.5, df / 2, t * t / (df + t * t))


@kernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """Return 1/(1 + d₁/(1 + d₂/(1 + …))), the continued fraction of the incomplete beta function.

    The d's are those of DLMF 8.17.22. Each step takes in an odd one and an even one.
    """
    # `value` is the last convergent. top/bottom is the one before, on the scale at which the last
    # has the denominator 1.
    top = 0.0
    bottom = 1.0
    value = 1.0
    for m in range(MOST_FRACTION_STEPS):
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        top, bottom = value + odd * top, 1 + odd * bottom
        scale = 1 / (bottom + even)
        previous = value
        top, bottom, value = top * scale, bottom * scale, (top + even * value) * scale
        if not abs(value - previous) > FRACTION_TOLERANCE * value:
            break
    return value
