"""Rows under the header that are not data: units, limits, totals and comments.

A row whose cells are valid data is data, whatever it is called. It is set aside only where the file shows what it is:
words in place of numbers, or numbers that really are the statistic that its label names.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hstobit.errors import InputError, listing
from hstobit.files.cells.dates import is_date
from hstobit.files.cells.marks import read_mark
from hstobit.files.cells.numbers import EITHER, is_missing, roughly
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Line, as_text, fold

HEAD, WIDEST, SAMPLE = (
    4,
    200,
    20,
)  # rows that may hold units; columns that are looked at; rows that show their kind
UNITS, SUMMARIES, COMMENTS = "units, limits or formats", "totals or other summaries", "comments"
LIMIT_LABEL = re.compile(
    r"units?|l?lo[dq]|m?[dr]l|pql|uloq|limits?|"
    r"(\w+ )?(detection|reporting|quanti\w+) limits?|limit of \w+|method|format"
)
UNIT = re.compile(
    r".*[/%(\[°μ^²].*|pp[mbt]|[kmun]?[glm]|cm|ft|s|h|hr|min|d|(day|week|month|year|yr|hour)s?|ntu|su|usd|eur|\d+[snd]"
)
STATISTICS: dict[str, Callable[[Any], list[float]]] = {
    r"(?:grand|sub)?[ -]?totals?|sum|summe|gesamt|total .+|.+ (?:sub)?total": lambda x: [x.sum()],
    r"mean|average|avg": lambda x: [x.mean()],
    r"median": lambda x: [np.median(x)],
    r"min(?:imum)?": lambda x: [x.min()],
    r"max(?:imum)?": lambda x: [x.max()],
    r"count|n": lambda x: [len(x)],
    r"sd|st(?:d|andard)?[. ]*dev\w*": lambda x: [x.std(ddof=1), x.std()],
}
TOTAL, SUMMARY = re.compile(next(iter(STATISTICS))), re.compile("|".join(STATISTICS))
ALSO_NAMES = {
    "dl",
    "rl",
    "sd",
    "n",
    "min",
    "max",
    "count",
}  # of states and people, so one match may be chance


def _is_value(cell: Cell) -> bool:
    return not math.isnan(roughly(cell)) or (
        isinstance(cell, str) and (is_date(cell) or read_mark(cell) is not None)
    )


def _label(cell: Cell) -> str:
    return re.sub(r" ?\(.*\)$", "", fold(cell).rstrip(":. "))


def _limit(cell: Cell) -> float:
    return (
        roughly(mark.number)
        if isinstance(cell, str) and (mark := read_mark(cell)) and mark.number
        else math.nan
    )


class ExtraRows:
    """`found` has each such row's kind, by its position. `warnings` are of rows that are kept though in doubt."""

    def __init__(self, body: list[Line], options: ReadOptions) -> None:
        self.lines, self.rows = [number for number, _ in body], [cells for _, cells in body]
        self.codes = {fold(str(code)) for code in options.missing}
        self.levels = {fold(value) for _, values in options.filters() for value in values}
        self.found: dict[int, str] = {}
        self.warnings: list[str] = []
        self._counts: dict[int, Counter[Cell]] = {}
        sample = [
            self.filled(k) for k in range(len(body))[HEAD : HEAD + SAMPLE] or range(len(body))[-1:]
        ]
        kinds = Counter((j, _is_value(cell)) for cells in sample for j, cell in cells.items())
        self.usual = {
            j for j, _ in kinds if kinds[j, True] + kinds[j, False] == len(sample)
        }  # are never empty
        self.numeric = {j for j, _ in kinds if kinds[j, True] > kinds[j, False]}
        self._find_comments()
        self._find_units()
        self._find_summaries()

    def filled(self, k: int) -> dict[int, Cell]:
        cells = enumerate(self.rows[k][:WIDEST])
        return {
            j: cell
            for j, cell in cells
            if not is_missing(cell) and not (self.codes and fold(cell) in self.codes)
        }

    def counts(self, j: int) -> Counter[Cell]:
        if j not in self._counts:
            self._counts[j] = Counter(row[j] for row in self.rows if j < len(row))
        return self._counts[j]

    def _refuse(self, k: int, label: Cell, kind: str) -> InputError:
        known = [str(self.lines[own]) for own in sorted(self.found)]
        alike = [
            str(line) for line, row in zip(self.lines, self.rows, strict=True) if label in row[:3]
        ]
        return InputError(
            f"Row {self.lines[k]}, {as_text(label)!r}, may hold {kind}, or may be data. If it is not data, give "
            f"--skip-rows {','.join(dict.fromkeys([*known, *alike]))}; "
            f"if it is, --skip-rows {','.join(known) or 'none'}"
        )

    def _keep(self, k: int, label: Cell) -> None:
        if _label(label) not in ALSO_NAMES:
            rows = ",".join(str(self.lines[own]) for own in sorted({*self.found, k}))
            self.warnings.append(
                f"Row {self.lines[k]}, {as_text(label)!r}, is taken as data, because its numbers are not what that "
                f"label names. If it is not data, give --skip-rows {rows}"
            )

    def _find_comments(self) -> None:
        """Those with as many fields as a row has. The others are gone already."""
        marked = {
            cell for cell in self.counts(0) if isinstance(cell, str) and re.match("#([ #]|$)", cell)
        }
        if 2 * sum(self.counts(0)[cell] for cell in marked) > len(self.rows):
            return
        for k in [k for k, row in enumerate(self.rows) if row[0] in marked] if marked else ():
            cell, has_values = str(self.rows[k][0]), any(map(_is_value, self.rows[k][1:WIDEST]))
            if (
                has_values
                and 0 not in self.numeric
                and self.counts(0)[cell] > 1 > self.counts(0)[cell.lstrip("# ")]
            ):
                raise self._refuse(k, cell, "a comment")
            self.found[k] = COMMENTS

    def _find_units(self) -> None:
        for k in (k for k in range(min(HEAD, len(self.rows) - 1)) if k not in self.found):
            cells = self.filled(k)
            values = {j: cell for j, cell in cells.items() if j in self.numeric and _is_value(cell)}
            words = {
                fold(cell) for j, cell in cells.items() if j in self.numeric and j not in values
            }
            j, label = next(iter(cells.items()), (0, ""))
            is_labelled = (
                j not in values
                and LIMIT_LABEL.fullmatch(_label(label))
                and self.counts(j)[label] == 1
            )
            if is_labelled and fold(label) not in self.levels:
                if values and not words and not self._holds_limits(k, label, values):
                    return
            elif values or not (words or cells.keys() - self.numeric):
                if values:
                    return
                continue  # an empty row, which is dropped as any other is
            elif not self._is_described(k, cells, words):
                continue
            self.found[k] = UNITS

    def _is_described(self, k: int, cells: dict[int, Cell], words: set[str]) -> bool:
        """Whether a row with no number describes the columns, and is not a sample that has words for results."""
        is_united = bool(words) and all(
            "/" in word for word in words
        )  # then a label beside them changes nothing
        own = {
            j: cell
            for j, cell in cells.items()
            if j in self.numeric or not (is_united or len(self.counts(j)) == 1)
        }
        is_repeated = any(
            self.counts(j)[cell] > sum(cell in row for row in self.rows[:HEAD])
            for j, cell in own.items()
        )
        is_amount = any(
            re.match(r"[-+<>]?[.,]?\d(?!\d*[snd]$|/)", word) for word in words
        )  # such as 0.5 ug/L
        if is_repeated or (
            is_amount
            and not (
                self.found and all(j in self.numeric or len(self.counts(j)) == 1 for j in cells)
            )
        ):
            return False
        return len(words) > 1 or any(map(UNIT.fullmatch, words))

    def _holds_limits(self, k: int, label: Cell, values: dict[int, Cell]) -> bool:
        is_marked, is_extreme = True, True
        for j, cell in values.items():
            others = self.counts(j) - Counter([cell])
            value = _at_limit(cell)
            numbers = np.array([*map(roughly, others)])
            is_marked &= value in set(map(_limit, others))
            is_extreme &= not ((numbers < value).any() and (numbers > value).any())
        if _label(label) not in ALSO_NAMES and (is_extreme or self.usual - self.filled(k).keys()):
            return True
        if not is_marked and is_extreme:
            raise self._refuse(k, label, "limits")
        if not is_marked:
            self._keep(k, label)
        return is_marked

    def _labelled(self) -> Iterator[tuple[int, int, Cell]]:
        """The row, the column and the cell of each label that names a statistic."""
        labels = {
            j: {
                own
                for own in self.counts(j)
                if isinstance(own, str) and own[:1].isalpha() and SUMMARY.fullmatch(_label(own))
            }
            for j in range(3)
        }
        for k, row in enumerate(self.rows) if any(labels.values()) else ():
            found = (
                (k, j, cell)
                for j, cell in enumerate(row[:3])
                if cell in labels[j] and fold(cell) not in self.levels
            )
            yield from [] if k in self.found else list(found)[:1]

    def _find_summaries(self) -> None:
        labelled, start, has_summary = list(self._labelled()), 0, False
        tail = len(self.rows)
        for k, _, _ in reversed(labelled):
            tail -= k == tail - 1
        for k, j, label in labelled:
            is_total, is_complete = (
                bool(TOTAL.fullmatch(name := _label(label))),
                self.usual <= self.filled(k).keys(),
            )
            is_alone, is_invalid = self.counts(j)[label] == 1, j in self.numeric
            if not (is_alone and (k >= tail or name not in ALSO_NAMES)) and not is_total:
                continue
            if (
                not is_alone
                and is_complete
                and not is_invalid
                and not re.fullmatch(r"(sub)?[ -]?totals?", name)
            ):
                continue  # a level, such as Total nitrogen
            later = {own for own, _, _ in labelled if own >= k} if is_alone else set()
            matches = self._matches(k, name, range(start, k)) if is_total else 0
            matches = matches or (
                is_alone and self._matches(k, name, set(range(len(self.rows))) - later)
            )
            if k >= tail and is_alone and (is_invalid or has_summary):
                matches = 2
            elif matches and is_complete and self._could_be_a_level(k, j, name, matches):
                raise self._refuse(k, label, "a summary")
            elif not matches and is_alone and k >= tail and len(name.split()) == 1:
                if is_total and self._is_above_all(k):
                    raise self._refuse(k, label, "totals")
                self._keep(k, label)
            if matches:
                self.found[k], has_summary = SUMMARIES, k >= tail
            start = k + 1 if is_total and (matches or not is_alone) else start
        last = len(self.rows) - 1  # a total with no label
        if last - start > 4 and last not in self.found and self.usual - self.filled(last).keys():
            self.found |= (
                {last: SUMMARIES} if self._matches(last, "total", range(start, last), 1e-6) else {}
            )

    def _could_be_a_level(self, k: int, j: int, name: str, matches: int) -> bool:
        """Total beside Dissolved and Suspended may be a fraction's name, and one rounded number may match by chance."""
        if name in ("total", "totals"):
            return self.counts(j)[self.rows[k][j]] > 1
        if (rest := re.sub(r"^total |(^| )(grand |sub ?-?)?total$", "", name)) != name and rest:
            return not any(
                rest == fold(cell) for own in range(3) for cell in self.counts(own)
            )  # Total north
        return name in ALSO_NAMES and matches < 2

    def _is_above_all(self, k: int) -> bool:
        numbers = {
            j: roughly(cell) for j, cell in self.filled(k).items() if not math.isnan(roughly(cell))
        }
        return all(
            sum(roughly(own) >= value for own in self.counts(j)) == 1
            for j, value in numbers.items()
        )

    def _matches(self, k: int, name: str, rows: Any, tolerance: float | None = None) -> int:
        """How many of row k's numbers are that statistic of those rows, to their digits; 0 unless half of them are."""
        statistic = next(
            function for pattern, function in STATISTICS.items() if re.fullmatch(pattern, name)
        )
        rows, hits = [self.rows[own] for own in rows if own not in self.found], []
        for j, cell in list(self.filled(k).items())[:SAMPLE]:
            if not math.isnan(roughly(cell)):
                cells = [row[j] for row in rows if j < len(row)]
                readings = (
                    (read(cell), np.array([*map(read, cells)]))
                    for read in (roughly, _at_limit, _grouped)
                )
                unit = 0.5 * 10.0 ** -len("".join(re.findall(r"[.,](\d+)$", as_text(cell))))
                hits.append(
                    any(_agrees(statistic, name, *own, unit, tolerance) for own in readings)
                )
        return sum(hits) if 2 * sum(hits) >= len(hits) else 0


def _at_limit(cell: Cell) -> float:
    return _limit(cell) if math.isnan(value := roughly(cell)) else value


def _grouped(cell: Cell) -> float:
    return roughly(
        re.sub("[.,]", "", cell) if isinstance(cell, str) and EITHER.fullmatch(cell) else cell
    )


def _agrees(
    statistic: Any, name: str, value: float, terms: Any, unit: float, tolerance: float | None
) -> bool:
    if len(terms := terms[~np.isnan(terms)]) < 2 or (
        TOTAL.fullmatch(name) and (value == 0 or value in terms)
    ):
        return False
    return any(
        math.isclose(own, value, rel_tol=1e-6, abs_tol=0 if tolerance else unit)
        for own in statistic(terms)
    )


def describe(skipped: list[Line], kind: str) -> str:
    first = [as_text(cell) for cell in skipped[0][1] if cell != ""]
    return (
        f"Skipped row(s) {listing(number for number, _ in skipped)} as {kind}: {listing(first, 4)}."
    )
