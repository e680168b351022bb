"""Turning columns into a design matrix: numbers as they are, and text as dummies."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Booleans, Floats
from hstobit.errors import InputError, listing
from hstobit.files.numbers import NumberReader, is_missing
from hstobit.files.table import as_text, check_size, fold

ID_NAME = re.compile(r"(.*[ _.-])?(id|index|rownames?|row)")
NUMBER_WITH_EXTRAS = re.compile(
    r"[-+]?[$€£¥<>≤≥(']\s?[-+]?[\d.,]+\)?|[-+]?[\d.,]+(\s?[%$€£¥-]|\s[^\W\d]{1,4}(/\w{1,3})?)"
)
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?")


class Predictor(NamedTuple):
    name: str
    levels: list[str] | None = None  # of a text column; the first is the reference

    def terms(self) -> list[str]:
        if self.levels is None:
            return [f"{self.name} (column)" if self.name in ("intercept", "sigma") else self.name]
        return [f"{self.name}[{level}]" for level in self.levels[1:]]


def missing_cells(reader: NumberReader, k: int) -> Booleans:
    return np.array([is_missing(cell) for cell in reader.table.columns[k]])


def learn_predictor(reader: NumberReader, k: int, rows: Booleans, named: bool, categorical: bool) -> Predictor:
    """How to code column k, judged on the `rows` in use. `named` says that the user asked for it."""
    table = reader.table
    name, cells = table.names[k], table.columns[k]
    if not categorical and name not in table.factors:
        values, is_text = reader.column(k)
        if not is_text[rows].any():
            used = values[rows]
            numbering = len(used) > 5 and len(np.unique(used)) == len(used) and (used == np.round(used)).all()
            if numbering and not named and ID_NAME.fullmatch(fold(name)):
                raise _identifier(name, "a different whole number in every row")
            return Predictor(name)
        if 2 * is_text[rows].sum() <= rows.sum():
            raise _stray_text(reader, k, is_text & rows, ", or treat the column as text with --categorical")

    if not categorical:
        _check_levels(name, Counter(as_text(cell) for cell in cells if not is_missing(cell)))
    levels = {as_text(cells[row]) for row in np.flatnonzero(rows).tolist()}
    return Predictor(name, sorted(levels, key=lambda level: (fold(level), level)))


def _check_levels(name: str, counts: Counter[str]) -> None:
    mend = f"or keep them as levels with --categorical {name!r}"
    for pattern, kind in ((DATE, "dates"), (NUMBER_WITH_EXTRAS, "numbers with a unit or a mark")):
        matches = [level for level in counts if pattern.fullmatch(level)]
        if len(matches) > max(2, 0.7 * len(counts)):
            raise InputError(
                f"Column {name!r} holds {kind}, such as {matches[0]!r}. Turn them into plain numbers, "
                f"leave them out with --exclude {name!r}, {mend}."
            )
    if len(counts) > max(5, counts.total() / 2):
        raise _identifier(name, f"{len(counts)} different texts in {counts.total()} rows")
    folded = Counter(fold(level).rstrip(".") for level in counts)
    if twins := [level for level in sorted(counts) if folded[fold(level).rstrip(".")] > 1]:
        raise InputError(
            f"Column {name!r} has levels that differ only in case, spaces or a dot: {listing(twins)}. "
            f"Make them agree, {mend}."
        )


def _identifier(name: str, evidence: str) -> InputError:
    return InputError(
        f"Column {name!r} looks like an identifier: it has {evidence}. Leave it out with --exclude {name!r}."
    )


def _stray_text(reader: NumberReader, k: int, rows: Booleans, alternative: str = "") -> InputError:
    row = int(rows.argmax())
    return InputError(
        f"{reader.table.place(row, k)} holds {as_text(reader.table.columns[k][row])!r} where a finite number is "
        f"expected. Correct or empty the cell{alternative}."
    )


def encode(reader: NumberReader, predictors: Sequence[Predictor], rows: Booleans) -> Floats:
    """The design matrix of those rows, with columns matched by name."""
    widths = [len(predictor.terms()) for predictor in predictors]
    check_size("The table with its dummy columns", cells=int(rows.sum()) * sum(widths))
    X, start = np.empty((int(rows.sum()), sum(widths))), 0
    for predictor, width in zip(predictors, widths, strict=True):
        k = reader.table.find(predictor.name, "predictor")
        if predictor.levels is None:
            values, _ = reader.column(k)
            if (bad := ~np.isfinite(values) & rows).any():
                raise _stray_text(reader, k, bad)
            X[:, start] = values[rows]
        else:
            X[:, start : start + width] = _level_numbers(reader, k, predictor.levels, rows)[:, None] == np.arange(
                1, width + 1
            )
        start += width
    return X


def _level_numbers(reader: NumberReader, k: int, levels: list[str], rows: Booleans) -> np.ndarray:
    folded = Counter(map(fold, levels))
    loose = {fold(level): number for number, level in enumerate(levels) if folded[fold(level)] == 1}
    exact, numbers = {level: number for number, level in enumerate(levels)}, []
    for row in np.flatnonzero(rows).tolist():
        text = as_text(reader.table.columns[k][row])
        numbers.append(exact[text] if text in exact else loose.get(fold(text), -1))
        if numbers[-1] < 0:
            raise InputError(
                f"{reader.table.place(int(row), k)} holds {text!r}, a level that the fit never saw. "
                f"Use one of {listing(levels)}."
            )
    return np.array(numbers)
