"""Convert the text of a command-line flag into its value, for argparse's `type` and `action`.

A parser raises argparse.ArgumentTypeError on bad text, with a message that shows the right form.
"""

import argparse
import csv
import math
from collections.abc import Callable, Sequence
from typing import Any

from hstobit.options import DF, Option


def parse_names(text: str) -> list[str]:
    """Return the names in a list such as `a, b`. A name in double quotes may hold a comma."""
    cells = next(csv.reader([text], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


def parser_of_flag_names(choices: Sequence[str]) -> Callable[[str], list[str]]:
    """Return a parser that turns `where,skip-rows` into the names under which those are stored."""

    def parse_flag_names(text: str) -> list[str]:
        """Return the stored names, refusing a flag that is not among the choices."""
        flags = [name.lstrip("-").replace("_", "-") for name in parse_names(text)]
        for flag in flags:
            if flag not in choices:
                raise argparse.ArgumentTypeError(f"{flag!r} is not one of {', '.join(choices)}")
        return [flag.replace("-", "_") for flag in flags]

    return parse_flag_names


def parse_codes(text: str) -> dict[str, str]:
    """Return the side of censoring that each code means, from text such as `U=left,J=none`."""
    sides = {}
    for pair in parse_names(text):
        code, equals_sign, side = pair.rpartition("=")
        if not equals_sign:
            raise argparse.ArgumentTypeError("write CODE=SIDE pairs, such as U=left,J=none")
        sides[code.strip()] = side.strip()
    return sides


def parse_word_limits(text: str) -> dict[str, float]:
    """Return the limit that each word stands for, from text such as `LOD=0.4,LOQ=1`."""
    limits = {}
    for pair in parse_names(text):
        word, _, limit = pair.rpartition("=")
        try:
            limits[word.strip()] = float(limit)
        except ValueError:
            raise argparse.ArgumentTypeError(
                "write WORD=LIMIT pairs, such as LOD=0.4,LOQ=1"
            ) from None
    return limits


def parse_left_limit(text: str) -> float:
    """Return a left censoring limit, which is −∞ for `none`."""
    return _parse_limit(text, no_limit=-math.inf)


def parse_right_limit(text: str) -> float:
    """Return a right censoring limit, which is +∞ for `none`."""
    return _parse_limit(text, no_limit=math.inf)


def _parse_limit(text: str, no_limit: float) -> float:
    """Return the limit, refusing NaN and the infinity that would censor every row."""
    if text.lower() == "none":
        return no_limit
    try:
        limit = float(text)
    except ValueError:
        limit = math.nan
    if math.isnan(limit) or limit == -no_limit:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a limit; give a number such as 0.5, or none"
        )
    return limit


def parse_df(text: str) -> float | str:
    """Return the noise's degrees of freedom, or the word `estimate` or `none`."""
    if text in ("estimate", "none"):
        return text
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give a number such as 4, or estimate, or none") from None


def parse_pair(text: str) -> tuple[float, float]:
    """Return the two numbers in text such as `1,1`."""
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write two numbers, such as 1,1") from None
    return first, second


_PARSERS: dict[str, Callable[[str], Any]] = {"integer": int, "number": float, "array": parse_pair}


def parser_for(option: Option) -> Callable[[str], Any]:
    """Return the parser for a model's option, chosen by the type in its JSON schema, `rule`.

    It checks only the form of the text. The estimator checks the range of the value.
    """
    if option is DF:  # it takes a number or a word, and so has no single type
        return parse_df
    if "enum" in option.rule:
        return str
    return _PARSERS[option.rule["type"]]


class StoreAssignment(argparse.Action):
    """Collect the uses of a flag of the form COL=VALUE in a dict, keeping a column's last value."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        column, equals_sign, value = (part.strip() for part in text.partition("="))
        if not equals_sign or not column:
            raise argparse.ArgumentError(self, f"write {self.metavar}, not {text!r}")
        assignments = dict(getattr(namespace, self.dest) or {})
        self.assign(assignments, column, value)
        setattr(namespace, self.dest, assignments)

    def assign(self, assignments: dict[str, Any], column: str, value: str) -> None:
        assignments[column] = value


class AppendAssignment(StoreAssignment):
    """Collect the uses of a flag of the form COL=VALUE in a dict, listing a column's values."""

    def assign(self, assignments: dict[str, Any], column: str, value: str) -> None:
        assignments[column] = [*assignments.get(column, []), value]
