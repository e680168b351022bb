"""What `predict` and `impute` share: a saved fit, rows to put to it, and a CSV of the answers."""

import argparse
import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from hstobit.core.arrays import Floats
from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.estimators.saved import read_fit
from hstobit.files.dataset.predictors import Predictor


def opened(arguments: argparse.Namespace) -> tuple[Any, list[Predictor], dict[str, Any]]:
    """The model, its predictors, and what else it knows of the file that it was fitted to."""
    if arguments.out and Path(arguments.out).exists() and not arguments.overwrite:
        raise InputError(f"{arguments.out} exists. Choose another --out, or give --overwrite.")
    model, coding = read_fit(arguments.fit)
    coding = coding or {
        "predictors": [(name,) for name in model._names],
        "log": False,
    }  # saved from Python
    if arguments.group and not hasattr(model, "group_effects_"):
        raise InputError(
            "This fit has no effects of groups, so --group would change nothing; drop it."
        )
    return model, [Predictor(*entry) for entry in coding["predictors"]], coding


def as_given(model: Any, design: Floats) -> Any:
    """With the columns' names, if the model was fitted with them."""
    return (
        pd.DataFrame(design, columns=model._names)
        if hasattr(model, "feature_names_in_")
        else design
    )


@contextlib.contextmanager
def warnings_as_notes() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for message in dict.fromkeys(str(own.message) for own in caught if own.category is UserWarning):
        print(f"Warning: {message}", file=sys.stderr)


def write_rows(table: pd.DataFrame, count: int, out: str | None) -> None:
    """A line for each of the file's rows, from 1; those that are not in `table` are empty."""
    text = table.reindex(pd.RangeIndex(1, count + 1, name="row")).to_csv(
        float_format="%.10g", lineterminator="\n"
    )
    if out:
        write_text(out, text)
    else:
        sys.stdout.write(text)
