"""Decide what each predictor's column holds: numbers, dates, or a category with its levels.

A column that would make a misleading predictor, such as one of identifiers, is refused. A `reader`
holds the table and the user's options, and parses cells as numbers. `rows` is a mask of the rows in
use. A *mark* is a censored value such as <0.5. `fold` removes differences of letter case and
spacing.
"""

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, list_names, quote_briefly, suggest_choices
from hstobit.files.cells.dates import is_date
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import MISSING_AMONG_LEVELS, NumberReader, guess_number
from hstobit.files.table import Cell, Table, advise_flag, as_text, fold

AS_STORED = "as stored"  # the unit in an old saved fit (format 1), which recorded none
RESERVED_TERM = re.compile(r"intercept|sigma|group_sd|log_sigma\[.*\]")  # a fit's other parameters

IDENTIFIER_NAME = re.compile(r"(.*[ _.-])?(id|index|rownames?|row)")  # id, sample_id or rowname
TWO_CAPITALS = re.compile("[A-Z]{2}")  # EU or US
DATE_LIKE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?")  # 2021-10-28 at noon
NUMBER_WITH_EXTRAS = re.compile(
    r"[-+]?[$€£¥<>≤≥(']\s?[-+]?[\d.,]+\)?"  # $5, <0.5, (12) or '7
    r"|[-+]?[\d.,]+(\s?[%$€£¥-]|\s[^\W\d]{1,4}(/\w{1,3})?)"  # 5%, 12-, 3 kg or 0.5 mg/L
)

FEW_VALUES = 5  # a column with no more different values than this is never an identifier
# Levels are mostly of one form if more than this many, and more than this share, have it.
FEW_OF_A_FORM = 2
MOST_OF_A_FORM = 0.7


class Predictor(NamedTuple):
    """How one column enters the design. Saved fits hold these fields, so they must not change."""

    name: str
    levels: list[str] | None = None  # of a category; the first is the reference
    unit: str | None = None  # "date", or a duration's, such as "hours"

    def terms(self) -> list[str]:
        """Return the names of its columns in the design matrix, which no other parameter has."""
        endings = [""] if self.levels is None else [f"[{level}]" for level in self.levels[1:]]
        is_reserved = any(RESERVED_TERM.fullmatch(self.name + ending) for ending in endings)
        name = f"{self.name} (column)" if is_reserved else self.name
        return [name + ending for ending in endings]


def classify_column(reader: NumberReader, column: int, is_stated_category: bool) -> Predictor:
    """Take a column as numbers, dates or a category, by what most of its cells are.

    A category gets an empty list of levels, since those depend on which rows are used.
    """
    name = reader.table.names[column]
    metadata = reader.table.metadata_of(column)
    if is_stated_category or metadata.is_factor:
        return Predictor(name, levels=[])

    cells = reader.table.columns[column]
    values, is_text = reader.read_column(column)
    n_numbers = (~np.isnan(values)).sum()
    if n_numbers == 0 and any(map(_is_word, set(cells))):
        # Among words, a cell such as Na is a level, though among numbers it would be missing.
        is_text = np.array([_could_be_level(reader, cell) for cell in cells])
    if is_text.sum() <= n_numbers:
        return Predictor(name, unit=metadata.unit)

    texts = {as_text(cells[row]) for row in np.flatnonzero(is_text).tolist()}
    if 2 * sum(map(is_date, texts)) > len(texts):
        return Predictor(name, unit="date")
    return Predictor(name, levels=[])


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and cell not in MISSING_AMONG_LEVELS


def _could_be_level(reader: NumberReader, cell: Cell) -> bool:
    return as_text(cell) not in MISSING_AMONG_LEVELS and not reader.is_stated_missing(cell)


def find_missing_cells(reader: NumberReader, column: int, predictor: Predictor) -> Booleans:
    """Return which of a column's cells are missing, when it is read as that predictor.

    In a category, a text such as NA is not missing if it is known to be a level: from the fit, from
    the options, or because the file declares the column a factor.
    """
    if predictor.levels is None:
        values, is_text = reader.read_column(column)
        return np.isnan(values) & ~is_text

    if reader.table.metadata_of(column).is_factor:
        missing_texts = {""}
    else:
        missing_texts = MISSING_AMONG_LEVELS - {*predictor.levels, *reader.options.not_missing}
    cells = reader.table.columns[column]
    missing = {
        cell
        for cell in set(cells)
        if as_text(cell) in missing_texts or reader.is_stated_missing(cell)
    }
    return np.array([cell in missing or _is_nan(cell) for cell in cells])


def _is_nan(cell: Cell) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def check_meaning_of_na(reader: NumberReader, column: int) -> None:
    """Refuse NA among other pairs of capitals, where it may be Namibia or North America.

    It is taken as missing if a column of numbers has NA too, which shows what the file means by it.
    """
    table = reader.table
    texts = set(map(as_text, set(table.columns[column])))
    is_stated = "NA" in reader.options.not_missing or reader.is_stated_missing("NA")
    if "NA" not in texts or is_stated or table.metadata_of(column).is_factor:
        return
    levels = texts - MISSING_AMONG_LEVELS
    if not levels or not all(TWO_CAPITALS.fullmatch(level) for level in levels):
        return
    for other, cells in enumerate(table.columns):
        if "NA" in cells and not np.isnan(reader.read_column(other).values).all():
            return
    raise InputError(
        f"Column {quote_briefly(table.names[column])} holds NA beside "
        f"{list_names(sorted(levels), 3)}. "
        "If it is a level too, give --not-missing NA; if it means missing, --missing NA"
    )


def check_not_numbering(reader: NumberReader, column: int, rows: Booleans) -> None:
    """Refuse a column with a name such as ID that has a different whole number in every row."""
    name = reader.table.names[column]
    if not IDENTIFIER_NAME.fullmatch(fold(name)):
        return
    values = reader.read_column(column).values[rows]
    all_differ = len(np.unique(values)) == len(values)
    if all_differ and len(values) > FEW_VALUES and (values == np.round(values)).all():
        raise _identifier_error(
            name,
            evidence="a different whole number in every row",
            other_mend="if it is a measurement, list it in --predictors",
        )


def learn_levels(
    table: Table, column: int, rows: Booleans, is_stated_category: bool, reference: str | None
) -> list[str]:
    """Return the levels that those rows have, in alphabetical order but with the reference first.

    Unless the user said that the column is a category, texts that look like something else are
    refused.
    """
    name = table.names[column]
    texts = table.texts_of(column)
    counts = Counter(texts[row] for row in np.flatnonzero(rows).tolist())
    if not is_stated_category:
        _check_texts_are_levels(name, counts)
    levels = sorted(counts, key=lambda level: (fold(level), level))
    if reference is None:
        return levels
    first = _find_reference(name, reference, levels)
    return [first, *(level for level in levels if level != first)]


def _find_reference(name: str, reference: str, levels: list[str]) -> str:
    """Return the level that the user named, exactly or else without regard to case and spaces."""
    if reference in levels:
        return reference
    for level in levels:
        if fold(level) == fold(reference):
            return level
    raise InputError(
        f"--reference: {quote_briefly(reference)} is not a level of {quote_briefly(name)}. "
        f"{suggest_choices(reference, levels)}"
    )


def _check_texts_are_levels(name: str, counts: Counter[str]) -> None:
    """Refuse texts that seem to be dates, measurements, identifiers, or one level spelt two ways.

    `counts` has the number of rows that hold each text.
    """
    texts = list(counts)
    keep_as_levels = f"keep them as levels with {advise_flag('--categorical', name)}"

    dates = _find_prevailing(DATE_LIKE, texts)
    measurements = _find_prevailing(NUMBER_WITH_EXTRAS, texts) or _find_words_among_numbers(texts)
    for examples, kind in (
        (dates, "dates in a form that is not known"),
        (measurements, "numbers with a unit or a mark"),
    ):
        if examples:
            raise InputError(
                f"Column {quote_briefly(name)} holds {kind}, such as {quote_briefly(examples[0])}. "
                "Turn them into plain numbers, "
                f"leave them out with {advise_flag('--exclude', name)}, "
                f"or {keep_as_levels}"
            )

    n_rows = counts.total()
    if len(texts) > max(FEW_VALUES, n_rows / 2):
        evidence = f"{len(texts)} different texts in {n_rows} rows"
        raise _identifier_error(name, evidence, other_mend=keep_as_levels)

    simplified = {text: fold(text).rstrip(".") for text in texts}
    n_spellings = Counter(simplified.values())
    twins = [text for text in sorted(texts) if n_spellings[simplified[text]] > 1]
    if twins:
        raise InputError(
            f"Column {quote_briefly(name)} has levels that differ only in case, spaces or a dot: "
            f"{list_names(twins)}. Make them agree, or {keep_as_levels}"
        )


def _find_prevailing(form: re.Pattern[str], texts: list[str]) -> list[str]:
    """Return the texts that match the pattern `form` if most do, and otherwise none."""
    matching = [text for text in texts if form.fullmatch(text)]
    if len(matching) > max(FEW_OF_A_FORM, MOST_OF_A_FORM * len(texts)):
        return matching
    return []


def _find_words_among_numbers(texts: list[str]) -> list[str]:
    """Return the texts such as <0.5 or trace, if the others show a column of measurements.

    This holds however many rows have those words. Measurements are told from numbered levels by
    their fractions and by how many different ones there are. The more clearly the words are marks
    of censoring, the fewer it takes.
    """
    words = [text for text in texts if math.isnan(guess_number(text))]
    numbers = [number for number in map(guess_number, texts) if not math.isnan(number)]
    marks = [mark for mark in map(read_mark, words) if mark]

    if all(number.is_integer() for number in numbers):
        if len(marks) < len(words):
            return []
        numbers_needed = 5
    elif any(mark.number for mark in marks):
        numbers_needed = 1
    elif marks:
        numbers_needed = 3
    else:
        numbers_needed = 5
    return words if len(numbers) >= numbers_needed else []


def _identifier_error(name: str, evidence: str, other_mend: str) -> InputError:
    return InputError(
        f"Column {quote_briefly(name)} looks like an identifier: it has {evidence}. "
        f"Leave it out with {advise_flag('--exclude', name)}; or {other_mend}"
    )
