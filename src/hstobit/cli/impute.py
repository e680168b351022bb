"""`hstobit impute`: write a file's response with its censored values filled in by a saved fit.

Each censored value becomes its mean under the fit, given its predictors and its bounds. With
--draws it is drawn that many times instead, for multiple imputation. A `FitView` wraps the fitted
estimator, `fit.model`, and answers questions about it.
"""

import argparse
import dataclasses
import sys
from pathlib import Path
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.cli.saved_fit import (
    SavedFit,
    name_columns,
    open_saved_fit,
    warnings_as_notes,
    write_rows,
)
from hstobit.core.arrays import Floats
from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.estimators.imputation import impute_means_in_original_units
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import FitView
from hstobit.files.dataset.reading import NewData, read_new_data
from hstobit.files.options import ReadOptions

# A saved fit records the options with which its file was read. These sets are not always reused.
OPTIONS_OF_FITTING = ("weights", "predictors")
OPTIONS_OF_THE_FILE = ("encoding", "delimiter", "decimal", "sheet", "skip_rows")
OPTIONS_OF_THE_RESPONSE = (
    "response",
    "lower",
    "upper",
    "left",
    "right",
    "censored_column",
    "event_column",
    "censored_side",
    "censored_codes",
    "limit_column",
    "limits",
    "blank_censored",
)


def run(arguments: argparse.Namespace) -> None:
    """Write the completed response as a CSV, and print on standard error what was filled in."""
    saved = open_saved_fit(arguments)
    options = _read_options(arguments, saved)
    data = read_new_data(arguments.data, saved.predictors, options)
    bounds = data.bounds
    assert bounds is not None  # the options name a response

    with warnings_as_notes():
        if arguments.draws is None:
            columns = {"imputed": _impute_means(saved.fit, data, bounds, options.log)}
        else:
            columns = _draw_imputations(saved.fit, data, arguments, options.log)

    is_censored = ~bounds.observed
    notes = [*data.notes, f"Filled in {is_censored.sum()} censored values, of {len(is_censored)}."]
    if not data.complete_mask.all():
        notes.append(
            f"{(~data.complete_mask).sum()} further rows are left empty. {data.incomplete_note}"
        )
    if options.log:
        notes.append("The values are in the response's original units.")
    if arguments.draws is None:
        notes.append("Means vary too little for standard errors; for those, give --draws 20.")
    print(*notes, sep="\n", file=sys.stderr)
    write_rows({"censored": is_censored} | columns, data.complete_mask, arguments.out)


def _read_options(arguments: argparse.Namespace, saved: SavedFit) -> ReadOptions:
    """Return how to read the file: as the fit read its own, except where a flag says otherwise."""
    given = _given_flags(arguments)
    settings = {"log": saved.is_logged, "date_order": saved.date_order}
    settings |= _inherited_options(saved, Path(arguments.data), given)
    options = ReadOptions(**settings | given)

    if not options.response and not options.lower:
        raise InputError(
            "This fit does not record its response's column. Give --response and its limits, as "
            "for `fit`."
        )
    if saved.fit.has_group_effects and not options.group:
        raise InputError("This fit has an effect for each group. Name their column with --group.")
    options.check()
    if not saved.fit.has_group_effects:  # its groups served only standard errors or CV folds
        return dataclasses.replace(options, group=None)
    return options


def _given_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the reading options that the user gave. A 0 counts as given, though 0 == False."""
    given = {}
    for name, value in ReadOptions.select_fields(vars(arguments)).items():
        is_absent = value is False or value in (None, [])
        if not is_absent:
            given[name] = value
    return given


def _inherited_options(saved: SavedFit, path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Return those of the fit's options that still apply.

    Those of the file's form, such as its delimiter, apply only to the very file that was fitted.
    Those of the censoring apply only if the user does not name a response anew.
    """
    dropped = set(OPTIONS_OF_FITTING)
    is_fitted_file = path.is_file() and file_digest(path) == saved.file_digest
    if not is_fitted_file:
        dropped.update(OPTIONS_OF_THE_FILE)
    if "response" in given or "lower" in given:
        dropped.update(OPTIONS_OF_THE_RESPONSE)
    recorded = saved.read_options or {}
    return {name: value for name, value in recorded.items() if name not in dropped}


def _impute_means(fit: FitView, data: NewData, bounds: Bounds, is_logged: bool) -> Floats:
    """Return the response in its own units, with each censored value replaced by its mean."""
    if not is_logged:
        return fit.model.impute(name_columns(fit, data.X), bounds, groups=data.groups)
    rows = Rows(data.X, bounds, groups=fit.required_group_numbers(data.groups, len(data.X)))
    if fit.has_t_noise and bounds.right_censored.any():
        raise InputError(
            "Under t noise a right-censored value has no mean in the original units. "
            "Give --draws 20."
        )
    return impute_means_in_original_units(fit.parameters(), rows)


def _draw_imputations(
    fit: FitView, data: NewData, arguments: argparse.Namespace, is_logged: bool
) -> dict[str, Floats]:
    """Draw --draws completed responses in their own units, as imputed_1, imputed_2 and so on."""
    X = name_columns(fit, data.X)
    responses = fit.model.impute(
        X, data.bounds, arguments.draws, arguments.seed, groups=data.groups
    )
    if is_logged:
        with np.errstate(over="ignore"):
            responses = np.exp(responses)
    return {f"imputed_{k}": response for k, response in enumerate(responses, start=1)}
