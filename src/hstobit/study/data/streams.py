"""Random numbers that depend on names, and on nothing else."""

import random

import numpy as np

from hstobit.study.spec.definitions import digest


class Stream(np.random.Generator):
    """A NumPy generator that is fixed by its arguments, the same on every machine."""

    def __init__(self, *identity: str | int) -> None:
        super().__init__(np.random.SFC64(int(digest(identity), 16)))
        self.identity = identity

    def branch(self, *names: str) -> "Stream":
        """An independent stream, however much has been drawn from this one."""
        return Stream(*self.identity, *names)

    def plain(self) -> np.random.Generator:
        """The same numbers from NumPy's own class, which compiled code requires."""
        return np.random.Generator(self.bit_generator)

    def seed_globals(self) -> None:
        """For code that draws from `np.random` or `random` instead."""
        seed = int(digest([*self.identity, "globals"])[:8], 16)
        np.random.seed(seed)
        random.seed(seed)
