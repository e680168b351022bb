"""The generator that simulates a response on rows drawn from a real design matrix.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way. A
*generator* is the function that makes a replicate's rows.

The matrix is read from the file in the scenario's `design` section, and its columns are
standardised. The cached functions take their settings as JSON, because a dict cannot be hashed.
"""

import functools
import json
from typing import Any, NamedTuple

from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.files.dataset.reading import read_design
from hstobit.study.data.advice import reword_flags
from hstobit.study.data.response import (
    Population,
    settle_censoring,
    simulate_response,
    true_coefficients,
)
from hstobit.study.data.stored_file import (
    check_unchanged,
    extract_read_options,
    rewording_errors,
    standardise_columns,
)
from hstobit.study.data.streams import Stream


class Design(NamedTuple):
    """A file's complete rows, standardised, and the names of their columns."""

    X: Floats
    terms: list[str]


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    """Draw n of the design's rows without replacement, and simulate their response.

    n includes the `n_test` test rows, which come last. `values` are the scenario's other settings.
    """
    design, population = _prepare_scenario(json.dumps(values))
    if n > len(design.X):
        raise InputError(
            f"n + n_test = {n} is more than the {len(design.X)} complete rows of "
            f"{values['design']['path']}; lower either."
        )
    drawn = rng.branch("rows").permutation(len(design.X))[:n]
    X_by_part = {"train": design.X[drawn[n_test:]], "test": design.X[drawn[:n_test]]}
    return simulate_response(rng, X_by_part, population, values) | {"terms": design.terms}


@functools.lru_cache(maxsize=2)
def _prepare_scenario(values_json: str) -> tuple[Design, Population]:
    """Return the design's first p columns, and the truth that all replicates of the scenario share.

    If the scenario gives no p, all columns are used.
    """
    values = json.loads(values_json)
    whole = _read_standardised(json.dumps(values["design"]))
    n_columns = whole.X.shape[1]
    p = values.setdefault("p", n_columns)
    if max(p, values["s"]) > n_columns:
        raise InputError(
            f"{values['design']['path']} gives only {n_columns} columns; lower p and s to that."
        )
    design = Design(whole.X[:, :p], whole.terms[:p])

    beta = true_coefficients(values)
    signals = design.X @ beta
    signal_sd = float(signals.std())
    censoring = settle_censoring(values, signal_sd, signals / (signal_sd or 1))
    return design, Population(beta, signal_sd, censoring)


@functools.lru_cache(maxsize=2)
def _read_standardised(section_json: str) -> Design:
    """Read the file of a `design` section, and print how it was read to the job's log."""
    section = json.loads(section_json)
    path = check_unchanged(section)
    with rewording_errors(section):
        X, terms, report = read_design(path, extract_read_options(section))
    for note in report:
        print(reword_flags(note, section))
    return Design(standardise_columns(X), terms)
