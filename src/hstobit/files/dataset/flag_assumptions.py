"""Say where the reading of a column of flags or of events rests on a weak assumption.

A *code* is one value of the column, and a *reading* gives each code a side: "left", "right", or
"none" for an observed row. A *doubt* is a warning that ends in the option that would settle it.
"""

from hstobit.files.dataset.codes import HOW_TO_FILL, OPEN
from hstobit.files.dataset.flag_advice import find_side_of_limits, is_lone_letter
from hstobit.files.dataset.flag_column import KINDS_OF_EVENT, FlagColumn
from hstobit.files.dataset.flag_reading import Reading


def doubt_assumptions(column: FlagColumn, reading: Reading) -> list[str]:
    """Return the doubts about labels, letters, kinds of event and blanks."""
    checks = (
        _doubt_from_labels,
        _doubt_from_company,
        _doubt_from_kinds_of_event,
        _doubt_about_blanks,
        _doubt_about_blank_events,
    )
    doubts = [check(column, reading) for check in checks]
    return [doubt for doubt in doubts if doubt]


def _doubt_from_labels(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if codes are read by their numbers, since no label could be understood."""
    if not reading.unconfirmed:
        return None
    option = column.format_option(dict.fromkeys(reading.unconfirmed, OPEN))
    return (
        f"The labels of {column.name!r} are not understood, so its numbers decide: "
        f"{reading.describe(column, reading.unconfirmed)}. "
        f"If that is wrong, {HOW_TO_FILL} in {option}"
    )


def _doubt_from_company(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt about assumed codes, where the user had to explain others of their column.

    Among such codes, N need not mean no, and a blank need not mean observed.
    """
    if not reading.foreign:
        return None
    doubted = [
        code
        for code in reading.assumed
        if is_lone_letter(column, code)
        or find_side_of_limits(column, code) not in (None, reading.side_of[code])
    ]
    if not doubted:
        return None
    option = column.format_option(dict.fromkeys(doubted, OPEN))
    return (
        f"Column {column.name!r} has codes of its own, so it is only assumed that "
        f"{reading.describe(column, doubted)}. To settle that, {HOW_TO_FILL} in {option}"
    )


def _doubt_from_kinds_of_event(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if a column has several kinds of event, as relapse and death are."""
    kind_of_word = {word: kind for kind in KINDS_OF_EVENT for word in kind}
    events = [code for code, word in reading.words.items() if word in kind_of_word]
    if len({kind_of_word[reading.words[code]] for code in events}) < 2:
        return None
    option = column.format_option(dict.fromkeys(events, OPEN))
    return (
        f"In {column.name!r}, each of {column.list_codes(events)} is taken as the event. If only "
        f"some are, replace each {OPEN} by none for those, and by right for the others, in {option}"
    )


def _doubt_about_blank_events(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if a column of events marks only the rows that have none."""
    drops_blanks = reading.side_of.get("") == "missing" and "" not in column.stated_sides
    if not drops_blanks or reading.codes_on("none") or not column.options.event_column:
        return None
    if not column.allows(reading.side_of | {"": "none"}):
        return None
    return (
        f"Column {column.name!r} has no code for an event, and its {column.counts['']} blanks are "
        f"dropped as missing. If they are events, give {column.format_option({'': 'none'})}"
    )


def _doubt_about_blanks(column: FlagColumn, reading: Reading) -> str | None:
    """Return a doubt if whether any row is censored turns on the cells that hold no code."""
    side_of = reading.side_of
    if any(side_of[code] in ("left", "right") for code in column.present):
        return None
    explained = {*column.stated_sides, *column.options.missing_codes()}
    unexplained = [
        code
        for code in ("", *column.gaps)
        if code not in explained and len(column.response_where([code]))
    ]
    if "" in unexplained and side_of[""] == "right":
        return (
            f"Column {column.name!r} has no code for a row without an event, so its "
            f"{column.counts['']} blanks are taken as that. If they are unknown, "
            f"give {column.format_option({'': 'missing'})}"
        )
    dropped = [code for code in unexplained if side_of[code] == "missing"]
    censoring = dict.fromkeys(dropped, column.options.flagged_side())
    if not dropped or not column.allows(side_of | censoring):
        return None
    return (
        f"Rows with {column.list_codes(dropped)} in {column.name!r} are dropped as missing. "
        f"If they are {column.options.flagged_side()}-censored, "
        f"give {column.format_option(censoring)}"
    )
