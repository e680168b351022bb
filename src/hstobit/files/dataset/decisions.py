"""The table that shows a user what decided each row's censoring."""

from typing import NamedTuple


class Decision(NamedTuple):
    """A code, word or limit that decided some rows' censoring, and what it was taken to mean."""

    source: str  # where it stands: a column's name, or a flag such as --left
    code: str  # as the user would recognise it, such as "1 (Dead)" or "<0.5"
    meaning: str  # such as "observed" or "left-censored at 0.5"
    n_rows: int  # among the rows that are fitted
