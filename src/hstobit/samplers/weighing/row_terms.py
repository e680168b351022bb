"""Fast sums over the censored rows of α·log P_σ(row), less log P_{σ/√α}(row) if asked.

For a one-sided row either is a smooth function of one number, t, the standardised distance from the mean
to the limit. Piecewise polynomials give it to 1e-12, about ten times faster than log Φ itself.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from hstobit.censoring.likelihood import log_probability
from hstobit.core.arrays import Floats
from hstobit.core.compiled import entry_point, kernel

START, PIECES_PER_UNIT, DEGREE = -8.0, 16, 5
FLAT = 8.5  # beyond √α·t = FLAT, both probabilities are 1 in double precision


class RowTerms(NamedTuple):
    power: float
    less_surrogate: bool
    table: Floats  # row k: a polynomial in u, highest degree first, for t = START + (k + u) / PIECES_PER_UNIT


@kernel
def row_term(
    lower: float, upper: float, eta: float, gamma: float, power: float, less_surrogate: bool
) -> float:
    term, root = power * log_probability(lower, upper, eta, gamma), math.sqrt(power)
    return (
        term - log_probability(lower, upper, root * eta, root * gamma) if less_surrogate else term
    )


@entry_point
def _fill_one_sided(t: Floats, power: float, less_surrogate: bool, values: Floats) -> None:
    for i in range(len(t)):
        values[i] = row_term(-math.inf, t[i], 0.0, 1.0, power, less_surrogate)


@functools.lru_cache(maxsize=16)
def row_terms(power: float, less_surrogate: bool) -> RowTerms:
    """Interpolate the one-sided term at the Chebyshev nodes of each piece."""
    pieces = math.ceil((min(FLAT / math.sqrt(power), 100.0) - START) * PIECES_PER_UNIT)
    nodes = (1 + np.polynomial.chebyshev.chebpts1(DEGREE + 1)) / 2
    t = START + (np.arange(pieces)[:, None] + nodes) / PIECES_PER_UNIT
    values = np.empty(t.shape)
    _fill_one_sided(t.ravel(), power, less_surrogate, values.ravel())
    table = np.ascontiguousarray(np.linalg.solve(np.vander(nodes), values.T).T, dtype=np.float64)
    return RowTerms(power, less_surrogate, table)


@kernel
def sum_row_terms(
    terms: RowTerms, lower: Floats, upper: Floats, latent: Floats, residual: Floats, sigma: float
) -> float:
    """The sum over all censored rows, whose means are latent − residual."""
    table, gamma, flat = terms.table, 1 / sigma, FLAT / math.sqrt(terms.power)
    total = 0.0
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        t = min(gamma * min(upper[i] - mean, mean - lower[i]), flat - 1 / PIECES_PER_UNIT)
        place = (t - START) * PIECES_PER_UNIT
        if upper[i] - lower[i] == math.inf and 0 <= place < len(table):
            piece = np.uint64(place)
            value, u = 0.0, place - piece
            for k in range(DEGREE + 1):
                value = value * u + table[piece, k]
            total += value
        else:
            total += row_term(
                lower[i], upper[i], gamma * mean, gamma, terms.power, terms.less_surrogate
            )
    return total
