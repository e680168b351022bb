"""Deciding what each column is: a number, a date, or a category with its levels."""

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, listing, suggestion
from hstobit.files.cells.dates import is_date
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import MISSING_LEVELS, NumberReader, roughly
from hstobit.files.table import Cell, as_text, fold, pasted

ID_NAME = re.compile(r"(.*[ _.-])?(id|index|rownames?|row)")
NUMBER_WITH_EXTRAS = re.compile(
    r"[-+]?[$€£¥<>≤≥(']\s?[-+]?[\d.,]+\)?|[-+]?[\d.,]+(\s?[%$€£¥-]|\s[^\W\d]{1,4}(/\w{1,3})?)"
)
DATE_LIKE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?")
AS_STORED = "as stored"  # the unit of every number in a saved fit of format 1


class Predictor(NamedTuple):
    name: str
    levels: list[str] | None = None  # of a category; the first is the reference
    unit: str | None = None  # "date", or a duration's

    def terms(self) -> list[str]:
        if self.levels is None:
            return [f"{self.name} (column)" if self.name in ("intercept", "sigma") else self.name]
        return [f"{self.name}[{level}]" for level in self.levels[1:]]


def sort_of(reader: NumberReader, k: int, categorical: bool) -> Predictor:
    """Column k as a number, a date, or a category whose levels are still to be learnt."""
    name, meaning = reader.table.names[k], reader.table.meaning(k)
    if categorical or meaning.is_factor:
        return Predictor(name, [])
    values, is_text = reader.column(k)
    cells = reader.table.columns[k]
    if np.isnan(values).all() and any(map(_is_word, set(cells))):  # then Na is a level too
        is_text = np.array(
            [as_text(cell) not in MISSING_LEVELS and not reader.is_coded(cell) for cell in cells]
        )
    if is_text.sum() <= (~np.isnan(values)).sum():
        return Predictor(name, unit=meaning.unit)
    texts = {as_text(cells[row]) for row in np.flatnonzero(is_text).tolist()}
    return (
        Predictor(name, unit="date")
        if 2 * sum(map(is_date, texts)) > len(texts)
        else Predictor(name, [])
    )


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and cell not in MISSING_LEVELS


def missing_cells(reader: NumberReader, k: int, predictor: Predictor) -> Booleans:
    if predictor.levels is None:
        values, is_text = reader.column(k)
        return np.isnan(values) & ~is_text
    cells, levels = reader.table.columns[k], {*predictor.levels, *reader.options.not_missing}
    codes = {""} if reader.table.meaning(k).is_factor else MISSING_LEVELS - levels
    gaps = {cell for cell in set(cells) if as_text(cell) in codes or reader.is_coded(cell)}
    return np.array([cell in gaps or cell != cell for cell in cells])


def check_code(reader: NumberReader, k: int) -> None:
    """NA among other pairs of capitals may be Namibia or North America, unless the file's numbers have NA too."""
    table, options = reader.table, reader.options
    texts = set(map(as_text, set(table.columns[k])))
    is_settled = "NA" in options.not_missing or reader.is_coded("NA") or table.meaning(k).is_factor
    if "NA" in texts and not is_settled and (others := texts - MISSING_LEVELS):
        holders = (j for j, cells in enumerate(table.columns) if "NA" in cells)
        if all(re.fullmatch("[A-Z]{2}", text) for text in others) and all(
            np.isnan(reader.column(j)[0]).all() for j in holders
        ):
            raise InputError(
                f"Column {table.names[k]!r} holds NA beside {listing(sorted(others), 3)}. If it is a level too, give "
                "--not-missing NA; if it means missing, --missing NA"
            )


def check_numbering(reader: NumberReader, k: int, rows: Booleans) -> None:
    name, used = reader.table.names[k], reader.column(k)[0][rows]
    if (
        ID_NAME.fullmatch(fold(name))
        and len(np.unique(used)) == len(used) > 5
        and (used == np.round(used)).all()
    ):
        raise _identifier(
            name,
            "a different whole number in every row",
            "if it is a measurement, list it in --predictors",
        )


def with_levels(
    reader: NumberReader, k: int, rows: Booleans, categorical: bool, reference: str | None
) -> Predictor:
    """The category, with the levels of the rows in use."""
    name, texts = reader.table.names[k], reader.table.texts(k)
    counts = Counter(texts[row] for row in np.flatnonzero(rows).tolist())
    if not categorical:
        _check_levels(name, counts)
    levels = sorted(counts, key=lambda level: (fold(level), level))
    if reference is not None:
        first = (
            [reference]
            if reference in levels
            else [level for level in levels if fold(level) == fold(reference)]
        )
        if not first:
            raise InputError(
                f"--reference: {reference!r} is not a level of {name!r}. {suggestion(reference, levels)}"
            )
        levels.sort(key=lambda level: level != first[0])
    return Predictor(name, levels)


def _check_levels(name: str, counts: Counter[str]) -> None:
    mend = f"or keep them as levels with --categorical {pasted(name)}"
    for pattern, kind in (
        (DATE_LIKE, "dates in a form that is not known"),
        (NUMBER_WITH_EXTRAS, "numbers with a unit or a mark"),
    ):
        matches = [level for level in counts if pattern.fullmatch(level)]
        if len(matches) > max(2, 0.7 * len(counts)) or (
            pattern is NUMBER_WITH_EXTRAS and (matches := _marked(counts))
        ):
            raise InputError(
                f"Column {name!r} holds {kind}, such as {matches[0]!r}. Turn them into plain numbers, "
                f"leave them out with --exclude {pasted(name)}, {mend}"
            )
    if len(counts) > max(5, counts.total() / 2):
        raise _identifier(
            name,
            f"{len(counts)} different texts in {counts.total()} rows",
            mend.removeprefix("or "),
        )
    folded = Counter(fold(level).rstrip(".") for level in counts)
    if twins := [level for level in sorted(counts) if folded[fold(level).rstrip(".")] > 1]:
        raise InputError(
            f"Column {name!r} has levels that differ only in case, spaces or a dot: {listing(twins)}. "
            f"Make them agree, {mend}"
        )


def _marked(counts: Counter[str]) -> list[str]:
    """The texts of a column that holds measurements too, such as <0.5 or trace, however many rows have them."""
    texts = [level for level in counts if math.isnan(roughly(level))]
    numbers, marks = len(counts) - len(texts), [mark for mark in map(read_mark, texts) if mark]
    is_fractional = any(not roughly(level).is_integer() for level in counts.keys() - texts)
    is_measured = numbers > (
        0 if is_fractional and any(mark.number for mark in marks) else 2 if marks else 4
    )
    return (
        texts
        if is_measured and (is_fractional or (len(marks) == len(texts) and numbers > 4))
        else []
    )


def _identifier(name: str, evidence: str, otherwise: str) -> InputError:
    return InputError(
        f"Column {name!r} looks like an identifier: it has {evidence}. Leave it out with --exclude {pasted(name)}; "
        f"or {otherwise}"
    )
