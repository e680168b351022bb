"""A column that says which rows are censored."""

import re
import shlex
from collections import Counter
from typing import NamedTuple

import numpy as np

from hstobit.arrays import Floats
from hstobit.errors import InputError, listing
from hstobit.files.cells.marks import LEFT, RIGHT, read_mark
from hstobit.files.cells.numbers import is_missing
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table, fold

SIDES = {"left": LEFT, "none": 0, "right": RIGHT}
TRUE_FLAGS = ("true", "t", "1", "yes", "y", "censored")
FALSE_FLAGS = ("false", "f", "0", "no", "n", "none", "=", "observed", "uncensored", "detected", "detect")
SIDED_FLAGS = dict.fromkeys(("left", "<", "<=", "=<", "≤"), "left") | dict.fromkeys(
    ("right", ">", ">=", "=>", "≥"), "right"
)
SAYS_OBSERVED = re.compile(
    r"(is|was)?[ _.]?(detect(ed|ion)?|observed|uncensored|quantified|event|status)([ _.]?(flag|ind|yn))?"
)


class Flags(NamedTuple):
    sides: Floats  # NaN where the flag is missing
    note: str
    reversal: str | None  # the option that reads a true or false column the other way round
    is_suspect: bool  # its name says that true means observed


def flagged_side(options: ReadOptions) -> str:
    return options.censored_side or ("right" if options.right is not None and options.left is None else "left")


def side_of_word(code: str) -> str | None:
    """The side that a code names by itself. U alone is a qualifier whose meaning the user must give."""
    mark = None if code == "u" else read_mark(code)
    return SIDED_FLAGS.get(code) or (("left" if mark.side == LEFT else "right") if mark and not mark.number else None)


def read_flags(table: Table, options: ReadOptions, values: Floats) -> Flags:
    k, true_side = table.find(options.censored_column or "", "flag column"), flagged_side(options)
    own = {fold(str(code)): str(side).lower() for code, side in (options.censored_codes or {}).items()}
    if wrong := [side for side in own.values() if side not in SIDES]:
        raise InputError(f"--censored-codes maps each code to left, right or none, not to {wrong[0]!r}.")
    cells = table.columns[k]
    spelled = {
        cell: ""
        if is_missing(cell) and fold(cell) not in own
        else re.sub(r"^\+?(-?\d)([.,]0*)?$", r"\1", fold(cell).replace("−", "-"))
        for cell in set(cells)
    }
    codes = np.array([spelled.get(cell, "") for cell in cells])
    counts = Counter(codes.tolist())
    meanings = dict.fromkeys(TRUE_FLAGS, true_side) | dict.fromkeys(FALSE_FLAGS, "none")
    meanings |= {code: side for code in counts if (side := side_of_word(code))}
    if own.get("-1") in ("left", "right"):  # then 1 is the other side
        meanings["1"] = "right" if own["-1"] == "left" else "left"
    meanings |= own
    if unknown := [code for code in counts if code and code not in meanings]:
        guesses = (
            _signed(codes, values)
            if unknown == ["-1"]
            else {code: "none" if code == "j" else "left" for code in unknown}
        )
        raise InputError(
            f"Column {table.names[k]!r} holds the codes {listing(map(str.upper, counts))}, and the meaning of "
            f"{listing(map(str.upper, unknown))} is unknown. Map each to left, right or none, as in "
            f"{_option(own | guesses)}"
        )
    # A blank means observed, unless the column has a word for that: then it is a gap.
    if not any(code in FALSE_FLAGS and meanings[code] == "none" for code in counts):
        meanings.setdefault("", "none")
    words = {"left": "left-censored", "right": "right-censored", "none": "observed", None: "missing"}
    parts = [
        f"{code.upper() or 'blank'} = {words[meanings.get(code)]} ({count})" for code, count in sorted(counts.items())
    ]
    sides = np.array([SIDES.get(meanings.get(code, ""), np.nan) for code in codes.tolist()])
    is_binary = all(code in (*TRUE_FLAGS, *FALSE_FLAGS, "") for code in counts)
    reverse = {code: true_side if meanings[code] == "none" else "none" for code in sorted(counts) if code in meanings}
    return Flags(
        sides,
        f"Flags in {table.names[k]!r}: {', '.join(parts)}.",
        _option(reverse) if is_binary else None,
        not own
        and any(code in TRUE_FLAGS[:-1] for code in counts)
        and bool(SAYS_OBSERVED.fullmatch(fold(table.names[k]))),
    )


def _signed(codes: np.ndarray, values: Floats) -> dict[str, str]:
    """Programs disagree on what −1 means, so the advice follows where its rows lie."""
    own, others = (values[rows & ~np.isnan(values)] for rows in (codes == "-1", codes != "-1"))
    is_high = len(own) and len(others) and own.mean() > others.mean()
    return {"-1": "right", "1": "left"} if is_high else {"-1": "left", "1": "right"}


def _option(codes: dict[str, str]) -> str:
    pairs = [f"{code.upper()}={side}" for code, side in codes.items()]
    return "--censored-codes " + shlex.quote(",".join(f'"{pair}"' if "," in pair else pair for pair in pairs))
