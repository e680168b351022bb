"""hstobit predict."""

import argparse
import math
import sys
from typing import Any

import numpy as np
import pandas as pd

from hstobit.censoring.bounds import Limit
from hstobit.censoring.review import as_flags
from hstobit.cli.saved_fit import as_given, opened, warnings_as_notes, write_rows
from hstobit.core.arrays import Floats
from hstobit.errors import InputError
from hstobit.files.dataset.reading import NewData, read_new_data
from hstobit.files.options import ReadOptions


def run(arguments: argparse.Namespace) -> None:
    model, predictors, coding = opened(arguments)
    given = ReadOptions.among(vars(arguments)) | {
        "date_order": arguments.date_order or coding.get("date_order")
    }
    options = ReadOptions(log=coding["log"], **given)
    if arguments.data:
        data = read_new_data(arguments.data, predictors, options)
    elif predictors or options.limit_column or options.group:
        raise InputError("Give NEWDATA, a file with the fit's predictors.")
    else:
        data = NewData(np.empty((1, 0)), np.ones(1, bool), "", None, [])

    limits, about_limits = _limits(model, data, options)
    with warnings_as_notes():
        table = pd.DataFrame(
            _columns(model, data, limits, arguments.level, options.log),
            np.flatnonzero(data.rows) + 1,
        )
    is_sampled, has_t_noise = hasattr(model, "draws_"), hasattr(model, "df_")
    lacks_groups = hasattr(model, "group_effects_") and not options.group
    is_penalised, has_medians = (
        not is_sampled and not hasattr(model, "covariance_"),
        is_sampled and not has_t_noise,
    )
    notes = {
        "Each row is taken to be of a new group. --group COL adds the fitted groups' effects.": lacks_groups,
        f"{(~data.rows).sum()} of {len(data.rows)} rows have no prediction. {data.incomplete}": not data.rows.all(),
        "The columns named original_ are in the response's units; the others are on the log scale.": options.log,
        "The original_ means are posterior medians, as they have no posterior mean.": options.log
        and has_medians,
        "Under t noise those units have no mean, so its columns are empty. Use medians.": options.log
        and has_t_noise,
        "The interval takes a penalised fit's estimates as known, so it is too narrow.": is_penalised,
    }
    print(
        *data.notes,
        about_limits,
        *(note for note, applies in notes.items() if applies),
        sep="\n",
        file=sys.stderr,
    )
    write_rows(table, len(data.rows), arguments.out)


def _limits(model: Any, data: NewData, options: ReadOptions) -> tuple[tuple[Limit, Limit], str]:
    """For the new rows, with a sentence that says which they are."""
    given, is_training = (options.left, options.right), model._is_training(data.X)
    sides = zip(
        given,
        options.stated_limits(),
        model.row_limits_.T if is_training else model.limits_,
        strict=True,
    )
    limits = [own if flag is None else stated for flag, stated, own in sides]
    if data.limits is not None:
        with np.errstate(divide="ignore"):
            limits[options.censored_side == "right"] = (
                np.log(np.maximum(data.limits, 0)) if options.log else data.limits
            )
        note = (
            f"Each row's {options.censored_side or 'left'} limit is from {options.limit_column!r}."
        )
    elif any(map(np.ndim, limits)):
        note = "These are the rows that were fitted, so each has its own limit."
    elif all(map(math.isinf, limits)):
        note = (
            "No limit applies, so these describe the latent response; --left and --right set one."
        )
    else:
        note = f"The limits used are {as_flags(limits, options.log)}."
        if getattr(model, "limits_differ_", False) and given == (None, None):
            note += " The fit's rows had several; choose with those flags or with --limit-column."
    return (limits[0], limits[1]), note


def _columns(
    model: Any, data: NewData, limits: tuple[Limit, Limit], level: float, is_logged: bool
) -> dict[str, Floats]:
    X, given = as_given(model, data.X), {"limits": limits, "groups": data.groups}
    columns = {kind: model.predict(X, kind, **given) for kind in ("mean", "latent", "median")}
    columns["p_censored"] = model.predict_censored(X, **given)
    columns["lower"], columns["upper"] = model.predict_interval(X, level, **given).T
    if is_logged:
        known = model._known_groups(data.groups, len(X))
        means = {
            "original_mean": model._mean_in_original_units(data.X, limits, level, known),
            "original_latent_mean": model._mean_in_original_units(
                data.X, (-np.inf, np.inf), level, known
            ),
        }
        columns |= {name: mean.pop("estimate") for name, mean in means.items()}
        with np.errstate(over="ignore"):
            columns |= {
                f"original_{name}": np.exp(columns[name]) for name in ("median", "lower", "upper")
            }
        columns |= {
            f"{name}_{end}": values for name, mean in means.items() for end, values in mean.items()
        }
    return columns
