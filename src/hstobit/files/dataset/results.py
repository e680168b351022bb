"""Read the response's column, and find which rows its marks, blanks and flags censor.

A *result* is a cell of that column. A *mark* is censoring that is written in the result itself,
such as <0.5 or ND (not detected). A *flag* is written in another column. A *range* is a result such
as 10-20. A censored row may still lack its limit, which `limits.py` then finds.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hstobit.censoring.review import spell_as_flag
from hstobit.core.arrays import Booleans, Floats
from hstobit.files.cells.marks import (
    LEFT,
    OBSERVED,
    RIGHT,
    SIGN_OF_SIDE,
    Mark,
    read_mark,
    read_range,
)
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flags import Flags, read_flags
from hstobit.files.options import ReadOptions
from hstobit.files.table import as_text, fold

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
MIN_ROWS_AT_LIMIT = 3  # this many flagged rows at each end suggest a floor and a ceiling


@dataclass
class Results:
    """A column of results, which each step of the reading fills in. Arrays have an entry a row."""

    column: int  # its position in the table
    values: Floats  # a censored row's limit, or a range's upper end; NaN where missing
    sides: Floats  # −1 (left-censored), 0 (observed) or 1 (right); NaN where the flag is missing
    lower_ends: Floats  # of a row that lies between two values; otherwise −inf
    is_marked: Booleans  # the cell itself says that the row is censored
    is_unread: Booleans  # the cell is text that has not been understood
    bare_words: dict[int, Mark] = field(default_factory=dict)  # marks with no number, by row
    row_limits: Floats | None = None  # the limit column, if it serves one side alone
    flags: Flags | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _TextResult(NamedTuple):
    """What a cell of text says: a mark, or else a range."""

    value: float  # the mark's number, or NaN if it has none; or the range's upper end
    mark: Mark | None = None
    lower_end: float = -math.inf


def read_results(reader: NumberReader) -> Results:
    """Read the response's column, with the side on which each row is censored."""
    options = reader.options
    column = reader.table.find_column(options.response or "", "response")
    values, is_text = reader.read_column(column)
    n_rows = len(values)
    results = Results(
        column=column,
        values=values.copy(),
        sides=np.zeros(n_rows),
        lower_ends=np.full(n_rows, -np.inf),
        is_marked=np.zeros(n_rows, bool),
        is_unread=is_text.copy(),
    )
    _apply_marks_and_ranges(reader, results)
    if options.blank_censored:
        _censor_blanks(reader, results)
    if options.censored_column or options.event_column:
        _apply_flags(reader, results)
    return results


def _apply_marks_and_ranges(reader: NumberReader, results: Results) -> None:
    """Fill in the rows whose text is a mark or a range. Other texts stay unread."""
    cells = reader.table.columns[results.column]
    word_sides = _find_censoring_words(reader.options)
    parsed: dict[str, _TextResult | None] = {}
    n_estimates = 0
    for row in np.flatnonzero(results.is_unread).tolist():
        text = str(cells[row])
        if text not in parsed:
            parsed[text] = _parse_text(reader, text, row, results.column, word_sides)
        result = parsed[text]
        if result is None:
            continue
        results.is_unread[row] = False
        results.values[row] = result.value
        results.lower_ends[row] = result.lower_end
        if result.mark:
            results.sides[row] = result.mark.side
            if result.mark.side == OBSERVED:
                n_estimates += 1
            if not result.mark.number:
                results.bare_words[row] = result.mark
    results.is_marked = results.sides != OBSERVED

    if n_estimates:
        results.notes.append(
            f"{n_estimates} values are qualified J, as estimates; they are treated as observed."
        )
    n_ranges = np.isfinite(results.lower_ends).sum()
    if n_ranges:
        results.notes.append(f"{n_ranges} values are ranges, and lie between their ends.")


def _find_censoring_words(options: ReadOptions) -> dict[str, str]:
    """Return the side of each word that censors a row only under these options."""
    word_sides = {}
    if options.right not in (None, math.inf):
        word_sides = dict.fromkeys(NO_SIGNAL_WORDS, "right")
    for code, side in options.stated_codes().items():
        if side != "none":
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


def _censor_blanks(reader: NumberReader, results: Results) -> None:
    """Censor the rows that have no result, unless they hold one of the user's missing codes.

    R writes an empty cell as NA, so that counts as a blank. But where the column has empty cells
    too, its NA must mean something else, and stays missing.
    """
    cells = reader.table.columns[results.column]
    values, is_text = reader.read_column(results.column)
    is_empty = np.zeros(len(cells), bool)  # or a dash, or a dot
    says_na = np.zeros(len(cells), bool)
    for row in np.flatnonzero(np.isnan(values) & ~is_text).tolist():
        if reader.is_stated_missing(cells[row]):
            continue
        if any(character.isalnum() for character in as_text(cells[row])):
            says_na[row] = True
        else:
            is_empty[row] = True

    if is_empty.any() and says_na.any():
        results.notes.append(
            f"Empty results are censored, and the {says_na.sum()} that say NA or the like are "
            "missing."
        )
    is_blank = is_empty if is_empty.any() else says_na
    results.sides[is_blank] = SIGN_OF_SIDE[reader.options.flagged_side()]


def _apply_flags(reader: NumberReader, results: Results) -> None:
    """Give each row the side of its flag.

    A mark must agree with its flag, and stands if the flag is missing. A censored blank stays
    censored, even if its flag says observed.
    """
    flags = read_flags(reader, results.values)
    results.flags = flags
    results.notes.append(flags.note)
    is_contradicted = results.is_marked & (flags.sides != results.sides) & ~np.isnan(flags.sides)
    reader.table.refuse_any(
        results.column, is_contradicted, "contradicts that row's flag; correct one"
    )

    options = reader.options
    is_flagged = np.abs(flags.sides) == 1
    flag_sides = flags.sides
    if options.left is not None and options.right is not None and not options.event_column:
        # One flag may serve a floor and a ceiling. A flagged row at either takes that side.
        flag_sides = np.where(is_flagged & (results.values <= options.left), LEFT, flag_sides)
        flag_sides = np.where(is_flagged & (results.values >= options.right), RIGHT, flag_sides)
    else:
        results.warnings += _warn_of_flags_at_both_ends(results.values, flag_sides)

    keeps_side = results.is_marked | ((results.sides != OBSERVED) & ~is_flagged)
    results.sides = np.where(keeps_side, results.sides, flag_sides)


def _warn_of_flags_at_both_ends(values: Floats, sides: Floats) -> list[str]:
    """Return a warning if the flags of one side mark one value below the rest, and one above."""
    is_flagged = np.abs(sides) == 1
    observed = values[(sides == OBSERVED) & ~np.isnan(values)]
    if len(observed) < 2 or len(set(sides[is_flagged])) != 1:
        return []
    flagged = values[is_flagged]
    low = flagged[flagged <= observed.min()]
    high = flagged[flagged > observed.max()]
    if min(len(low), len(high)) < MIN_ROWS_AT_LIMIT or len(low) + len(high) != len(flagged):
        return []
    if np.ptp(low) != 0 or np.ptp(high) != 0:
        return []
    limits = f"{spell_as_flag('left', low[0])} {spell_as_flag('right', high[0])}"
    return [f"Flagged rows lie at both ends of the data. For a floor and a ceiling, give {limits}"]
