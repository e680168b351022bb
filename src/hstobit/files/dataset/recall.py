"""Read a file for an earlier fit to predict or impute, as that fit read its own.

A file has the *fitted rows* if it is the very file, or has the same responses in the same places,
as it does when it is saved again or gains a column. All of the fit's options then apply. But the
fit's --where only chooses the rows to impute, since the others may be there to be predicted.

Any other file is *new*. It takes over the options that say what values mean, such as the codes for
a missing value. It never takes over those that point into one file, which are --skip-rows and
--sheet. Its *form*, which is its encoding and its delimiter, is the fit's only if that works.

`given` holds the options that the user gave to this command, and these always win. An option that
the user asked to forget is there too, with its default value.
"""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset import reminders
from hstobit.files.dataset.conventions import choose_date_order, choose_decimal_mark
from hstobit.files.dataset.findings import Findings, digest_rows
from hstobit.files.dataset.predictors import Predictor
from hstobit.files.dataset.reading import NewData, code_new_data
from hstobit.files.dataset.selection import filter_rows, find_other_rows, read_data_rows
from hstobit.files.options import ReadOptions, Settings
from hstobit.files.table import Table, fold

OPTIONS_OF_FORM = ("encoding", "delimiter", "sheet")
OPTIONS_OF_ROWS = ("skip_rows", "where")
OPTIONS_OF_CODES = ("missing", "not_missing")
OPTIONS_OF_CONVENTIONS = ("decimal", "date_order")
RESPONSE_NAMES = ("response", "lower", "upper")
OPTIONS_OF_THE_RESPONSE = (
    *RESPONSE_NAMES,
    "left",
    "right",
    "censored_column",
    "event_column",
    "censored_side",
    "censored_codes",
    "limit_column",
    "limits",
    "blank_censored",
)
# These are tried first on a new file, as a file of one column cannot show that it has them.
TELLING_DELIMITERS = (";", "\t", "|")


class Memory(NamedTuple):
    """What a fit knows of its file. One from Python or from an earlier release knows less."""

    predictors: Sequence[Predictor]
    options: ReadOptions = ReadOptions()
    file_digest: str | None = None
    findings: Findings = Findings()


class Reading(NamedTuple):
    """A file as it was read for a fit. The arrays describe its complete rows, as `data.X` does."""

    data: NewData
    options: ReadOptions  # with which it was read
    may_be_fitted: Booleans  # false for a row that the fit is known not to have used
    column_limits: Floats | None = None  # from the fit's own limit column; NaN where it has none


class _FittedFile(NamedTuple):
    """A file that has the fitted rows."""

    path: Path
    layout: Settings  # the form, sheet and rows to skip that reveal them
    is_unchanged: bool  # whether it is the very file


def read_as_fitted(path: str | Path, memory: Memory, given: Settings, *, imputes: bool) -> Reading:
    """Read a file by a fit's options, as far as they apply to it. The notes say which did.

    The response and the groups are read as the fit read them only if the command `imputes`.
    """
    try:
        with _as_regular_file(Path(path)) as file:
            fitted_file = _recognise(file, memory, given)
            if fitted_file is None:
                return _read_new_file(file, memory, given, imputes)
            reading = _read_fitted_file(fitted_file, memory, given, imputes, memory.options.where)
            if memory.options.where and not imputes and "where" not in given:
                return _add_other_rows(reading, fitted_file, memory, given)
            return reading
    except InputError as error:
        raise reminders.add_reminder(error, memory.options, given) from None


@contextlib.contextmanager
def _as_regular_file(path: Path) -> Iterator[Path]:
    """Yield a path that can be read several times, which for a pipe is that of a copy."""
    if not path.is_fifo() and not path.is_char_device():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        with path.open("rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield copy


# Recognising the fitted rows


def _recognise(path: Path, memory: Memory, given: Settings) -> _FittedFile | None:
    """Return how to find the fitted rows in a file, or None if it is new."""
    if _is_very_file(path, memory, given):
        layout = _select(memory.options, (*OPTIONS_OF_FORM, "skip_rows"))
        return _FittedFile(path, layout, is_unchanged=True)
    found = _find_layout_of_fitted_rows(path, memory, given)
    return None if found is None else _FittedFile(path, found, is_unchanged=False)


def _is_very_file(path: Path, memory: Memory, given: Settings) -> bool:
    """Return whether this is the very file that was fitted, and no other sheet is asked for."""
    if "sheet" in given and fold(given["sheet"] or "") != fold(memory.options.sheet or ""):
        return False
    return path.is_file() and file_digest(path) == memory.file_digest


def _find_layout_of_fitted_rows(path: Path, memory: Memory, given: Settings) -> Settings | None:
    """Return the form, sheet and rows to skip that reveal the fitted rows, or None if none do."""
    if not memory.findings.rows_digest:
        return None
    fitted = memory.options
    given_form = {name: given[name] for name in OPTIONS_OF_FORM if name in given}
    forms = [*_list_forms(fitted.encoding, fitted.delimiter), {"sheet": fitted.sheet}]
    layouts = [
        dict.fromkeys(OPTIONS_OF_FORM) | form | given_form | {"skip_rows": skip_rows}
        for skip_rows in (fitted.skip_rows, None)
        for form in forms
    ]
    for layout in _distinct(layouts):
        options = replace(fitted, **layout)
        with contextlib.suppress(InputError):
            table = filter_rows(read_data_rows(path, _list_fit_names(fitted), options), options)
            if digest_rows(table, options) == memory.findings.rows_digest:
                return layout
    return None


def _list_forms(encoding: str | None, delimiter: str | None) -> list[Settings]:
    """Return the forms in which to try a file, from the fit's to that which is detected.

    UTF-8 comes before the fit's encoding, since text is hardly ever valid UTF-8 by chance.
    """
    encodings = ["utf-8", encoding, None] if encoding else [None]
    return [
        {"encoding": each_encoding, "delimiter": each_delimiter}
        for each_encoding in encodings
        for each_delimiter in (delimiter, None)
    ]


def _list_fit_names(fitted: ReadOptions) -> list[str]:
    """Return the names by which the fit found its worksheet, its delimiter and its header."""
    return [*fitted.response_columns(), *fitted.predictors, *(fitted.where or ())]


# Reading


def _read_fitted_file(
    file: _FittedFile,
    memory: Memory,
    given: Settings,
    imputes: bool,
    where: Mapping[str, Any] | None,
) -> Reading:
    """Read a file that has the fitted rows, filtered by `where` unless the user gave a filter."""
    fitted = memory.options
    recalled = file.layout | {"where": where}
    recalled |= _recall_meanings(fitted, given, imputes, has_fitted_rows=True)
    # With the same cells before it, the reader infers what it inferred for the fit.
    has_same_cells = file.is_unchanged and not given.keys() & set(OPTIONS_OF_ROWS)
    if has_same_cells:
        recalled |= _select(fitted, OPTIONS_OF_CONVENTIONS)
    options = _combine(recalled, given, imputes)

    table = filter_rows(read_data_rows(file.path, _list_fit_names(fitted), options), options)
    options = _release_codes(table, memory, options, given)
    table.notes[:0] = reminders.describe_fitted_rows(fitted, options, given)
    table.warnings += reminders.warn_of_other_rows(table, fitted, options, given)
    if not has_same_cells:
        options = _carry_conventions(table, memory, options, given, has_fitted_rows=True)

    reader = NumberReader(table, options)
    was_dropped = np.isin(table.places(), memory.findings.dropped_places)
    was_left_out = was_dropped.copy()
    for name, values in fitted.row_filters().items():
        was_left_out |= find_other_rows(table, name, values)
    excused = was_dropped if "where" in given else was_left_out
    data = code_new_data(reader, memory.predictors, excused)
    column_limits = None
    limit_name = None if "limit_column" in given else fitted.limit_column
    if limit_name and table.has_column(limit_name):
        column = table.find_column(limit_name, "limit column")
        column_limits = reader.read_column(column).values[data.complete_mask]
    return Reading(data, options, ~was_left_out[data.complete_mask], column_limits)


def _add_other_rows(
    filtered: Reading, file: _FittedFile, memory: Memory, given: Settings
) -> Reading:
    """Return the reading with the rows that the fit's --where left out, if they can be read alike.

    They cannot if their numbers or dates would change the meaning of those in the fitted rows.
    """
    with contextlib.suppress(InputError):
        whole = _read_fitted_file(file, memory, given, imputes=False, where=None)
        fitted_rows = filtered.data.X[filtered.may_be_fitted]
        if np.array_equal(whole.data.X[whole.may_be_fitted], fitted_rows):
            return whole
    filtered.data.notes.append(
        "Warning: The rows that the fit's --where left out cannot be read as the fitted ones were, "
        "so they have no prediction. To predict them, choose them with --where."
    )
    return filtered


def _read_new_file(path: Path, memory: Memory, given: Settings, imputes: bool) -> Reading:
    """Read a new file in the first form that works.

    If none does, the error is that of the first form in which the columns were found, or else that
    of the form which is detected.
    """
    fitted = memory.options
    recalled = _recall_meanings(fitted, given, imputes, has_fitted_rows=False)
    if imputes:
        recalled["where"] = fitted.where
    delimiter = fitted.delimiter
    if memory.findings.delimiter in TELLING_DELIMITERS:
        delimiter = memory.findings.delimiter
    if not memory.predictors and not imputes:  # no name would show that it is wrong
        delimiter = None

    forms = _list_forms(fitted.encoding, delimiter)
    errors_of_form = []
    errors_of_cells = []
    for options in _distinct([_combine(recalled | form, given, imputes) for form in forms]):
        try:
            table = _open_with_columns(path, memory.predictors, options)
        except InputError as error:
            errors_of_form.append(error)
            continue
        try:
            return _code_new_table(table, memory, options, given)
        except InputError as error:
            errors_of_cells.append(error)
    raise errors_of_cells[0] if errors_of_cells else errors_of_form[-1]


def _open_with_columns(path: Path, predictors: Sequence[Predictor], options: ReadOptions) -> Table:
    """Return all the data rows of a file, which must have the columns that are to be read."""
    names = [predictor.name for predictor in predictors]
    expected = [*options.response_columns(), *names, *(options.where or ())]
    table = read_data_rows(path, expected, options)
    for name in names:
        table.find_column(name, "predictor")
    for other_name, role in (
        (options.response, "response"),
        (options.lower, "column of bounds"),
        (options.limit_column, "limit column"),
        (options.group, "group column"),
    ):
        if other_name:
            table.find_column(other_name, role)
    return table


def _code_new_table(table: Table, memory: Memory, options: ReadOptions, given: Settings) -> Reading:
    """Filter and code a new file's table, noting which of the fit's options apply to it."""
    fitted = memory.options
    if options.where and "where" not in given:
        where = {name: kept for name, kept in options.where.items() if table.has_column(name)}
        options = replace(options, where=where)
    table = filter_rows(table, options)
    options = _release_codes(table, memory, options, given)
    table.notes += reminders.describe_new_file(table, fitted, options, given)
    table.warnings += reminders.warn_of_other_rows(table, fitted, options, given)
    options = _carry_conventions(table, memory, options, given, has_fitted_rows=False)
    data = code_new_data(NumberReader(table, options), memory.predictors)
    return Reading(data, options, may_be_fitted=np.zeros(len(data.X), bool))


# Which options carry over


def _recall_meanings(
    fitted: ReadOptions, given: Settings, imputes: bool, *, has_fitted_rows: bool
) -> Settings:
    """Return the fit's options that say what the cells mean, but for the conventions.

    A response that the user names starts afresh, unless it is the fit's own in the fitted rows.
    """
    recalled: Settings = {"log": fitted.log}
    # A code that the user now calls a level is no longer missing, and the other way round.
    for name, opposite in (OPTIONS_OF_CODES, OPTIONS_OF_CODES[::-1]):
        overruled = set(map(fold, given.get(opposite, ())))
        recalled[name] = [code for code in getattr(fitted, name) if fold(code) not in overruled]
    if not imputes:
        return recalled

    recalled["group"] = fitted.group
    named = [name for name in RESPONSE_NAMES if name in given]
    is_same = all(fold(given[name]) == fold(getattr(fitted, name) or "") for name in named)
    if not named or (is_same and has_fitted_rows):
        recalled |= _select(fitted, OPTIONS_OF_THE_RESPONSE)
    return recalled


def _combine(recalled: Settings, given: Settings, imputes: bool) -> ReadOptions:
    """Return the recalled options under the given ones, refusing any that contradict each other."""
    options = ReadOptions(**recalled | given)
    if imputes:
        options.check()
    return options


def _release_codes(
    table: Table, memory: Memory, options: ReadOptions, given: Settings
) -> ReadOptions:
    """Return the options without the fit's --not-missing, if a predictor needs that.

    Where a predictor holds such a text and has no such level, the text can only mean missing. A
    response's reading may rest on the option, so with a response it stays.
    """
    if "not_missing" in given or not options.not_missing or options.response or options.lower:
        return options
    for predictor in memory.predictors:
        cells = table.columns[table.find_column(predictor.name, "predictor")]
        if set(options.not_missing).intersection(cells).difference(predictor.levels or ()):
            return replace(options, not_missing=())
    return options


def _carry_conventions(
    table: Table, memory: Memory, options: ReadOptions, given: Settings, *, has_fitted_rows: bool
) -> ReadOptions:
    """Return the options with the fit's decimal mark and order of dates, where the table agrees.

    This adds to the table's notes.
    """
    fitted = memory.options
    found = memory.findings.conventions
    choices = {}
    if "decimal" not in given:
        choices["decimal"] = choose_decimal_mark(
            table,
            memory.predictors,
            options,
            found._replace(decimal=fitted.decimal or found.decimal),
            was_stated=bool(fitted.decimal),
            has_fitted_rows=has_fitted_rows,
        )
    if "date_order" not in given:
        order = fitted.date_order or found.date_order
        choices["date_order"] = choose_date_order(table, memory.predictors, order)
    table.notes += [choice.note for choice in choices.values() if choice.note]
    chosen: Settings = {name: choice.value for name, choice in choices.items()}
    return replace(options, **chosen)


def _select(options: ReadOptions, names: Sequence[str]) -> Settings:
    return {name: getattr(options, name) for name in names}


def _distinct(items: list[Any]) -> list[Any]:
    """Return each item's first occurrence. The items need not be hashable."""
    return [item for k, item in enumerate(items) if item not in items[:k]]
