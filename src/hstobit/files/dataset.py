"""A user's file as a design matrix and a censored response, with an account of what was understood."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Booleans, Floats
from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.errors import InputError, listing
from hstobit.files import workbooks
from hstobit.files.numbers import NumberReader
from hstobit.files.options import ReadOptions
from hstobit.files.predictors import Predictor, encode, learn_predictor, missing_cells
from hstobit.files.response import read_response
from hstobit.files.table import Table, check_size
from hstobit.files.text import read_text


class Dataset(NamedTuple):
    X: Floats
    bounds: Bounds
    limits: tuple[float, float]  # those that all rows share, on the scale of the bounds
    predictors: list[Predictor]
    report: list[str]

    @property
    def terms(self) -> list[str]:
        return [term for predictor in self.predictors for term in predictor.terms()]


def read_table(path: str | Path, expected: Sequence[str], options: ReadOptions) -> Table:
    """The kind of file is told from its content, not from its name."""
    try:
        check_size(str(path), size=Path(path).stat().st_size)
        content = workbooks.decompress(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls or a password-protected workbook. Save it as xlsx or CSV.")
    is_excel = content.startswith(b"PK\x03\x04")
    if is_excel or content.startswith(workbooks.R_MARKS):
        if options.encoding or options.delimiter:
            raise InputError(f"--encoding and --delimiter apply to text files, and {path} is not one; drop them.")
        return (workbooks.read_excel if is_excel else workbooks.read_r)(content, expected, options.sheet)
    if options.sheet:
        raise InputError(f"--sheet applies to xlsx and R data files, and {path} is text; drop it.")
    return read_text(content, expected, options)


def read_dataset(path: str | Path, options: ReadOptions) -> Dataset:
    options.check()
    table = read_table(path, [*options.response_columns(), *options.predictors], options)
    reader = NumberReader(table, options.decimal)
    bounds, notes = read_response(reader, options)
    chosen = _predictor_columns(table, options)
    categorical = {table.find(name, "categorical column") for name in options.categorical}
    if unused := categorical - set(chosen):
        raise InputError(f"--categorical names {table.names[min(unused)]!r}, which is not a predictor; drop it.")

    gaps = {"the response": np.isnan(bounds.lower)} | {repr(table.names[k]): missing_cells(reader, k) for k in chosen}
    rows, dropped = complete_rows(table, gaps)
    if rows.sum() < 2:
        raise InputError(f"Fewer than two rows are complete. {dropped} Leave out sparse columns with --exclude.")
    predictors = [learn_predictor(reader, k, rows, bool(options.predictors), k in categorical) for k in chosen]
    X, bounds = encode(reader, predictors, rows), bounds.take(rows)
    try:
        check_bounds(bounds)
    except ValueError as error:
        raise InputError(str(error)) from None

    counts = ", ".join(f"{count} {kind}" for kind, count in bounds.counts().items() if count or kind == "observed")
    report = [*table.notes, f"Rows: {rows.sum()} used, {(~rows).sum()} dropped. {dropped}".strip(), *notes]
    report += [f"Response: {counts}.", f"Predictors: {len(predictors)} columns, giving {X.shape[1]} terms."]
    report += [
        f"Text column {name!r}: reference level {levels[0]!r}; dummies for {listing(levels[1:]) or 'no other'}."
        for name, levels in predictors
        if levels
    ]
    data = Dataset(X, bounds, _common_limits(bounds, options), predictors, report)
    if not data.terms:
        raise InputError("No predictor is left. The file needs a column that varies, beside the response.")
    if twins := [term for term, count in Counter(data.terms).items() if count > 1]:
        raise InputError(f"Two terms would both be called {twins[0]!r}; rename a column.")
    return data


def read_design(path: str | Path, options: ReadOptions) -> tuple[Floats, list[str], list[str]]:
    """A file of predictors alone: its complete rows, their terms, and what was understood."""
    table = read_table(path, options.predictors, options)
    reader, chosen = NumberReader(table, options.decimal), _predictor_columns(table, options)
    categorical = {table.find(name, "categorical column") for name in options.categorical}
    rows, dropped = complete_rows(table, {repr(table.names[k]): missing_cells(reader, k) for k in chosen})
    predictors = [learn_predictor(reader, k, rows, bool(options.predictors), k in categorical) for k in chosen]
    terms = [term for predictor in predictors for term in predictor.terms()]
    return encode(reader, predictors, rows), terms, [*table.notes, dropped]


def read_new_data(
    path: str | Path, predictors: Sequence[Predictor], options: ReadOptions
) -> tuple[Floats, Booleans, str]:
    """The design of the complete rows, which rows those are, and a line about the others."""
    table = read_table(path, [predictor.name for predictor in predictors], options)
    reader = NumberReader(table, options.decimal)
    gaps = {repr(name): missing_cells(reader, table.find(name, "predictor")) for name, _ in predictors}
    rows, incomplete = complete_rows(table, gaps)
    return encode(reader, predictors, rows), rows, incomplete


def complete_rows(table: Table, gaps: dict[str, Booleans]) -> tuple[Booleans, str]:
    """The rows with no gap, and a sentence that locates the others."""
    rows = ~np.any(list(gaps.values()), axis=0)
    if rows.all():
        return rows, ""
    worst = sorted(((int(gap.sum()), name) for name, gap in gaps.items() if gap.any()), reverse=True)
    columns = ", ".join(f"{name} ({count})" for count, name in worst[:8]) + (", ..." if len(worst) > 8 else "")
    return (
        rows,
        f"Empty or NA cells in {columns}: rows {listing(table.lines[row] for row in np.flatnonzero(~rows))}.",
    )


def _common_limits(bounds: Bounds, options: ReadOptions) -> tuple[float, float]:
    """The stated limits where every row respects them, even if none reaches them; else what the rows show."""
    (left, right), recorded = bounds.limits(), bounds.recorded()
    stated_left, stated_right = options.limits()
    if not bounds.left_censored.any() and stated_left < recorded.min():
        left = stated_left
    if not bounds.right_censored.any() and stated_right > recorded.max():
        right = stated_right
    return left, right


def _predictor_columns(table: Table, options: ReadOptions) -> list[int]:
    taken = [table.find(name, "column") for name in options.response_columns()]
    if options.predictors:
        chosen = list(dict.fromkeys(table.find(name, "predictor") for name in options.predictors))
        if both := set(chosen) & set(taken):
            raise InputError(f"{table.names[min(both)]!r} describes the response, so it cannot be a predictor too.")
        return chosen
    excluded = {table.find(name, "excluded name") for name in options.exclude}
    return [k for k in range(len(table.names)) if k not in excluded and k not in taken]
