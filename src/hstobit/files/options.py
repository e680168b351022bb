"""How to read a data file. The command line and a study's `data` section both fill this in."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from hstobit.errors import InputError
from hstobit.files.table import fold


@dataclass(frozen=True)
class ReadOptions:
    response: str | None = None
    lower: str | None = None
    upper: str | None = None
    left: float | None = None  # -inf says that there is no limit; None says nothing
    right: float | None = None
    censored_column: str | None = None
    censored_side: str | None = None
    censored_codes: Mapping[str, str] | None = None
    log: bool = False
    predictors: Sequence[str] = ()
    exclude: Sequence[str] = ()
    categorical: Sequence[str] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    limit_column: str | None = None
    blank_censored: bool = False
    limits: Mapping[str, float] | None = None  # for each word, such as LOD
    where: Mapping[str, Any] | None = None  # for each column, a value or a list of them
    missing: Sequence[str | float] = ()
    reference: Mapping[str, Any] | None = None
    event_column: str | None = None
    skip_rows: Sequence[int] | int | str | None = None  # as rows_to_skip() reads it
    date_order: str | None = None
    group: str | None = None  # a column whose rows belong together; it is no predictor
    not_missing: Sequence[str] = ()  # texts such as NA that are levels
    weights: str | None = None  # a column that says how many times each row counts

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a command's arguments that are options."""
        return {field.name: values[field.name] for field in fields(cls) if field.name in values}

    def response_columns(self) -> list[str]:
        names = (
            self.response,
            self.lower,
            self.upper,
            self.censored_column,
            self.event_column,
            self.limit_column,
        )
        return [name for name in names if name]

    def flagged_side(self) -> str:
        """The side that a true flag, or a blank, means."""
        is_right = self.event_column or (self.right is not None and self.left is None)
        return self.censored_side or ("right" if is_right else "left")

    def codes(self) -> dict[str, str]:
        return {
            fold(str(code)): str(side).lower() for code, side in (self.censored_codes or {}).items()
        }

    def filters(self) -> list[tuple[str, list[str]]]:
        pairs = (self.where or {}).items()
        return [
            (name, [str(v) for v in (values if isinstance(values, list) else [values])])
            for name, values in pairs
        ]

    def rows_to_skip(self) -> set[int] | None:
        """None leaves it to the file."""
        if self.skip_rows is None:
            return None
        text = (
            ",".join(map(str, self.skip_rows))
            if isinstance(self.skip_rows, list | tuple)
            else str(self.skip_rows)
        )
        parts = [
            re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part.strip())
            for part in text.split(",")
            if part.strip()
        ]
        if text.lower() != "none" and not all(parts):
            raise InputError(
                f"--skip-rows takes the file's row numbers, such as 2,3 or 2-5, or none; not {text!r}."
            )
        return {
            row
            for part in parts
            if part
            for row in range(int(part[1]), int(part[2] or part[1]) + 1)
        }

    def stated_limits(self) -> tuple[float, float]:
        """The stated limits on the model's scale, infinite where there is none."""
        left, right = (
            -math.inf if self.left is None else self.left,
            math.inf if self.right is None else self.right,
        )
        if self.log:
            left, right = (math.log(limit) if limit > 0 else -math.inf for limit in (left, right))
        return left, right

    def check(self) -> None:
        """Refuse settings that contradict each other."""
        if (self.lower is None) != (self.upper is None) or (self.response is None) == (
            self.lower is None
        ):
            raise InputError("Give either --response, or both --lower and --upper.")
        if self.event_column and (self.lower or self.censored_side == "left"):
            raise InputError(
                "--event-column makes its other rows right-censored; drop --lower, --upper and --censored-side."
            )
        if self.event_column and fold(self.censored_column or self.event_column) != fold(
            self.event_column
        ):
            raise InputError("--event-column and --censored-column both flag the rows; keep one.")
        if wrong := [
            side for side in self.codes().values() if side not in ("left", "right", "none")
        ]:
            raise InputError(
                f"--censored-codes maps each code to left, right or none, not to {wrong[0]!r}."
            )
        if self.lower and (self.censored_column or self.left is not None or self.right is not None):
            raise InputError(
                "--lower and --upper define the censoring; drop --left, --right and --censored-column."
            )
        if self.lower and (self.limit_column or self.blank_censored or self.limits):
            raise InputError(
                "--lower and --upper define the censoring; drop --limit-column, --blank-censored and --limits."
            )
        if self.lower and self.censored_codes:
            raise InputError("--lower and --upper define the censoring; drop --censored-codes.")
        if self.censored_side and not (
            self.censored_column or self.event_column or self.limit_column or self.blank_censored
        ):
            raise InputError(
                "--censored-side describes a flag column; name it with --censored-column."
            )
        if self.predictors and {*map(fold, self.exclude)} - {*map(fold, self.predictors)}:
            raise InputError("Give either --predictors or --exclude, not both.")
        if self.left is not None and self.right is not None and not self.left < self.right:
            raise InputError(f"--left {self.left:g} must be below --right {self.right:g}.")
