"""One replicate's data. They depend on the seed, the scenario's name and the replicate's number alone."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds, censor
from hstobit.study.definitions import Scenario, stream


class Replicate(NamedTuple):
    X: Floats
    bounds: Bounds
    X_test: Floats
    bounds_test: Bounds
    limits: tuple[float, float]  # (left, right), infinite where there is none
    beta: Floats | None = None  # the truth, where it is known
    sigma: float = math.nan  # the noise's standard deviation


def simulate(seed: int, scenario: Scenario, replicate: int) -> Replicate:
    values = scenario.values
    beta = true_coefficients(values)
    signal_sd, limit = _population(tuple(sorted(values.items())))
    limits = (limit, math.inf) if values["censoring"] == "left" else (-math.inf, limit)

    def draw(part: str, n: int) -> tuple[Floats, Bounds]:
        X = draw_design(stream(seed, scenario.name, replicate, part, "X"), n, values)
        mean = X @ beta
        noise = draw_noise(stream(seed, scenario.name, replicate, part, "noise"), mean / (signal_sd or 1), values)
        return X, censor(mean + noise, *limits)

    return Replicate(*draw("train", values["n"]), *draw("test", values["n_test"]), limits, beta, noise_sd(values))


def true_coefficients(values: dict[str, Any]) -> Floats:
    p, s, pattern = values["p"], values["s"], values["pattern"]
    k = np.arange(s)
    halves, alternating = np.where(k < (s + 1) // 2, 1.0, -1.0), (-1.0) ** k
    shapes = {"positive": np.ones(s), "alternating": alternating, "decaying": alternating / (k + 1)}
    beta = np.zeros(p)
    beta[k * p // max(s, 1) if pattern == "spread" else k] = values["signal"] * shapes.get(pattern, halves)
    return beta


def draw_design(rng: Generator, n: int, values: dict[str, Any]) -> Floats:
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


def draw_noise(rng: Generator, standardised_signal: Floats, values: dict[str, Any]) -> Floats:
    n, family = len(standardised_signal), values["noise"]
    if family == "normal":
        noise = rng.standard_normal(n)
    elif family == "laplace":
        noise = rng.laplace(0, math.sqrt(0.5), n)
    elif family == "skewed":
        noise = rng.standard_exponential(n) - 1
    elif family == "heteroscedastic":
        noise = rng.standard_normal(n) * np.exp(standardised_signal / 2 - (0.25 if values["s"] else 0))
    else:
        noise = rng.standard_t(float(family[1:]), n)
    return values["noise_scale"] * noise


def noise_sd(values: dict[str, Any]) -> float:
    """NaN where the noise has no variance."""
    if not values["noise"].startswith("t"):
        return values["noise_scale"]
    freedom = float(values["noise"][1:])
    return values["noise_scale"] * math.sqrt(freedom / (freedom - 2)) if freedom > 2 else math.nan


def _block_of(columns: Any, values: dict[str, Any]) -> Any:
    return columns // (values["block_size"] if values["covariance"] == "block" else values["p"])


@functools.lru_cache(maxsize=8)
def _population(items: tuple[tuple[str, Any], ...]) -> tuple[float, float]:
    """The standard deviation of xᵀβ, and the censoring limit, which all replicates share."""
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
    signal_sd, fraction = math.sqrt(variance), values.get("censored_fraction")
    if fraction is None:
        return signal_sd, float(values["limit"])
    rng = stream("population")  # a million draws put the fraction within about 0.0005
    signal = rng.standard_normal(1_000_000) * (signal_sd > 0)
    latent = signal_sd * signal + draw_noise(rng, signal, values)
    return signal_sd, float(np.quantile(latent, fraction if values["censoring"] == "left" else 1 - fraction))
