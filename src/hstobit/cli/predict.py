"""`hstobit predict`: write a saved fit's predictions for the rows of a file, as a CSV.

The *latent* response is the value before censoring, and the *limits* are where a row would be
censored. The *model's scale* is the log scale if the fit was made with --log. A `FitView` wraps the
fitted estimator, `fit.model`, and answers questions about it.
"""

import argparse
import math
import sys

import numpy as np

from hstobit.censoring.review import spell_limit_flags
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
from hstobit.estimators.response import Limits
from hstobit.estimators.view import FitView
from hstobit.files.dataset.reading import NewData
from hstobit.files.dataset.recall import Reading, read_as_fitted
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold

NO_LIMITS = (-np.inf, np.inf)


def run(arguments: argparse.Namespace) -> None:
    """Write the predictions, and print on standard error the notes that explain them."""
    saved = open_saved_fit(arguments)
    fit = saved.fit
    reading = _read_rows(arguments, saved)
    data = reading.data
    options = reading.options
    if "limit_column" in arguments.forget:
        recalled = fit.model.limits_
    else:
        recalled = _recall_limits(saved, reading)
    limits = _choose_limits(recalled, reading)

    with warnings_as_notes():
        columns = _predict(fit, data, limits, arguments.level)
        if options.log:
            columns |= _predict_in_original_units(fit, data, limits, arguments.level, columns)

    about_limits = _describe_limits(saved, reading, limits)
    notes = [*data.notes, about_limits, *_describe_predictions(fit, data, options)]
    print(*notes, sep="\n", file=sys.stderr)
    if arguments.where or arguments.skip_rows:
        write_rows(columns, data, data.places, arguments.out)
    else:  # a program may set the lines beside those of the file
        write_rows(columns, data, np.arange(1, data.n_data_rows + 1), arguments.out)


def _read_rows(arguments: argparse.Namespace, saved: SavedFit) -> Reading:
    """Return the rows to predict. An intercept alone needs no file, and then has one row."""
    fitted = saved.memory.options
    given = find_given_options(arguments)
    names_same_column = fold(arguments.limit_column or "") == fold(fitted.limit_column or "")
    if arguments.limit_column and names_same_column:
        given.setdefault("censored_side", fitted.flagged_side())
    if arguments.data:
        return read_as_fitted(arguments.data, saved.memory, given, imputes=False)

    if saved.memory.predictors or arguments.limit_column or arguments.group:
        raise InputError("Give NEWDATA, a file with the fit's predictors.")
    data = NewData(
        X=np.empty((1, 0)),
        complete_mask=np.ones(1, bool),
        places=np.ones(1, np.int64),
        n_data_rows=1,
        incomplete_note="",
        limits=None,
        notes=[],
    )
    return Reading(data, ReadOptions(log=fitted.log, **given), may_be_fitted=np.zeros(1, bool))


def _choose_limits(recalled: Limits, reading: Reading) -> Limits:
    """Return the rows' limits, on the model's scale.

    They are those `recalled` from the fit, unless --left or --right replaces one. A --limit-column
    that is given overrides both of those on its side.
    """
    options = reading.options
    left, right = recalled

    stated_left, stated_right = options.stated_limits()
    if options.left is not None:
        left = stated_left
    if options.right is not None:
        right = stated_right

    if reading.data.limits is None:
        return left, right
    from_column = _to_model_scale(reading.data.limits, options)
    if options.censored_side == "right":
        return left, from_column
    return from_column, right


def _recall_limits(saved: SavedFit, reading: Reading) -> Limits:
    """Return the limits that the fit gives these rows, as one number on a side where all agree.

    A row that was fitted has the limits that it had then. Another row of the fitted file has its
    entry in the fit's limit column. Any other has the fit's typical limits.
    """
    fit = saved.fit
    X = reading.data.X
    if not fit.has_row_limits:
        return fit.model.limits_

    limits = np.tile(fit.model.limits_, (len(X), 1))
    if reading.column_limits is not None:
        side = ("left", "right").index(saved.memory.options.flagged_side())
        is_known = np.isfinite(reading.column_limits)
        limits[is_known, side] = _to_model_scale(reading.column_limits[is_known], reading.options)
    for rows in (np.ones(len(X), bool), reading.may_be_fitted):
        if fit.has_limits_of(X[rows]):
            limits[rows] = fit.model.row_limits_

    left, right = (side[0] if (side == side[0]).all() else side for side in limits.T)
    return left, right


def _to_model_scale(limits: Floats, options: ReadOptions) -> Floats:
    if not options.log:
        return limits
    with np.errstate(divide="ignore"):  # a limit of 0 or less becomes −inf
        return np.log(np.maximum(limits, 0))


def _describe_limits(saved: SavedFit, reading: Reading, limits: Limits) -> str:
    """Say which limits the predictions use, and where they come from."""
    fit = saved.fit
    options = reading.options
    if reading.data.limits is not None:
        side = options.censored_side or "left"
        return f"Each row's {side} limit is from {options.limit_column!r}."
    if any(np.ndim(limit) for limit in limits):
        if fit.has_limits_of(reading.data.X):
            return "These are the rows that were fitted, so each has its own limit."
        typical = spell_limit_flags(fit.model.limits_, options.log)
        if reading.column_limits is None:
            return f"Each row that was fitted has its own limit. The others have {typical}."
        column = saved.memory.options.limit_column
        return f"Each row has its own limit, as in the fit: that in {column!r}, or else {typical}."
    if all(math.isinf(limit) for limit in limits):
        return (
            "No limit applies, so these describe the latent response; --left and --right set one."
        )
    note = f"The limits used are {spell_limit_flags(limits, options.log)}."
    if fit.limits_differ and options.left is None and options.right is None:
        note += " The fit's rows had several; choose with those flags or with --limit-column."
    return note


def _predict(fit: FitView, data: NewData, limits: Limits, level: float) -> dict[str, Floats]:
    """Return the columns of predictions on the model's scale, which may be the log scale."""
    model = fit.model
    X = name_columns(fit, data.X)
    columns = {}
    for kind in ("mean", "latent", "median"):
        columns[kind] = model.predict(X, kind, limits=limits, groups=data.groups)
    columns["p_censored"] = model.predict_censored(X, limits=limits, groups=data.groups)
    intervals = model.predict_interval(X, level, limits=limits, groups=data.groups)
    columns["lower"], columns["upper"] = intervals.T
    return columns


def _predict_in_original_units(
    fit: FitView, data: NewData, limits: Limits, level: float, on_log_scale: dict[str, Floats]
) -> dict[str, Floats]:
    """Return the further columns of a logged response, which are in its own units.

    They are the means with and without censoring, then the median and the predictive interval, and
    last any intervals of those means. Only a quantile can be had by exponentiating its logarithm.
    """
    groups = fit.group_numbers(data.groups, len(data.X))
    means = {
        "original_mean": fit.mean_in_original_units(data.X, limits, level, groups),
        "original_latent_mean": fit.mean_in_original_units(data.X, NO_LIMITS, level, groups),
    }
    columns = {name: mean["estimate"] for name, mean in means.items()}
    for quantile in ("median", "lower", "upper"):
        with np.errstate(over="ignore"):
            columns[f"original_{quantile}"] = np.exp(on_log_scale[quantile])
    for name, mean in means.items():
        if "lower" in mean:
            columns[f"{name}_lower"] = mean["lower"]
            columns[f"{name}_upper"] = mean["upper"]
    return columns


def _describe_predictions(fit: FitView, data: NewData, options: ReadOptions) -> list[str]:
    """Return the notes without which these predictions might be misread."""
    notes = []
    if fit.has_group_effects and not options.group:
        notes.append(
            "Each row is taken to be of a new group. --group COL adds the fitted groups' effects."
        )
    if not data.complete_mask.all():
        n_incomplete = (~data.complete_mask).sum()
        notes.append(
            f"{n_incomplete} of {len(data.complete_mask)} rows have no prediction. "
            f"{data.incomplete_note}"
        )
    if options.log:
        notes.append(
            "The columns named original_ are in the response's units; the others are on the log "
            "scale."
        )
        if fit.has_t_noise:
            notes.append(
                "Under t noise those units have no mean, so its columns are empty. Use medians."
            )
        elif fit.is_sampler:
            notes.append(
                "The original_ means are posterior medians, as they have no posterior mean."
            )
    if fit.is_penalised:
        notes.append(
            "The interval takes a penalised fit's estimates as known, so it is too narrow."
        )
    return notes
