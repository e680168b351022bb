"""Checks of the arguments that several estimators take.

`unshrunk` lists the columns that a prior or a penalty must not shrink, such as a treatment.
`scale_columns` lists those in which log σ is linear.
"""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from hstobit.core.arrays import Booleans, Integers
from hstobit.errors import suggest_choices

Columns = Sequence[int | str] | None  # names or positions


def tail_probabilities(level: float) -> tuple[float, float]:
    """Return the probabilities at the ends of an equal-tailed interval: (0.05, 0.95) for 0.9."""
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    return (1 - level) / 2, (1 + level) / 2


def check_count(name: str, value: Any, least: int) -> int:
    """Return the argument called `name` as an int. It must be an integer of at least `least`."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def seed_sequence(random_state: Any) -> np.random.SeedSequence:
    """Return a seed from None, an integer, a Generator or a RandomState. The last two advance."""
    if random_state is None:
        return np.random.SeedSequence()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(16)))
    return np.random.SeedSequence(check_count("random_state", random_state, 0))


def unshrunk_mask(unshrunk: Columns, names: list[str]) -> Booleans:
    """Return which of the columns called `names` are listed in `unshrunk`, by name or position."""
    mask = np.zeros(len(names), bool)
    mask[find_columns("unshrunk", unshrunk, names)] = True
    return mask


def find_columns(argument: str, columns: Columns, names: list[str]) -> Integers:
    """Return the positions of the columns that an argument lists, in its order and each once."""
    if columns is None:
        columns = []
    elif isinstance(columns, str | numbers.Integral):
        columns = [columns]
    positions = [_position_of(argument, column, names) for column in columns]
    return np.array(list(dict.fromkeys(positions)), dtype=int)


def _position_of(argument: str, column: Any, names: list[str]) -> int:
    """Return the position of a column that the argument gives by name or by position."""
    is_position = isinstance(column, numbers.Integral) and not isinstance(column, bool)
    if is_position and 0 <= int(column) < len(names):
        return int(column)
    if column in names:
        return names.index(str(column))
    raise ValueError(
        f"{argument} holds {column!r}, which is no column's name or position. "
        f"{suggest_choices(column, names)}"
    )
