"""Check, read and standardise a user's data file, for `splits` and `real_design`.

A *section* is the part of a study's config that gives the file's path and says how to read it. It
is `data` if the file's own response is used, and `design` if a response is simulated on its rows.
"""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats, column_moments
from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.files.options import ReadOptions
from hstobit.study.data.advice import reword_flags

NO_LIMIT = {"left": -math.inf, "right": math.inf}  # what `none` stands for


def check_unchanged(section: dict[str, Any]) -> Path:
    """Return the path in a `data` or `design` section, if its file is the one the run began with.

    The section's `sha256` is the file's digest at the time when the config was read.
    """
    path = Path(section["path"])
    if not path.is_file() or file_digest(path) != section["sha256"]:
        raise InputError(
            f"{path} is missing, or has changed since the run began. Run the workflow again."
        )
    return path


def extract_read_options(section: dict[str, Any]) -> ReadOptions:
    """Return those keys of a `data` or `design` section that say how its file is to be read."""
    names = [field.name for field in dataclasses.fields(ReadOptions)]
    options = {name: section[name] for name in names if name in section}
    for side, limit in NO_LIMIT.items():
        if options.get(side) == "none":
            options[side] = limit
    return ReadOptions(**options)


@contextlib.contextmanager
def rewording_errors(section: dict[str, Any]) -> Iterator[None]:
    """Reword the file reader's errors to name the config's keys, and not command-line flags."""
    try:
        yield
    except ValueError as error:
        raise InputError(reword_flags(str(error), section)) from None


def standardise_columns(X: Floats) -> Floats:
    """Return X with each column centred and scaled. A constant column becomes 0."""
    mean, spread = column_moments(X)
    return (X - mean) / np.where(spread > 0, spread, np.inf)
