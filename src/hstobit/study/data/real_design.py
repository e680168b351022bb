"""A simulated response on rows drawn from a real design matrix, whose columns are standardised."""

import functools
import json
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.files.dataset.reading import read_design
from hstobit.study.data.response import Population, respond, settle_censoring, true_coefficients
from hstobit.study.data.stored_file import opened, standardised
from hstobit.study.data.streams import Stream


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    X, terms, population = _population(json.dumps(values))
    if n > len(X):
        raise InputError(
            f"n + n_test = {n} is more than the {len(X)} complete rows of {values['design']['path']}; lower either."
        )
    test, train = np.split(rng.branch("rows").permutation(len(X))[:n], [n_test])
    return respond(rng, {"train": X[train], "test": X[test]}, population, values) | {"terms": terms}


@functools.lru_cache(maxsize=2)
def _read(section: str) -> tuple[Floats, list[str]]:
    X, terms, report = read_design(*opened(json.loads(section)))
    print("\n".join(report))
    return standardised(X), terms


@functools.lru_cache(maxsize=2)
def _population(settings: str) -> tuple[Floats, list[str], Population]:
    values = json.loads(settings)
    X, terms = _read(json.dumps(values["design"]))
    p = values.setdefault("p", X.shape[1])
    if max(p, values["s"]) > X.shape[1]:
        raise InputError(
            f"{values['design']['path']} gives only {X.shape[1]} columns; lower p and s to that."
        )
    beta = true_coefficients(values)
    signals = X[:, :p] @ beta
    sd = float(signals.std())
    return (
        X[:, :p],
        terms[:p],
        Population(beta, sd, settle_censoring(values, sd, signals / (sd or 1))),
    )
