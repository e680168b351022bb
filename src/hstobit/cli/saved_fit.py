"""Open a saved fit, and write a CSV of its results, for `hstobit predict` and `hstobit impute`."""

import argparse
import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hstobit.core.arrays import Floats, Integers
from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.estimators.saved import read_fit
from hstobit.estimators.view import FitView, view_of
from hstobit.files.dataset.findings import Findings
from hstobit.files.dataset.predictors import Predictor
from hstobit.files.dataset.reading import NewData
from hstobit.files.dataset.recall import Memory
from hstobit.files.options import ReadOptions, Settings


class SavedFit(NamedTuple):
    """A fit, and what it knows of the file that it was fitted to."""

    fit: FitView  # a wrapper that answers questions about the estimator, `fit.model`
    memory: Memory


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
        return SavedFit(fit, Memory([Predictor(name) for name in fit.names]))

    # A fit from an earlier release may have only the predictors and "log".
    settings = {"log": about_file["log"], "date_order": about_file.get("date_order")}
    settings |= ReadOptions.select_fields(about_file.get("options", {}))
    memory = Memory(
        predictors=[Predictor(*entry) for entry in about_file["predictors"]],
        options=ReadOptions(**settings),
        file_digest=about_file.get("sha256"),
        findings=Findings.from_json(about_file.get("findings", {})),
    )
    return SavedFit(fit, memory)


def find_given_options(arguments: argparse.Namespace) -> Settings:
    """Return the reading options that the user gave, and the default of each that is forgotten.

    A 0 counts as given, though 0 == False.
    """
    given = {name: getattr(ReadOptions(), name) for name in arguments.forget}
    for name, value in ReadOptions.select_fields(vars(arguments)).items():
        is_absent = value is False or value in (None, [])
        if not is_absent:
            given[name] = value
    return given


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


def write_rows(columns: dict[str, Any], data: NewData, places: Integers, out: str | None) -> None:
    """Write a CSV with a line for each of the `places`, to `out` or to standard output.

    A place is a row's number among all the file's data rows, from 1, and fills the column `row`.
    `columns` has values for the complete rows of `data`, and the lines of any others are empty.
    """
    table = pd.DataFrame(columns, index=data.places[data.complete_mask])
    every_row = pd.Index(places, name="row")
    text = table.reindex(every_row).to_csv(float_format="%.10g", lineterminator="\n")
    if out:
        write_text(out, text)
    else:
        sys.stdout.write(text)
