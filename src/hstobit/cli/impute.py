"""`hstobit impute`: write a file's response with its censored values filled in by a saved fit.

Each censored value becomes its mean under the fit, given its predictors and its bounds. With
--draws it is drawn that many times instead, for multiple imputation. A `FitView` wraps the fitted
estimator, `fit.model`, and answers questions about it.
"""

import argparse
import sys

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.cli.saved_fit import (
    SavedFit,
    find_given_options,
    name_columns,
    open_saved_fit,
    warnings_as_notes,
    write_rows,
)
from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.estimators.imputation import impute_means_in_original_units
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import FitView
from hstobit.files.dataset.reading import NewData
from hstobit.files.dataset.recall import read_as_fitted

NO_MEAN = "Under t noise a right-censored value has no mean in the original units"


def run(arguments: argparse.Namespace) -> None:
    """Write the completed response as a CSV, and print on standard error what was filled in."""
    saved = open_saved_fit(arguments)
    is_logged = saved.memory.options.log
    data = _read_rows(arguments, saved)
    bounds = data.bounds
    assert bounds is not None  # the options name a response

    with warnings_as_notes():
        if arguments.draws is None:
            columns = {"imputed": _impute_means(saved.fit, data, bounds, is_logged)}
        else:
            columns = _draw_imputations(saved.fit, data, arguments, is_logged)

    is_censored = ~bounds.observed
    notes = [*data.notes, f"Filled in {is_censored.sum()} censored values, of {len(is_censored)}."]
    if not data.complete_mask.all():
        notes.append(
            f"{(~data.complete_mask).sum()} further rows are left empty. {data.incomplete_note}"
        )
    if is_logged:
        notes.append("The values are in the response's original units.")
    if arguments.draws is None:
        notes.append("Means vary too little for standard errors; for those, give --draws 20.")
    elif is_logged and _lacks_mean(saved.fit, bounds):
        notes.append(
            f"Warning: {NO_MEAN}, so a few draws may be huge, and a mean that is pooled from them "
            f"cannot be trusted. Analyse their logarithms, or refit with --df none"
        )
    print(*notes, sep="\n", file=sys.stderr)
    write_rows({"censored": is_censored} | columns, data, data.places, arguments.out)


def _read_rows(arguments: argparse.Namespace, saved: SavedFit) -> NewData:
    """Read the file as the fit read its own, except where a flag says otherwise."""
    fitted = saved.memory.options
    given = find_given_options(arguments)
    if not (fitted.response or fitted.lower or arguments.response or arguments.lower):
        raise InputError(
            "This fit does not record its response's column. Give --response and its limits, as "
            "for `fit`."
        )
    if not saved.fit.has_group_effects:  # any groups served only standard errors or CV folds
        given["group"] = None
    elif not (fitted.group or arguments.group):
        raise InputError("This fit has an effect for each group. Name their column with --group.")
    return read_as_fitted(arguments.data, saved.memory, given, imputes=True).data


def _lacks_mean(fit: FitView, bounds: Bounds) -> bool:
    """Return whether some censored value has no mean, once its logarithm is undone."""
    return fit.has_t_noise and bool(bounds.right_censored.any())


def _impute_means(fit: FitView, data: NewData, bounds: Bounds, is_logged: bool) -> Floats:
    """Return the response in its own units, with each censored value replaced by its mean."""
    if not is_logged:
        return fit.model.impute(name_columns(fit, data.X), bounds, groups=data.groups)
    rows = Rows(data.X, bounds, groups=fit.required_group_numbers(data.groups, len(data.X)))
    if _lacks_mean(fit, bounds):
        raise InputError(f"{NO_MEAN}. For normal noise, refit with --df none")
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
