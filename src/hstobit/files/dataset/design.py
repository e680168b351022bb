"""Turn the predictors' columns into a design matrix, in the same way for a fit and for new data.

A `Predictor` records how the fit read one column: as a category with `levels`, or as numbers in a
`unit`. A `reader` holds the table and parses its cells. `rows` is a mask of the table's rows.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.errors import InputError, list_names, quote_briefly
from hstobit.files.brevity import abridge
from hstobit.files.cells.dates import DAYS_PER_UNIT, read_dates
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.predictors import AS_STORED, Predictor
from hstobit.files.table import Table, advise_flag, as_text, check_size, fold

UNSEEN = -1  # the index of a level that the fit never saw


def build_design(reader: NumberReader, predictors: Sequence[Predictor], rows: Booleans) -> Floats:
    """Return the design matrix of those rows, finding each predictor's column by its name.

    A category gives a dummy column for each level but its first. There is no column of ones.
    """
    table = reader.table
    n_notes = len(table.notes)
    n_warnings = len(table.warnings)
    X = _fill_design(reader, predictors, rows)
    table.notes[n_notes:] = abridge(table.notes[n_notes:], "notes on dates")
    table.warnings[n_warnings:] = abridge(table.warnings[n_warnings:], "warnings on dates")
    return X


def _fill_design(reader: NumberReader, predictors: Sequence[Predictor], rows: Booleans) -> Floats:
    """Return the design matrix. Each column of dates may add a note and a warning to the table."""
    n_rows = int(rows.sum())
    widths = [len(predictor.terms()) for predictor in predictors]
    check_size("The table with its dummy columns", n_cells=n_rows * sum(widths))
    X = np.empty((n_rows, sum(widths)))
    start = 0
    for predictor, width in zip(predictors, widths, strict=True):
        column = reader.table.find_column(predictor.name, "predictor")
        if predictor.levels is None:
            X[:, start] = _read_in_unit(reader, column, predictor.unit, rows)[rows]
        else:
            level_indices = _index_levels(reader.table, column, predictor.levels, rows)
            X[:, start : start + width] = level_indices[:, None] == np.arange(1, width + 1)
        start += width
    return X


def _read_in_unit(reader: NumberReader, column: int, unit: str | None, rows: Booleans) -> Floats:
    """Return a whole column's numbers in the fit's `unit`. Those in `rows` must be finite.

    The unit is None for plain numbers, "date", or a duration's, such as "hours". A fit that was
    saved in format 1 has AS_STORED, which takes each number as the file holds it, unconverted.
    """
    table = reader.table
    values = reader.read_column(column).values
    metadata = table.metadata_of(column)
    if unit == "date" and metadata.unit is None:
        return read_dates(table, column, rows, reader.options.date_order)

    is_bad = rows & ~np.isfinite(values)
    if is_bad.any():
        raise _not_a_number_error(table, int(is_bad.argmax()), column)
    if unit == AS_STORED:
        return values * metadata.stored_scale
    if unit in DAYS_PER_UNIT and metadata.unit in DAYS_PER_UNIT:
        return values * (DAYS_PER_UNIT[metadata.unit] / DAYS_PER_UNIT[unit])
    if metadata.unit not in (unit, None):
        raise InputError(
            f"Column {quote_briefly(table.names[column])} holds {_describe_unit(metadata.unit)}, "
            f"but the fit's held {_describe_unit(unit)}; make them agree."
        )
    return values


def _not_a_number_error(table: Table, row: int, column: int) -> InputError:
    """Return the error for a cell of a numeric predictor that is text, or is infinite."""
    text = as_text(table.columns[column][row])
    name = table.names[column]
    # A mark, such as <0.5, is a censored value. To drop its row as missing could bias the fit.
    if read_mark(text):
        mend = f"leave the column out with {advise_flag('--exclude', name)}"
    else:
        mend = f"give {advise_flag('--missing', text)} if it means that there is no value"
    return InputError(
        f"{table.locate(row, column)} holds {quote_briefly(text)} where a finite number is "
        f"expected. Correct the cell; or {mend}; "
        f"or treat the column as text with {advise_flag('--categorical', name)}"
    )


def _describe_unit(unit: str | None) -> str:
    if unit is None:
        return "plain numbers"
    if unit == "date":
        return "dates"
    return f"durations in {unit}"


def _index_levels(table: Table, column: int, levels: list[str], rows: Booleans) -> Integers:
    """Return, for each of those rows, the index of its level. Refuse a level that is not there.

    A cell's text is matched exactly, or else without regard to case and spaces (`fold`) if that
    leaves one level. Where a file labels its codes, as with 1 for "male", the text is the label,
    and the code is tried last.
    """
    exact_index = {level: index for index, level in enumerate(levels)}
    n_spellings = Counter(map(fold, levels))
    loose_index = {
        fold(level): index for index, level in enumerate(levels) if n_spellings[fold(level)] == 1
    }

    texts = table.texts_of(column)
    cell_of_text = dict(zip(texts, table.columns[column], strict=True))
    index_of_text = {}
    for text, cell in cell_of_text.items():
        if text in exact_index:
            index_of_text[text] = exact_index[text]
        elif fold(text) in loose_index:
            index_of_text[text] = loose_index[fold(text)]
        else:
            index_of_text[text] = exact_index.get(as_text(cell), UNSEEN)
    indices = np.array([index_of_text[text] for text in texts])

    is_unseen = rows & (indices == UNSEEN)
    if is_unseen.any():
        row = int(is_unseen.argmax())
        raise InputError(
            f"{table.locate(row, column)} holds {quote_briefly(texts[row])}, "
            f"a level that the fit never saw. Use one of {list_names(levels)}."
        )
    return indices[rows]
