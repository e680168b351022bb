"""Draws from a truncated standard normal (Robert, 1995) or t, in bounded expected time."""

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


@kernel
def draw_truncated_student(rng: Generator, a: float, b: float, df: float) -> float:
    """The same for Student's t, with the same three kinds of proposal."""
    sign = 1.0
    if a + b < 0:
        a, b, sign = -b, -a, -1.0
    if not a < 1e150:
        return math.nan
    mode = max(a, 0.0)

    def fall(t: float) -> float:
        """Of the log density, from the mode."""
        return (df + 1) / 2 * math.log1p((t - mode) * (t + mode) / (df + mode**2))

    if b < math.inf and fall(b) <= 1:
        while True:
            t = a + (b - a) * rng.random()
            if fall(t) <= rng.standard_exponential():
                return sign * min(t, b)
    if a < 0.4:
        while True:
            t = rng.standard_normal() * math.sqrt(df / (2 * rng.standard_gamma(df / 2)))
            if a <= t <= b:
                return sign * t
    while True:  # proposals whose tail is (ν + t²)^(−ν/2); the density over theirs is √(1 + ν/t²), greatest at a
        t = math.sqrt(a * a + (df + a * a) * math.expm1(2 * rng.standard_exponential() / df))
        if t <= b and rng.random() ** 2 * (1 + df / a**2) <= 1 + df / t**2:
            return sign * t
