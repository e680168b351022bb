"""Plain tables for the terminal."""

from collections.abc import Sequence


def format_columns(header: Sequence[str], rows: Sequence[Sequence[object]], texts: int = 1) -> str:
    """Return the header and the rows as lines of aligned columns.

    The first `texts` columns hold text and are aligned left. The others are aligned right.
    """
    table = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(len(row[k]) for row in table) for k in range(len(header))]
    lines = []
    for row in table:
        cells = [
            cell.ljust(widths[k]) if k < texts else cell.rjust(widths[k])
            for k, cell in enumerate(row)
        ]
        lines.append("  ".join(cells))
    return "\n".join(lines)
