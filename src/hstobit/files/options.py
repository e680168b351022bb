"""The options for reading a data file, which the command line or a study's `data` section gives.

A *flag* in the data is a cell that says whether its row is censored, and a *code* is one value of
such cells, as U or 1 may be. A *side* is "left" or "right" for a censored row, and "none" for an
observed one. *Stated* means given by the user, and not inferred. `fold` removes differences of
letter case and spacing.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from hstobit.errors import InputError
from hstobit.files.row_lists import RowList, parse_row_list
from hstobit.files.table import fold

Settings = dict[str, Any]  # some fields of ReadOptions, by their names


@dataclass(frozen=True)
class ReadOptions:
    """How to read a data file.

    Each field is the command-line option of the same name. Saved fits hold these names, so they
    must not change.
    """

    response: str | None = None
    lower: str | None = None  # with `upper`, two columns of bounds in place of `response`
    upper: str | None = None
    left: float | None = None  # -inf says that there is no limit; None says nothing
    right: float | None = None
    censored_column: str | None = None  # a column that flags the censored rows
    censored_side: str | None = None  # "left" or "right": what a true flag means
    censored_codes: Mapping[str, str] | None = None  # for each code, "left", "right" or "none"
    log: bool = False  # whether to model the response's natural logarithm
    predictors: Sequence[str] = ()  # if empty, every column that has no other role
    exclude: Sequence[str] = ()
    categorical: Sequence[str] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None  # the decimal mark, "." or ","
    sheet: str | None = None  # a worksheet, or a data frame in an R file
    limit_column: str | None = None  # a column that holds each row's limit
    blank_censored: bool = False  # whether an empty response is censored, and not missing
    limits: Mapping[str, float] | None = None  # the limit that a word such as LOD stands for
    where: Mapping[str, Any] | None = None  # for each column, the values that keep a row
    missing: Sequence[str | float] = ()  # further codes for a missing value
    reference: Mapping[str, Any] | None = None  # for each categorical column, its reference level
    event_column: str | None = None  # a column that flags the events; other rows are right-censored
    skip_rows: Sequence[int] | int | str | None = None  # as rows_to_skip() reads it
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    group: str | None = None  # a column whose rows belong together; it is no predictor
    not_missing: Sequence[str] = ()  # texts such as NA that are levels
    weights: str | None = None  # a column that says how many times each row counts
    weight_kind: str | None = None  # "counts" or "survey"; None leaves it to the weights

    @classmethod
    def select_fields(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of a command's arguments that are fields of this class."""
        return {field.name: values[field.name] for field in fields(cls) if field.name in values}

    def response_columns(self) -> list[str]:
        """Return the names of the columns that describe the response and its censoring."""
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
        """Return the side, "left" or "right", on which a true flag or a blank is censored."""
        if self.censored_side:
            return self.censored_side
        has_only_right_limit = self.right is not None and self.left is None
        if self.event_column or has_only_right_limit:
            return "right"
        return "left"

    def stated_codes(self) -> dict[str, str]:
        """Return the side that the user gave for each code, with both in lower case."""
        codes = self.censored_codes or {}
        return {fold(str(code)): str(side).lower() for code, side in codes.items()}

    def missing_codes(self) -> set[str]:
        """Return the user's own codes for a missing value, in lower case."""
        return {fold(str(code)) for code in self.missing}

    def row_filters(self) -> dict[str, list[str]]:
        """Return, for each column of `where`, the values that keep a row, as text."""
        filters = {}
        for name, given in (self.where or {}).items():
            values = given if isinstance(given, list) else [given]
            filters[name] = [str(value) for value in values]
        return filters

    def rows_to_skip(self) -> RowList | None:
        """Return the numbers in the file of the rows to skip.

        `skip_rows` may be a number, a list, or text such as "2,5-7". The text "none" gives an empty
        list, so that every row is data. None leaves it to the file to show which rows are not data.
        """
        if self.skip_rows is None:
            return None
        if isinstance(self.skip_rows, list | tuple):
            return parse_row_list(",".join(map(str, self.skip_rows)))
        return parse_row_list(str(self.skip_rows))

    def stated_limits(self) -> tuple[float, float]:
        """Return the left and right limits on the model's scale, infinite where there is none."""
        left = -math.inf if self.left is None else self.left
        right = math.inf if self.right is None else self.right
        if self.log:
            return _log_of_limit(left), _log_of_limit(right)
        return left, right

    def check(self) -> None:
        """Refuse settings that contradict each other."""
        self._check_response()
        self._check_event_column()
        self._check_codes()
        self._check_columns_of_bounds()
        self._check_censored_side()
        self._check_predictors()
        if self.left is not None and self.right is not None and not self.left < self.right:
            raise InputError(f"--left {self.left:g} must be below --right {self.right:g}.")

    def _check_response(self) -> None:
        """Require one column of results or two columns of bounds, but not both."""
        has_response = self.response is not None
        has_lower = self.lower is not None
        has_upper = self.upper is not None
        if has_lower != has_upper or has_response == has_lower:
            raise InputError("Give either --response, or both --lower and --upper.")

    def _check_event_column(self) -> None:
        """Refuse any other account of the censoring beside a column of events."""
        if not self.event_column:
            return
        if self.lower or self.censored_side == "left":
            raise InputError(
                "--event-column makes its other rows right-censored; "
                "drop --lower, --upper and --censored-side."
            )
        if self.censored_column and fold(self.censored_column) != fold(self.event_column):
            raise InputError("--event-column and --censored-column both flag the rows; keep one.")

    def _check_codes(self) -> None:
        for code, side in self.stated_codes().items():
            if side in ("?", ""):
                raise InputError(
                    f"--censored-codes leaves the meaning of {code.upper()!r} open. "
                    "Write left, right, none (for observed) or missing in place of each ?."
                )
            if side not in ("left", "right", "none", "missing"):
                raise InputError(
                    "--censored-codes maps each code to left, right or none, or to missing, "
                    f"not to {side!r}."
                )

    def _check_columns_of_bounds(self) -> None:
        """Refuse any other account of the censoring beside two columns of bounds."""
        if not self.lower:
            return
        if self.censored_column or self.left is not None or self.right is not None:
            needless = "--left, --right and --censored-column"
        elif self.limit_column or self.blank_censored or self.limits:
            needless = "--limit-column, --blank-censored and --limits"
        elif self.censored_codes:
            needless = "--censored-codes"
        else:
            return
        raise InputError(f"--lower and --upper define the censoring; drop {needless}.")

    def _check_censored_side(self) -> None:
        """Refuse a side when there is no flag, limit column or blank for it to describe."""
        is_used = (
            self.censored_column or self.event_column or self.limit_column or self.blank_censored
        )
        if self.censored_side and not is_used:
            raise InputError(
                "--censored-side describes a flag column; name it with --censored-column."
            )

    def _check_predictors(self) -> None:
        """Allow `exclude` beside `predictors` only to strike names from that list."""
        if not self.predictors:
            return
        if set(map(fold, self.exclude)) - set(map(fold, self.predictors)):
            raise InputError("Give either --predictors or --exclude, not both.")


def _log_of_limit(limit: float) -> float:
    return math.log(limit) if limit > 0 else -math.inf
