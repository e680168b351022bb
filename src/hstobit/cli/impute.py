"""hstobit impute."""

import argparse
import dataclasses
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hstobit.cli.saved_fit import as_given, opened, warnings_as_notes, write_rows
from hstobit.core.arrays import Floats
from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.estimators import imputation
from hstobit.estimators.rows import Rows
from hstobit.files.dataset.reading import read_new_data
from hstobit.files.options import ReadOptions

OF_THE_FILE = ("encoding", "delimiter", "decimal", "sheet", "skip_rows")
OF_THE_RESPONSE = (
    *(
        "response",
        "lower",
        "upper",
        "left",
        "right",
        "censored_column",
        "event_column",
        "censored_side",
    ),
    *("censored_codes", "limit_column", "limits", "blank_censored"),
)


def run(arguments: argparse.Namespace) -> None:
    model, predictors, coding = opened(arguments)
    options = _options(arguments, model, coding)
    data = read_new_data(arguments.data, predictors, options)
    assert data.bounds is not None
    with warnings_as_notes():
        if arguments.draws is not None:
            values = model.impute(
                as_given(model, data.X),
                data.bounds,
                arguments.draws,
                arguments.seed,
                groups=data.groups,
            )
            with np.errstate(over="ignore"):
                columns = {
                    f"imputed_{k}": np.exp(own) if options.log else own
                    for k, own in enumerate(values, 1)
                }
        elif options.log:
            rows = Rows(data.X, data.bounds, None, model._own_groups(data.groups, len(data.X)))
            columns = {"imputed": _unlogged_means(model, rows)}
        else:
            columns = {
                "imputed": model.impute(as_given(model, data.X), data.bounds, groups=data.groups)
            }

    is_censored = ~data.bounds.observed
    notes = [*data.notes, f"Filled in {is_censored.sum()} censored values, of {len(is_censored)}."]
    notes += [f"{(~data.rows).sum()} further rows are left empty. {data.incomplete}"] * (
        not data.rows.all()
    )
    notes += ["The values are in the response's original units."] * options.log
    if arguments.draws is None:
        notes.append("Means vary too little for standard errors; for those, give --draws 20.")
    print(*notes, sep="\n", file=sys.stderr)
    table = pd.DataFrame({"censored": is_censored} | columns, np.flatnonzero(data.rows) + 1)
    write_rows(table, len(data.rows), arguments.out)


def _options(arguments: argparse.Namespace, model: Any, coding: dict[str, Any]) -> ReadOptions:
    """The fit's, under any that are given. A new response, or a new file, takes none of the old one's options."""
    flags = ReadOptions.among(vars(arguments))
    given = {
        name: value
        for name, value in flags.items()
        if value is not False and value not in (None, [])
    }
    is_same = Path(arguments.data).is_file() and file_digest(Path(arguments.data)) == coding.get(
        "sha256"
    )
    dropped = ["weights", "predictors", *(() if is_same else OF_THE_FILE)]
    dropped += OF_THE_RESPONSE if {"response", "lower"} & given.keys() else ()
    kept = {name: value for name, value in coding.get("options", {}).items() if name not in dropped}
    options = ReadOptions(
        **{"log": coding["log"], "date_order": coding.get("date_order")} | kept | given
    )
    if not options.response and not options.lower:
        raise InputError(
            "This fit does not record its response's column. Give --response and its limits, as for `fit`."
        )
    if hasattr(model, "group_effects_") and not options.group:
        raise InputError("This fit has an effect for each group. Name their column with --group.")
    options.check()
    return options if hasattr(model, "group_effects_") else dataclasses.replace(options, group=None)


def _unlogged_means(model: Any, rows: Rows) -> Floats:
    """With no upper bound, σ's tail leaves the mean no posterior mean, so it gets its posterior median."""
    if hasattr(model, "df_") and rows.bounds.right_censored.any():
        raise InputError(
            "Under t noise a right-censored value has no mean in the original units. Give --draws 20."
        )
    return imputation.means(model._parameters(), rows, rows.bounds.right_censored, unlogged=True)
