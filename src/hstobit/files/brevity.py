"""Keep the notes and the advice about a file's columns to a few lines, whatever the file."""

from hstobit.files.table import quote_list_item

LONGEST_PASTED_TEXT = 200  # in characters
MAX_NOTES_OF_A_KIND = 10


def advise_flag(flag: str, text: str) -> str:
    """Return a flag that takes a list, with a name or a cell as its value, ready to be pasted.

    A shortened text would not work, so one that is too long is left for the user to copy.
    """
    text = " ".join(text.split())
    if len(text) > LONGEST_PASTED_TEXT:
        return f"{flag} and that text in full"
    return f"{flag} {quote_list_item(text)}"


def abridge(notes: list[str], kind: str) -> list[str]:
    """Return the first few notes of a `kind`, such as "notes on dates", and a count of the rest."""
    if len(notes) <= MAX_NOTES_OF_A_KIND + 1:
        return notes
    n_others = len(notes) - MAX_NOTES_OF_A_KIND
    return [*notes[:MAX_NOTES_OF_A_KIND], f"There are {n_others} more {kind}, which are not shown."]
