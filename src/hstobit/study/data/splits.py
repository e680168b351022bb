"""Split a real data file into training and test rows, once for each replicate of a study.

A *replicate* is one numbered split: a random one, or a fold of a cross-validation. Neither ever
divides a group of rows. `generate` is the study's *generator*, the function that makes a
replicate's rows. Throughout, `values` are the settings in the study's `data` section.
"""

import dataclasses
import functools
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.censoring.bounds import censor
from hstobit.censoring.review import ReviewedResponse, attach_limits
from hstobit.core.arrays import Floats, Integers
from hstobit.errors import InputError
from hstobit.files.dataset.decisions import describe_decisions
from hstobit.files.dataset.reading import read_dataset
from hstobit.study.contracts import Limits
from hstobit.study.data.advice import reword_flags
from hstobit.study.data.replicate import as_replicate
from hstobit.study.data.stored_file import (
    check_unchanged,
    extract_read_options,
    rewording_errors,
    standardise_columns,
)
from hstobit.study.data.streams import Stream
from hstobit.study.spec.plugins import load as load_function

DEFAULT_TEST_SHARE = 0.3
LEAST_TRAINING_ROWS = 2


class Rows(NamedTuple):
    """All the rows of a data file, before they are split."""

    X: Floats
    response: ReviewedResponse
    terms: list[str] | None  # the columns' names
    groups: Any  # a label for each row, or None
    warnings: list[str]


class Split(NamedTuple):
    """A division of the rows into training and test rows."""

    order: Integers  # the rows' numbers, with the test rows last
    n_test: int


def generate(rng: Stream, **values: Any) -> tuple[dict[str, Any], int]:
    """Return a generator's result that holds the file's rows, and the number of test rows.

    The test rows come last.
    """
    data = load_rows(values)
    if "folds" in values:
        order, n_test = _choose_fold(rng, data, values)
    else:
        order, n_test = _draw_random_split(rng, data, values)
    if len(order) - n_test < LEAST_TRAINING_ROWS:
        raise InputError(
            f"n_test = {n_test} leaves too few of the {len(order)} rows of {values['path']}; "
            "lower it."
        )

    bounds = data.response.bounds.take(order)
    result = {
        "X": data.X[order],
        "lower": bounds.lower,
        "upper": bounds.upper,
        "limits": _choose_limits(data.response, order),
        "terms": data.terms,
        "warnings": data.warnings,
        "groups": None if data.groups is None else _number_groups(data)[order],
    }
    return result, n_test


def _choose_limits(response: ReviewedResponse, order: Integers) -> Limits:
    """Return the (left, right) limits that clip the predictions for the rows in that order."""
    if response.row_limits is not None:
        left, right = response.row_limits[order].T
        return left, right
    if response.limits_differ:
        # The observed rows' limits are unknown, so a side on which limits differ gets none.
        return response.bounds.limits()
    return response.limits


def _number_groups(data: Rows) -> Integers:
    """Return each row's group as a number from 0. Without groups, each row is one by itself."""
    if data.groups is None:
        return np.arange(len(data.X))
    _, numbers = np.unique(data.groups, return_inverse=True)
    return numbers


def _draw_random_split(rng: Stream, data: Rows, values: dict[str, Any]) -> Split:
    """Shuffle the groups, and take the first `n_test` rows of that order as the test rows.

    The test rows are as many whole groups as it takes to reach `n_test`, but never every group.
    """
    usual_n_test = max(1, round(DEFAULT_TEST_SHARE * len(data.X)))
    n_test = values.get("n_test", usual_n_test)
    groups = _number_groups(data)
    n_groups = groups.max() + 1
    shuffled_groups = rng.branch("split").permutation(n_groups)

    if data.groups is not None:
        rows_so_far = np.cumsum(np.bincount(groups)[shuffled_groups])
        first_to_reach = np.searchsorted(rows_so_far, n_test)
        last_but_one = max(n_groups - 2, 0)
        n_test = int(rows_so_far[min(first_to_reach, last_but_one)])

    place_of_group = np.argsort(shuffled_groups)
    test_rows_first = np.argsort(place_of_group[groups], kind="stable")
    return Split(np.roll(test_rows_first, -n_test), n_test)


def _choose_fold(rng: Stream, data: Rows, values: dict[str, Any]) -> Split:
    """Return the split that tests on this replicate's fold of a cross-validation.

    With K folds, each K consecutive replicates share one shuffle, and so test every row once.
    `rng` gives only the replicate's number, which is the last part of its identity.
    """
    n_folds = values["folds"]
    groups = _number_groups(data)
    group_sizes = np.bincount(groups)
    n_groups = len(group_sizes)
    if n_folds > n_groups:
        units = "rows" if data.groups is None else "groups"
        raise InputError(
            f"folds = {n_folds} is more than the {n_groups} {units} of {values['path']}; lower it."
        )

    *scenario_identity, replicate = rng.identity
    shuffle, test_fold = divmod(int(replicate), n_folds)
    shuffled_groups = Stream(*scenario_identity, "folds", shuffle).permutation(n_groups)
    if data.groups is None:
        fold_of_group = np.argsort(shuffled_groups) % n_folds
    else:
        fold_of_group = _balance_folds(shuffled_groups, group_sizes, n_folds)

    is_test = fold_of_group[groups] == test_fold
    return Split(np.argsort(is_test, kind="stable"), int(is_test.sum()))


def _balance_folds(shuffled_groups: Integers, group_sizes: Integers, n_folds: int) -> Integers:
    """Return each group's fold. Each group in turn joins the fold that has the fewest rows."""
    fold_of_group = np.zeros(len(group_sizes), int)
    fold_sizes = np.zeros(n_folds, int)
    for group in shuffled_groups:
        fold = fold_sizes.argmin()
        fold_of_group[group] = fold
        fold_sizes[fold] += group_sizes[group]
    return fold_of_group


def load_rows(values: dict[str, Any]) -> Rows:
    """Return the file's rows, standardised and censored as the `data` section says."""
    without_split = {key: value for key, value in values.items() if key not in ("n_test", "folds")}
    return _load_prepared_rows(json.dumps(without_split))


@functools.lru_cache(maxsize=2)
def _load_prepared_rows(section_json: str) -> Rows:
    """Read and prepare a file's rows. The section comes as JSON, so that the cache can hash it.

    `standardize` scales the columns and the response. `censor_at` centres an uncensored response
    at its mean or its median, and then censors it from the left at 0.
    """
    values = json.loads(section_json)
    path = check_unchanged(values)
    data = _read_rows(path, values)
    X, response = data.X, data.response
    censor_at = values.get("censor_at")
    if censor_at and not response.bounds.observed.all():
        raise InputError(f"{path} marks rows as censored already; drop censor_at.")

    recorded = response.bounds.recorded()
    centre = float(np.mean(recorded) if censor_at == "mean" else np.median(recorded))
    if values["standardize"]:
        X = standardise_columns(X)
        scale = float(recorded.std(ddof=1)) or 1.0
        response = response.rescale(centre, scale)
    elif censor_at:
        response = response.rescale(centre, 1.0)

    if censor_at:
        response = attach_limits(censor(response.bounds.lower, left=0.0))
    return data._replace(X=X, response=response)


def _read_rows(path: Path, values: dict[str, Any]) -> Rows:
    """Read the file with the user's loader, or else with our reader, whose report is printed."""
    options = extract_read_options(values)
    if "loader" in values:
        return _call_loader(values["loader"], path)
    if values.get("censor_at"):  # the response is censored later, so it is read with no limit
        options = dataclasses.replace(options, left=-math.inf)
    with rewording_errors(values):
        dataset = read_dataset(path, options)
    for note in [*dataset.report, *describe_decisions(dataset.decisions)]:
        print(reword_flags(note, values))
    warnings = [reword_flags(warning, values) for warning in dataset.warnings]
    return Rows(dataset.X, dataset.response, dataset.terms, dataset.groups, warnings)


def _call_loader(reference: str, path: Path) -> Rows:
    """Call the user's `loader(path)`, and check its result as a generator's is checked."""
    Stream("loader").seed_globals()
    loader = load_function(reference)
    result = loader(path)
    if not isinstance(result, dict) or result.get("X") is None:
        raise ValueError("The loader must return a dict with the keys 'X', 'lower' and 'upper'.")

    data = as_replicate(result, n=len(result["X"]), n_test=0)
    if result.get("limits") is None:
        response = attach_limits(data.bounds)
    else:
        response = attach_limits(data.bounds, *data.limits)
    return Rows(data.X, response, data.terms, data.groups, list(data.warnings))
