"""Estimate how wide LaTeX sets a text, and break it into lines.

Widths are in ems of Computer Modern, in which a digit is half an em. They err on the wide side.
"""

import functools
import re
import unicodedata

from hstobit.report.latex import escape, with_minus_signs

LONGEST_WORD = 11.0  # a wider one is cut, so that any label fits a column

_CHARACTERS_BY_WIDTH = {
    0.29: ".,:;'!il[]|",
    0.34: " fj-",
    0.4: "()rstI",
    0.46: "cezℓ₀₁₂₃₄₅₆₇₈₉²",
    0.5: "0123456789ago/*–",
    0.57: "bdhknpquvxyJS_βρσ",
    0.8: "ABCDEFGHKLNOPQRTUVXYZw&−",
    0.85: "m%",
}
_WIDTHS = {
    character: width
    for width, characters in _CHARACTERS_BY_WIDTH.items()
    for character in characters
}
_WIDEST_GLYPH = 1.03
_CHARACTER_CODE = 5.6  # of a character that is printed as [U+4E2D]

# A line may break after a hyphen within a word, or at a space. But a relation such as β ≠ 0 stays
# whole, and so does ℓ₂(Y test), which is one symbol.
_BREAK = re.compile(r"(?<=[a-z]-)(?=[a-z])|(?<= )(?<![=≠] )(?![=≠]|test\))")


@functools.cache
def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if "U+" in escape(character):
        return _CHARACTER_CODE
    parts = unicodedata.normalize("NFKD", character)
    glyphs = [part for part in parts if not unicodedata.combining(part)]
    return sum(_WIDTHS.get(glyph, _WIDEST_GLYPH) for glyph in glyphs)


def text_width(text: str) -> float:
    """Return the width of the text on one line."""
    return sum(map(_character_width, with_minus_signs(text)))


def wrap(text: str, width: float) -> list[str]:
    """Break the text into at least one line. Only a line of one word may exceed the width."""
    lines = [""]
    for word in _split_words(text):
        if lines[-1] and text_width(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _split_words(text: str) -> list[str]:
    """Return the pieces between which a line may break, each with any space that follows it."""
    words = []
    for word in _BREAK.split(text):
        if text_width(word) <= LONGEST_WORD:
            words.append(word)
            continue
        for part in re.split("(?<= )", word):
            words += [part] if text_width(part) <= LONGEST_WORD else list(part)
    return words
