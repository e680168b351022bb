"""Errors that are the user's to mend, and the wording they share."""

import difflib
import os
from collections.abc import Iterable

MOST_CELLS = 50_000_000


class InputError(ValueError):
    """A file, option or config that cannot be used. The message names the cause and the mend."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """The names, quoted, cut off after `most`."""
    quoted = [repr(name) for name in names]
    return ", ".join(quoted[:most]) + (
        f" and {len(quoted) - most} more" if len(quoted) > most else ""
    )


def suggestion(wrong: object, valid: Iterable[str]) -> str:
    """A sentence that names the nearest valid word and the others."""
    valid = list(valid)
    nearest = difflib.get_close_matches(str(wrong), valid, n=1, cutoff=0.5)
    return (
        f"Did you mean {nearest[0]!r}? " if nearest else ""
    ) + f"The choices are {listing(valid, 20)}."


def limit_from_environment(variable: str, default: int) -> int:
    setting = os.environ.get(variable, str(default))
    try:
        return int(float(setting))
    except (ValueError, OverflowError):
        raise InputError(f"{variable} is {setting!r}; set it to a number, such as 1e9.") from None


def most_cells() -> int:
    """Of a table that is read, or a matrix that is filled in."""
    return limit_from_environment("HSTOBIT_MAX_CELLS", MOST_CELLS)


def over_the_limit(what: str, limit: str, bytes_per_cell: int) -> InputError:
    return InputError(
        f"{what} is over the limit of {limit}. If the machine has about {bytes_per_cell} bytes of memory per cell, "
        "raise the environment variable HSTOBIT_MAX_CELLS."
    )
