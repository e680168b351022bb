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
from hstobit.files.dataset.flag_column import MOST_CODES_LISTED, FlagColumn
from hstobit.files.dataset.flag_doubts import doubt_direction
from hstobit.files.dataset.flag_reading import SIDE_IN_WORDS, interpret_events, interpret_flags


class Flags(NamedTuple):
    """What a column of flags or of events says."""

    column: FlagColumn
    sides: Floats  # for each row, −1 (left), 0 (observed) or 1 (right); NaN if the flag is missing
    note: str  # how each code was read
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
        note=_describe_codes(column, reading.side_of),
        doubt=doubt_direction(column, reading),
        assumptions=doubt_assumptions(column, reading),
    )


def _describe_codes(column: FlagColumn, side_of: dict[str, str]) -> str:
    """Return a note such as "Flags in 'f': 0 = observed (31), 1 = left-censored (9)."."""
    commonest = sorted(column.counts.most_common(MOST_CODES_LISTED))
    parts = [
        f"{column.show(code)} = {SIDE_IN_WORDS[side_of[code]]} ({count})"
        for code, count in commonest
    ]
    if len(column.counts) > len(commonest):
        parts.append(f"and {len(column.counts) - len(commonest)} more")
    return f"Flags in {column.name!r}: {', '.join(parts)}."
