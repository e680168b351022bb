"""A column that says which rows are censored, or in which an event was observed."""

import re
import shlex
from collections import Counter
from typing import NamedTuple

import numpy as np

from hstobit.censoring import review
from hstobit.core.arrays import Floats
from hstobit.errors import InputError, listing
from hstobit.files.cells.marks import LEFT, RIGHT, read_mark
from hstobit.files.cells.numbers import NumberReader, is_missing
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold

SIDES = {"left": LEFT, "none": 0, "right": RIGHT}
TRUE_FLAGS = ("true", "t", "1", "yes", "y")
FALSE_FLAGS = ("false", "f", "0", "no", "n")
OBSERVED = ("none", "=", "==", "eq", "observed", "uncensored", "detected", "detect")
SIDED = dict.fromkeys(("left", "<", "<=", "=<", "≤", "lt", "le"), "left")
SIDED |= dict.fromkeys(("right", ">", ">=", "=>", "≥", "gt", "ge"), "right")
EVENTS = ("dead", "died", "death", "deceased", "event", "failed", "failure", "relapse", "relapsed")
SURVIVORS = ("alive", "living", "censored", "no event")
SAYS_DETECTED = re.compile(
    r"(is|was)?[ _.]?(detect(ed|ion)?|observed|uncensored|quantified)([ _.]?(flag|ind|yn))?"
)
SAYS_EVENT = re.compile(
    rf"(?!.*cens)(.*[ _.])?({'|'.join(EVENTS)}|delta|fustat|status|stat|fail|outcome)([ _.].*|\d)?"
)
SAYS_TIME = re.compile(r".*(time|days|weeks|months|years|surv|duration|follow).*|aval|os|pfs|dfs")


class Flags(NamedTuple):
    sides: Floats  # NaN where the flag is missing
    note: str
    doubt: str | None  # why the column may mean something else, with the option for that


def side_of_word(code: str) -> str | None:
    """The side that a code names by itself. U alone is a qualifier whose meaning the user must give."""
    mark = None if code == "u" else read_mark(code)
    return SIDED.get(code) or (
        ("left" if mark.side == LEFT else "right") if mark and not mark.number else None
    )


def codes_option(codes: dict[str, str]) -> str:
    pairs = [f"{code.upper()}={side}" for code, side in codes.items()]
    return "--censored-codes " + shlex.quote(
        ",".join(f'"{pair}"' if "," in pair else pair for pair in pairs)
    )


def read_flags(reader: NumberReader, options: ReadOptions, values: Floats) -> Flags:
    """`values` are the response's, against which the flags' meaning is checked."""
    table, own = reader.table, options.codes()
    k = table.find(options.event_column or options.censored_column or "", "flag column")

    def spelled(cell: str | float) -> str:
        is_blank = (is_missing(cell) or reader.is_coded(cell)) and fold(cell) not in own
        return (
            "" if is_blank else re.sub(r"^\+?(-?\d)([.,]0*)?$", r"\1", fold(cell).replace("−", "-"))
        )

    known = {cell: spelled(cell) for cell in set(table.columns[k])}
    column = _Column(
        table.names[k],
        np.array([known.get(cell, "") for cell in table.columns[k]]),
        values,
        options,
    )
    meanings, doubt = column.as_events() if options.event_column else column.as_flags()
    words = {
        "left": "left-censored",
        "right": "right-censored",
        "none": "observed",
        None: "missing",
    }
    parts = [
        f"{code.upper() or 'blank'} = {words[meanings.get(code)]} ({n})"
        for code, n in sorted(column.counts.items())
    ]
    sides = np.array([SIDES.get(meanings.get(code, ""), np.nan) for code in column.codes.tolist()])
    return Flags(sides, f"Flags in {column.name!r}: {', '.join(parts)}.", doubt)


class _Column:
    def __init__(self, name: str, codes: np.ndarray, values: Floats, options: ReadOptions) -> None:
        self.name, self.codes, self.values, self.options = name, codes, values, options
        self.counts, self.own = Counter(codes.tolist()), options.codes()
        self.present = [code for code in self.counts if code]
        self.as_event = f"--event-column {shlex.quote(name)}"

    def rows(self, codes: object) -> Floats:
        """The known values of the rows with one of those codes."""
        return self.values[np.isin(self.codes, list(codes)) & ~np.isnan(self.values)]  # type: ignore[call-overload]

    def _unknown(self, unknown: list[str], mend: str) -> InputError:
        return InputError(
            f"Column {self.name!r} holds the codes {listing(map(str.upper, self.present))}, and the meaning of "
            f"{listing(map(str.upper, unknown))} is unknown. {mend}"
        )

    def as_events(self) -> tuple[dict[str, str], str | None]:
        meanings = dict.fromkeys((*TRUE_FLAGS, *EVENTS, "observed"), "none")
        meanings |= dict.fromkeys((*FALSE_FLAGS, *SURVIVORS), "right")
        meanings |= (
            {"1": "right", "2": "none"}
            if "2" in self.present and {*self.present} <= {"1", "2"}
            else {}
        )  # as R
        meanings |= self.own
        if unknown := [code for code in self.present if code not in meanings]:
            event, rival = (
                codes_option(self.own | dict.fromkeys(unknown, side)) for side in ("none", "right")
            )
            raise self._unknown(
                unknown, f"If those rows had the event, give {event}; if they did not, {rival}"
            )
        ended, open_ended = (
            [code for code in self.present if meanings[code] == side] for side in ("none", "right")
        )
        if not self.own and re.match("cens|cnsr", fold(self.name)):
            reverse = codes_option(
                dict.fromkeys(ended, "right") | dict.fromkeys(open_ended, "none")
            )
            return (
                meanings,
                f"The name {self.name!r} says that a true flag is censored, not an event. If so, give {reverse}",
            )
        if (
            not self.own
            and review.side_shown(*(own := (self.rows(open_ended), self.rows(ended)))) == "left"
            and len(own[0]) > 3
        ):
            left = codes_option(dict.fromkeys(open_ended, "left"))
            return (
                meanings,
                f"The rows with no event lie at the bottom, as non-detects do. If they are, give {left}",
            )
        return meanings, None

    def as_flags(self) -> tuple[dict[str, str], str | None]:
        side = self.options.flagged_side()
        meanings = dict.fromkeys((*TRUE_FLAGS, "censored"), side) | dict.fromkeys(
            (*FALSE_FLAGS, *OBSERVED), "none"
        )
        meanings |= {code: found for code in self.present if (found := side_of_word(code))}
        if self.own.get("-1") in ("left", "right"):  # then 1 is the other side
            meanings["1"] = "right" if self.own["-1"] == "left" else "left"
        meanings |= self.own
        # A blank means observed, unless the column has a word for that: then it is a gap.
        if not any(
            code in (*FALSE_FLAGS, *OBSERVED) and meanings[code] == "none" for code in self.present
        ):
            meanings.setdefault("", "none")
        if unknown := [code for code in self.present if code not in meanings]:
            raise self._unknown(unknown, self._advice(unknown, meanings))
        true = [
            code
            for code in self.present
            if code in (*TRUE_FLAGS, "censored") and code not in self.own
        ]
        return meanings, self._checked(true, meanings) if true and "-1" not in self.own else None

    def _advice(self, unknown: list[str], meanings: dict[str, str]) -> str:
        """Each code's side is the one that was stated, or that its rows show. Where neither tells, both are given."""
        if sorted(self.present) == ["1", "2"] or (
            set(unknown) <= {*EVENTS, *SURVIVORS} and not self.own
        ):
            low = [
                code
                for code, other in ("21", "12")
                if review.side_shown(self.rows(code), self.rows(other)) == "left"
            ]
            if not low or self.options.censored_side == "right":
                return f"For survival data, give {self.as_event}"
            return (
                f"As the rows lie, give {codes_option({'1': 'none', '2': 'none', low[0]: 'left'})}"
            )
        observed = self.rows(code for code in self.counts if meanings.get(code) == "none")
        first, second = dict(self.own), dict(self.own)
        for code in unknown:
            shown = review.side_shown(
                self.rows([code]), observed if len(observed) else self.rows(self.counts)
            )
            stated = (
                self.options.censored_side if code.isdigit() else None
            )  # as CDISC's 2, a further reason
            usual = "none" if code == "j" else "left" if code in ("u", "uj") else None
            first[code] = usual or stated or shown or "none"
            second[code] = first[code] if usual or stated or shown else self.options.flagged_side()
        if unknown == ["-1"]:  # programs disagree on which of −1 and 1 is which
            is_high = np.mean(self.rows(["-1"]) if len(self.rows(["-1"])) else 0) > np.nanmean(
                self.values
            )
            first = second = self.own | (
                {"-1": "right", "1": "left"} if is_high else {"-1": "left", "1": "right"}
            )
        if first == second:
            return f"Map each to left, right or none, as in {codes_option(first)}"
        return f"If those rows are observed, give {codes_option(first)}; if they are censored, {codes_option(second)}"

    def _checked(self, true: list[str], meanings: dict[str, str]) -> str | None:
        """A true flag names no side, and may mean an observed row. A side that nobody stated must suit the data."""
        side, options, name = meanings[true[0]], self.options, fold(self.name)
        false = [code for code in self.counts if meanings.get(code) == "none"]
        flagged, others = self.rows(true), self.rows(false)
        is_stated = (
            bool(options.censored_side) or options.left is not None or options.right is not None
        )
        reverse = codes_option(dict.fromkeys(true, "none") | dict.fromkeys(false, side))
        is_time = side == "right" or bool(SAYS_TIME.fullmatch(fold(options.response or "")))
        inverted = f"The flag {self.name!r} looks inverted"
        says_event = (
            SAYS_EVENT.fullmatch(name)
            and len(others)
            and (is_time or not review.side_shown(flagged, others))
        )
        if says_event and (is_time or review.side_shown(others, flagged) != "left"):
            doubt = f"{inverted}: its name says that a true flag is an event. If so, give {self.as_event}"
            return doubt if is_stated else self._ask(f"{doubt}; if it marks censored rows,")
        if says_event or SAYS_DETECTED.fullmatch(name):
            return f"{inverted}: its name says that a true flag is an observed row. If so, give {reverse}"
        if opposite := next(
            (own for own in (side, "right") if review.looks_like_limits(others, flagged, own)), None
        ):
            reverse = codes_option(dict.fromkeys(true, "none") | dict.fromkeys(false, opposite))
            return f"{inverted}: the observed rows repeat a few values, and the censored ones vary. If so, give {reverse}"
        other, sign = ("right", 1) if side == "left" else ("left", -1)
        if (
            len(flagged)
            and len(others) > 1
            and (sign * flagged).min() >= (sign * others).max() > (sign * others).min()
        ):
            cause = f"Every row that {self.name!r} flags lies {'above' if sign > 0 else 'below'} every observed value"
            if options.censored_side:
                return f"{cause}, and yet is {side}-censored. If that is a slip, give --censored-side {other}"
            if options.left is None or options.right is None:
                return self._ask(f"{cause}. Give", other)
        is_varied = len(np.unique(flagged)) >= max(5, 0.6 * len(flagged)) and len(others) > 1
        if (
            is_varied
            and not is_stated
            and not options.limit_column
            and (is_time or np.median(flagged) > np.median(others))
        ):
            return self._ask(
                f"The rows that {self.name!r} flags have limits that vary as times to censoring do. Give"
            )
        return None

    def _ask(self, lead: str, first: str = "right") -> str:
        second = "left" if first == "right" else "right"
        raise InputError(
            f"{lead} --censored-side {first} if their true values are {'higher' if first == 'right' else 'lower'}, "
            f"or --censored-side {second} if they are {'higher' if second == 'right' else 'lower'}."
        )
