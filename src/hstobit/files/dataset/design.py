"""Turning predictors' columns into a design matrix, the same way for a fit and for its predictions."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.errors import InputError, listing
from hstobit.files.cells.dates import DAYS, read_dates
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.predictors import AS_STORED, Predictor
from hstobit.files.table import Table, as_text, check_size, fold, pasted


def encode(reader: NumberReader, predictors: Sequence[Predictor], rows: Booleans) -> Floats:
    """The design matrix of those rows, with columns matched by name."""
    widths = [len(predictor.terms()) for predictor in predictors]
    check_size("The table with its dummy columns", cells=int(rows.sum()) * sum(widths))
    X, start = np.empty((int(rows.sum()), sum(widths))), 0
    for predictor, width in zip(predictors, widths, strict=True):
        k = reader.table.find(predictor.name, "predictor")
        if predictor.levels is None:
            X[:, start] = _numbers(reader, k, predictor.unit, rows)[rows]
        else:
            X[:, start : start + width] = np.eye(width + 1)[
                _level_numbers(reader.table, k, predictor.levels, rows), 1:
            ]
        start += width
    return X


def _numbers(reader: NumberReader, k: int, unit: str | None, rows: Booleans) -> Floats:
    table, (values, _) = reader.table, reader.column(k)
    name, own = table.names[k], table.meaning(k)
    if unit == "date" and own.unit is None:
        return read_dates(table, k, rows, reader.options.date_order)
    if (bad := ~np.isfinite(values) & rows).any():
        row = int(bad.argmax())
        text = as_text(table.columns[k][row])
        gap = f"leave the column out with --exclude {pasted(name)}"
        if not read_mark(
            text
        ):  # dropping the rows in which a predictor is censored is not a neutral choice
            gap = f"give --missing {pasted(text)} if it means that there is no value"
        raise InputError(
            f"{table.place(row, k)} holds {text!r} where a finite number is expected. Correct the cell; or {gap}; "
            f"or treat the column as text with --categorical {pasted(name)}"
        )
    if unit == AS_STORED:
        return values * own.stored
    if unit in DAYS and own.unit in DAYS:
        return values * (DAYS[own.unit] / DAYS[unit])
    if own.unit not in (unit, None):
        raise InputError(
            f"Column {name!r} holds {_described(own.unit)}, but the fit's held {_described(unit)}; make them agree."
        )
    return values


def _described(unit: str | None) -> str:
    return (
        "plain numbers" if unit is None else "dates" if unit == "date" else f"durations in {unit}"
    )


def _level_numbers(table: Table, k: int, levels: list[str], rows: Booleans) -> Integers:
    """A cell is matched by its label or its own text; exactly, or else without case and spaces."""
    folded = Counter(map(fold, levels))
    loose = {fold(level): number for number, level in enumerate(levels) if folded[fold(level)] == 1}
    exact, texts, cells = (
        {level: number for number, level in enumerate(levels)},
        table.texts(k),
        table.columns[k],
    )
    known = {
        text: exact.get(text, loose.get(fold(text), exact.get(as_text(cell), -1)))
        for text, cell in dict(zip(texts, cells, strict=True)).items()
    }
    numbers = np.array([known[text] for text in texts])
    if (unseen := rows & (numbers < 0)).any():
        row = int(unseen.argmax())
        raise InputError(
            f"{table.place(row, k)} holds {texts[row]!r}, a level that the fit never saw. Use one of {listing(levels)}."
        )
    return numbers[rows]
