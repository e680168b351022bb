"""Fast sums of one term for each censored row, under normal noise.

Let P_σ(row) be the probability that the row lies within its bounds when the noise has the sd σ, and
α the power to which the likelihood is raised. The term is α·log P_σ(row), which sums to the
censored rows' log likelihood at that power.

At α below 1 the sampler moves in a *surrogate* model, whose censored rows have the sd σ/√α. With
`less_surrogate` the term is α·log P_σ(row) − log P_{σ/√α}(row). That sums to the log ratio of the
true density to the surrogate's, on which those moves are tested; see tempering.py.

For a one-sided row either term is a smooth function of one number, t, the standardised distance
from the mean to the limit. Piecewise polynomials give it to 1e-12, about ten times faster than log
Φ itself.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from hstobit.censoring.likelihood import log_probability
from hstobit.core.arrays import Floats
from hstobit.core.compiled import entry_point, kernel

LOWEST_T = -8.0  # the table lies within these; a row beyond it is computed directly
HIGHEST_T = 100.0
PIECES_PER_UNIT = 16
DEGREE = 5
FLAT = 8.5  # beyond √α·t = FLAT, both probabilities are 1 in double precision


class RowTerms(NamedTuple):
    """A one-sided row's term, tabulated for one power α."""

    power: float
    less_surrogate: bool
    # Row k is a polynomial in u, highest degree first, at t = LOWEST_T + (k + u)/PIECES_PER_UNIT.
    table: Floats


@kernel
def _compute_row_term(
    lower: float, upper: float, eta: float, gamma: float, power: float, less_surrogate: bool
) -> float:
    """Return one row's term with no table. `eta` is the row's mean over σ, and `gamma` is 1/σ."""
    term = power * log_probability(lower, upper, eta, gamma)
    root = math.sqrt(power)
    if less_surrogate:
        return term - log_probability(lower, upper, root * eta, root * gamma)
    return term


@entry_point
def _fill_one_sided(t: Floats, power: float, less_surrogate: bool, values: Floats) -> None:
    """Set `values` to the terms of one-sided rows whose means lie t sd inside their limits."""
    for i in range(len(t)):
        values[i] = _compute_row_term(-math.inf, t[i], 0.0, 1.0, power, less_surrogate)


@functools.lru_cache(maxsize=16)
def tabulate_row_terms(power: float, less_surrogate: bool) -> RowTerms:
    """Interpolate the one-sided term at the Chebyshev nodes of each piece."""
    highest = min(FLAT / math.sqrt(power), HIGHEST_T)
    n_pieces = math.ceil((highest - LOWEST_T) * PIECES_PER_UNIT)
    nodes = (1 + np.polynomial.chebyshev.chebpts1(DEGREE + 1)) / 2  # on (0, 1)
    t = LOWEST_T + (np.arange(n_pieces)[:, None] + nodes) / PIECES_PER_UNIT
    values = np.empty(t.shape)
    _fill_one_sided(t.ravel(), power, less_surrogate, values.ravel())
    coefficients = np.linalg.solve(np.vander(nodes), values.T).T
    return RowTerms(power, less_surrogate, np.ascontiguousarray(coefficients, dtype=np.float64))


@kernel
def sum_row_terms(
    terms: RowTerms, lower: Floats, upper: Floats, latent: Floats, residual: Floats, sigma: float
) -> float:
    """Return the sum of the terms of the rows with these bounds, at means latent − residual."""
    table = terms.table
    gamma = 1 / sigma
    flat = FLAT / math.sqrt(terms.power)
    total = 0.0
    for i in range(len(lower)):
        mean = latent[i] - residual[i]
        # Where the term is flat, the last piece serves for any t.
        t = min(gamma * min(upper[i] - mean, mean - lower[i]), flat - 1 / PIECES_PER_UNIT)
        place = (t - LOWEST_T) * PIECES_PER_UNIT
        is_one_sided = upper[i] - lower[i] == math.inf
        if is_one_sided and 0 <= place < len(table):
            piece = np.uint64(place)
            u = place - piece
            value = 0.0
            for k in range(DEGREE + 1):  # Horner's rule
                value = value * u + table[piece, k]
            total += value
        else:
            total += _compute_row_term(
                lower[i], upper[i], gamma * mean, gamma, terms.power, terms.less_surrogate
            )
    return total
