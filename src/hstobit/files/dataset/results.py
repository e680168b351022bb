"""One column of results: which rows its marks, flags and limits censor, and at what value."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hstobit.censoring.review import on_the_command_line
from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError, listing
from hstobit.files.cells.marks import LEFT, RIGHT, Mark, read_mark, read_range
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flags import SIDES, Flags, codes_option, read_flags
from hstobit.files.options import ReadOptions
from hstobit.files.table import as_text, fold, pasted

NO_SIGNAL = (
    "undetermined",
    "undet",
    "undet.",
    "no ct",
    "no cq",
    "no amp",
    "no amplification",
)  # qPCR's, above --right


@dataclass
class Results:
    values: Floats  # a censored row's is its limit, and a range's its upper end; NaN where missing
    sides: Floats  # −1, 0 or 1
    floors: Floats  # the lower bound of a row that lies between two values, and otherwise −inf
    column_limits: Floats | None = None
    flags: Flags | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_results(reader: NumberReader, options: ReadOptions) -> Results:
    table = reader.table
    values, is_text = reader.column(k := table.find(options.response or "", "response"))
    results = Results(values.copy(), np.zeros(len(values)), np.full(len(values), -np.inf))
    words, is_unread = _read_texts(reader, k, results, options)
    is_marked = results.sides != 0
    if options.blank_censored:
        results.sides[_blanks(reader, k, np.isnan(values) & ~is_text, results)] = SIDES[
            options.flagged_side()
        ]
    if options.censored_column or options.event_column:
        results.flags = flags = read_flags(reader, options, results.values)
        results.notes.append(flags.note)
        is_contradicted = is_marked & (flags.sides != results.sides) & ~np.isnan(flags.sides)
        table.refuse(k, is_contradicted, "contradicts that row's flag; correct one")
        is_kept = is_marked | ((results.sides != 0) & (np.abs(flags.sides) != 1))
        results.sides = np.where(
            is_kept, results.sides, _by_their_limits(flags.sides, results, options)
        )
    is_settled = is_marked & ~np.isnan(results.values)
    if options.limit_column:
        from_column = _take_column(reader, options, results)
        is_settled, is_unread = is_settled | from_column, is_unread & ~from_column
    if is_unread.any():
        word = as_text(table.columns[k][int(is_unread.argmax())])
        table.refuse(
            k,
            is_unread,
            f"is not a number or a mark such as <0.5, >8 or ND. {_readings(word, options)}",
        )
    table.refuse(k, np.isinf(results.values), "is infinite; write a censored value as <x or >x")
    is_settled |= _take_words(
        results, {row: mark for row, mark in words.items() if not is_settled[row]}, options
    )
    for side, limit in (("left", options.left), ("right", options.right)):
        rows = (results.sides == SIDES[side]) & ~is_settled
        if limit is not None and math.isfinite(limit):
            _take_stated(results, rows, side, limit)
        if (lacking := rows & np.isnan(results.values)).any():
            word, mend = (
                as_text(table.columns[k][int(lacking.argmax())]),
                f"--{side}, --limits or --limit-column",
            )
            if (
                word and side == "left" and options.right is not None
            ):  # as a Ct that is not detected
                mend += f"; or if it lies above the right limit, give {codes_option(options.codes() | {word: 'right'})}"
            table.refuse(k, lacking, f"is censored but gives no limit; supply it with {mend}")
    results.values[np.isnan(results.sides)] = np.nan
    return results


def _readings(word: str, options: ReadOptions) -> str:
    sides = [
        side
        for side in ("left", "right")
        if getattr(options, side) not in (None, -math.inf, math.inf)
    ]
    censored = [
        f"if it lies {'below' if side == 'left' else 'above'} the limit, give "
        + codes_option(options.codes() | {word: side})
        + f" with --{side} and that limit" * (side not in sides)
        for side in sides or ["left", "right"]
    ]
    return f"Correct it; or {'; '.join(censored)}; if it means that there is no result, give --missing {pasted(word)}"


def _read_texts(
    reader: NumberReader, k: int, results: Results, options: ReadOptions
) -> tuple[dict[int, Mark], Booleans]:
    """Fills in the marks and the ranges. Returns the rows with a word and no number, and the other texts."""
    cells, is_unread, words, estimates = (
        reader.table.columns[k],
        reader.column(k)[1].copy(),
        dict[int, Mark](),
        0,
    )
    own = dict.fromkeys(NO_SIGNAL, "right") if options.right not in (None, math.inf) else {}
    own |= {code: side for code, side in options.codes().items() if side != "none"}

    def read(text: str, row: int) -> tuple[Mark | None, list[Any]]:
        """Its mark, and its number or the two ends of its range."""
        mark = read_mark(text)
        if fold(text) in own and not (mark and mark.number):
            return Mark(SIDES[own[fold(text)]], None, mark and mark.word, mark and mark.kind), [
                math.nan
            ]
        texts = [mark.number] if mark else read_range(text) or []
        return mark, [
            reader.number(part.strip(), row, k) if part else math.nan for part in texts
        ] or [None]

    known: dict[str, tuple[Mark | None, list[Any]]] = {}
    for row in np.flatnonzero(is_unread).tolist():
        mark, numbers = known.get(text := str(cells[row])) or known.setdefault(
            text, read(text, row)
        )
        if None in numbers or (not mark and numbers[0] >= numbers[1]):
            continue
        results.values[row], is_unread[row] = numbers[-1], False
        if mark:
            results.sides[row], estimates = mark.side, estimates + (not mark.side)
            words |= {} if mark.number else {row: mark}
        else:
            results.floors[row] = numbers[0]
    if estimates:
        results.notes.append(
            f"{estimates} values are qualified J, as estimates; they are treated as observed."
        )
    if ranges := np.isfinite(results.floors).sum():
        results.notes.append(f"{ranges} values are ranges, and lie between their ends.")
    return words, is_unread


def _blanks(reader: NumberReader, k: int, is_absent: Booleans, results: Results) -> Booleans:
    """R writes an empty cell as NA. Where the column has empty cells too, its NA must mean something else."""
    cells = reader.table.columns[k]
    is_absent = is_absent & ~np.array(
        [gap and reader.is_coded(cell) for gap, cell in zip(is_absent, cells, strict=True)]
    )
    is_empty = is_absent & np.array([not any(map(str.isalnum, as_text(cell))) for cell in cells])
    if is_empty.any() and (count := int((is_absent & ~is_empty).sum())):
        results.notes.append(
            f"Empty results are censored, and the {count} that say NA or the like are missing."
        )
    return is_empty if is_empty.any() else is_absent


def _by_their_limits(sides: Floats, results: Results, options: ReadOptions) -> Floats:
    """One flag may serve a floor and a ceiling. Where both are stated, a flagged row at either takes its side."""
    values, observed = results.values, results.values[sides == 0]
    if options.left is not None and options.right is not None and not options.event_column:
        return np.where(
            np.abs(sides) == 1,
            np.where(values >= options.right, RIGHT, np.where(values <= options.left, LEFT, sides)),
            sides,
        )
    if (
        len(observed := observed[~np.isnan(observed)]) > 1
        and len(set(sides[np.abs(sides) == 1])) == 1
    ):
        flagged = values[np.abs(sides) == 1]
        low, high = flagged[flagged <= observed.min()], flagged[flagged > observed.max()]
        if (
            min(len(low), len(high)) > 2
            and len(low) + len(high) == len(flagged)
            and np.ptp(low) == np.ptp(high) == 0
        ):
            both = f"{on_the_command_line('left', low[0])} {on_the_command_line('right', high[0])}"
            results.warnings.append(
                f"Flagged rows lie at both ends of the data. For a floor and a ceiling, give {both}"
            )
    return sides


def _take_column(reader: NumberReader, options: ReadOptions, results: Results) -> Booleans:
    limits, is_text = reader.column(
        k := reader.table.find(options.limit_column or "", "limit column")
    )
    censored, name = np.abs(results.sides) == 1, reader.table.names[k]
    reader.table.refuse(
        k, censored & (is_text | np.isinf(limits)), "is not a limit; give a plain number"
    )
    rows = censored & ~np.isnan(limits)
    is_further = results.sides[rows] * (limits[rows] - results.values[rows]) > 0
    if 2 * is_further.sum() > rows.sum():
        results.warnings.append(
            f"In {is_further.sum()} rows {name!r} lies beyond the row's own value, and is taken as its limit. "
            "In pharmacokinetic files such a column is the other bound, and the result is the limit. If so, drop "
            f"--limit-column, and give --exclude {pasted(name)}"
        )
    results.values[rows] = limits[rows]
    if (results.sides[censored] == SIDES[options.flagged_side()]).all():
        results.column_limits = limits
    results.notes += [f"{rows.sum()} censored rows take their limit from {name!r}."] * bool(
        rows.any()
    )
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
        results.warnings.append(
            "--limits applies to no row: none holds such a word without a number."
        )
    if between := int((np.isfinite(results.floors) & taken).sum()):
        results.notes.append(f"{between} rows lie between the limit of detection and their own.")
    sharing = {
        mark.kind: mark.word
        for row, mark in words.items()
        if mark.side == LEFT and mark.kind and not taken[row]
    }
    if len(sharing) > 1 and options.left is not None:
        results.warnings.append(
            f"The words {listing(sharing.values())} name different limits, but all take "
            f"{on_the_command_line('left', options.left)}. "
            f"Give each its own, with --limits {','.join(f'{word}=…' for word in sharing.values())}"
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
