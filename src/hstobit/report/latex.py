"""Write text and prose as LaTeX that needs no package.

Text is written in Unicode, so that it reads well in HTML and Markdown as it is. Here each formula
in it, such as ‖β̂ − β₀‖²/p or n = 100, is found and set as one piece of mathematics.
"""

import re
import unicodedata
from collections.abc import Iterable

from hstobit.report.latex_characters import (
    LETTERS,
    MATH_ACCENTS,
    MATH_LETTERS,
    OPERATORS,
    PUNCTUATION,
    RESERVED,
    SUBSCRIPTS,
    SUPERSCRIPTS,
    TEXT_ACCENTS,
)
from hstobit.report.wording import Paragraph

# The paper's notation, where it is not typeset character by character.
_NOTATION = {"ℓ₂(Xβ₀)": r"\ell_2(X^\top\beta_0)", "ℓ₂(Y test)": r"\ell_2(Y_{\mathrm{test}})"}
_VARIABLES = set("kunpxyX")  # the Latin letters that are mathematics even when they stand alone
_TEXT = RESERVED | PUNCTUATION | LETTERS


def _one_of(texts: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, texts))})"


def _chain_of(atom: str) -> str:
    """Return a pattern for atoms that are side by side, or have an operator between them."""
    term = rf"(?:{atom}{_one_of(MATH_ACCENTS)}?{_SUBSCRIPT}*{_SUPERSCRIPT}*)++"
    return rf"{term}(?:(?: {_one_of(OPERATORS)} −?|/){term})*+"


_SUBSCRIPT = _one_of(SUBSCRIPTS)
_SUPERSCRIPT = _one_of(SUPERSCRIPTS)
_FUNCTION = r"(?:exp|log|max|min)(?=\()"
# A Latin letter or a number is a symbol only if it is no part of a word or of a file's name.
_IN_WORD = "[0-9A-Za-zÀ-ÖØ-öø-ɏḀ-ỿ_]"
_LATIN = (
    rf"(?<!{_IN_WORD})(?<!{_IN_WORD}['’.-])"
    rf"(?>{_FUNCTION}|[A-Za-z]|[0-9]+(?:\.[0-9]+)?)"
    rf"(?![.-]?{_IN_WORD})"
)
_SYMBOL = rf"(?:{_one_of(_NOTATION)}|{_one_of(MATH_LETTERS)}|{_LATIN})"
_ARGUMENTS = rf"(?<=\S)\({_chain_of(_SYMBOL)}(?:, {_chain_of(_SYMBOL)})*\)"
_FORMULA = re.compile(rf"(?!\()({_chain_of(f'(?:{_SYMBOL}|{_ARGUMENTS})')})")
_PIECE_OF_FORMULA = re.compile(
    rf"{_one_of(_NOTATION)}|{_FUNCTION}|{_SUBSCRIPT}+|{_SUPERSCRIPT}+|.{_one_of(MATH_ACCENTS)}?"
)

# The punctuation inside a name such as methods/own.py:fit, after which a line may break.
_PUNCTUATION_IN_NAME = re.compile(r"(?<=\w\w)([./:])(?=[A-Za-z]{2})")


def escape(text: str) -> str:
    """Return LaTeX that prints the text as it reads, with its formulas set as mathematics.

    A character that the default fonts lack is printed as its code, such as [U+4E2D].
    """
    text = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text))
    text = with_minus_signs(text)
    parts = []
    for k, part in enumerate(_FORMULA.split(text)):
        is_match = k % 2 == 1
        if is_match and _is_mathematics(part):
            parts.append(f"${{{_format_formula(part)}}}$")  # no line breaks within the braces
        else:
            parts.append("".join(map(_format_character, part)).replace(" = ", "~=~"))
    return "".join(parts)


def with_minus_signs(text: str) -> str:
    """Return the text with a minus sign in place of the hyphen of each negative number."""
    return re.sub(r"(?<![\w-])-(?=\d|inf\b)", "−", text)


def _is_mathematics(match: str) -> bool:
    """Tell a formula from a mere number, or from a word of one letter."""
    return match in _VARIABLES or not re.fullmatch(r"[0-9./]+|[A-Za-z]", match)


def _format_formula(formula: str) -> str:
    """Return the LaTeX of a formula, without its dollar signs."""
    latex = ""
    for piece in map(_format_piece, _PIECE_OF_FORMULA.findall(formula)):
        if piece[0].isalpha() and re.search(r"\\[A-Za-z]+$", latex):
            latex += " "  # the letter would lengthen the command's name
        latex += piece
    return latex


def _format_piece(piece: str) -> str:
    """Return the LaTeX of a symbol with any accent, a function's name, or a run of scripts."""
    if piece in _NOTATION:
        return _NOTATION[piece]
    if piece[0] in SUBSCRIPTS:
        return f"_{{{''.join(map(SUBSCRIPTS.__getitem__, piece))}}}"
    if piece[0] in SUPERSCRIPTS:
        return f"^{{{''.join(map(SUPERSCRIPTS.__getitem__, piece)).strip()}}}"
    if piece[-1] in MATH_ACCENTS:
        return f"{MATH_ACCENTS[piece[-1]]}{{{_format_piece(piece[0])}}}"
    if len(piece) > 1:
        return f"\\{piece}"
    return MATH_LETTERS.get(piece) or OPERATORS.get(piece, piece)


def _format_character(character: str) -> str:
    """Return the LaTeX of one character that is not in a formula."""
    if character in _TEXT:
        return _TEXT[character]
    if character.isascii() and character.isprintable():
        return character
    if any(character in table for table in (MATH_LETTERS, OPERATORS, SUBSCRIPTS, SUPERSCRIPTS)):
        return f"${_format_piece(character)}$"

    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and all(mark in TEXT_ACCENTS for mark in marks):
        latex = base
        for mark in marks:
            latex = f"{TEXT_ACCENTS[mark]}{{{latex}}}"
        return latex
    plainer = unicodedata.normalize("NFKD", character)  # ½ is 1⁄2, and ﬁ is fi
    if plainer != character:
        return "".join(map(_format_character, plainer))
    if character in TEXT_ACCENTS:
        return f"{TEXT_ACCENTS[character]}{{}}"
    return rf"{{[}}U+{ord(character):04X}{{]}}\allowbreak{{}}"


def sections_as_latex(sections: dict[str, list[Paragraph]]) -> str:
    """Return an unnumbered subsection for each heading, with its paragraphs."""
    lines = []
    for heading, paragraphs in sections.items():
        lines.append(rf"\subsection*{{{escape(heading)}}}")
        lines.append(r"\begin{sloppypar}")
        lines += [_format_paragraph(paragraph) for paragraph in paragraphs]
        lines.append(r"\end{sloppypar}")
        lines.append("")
    return "\n".join(lines)


def _format_paragraph(paragraph: Paragraph) -> str:
    """Return a paragraph that opens with its lead in bold, and whose long names may break."""
    lead = rf"\textbf{{\boldmath {escape(paragraph.lead)}.}} " if paragraph.lead else ""
    text = _PUNCTUATION_IN_NAME.sub(r"\1\\allowbreak{}", escape(paragraph.text))
    return rf"\noindent {lead}{text}\par\smallskip"
