"""Rough time and memory of a fit, for batching and for cluster requests. They affect no result."""

import math

from hstobit.study.batches import Batch
from hstobit.study.definitions import BUILT_IN_MODELS, SAMPLER_MODELS, Method, Scenario

FILE_SHAPE = (300, 500)  # assumed for a data file, which is not read until its job runs
BASE_MB = 500  # the interpreter, the libraries and a first compilation
BASE_MINUTES = 5  # start-up and a first compilation, on a slow node
SAFETY = 3  # a cluster's cores may be this much slower than estimated


def _shape(scenario: Scenario) -> tuple[int, int]:
    return (scenario.values["n"], scenario.values["p"]) if scenario.is_simulated else FILE_SHAPE


def fit_seconds(method: Method, scenario: Scenario) -> float:
    """Fitted to timings on one core of an AMD EPYC (Zen 3)."""
    if method.expected_seconds or method.model not in BUILT_IN_MODELS:
        return method.expected_seconds or 1.0
    (n, p), options = _shape(scenario), method.options
    data = 0.003 + 2e-8 * n * p
    if method.model == "oracle":
        return data
    if method.model not in SAMPLER_MODELS:
        path = 0.008 + 1e-7 * n * p + 1.2e-5 * n
        return data + path * (options["folds"] + 1) * (4 if method.model == "scad" else 1)
    if options.get("sampler") == "gibbs":
        thin, nanoseconds = (
            1,
            0.04 * min(p**3 / 3, n**3 / 3 + 2 * n * n * p) + 0.5 * n * p + 3 * min(n, p) ** 2,
        )
    else:
        thin, nanoseconds = 1 if n >= 5 * p else 6, p * (80 + 0.25 * n) + 15 * n
    sweeps = (options["n_warmup"] + options["n_draws"]) * options.get("thin", thin)
    return data + 0.02 + 1e-9 * sweeps * nanoseconds + 3e-8 * options["n_draws"] * p


def batch_seconds(batch: Batch) -> float:
    return sum(fit_seconds(batch.method, scenario) * len(replicates) for scenario, replicates in batch.parts)


def runtime_minutes(batch: Batch, attempt: int) -> int:
    return math.ceil(BASE_MINUTES + SAFETY * batch_seconds(batch) / 60) * 2 ** (attempt - 1)


def memory_mb(batch: Batch, attempt: int) -> int:
    options, cells = batch.method.options, 0
    draws = options["n_draws"] if batch.method.model in SAMPLER_MODELS else 0
    for n, p in (_shape(scenario) for scenario, _ in batch.parts):
        square = 8 * min(n, p) ** 2 if options.get("sampler") == "gibbs" or n >= 2 * p else 0
        cells = max(cells, 5 * n * p + 3 * draws * p + square)
    return math.ceil(BASE_MB + 8 * cells / 1e6) * 2 ** (attempt - 1)
