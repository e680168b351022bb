"""Read the results that say by themselves how they are censored.

A *result* is a cell of the response's column. It may be a *mark* such as <0.5 or ND (not detected),
or a *range* such as 10-20. It may also be a *coded* number: one that has such a text as its value
label, or that the user named in --censored-codes.
"""

import math
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Integers
from hstobit.files.cells.marks import OBSERVED, RIGHT, SIGN_OF_SIDE, Mark, read_mark, read_range
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.coded_numbers import (
    CodedNumber,
    find_coded_numbers,
    warn_of_labelled_outliers,
)
from hstobit.files.dataset.codes import show_code
from hstobit.files.dataset.flag_column import has_flag_column
from hstobit.files.dataset.results import SIDES, Results, group_by_text
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold

# What qPCR software writes when no cycle gave a signal. Such a row lies above the right limit.
NO_SIGNAL_WORDS = (
    "undetermined",
    "undet",
    "undet.",
    "no ct",
    "no cq",
    "no amp",
    "no amplification",
)


class _TextResult(NamedTuple):
    """What a cell of text says: a mark, or else a range."""

    value: float  # the mark's number, or NaN if it has none; or the range's upper end
    mark: Mark | None = None
    lower_end: float = -math.inf

    def excludes(self, number: float) -> bool:
        """Return whether a number lies outside the bounds that this text gives."""
        if self.mark:
            return self.mark.side * (number - self.value) < 0
        return not self.lower_end <= number <= self.value


def apply_marks_and_ranges(reader: NumberReader, results: Results) -> None:
    """Fill in the rows whose text or label is a mark or a range. Other texts stay unread."""
    _apply_texts(reader, results)
    _apply_coded_numbers(reader, results)
    results.is_marked = results.sides != OBSERVED
    n_ranges = np.isfinite(results.lower_ends).sum()
    if n_ranges:
        results.notes.append(f"{n_ranges} values are ranges, and lie between their ends.")


def _record(results: Results, rows: Integers, result: _TextResult) -> None:
    """Fill in those rows with what their text says."""
    results.is_unread[rows] = False
    results.values[rows] = result.value
    results.lower_ends[rows] = result.lower_end
    if result.mark:
        results.sides[rows] = result.mark.side
        if not result.mark.number:
            results.bare_words |= dict.fromkeys(rows.tolist(), result.mark)


def _apply_texts(reader: NumberReader, results: Results) -> None:
    """Fill in the rows whose text is a mark, a range or a word that the user explained."""
    name = reader.table.names[results.column]
    labels = reader.table.metadata_of(results.column).labels or {}
    label_of = {str(value): label for value, label in labels.items()}  # text may have labels too
    stated = reader.options.stated_codes()
    word_sides = _find_censoring_words(reader.options)
    is_estimate = np.zeros(len(results.values), bool)
    for text, rows in group_by_text(reader, results.column, results.is_unread).items():
        label = label_of.get(text, "")
        word = label if label and fold(text) not in stated else text
        if stated.get(fold(word)) == "missing":
            results.is_unread[rows] = False
            continue
        result = _parse_text(reader, word, rows[0], results.column, word_sides)
        result = result or _parse_text(reader, text, rows[0], results.column, word_sides)
        if result is None:
            continue
        _record(results, rows, result)
        results.credit_stated_code(rows, stated.get(fold(word)))
        if result.mark and result.mark.side == OBSERVED:
            is_estimate[rows] = True
        else:
            results.causes.assign(rows, name, show_code(text, label))

    if is_estimate.any():
        results.causes.assign(is_estimate, name, "a number with J")
        results.notes.append(
            f"{is_estimate.sum()} values are qualified J, as estimates; "
            "they are treated as observed."
        )


def _apply_coded_numbers(reader: NumberReader, results: Results) -> None:
    """Fill in the rows whose number is a code, by its label or by the user's statement."""
    name = reader.table.names[results.column]
    unexplained = []
    are_categories = False
    for code in find_coded_numbers(reader, results.column):
        results.causes.assign(code.rows, name, code.show())
        results.credit_stated_code(code.rows, code.meaning)
        if code.meaning == "none":
            continue
        result = _parse_coded_number(reader, code, results.column)
        if result is None:
            unexplained.append(code)
            continue
        _record(results, code.rows, result)
        results.causes.is_code[code.rows] = True
        are_categories |= code.meaning is None and result.excludes(code.number)

    if not are_categories:
        results.warnings += warn_of_labelled_outliers(unexplained, results.values, reader.options)
        return
    # Where 2 stands for 10000-20000, no other labelled number can be taken at its face value.
    for code in unexplained:
        number = reader.read_number(code.label, code.rows[0], results.column)
        results.values[code.rows] = math.nan if number is None else number
        results.is_unread[code.rows] = number is None


def _parse_coded_number(reader: NumberReader, code: CodedNumber, column: int) -> _TextResult | None:
    """Read a coded number by its stated meaning and its label. None if neither tells anything."""
    options = reader.options
    if code.meaning == "missing":
        return _TextResult(math.nan)
    word_sides = _find_censoring_words(options)
    if code.meaning:
        word_sides[fold(code.label)] = code.meaning
    elif not code.label:
        return None
    result = _parse_text(reader, code.label, code.rows[0], column, word_sides)
    if result is None or code.meaning or not math.isnan(result.value):
        return result
    # A bare word, such as ND, adds nothing to a flag. On a number that is the right limit, it is
    # how qPCR software says that no cycle gave a signal.
    if has_flag_column(options):
        return None
    return _TextResult(math.nan, Mark(RIGHT)) if code.number == options.right else result


def _find_censoring_words(options: ReadOptions) -> dict[str, str]:
    """Return the side of each word that censors a row only under these options."""
    word_sides = {}
    if options.right not in (None, math.inf):
        word_sides = dict.fromkeys(NO_SIGNAL_WORDS, "right")
    for code, side in options.stated_codes().items():
        if side in SIDES:
            word_sides[code] = side
    return word_sides


def _parse_text(
    reader: NumberReader, text: str, row: int, column: int, word_sides: dict[str, str]
) -> _TextResult | None:
    """Read a cell as a mark or a range, or return None if it is neither.

    `word_sides` overrules the usual side of a word such as ND, but not a mark that has a number.
    """
    mark = read_mark(text)
    if mark and mark.number:
        number = reader.read_number(mark.number.strip(), row, column)
        return None if number is None else _TextResult(number, mark)
    if fold(text) in word_sides:
        side = SIGN_OF_SIDE[word_sides[fold(text)]]
        mark = mark._replace(side=side) if mark else Mark(side)
    if mark:
        return _TextResult(math.nan, mark)

    ends = read_range(text)
    if not ends:
        return None
    lower, upper = (reader.read_number(end.strip(), row, column) for end in ends)
    if lower is None or upper is None or lower >= upper:  # 2020-01 is no range
        return None
    return _TextResult(upper, lower_end=lower)
