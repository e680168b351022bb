"""Word the advice on which rows to skip, so that it is short and works when it is pasted.

The reader's *rules* skip some rows under the header, and *doubt* others. The rows that the user
*stated* in --skip-rows take the place of those rules. So each piece of advice lists every row to
skip, and one message tells of every doubt. Rows are given by their numbers in the file.
"""

from collections.abc import Iterable
from typing import NamedTuple

from hstobit.errors import InputError, list_names
from hstobit.files.formats.body import Doubt
from hstobit.files.row_lists import (
    DOUBTED_BY_RULES,
    MAX_RUNS_LISTED,
    NO_ROWS,
    SKIPPED_BY_RULES,
    RowList,
    describe_rows,
    write_runs,
)
from hstobit.files.table import as_text

MAX_LABELS_LISTED = 4


class SkippedRows(NamedTuple):
    """What becomes of the rows under a header that are not data, or may not be."""

    stated: RowList
    kinds: dict[int, str]  # why each row is skipped, such as "comments"
    doubts: dict[int, Doubt]  # about rows that are skipped or kept without proof
    empty: set[int]  # the rows with no cells, which a range may pass over

    def advise(self, added: Iterable[int] = (), *, skip_doubtful: bool = True) -> str:
        """Return the flag that skips the `added` rows too, and either all or none of the doubted.

        Where the rows that the rules skip or doubt are too many to list, a word stands for them.
        If no list is short enough, the user is left to write it.
        """
        listed = {*added, *(row for run in self.stated.runs for row in run)}
        doubted = set(self.doubts) if skip_doubtful else set()
        certain = self.kinds.keys() - self.doubts.keys()
        choices: list[tuple[set[int], set[str]]] = [(certain | doubted, set())]
        if skip_doubtful or self.doubts.keys().isdisjoint(self.kinds):
            choices.append((doubted, {SKIPPED_BY_RULES, *self.stated.words}))
        if skip_doubtful:
            choices.append((set(), {SKIPPED_BY_RULES, DOUBTED_BY_RULES}))
        for rows, words in choices:
            parts = write_runs(self._bridge_empty_rows(listed | rows))
            if len(parts) <= MAX_RUNS_LISTED:
                return "--skip-rows " + (",".join([*sorted(words), *parts]) or NO_ROWS)
        return "--skip-rows with the number of every row that is not data."

    def _bridge_empty_rows(self, rows: set[int]) -> set[int]:
        """Return the rows, with each run of empty ones that lies between two of them."""
        bridged = set(rows)
        for row in rows:
            end = row + 1
            while end in self.empty and end not in rows:
                end += 1
            if end in rows:
                bridged.update(range(row, end))
        return bridged


def settle_doubts(skipped: SkippedRows) -> list[str]:
    """Return a warning of the rows in doubt, if there are any. Refuse if one is too doubtful."""
    if not skipped.doubts:
        return []
    kept = {row: doubt for row, doubt in skipped.doubts.items() if row not in skipped.kinds}
    is_one = len(skipped.doubts) == 1
    if_extra = skipped.advise()
    if_data = skipped.advise(skip_doubtful=False)
    noun = "Row" if is_one else "Rows"
    kinds = " or ".join(sorted({doubt.kind for doubt in skipped.doubts.values()}))
    subject = f"{noun} {describe_doubted_rows(skipped.doubts)}, may hold {kinds}"
    they_are = "it is" if is_one else "they are"
    if any(doubt.is_grave for doubt in kept.values()):
        raise InputError(
            f"{subject}, or may be data. "
            f"If {they_are} not data, give {if_extra}; if {they_are}, {if_data}"
        )

    verb = "is" if is_one else "are"
    if len(kept) == len(skipped.doubts):
        return [f"{subject}, but {verb} taken as data. If {they_are} not data, give {if_extra}"]
    if not kept:
        return [f"{subject}, and {verb} skipped. If {they_are} data, give {if_data}"]
    return [
        f"{subject}. Of those, only {describe_rows(kept)} will be fitted. "
        f"If none is data, give {if_extra}; if all are, {if_data}"
    ]


def describe_doubted_rows(doubts: dict[int, Doubt]) -> str:
    """Return the numbers of the rows in doubt and then their labels, as in "3, 'LOR'"."""
    labels = dict.fromkeys(as_text(doubts[row].label) for row in sorted(doubts))
    return f"{describe_rows(doubts)}, {list_names(labels, MAX_LABELS_LISTED)}"
