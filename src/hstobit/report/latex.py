"""Tables and prose as LaTeX that needs no package, and fits the text of a plain article."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from hstobit.report.grid import Average, Grid

_COMMANDS = "alpha beta gamma delta epsilon lambda mu nu rho sigma tau theta pi Sigma times neq leq geq pm approx cdot"
LATEX = {
    "ℓ₂(β₀)": r"$\ell_2(\beta_0)$",
    "ℓ₂(Xβ₀)": r"$\ell_2(X^\top\beta_0)$",
    "ℓ₂(Y)": r"$\ell_2(Y)$",
    "ℓ₂(Y test)": r"$\ell_2(Y_{\rm test})$",
    "β̂": r"$\hat\beta$",
    "σ̂": r"$\hat\sigma$",
    "s*": "$s^*$",
    "y*": "$y^*$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{character: "\\" + character for character in "&%$#{}"},
    "_": r"\_\allowbreak{}",
    **{character: f"${character}$" for character in "<>|"},
    **{character: "{" + character + "}" for character in "[]*"},  # harmless after \\
    **{
        letter: f"$\\{name}$"
        for letter, name in zip("αβγδελμνρστθπΣ×≠≤≥±≈·", _COMMANDS.split(), strict=True)
    },
    **{digit: f"$_{k}$" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "²": "$^2$",
    "ᵀ": r"$^\top$",
    "ℓ": r"$\ell$",
    "‖": r"$\|$",
    "−": "$-$",
    "–": "--",
    "…": r"\ldots{}",
}
_SPECIAL = re.compile("|".join(map(re.escape, LATEX)))
TEXT_WIDTH, GAP = 345, 8  # points: the article class's text, and the space about a column
FIRST_COLUMN = 110  # points; longer labels wrap
MOST_LINES = 37  # of one float


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: LATEX[found[0]], text)


def _points(text: str) -> float:
    """A little over its width in \\small."""
    narrow, wide = " .,:;()[]ijl₀₂", "mw%×−≠=<>+"
    return sum(
        3.7 if c in narrow else 9.5 if c in "MW" else 7.8 if c.isupper() or c in wide else 5.0
        for c in text
    )


def _wrapped(heading: str, cells: Sequence[str]) -> list[str]:
    return textwrap.wrap(
        heading.replace("Y test", "Y\0test"), min(max(15, *map(len, cells)), 28)
    ) or [""]


def _column_groups(widths: list[float], room: float) -> Iterator[list[int]]:
    """Columns 1, 2, ... in as many tabulars as it takes."""
    group: list[int] = []
    for k in range(1, len(widths)):
        if group and sum(widths[j] + GAP for j in (*group, k)) > room:
            yield group
            group = []
        group.append(k)
    yield group


def _cell(cell: str | Average, is_split: bool, longest: int) -> str:
    """An average takes two columns: its value is set right, and what follows is set left, padded to line up."""
    if not isinstance(cell, Average):
        return rf"\multicolumn{{2}}{{c}}{{{escape(cell)}}}" if is_split else escape(cell)
    value, digits = (
        escape(cell.value.replace("-", "−", cell.value[0] == "-")),
        len(cell.rest.partition(")")[0]),
    )
    padding = rf"\phantom{{{'0' * (longest - digits)}}}" * (
        cell.rest[:1] == "(" and digits < longest
    )
    return (rf"\textbf{{{value}}}" if cell.is_best else value) + f" & {padding}{escape(cell.rest)}"


def as_latex(grid: Grid, name: str) -> str:
    """`table` environments: one, or more where the rows or the columns do not fit. They are tab:name, tab:name-2, …"""
    rows = [row for _, block in grid.blocks for row in block]
    columns = [[str(row[k]) for row in rows] or [""] for k in range(len(grid.header))]
    averages = [
        [row[k] for row in rows if isinstance(row[k], Average)] for k in range(len(grid.header))
    ]
    longest = [max((own.rest.find(")") for own in column), default=0) for column in averages]
    for column, own in zip(
        columns, averages, strict=True
    ):  # its widest value may not be beside its widest rest
        column += (
            [" ".join(max(parts, key=len) for parts in list(zip(*own, strict=True))[:2])]
            if own
            else []
        )
    headings = [
        [part.replace("\0", " ") for part in _wrapped(*pair)]
        for pair in zip(grid.header, columns, strict=True)
    ]
    widths = [
        max(map(_points, [*heading, *column]))
        for heading, column in zip(headings, columns, strict=True)
    ]
    first = "l" if widths[0] <= FIRST_COLUMN else f"p{{{FIRST_COLUMN}pt}}"
    label = "" if first == "l" else r"\raggedright "
    title = re.sub(r"^Table \d+: ", "", grid.caption)  # LaTeX numbers it
    floats: list[str] = []
    for group in _column_groups(widths, TEXT_WIDTH - min(widths[0], FIRST_COLUMN) - GAP):
        span = min(widths[0], FIRST_COLUMN) + sum(widths[k] + GAP for k in group)
        stacks = [[escape(part) for part in headings[k]] for k in (0, *group)]
        header = [
            parts[0] if len(parts) == 1 else r"\shortstack{" + r"\\".join(parts) + "}"
            for parts in stacks
        ]
        header = [
            rf"\multicolumn{{2}}{{c}}{{{text}}}" if averages[k] else text
            for k, text in zip((0, *group), header, strict=True)
        ]
        shapes = [r"r@{\,}l" if averages[k] else "c" for k in group]
        count = 1 + len(group) + sum(bool(averages[k]) for k in group)
        pages: list[list[str]] = [[]]
        used = 0.0
        for heading, block in grid.blocks:
            shape = "c" if _points(heading) <= max(span, 250) else f"p{{{max(span, 200):.0f}pt}}"
            top = [
                r"\hline",
                rf"\multicolumn{{{count}}}{{{shape}}}{{{escape(heading)}}} \\",
            ] * bool(heading)
            for k, row in enumerate(block):
                if used + (min(len(block), 8) if k == 0 else 0) > MOST_LINES:
                    pages, used = [*pages, []], 0
                if k == 0 or not pages[-1]:
                    pages[-1] += [*top, r"\hline"]
                    used += 1 + _points(heading) // max(span, 200)
                pages[-1].append(
                    label
                    + " & ".join(_cell(row[j], bool(averages[j]), longest[j]) for j in (0, *group))
                    + r" \\"
                )
                used += 1 + _points(row[0]) // FIRST_COLUMN
        for lines in pages:
            caption = f"{title}, continued." if floats else f"{title}. {grid.note}"
            opening = [r"\begin{table}[!ht]", r"\centering", rf"\caption{{{escape(caption)}}}"]
            opening.append(rf"\label{{tab:{name}{f'-{len(floats) + 1}' * bool(floats)}}}")
            opening += [
                r"\smallskip\renewcommand{\arraystretch}{1.12}",
                rf"\small\setlength{{\tabcolsep}}{{{GAP // 2}pt}}\renewcommand{{\bfdefault}}{{b}}",  # no wider
                rf"\begin{{tabular}}{{{first}{''.join(shapes)}}}",
            ]
            body = [r"\hline\hline", " & ".join(header) + r" \\", *lines, r"\hline\hline"]
            floats.append("\n".join([*opening, *body, r"\end{tabular}", r"\end{table}"]))
    return "\n".join(floats) + "\n"


def sections_as_latex(sections: dict[str, list[tuple[str, str]]]) -> str:
    """A subsection for each heading, with a paragraph for each (lead, text)."""
    lines = []
    for heading, items in sections.items():
        lines += [rf"\subsection*{{{escape(heading)}}}", r"\begin{sloppypar}"]
        for lead, text in items:
            breakable = re.sub(r"(?<=\w)([./:])(?=[A-Za-z])", r"\1\\allowbreak{}", escape(text))
            lines += [
                r"\noindent "
                + (rf"\textbf{{{escape(lead)}.}} " if lead else "")
                + breakable
                + r"\par\smallskip"
            ]
        lines += [r"\end{sloppypar}", ""]
    return "\n".join(lines)
