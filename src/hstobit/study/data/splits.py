"""Replicates that are random splits of a data file."""

import dataclasses
import functools
import json
import math
from typing import Any

import numpy as np

from hstobit.censoring.bounds import censor
from hstobit.censoring.review import with_limits
from hstobit.errors import InputError
from hstobit.files.dataset.reading import Dataset, read_dataset
from hstobit.study.data.stored_file import opened, standardised
from hstobit.study.data.streams import Stream

TEST_SHARE = 0.3


def sizes(values: dict[str, Any]) -> tuple[int, int]:
    """The training and the test rows of a split."""
    rows = len(load(values).X)
    n_test = values.get("n_test", max(1, round(TEST_SHARE * rows)))
    if n_test > rows - 2:
        raise InputError(f"n_test = {n_test} leaves too few of the {rows} rows of {values['path']}; lower it.")
    return rows - n_test, n_test


def generate(rng: Stream, n: int, n_test: int, **values: Any) -> dict[str, Any]:
    data, order = load(values), np.roll(rng.branch("split").permutation(n), -n_test)
    bounds, limits, row_limits, differ = data.response
    # Where limits differ and observed rows' are unknown, none can be applied to a prediction.
    limits = tuple(row_limits[order].T) if row_limits is not None else bounds.limits() if differ else limits
    return {
        "X": data.X[order],
        **bounds.take(order)._asdict(),
        "limits": limits,
        "terms": data.terms,
        "warnings": data.warnings,
    }


def load(values: dict[str, Any]) -> Dataset:
    """The file's rows, standardised and censored as the `data` section says."""
    return _load(json.dumps({key: value for key, value in values.items() if key != "n_test"}))


@functools.lru_cache(maxsize=2)
def _load(section: str) -> Dataset:
    values = json.loads(section)
    (path, options), censor_at = opened(values), values.get("censor_at")
    data = read_dataset(path, dataclasses.replace(options, left=-math.inf) if censor_at else options)
    print("\n".join(data.report))
    X, response, recorded = data.X, data.response, data.bounds.recorded()
    if censor_at and not data.bounds.observed.all():
        raise InputError(f"{path} marks rows as censored already; drop censor_at.")

    centre = float(np.mean(recorded) if censor_at == "mean" else np.median(recorded))
    if values["standardize"]:
        X, response = standardised(X), response.rescale(centre, float(recorded.std(ddof=1)) or 1.0)
    elif censor_at:
        response = response.rescale(centre, 1.0)
    return data._replace(X=X, response=with_limits(censor(response.bounds.lower, left=0.0)) if censor_at else response)
