"""Guess the time and memory of a fit, for batching, a cluster's requests and `hstobit plan`.

No result depends on these guesses.

A *batch* is the fits of one method that one cluster job makes. The guesses decide how many fits go
into each. A *method* is a model, built in or the user's, with values for its options.
"""

import math

from hstobit.models import MODELS, BuiltIn, OptionValues
from hstobit.options import FOLDS, N_CHAINS, N_DRAWS, N_WARMUP
from hstobit.study.spec.definitions import Method
from hstobit.study.store.batches import Batch

Shape = tuple[int, int]  # the data's n and p

# What any job needs: a worker during a first compilation, its parent, and the two Snakemakes that
# a cluster job runs.
BASE_MB = 900
HEADROOM = 1.5  # a cluster is asked for this many times the memory that a job should need
BYTES_PER_NUMBER = 8
COPIES_OF_X = 5
COPIES_OF_DRAWS = 3

BASE_MINUTES = 5  # start-up and a first compilation, on a slow node
SAFETY = 3  # a cluster's cores may be this much slower than estimated
JOB_SECONDS = 3.0  # to start a batch's two jobs, which fit it and score it
REPORT_SECONDS = 3.0  # a study's tables and figures
UNKNOWN_SECONDS = 1.0  # a fit of the user's that has no expected_seconds
SECONDS_PER_FIT = 0.003  # whatever the model
SECONDS_PER_CELL = 3e-8  # to make one number of X

# The options that bear on cost, and whose defaults in the library are not those of a study.
LIBRARY_OPTIONS = (N_WARMUP, N_DRAWS, N_CHAINS, FOLDS)


def _as_built_in(method: Method) -> tuple[BuiltIn | None, OptionValues]:
    """Return the built-in model and the options that cost as much as the method.

    One of the library's estimators, such as `hstobit:HorseshoeTobit`, costs as much as its model
    with the library's defaults. The model is None for a user's code.
    """
    for model in MODELS.values():
        class_names = [reference.partition(":")[2] for reference in model.estimators]
        if method.model in [f"hstobit:{name}" for name in class_names]:
            options = {key: rule.get("default") for key, rule in model.options.items()}
            options |= {option.key: option.parameter_default for option in LIBRARY_OPTIONS}
            options |= {key: value for key, value in method.options.items() if value is not None}
            return model, options
    return method.built_in, method.options


def is_guessed(method: Method) -> bool:
    """Tell whether nothing is known of the method's time, which is then UNKNOWN_SECONDS."""
    model, _ = _as_built_in(method)
    return model is None and not method.expected_seconds


def fit_seconds(method: Method, shape: Shape) -> float:
    """Return the CPU seconds that one fit to data of that shape is expected to take."""
    if method.expected_seconds:
        return method.expected_seconds
    model, options = _as_built_in(method)
    if model is None:
        return UNKNOWN_SECONDS
    n, p = shape
    n_chains = options.get("n_chains", 1) if model.is_sampler else 1
    overhead = SECONDS_PER_FIT + SECONDS_PER_CELL * (n * p)
    return overhead + n_chains * model.seconds(n, p, options)


def fit_mb(method: Method, shape: Shape) -> float:
    """Return the megabytes that one fit to data of that shape needs, beyond BASE_MB."""
    model, options = _as_built_in(method)
    n, p = shape
    n_numbers = COPIES_OF_X * n * p
    if model is not None and model.is_sampler:
        n_numbers += COPIES_OF_DRAWS * options["n_draws"] * options.get("n_chains", 1) * p
    if options.get("sampler") == "gibbs" or n >= 2 * p:  # these work with square matrices
        n_numbers += 8 * min(n, p) ** 2
    return BYTES_PER_NUMBER * n_numbers / 1e6


def runtime_minutes(batch: Batch, attempt: int) -> int:
    """Return the minutes to ask a cluster for. They double with each attempt, counted from 1."""
    # There is room to record one hung fit, and the next attempt resumes after it.
    hung_minutes = (batch.method.timeout_seconds or 0) / 60
    fitting_minutes = SAFETY * batch.expected_seconds / 60
    return math.ceil(BASE_MINUTES + hung_minutes + fitting_minutes) * 2 ** (attempt - 1)


def memory_mb(batch: Batch, attempt: int) -> int:
    """Return the megabytes to ask a cluster for. They double with each attempt, counted from 1."""
    return math.ceil(HEADROOM * (BASE_MB + batch.expected_mb)) * 2 ** (attempt - 1)
