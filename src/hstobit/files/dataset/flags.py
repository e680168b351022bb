"""Read a column that says which rows are censored, or in which rows an event was observed.

Each *code* of the column, such as "1" or "nd", gets a *side*: "left", "right", or "none" for an
observed row. `flag_reading` finds the sides, `flag_advice` words the refusal of an unknown code,
`flag_doubts` checks the result against the response, and `flag_assumptions` says what it rests on.
"""

from typing import NamedTuple

from hstobit.core.arrays import Floats
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flag_advice import unknown_codes_error
from hstobit.files.dataset.flag_assumptions import doubt_assumptions
from hstobit.files.dataset.flag_column import FlagColumn
from hstobit.files.dataset.flag_doubts import doubt_direction
from hstobit.files.dataset.flag_reading import Reading, interpret_events, interpret_flags


class Flags(NamedTuple):
    """What a column of flags or of events says."""

    column: FlagColumn
    sides: Floats  # for each row, −1 (left), 0 (observed) or 1 (right); NaN if the flag is missing
    notes: list[str]
    doubt: str | None  # why the column may mean something else, with the option for that
    assumptions: list[str]  # warnings of what was only assumed


def read_flags(reader: NumberReader, response: Floats, marked_sides: Floats) -> Flags:
    """Read the column of flags or events, and check its meaning against the response.

    `marked_sides` has the sign of the side that a row's response shows by itself, or else 0.
    """
    column = FlagColumn(reader, response, marked_sides)
    reading = interpret_events(column) if reader.options.event_column else interpret_flags(column)
    if reading.unknown:
        raise unknown_codes_error(column, reading)
    return Flags(
        column=column,
        sides=column.find_signs(reading.side_of),
        notes=_describe_missing_codes(column, reading),
        doubt=doubt_direction(column, reading),
        assumptions=doubt_assumptions(column, reading),
    )


def _describe_missing_codes(column: FlagColumn, reading: Reading) -> list[str]:
    """Return a note of any codes that mean missing, which no table of the fitted rows shows."""
    codes = reading.codes_on("missing")
    if not codes:
        return []
    n_rows = column.rows_with(codes).sum()
    return [f"{n_rows} row(s) with {column.list_codes(codes)} in {column.name!r} are missing."]
