"""Write text and prose as LaTeX that needs no package."""

import re

from hstobit.report.wording import Paragraph

# Notation of several characters that is typeset as a whole.
_NOTATION = {
    "ℓ₂(β₀)": r"$\ell_2(\beta_0)$",
    "ℓ₂(Xβ₀)": r"$\ell_2(X^\top\beta_0)$",
    "ℓ₂(Y)": r"$\ell_2(Y)$",
    "ℓ₂(Y test)": r"$\ell_2(Y_{\rm test})$",
    "β̂": r"$\hat\beta$",
    "σ̂": r"$\hat\sigma$",
    "s*": "$s^*$",
    "y*": "$y^*$",
}
# ASCII characters that LaTeX would obey, or would print as something else.
_RESERVED = {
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
_SYMBOLS = {
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "γ": r"$\gamma$",
    "δ": r"$\delta$",
    "ε": r"$\epsilon$",
    "λ": r"$\lambda$",
    "μ": r"$\mu$",
    "ν": r"$\nu$",
    "ρ": r"$\rho$",
    "σ": r"$\sigma$",
    "τ": r"$\tau$",
    "θ": r"$\theta$",
    "π": r"$\pi$",
    "Σ": r"$\Sigma$",
    "×": r"$\times$",
    "≠": r"$\neq$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "±": r"$\pm$",
    "≈": r"$\approx$",
    "·": r"$\cdot$",
    "²": "$^2$",
    "ᵀ": r"$^\top$",
    "ℓ": r"$\ell$",
    "‖": r"$\|$",
    "−": "$-$",
    "–": "--",
    "…": r"\ldots{}",
}
_SUBSCRIPTS = {subscript: f"$_{digit}$" for digit, subscript in enumerate("₀₁₂₃₄₅₆₇₈₉")}

# The first alternative that matches is taken, so the notation must precede its own characters.
_REPLACEMENTS = _NOTATION | _RESERVED | _SYMBOLS | _SUBSCRIPTS
_REPLACEABLE = re.compile("|".join(map(re.escape, _REPLACEMENTS)))

# The punctuation inside a name such as methods/own.py:fit, after which a line may break.
_PUNCTUATION_IN_NAME = re.compile(r"(?<=\w)([./:])(?=[A-Za-z])")


def escape(text: str) -> str:
    """Return LaTeX that prints the text as it reads, with its symbols set as mathematics."""
    return _REPLACEABLE.sub(lambda match: _REPLACEMENTS[match[0]], text)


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
    lead = rf"\textbf{{{escape(paragraph.lead)}.}} " if paragraph.lead else ""
    text = _PUNCTUATION_IN_NAME.sub(r"\1\\allowbreak{}", escape(paragraph.text))
    return rf"\noindent {lead}{text}\par\smallskip"
