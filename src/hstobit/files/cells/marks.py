"""How laboratories write a censored result: <0.5, ND (1), 1 U, >ULOQ, Not Detected; and surveys: 4+, 10 to 20."""

import re
from typing import NamedTuple

from hstobit.files.table import fold

LEFT, RIGHT = -1, 1
_BELOW, _ABOVE = r"(?:(?:present )?below |under )", r"(?:(?:present )?above |over )"
KINDS = {  # each kind of limit, its side, and the words for lying beyond it
    "LOD": (
        LEFT,
        rf"n[./]?d\.?|tnd|u|b?m?dl|b?l?lod|(?:no[nt]?[- ]?|un)detect(?:s|ed|able)?|target not detected"
        rf"|{_BELOW}?(?:detection(?: limit)?|limit of detection|lod|m?dl)",
    ),
    "LOQ": (
        LEFT,
        rf"bql|blq|b?l?loq|[pm]?ql|dnq|detected,? not quantifi\w+"
        rf"|{_BELOW}?(?:quanti\w+ limit|limit of quanti\w+|l?loq)",
    ),
    "RL": (LEFT, rf"[bml]?rl|lor|{_BELOW}?(?:reporting (?:limit|level)|m?rl)"),
    "ULOQ": (
        RIGHT,
        rf"[au]loq|alq|aql|ulq|ul|tntc|{_ABOVE}(?:quanti\w+ limit|(?:operating )?range|uloq)",
    ),
}
_WORD = "|".join(words for _, words in KINDS.values())
_SIGN = r"(?:=?[<>]=?|[≤≥]|less than|greater than)"
_NUMBER = r"[-+−]?[.,]?\d[\d.,' ]*?(?:e[-+]?\d+)?"
RANGE = re.compile(
    rf"({_NUMBER}) ?(?:[-–—]|to) ?({_NUMBER})|[(\[]({_NUMBER}) ?[,;] ?({_NUMBER})[)\]]"
)
OR_BEYOND = re.compile(
    rf"({_NUMBER}) ?(?:(\+|(?:or|and) (?:more|over|above))|(?:or|and) (?:less|under|below))"
)
MARK = re.compile(
    rf"\*?(?P<sign>{_SIGN})? ?(?P<word>{_WORD})? ?[(\[]?(?P<inner>{_SIGN})? ?"
    rf"(?P<number>{_NUMBER})?[)\]]?(?: ?(?P<qualifier>uj?|nd|j))?"
)


class Mark(NamedTuple):
    side: int  # 0 for a value that is only qualified as an estimate
    number: str | None
    word: str | None  # such as "MDL"
    kind: str | None  # one of KINDS


def _plain(cell: str) -> str:
    return re.sub("[$€£¥]", "", fold(cell)).strip()


def read_range(cell: str) -> list[str] | None:
    """Its two ends. In (1,5] the comma parts them; with two commas or more, nothing says which one does."""
    found = RANGE.fullmatch(text := _plain(cell))
    if not found or (found[3] and text.count(",") > 1 and ";" not in text):
        return None
    return [end for end in found.groups() if end]


def read_mark(cell: str) -> Mark | None:
    if beyond := OR_BEYOND.fullmatch(text := _plain(cell)):
        return Mark(RIGHT if beyond[2] else LEFT, beyond[1], None, None)
    if not (found := MARK.fullmatch(text)) or not (found["word"] or found["number"]):
        return None
    word = found["word"]
    kind = word and next(kind for kind, (_, words) in KINDS.items() if re.fullmatch(words, word))
    sides = {
        LEFT if re.search("[<≤]|less", sign) else RIGHT
        for sign in (found["sign"], found["inner"])
        if sign
    }
    sides |= {KINDS[kind][0]} if kind else set()
    sides |= {LEFT} if found["qualifier"] not in (None, "j") else set()
    if len(sides) > 1 or not (sides or found["qualifier"]):  # >LOD is no limit, and (1) no mark
        return None
    return Mark(sides.pop() if sides else 0, found["number"], word and word.upper(), kind)
