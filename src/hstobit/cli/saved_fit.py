"""Open a saved fit, and write a CSV of its results, for `hstobit predict` and `hstobit impute`."""

import argparse
import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hstobit.core.arrays import Booleans, Floats
from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.estimators.saved import read_fit
from hstobit.estimators.view import FitView, view_of
from hstobit.files.dataset.predictors import Predictor


class SavedFit(NamedTuple):
    """A fit, and what it knows of the file that it was fitted to.

    A fit that was saved from Python knows only the names of its columns, and one from an earlier
    release may lack the last three fields.
    """

    fit: FitView  # a wrapper that answers questions about the estimator, `fit.model`
    predictors: list[Predictor]  # how each column of the file enters the design matrix
    is_logged: bool = False
    date_order: str | None = None
    read_options: dict[str, Any] | None = None  # the ReadOptions with which the file was read
    file_digest: str | None = None


def open_saved_fit(arguments: argparse.Namespace) -> SavedFit:
    """Read the fit that a command names, and refuse an --out or a --group that cannot be used."""
    if arguments.out and Path(arguments.out).exists() and not arguments.overwrite:
        raise InputError(f"{arguments.out} exists. Choose another --out, or give --overwrite.")
    model, about_file = read_fit(arguments.fit)
    fit = view_of(model)
    if arguments.group and not fit.has_group_effects:
        raise InputError(
            "This fit has no effects of groups, so --group would change nothing; drop it."
        )
    if not about_file:  # it was saved from Python
        return SavedFit(fit, [Predictor(name) for name in fit.names])
    return SavedFit(
        fit,
        predictors=[Predictor(*entry) for entry in about_file["predictors"]],
        is_logged=about_file["log"],
        date_order=about_file.get("date_order"),
        read_options=about_file.get("options"),
        file_digest=about_file.get("sha256"),
    )


def name_columns(fit: FitView, design: Floats) -> Any:
    """Return the design with its columns named, if the model was fitted so and expects that."""
    if fit.has_column_names:
        return pd.DataFrame(design, columns=fit.names)
    return design


@contextlib.contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Catch the block's warnings, and then print each distinct UserWarning as a plain line."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    messages = [str(warning.message) for warning in caught if warning.category is UserWarning]
    for message in dict.fromkeys(messages):
        print(f"Warning: {message}", file=sys.stderr)


def write_rows(columns: dict[str, Any], is_complete: Booleans, out: str | None) -> None:
    """Write a CSV with a line for each row of the user's file, to `out` or to standard output.

    The rows are numbered from 1. `columns` has values for those that are complete, and the lines of
    the others are empty.
    """
    table = pd.DataFrame(columns, index=np.flatnonzero(is_complete) + 1)
    every_row = pd.RangeIndex(1, len(is_complete) + 1, name="row")
    text = table.reindex(every_row).to_csv(float_format="%.10g", lineterminator="\n")
    if out:
        write_text(out, text)
    else:
        sys.stdout.write(text)
