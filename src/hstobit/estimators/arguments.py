"""Checks of the arguments that several estimators take."""

import numbers
from typing import Any

import numpy as np


def tail_probabilities(level: float) -> tuple[float, float]:
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    return (1 - level) / 2, (1 + level) / 2


def check_count(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def seed_sequence(random_state: Any) -> np.random.SeedSequence:
    """From None, an integer, a Generator or a RandomState."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(16)))
    return np.random.SeedSequence(
        None if random_state is None else check_count("random_state", random_state, 0)
    )
