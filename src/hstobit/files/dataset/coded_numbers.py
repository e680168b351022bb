"""Find the numbers in a response's column that may be codes, and not measurements.

A number is *coded* if the file gives it a value label, as −1 may be "Below LOD", or if the user
names it in --censored-codes, as 0.07 may stand for every non-detect. A *meaning* is "left" or
"right" for a censored row, "none" for an observed one, or "missing".
"""

import math
import re
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.errors import InputError, list_names
from hstobit.files.cells.numbers import NumberReader, guess_number
from hstobit.files.dataset.codes import HOW_TO_FILL, OPEN, format_codes_option, show_code
from hstobit.files.dataset.flag_column import has_flag_column
from hstobit.files.options import ReadOptions
from hstobit.files.table import as_text, fold

FEWEST_OTHER_VALUES = 5  # it takes this many to show that a code lies apart from them
GRADE = re.compile(r"\d ?\+")


class CodedNumber(NamedTuple):
    """A number of the response's column that has a label, or a stated meaning, or both."""

    number: float
    rows: Integers
    label: str  # or ""
    meaning: str | None  # as the user stated it

    def show(self) -> str:
        """Return the number with its label, such as "-1 (Below LOD)"."""
        return show_code(f"{self.number:.7g}", self.label)


def find_coded_numbers(reader: NumberReader, column: int) -> list[CodedNumber]:
    """Return the coded numbers that occur in a column.

    Beside a column of flags, the numbers in --censored-codes are that column's.
    """
    options = reader.options
    stated = options.stated_codes()
    values = reader.read_column(column).values
    labels = reader.table.metadata_of(column).labels or {}

    by_number = {}
    if not has_flag_column(options):
        for code, meaning in stated.items():
            by_number[_match_precision(guess_number(code), values)] = meaning
    label_of = {guess_number(str(value)): label for value, label in labels.items()}
    # One label such as 5+ tops a scale. Several are grades, as of a stain, and censor nothing.
    grades = [number for number, label in label_of.items() if GRADE.fullmatch(label)]
    if len(grades) > 1:
        label_of = {number: label_of[number] for number in label_of if number not in grades}

    coded = []
    for number in {**label_of, **by_number}:
        rows = np.flatnonzero(values == number)
        if not len(rows):
            continue
        label = label_of.get(number, "")
        meanings = {by_number.get(number), stated.get(fold(label)) if label else None} - {None}
        if len(meanings) > 1:
            raise InputError(
                f"--censored-codes gives {as_text(number)!r} one meaning, and its label another; "
                "keep one."
            )
        coded.append(CodedNumber(number, rows, label, meanings.pop() if meanings else None))
    return coded


def _match_precision(number: float, values: Floats) -> float:
    """Return a number as the values hold it, which for Stata's fractions is in single precision."""
    if not math.isfinite(number) or number.is_integer() or number in values:
        return number
    return float(np.float32(number))


def warn_of_labelled_outliers(
    unexplained: list[CodedNumber], values: Floats, options: ReadOptions
) -> list[str]:
    """Return a warning of labelled numbers that are fitted as they stand, far from the others.

    The labelled ends of a rating scale lie next to its other values, and so draw no warning.
    """
    others = values[np.isfinite(values) & ~np.isin(values, [code.number for code in unexplained])]
    if not unexplained or len(others) < FEWEST_OTHER_VALUES:
        return []
    width = max(float(np.ptp(others)), 1.0)
    far = [
        code
        for code in unexplained
        if not others.min() - width <= code.number <= others.max() + width
        or code.number < 0 <= others.min()
    ]
    if not far:
        return []
    names = [fold(code.label) if has_flag_column(options) else as_text(code.number) for code in far]
    option = format_codes_option(options.stated_codes() | dict.fromkeys(names, OPEN))
    return [
        f"The response's {list_names((code.show() for code in far), 4)} are taken as numbers, "
        f"since their labels are not understood. If they are codes, {HOW_TO_FILL} in {option}"
    ]
