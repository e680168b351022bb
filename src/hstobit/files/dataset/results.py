"""One column of results: which rows its marks, flags and limits censor, and at what value."""

import math
from dataclasses import dataclass, field

import numpy as np

from hstobit.arrays import Booleans, Floats
from hstobit.censoring.review import on_the_command_line
from hstobit.errors import InputError, listing
from hstobit.files.cells.marks import LEFT, Mark, read_mark
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flags import SIDES, Flags, flagged_side, read_flags
from hstobit.files.options import ReadOptions
from hstobit.files.table import as_text


@dataclass
class Results:
    values: Floats  # a censored row's is its limit; NaN where missing
    sides: Floats  # −1, 0 or 1
    floors: Floats  # the lower bound of a row that lies between two limits, and otherwise −inf
    column_limits: Floats | None = None
    flags: Flags | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_results(reader: NumberReader, options: ReadOptions) -> Results:
    table = reader.table
    values, is_text = reader.column(k := table.find(options.response or "", "response"))
    results, is_blank = (
        Results(values.copy(), np.zeros(len(values)), np.full(len(values), -np.inf)),
        np.isnan(values) & ~is_text,
    )
    words, is_unread = _read_marks(reader, k, results)
    is_marked = results.sides != 0
    if options.blank_censored:
        is_empty = np.array(
            [as_text(cell) == "" or not any(map(str.isalnum, as_text(cell))) for cell in table.columns[k]]
        )
        results.sides[is_blank & is_empty] = LEFT
    if options.censored_column:
        results.flags = flags = read_flags(table, options, results.values)
        results.notes.append(flags.note)
        table.refuse(
            k,
            is_marked & (flags.sides != results.sides) & ~np.isnan(flags.sides),
            "contradicts that row's flag; correct one",
        )
        results.sides = np.where(
            is_marked | ((results.sides != 0) & (np.abs(flags.sides) != 1)), results.sides, flags.sides
        )
    is_settled = is_marked & ~np.isnan(results.values)
    if options.limit_column:
        from_column = _take_column(reader, options, results)
        is_settled, is_unread = is_settled | from_column, is_unread & ~from_column
    table.refuse(
        k, is_unread, "is not a number or a mark such as <0.5, >8 or ND; correct the cell, or name it in --missing"
    )
    table.refuse(k, np.isinf(results.values), "is infinite; write a censored value as <x or >x")
    is_settled |= _take_words(results, {row: mark for row, mark in words.items() if not is_settled[row]}, options)
    for side, limit in (("left", options.left), ("right", options.right)):
        rows = (results.sides == SIDES[side]) & ~is_settled
        if limit is not None and math.isfinite(limit):
            _take_stated(results, rows, side, limit)
        table.refuse(
            k,
            rows & np.isnan(results.values),
            f"is censored but gives no limit; supply it with --{side}, --limits or --limit-column",
        )
    results.values[np.isnan(results.sides)] = np.nan
    return results


def _read_marks(reader: NumberReader, k: int, results: Results) -> tuple[dict[int, Mark], Booleans]:
    """Fills in the marked rows. Returns those that have a word and no number, and which texts are no marks."""
    cells, is_unread, words, estimates = reader.table.columns[k], reader.column(k)[1].copy(), {}, 0
    known: dict[str, tuple[Mark | None, float | None]] = {}
    for row in np.flatnonzero(is_unread).tolist():
        if (text := str(cells[row])) not in known:
            mark = read_mark(text)
            known[text] = mark, reader.number(mark.number.strip(), row, k) if mark and mark.number else math.nan
        mark, number = known[text]
        if mark and number is not None:
            results.sides[row], results.values[row], is_unread[row] = mark.side, number, False
            estimates += not mark.side
            if not mark.number:
                words[row] = mark
    results.notes += [f"{estimates} values are qualified J, as estimates; they are treated as observed."] * (
        estimates > 0
    )
    return words, is_unread


def _take_column(reader: NumberReader, options: ReadOptions, results: Results) -> Booleans:
    limits, is_text = reader.column(k := reader.table.find(options.limit_column or "", "limit column"))
    censored = np.abs(results.sides) == 1
    reader.table.refuse(k, censored & (is_text | np.isinf(limits)), "is not a limit; give a plain number")
    rows = censored & ~np.isnan(limits)
    results.values[rows] = limits[rows]
    if (results.sides[censored] == SIDES[flagged_side(options)]).all():
        results.column_limits = limits
    results.notes += [f"{rows.sum()} censored rows take their limit from {reader.table.names[k]!r}."] * bool(rows.any())
    return rows


def _take_words(results: Results, words: dict[int, Mark], options: ReadOptions) -> Booleans:
    """A word takes the limit that --limits gives for it, or for another word of its kind."""
    by_word, by_kind, taken = {}, {}, np.zeros(len(results.values), bool)
    for word, limit in (options.limits or {}).items():
        if not (named := read_mark(str(word))) or named.number:
            raise InputError(
                f"--limits names {word!r}, which is no word for a limit. Use such as LOD, LOQ, RL or ULOQ."
            )
        by_word[named.word] = by_kind[named.kind] = float(limit)
    if by_kind.get("LOD", -math.inf) > by_kind.get("LOQ", math.inf):
        raise InputError("--limits puts LOD above LOQ; swap them.")
    for row, mark in words.items():
        if (own := by_word.get(mark.word, by_kind.get(mark.kind))) is not None:
            results.values[row], taken[row] = own, True
            if mark.kind in ("LOQ", "RL") and by_kind.get("LOD", math.inf) < own:
                results.floors[row] = by_kind["LOD"]
    if options.limits and not taken.any():
        results.warnings.append("--limits applies to no row: none holds such a word without a number.")
    if between := int(np.isfinite(results.floors).sum()):
        results.notes.append(f"{between} rows lie between the limit of detection and their own.")
    sharing = {mark.kind: mark.word for row, mark in words.items() if mark.side == LEFT and not taken[row]}
    if len(sharing) > 1 and options.left is not None:
        results.warnings.append(
            f"The words {listing(sharing.values())} name different limits, but all take "
            f"{on_the_command_line('left', options.left)}. "
            "Give each its own, as in --limits LOD=0.4,LOQ=1"
        )
    return taken


def _take_stated(results: Results, rows: Booleans, side: str, limit: float) -> None:
    """Censored rows with no value take the stated limit, and so do substitutes for it, such as 0 or half of it."""
    values, stated = results.values, on_the_command_line(side, limit)
    beyond = rows & (SIDES[side] * (values - limit) > 0)
    if (rows & ~beyond & ~np.isnan(values) & ~np.isclose(values, limit, rtol=1e-6)).any():
        beyond &= values == 0  # the rows have limits of their own
    for own, what in (
        (rows & np.isnan(values), "give no limit of their own"),
        (beyond, "hold a substitute beyond the limit"),
    ):
        if own.any():
            values[own] = limit
            results.notes.append(f"{own.sum()} censored rows {what}, and take {stated}.")
