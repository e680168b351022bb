"""Draws from a truncated standard normal, in bounded expected time (Robert, 1995)."""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel


@kernel
def draw_truncated_normal(rng: Generator, a: float, b: float) -> float:
    """Draw from N(0, 1) restricted to [a, b]. Each branch accepts at least a fifth of its proposals."""
    sign = 1.0
    if a + b < 0:  # reflect, so that a is the bound nearer to zero
        a, b, sign = -b, -a, -1.0
    if not a < math.inf:  # NaN or overflow upstream: pass it on, and never loop on it
        return math.nan
    mode = max(a, 0.0)
    if (b - mode) * (b + mode) <= 2:  # the density is nearly flat: uniform proposals
        while True:
            z = a + (b - a) * rng.random()
            if (z - mode) * (z + mode) <= 2 * rng.standard_exponential():
                return sign * min(z, b)
    if a < 0:  # the interval holds the bulk: normal proposals
        while True:
            z = rng.standard_normal()
            if a <= z <= b:
                return sign * z
    rate = a / 2 + math.hypot(a / 2, 1.0)  # a tail: exponential proposals, at the best rate
    while True:
        z = a + rng.standard_exponential() / rate
        if z <= b and (z - rate) ** 2 <= 2 * rng.standard_exponential():
            return sign * z
