"""Build the table that shows a user what decided each row's censoring.

A row's *cause* is the code, word or limit that decided it, with the place where that stands. Its
*kind* is observed, left-censored, right-censored or interval-censored. A *family* is the rows of
one kind whose causes stand in one place. What a cause was taken to mean is read from the bounds
that are fitted, so that the table cannot disagree with them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.files.dataset.codes import shorten

MOST_LINES = 10  # beyond this, the families with the most codes get one line each
CODES_NAMED_IN_POOL = 2


class Decision(NamedTuple):
    """A code, word or limit that decided some rows' censoring, and what it was taken to mean."""

    source: str  # where it stands: a column's name, or a flag such as --left
    code: str  # as the user would recognise it, such as "1 (Dead)" or "<0.5"
    meaning: str  # such as "observed" or "left-censored at 0.5"
    n_rows: int  # among the rows that are fitted


class Causes:
    """The cause of each row of a table, which each step of the reading may replace.

    Attributes
    ----------
    sources, codes : list of str
        Where each cause stands, and how it is written. Every row begins with the first.
    of_row : array of int
        Each row's cause, as a position in those lists.
    censored_by : dict
        For an option such as --blank-censored, a mask of the rows that it censors.
    is_code : array of bool
        Whether the number in a row's response was read as a code, and not as a measurement.
    """

    def __init__(self, n_rows: int, source: str, code: str) -> None:
        self.sources = [source]
        self.codes = [code]
        self.of_row = np.zeros(n_rows, np.int64)
        self.censored_by: dict[str, Booleans] = {}
        self.is_code = np.zeros(n_rows, bool)

    def assign(self, rows: Booleans | Integers, source: str, code: str) -> None:
        """Make this the cause of those rows."""
        self.of_row[rows] = len(self.codes)
        self.sources.append(source)
        self.codes.append(code)


class _Family(NamedTuple):
    """The fitted rows of one kind whose causes stand in one place."""

    source: str
    kind: str
    rows: Booleans
    causes: list[int]  # the commonest first


def list_decisions(
    causes: Causes, rows: Booleans, bounds: Bounds, is_logged: bool
) -> list[Decision]:
    """Return the table's lines for the `rows` that are fitted, with limits in the file's units.

    `bounds` are those of the fitted rows alone, on the log scale if `is_logged`.
    """
    cause_of_row = causes.of_row[rows]
    families = _find_families(causes, cause_of_row, bounds)
    most_codes = _find_most_codes([len(family.causes) for family in families])
    if is_logged:
        bounds = Bounds(np.exp(bounds.lower), np.exp(bounds.upper))

    decisions = []
    for family in families:
        if len(family.causes) > most_codes:
            lines = [family.causes]
        else:
            lines = [[cause] for cause in family.causes]
        for line in lines:
            in_line = family.rows & np.isin(cause_of_row, line)
            decisions.append(
                Decision(
                    source=shorten(family.source),
                    code=_name_codes([causes.codes[cause] for cause in line]),
                    meaning=_describe_bounds(family.kind, bounds.take(in_line)),
                    n_rows=int(in_line.sum()),
                )
            )
    return decisions


def describe_decisions(decisions: Sequence[Decision]) -> list[str]:
    """Return the table's lines as sentences, for a command that prints no table."""
    return [
        f"{source}: {code} is taken as {meaning}, in {n_rows} row(s)."
        for source, code, meaning, n_rows in decisions
    ]


def warn_of_idle_options(causes: Causes, rows: Booleans) -> list[str]:
    """Return a warning for each option that censors none of the `rows` that are fitted."""
    warnings = []
    for option, is_censored in causes.censored_by.items():
        if not is_censored.any():
            warnings.append(f"{option} censors no row. Check that this is what you expect.")
        elif not is_censored[rows].any():
            warnings.append(
                f"{option} censors no row that is fitted: "
                f"all {is_censored.sum()} of its rows are dropped."
            )
    return warnings


def _find_families(causes: Causes, cause_of_row: Integers, bounds: Bounds) -> list[_Family]:
    """Return the families that have any rows, the observed ones first."""
    kinds = {
        "observed": bounds.observed,
        "left-censored": bounds.left_censored,
        "right-censored": bounds.right_censored,
        "interval-censored": ~bounds.observed & ~bounds.one_sided,
    }
    families = []
    for kind, is_of_kind in kinds.items():
        for source in dict.fromkeys(causes.sources):
            stands_there = np.array([other == source for other in causes.sources])
            rows = is_of_kind & stands_there[cause_of_row]
            distinct, counts = np.unique(cause_of_row[rows], return_counts=True)
            if len(distinct):
                commonest_first = distinct[np.argsort(-counts, kind="stable")]
                families.append(_Family(source, kind, rows, commonest_first.tolist()))
    return families


def _find_most_codes(sizes: list[int]) -> int:
    """Return the most codes that a family may list singly, given how many each family has."""
    for most in range(MOST_LINES, 1, -1):
        n_lines = sum(size if size <= most else 1 for size in sizes)
        if n_lines <= MOST_LINES:
            return most
    return 1


def _name_codes(codes: list[str]) -> str:
    """Return a line's code, or the first of its codes and the number of the others."""
    named = ", ".join(codes[:CODES_NAMED_IN_POOL])
    if len(codes) <= CODES_NAMED_IN_POOL:
        return named
    return f"{shorten(named)} and {len(codes) - CODES_NAMED_IN_POOL} more"


def _describe_bounds(kind: str, bounds: Bounds) -> str:
    """Return what rows of one kind were taken to be, such as "left-censored at 0.5 to 2"."""
    if kind == "observed":
        return kind
    if kind == "left-censored":
        return f"{kind} at {_format_span(bounds.upper)}"
    if kind == "right-censored":
        return f"{kind} at {_format_span(bounds.lower)}"
    span = _format_span(np.concatenate(bounds))
    if np.ptp(bounds.lower) == 0 and np.ptp(bounds.upper) == 0:
        return f"{kind} from {span}"
    return f"{kind} within {span}"


def _format_span(values: Floats) -> str:
    """Return "0.5", or "0.5 to 2". Seven digits hide the errors of logarithms and of float32."""
    lowest = f"{values.min():.7g}"
    highest = f"{values.max():.7g}"
    return lowest if lowest == highest else f"{lowest} to {highest}"
