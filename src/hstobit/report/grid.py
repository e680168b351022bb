"""A printed table, and its Markdown and LaTeX. Every cell is text, whatever characters it holds."""

import math
import re
from typing import NamedTuple

LATEX = {
    "ℓ₂(β₀)": r"$\ell_2(\beta_0)$",
    "ℓ₂(Xβ₀)": r"$\ell_2(X^\top\beta_0)$",
    "ℓ₂(Y)": r"$\ell_2(Y)$",
    "ℓ₂(Y test)": r"$\ell_2(Y_{\rm test})$",
    "s*": "$s^*$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: "{" + character + "}" for character in "[]*"},  # harmless after \\
    **{
        character: f"$\\{name}$"
        for character, name in zip(
            "αβγδελμνρστθπ×≠≤≥±",
            "alpha beta gamma delta epsilon lambda mu nu rho sigma tau theta pi times neq leq geq pm".split(),  # noqa: SIM905
            strict=True,
        )
    },
    "−": "$-$",
    "–": "--",
}
_SPECIAL = re.compile("|".join(map(re.escape, LATEX)))


class Grid(NamedTuple):
    caption: str
    header: list[str]
    blocks: list[tuple[str, list[list[str]]]]  # each a heading, perhaps empty, and its rows
    note: str = ""


def number(value: float, digits: int = 3) -> str:
    """To that many significant digits, with trailing zeros kept."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    return f"{value:.{max(digits - 1 - magnitude, 0)}f}" if -5 <= magnitude < 7 else f"{value:.{digits - 1}e}"


def with_spread(mean: float, spread: float) -> str:
    """mean (spread), both to the mean's decimal place, or to that of the spread's first digit if it is finer."""
    text = number(mean)
    if not math.isfinite(spread):
        return text
    if "e" in text:
        return f"{text} ({number(spread, 2)})"
    places = max(len(text.partition(".")[2]), len(number(spread, 1).partition(".")[2]))
    return f"{mean:.{places}f} ({spread:.{places}f})"


def as_markdown(grid: Grid) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|\[\]$])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")

    def row(cells: list[str]) -> str:
        return "| " + " | ".join(cells + [""] * (len(grid.header) - len(cells))) + " |"

    lines = [f"**{escape(grid.caption)}**", "", row([*map(escape, grid.header)])]
    lines.append("|:--|" + "--:|" * (len(grid.header) - 1))
    for heading, rows in grid.blocks:
        lines += [row([f"**{escape(heading)}**"])] if heading else []
        lines += [row([*map(escape, cells)]) for cells in rows]
    return "\n".join(lines + (["", escape(grid.note)] if grid.note else [])) + "\n"


def as_latex(grid: Grid) -> str:
    """A `table` environment that needs no package."""

    def escape(text: str) -> str:
        return _SPECIAL.sub(lambda found: LATEX[found[0]], text)

    def row(cells: list[str]) -> str:
        return " & ".join(map(escape, cells)) + r" \\"

    width = len(grid.header)
    lines = [r"\begin{table}[!ht]", r"\centering", rf"\caption{{{escape(f'{grid.caption}. {grid.note}')}}}"]
    lines += [rf"\begin{{tabular}}{{l{'c' * (width - 1)}}}", r"\hline\hline", row(grid.header)]
    for heading, rows in grid.blocks:
        lines += [r"\hline", rf"\multicolumn{{{width}}}{{c}}{{{escape(heading)}}} \\"] if heading else []
        lines += [r"\hline", *map(row, rows)]
    return "\n".join([*lines, r"\hline\hline", r"\end{tabular}", r"\end{table}"]) + "\n"
