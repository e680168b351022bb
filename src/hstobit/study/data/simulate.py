"""The paper's generator, which draws normal rows and simulates a response for them.

A *generator* makes one data set of a simulation study. Throughout, `values` are the settings of one
*scenario*, which is one combination of the values in the config's `grid`: p, rho and so on.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.random import Generator

from hstobit.core.arrays import Floats, Integers
from hstobit.study.data.response import (
    Population,
    Values,
    settle_censoring,
    simulate_response,
    true_coefficients,
)
from hstobit.study.data.streams import Stream


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    """Draw n rows and their censored response. The last `n_test` of them are the test rows.

    With a `group_size`, runs of that many rows are repeated measures of one subject. They share a
    random effect, and also the first column, which becomes a covariate of the subject.
    """
    sizes = {"train": n - n_test, "test": n_test}
    X_by_part = {}
    for part, size in sizes.items():
        X_by_part[part] = draw_design(rng.branch(part, "X"), size, values)
    population = _describe_population(tuple(sorted(values.items())))
    if "group_size" not in values:
        return simulate_response(rng, X_by_part, population, values)

    groups_by_part = {}
    effects_by_part = {}
    for part, size in sizes.items():
        groups = np.arange(size) // values["group_size"]
        n_groups = groups[-1] + 1
        covariates, effects = rng.branch(part, "groups").standard_normal((2, n_groups))
        X_by_part[part][:, 0] = covariates[groups]
        effects_by_part[part] = values["group_sd"] * effects[groups]
        groups_by_part[part] = groups

    result = simulate_response(rng, X_by_part, population, values, effects_by_part)
    # Adding n keeps the test rows' labels apart from those of the training rows.
    result["groups"] = np.append(groups_by_part["train"], n + groups_by_part["test"])
    return result


def draw_design(rng: Generator, n: int, values: Values) -> Floats:
    """Draw n rows from N(0, Σ), without forming any p × p matrix.

    Σ has a unit diagonal. Under `covariance: ar1`, columns i and j have correlation ρ^|i − j|.
    Otherwise columns have correlation ρ within a block, and none between blocks.
    """
    p, rho = values["p"], values["rho"]
    columns = rng.standard_normal((p, n))
    if rho == 0:
        return columns.T

    if values["covariance"] == "ar1":
        for j in range(1, p):
            columns[j] = rho * columns[j - 1] + math.sqrt(1 - rho**2) * columns[j]
    else:
        blocks = _assign_blocks(values)
        common_factors = rng.standard_normal((blocks[-1] + 1, n))
        columns *= math.sqrt(1 - rho)
        columns += math.sqrt(rho) * common_factors[blocks]
    return columns.T


def _assign_blocks(values: Values) -> Integers:
    """Return the number of each column's block. Equicorrelated columns are all in one block."""
    block_size = values["block_size"] if values["covariance"] == "block" else values["p"]
    return np.arange(values["p"]) // block_size


@functools.lru_cache(maxsize=8)
def _describe_population(items: tuple[tuple[str, Any], ...]) -> Population:
    """Return the true coefficients, the signal's sd and the censoring limits of a scenario.

    Its settings come as (key, value) pairs, because the cache cannot hash a dict.
    """
    values = dict(items)
    beta = true_coefficients(values)
    if "group_size" in values:
        # The first column is a covariate of the subject, and is correlated with no other.
        other_coefficients = np.append(0.0, beta[1:])
        variance = _signal_variance(other_coefficients, values) + beta[0] * beta[0]
    else:
        variance = _signal_variance(beta, values)
    signal_sd = math.sqrt(variance + values.get("group_sd", 0) ** 2)
    return Population(beta, signal_sd, settle_censoring(values, signal_sd))


def _signal_variance(beta: Floats, values: Values) -> float:
    """Return βᵀΣβ, the variance of xᵀβ for a row of `draw_design`, without forming Σ."""
    rho = values["rho"]
    if values["covariance"] != "ar1":
        block_sums = np.bincount(_assign_blocks(values), weights=beta)
        return (1 - rho) * (beta @ beta) + rho * (block_sums @ block_sums)

    variance = 0.0
    carried = 0.0  # at coefficient j, the sum over i < j of ρ^(j − i) β_i
    for coefficient in beta:
        variance += coefficient * (coefficient + 2 * carried)
        carried = rho * (carried + coefficient)
    return variance
