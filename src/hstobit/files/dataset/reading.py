"""Read a user's file as a design matrix and a censored response, and say what was understood.

`read_dataset` reads the data of a fit, and `read_design` a file of predictors alone.
`code_new_data` codes the rows for which a fit is to predict or impute, once `recall.py` has chosen
how to read their file.

A *predictor* is a column of the file, and its *terms* are its columns in the design matrix. A
`reader` holds the table and the user's options, and parses cells as numbers. `gaps` holds a mask of
the missing rows for each column in use. A row with no gap is *complete*.
"""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hstobit.censoring.bounds import Bounds, check_bounds
from hstobit.censoring.review import ReviewedResponse
from hstobit.core.arrays import Booleans, Floats, Integers, are_counts
from hstobit.errors import InputError, list_names
from hstobit.files.brevity import abridge
from hstobit.files.cells.dates import is_date
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset import doubts
from hstobit.files.dataset.decisions import (
    Decision,
    describe_decisions,
    list_decisions,
    warn_of_idle_options,
)
from hstobit.files.dataset.design import build_design
from hstobit.files.dataset.findings import Findings, gather_findings
from hstobit.files.dataset.learning import LearntPredictors, learn_predictors
from hstobit.files.dataset.predictors import AS_STORED, Predictor, find_missing_cells
from hstobit.files.dataset.response import read_response
from hstobit.files.dataset.selection import (
    Gaps,
    filter_rows,
    find_complete_rows,
    find_response_columns,
    read_data_rows,
)
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table, fold


class Dataset(NamedTuple):
    """The complete rows of a file, ready to be fitted."""

    X: Floats  # (rows, terms), with no column of ones
    response: ReviewedResponse
    predictors: list[Predictor]
    report: list[str]  # what was understood, in sentences
    warnings: list[str]
    groups: list[str] | None = None  # each row's label
    weights: Floats | None = None
    decisions: Sequence[Decision] = ()  # what decided the rows' censoring
    row_numbers: Sequence[int] = ()  # each row's number in the file, as messages give it
    findings: Findings = Findings()  # what a saved fit must know, to read a file again

    @property
    def bounds(self) -> Bounds:
        """The interval in which each row's latent response lies."""
        return self.response.bounds

    @property
    def terms(self) -> list[str]:
        """The names of the columns of X."""
        return _list_terms(self.predictors)


class Design(NamedTuple):
    """The complete rows of a file of predictors."""

    X: Floats
    terms: list[str]  # the names of the columns of X
    report: list[str]  # what was understood, and any warnings


class NewData(NamedTuple):
    """A file's rows, coded as a fit's were. Only the mask and places have incomplete ones."""

    X: Floats
    complete_mask: Booleans  # for each row of the table, whether it is complete
    places: Integers  # for each row of the table, its number among the file's data rows
    n_data_rows: int  # in the file, even those that the table leaves out
    incomplete_note: str  # a sentence that locates the incomplete rows
    limits: Floats | None  # from the limit column, if the options name no response
    notes: list[str]  # what was understood, and any warnings
    groups: list[str] | None = None
    bounds: Bounds | None = None  # if the options name a response


def read_dataset(path: str | Path, options: ReadOptions) -> Dataset:
    """Read the data of a fit. Rows with a missing value are dropped, and reported."""
    options.check()
    reader = _open_table(path, [*options.response_columns(), *options.predictors], options)
    with _adding_row_warnings(reader.table):
        return _build_dataset(reader)


def _build_dataset(reader: NumberReader) -> Dataset:
    """Return the complete rows of a table, with the account of how they were read."""
    options = reader.options
    response = read_response(reader)
    gaps = {"the response": np.isnan(response.bounds.lower)}
    all_groups = _read_groups(reader, options.group, gaps) if options.group else None
    all_weights = _read_weights(reader, options.weights, gaps) if options.weights else None

    learnt = learn_predictors(reader, gaps)
    predictors = list(learnt.by_column.values())
    censored = response.take(learnt.rows)
    X = build_design(reader, predictors, learnt.rows)
    try:
        check_bounds(censored.bounds)
    except ValueError as error:
        raise response.add_warnings_to(error) from None

    report = [
        *reader.table.notes,
        learnt.rows_note,
        *response.notes,
        _describe_response(censored.bounds),
        _describe_design(len(predictors), X.shape[1]),
        *learnt.column_notes,
    ]
    warnings = [
        *reader.table.warnings,
        *response.warnings,
        *warn_of_idle_options(response.causes, learnt.rows),
        *_warn_of_columns(reader, learnt, response.causes.is_code),
    ]

    groups = None
    if all_groups is not None:
        groups = all_groups[learnt.rows].tolist()
        report.append(_describe_groups(str(options.group), groups))
        warnings += doubts.warn_of_twin_groups(str(options.group), groups)
    weights = None
    if all_weights is not None:
        weights = all_weights[learnt.rows]
        report.append(_describe_weights(str(options.weights), weights, options.weight_kind))

    _check_terms_differ(predictors)
    row_numbers = np.array(reader.table.row_numbers)[learnt.rows].tolist()
    decisions = list_decisions(response.causes, learnt.rows, censored.bounds, options.log)
    findings = gather_findings(reader.table, predictors, learnt.rows, options)
    return Dataset(
        X, censored, predictors, report, warnings, groups, weights, decisions, row_numbers, findings
    )


def read_design(path: str | Path, options: ReadOptions) -> Design:
    """Read a file of predictors alone. Rows with a missing value are dropped, and reported."""
    reader = _open_table(path, options.predictors, options)
    with _adding_row_warnings(reader.table):
        learnt = learn_predictors(reader, other_gaps={})
        predictors = list(learnt.by_column.values())
        X = build_design(reader, predictors, learnt.rows)
    report = [
        *reader.table.notes,
        learnt.rows_note,
        *learnt.column_notes,
        *_label_warnings(reader.table.warnings),
    ]
    return Design(X, _list_terms(predictors), report)


def code_new_data(
    reader: NumberReader, predictors: Sequence[Predictor], excused: Booleans | None = None
) -> NewData:
    """Code a table by the `predictors` of an earlier fit, whose columns are matched by name.

    The response, the groups and the limit column are read too, if the options name them. A cell
    that the fit cannot take, such as an unknown level, is refused. In the `excused` rows it only
    makes the row incomplete.
    """
    with _adding_row_warnings(reader.table):
        return _build_new_data(reader, predictors, excused)


def _build_new_data(
    reader: NumberReader, predictors: Sequence[Predictor], excused: Booleans | None
) -> NewData:
    """Return a table's complete rows as a fit codes them, with the notes on how they were read."""
    table = reader.table
    options = reader.options
    by_column = {
        table.find_column(predictor.name, "predictor"): predictor for predictor in predictors
    }
    gaps = {
        repr(predictor.name): find_missing_cells(reader, column, predictor)
        for column, predictor in by_column.items()
    }
    has_unusable_cells = False
    if excused is not None and excused.any():
        for column, predictor in by_column.items():
            is_missing = gaps[repr(predictor.name)]
            is_unusable = _find_unusable_cells(reader, column, predictor, excused & ~is_missing)
            gaps[repr(predictor.name)] = is_missing | is_unusable
            has_unusable_cells |= bool(is_unusable.any())
    groups = _read_groups(reader, options.group, gaps) if options.group else None
    response = None
    limits = None
    if options.response or options.lower:
        response = read_response(reader)
        gaps["the response"] = np.isnan(response.bounds.lower)
    elif options.limit_column:
        limits = _read_limits(reader, options.limit_column, gaps)

    rows, gaps_note = find_complete_rows(table, gaps)
    if has_unusable_cells:
        gaps_note += " A cell that the fit cannot take, such as a new level, counts as empty."
    if not rows.any():
        raise InputError(f"No row is complete. {gaps_note}")
    X = build_design(reader, predictors, rows)

    notes = [*table.notes, *_describe_places(table)]
    warnings = list(table.warnings)
    bounds = None
    if response:
        bounds = response.bounds.take(rows)
        notes += response.notes
        notes += describe_decisions(list_decisions(response.causes, rows, bounds, options.log))
        warnings += response.warnings
    warnings += _warn_of_new_columns(reader, by_column, rows)
    return NewData(
        X=X,
        complete_mask=rows,
        places=table.places(),
        n_data_rows=len(table.data_row_numbers),
        incomplete_note=gaps_note,
        limits=None if limits is None else limits[rows],
        notes=notes + _label_warnings(warnings),
        groups=None if groups is None else groups[rows].tolist(),
        bounds=bounds,
    )


@contextlib.contextmanager
def _adding_row_warnings(table: Table) -> Iterator[None]:
    """Add the table's warnings to any refusal, since a bad cell may lie in a row of limits."""
    warnings = list(table.warnings)
    try:
        yield
    except InputError as error:
        raise InputError("\n".join([str(error), *warnings])) from None


def _open_table(path: str | Path, expected: Sequence[str], options: ReadOptions) -> NumberReader:
    """Return a reader of the rows that pass the filters. `expected` are names in the header."""
    table = read_data_rows(path, [*expected, *(options.where or ())], options)
    return NumberReader(filter_rows(table, options), options)


def _find_unusable_cells(
    reader: NumberReader, column: int, predictor: Predictor, rows: Booleans
) -> Booleans:
    """Return which of those rows have no number, date or known level, as the predictor needs."""
    table = reader.table
    is_date_as_text = predictor.unit == "date" and table.metadata_of(column).unit is None
    if predictor.levels is None and not is_date_as_text:
        return rows & ~np.isfinite(reader.read_column(column).values)

    texts = table.texts_of(column)
    levels = set(map(fold, predictor.levels or ()))
    is_unusable = np.zeros(len(rows), bool)
    for row in np.flatnonzero(rows).tolist():
        is_usable = is_date(texts[row]) if is_date_as_text else fold(texts[row]) in levels
        is_unusable[row] = not is_usable
    return is_unusable


def _describe_places(table: Table) -> list[str]:
    """Return a note on what the output's `row` counts, unless it counts just the rows in sight."""
    numbers = table.data_row_numbers
    first = min([numbers[0], *table.skipped_rows])
    uncounted = sorted(set(range(first, numbers[-1])).difference(numbers))
    if not uncounted and len(numbers) == len(table.row_numbers):
        return []
    note = f"The column 'row' counts all {len(numbers)} of the file's data rows, kept or not."
    if uncounted:
        note += f" It does not count the file's row(s) {list_names(uncounted)}."
    return [note]


def _read_groups(reader: NumberReader, name: str, gaps: Gaps) -> NDArray[np.str_]:
    """Return each row's group label, and add to `gaps` the rows that have none."""
    column = reader.table.find_column(name, "group column")
    gaps[repr(name)] = find_missing_cells(reader, column, Predictor(name, levels=[]))
    return np.array(reader.table.texts_of(column))


def _read_weights(reader: NumberReader, name: str, gaps: Gaps) -> Floats:
    """Return each row's weight, and add to `gaps` the rows that have none."""
    column = reader.table.find_column(name, "column of weights")
    weights, is_text = reader.read_column(column)
    is_bad = is_text | (weights < 0) | np.isinf(weights)
    reader.table.refuse_any(column, is_bad, "is not a weight; give a number from 0 up")
    if reader.options.weight_kind == "counts":
        problem = "is not a count; give whole numbers, or --weight-kind survey"
        reader.table.refuse_any(column, weights % 1 > 0, problem)
    gaps[repr(name)] = np.isnan(weights)
    return weights


def _read_limits(reader: NumberReader, name: str, gaps: Gaps) -> Floats:
    """Return each row's limit, and add to `gaps` the rows that have none."""
    column = reader.table.find_column(name, "limit column")
    limits, is_text = reader.read_column(column)
    reader.table.refuse_any(column, is_text, "is not a limit; give a plain number")
    gaps[repr(name)] = np.isnan(limits)
    return limits


def _list_terms(predictors: Iterable[Predictor]) -> list[str]:
    return [term for predictor in predictors for term in predictor.terms()]


def _check_terms_differ(predictors: list[Predictor]) -> None:
    """Refuse a clash of names, as between a column "site[b]" and the level b of "site"."""
    for term, count in Counter(_list_terms(predictors)).items():
        if count > 1:
            raise InputError(f"Two terms would both be called {term!r}; rename a column.")


def _describe_response(bounds: Bounds) -> str:
    """Return a note that counts the observed rows, and each kind of censored row that occurs."""
    counts = [
        f"{count} {kind}" for kind, count in bounds.counts().items() if count or kind == "observed"
    ]
    return f"Response: {', '.join(counts)}."


def _describe_design(n_predictors: int, n_terms: int) -> str:
    if not n_terms:
        return "Predictors: none, so the model is an intercept alone."
    return f"Predictors: {n_predictors} columns, giving {n_terms} terms."


def _describe_groups(name: str, groups: list[str]) -> str:
    sizes = Counter(groups).values()
    return f"Groups: {len(sizes)} in {name!r}, of {min(sizes)} to {max(sizes)} rows."


def _describe_weights(name: str, weights: Floats, stated_kind: str | None) -> str:
    """Return a note of the weights' sum, and of whether they are counts or survey weights."""
    if stated_kind == "survey":
        kind = "survey weights, as --weight-kind says"
    elif are_counts(weights):
        kind = "counts of repeated rows"
    else:
        kind = "survey weights, since some are not whole"
    return f"Weights: {name!r} sums to {weights.sum():.10g}, and is read as {kind}."


def _warn_of_columns(
    reader: NumberReader, learnt: LearntPredictors, is_code: Booleans
) -> list[str]:
    """Warn of mixed analytes or units, of unused flags, and of codes such as −999 among numbers.

    `is_code` marks the rows whose response has been read as a code already.
    """
    table = reader.table
    response_columns = find_response_columns(table, reader.options)
    warnings = doubts.warn_of_text_columns(
        table,
        learnt.rows,
        response_columns=response_columns,
        predictor_columns=learnt.by_column,
        has_flags=bool(reader.options.censored_column or reader.options.event_column),
    )
    numeric_columns = [
        column for column, predictor in learnt.by_column.items() if predictor.levels is None
    ]
    rows_of_column = dict.fromkeys(response_columns, learnt.rows & ~is_code)
    rows_of_column |= dict.fromkeys(numeric_columns, learnt.rows)
    return warnings + doubts.warn_of_sentinels(
        (table.names[column], reader.read_column(column).values[rows])
        for column, rows in rows_of_column.items()
    )


def _warn_of_new_columns(
    reader: NumberReader, by_column: dict[int, Predictor], rows: Booleans
) -> list[str]:
    """Warn of a unit that an old saved fit cannot confirm, and of codes such as −999."""
    warnings = []
    for column, predictor in by_column.items():
        if predictor.unit == AS_STORED and reader.table.metadata_of(column).unit:
            warnings.append(
                f"the fit does not record the unit of {predictor.name!r}, "
                "so it is taken as R stores it. Refit to be sure."
            )
    return abridge(warnings, "warnings on units") + doubts.warn_of_sentinels(
        (predictor.name, reader.read_column(column).values[rows])
        for column, predictor in by_column.items()
        if predictor.levels is None
    )


def _label_warnings(warnings: list[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]
