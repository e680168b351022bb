"""Read a result that its own cell shows to be censored.

Laboratories write *marks* such as <0.5, ND (1), 1 U, >ULOQ and Not Detected. Surveys write marks
such as 4+, and *ranges* such as 10 to 20. Every pattern here is matched against lower-case text.
"""

import re
from typing import NamedTuple

from hstobit.files.table import fold

# The side on which a row is censored, as a sign: its true value lies that way from its limit.
LEFT = -1
OBSERVED = 0
RIGHT = 1
SIGN_OF_SIDE = {"left": LEFT, "none": OBSERVED, "right": RIGHT}


class LimitKind(NamedTuple):
    """A kind of limit that a laboratory reports against."""

    side: int
    words: str  # a pattern of the words for a result that lies beyond it


_BELOW = r"(?:(?:present )?below |under )"
_ABOVE = r"(?:(?:present )?above |over )"
LIMIT_KINDS = {
    # The limit of detection: nd, n.d., bdl, lod, non-detect, below detection limit.
    "LOD": LimitKind(
        LEFT,
        r"n[./]?d\.?|tnd|u|b?m?dl|b?l?lod"
        r"|(?:no[nt]?[- ]?|un)detect(?:s|ed|able)?|target not detected"
        rf"|{_BELOW}?(?:detection(?: limit)?|limit of detection|lod|m?dl)",
    ),
    # The limit of quantification: blq, lloq, pql, detected not quantified.
    "LOQ": LimitKind(
        LEFT,
        r"bql|blq|b?l?loq|[pm]?ql|dnq|detected,? not quantifi\w+"
        rf"|{_BELOW}?(?:quanti\w+ limit|limit of quanti\w+|l?loq)",
    ),
    # The reporting limit: rl, mrl, lor, below reporting level.
    "RL": LimitKind(LEFT, rf"[bml]?rl|lor|{_BELOW}?(?:reporting (?:limit|level)|m?rl)"),
    # The upper limit of quantification: uloq, alq, tntc (too numerous to count), over range.
    "ULOQ": LimitKind(
        RIGHT,
        rf"[au]loq|alq|aql|ulq|ul|tntc|{_ABOVE}(?:quanti\w+ limit|(?:operating )?range|uloq)",
    ),
}

_WORD = "|".join(kind.words for kind in LIMIT_KINDS.values())
_INEQUALITY = r"(?:=?[<>]=?|[≤≥]|less than|greater than)"
_NUMBER = r"[-+−]?[.,]?\d[\d.,' ]*?(?:e[-+]?\d+)?"  # loosely, since it is read later

DASHED_RANGE = re.compile(rf"({_NUMBER}) ?(?:[-–—]|to) ?({_NUMBER})")  # 10-20 or 10 to 20
BRACKETED_RANGE = re.compile(rf"[(\[]({_NUMBER}) ?[,;] ?({_NUMBER})[)\]]")  # (1,5] or [1,5; 2)
OR_BEYOND = re.compile(  # 4+, 65 and over, or 3 or less
    rf"(?P<number>{_NUMBER}) ?"
    r"(?:(?P<or_more>\+|(?:or|and) (?:more|over|above))|(?:or|and) (?:less|under|below))"
)
MARK = re.compile(  # <0.5, <lod, nd<0.5, nd (1), 1 u or 0.3 j; every part is optional
    rf"\*?(?P<inequality>{_INEQUALITY})? ?(?P<word>{_WORD})? ?"
    rf"[(\[]?(?P<inner_inequality>{_INEQUALITY})? ?(?P<number>{_NUMBER})?[)\]]?"
    r"(?: ?(?P<qualifier>uj?|nd|j))?"  # u, uj and nd mean not detected, and j an estimate
)
LESS_THAN = re.compile("[<≤]|less")
CURRENCY = re.compile("[$€£¥]")
QUOTATION_MARKS = "'\"‘’“”"  # some exports write '<', so that no spreadsheet takes it for a formula


class Mark(NamedTuple):
    """What a cell such as "<MDL (0.5)" says."""

    side: int  # LEFT or RIGHT; OBSERVED for a value that is only qualified as an estimate
    number: str | None = None  # still as text, since its decimal mark may depend on its column
    word: str | None = None  # such as "MDL"
    kind: str | None = None  # the word's key in LIMIT_KINDS


def read_range(cell: str) -> list[str] | None:
    """Return the two ends of a range as text, or None if the cell is not a range."""
    text = _simplify(cell)
    dashed = DASHED_RANGE.fullmatch(text)
    if dashed:
        return list(dashed.groups())
    # In (1,5] the comma parts the ends. With two commas or more, nothing says which one does.
    if text.count(",") > 1 and ";" not in text:
        return None
    bracketed = BRACKETED_RANGE.fullmatch(text)
    return list(bracketed.groups()) if bracketed else None


def read_mark(cell: str) -> Mark | None:
    """Return what a cell says about its censoring, or None if it is not a mark."""
    text = _simplify(cell)
    beyond = OR_BEYOND.fullmatch(text)
    if beyond:
        return Mark(RIGHT if beyond["or_more"] else LEFT, beyond["number"])

    match = MARK.fullmatch(text)
    if not match or not (match["word"] or match["number"]):
        return None
    word = match["word"]
    kind = _find_kind(word) if word else None
    sides = _find_sides(match, kind)
    if len(sides) > 1:  # it contradicts itself, as >LOD does
        return None
    if not sides and not match["qualifier"]:  # a number alone, such as (1)
        return None
    side = sides.pop() if sides else OBSERVED
    return Mark(side, match["number"], word.upper() if word else None, kind)


def unquote(text: str) -> str:
    """Return a text without quotation marks around it. One at the end alone may mean feet."""
    if not text.startswith(tuple(QUOTATION_MARKS)):
        return text
    return text.strip(QUOTATION_MARKS + " ") or text


def _simplify(cell: str) -> str:
    """Return a cell in lower case, without stray spaces, currency signs or enclosing quotes."""
    return unquote(CURRENCY.sub("", fold(cell)).strip())


def _find_kind(word: str) -> str:
    """Return the kind of limit that a word names, such as "LOD" for "bdl"."""
    return next(name for name, kind in LIMIT_KINDS.items() if re.fullmatch(kind.words, word))


def _find_sides(match: re.Match[str], kind: str | None) -> set[int]:
    """Return every side to which some part of a match of MARK points."""
    sides = set()
    for inequality in match.group("inequality", "inner_inequality"):
        if inequality:
            sides.add(LEFT if LESS_THAN.search(inequality) else RIGHT)
    if kind:
        sides.add(LIMIT_KINDS[kind].side)
    if match["qualifier"] not in (None, "j"):
        sides.add(LEFT)
    return sides
