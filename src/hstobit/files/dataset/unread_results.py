"""Refuse the cells of the response's column that are not understood, and say what can be done.

A *word* is such a cell's text, or its value label. Advice covers every word at once, and offers
only what the cell, its flag and the stated limits leave possible.
"""

import math
import re

import numpy as np

from hstobit.errors import InputError, list_names
from hstobit.files.cells.marks import SIGN_OF_SIDE
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.codes import (
    LONGEST_OPTION,
    OPEN,
    format_codes_option,
    shorten,
)
from hstobit.files.dataset.results import Results
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold, quote_list_item

TITRE = re.compile(r"(?P<inequality>[<>≤≥]?=?) ?1 ?[:/] ?(?P<dilution>[1-9]\d{0,8})")  # <1:10
CONTRARY_SIGNS = {"left": (">", "≥"), "right": ("<", "≤")}
MOST_WORDS = 8  # more different words than this are to be corrected in the file


def refuse_unread_results(reader: NumberReader, results: Results) -> None:
    """Raise an InputError that quotes the first unread cell, if there is one."""
    rows = np.flatnonzero(results.is_unread).tolist()
    if not rows:
        return
    texts = reader.table.texts_of(results.column)
    words = list({fold(texts[row]): texts[row] for row in rows}.values())
    first = texts[rows[0]]
    advice = (
        _advise_on_titre(first)
        or _advise_on_many_words(words)
        or _advise_on_words(words, results, reader)
    )
    raise InputError(
        f"{reader.table.locate(rows[0], results.column)}: {shorten(first)!r} is not a number or a "
        f"mark such as <0.5, >8 or ND. {advice}"
    )


def _advise_on_titre(word: str) -> str:
    """Return how to write a titre such as 1:10, or "" if the word is not one."""
    titre = TITRE.fullmatch(fold(word))
    if not titre:
        return ""
    dilution = int(titre["dilution"])
    return (
        "It looks like a titre: the greatest dilution at which a sample still reacts. "
        f"In the file, write the dilution alone, as {dilution} for 1:{dilution} and <{dilution} "
        f"for <1:{dilution}, and model its logarithm (--log). To say that the true titre lies "
        f"between one dilution and the next, write a range, such as {dilution}-{2 * dilution}."
    )


def _advise_on_many_words(words: list[str]) -> str:
    """Return advice for words that are too many or too long for an option, or else ""."""
    if len(words) <= MOST_WORDS and sum(map(len, words)) <= LONGEST_OPTION / 2:
        return ""
    if len(words) == 1:
        return "Correct it in the file."
    return (
        f"The column has {len(words)} such texts: {list_names(map(shorten, words), 3)}. "
        "Correct them in the file, or check that it is the right column."
    )


def _advise_on_words(words: list[str], results: Results, reader: NumberReader) -> str:
    """Return an option for each thing that one word may mean, or one to fill in for several."""
    options = reader.options
    if len(words) > 1:
        open_words = dict.fromkeys(map(fold, words), OPEN)
        return (
            f"The column has {len(words)} such texts. Correct them; or replace each {OPEN} by "
            "left or right, for a result beyond that limit, or by missing in "
            f"{format_codes_option(options.stated_codes() | open_words)}"
        )

    word = words[0]
    readings = []
    for side in _find_possible_sides(word, results, options):
        direction = "below" if side == "left" else "above"
        option = format_codes_option(options.stated_codes() | {fold(word): side})
        if not _has_limit(options, side):
            option += f" with --{side} and that limit"
        readings.append(f"if it lies {direction} the limit, give {option}")

    is_label = not reader.read_column(results.column).is_text[results.is_unread].all()
    if is_label:  # --missing would need the number, and would apply to every column
        option = format_codes_option(options.stated_codes() | {fold(word): "missing"})
    else:
        option = f"--missing {quote_list_item(word)}"
    readings.append(f"if it means that there is no result, give {option}")
    return f"Correct it; or {'; '.join(readings)}"


def _find_possible_sides(word: str, results: Results, options: ReadOptions) -> list[str]:
    """Return the sides on which a word may be censored.

    Where a limit is stated, only a side that has one is possible. A cell with a digit, such as
    2.25 mg, has a number of its own, which censoring it at a limit would discard.
    """
    if any(character.isdigit() for character in word):
        return []
    sides = [side for side in CONTRARY_SIGNS if _has_limit(options, side)] or list(CONTRARY_SIGNS)
    sides = [side for side in sides if not word.startswith(CONTRARY_SIGNS[side])]
    if results.flags:
        flagged = results.flags.sides[results.is_unread]
        flagged = flagged[~np.isnan(flagged)]
        sides = [side for side in sides if (flagged == SIGN_OF_SIDE[side]).all()]
    return sides


def _has_limit(options: ReadOptions, side: str) -> bool:
    """Return whether the user stated a finite limit on that side."""
    limit = options.left if side == "left" else options.right
    return limit is not None and math.isfinite(limit)
