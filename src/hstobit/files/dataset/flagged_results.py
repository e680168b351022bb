"""Censor the results that a column of flags or of events says are censored.

A *result* is a cell of the response's column. A *mark* is censoring that is written in the result
itself, such as <0.5. A *flag* is written in another column.
"""

import numpy as np

from hstobit.censoring.review import spell_as_flag
from hstobit.core.arrays import Floats
from hstobit.files.cells.marks import LEFT, OBSERVED, RIGHT
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flags import read_flags
from hstobit.files.dataset.results import Results

MIN_ROWS_AT_LIMIT = 3  # this many flagged rows at each end suggest a floor and a ceiling


def apply_flags(reader: NumberReader, results: Results) -> None:
    """Give each row the side of its flag.

    A mark must agree with its flag, and stands if the flag is missing. A censored blank stays
    censored, even if its flag says observed.
    """
    marked_sides = np.where(results.is_marked, results.sides, OBSERVED)
    flags = read_flags(reader, results.values, marked_sides)
    results.flags = flags
    results.notes += flags.notes
    results.warnings += flags.assumptions
    is_contradicted = results.is_marked & (flags.sides != results.sides) & ~np.isnan(flags.sides)
    reader.table.refuse_any(
        results.column, is_contradicted, "contradicts that row's flag; correct one"
    )

    options = reader.options
    is_flagged = np.abs(flags.sides) == 1
    flag_sides = flags.sides
    if options.left is not None and options.right is not None and not options.event_column:
        # One flag may serve a floor and a ceiling. A flagged row at either takes that side.
        flag_sides = np.where(is_flagged & (results.values <= options.left), LEFT, flag_sides)
        flag_sides = np.where(is_flagged & (results.values >= options.right), RIGHT, flag_sides)
    else:
        results.warnings += _warn_of_flags_at_both_ends(results.values, flag_sides)

    keeps_side = results.is_marked | ((results.sides != OBSERVED) & ~is_flagged)
    results.sides = np.where(keeps_side, results.sides, flag_sides)

    column = flags.column
    is_decided = ~keeps_side & ~np.isfinite(results.lower_ends)
    for code in column.counts:
        results.causes.assign(column.rows_with([code]) & is_decided, column.name, column.show(code))
    option = "--event-column" if options.event_column else "--censored-column"
    results.causes.censored_by[option] = is_flagged


def _warn_of_flags_at_both_ends(values: Floats, sides: Floats) -> list[str]:
    """Return a warning if the flags of one side mark one value below the rest, and one above."""
    is_flagged = np.abs(sides) == 1
    observed = values[(sides == OBSERVED) & ~np.isnan(values)]
    if len(observed) < 2 or len(set(sides[is_flagged])) != 1:
        return []
    flagged = values[is_flagged]
    low = flagged[flagged <= observed.min()]
    high = flagged[flagged > observed.max()]
    if min(len(low), len(high)) < MIN_ROWS_AT_LIMIT or len(low) + len(high) != len(flagged):
        return []
    if np.ptp(low) != 0 or np.ptp(high) != 0:
        return []
    limits = f"{spell_as_flag('left', low[0])} {spell_as_flag('right', high[0])}"
    return [f"Flagged rows lie at both ends of the data. For a floor and a ceiling, give {limits}"]
