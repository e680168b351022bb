"""Read and write lists of a file's rows, such as 2,5-7, which --skip-rows takes.

A *run* is a range of consecutive row numbers. The reader's own *rules* skip some rows, such as
totals, and *doubt* others, which may or may not be data. A list may name either set by a word.
"""

import bisect
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from hstobit.errors import InputError, quote_briefly

NO_ROWS = "none"
SKIPPED_BY_RULES = "auto"
DOUBTED_BY_RULES = "doubtful"
RUN = re.compile(r"(?P<first>\d{1,18})(?: ?[-–] ?(?P<last>\d{1,18}))?")  # 3 or 2-5
MAX_RUNS_LISTED = 12


@dataclass(frozen=True)
class RowList:
    """The rows that a user listed. It holds runs, so a long one takes no more memory."""

    runs: tuple[range, ...] = ()  # in order, and apart from each other
    words: frozenset[str] = frozenset()

    def __contains__(self, number: Any) -> bool:
        n_started = bisect.bisect_right(self.runs, number, key=lambda run: run.start)
        return n_started > 0 and number in self.runs[n_started - 1]

    def count_leading(self) -> int:
        """Count the rows at the start of the file that are all listed."""
        return next((run[-1] for run in self.runs if 1 in run), 0)

    def check_within(self, last_row: int) -> None:
        """Refuse a list that goes past the file's last row."""
        if self.runs and self.runs[-1][-1] > last_row:
            raise InputError(
                f"--skip-rows names row {self.runs[-1][-1]}, but the file ends at row {last_row}."
            )


def parse_row_list(text: str) -> RowList:
    """Return the rows in a text such as "2,5-7", "auto,45" or "none"."""
    if text.strip().lower() == NO_ROWS:
        return RowList()
    parts = {part.strip() for part in text.lower().split(",")} - {""}
    words = parts & {SKIPPED_BY_RULES, DOUBTED_BY_RULES}
    runs = [_parse_run(part) for part in sorted(parts - words)]
    return RowList(tuple(_join_runs(runs)), frozenset(words))


def _parse_run(text: str) -> range:
    match = RUN.fullmatch(text)
    if not match:
        raise InputError(
            "--skip-rows takes the file's row numbers, such as 2,3 or 2-5, or none; "
            f"not {quote_briefly(text)}."
        )
    first = int(match["first"])
    last = int(match["last"] or first)
    if last < first:
        raise InputError(f"--skip-rows has the range {text} backwards; write {last}-{first}.")
    return range(first, last + 1)


def _join_runs(runs: Iterable[range]) -> list[range]:
    """Return the runs in order, with those that touch or overlap made into one."""
    joined: list[range] = []
    for run in sorted(runs, key=lambda run: run.start):
        if joined and run.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, run.stop))
        else:
            joined.append(run)
    return joined


def write_runs(numbers: Iterable[int]) -> list[str]:
    """Return the parts of a list of those rows, such as "2" and "5-7". A pair stays two numbers."""
    parts: list[str] = []
    for run in _join_runs(range(number, number + 1) for number in numbers):
        if len(run) > 2:
            parts.append(f"{run[0]}-{run[-1]}")
        else:
            parts.extend(map(str, run))
    return parts


def describe_rows(numbers: Iterable[int]) -> str:
    """Return row numbers for a sentence, such as "2, 5-7". A long list ends in a count."""
    numbers = sorted(numbers)
    parts = write_runs(numbers)
    shown = ", ".join(parts[:MAX_RUNS_LISTED])
    if len(parts) <= MAX_RUNS_LISTED:
        return shown
    first_unshown = _parse_run(parts[MAX_RUNS_LISTED]).start
    return f"{shown} and {len(numbers) - numbers.index(first_unshown)} more"
