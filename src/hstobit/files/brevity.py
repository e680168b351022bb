"""Keep the notes and the warnings about a file's columns to a few lines, whatever the file."""

MAX_NOTES_OF_A_KIND = 10


def abridge(notes: list[str], kind: str) -> list[str]:
    """Return the first few notes of a `kind`, such as "notes on dates", and a count of the rest."""
    if len(notes) <= MAX_NOTES_OF_A_KIND + 1:
        return notes
    n_others = len(notes) - MAX_NOTES_OF_A_KIND
    return [*notes[:MAX_NOTES_OF_A_KIND], f"There are {n_others} more {kind}, which are not shown."]
