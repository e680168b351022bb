"""Choose the rows and columns of a table that are used, with a sentence for what is left out.

Rows are chosen by the user's --where COL=VALUE filters, and then by having no *gap*, or missing
cell. Columns are chosen as predictors by --predictors and --exclude. `fold` removes differences of
letter case and spacing.
"""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, list_names, quote_briefly, suggest_choices
from hstobit.files.cells.numbers import PLAIN_NUMBER
from hstobit.files.formats.detection import read_table
from hstobit.files.options import ReadOptions
from hstobit.files.row_lists import DOUBTED_BY_RULES, SKIPPED_BY_RULES
from hstobit.files.table import Cell, Table, fold

# Which rows are missing in each column, under the name that a message gives the column.
Gaps = dict[str, Booleans]

BY_ALL_RULES = f"{SKIPPED_BY_RULES},{DOUBTED_BY_RULES}"  # a value of --skip-rows
ZERO_DECIMALS = re.compile(r"[.,]0+$")  # the end of 7.0
LONGEST_SYMBOL = 3  # in a text this short, such as Co or CO, letter case may carry meaning
MAX_COLUMNS_LISTED = 8
MAX_VALUES_LISTED = 6


def read_data_rows(path: str | Path, expected: Sequence[str], options: ReadOptions) -> Table:
    """Read a file's table, and record in it the numbers of all the file's data rows.

    `expected` are names in the header. A row that --skip-rows names, such as an outlier, is left
    out of the table. It still counts among the data rows, unless the reader itself would skip or
    doubt it, as it does a row of limits.
    """
    table = read_table(path, expected, options)
    table.data_row_numbers = table.row_numbers
    if not options.rows_to_skip() or not table.skipped_rows:
        return table
    try:
        unskipped = read_table(path, expected, replace(options, skip_rows=BY_ALL_RULES))
    except InputError:
        return table
    if unskipped.names == table.names:
        skipped_data = set(table.skipped_rows).intersection(unskipped.row_numbers)
        table.data_row_numbers = sorted(skipped_data.union(table.row_numbers))
    return table


def filter_rows(table: Table, options: ReadOptions) -> Table:
    """Return the table of the rows that have, in each column of `where`, one of its values."""
    for name, values in options.row_filters().items():
        column = table.find_column(name, "--where column")
        texts = table.texts_of(column)
        cell_of_text = dict(zip(texts, table.columns[column], strict=True))
        wanted: set[str] = set()
        for value in values:
            wanted.update(_find_spellings(name, value, values, cell_of_text))

        rows = [row for row, text in enumerate(texts) if text in wanted]
        table = table.take(rows)
        table.notes.append(
            f"Kept the {len(rows)} of {len(texts)} rows in which {quote_briefly(name)} is "
            f"{_describe_choices(sorted(wanted))}."
        )
    return table


def _describe_choices(texts: list[str]) -> str:
    """Return "'a' or 'b'", or the start of a longer list."""
    if len(texts) > MAX_VALUES_LISTED:
        return f"one of {list_names(texts, MAX_VALUES_LISTED)}"
    return " or ".join(map(quote_briefly, texts))


def find_other_rows(table: Table, name: str, values: list[str]) -> Booleans:
    """Return which rows have none of those values in the column `name`, in any spelling."""
    column = table.find_column(name, "--where column")
    texts = table.texts_of(column)
    cell_of_text = dict(zip(texts, table.columns[column], strict=True))
    wanted = {text for value in values for text in _match_spellings(value, cell_of_text)}
    return np.array([text not in wanted for text in texts], bool)


def _match_spellings(value: str, cell_of_text: dict[str, Cell]) -> list[str]:
    """Return the texts that stand for a value, as text or as a number.

    A value such as "=7" asks for those very characters.
    """
    if value not in cell_of_text and value.startswith("=") and value[1:] in cell_of_text:
        return [value[1:]]
    number = _read_decimal(value)
    return sorted(
        text
        for text, cell in cell_of_text.items()
        if fold(text) == fold(value) or _equals_number(cell, number)
    )


def _find_spellings(
    name: str, value: str, all_values: list[str], cell_of_text: dict[str, Cell]
) -> list[str]:
    """Return the texts in the column `name` that stand for a value, of which there must be some.

    Spellings that may be different things are refused, unless the user listed them all among
    `all_values`.
    """
    spellings = _match_spellings(value, cell_of_text)
    if not spellings:
        raise InputError(
            f"--where: no row has {quote_briefly(value)} in {quote_briefly(name)}. "
            f"{suggest_choices(value, sorted(cell_of_text))}"
        )

    # 7 and 007 may be two wells, and Co and CO are two substances. But Lead and LEAD are one
    # thing, and so are 7 and 7.0.
    does_spelling_matter = _read_decimal(value) is not None or len(value) <= LONGEST_SYMBOL
    distinct = {ZERO_DECIMALS.sub("", text) for text in spellings}
    if does_spelling_matter and len(distinct) > 1 and not set(spellings) <= set(all_values):
        raise _which_spelling_error(name, value, spellings)
    return spellings


def _which_spelling_error(name: str, value: str, spellings: list[str]) -> InputError:
    """Return an error that gives the filter for one spelling, and the filters for them all."""
    likeliest = value if value in spellings else spellings[0]
    only_one = shlex.quote(f"{name}=={likeliest}")
    every_one = " ".join("--where " + shlex.quote(f"{name}={text}") for text in spellings)
    if len(spellings) > MAX_VALUES_LISTED:
        every_one = "make them agree"
    return InputError(
        f"--where: {quote_briefly(name)} holds {list_names(spellings)}. In its place, "
        f"give --where {only_one} for that one alone, or {every_one} if they are the same."
    )


def _read_decimal(text: str) -> Decimal | None:
    """Return a text's number with every digit, as a long identifier needs, or else None."""
    return Decimal(text.replace(",", ".")) if PLAIN_NUMBER.fullmatch(text) else None


def _equals_number(cell: Cell, number: Decimal | None) -> bool:
    """Return whether a cell is that number, exactly or (unless whole) rounded to float32."""
    if number is None:
        return False
    if isinstance(cell, str):
        return _read_decimal(cell) == number
    if cell == float(number):
        return True
    return not cell.is_integer() and cell == float(np.float32(number))


def find_response_columns(table: Table, options: ReadOptions) -> set[int]:
    """Return the columns that describe the response and its censoring."""
    return {table.find_column(name, "column") for name in options.response_columns()}


def choose_predictor_columns(table: Table, options: ReadOptions) -> list[int]:
    """Return the columns that the user listed as predictors, or else all with no other role."""
    if options.predictors:
        return _find_listed_predictors(table, options)

    left_out = find_response_columns(table, options)
    if options.group:
        left_out.add(table.find_column(options.group, "group column"))
    if options.weights:
        left_out.add(table.find_column(options.weights, "column of weights"))
    for name in options.exclude:
        left_out.add(table.find_column(name, "excluded name", must_be_usable=False))
    for name, values in options.row_filters().items():
        if len(set(map(fold, values))) == 1:  # the filter has made this column constant
            left_out.add(table.find_column(name, "column"))

    # Looking each name up refuses a column that is unusable, or that shares its name.
    names = [name for column, name in enumerate(table.names) if column not in left_out]
    return [table.find_column(name, "predictor") for name in names]


def _find_listed_predictors(table: Table, options: ReadOptions) -> list[int]:
    """Return the columns of the listed predictors, once each, but for those that are excluded."""
    response_columns = find_response_columns(table, options)
    excluded = set(map(fold, options.exclude))
    names = [name for name in options.predictors if fold(name) not in excluded]
    columns = list(dict.fromkeys(table.find_column(name, "predictor") for name in names))
    in_both_roles = response_columns.intersection(columns)
    if in_both_roles:
        name = table.names[min(in_both_roles)]
        raise InputError(f"{name!r} describes the response, so it cannot be a predictor too.")
    return columns


def find_complete_rows(table: Table, gaps: Gaps) -> tuple[Booleans, str]:
    """Return which rows have no gap, and a sentence that locates the others, or "" if none has."""
    has_gap = np.zeros(len(table.row_numbers), bool)
    for is_missing in gaps.values():
        has_gap |= is_missing
    if not has_gap.any():
        return ~has_gap, ""

    counts = [(int(is_missing.sum()), name) for name, is_missing in gaps.items()]
    worst_first = [f"{name} ({count})" for count, name in sorted(counts, reverse=True) if count]
    columns = ", ".join(worst_first[:MAX_COLUMNS_LISTED])
    if len(worst_first) > MAX_COLUMNS_LISTED:
        columns += ", ..."
    row_numbers = list_names(table.row_numbers[row] for row in np.flatnonzero(has_gap))
    return ~has_gap, f"Empty or NA cells in {columns}: rows {row_numbers}."
