"""hstobit predict."""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hstobit.censoring.bounds import Limit
from hstobit.censoring.review import as_flags
from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.estimators.saved import read_fit
from hstobit.files.atomic import write_text
from hstobit.files.dataset.predictors import Predictor
from hstobit.files.dataset.reading import NewData, read_new_data
from hstobit.files.options import ReadOptions

FLAGS = ("left", "right", "limit_column", "censored_side", "encoding", "delimiter", "decimal", "sheet", "where")
FILE_FLAGS = (*FLAGS, "missing", "not_missing", "skip_rows")


def run(arguments: argparse.Namespace) -> None:
    if arguments.out and Path(arguments.out).exists() and not arguments.overwrite:
        raise InputError(f"{arguments.out} exists. Choose another --out, or give --overwrite.")
    model, coding = read_fit(arguments.fit)
    coding = coding or {"predictors": [(name,) for name in model._names], "log": False}  # saved from Python
    given = {name: getattr(arguments, name) for name in FILE_FLAGS}
    options = ReadOptions(log=coding["log"], date_order=arguments.date_order or coding.get("date_order"), **given)
    if arguments.data:
        data = read_new_data(arguments.data, [Predictor(*entry) for entry in coding["predictors"]], options)
    elif coding["predictors"] or options.limit_column:
        raise InputError("Give NEWDATA, a file with the fit's predictors.")
    else:
        data = NewData(np.empty((1, 0)), np.ones(1, bool), "", None, [])
    if not data.rows.any():
        raise InputError(f"No row is complete. {data.incomplete}")

    limits, about_limits = _limits(model, data, options)
    table = pd.DataFrame(_columns(model, data.X, limits, arguments.level, options.log), np.flatnonzero(data.rows) + 1)
    notes = {
        f"{(~data.rows).sum()} of {len(data.rows)} rows have no prediction. {data.incomplete}": not data.rows.all(),
        "The columns named original_ are in the response's units; the others are on the log scale.": options.log,
        "The original_ means are posterior medians, as they have no posterior mean.": options.log
        and hasattr(model, "draws_")
        and not hasattr(model, "df_"),
        "Under t noise those units have no mean, so its columns are empty; use the median.": options.log
        and hasattr(model, "df_"),
        "The interval takes a penalised fit's estimates as known, so it is too narrow.": not hasattr(model, "draws_")
        and not hasattr(model, "covariance_"),
    }
    print(*data.notes, about_limits, *(note for note, applies in notes.items() if applies), sep="\n", file=sys.stderr)
    text = table.reindex(pd.RangeIndex(1, len(data.rows) + 1, name="row")).to_csv(
        float_format="%.10g", lineterminator="\n"
    )
    if arguments.out:
        write_text(arguments.out, text)
    else:
        sys.stdout.write(text)


def _limits(model: Any, data: NewData, options: ReadOptions) -> tuple[tuple[Limit, Limit], str]:
    """For the new rows, with a sentence that says which they are."""
    given, is_training = (options.left, options.right), model._is_training(data.X)
    sides = zip(given, options.stated_limits(), model.row_limits_.T if is_training else model.limits_, strict=True)
    limits = [own if flag is None else stated for flag, stated, own in sides]
    if data.limits is not None:
        with np.errstate(divide="ignore"):
            limits[options.censored_side == "right"] = (
                np.log(np.maximum(data.limits, 0)) if options.log else data.limits
            )
        note = f"Each row's {options.censored_side or 'left'} limit is from {options.limit_column!r}."
    elif any(map(np.ndim, limits)):
        note = "These are the rows that were fitted, so each has its own limit."
    elif all(map(math.isinf, limits)):
        note = "No limit applies, so these describe the latent response; --left and --right set one."
    else:
        note = f"The limits used are {as_flags(limits, options.log)}."
        if getattr(model, "limits_differ_", False) and given == (None, None):
            note += " The fit's rows had several; choose with those flags or with --limit-column."
    return (limits[0], limits[1]), note


def _columns(
    model: Any, design: Floats, limits: tuple[Limit, Limit], level: float, is_logged: bool
) -> dict[str, Floats]:
    X = pd.DataFrame(design, columns=model._names) if hasattr(model, "feature_names_in_") else design
    columns = {kind: model.predict(X, kind, limits=limits) for kind in ("mean", "latent", "median")}
    columns["p_censored"] = model.predict_censored(X, limits=limits)
    columns["lower"], columns["upper"] = model.predict_interval(X, level, limits=limits).T
    if is_logged:
        means = {
            "original_mean": model._mean_in_original_units(design, limits, level),
            "original_latent_mean": model._mean_in_original_units(design, (-np.inf, np.inf), level),
        }
        columns |= {name: mean.pop("estimate") for name, mean in means.items()}
        with np.errstate(over="ignore"):
            columns |= {f"original_{name}": np.exp(columns[name]) for name in ("median", "lower", "upper")}
        columns |= {f"{name}_{end}": values for name, mean in means.items() for end, values in mean.items()}
    return columns
