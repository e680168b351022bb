"""A user's file as a design matrix and a censored response, with an account of what was understood."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.review import Censored
from hstobit.core.arrays import Booleans, Floats, are_counts
from hstobit.errors import InputError, listing
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset import doubts
from hstobit.files.dataset.design import encode
from hstobit.files.dataset.predictors import (
    AS_STORED,
    Predictor,
    check_code,
    check_numbering,
    missing_cells,
    sort_of,
    with_levels,
)
from hstobit.files.dataset.response import read_response
from hstobit.files.dataset.selection import complete_rows, matching_rows, predictor_columns
from hstobit.files.formats.detection import read_table
from hstobit.files.options import ReadOptions
from hstobit.files.table import pasted


class Dataset(NamedTuple):
    X: Floats
    response: Censored
    predictors: list[Predictor]
    report: list[str]
    warnings: list[str]
    groups: list[str] | None = None
    weights: Floats | None = None

    @property
    def bounds(self) -> Bounds:
        return self.response.bounds

    @property
    def terms(self) -> list[str]:
        return [term for predictor in self.predictors for term in predictor.terms()]


def read_dataset(path: str | Path, options: ReadOptions) -> Dataset:
    options.check()
    reader = _open(path, [*options.response_columns(), *options.predictors], options)
    table, response = reader.table, read_response(reader, options)
    gaps = {"the response": np.isnan(response.bounds.lower)}
    groups, weights = _groups(reader, options.group, gaps), _weights(reader, options.weights, gaps)
    columns, rows, notes = _learn(reader, options, gaps)
    predictors, censored = list(columns.values()), response.take(rows)
    X = encode(reader, predictors, rows)
    try:
        check_bounds(censored.bounds)
    except ValueError as error:
        raise InputError("\n".join([str(error), *response.warnings])) from None

    counts = ", ".join(
        f"{count} {kind}"
        for kind, count in censored.bounds.counts().items()
        if count or kind == "observed"
    )
    report = [*table.notes, notes[0], *response.notes, f"Response: {counts}."]
    report += [
        f"Predictors: {len(predictors)} columns, giving {X.shape[1]} terms."
        if X.shape[1]
        else "Predictors: none, so the model is an intercept alone.",
        *notes[1:],
    ]
    taken = {table.find(name, "column") for name in options.response_columns()}
    has_flags = bool(options.censored_column or options.event_column)
    warnings = (
        table.warnings
        + response.warnings
        + doubts.side_columns(table, rows, taken, columns, has_flags)
    )
    for k in [*taken, *(k for k, predictor in columns.items() if predictor.levels is None)]:
        warnings += doubts.sentinels(table.names[k], reader.column(k)[0][rows])
    data = Dataset(X, censored, predictors, report, warnings)
    if groups is not None:
        data = data._replace(groups=groups[rows].tolist())
        sizes = (labels := Counter(data.groups)).values()
        warnings += doubts.twin_groups(str(options.group), labels)
        report.append(
            f"Groups: {len(sizes)} in {options.group!r}, of {min(sizes)} to {max(sizes)} rows."
        )
    if weights is not None:
        data = data._replace(weights=weights[rows])
        kind = (
            "counts of repeated rows"
            if are_counts(weights[rows])
            else "survey weights, since some are not whole"
        )
        report.append(
            f"Weights: {options.weights!r} sums to {weights[rows].sum():.10g}, and is read as {kind}."
        )
    if twins := [term for term, count in Counter(data.terms).items() if count > 1]:
        raise InputError(f"Two terms would both be called {twins[0]!r}; rename a column.")
    return data


def _groups(
    reader: NumberReader, name: str | None, gaps: dict[str, Booleans]
) -> NDArray[np.str_] | None:
    """Each row's label. The rows that have none join `gaps`, here and in the next."""
    if not name:
        return None
    gaps[repr(name)] = missing_cells(
        reader, k := reader.table.find(name, "group column"), Predictor(name, [])
    )
    return np.array(reader.table.texts(k))


def _weights(reader: NumberReader, name: str | None, gaps: dict[str, Booleans]) -> Floats | None:
    if not name:
        return None
    weights, is_text = reader.column(k := reader.table.find(name, "column of weights"))
    reader.table.refuse(
        k, is_text | (weights < 0) | np.isinf(weights), "is not a weight; give a number from 0 up"
    )
    gaps[repr(name)] = np.isnan(weights)
    return weights


def read_design(path: str | Path, options: ReadOptions) -> tuple[Floats, list[str], list[str]]:
    """A file of predictors alone: its complete rows, their terms, and what was understood."""
    reader = _open(path, options.predictors, options)
    columns, rows, notes = _learn(reader, options, {})
    terms = [term for predictor in columns.values() for term in predictor.terms()]
    X = encode(reader, list(columns.values()), rows)
    return (
        X,
        terms,
        [*reader.table.notes, *notes, *(f"Warning: {doubt}" for doubt in reader.table.warnings)],
    )


class NewData(NamedTuple):
    X: Floats  # of the complete rows
    rows: Booleans  # which those are
    incomplete: str  # a sentence about the others
    limits: Floats | None  # from the limit column
    notes: list[str]
    groups: list[str] | None = None
    bounds: Bounds | None = None  # if the options name a response


def read_new_data(
    path: str | Path, predictors: Sequence[Predictor], options: ReadOptions
) -> NewData:
    reader = _open(
        path, [*options.response_columns(), *(predictor.name for predictor in predictors)], options
    )
    table, limits = reader.table, None
    columns = {table.find(predictor.name, "predictor"): predictor for predictor in predictors}
    gaps = {
        repr(predictor.name): missing_cells(reader, k, predictor)
        for k, predictor in columns.items()
    }
    groups, response = _groups(reader, options.group, gaps), None
    if options.response or options.lower:
        response = read_response(reader, options)
        gaps["the response"] = np.isnan(response.bounds.lower)
    elif options.limit_column:
        limits, is_text = reader.column(k := table.find(options.limit_column, "limit column"))
        table.refuse(k, is_text, "is not a limit; give a plain number")
        gaps[repr(options.limit_column)] = np.isnan(limits)
    rows, incomplete = complete_rows(table, gaps)
    if not rows.any():
        raise InputError(f"No row is complete. {incomplete}")
    X, doubted = (
        encode(reader, predictors, rows),
        table.warnings + (response.warnings if response else []),
    )
    notes = [
        *table.notes,
        *(response.notes if response else ()),
        *(f"Warning: {doubt}" for doubt in doubted),
    ]
    for k, predictor in columns.items():
        if predictor.unit == AS_STORED and table.meaning(k).unit:
            notes.append(
                f"Warning: the fit does not record the unit of {predictor.name!r}, so it is taken as R stores it. "
                "Refit to be sure."
            )
        if predictor.levels is None:
            notes += [
                f"Warning: {doubt}"
                for doubt in doubts.sentinels(predictor.name, reader.column(k)[0][rows])
            ]
    data = NewData(X, rows, incomplete, None if limits is None else limits[rows], notes)
    return data._replace(
        groups=None if groups is None else groups[rows].tolist(),
        bounds=response.bounds.take(rows) if response else None,
    )


def _open(path: str | Path, expected: Sequence[str], options: ReadOptions) -> NumberReader:
    table = read_table(path, [*expected, *(options.where or ())], options)
    return NumberReader(matching_rows(table, options), options)


def _learn(
    reader: NumberReader, options: ReadOptions, gaps: dict[str, Booleans]
) -> tuple[dict[int, Predictor], Booleans, list[str]]:
    """The predictors by their columns, the complete rows, and notes of which the first counts those rows."""
    table, columns, notes = reader.table, {}, []
    chosen = predictor_columns(table, options)
    references = {
        table.find(name, "--reference column"): str(level)
        for name, level in (options.reference or {}).items()
    }
    categorical = {table.find(name, "categorical column") for name in options.categorical} | set(
        references
    )
    if unused := categorical - set(chosen):
        raise InputError(
            f"--categorical or --reference names {table.names[min(unused)]!r}, which is not a predictor; drop it."
        )
    for k in chosen:
        if (predictor := sort_of(reader, k, k in categorical)).levels is not None:
            check_code(reader, k)
        gap, is_asked = (
            missing_cells(reader, k, predictor),
            bool(options.predictors) or k in categorical,
        )
        if not is_asked and (gap.all() or (predictor.levels is not None and gap.mean() > 0.5)):
            notes.append(
                f"Left out column {predictor.name!r}, which is {'empty' if gap.all() else 'text and mostly empty'}."
            )
        else:
            columns[k], gaps[repr(predictor.name)] = predictor, gap
    rows, dropped = complete_rows(table, gaps)
    if rows.sum() < 2:
        raise InputError(
            f"Fewer than two rows are complete. {dropped} Leave out sparse columns with --exclude."
        )
    for k, (name, levels, unit) in columns.items():
        if levels is not None:
            columns[k] = with_levels(reader, k, rows, k in categorical, references.get(k))
            first, *others = columns[k].levels or [""]
            notes.append(
                f"Text column {name!r}: reference level {first!r}; dummies for {listing(others) or 'no other'}."
            )
        elif unit:
            notes.append(f"Column {name!r} is in {'days since 1970' if unit == 'date' else unit}.")
        elif labels := table.meaning(k).labels:
            notes.append(
                f"Column {name!r} is read as numbers, but has the labels {listing(labels.values(), 4)}. For a "
                f"category, give --categorical {pasted(name)}"
            )
        elif not options.predictors:
            check_numbering(reader, k, rows)
    skipped = f" Not data: rows {listing(table.skipped)}." * bool(table.skipped)
    counts = (
        f"Rows: {rows.sum()} used, {(~rows).sum() + len(table.skipped)} dropped.{skipped} {dropped}"
    )
    return columns, rows, [counts.strip(), *notes]
