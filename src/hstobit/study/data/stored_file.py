"""What the two generators that read a user's file share."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats, column_moments
from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.files.options import ReadOptions


def opened(values: dict[str, Any]) -> tuple[Path, ReadOptions]:
    """The file, if it is still the one that the run began with, and how to read it."""
    path = Path(values["path"])
    if not path.is_file() or file_digest(path) != values["sha256"]:
        raise InputError(
            f"{path} is missing, or has changed since the run began. Run the workflow again."
        )
    names = [field.name for field in dataclasses.fields(ReadOptions)]
    return path, ReadOptions(**{name: values[name] for name in names if name in values})


def standardised(X: Floats) -> Floats:
    mean, spread = column_moments(X)
    return (X - mean) / np.where(spread > 0, spread, np.inf)
