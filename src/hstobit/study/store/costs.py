"""Rough time and memory of a fit, for batching, cluster requests and `hstobit plan`. They affect no result."""

import math
from typing import Any

from hstobit.models import MODELS
from hstobit.study.spec.definitions import Method
from hstobit.study.store.batches import Batch

Shape = tuple[int, int]
BASE_MB = 900  # a worker during a first compilation, its parent, and the two Snakemakes that a cluster job runs
HEADROOM = 1.5
BASE_MINUTES = 5  # start-up and a first compilation, on a slow node
SAFETY = 3  # a cluster's cores may be this much slower than estimated
JOB_SECONDS, REPORT_SECONDS = (
    3.0,
    3.0,
)  # the start of a batch's two jobs; a study's tables and figures
UNKNOWN_SECONDS = 1.0
LIBRARY_DEFAULTS = {"n_warmup": 1000, "n_draws": 1000, "n_chains": 4, "folds": 5}


def _as_built_in(method: Method) -> tuple[str | None, dict[str, Any]]:
    """The model and options that cost as much. One of the library's estimators is costed as its model is."""
    for name, model in MODELS.items():
        if method.model in (
            f"hstobit:{reference.partition(':')[2]}" for reference in model.estimators
        ):
            usual = {key: rule.get("default") for key, rule in model.options.items()}
            return name, usual | LIBRARY_DEFAULTS | {
                key: v for key, v in method.options.items() if v is not None
            }
    return (method.model if method.built_in else None), method.options


def is_guessed(method: Method) -> bool:
    return not method.expected_seconds and _as_built_in(method)[0] is None


def fit_seconds(method: Method, shape: Shape) -> float:
    name, options = _as_built_in(method)
    if method.expected_seconds or name is None:
        return method.expected_seconds or UNKNOWN_SECONDS
    chains = options.get("n_chains", 1) if MODELS[name].is_sampler else 1
    return 0.003 + 3e-8 * math.prod(shape) + chains * MODELS[name].seconds(*shape, options)


def fit_mb(method: Method, shape: Shape) -> float:
    (name, options), (n, p) = _as_built_in(method), shape
    draws = (
        options["n_draws"] * options.get("n_chains", 1) if name and MODELS[name].is_sampler else 0
    )
    square = 8 * min(n, p) ** 2 if options.get("sampler") == "gibbs" or n >= 2 * p else 0
    return 8 * (5 * n * p + 3 * draws * p + square) / 1e6


def runtime_minutes(batch: Batch, attempt: int) -> int:
    waiting = (
        batch.method.timeout_seconds or 0
    ) / 60  # room to record one hung fit; a retry resumes after it
    return math.ceil(BASE_MINUTES + waiting + SAFETY * batch.expected_seconds / 60) * 2 ** (
        attempt - 1
    )


def memory_mb(batch: Batch, attempt: int) -> int:
    return math.ceil(HEADROOM * (BASE_MB + batch.expected_mb)) * 2 ** (attempt - 1)
