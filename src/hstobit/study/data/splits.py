"""Replicates that are splits of a data file: random ones, or the folds of a cross-validation."""

import dataclasses
import functools
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.bounds import censor
from hstobit.censoring.review import Censored, with_limits
from hstobit.core.arrays import Floats, Integers
from hstobit.errors import InputError
from hstobit.files.dataset.reading import read_dataset
from hstobit.study.data.replicate import as_replicate
from hstobit.study.data.stored_file import opened, standardised
from hstobit.study.data.streams import Stream
from hstobit.study.spec.plugins import load as load_function

TEST_SHARE = 0.3


class Rows(NamedTuple):
    X: Floats
    response: Censored
    terms: list[str] | None
    groups: Any  # a label for each row, or None
    warnings: list[str]


def generate(rng: Stream, **values: Any) -> tuple[dict[str, Any], int]:
    """A generator's result with the test rows last, and their number."""
    data = load(values)
    order, n_test = (
        _fold(rng, data, values) if "folds" in values else _random_split(rng, data, values)
    )
    if n_test > len(order) - 2:
        raise InputError(
            f"n_test = {n_test} leaves too few of the {len(order)} rows of {values['path']}; lower it."
        )
    bounds, limits, row_limits, differ = data.response
    # Where limits differ and observed rows' are unknown, none can be applied to a prediction.
    limits = (
        tuple(row_limits[order].T)
        if row_limits is not None
        else bounds.limits()
        if differ
        else limits
    )
    result = {
        "X": data.X[order],
        **bounds.take(order)._asdict(),
        "limits": limits,
        "terms": data.terms,
    }
    groups = None if data.groups is None else _group_numbers(data)[order]
    return result | {"warnings": data.warnings, "groups": groups}, n_test


def _group_numbers(data: Rows) -> Integers:
    """A row that is in no group is a group of its own."""
    return (
        np.arange(len(data.X))
        if data.groups is None
        else np.unique(data.groups, return_inverse=True)[1]
    )


def _random_split(rng: Stream, data: Rows, values: dict[str, Any]) -> tuple[Integers, int]:
    """With groups, the test rows are as many whole ones as it takes to reach n_test, but never all."""
    n_test, groups = (
        values.get("n_test", max(1, round(TEST_SHARE * len(data.X)))),
        _group_numbers(data),
    )
    drawn = rng.branch("split").permutation(groups.max() + 1)
    if data.groups is not None:
        ends = np.cumsum(np.bincount(groups)[drawn])
        n_test = int(ends[min(np.searchsorted(ends, n_test), max(len(ends) - 2, 0))])
    return np.roll(np.argsort(np.argsort(drawn)[groups], kind="stable"), -n_test), n_test


def _fold(rng: Stream, data: Rows, values: dict[str, Any]) -> tuple[Integers, int]:
    """Each K replicates share a shuffle, in which every group in turn joins the fold that has the fewest rows."""
    (*identity, replicate), count, groups = rng.identity, values["folds"], _group_numbers(data)
    sizes = np.bincount(groups)
    if count > len(sizes):
        kind = "rows" if data.groups is None else "groups"
        raise InputError(
            f"folds = {count} is more than the {len(sizes)} {kind} of {values['path']}; lower it."
        )
    drawn = Stream(*identity, "folds", int(replicate) // count).permutation(len(sizes))
    fold_of, filled = np.argsort(drawn) % count, np.zeros(count, int)
    for group in drawn if data.groups is not None else ():
        fold_of[group] = filled.argmin()
        filled[fold_of[group]] += sizes[group]
    is_test = fold_of[groups] == int(replicate) % count
    return np.argsort(is_test, kind="stable"), int(is_test.sum())


def load(values: dict[str, Any]) -> Rows:
    """The file's rows, standardised and censored as the `data` section says."""
    return _load(
        json.dumps({key: value for key, value in values.items() if key not in ("n_test", "folds")})
    )


@functools.lru_cache(maxsize=2)
def _load(section: str) -> Rows:
    values = json.loads(section)
    (path, options), censor_at = opened(values), values.get("censor_at")
    if "loader" in values:
        data = _from_loader(values["loader"], path)
    else:
        read = read_dataset(
            path, dataclasses.replace(options, left=-math.inf) if censor_at else options
        )
        print("\n".join(read.report))
        data = Rows(read.X, read.response, read.terms, read.groups, read.warnings)
    X, response, recorded = data.X, data.response, data.response.bounds.recorded()
    if censor_at and not response.bounds.observed.all():
        raise InputError(f"{path} marks rows as censored already; drop censor_at.")

    centre = float(np.mean(recorded) if censor_at == "mean" else np.median(recorded))
    if values["standardize"]:
        X, response = standardised(X), response.rescale(centre, float(recorded.std(ddof=1)) or 1.0)
    elif censor_at:
        response = response.rescale(centre, 1.0)
    return data._replace(
        X=X,
        response=with_limits(censor(response.bounds.lower, left=0.0)) if censor_at else response,
    )


def _from_loader(reference: str, path: Path) -> Rows:
    Stream("loader").seed_globals()
    result = load_function(reference)(path)
    if not isinstance(result, dict) or result.get("X") is None:
        raise ValueError("The loader must return a dict with the keys 'X', 'lower' and 'upper'.")
    data = as_replicate(result, len(result["X"]), 0)
    stated = data.limits if result.get("limits") is not None else ()
    return Rows(
        data.X, with_limits(data.bounds, *stated), data.terms, data.groups, list(data.warnings)
    )
