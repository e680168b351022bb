"""Hold the response's column while it is read, with the side on which each row is censored.

A *result* is a cell of that column. A *mark* is censoring that is written in the result itself,
such as <0.5 or ND (not detected). A *flag* is written in another column. A *range* is a result such
as 10-20. The modules `text_results`, `blank_results` and `flagged_results` find the sides, in that
order. A censored row may then still lack its limit, which `limits` finds.
"""

from dataclasses import dataclass, field

import numpy as np

from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.files.cells.marks import OBSERVED, Mark
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.decisions import Causes
from hstobit.files.dataset.flag_column import has_flag_column
from hstobit.files.dataset.flags import Flags
from hstobit.files.table import as_text

SIDES = ("left", "right")
CODES_OPTION = "--censored-codes"


@dataclass
class Results:
    """A column of results, which each step of the reading fills in. Arrays have an entry a row."""

    column: int  # its position in the table
    values: Floats  # a censored row's limit, or a range's upper end; NaN where missing
    sides: Floats  # −1 (left-censored), 0 (observed) or 1 (right); NaN where the flag is missing
    lower_ends: Floats  # of a row that lies between two values; otherwise −inf
    is_marked: Booleans  # the cell itself says that the row is censored
    is_unread: Booleans  # the cell is text that has not been understood
    causes: Causes  # what decided each row's side
    bare_words: dict[int, Mark] = field(default_factory=dict)  # marks with no number, by row
    row_limits: Floats | None = None  # the limit column, if it serves one side alone
    flags: Flags | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_plain(self) -> Booleans:
        """Whether each row is neither a range nor censored by a mark or a flag."""
        return (self.sides == OBSERVED) & ~np.isfinite(self.lower_ends)

    def credit_stated_code(self, rows: Integers, meaning: str | None) -> None:
        """Note that --censored-codes censors those rows, if their stated meaning is a side."""
        if meaning in SIDES and CODES_OPTION in self.causes.censored_by:
            self.causes.censored_by[CODES_OPTION][rows] = True


def read_plain_results(reader: NumberReader) -> Results:
    """Read the response's column as numbers, with every row observed and every text unread."""
    options = reader.options
    column = reader.table.find_column(options.response or "", "response")
    values, is_text = reader.read_column(column)
    n_rows = len(values)
    causes = Causes(n_rows, reader.table.names[column], "a number")
    if not has_flag_column(options) and set(options.stated_codes().values()) & set(SIDES):
        causes.censored_by[CODES_OPTION] = np.zeros(n_rows, bool)
    return Results(
        column=column,
        values=values.copy(),
        sides=np.zeros(n_rows),
        lower_ends=np.full(n_rows, -np.inf),
        is_marked=np.zeros(n_rows, bool),
        is_unread=is_text.copy(),
        causes=causes,
    )


def group_by_text(reader: NumberReader, column: int, rows: Booleans) -> dict[str, Integers]:
    """Return the positions of those rows, by the text of their cell in a column."""
    cells = reader.table.columns[column]
    groups: dict[str, list[int]] = {}
    for row in np.flatnonzero(rows).tolist():
        groups.setdefault(as_text(cells[row]), []).append(row)
    return {text: np.array(group) for text, group in groups.items()}
