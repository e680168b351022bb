"""Errors that are the user's to mend, the wording that they share, and the limit on sizes.

A *cell* is one entry of a table or matrix. The limit on cells refuses data that would exhaust the
memory.
"""

import difflib
import os
from collections.abc import Iterable

MOST_CELLS = 50_000_000
"""The default of HSTOBIT_MAX_CELLS."""

LONGEST_QUOTATION = 80  # in characters
LONGEST_LIST = 400


class InputError(ValueError):
    """A file, option or config that cannot be used. The message names the cause and the mend."""


def quote_briefly(name: object) -> str:
    """Return a name or a cell as `repr` does, but with the middle of a long one left out."""
    quoted = repr(name)
    if len(quoted) <= LONGEST_QUOTATION:
        return quoted
    n_kept = LONGEST_QUOTATION // 3
    start = quoted[:n_kept].rstrip("\\")
    return f"{start}...{quoted[-n_kept:]}"


def list_names(names: Iterable[object], most: int = 12) -> str:
    """Return the first `most` names, or as many as fit, quoted and joined. The rest are counted."""
    quoted = [quote_briefly(name) for name in names]
    n_shown = min(most, len(quoted))
    while sum(map(len, quoted[:n_shown])) > LONGEST_LIST:
        n_shown -= 1
    shown = ", ".join(quoted[:n_shown])
    if len(quoted) > n_shown:
        return f"{shown} and {len(quoted) - n_shown} more"
    return shown


def suggest_choices(wrong: object, valid: Iterable[str]) -> str:
    """Return a sentence that lists the valid words, after a guess at one that `wrong` resembles."""
    valid = list(valid)
    choices = f"The choices are {list_names(valid, most=20)}."
    nearest = difflib.get_close_matches(str(wrong), valid, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {quote_briefly(nearest[0])}? {choices}"
    return choices


def limit_from_environment(variable: str, default: int) -> int:
    """Return the number in an environment variable, such as 1e9, or `default` if it is not set."""
    setting = os.environ.get(variable, str(default))
    try:
        return int(float(setting))
    except (ValueError, OverflowError):
        raise InputError(f"{variable} is {setting!r}; set it to a number, such as 1e9.") from None


def most_cells() -> int:
    """Return the most cells allowed in a table that is read, or in a matrix built from one."""
    return limit_from_environment("HSTOBIT_MAX_CELLS", MOST_CELLS)


def cell_limit_error(what: str, limit: str, bytes_per_cell: int) -> InputError:
    """Return the error for a table or matrix that has more than `most_cells()` cells.

    `what` and `limit` are phrases for the message. `bytes_per_cell` is the memory that it takes.
    """
    return InputError(
        f"{what} is over the limit of {limit}. If the machine has about {bytes_per_cell} bytes of "
        "memory per cell, raise the environment variable HSTOBIT_MAX_CELLS."
    )
