"""Replicates that are random splits of a data file."""

import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from hstobit.arrays import Floats, column_moments
from hstobit.censoring.bounds import Bounds, censor
from hstobit.errors import InputError
from hstobit.files.dataset import read_dataset
from hstobit.files.options import ReadOptions
from hstobit.study.definitions import Scenario, stream
from hstobit.study.scenarios import file_digest
from hstobit.study.simulate import Replicate

TEST_SHARE = 0.3


def load(values: dict[str, Any]) -> tuple[Floats, Bounds]:
    """The file's rows, standardised and censored as the `data` section says."""
    path, censor_at = Path(values["path"]), values.get("censor_at")
    if not path.is_file() or file_digest(path) != values["sha256"]:
        raise InputError(f"{path} is missing, or has changed since the run began. Run the workflow again.")
    options = {field.name: values[field.name] for field in dataclasses.fields(ReadOptions) if field.name in values}
    data = read_dataset(path, ReadOptions(**options | ({"left": -math.inf} if censor_at else {})))
    print("\n".join(data.report))
    X, bounds, recorded = data.X, data.bounds, data.bounds.recorded()
    if values.get("n_test", 1) > len(X) - 2:
        raise InputError(f"n_test = {values['n_test']} leaves too few of the {len(X)} rows of {path}; lower it.")
    if censor_at and not bounds.observed.all():
        raise InputError(f"{path} marks rows as censored already; drop censor_at.")

    centre = float(np.mean(recorded) if censor_at == "mean" else np.median(recorded))
    if values["standardize"]:
        mean, spread = column_moments(X)
        X = (X - mean) / np.where(spread > 0, spread, np.inf)
        bounds = bounds.rescale(centre, float(recorded.std(ddof=1)) or 1.0)
    elif censor_at:
        bounds = bounds.rescale(centre, 1.0)
    return X, censor(bounds.lower, left=0.0) if censor_at else bounds


def split(X: Floats, bounds: Bounds, seed: int, scenario: Scenario, replicate: int) -> Replicate:
    order = stream(seed, scenario.name, replicate, "split").permutation(len(X))
    test, train = np.split(order, [scenario.values.get("n_test", max(1, round(TEST_SHARE * len(X))))])
    return Replicate(X[train], bounds.take(train), X[test], bounds.take(test), bounds.limits())
