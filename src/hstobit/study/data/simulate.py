"""The paper's generator: normal rows, and a simulated response."""

import functools
import math
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats
from hstobit.study.data.response import (
    Population,
    Values,
    respond,
    settle_censoring,
    true_coefficients,
)
from hstobit.study.data.streams import Stream


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    sizes = {"train": n - n_test, "test": n_test}
    X = {part: draw_design(rng.branch(part, "X"), size, values) for part, size in sizes.items()}
    population = _population(tuple(sorted(values.items())))
    if "group_size" not in values:
        return respond(rng, X, population, values)
    groups, effects = (
        {part: np.arange(size) // values["group_size"] for part, size in sizes.items()},
        {},
    )
    for part, own in groups.items():
        X[part][:, 0], effect = rng.branch(part, "groups").standard_normal((2, own[-1] + 1))[:, own]
        effects[part] = values["group_sd"] * effect
    return respond(rng, X, population, values, effects) | {
        "groups": np.append(groups["train"], n + groups["test"])
    }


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
    alone = np.arange(len(beta)) < (
        "group_size" in values
    )  # a subject's covariate is correlated with no other
    beta, whole = beta * ~alone, beta
    if values["covariance"] == "ar1":
        variance = carried = 0.0
        for coefficient in beta:  # carried = Σ_{i<j} ρ^(j−i) β_i
            variance += coefficient * (coefficient + 2 * carried)
            carried = rho * (carried + coefficient)
    else:
        sums = np.bincount(_block_of(np.arange(len(beta)), values), beta)
        variance = (1 - rho) * (beta @ beta) + rho * (sums @ sums)
    signal_sd = math.sqrt(variance + whole[alone] @ whole[alone] + values.get("group_sd", 0) ** 2)
    return Population(whole, signal_sd, settle_censoring(values, signal_sd))
