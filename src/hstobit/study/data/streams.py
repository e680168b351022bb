"""Streams of random numbers that depend on their names, and on nothing else.

A study draws its data and seeds its fits from these, so that no result depends on the order in
which the work is done.
"""

import random

import numpy as np

from hstobit.study.spec.definitions import digest


class Stream(np.random.Generator):
    """A NumPy generator that is seeded by a digest of its arguments, the same on every machine.

    The arguments are its *identity*, such as (seed, scenario's name, replicate's number).
    """

    def __init__(self, *identity: str | int) -> None:
        seed = int(digest(identity), 16)
        super().__init__(np.random.SFC64(seed))
        self.identity = identity

    def branch(self, *names: str) -> "Stream":
        """Return an independent stream, which is the same however much this one has drawn."""
        return Stream(*self.identity, *names)

    def plain(self) -> np.random.Generator:
        """Return a generator of NumPy's own class that shares this one's state.

        Compiled code accepts no subclass.
        """
        return np.random.Generator(self.bit_generator)

    def seed_globals(self) -> None:
        """Seed `np.random` and `random` from the identity, for code that ignores its `rng`."""
        seed = int(digest([*self.identity, "globals"])[:8], 16)  # NumPy takes 32 bits at most
        np.random.seed(seed)
        random.seed(seed)
