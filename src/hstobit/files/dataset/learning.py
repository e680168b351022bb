"""Decide which columns of a table are a fit's predictors, and which of its rows are complete.

To *learn* a predictor is to decide whether its column holds numbers, dates or a category, and to
list a category's levels. The fit keeps this, so as to read new data in the same way. A `reader`
holds the table and the user's options, and parses cells as numbers. *Gaps* are masks of the rows
that lack a value, by the name of what they lack.
"""

from typing import NamedTuple

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, list_names, quote_briefly
from hstobit.files.brevity import abridge
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.predictors import (
    Predictor,
    check_meaning_of_na,
    check_not_numbering,
    classify_column,
    find_missing_cells,
    learn_levels,
)
from hstobit.files.dataset.selection import Gaps, choose_predictor_columns, find_complete_rows
from hstobit.files.row_lists import describe_rows
from hstobit.files.table import Table, advise_flag


class LearntPredictors(NamedTuple):
    """The predictors of a table, and the rows that can be used with them."""

    by_column: dict[int, Predictor]
    rows: Booleans  # which rows are complete
    rows_note: str  # how many rows are used and dropped, and why
    column_notes: list[str]  # how columns were read, or why they were left out


def learn_predictors(reader: NumberReader, other_gaps: Gaps) -> LearntPredictors:
    """Choose and classify the predictors, find the complete rows, and learn the levels from those.

    `other_gaps` says which rows lack their response, group or weight.
    """
    table = reader.table
    chosen = choose_predictor_columns(table, reader.options)
    stated_categories = _find_stated_categories(reader, chosen)

    predictors: dict[int, Predictor] = {}
    gaps = dict(other_gaps)
    left_out_notes = []
    for column in chosen:
        predictor = classify_column(reader, column, column in stated_categories)
        if predictor.levels is not None:
            check_meaning_of_na(reader, column)
        is_missing = find_missing_cells(reader, column, predictor)
        is_asked_for = bool(reader.options.predictors) or column in stated_categories
        reason = None if is_asked_for else _find_reason_to_leave_out(predictor, is_missing)
        name = quote_briefly(predictor.name)
        if reason:
            left_out_notes.append(f"Left out column {name}, which is {reason}.")
        else:
            predictors[column] = predictor
            gaps[name] = is_missing | gaps.get(name, False)  # long names may be shortened alike

    rows, gaps_note = find_complete_rows(table, gaps)
    if rows.sum() < 2:
        raise InputError(
            f"Fewer than two rows are complete. {gaps_note} "
            "Leave out sparse columns with --exclude."
        )

    notes = []
    for column, predictor in predictors.items():
        if predictor.levels is not None:
            is_stated = column in stated_categories
            levels = learn_levels(table, column, rows, is_stated, stated_categories.get(column))
            predictors[column] = Predictor(predictor.name, levels)
        note = _describe_predictor(table, column, predictors[column])
        if note:
            notes.append(note)
        elif not reader.options.predictors:  # plain numbers, which nobody asked for
            check_not_numbering(reader, column, rows)
    notes = [
        *abridge(left_out_notes, "notes on columns that are left out"),
        *abridge(notes, "notes on how columns are read"),
    ]
    return LearntPredictors(predictors, rows, _describe_rows(table, rows, gaps_note), notes)


def _find_stated_categories(reader: NumberReader, chosen: list[int]) -> dict[int, str | None]:
    """Return each column that the user called a category, with its reference level if stated."""
    table = reader.table
    categories: dict[int, str | None] = {}
    for name, level in (reader.options.reference or {}).items():
        categories[table.find_column(name, "--reference column")] = str(level)
    for name in reader.options.categorical:
        categories.setdefault(table.find_column(name, "categorical column"), None)

    unused = categories.keys() - chosen
    if unused:
        raise InputError(
            f"--categorical or --reference names {quote_briefly(table.names[min(unused)])}, "
            "which is not a predictor; drop it."
        )
    return categories


def _find_reason_to_leave_out(predictor: Predictor, is_missing: Booleans) -> str | None:
    """Return why a column, such as one of remarks, is too empty to use by default, or None."""
    if is_missing.all():
        return "empty"
    if predictor.levels is not None and is_missing.mean() > 0.5:
        return "text and mostly empty"
    return None


def _describe_predictor(table: Table, column: int, predictor: Predictor) -> str | None:
    """Return a note on how a column is read, or None if it holds plain numbers."""
    name = quote_briefly(predictor.name)
    if predictor.levels is not None:
        reference, *others = predictor.levels
        dummies = list_names(others) or "no other"
        return (
            f"Text column {name}: reference level {quote_briefly(reference)}; "
            f"dummies for {dummies}."
        )
    if predictor.unit:
        unit = "days since 1970" if predictor.unit == "date" else predictor.unit
        return f"Column {name} is in {unit}."
    labels = table.metadata_of(column).labels
    if labels:
        return (
            f"Column {name} is read as numbers, but has the labels "
            f"{list_names(labels.values(), 4)}. "
            f"For a category, give {advise_flag('--categorical', predictor.name)}"
        )
    return None


def _describe_rows(table: Table, rows: Booleans, gaps_note: str) -> str:
    """Return a note that counts the rows used, and locates those that are dropped."""
    n_dropped = (~rows).sum() + len(table.skipped_rows)
    sentences = [f"Rows: {rows.sum()} used, {n_dropped} dropped."]
    if table.skipped_rows:
        sentences.append(f"Not data: rows {describe_rows(table.skipped_rows)}.")
    if gaps_note:
        sentences.append(gaps_note)
    return " ".join(sentences)
