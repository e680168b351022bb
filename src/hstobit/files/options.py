"""How to read a data file. The command line and a study's `data` section both fill this in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hstobit.errors import InputError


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

    def response_columns(self) -> list[str]:
        names = self.response, self.lower, self.upper, self.censored_column, self.limit_column
        return [name for name in names if name]

    def stated_limits(self) -> tuple[float, float]:
        """The stated limits on the model's scale, infinite where there is none."""
        left, right = -math.inf if self.left is None else self.left, math.inf if self.right is None else self.right
        if self.log:
            left, right = (math.log(limit) if limit > 0 else -math.inf for limit in (left, right))
        return left, right

    def check(self) -> None:
        """Refuse settings that contradict each other."""
        if (self.lower is None) != (self.upper is None) or (self.response is None) == (self.lower is None):
            raise InputError("Give either --response, or both --lower and --upper.")
        if self.lower and (self.censored_column or self.left is not None or self.right is not None):
            raise InputError("--lower and --upper define the censoring; drop --left, --right and --censored-column.")
        if self.lower and (self.limit_column or self.blank_censored or self.limits):
            raise InputError(
                "--lower and --upper define the censoring; drop --limit-column, --blank-censored and --limits."
            )
        if (self.censored_codes or (self.censored_side and not self.limit_column)) and not self.censored_column:
            raise InputError(
                "--censored-side and --censored-codes describe a flag column; name it with --censored-column."
            )
        if self.predictors and self.exclude:
            raise InputError("Give either --predictors or --exclude, not both.")
        if self.left is not None and self.right is not None and not self.left < self.right:
            raise InputError(f"--left {self.left:g} must be below --right {self.right:g}.")
