"""Censor the rows that have no result, where the user says that these are non-detects.

A *result* is a cell of the response's column. A row has none if that cell is empty, or holds a
usual code for a missing number, such as NA or a dash.
"""

import numpy as np

from hstobit.core.arrays import Integers
from hstobit.errors import list_names
from hstobit.files.cells.marks import SIGN_OF_SIDE
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.codes import BLANK, format_codes_option, show_code
from hstobit.files.dataset.flag_column import has_flag_column
from hstobit.files.dataset.results import SIDES, Results, group_by_text
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold


def censor_blanks(reader: NumberReader, results: Results) -> None:
    """Censor the rows with no result that --blank-censored or --censored-codes names.

    Beside a column of flags, a blank or an NA in --censored-codes is that column's.
    """
    options = reader.options
    stated = {} if has_flag_column(options) else options.stated_codes()
    if not options.blank_censored and not stated:
        return
    values, is_text = reader.read_column(results.column)
    rows_of_text = {
        text: rows
        for text, rows in group_by_text(reader, results.column, np.isnan(values) & ~is_text).items()
        if not reader.is_stated_missing(text)
    }
    meanings = {text: stated.get(fold(text) or BLANK) for text in rows_of_text}
    for text, rows in rows_of_text.items():
        results.credit_stated_code(rows, meanings[text])

    if options.blank_censored:
        blanks = _choose_blanks([text for text in rows_of_text if not meanings[text]])
        meanings |= dict.fromkeys(blanks, options.flagged_side())
        is_blank = np.zeros(len(values), bool)
        for text in blanks:
            is_blank[rows_of_text[text]] = True
        results.causes.censored_by["--blank-censored"] = is_blank
        left_out = {text: rows for text, rows in rows_of_text.items() if not meanings[text]}
        if left_out:
            results.notes.append(_describe_left_out(left_out, options))

    name = reader.table.names[results.column]
    for text, rows in rows_of_text.items():
        if meanings[text] in SIDES:
            results.sides[rows] = SIGN_OF_SIDE[str(meanings[text])]
            results.causes.assign(rows, name, show_code(text))


def _choose_blanks(texts: list[str]) -> list[str]:
    """Return those spellings of "no result" that --blank-censored censors.

    Programs write an empty cell as a dash, a dot or NA. But a column that has two of these uses
    them for two things. So only the emptiest counts: an empty cell, or else a sign, or else a word.
    """
    if "" in texts:
        return [""]
    signs = [text for text in texts if not any(character.isalnum() for character in text)]
    return signs or texts


def _describe_left_out(rows_of_text: dict[str, Integers], options: ReadOptions) -> str:
    """Return a note of the cells, such as NA or a dash, that --blank-censored leaves missing."""
    n_rows = sum(map(len, rows_of_text.values()))
    note = (
        f"Empty results are censored, and the {n_rows} that say {list_names(rows_of_text, 4)} are "
        "missing."
    )
    if has_flag_column(options):
        return note
    sides = dict.fromkeys(map(fold, rows_of_text), options.flagged_side())
    return f"{note} To censor those too, give {format_codes_option(options.stated_codes() | sides)}"
