"""Plain tables for the terminal."""

from collections.abc import Sequence


def columns(header: Sequence[str], rows: Sequence[Sequence[object]], texts: int = 1) -> str:
    """The first `texts` columns are set left, and the others right."""
    lines = [list(map(str, line)) for line in (header, *rows)]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    return "\n".join(
        "  ".join(
            cell.ljust(widths[k]) if k < texts else cell.rjust(widths[k])
            for k, cell in enumerate(line)
        )
        for line in lines
    )
