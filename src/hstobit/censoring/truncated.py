"""Draws from a truncated standard normal (Robert, 1995) or t, in bounded expected time.

Both use rejection, with a proposal that suits the interval. A proposal is accepted with
probability exp(−c) by testing c against a standard exponential draw.
"""

import math

from numpy.random import Generator

from hstobit.core.compiled import kernel

LARGEST_STUDENT_BOUND = 1e150
"""Beyond this, a bound's square nears overflow."""

STUDENT_TAIL_START = 0.4
"""An interval that starts at or above this is drawn from as a tail of the t."""


@kernel
def draw_truncated_normal(rng: Generator, a: float, b: float) -> float:
    """Draw from N(0, 1) restricted to [a, b].

    Each of the three kinds of proposal is accepted at least a fifth of the time.
    """
    sign = 1.0
    if a + b < 0:  # reflect, so that a is the bound nearer to zero
        a, b = -b, -a
        sign = -1.0
    if not a < math.inf:  # NaN or overflow upstream: pass it on, and never loop on it
        return math.nan
    mode = max(a, 0.0)

    # The log density falls by at most 1 over the interval: uniform proposals.
    if (b - mode) * (b + mode) <= 2:
        while True:
            z = a + (b - a) * rng.random()
            if (z - mode) * (z + mode) <= 2 * rng.standard_exponential():
                return sign * min(z, b)

    # The interval holds the bulk of the distribution: normal proposals.
    if a < 0:
        while True:
            z = rng.standard_normal()
            if a <= z <= b:
                return sign * z

    # The interval is in a tail: exponential proposals, at the rate that is accepted most often.
    rate = a / 2 + math.hypot(a / 2, 1.0)
    while True:
        z = a + rng.standard_exponential() / rate
        if z <= b and (z - rate) ** 2 <= 2 * rng.standard_exponential():
            return sign * z


@kernel
def draw_truncated_student(rng: Generator, a: float, b: float, df: float) -> float:
    """Draw from Student's t with ν = `df` degrees of freedom, restricted to [a, b]."""
    sign = 1.0
    if a + b < 0:  # reflect, so that a is the bound nearer to zero
        a, b = -b, -a
        sign = -1.0
    if not a < LARGEST_STUDENT_BOUND:  # NaN or overflow upstream: pass it on, and never loop on it
        return math.nan
    mode = max(a, 0.0)

    def fall_from_mode(t: float) -> float:
        """Return how far the log density at t lies below its greatest value on the interval."""
        return (df + 1) / 2 * math.log1p((t - mode) * (t + mode) / (df + mode**2))

    # The log density falls by at most 1 over the interval: uniform proposals.
    if b < math.inf and fall_from_mode(b) <= 1:
        while True:
            t = a + (b - a) * rng.random()
            if fall_from_mode(t) <= rng.standard_exponential():
                return sign * min(t, b)

    # The interval holds much of the distribution: proposals from the whole t.
    if a < STUDENT_TAIL_START:
        while True:
            t = rng.standard_normal() * math.sqrt(df / (2 * rng.standard_gamma(df / 2)))
            if a <= t <= b:
                return sign * t

    # The interval is in a tail: proposals whose survival function goes as (ν + t²)^(−ν/2).
    # The t's density over theirs goes as √(1 + ν/t²), which is greatest at a.
    while True:
        t = math.sqrt(a * a + (df + a * a) * math.expm1(2 * rng.standard_exponential() / df))
        if t <= b and rng.random() ** 2 * (1 + df / a**2) <= 1 + df / t**2:
            return sign * t
