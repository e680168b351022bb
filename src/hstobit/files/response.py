"""The response's bounds, from limits, from marks such as <0.5, from a flag column, or from two columns."""

import math
import re
from collections import Counter

import numpy as np

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds, censor
from hstobit.errors import InputError, listing
from hstobit.files.numbers import NumberReader, is_missing
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, as_text, fold

SIDES = {"left": -1.0, "none": 0.0, "right": 1.0}
NON_DETECT = r"(?:n\.?d\.?|bdl|bql|blq|bloq|l?lo[dq]|m?dl|non-?detect|not detected)"
BARE = re.compile(rf"(?:<=?|≤)?\s*{NON_DETECT}")
MARKED = re.compile(rf"(?:{NON_DETECT}\s*)?(<=?|≤|>=?|≥)\s*(.+)")
TRUE_FLAGS = ("true", "t", "1", "yes", "y", "censored")
FALSE_FLAGS = ("false", "f", "0", "no", "n", "none", "=", "observed", "uncensored")
SIDED_FLAGS = {
    "left": "left",
    "<": "left",
    "<=": "left",
    "≤": "left",
    "right": "right",
    ">": "right",
    ">=": "right",
    "≥": "right",
}


def read_response(reader: NumberReader, options: ReadOptions) -> tuple[Bounds, list[str]]:
    """Bounds for every row, NaN where the response is missing, and what was understood."""
    notes: list[str]
    if options.lower and options.upper:
        bounds, notes, column = _from_two_columns(reader, options.lower, options.upper), [], options.upper
    else:
        (bounds, notes), column = _from_one_column(reader, options), options.response or ""
    if not options.log:
        return bounds, notes
    _refuse(
        reader,
        column,
        (bounds.upper <= 0) | ((bounds.lower < 0) & ~bounds.left_censored),
        "is not positive, or is censored at a limit that is not, so it has no logarithm. "
        "Give a positive detection limit, or drop --log",
    )
    with np.errstate(divide="ignore"):
        logged = Bounds(np.log(np.maximum(bounds.lower, 0.0)), np.log(bounds.upper))
    _refuse(
        reader,
        column,
        logged.left_censored & logged.right_censored,
        "has no finite bound on the log scale; remove it",
    )
    return logged, [*notes, "The response and its limits are on the natural-log scale."]


def _refuse(reader: NumberReader, name: str, rows: np.ndarray, complaint: str) -> None:
    if rows.any():
        row, k = int(rows.argmax()), reader.table.find(name, "column")
        raise InputError(f"{reader.table.place(row, k)}: {as_text(reader.table.columns[k][row])!r} {complaint}.")


def _from_two_columns(reader: NumberReader, lower_name: str, upper_name: str) -> Bounds:
    sides = []
    for name, open_end in ((lower_name, -np.inf), (upper_name, np.inf)):
        values, is_text = reader.column(reader.table.find(name, "column of bounds"))
        _refuse(
            reader,
            name,
            is_text | (values == -open_end),
            "is not a bound; give a number, or leave an open side empty",
        )
        sides.append(np.where(np.isnan(values), open_end, values))
    lower, upper = sides
    _refuse(
        reader,
        lower_name,
        lower > upper,
        f"is above the upper bound in {upper_name!r}; correct it, or swap the columns",
    )
    unknown = np.isinf(lower) & np.isinf(upper)
    return Bounds(np.where(unknown, np.nan, lower), np.where(unknown, np.nan, upper))


def _from_one_column(reader: NumberReader, options: ReadOptions) -> tuple[Bounds, list[str]]:
    name, notes = options.response or "", []
    values, sides, bare = _read_marks(reader, name)
    _refuse(reader, name, np.isinf(values), "is infinite; write a censored value as <x or >x")
    if options.censored_column:
        flags, note = _read_flags(reader, options)
        notes.append(note)
        _refuse(
            reader,
            name,
            (sides != 0) & (flags != sides) & ~np.isnan(flags),
            "contradicts that row's flag; correct one",
        )
        sides = np.where(sides != 0, sides, flags)
        bare |= np.isnan(values) & (np.abs(sides) == 1)  # flagged, with no value of its own

    limits = {"left": options.left, "right": options.right}
    rows_decide = options.censored_column is not None or bool(sides.any())
    if not rows_decide:
        return _at_common_limits(values, options, name)
    for side, limit in limits.items():
        needing = bare & (sides == SIDES[side])
        if limit is None or math.isinf(limit):
            _refuse(reader, name, needing, f"is censored but gives no limit; supply it with --{side}")
        elif needing.any():
            values[needing] = limit
            notes.append(f"{needing.sum()} censored rows give no limit of their own, and take --{side} {limit:g}.")
        else:
            notes.append(f"--{side} {limit:g} censors no row: where rows carry marks or flags, only those decide.")
    values[np.isnan(sides)] = np.nan
    known = ~np.isnan(values)
    return Bounds(np.where(known & (sides < 0), -np.inf, values), np.where(known & (sides > 0), np.inf, values)), notes


def _read_marks(reader: NumberReader, name: str) -> tuple[Floats, Floats, np.ndarray]:
    """Each cell's number, its side (−1, 0 or 1), and whether it is a non-detect with no number."""
    k = reader.table.find(name, "response")
    values, is_text = reader.column(k)
    sides, bare = np.zeros(len(values)), np.zeros(len(values), bool)
    for row in np.flatnonzero(is_text).tolist():
        text = fold(reader.table.columns[k][row])
        if BARE.fullmatch(text):
            sides[row], bare[row] = -1, True
        elif (marked := MARKED.fullmatch(text)) and (limit := reader.number(marked[2], int(row), k)) is not None:
            sides[row], values[row] = SIDES[SIDED_FLAGS[marked[1]]], limit
    _refuse(
        reader,
        name,
        is_text & (sides == 0),
        "is not a number or a mark such as <0.5, >8 or ND; correct or empty the cell",
    )
    return values, sides, bare


def _read_flags(reader: NumberReader, options: ReadOptions) -> tuple[Floats, str]:
    """Each row's side, NaN where the flag is missing, and a line that counts the codes."""
    k = reader.table.find(options.censored_column or "", "flag column")
    true_side = options.censored_side or ("right" if options.right is not None and options.left is None else "left")
    own = {fold(str(code)): str(side).lower() for code, side in (options.censored_codes or {}).items()}
    if wrong := [side for side in own.values() if side not in SIDES]:
        raise InputError(f"--censored-codes maps each code to left, right or none, not to {wrong[0]!r}.")
    meanings = dict.fromkeys(TRUE_FLAGS, true_side) | dict.fromkeys(FALSE_FLAGS, "none") | SIDED_FLAGS | own

    def code_of(cell: Cell) -> str:
        return "" if is_missing(cell) and fold(cell) not in own else re.sub(r"^([01])[.,]0*$", r"\1", fold(cell))

    codes = [code_of(cell) for cell in reader.table.columns[k]]
    counts = Counter(codes)
    if unknown := [code for code in counts if code and code not in meanings]:
        found, unclear = (listing(code.upper() for code in group) for group in (counts, unknown))
        example = ",".join(f"{code.upper()}=left" for code in unknown[:3])
        raise InputError(
            f"Column {reader.table.names[k]!r} holds the codes {found}, and the meaning of {unclear} is unknown. "
            f"Map each to left, right or none, as in --censored-codes {example}"
        )
    # A blank means observed, unless the column has a word for that: then it is a gap.
    if not any(code in FALSE_FLAGS and meanings[code] == "none" for code in counts):
        meanings.setdefault("", "none")
    words = {"left": "left-censored", "right": "right-censored", "none": "observed", None: "missing"}
    parts = [
        f"{code.upper() or 'blank'} = {words[meanings.get(code)]} ({count})" for code, count in sorted(counts.items())
    ]
    flags = np.array([SIDES.get(meanings.get(code, ""), np.nan) for code in codes])
    return (
        flags,
        f"Flags in {reader.table.names[k]!r}: {', '.join(parts)}. If that is reversed, give --censored-codes.",
    )


def _at_common_limits(values: Floats, options: ReadOptions, name: str) -> tuple[Bounds, list[str]]:
    known = values[~np.isnan(values)]
    if options.left is None and options.right is None and len(known):
        piles = [
            f" {count} of {len(known)} values sit at the {end}, which suggests --{side} {as_text(float(value))}."
            for side, end, value in (("left", "minimum", known.min()), ("right", "maximum", known.max()))
            if (count := int((known == value).sum())) > 1
        ]
        raise InputError(
            f"Nothing says where {name!r} is censored. Give --left or --right, or --censored-column; "
            f"or --left none if it is not.{''.join(piles)}"
        )
    bounds = censor(values, options.left, options.right)
    beyond = int((~np.isclose(bounds.recorded(), values, rtol=1e-11, atol=0, equal_nan=True)).sum())
    return bounds, [f"Warning: {beyond} values lie beyond a limit; they are treated as censored at it."] * (beyond > 0)
