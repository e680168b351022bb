"""Tables that are made up in memory, and the advice that their messages hold."""

import dataclasses
import re
import shlex

import numpy as np

from hstobit.cli.flag_values import parse_codes
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.response import read_response
from hstobit.files.options import ReadOptions
from hstobit.files.table import ColumnMetadata, Table

SHELL_WORD = r"""(?:'[^']*'|"[^"]*"|[^\s;'"])+"""
SUGGESTION = re.compile(rf"(?:give|in) (--censored-codes|--event-column) ({SHELL_WORD})")


def read_columns(options, labels=None, **columns):
    """Return the response of a table of those columns. `labels` has value labels, by column."""
    options.check()
    cells = [np.asarray(column, object).tolist() for column in columns.values()]
    table = Table(
        names=list(columns),
        columns=cells,
        row_numbers=list(range(1, len(cells[0]) + 1)),
        metadata={name: ColumnMetadata(labels=of) for name, of in (labels or {}).items()},
    )
    return read_response(NumberReader(table, options))


def about_y(**options):
    """Return the options for a response called y."""
    return ReadOptions(response="y", **options)


def paste_each(message, options):
    """Return the options that result from pasting each suggestion of a message."""
    pasted = []
    for flag, quoted in SUGGESTION.findall(message):
        (value,) = shlex.split(quoted)
        if flag == "--event-column":
            pasted.append(dataclasses.replace(options, event_column=value))
        else:
            pasted.append(dataclasses.replace(options, censored_codes=parse_codes(value)))
    return pasted


def sides_of(bounds):
    """Return each row's side: left, right, none, between or missing."""
    kinds = [np.isnan(bounds.lower), bounds.observed, bounds.left_censored, bounds.right_censored]
    return np.select(kinds, ["missing", "none", "left", "right"], default="between").tolist()
