"""The LaTeX for each character that a plain article cannot take as it is.

`latex.escape` looks characters up in these tables, so that the report's LaTeX needs no package.
"""

import unicodedata

# ASCII characters that LaTeX would obey, or would print as something else.
RESERVED = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "&": r"\&",
    "%": r"\%",
    "$": r"\$",
    "#": r"\#",
    "{": r"\{",
    "}": r"\}",
    "_": r"\_\allowbreak{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    # Without their braces, these would be read as arguments of a \\ before them.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
PUNCTUATION = {
    "–": "--",
    "—": "---",
    "‐": "-",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "„": ",,",
    "«": r"$\ll$",
    "»": r"$\gg$",
    "…": r"\ldots{}",
    "°": r"$^\circ$",
    "‰": r"\textperthousand{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "§": r"\S{}",
    "†": r"\dag{}",
    "⁄": "/",
}
LETTERS = {
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
}
TEXT_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING DOT BELOW}": r"\d",
    "\N{COMBINING CEDILLA}": r"\c",
    "\N{COMBINING COMMA BELOW}": r"\c",
    "\N{COMBINING OGONEK}": r"\c",  # the nearest that the default fonts have
}

# The rest are for use within mathematics.


def _greek_command(letter: str) -> str:
    """Return the command for a Greek letter, which LaTeX names almost as Unicode does."""
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.capitalize() if letter.isupper() else name.lower())


MATH_LETTERS = {
    **{letter: _greek_command(letter) for letter in "αβγδζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "ε": r"\varepsilon",
    "ς": r"\varsigma",
    "\N{MICRO SIGN}": r"\mu",
    "ℓ": r"\ell",
    "∞": r"\infty",
    "‖": r"\|",
    "√": r"\surd",
}
OPERATORS = {
    "=": "=",
    "+": "+",
    "/": "/",
    "<": "<",
    ">": ">",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "≠": r"\neq",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "∼": r"\sim",
    "∈": r"\in",
    "→": r"\to",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
}
MATH_ACCENTS = {
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\hat",
    "\N{COMBINING TILDE}": r"\tilde",
    "\N{COMBINING MACRON}": r"\bar",
}
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₚₜ", "0123456789+-ijknpt", strict=True))
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱʲᵏⁿ*", "0123456789+-ijkn*", strict=True)) | {"ᵀ": r"\top "}
