"""Plain tables and durations for the terminal."""

from collections.abc import Sequence


def columns(header: Sequence[str], rows: Sequence[Sequence[object]], texts: int = 1) -> str:
    """The first `texts` columns are set left, and the others right."""
    lines = [list(map(str, line)) for line in (header, *rows)]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    return "\n".join(
        "  ".join(cell.ljust(widths[k]) if k < texts else cell.rjust(widths[k]) for k, cell in enumerate(line))
        for line in lines
    )


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"
