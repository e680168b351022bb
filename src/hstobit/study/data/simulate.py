"""The paper's generator: normal rows, and a simulated response."""

import functools
import math
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.study.data.response import Population, Values, respond, settle_censoring, true_coefficients
from hstobit.study.data.streams import Stream


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    sizes = {"train": n - n_test, "test": n_test}
    X = {part: draw_design(rng.branch(part, "X"), size, values) for part, size in sizes.items()}
    return respond(rng, X, _population(tuple(sorted(values.items()))), values)


def draw_design(rng: Generator, n: int, values: Values) -> Floats:
    """Rows from N(0, Σ), with no p × p matrix formed."""
    p, rho = values["p"], values["rho"]
    columns = rng.standard_normal((p, n))
    if rho and values["covariance"] == "ar1":
        for j in range(1, p):
            columns[j] = rho * columns[j - 1] + math.sqrt(1 - rho**2) * columns[j]
    elif rho:
        block = _block_of(np.arange(p), values)
        columns *= math.sqrt(1 - rho)
        columns += math.sqrt(rho) * rng.standard_normal((block[-1] + 1, n))[block]
    return columns.T


def _block_of(columns: Any, values: Values) -> Any:
    return columns // (values["block_size"] if values["covariance"] == "block" else values["p"])


@functools.lru_cache(maxsize=8)
def _population(items: tuple[tuple[str, Any], ...]) -> Population:
    values = dict(items)
    beta, rho = true_coefficients(values), values["rho"]
    if values["covariance"] == "ar1":
        variance = carried = 0.0
        for coefficient in beta:  # carried = Σ_{i<j} ρ^(j−i) β_i
            variance += coefficient * (coefficient + 2 * carried)
            carried = rho * (carried + coefficient)
    else:
        sums = np.bincount(_block_of(np.arange(len(beta)), values), beta)
        variance = (1 - rho) * (beta @ beta) + rho * (sums @ sums)
    return Population(beta, math.sqrt(variance), settle_censoring(values, math.sqrt(variance)))
