"""Give each censored result its limit.

A *result* is a cell of the response's column. It is censored by a *mark* in that cell, such as <0.5
or ND, or by a *flag* in another column. Its *side* is −1 (left), 0 (observed) or 1 (right). A word
in a mark has a *kind*: ND and BDL both mean the limit of detection (LOD), and BLQ that of
quantification (LOQ). A *stated* limit is one from the user's options, such as --left.

A row takes the first of these that applies to it:

1. its entry in the limit column;
2. the number in its mark, such as <0.5;
3. the limit that the user gave for its word, such as LOD;
4. the limit stated for its side, if its cell has no number or only a substitute such as 0;
5. the number in its cell.
"""

import math

import numpy as np

from hstobit.censoring.review import spell_as_flag
from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, list_names
from hstobit.files.cells.marks import LEFT, SIGN_OF_SIDE, Mark, read_mark
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.codes import format_codes_option
from hstobit.files.dataset.results import Results
from hstobit.files.dataset.unread_results import refuse_unread_results
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold, quote_list_item

# The limits that the user gave, by a word such as "MDL", or by its kind such as "LOD".
WordLimits = dict[str | None, float]

LIMIT_TOLERANCE = 1e-6  # a value this close to a limit, in relative terms, is at that limit


def assign_limits(reader: NumberReader, results: Results) -> None:
    """Put each censored row's limit in `results.values`, and NaN where the flag is missing.

    A censored row that gets no limit is refused, and so is a cell that is still not understood.
    """
    options = reader.options
    has_limit = results.is_marked & ~np.isnan(results.values)
    if options.limit_column:
        from_column = _take_limit_column(reader, results)
        has_limit |= from_column
        results.is_unread &= ~from_column
    refuse_unread_results(reader, results)
    reader.table.refuse_any(
        results.column, np.isinf(results.values), "is infinite; write a censored value as <x or >x"
    )

    words = {row: mark for row, mark in results.bare_words.items() if not has_limit[row]}
    has_limit |= _take_word_limits(results, words, options)

    for side, limit in (("left", options.left), ("right", options.right)):
        rows = (results.sides == SIGN_OF_SIDE[side]) & ~has_limit
        if limit is not None and math.isfinite(limit):
            _take_stated_limit(results, rows, side, limit)
        _refuse_rows_without_limit(reader, results, rows, side)
    results.values[np.isnan(results.sides)] = np.nan


def _take_limit_column(reader: NumberReader, results: Results) -> Booleans:
    """Give censored rows their entry in the limit column, and return which rows had one."""
    table = reader.table
    column = table.find_column(reader.options.limit_column or "", "limit column")
    name = table.names[column]
    limits, is_text = reader.read_column(column)
    is_censored = np.abs(results.sides) == 1
    is_bad = is_censored & (is_text | np.isinf(limits))
    table.refuse_any(column, is_bad, "is not a limit; give a plain number")

    rows = is_censored & ~np.isnan(limits)
    n_beyond = (results.sides[rows] * (limits[rows] - results.values[rows]) > 0).sum()
    if 2 * n_beyond > rows.sum():
        results.warnings.append(
            f"In {n_beyond} rows {name!r} lies beyond the row's own value, and is taken as its "
            "limit. In pharmacokinetic files such a column is the other bound, and the result is "
            f"the limit. If so, drop --limit-column, and give --exclude {quote_list_item(name)}"
        )
    results.values[rows] = limits[rows]
    if (results.sides[is_censored] == SIGN_OF_SIDE[reader.options.flagged_side()]).all():
        results.row_limits = limits
    if rows.any():
        results.notes.append(f"{rows.sum()} censored rows take their limit from {name!r}.")
    return rows


def _take_word_limits(results: Results, words: dict[int, Mark], options: ReadOptions) -> Booleans:
    """Give each word the limit stated for it, or for another word of its kind.

    `words` has the marks that lack a limit, by row. Return which rows took one.
    """
    by_word, by_kind = _read_word_limits(options)
    detection_limit = by_kind.get("LOD", math.inf)
    has_taken = np.zeros(len(results.values), bool)
    for row, mark in words.items():
        limit = by_word.get(mark.word, by_kind.get(mark.kind))
        if limit is None:
            continue
        results.values[row] = limit
        has_taken[row] = True
        if mark.kind in ("LOQ", "RL") and detection_limit < limit:  # detected, but not quantified
            results.lower_ends[row] = detection_limit

    if options.limits and not has_taken.any():
        results.warnings.append(
            "--limits applies to no row: none holds such a word without a number."
        )
    n_between = (np.isfinite(results.lower_ends) & has_taken).sum()
    if n_between:
        results.notes.append(f"{n_between} rows lie between the limit of detection and their own.")
    if options.left is not None:
        remaining = [mark for row, mark in words.items() if not has_taken[row]]
        results.warnings += _warn_of_shared_limit(remaining, options.left)
    return has_taken


def _read_word_limits(options: ReadOptions) -> tuple[WordLimits, WordLimits]:
    """Return the limits that the user gave for words, by the word and by its kind."""
    by_word: WordLimits = {}
    by_kind: WordLimits = {}
    for word, limit in (options.limits or {}).items():
        mark = read_mark(str(word))
        if not mark or mark.number:
            raise InputError(
                f"--limits names {word!r}, which is no word for a limit. "
                "Use such as LOD, LOQ, RL or ULOQ."
            )
        by_word[mark.word] = float(limit)
        by_kind[mark.kind] = float(limit)
    if by_kind.get("LOD", -math.inf) > by_kind.get("LOQ", math.inf):
        raise InputError("--limits puts LOD above LOQ; swap them.")
    return by_word, by_kind


def _warn_of_shared_limit(marks: list[Mark], left: float) -> list[str]:
    """Return a warning if words of different kinds all take the left limit.

    Two such words are ND (not detected) and BLQ (below the limit of quantification).
    """
    word_of_kind = {mark.kind: mark.word for mark in marks if mark.side == LEFT and mark.kind}
    if len(word_of_kind) < 2:
        return []
    words = word_of_kind.values()
    template = ",".join(f"{word}=…" for word in words)
    return [
        f"The words {list_names(words)} name different limits, but all take "
        f"{spell_as_flag('left', left)}. Give each its own, with --limits {template}"
    ]


def _take_stated_limit(results: Results, rows: Booleans, side: str, limit: float) -> None:
    """Give the stated limit to those of the `rows` that hold no value, or only a substitute.

    A substitute is a value on the censored side of the limit, such as 0 or half the limit. But if
    some rows lie on the other side, then rows have limits of their own, and only 0 is a substitute.
    """
    values = results.values
    is_empty = rows & np.isnan(values)
    is_beyond = rows & (SIGN_OF_SIDE[side] * (values - limit) > 0)
    is_at_limit = np.isclose(values, limit, rtol=LIMIT_TOLERANCE)
    is_short = rows & ~is_empty & ~is_beyond & ~is_at_limit
    is_substitute = is_beyond & (values == 0) if is_short.any() else is_beyond

    option = spell_as_flag(side, limit)
    for takers, reason in (
        (is_empty, "give no limit of their own"),
        (is_substitute, "hold a substitute beyond the limit"),
    ):
        if takers.any():
            values[takers] = limit
            results.notes.append(f"{takers.sum()} censored rows {reason}, and take {option}.")


def _refuse_rows_without_limit(
    reader: NumberReader, results: Results, rows: Booleans, side: str
) -> None:
    """Refuse the first of those rows, all censored on that side, that still has no limit."""
    lacks_limit = rows & np.isnan(results.values)
    if not lacks_limit.any():
        return
    complaint = (
        f"is censored but gives no limit; supply it with --{side}, --limits or --limit-column"
    )
    texts = reader.table.texts_of(results.column)
    rows_lacking = np.flatnonzero(lacks_limit).tolist()
    words = dict.fromkeys(fold(texts[row]) for row in rows_lacking)
    # In qPCR, a Ct that is "not detected" lies above the last cycle. A flag, a sign such as < or
    # the user's own word on the matter rules that out.
    stated = reader.options.stated_codes()
    are_bare = all(row in results.bare_words for row in rows_lacking) and not results.flags
    may_lie_above = are_bare and not any(word in stated or word.startswith("<") for word in words)
    if may_lie_above and side == "left" and reader.options.right not in (None, math.inf):
        option = format_codes_option(stated | dict.fromkeys(words, "right"))
        complaint += f"; or if it lies above the right limit, give {option}"
    reader.table.refuse_any(results.column, lacks_limit, complaint)
