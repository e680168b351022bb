"""Random numbers in batches: copies of NumPy's SFC64 generator side by side, so that they run in SIMD."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.elementary import logarithm, sine

WIDTH = 32
BATCH = 2 * WIDTH
"""The functions here fill whole batches, so a buffer's length is rounded up to a multiple of this."""

Streams = NDArray[np.uint64]  # (4 · WIDTH,): each word of SFC64's state, for every stream in turn
_ONE = np.float64(1.0).view(np.uint64)


def new_streams(rng: Generator) -> Streams:
    return rng.integers(2**64, size=4 * WIDTH, dtype=np.uint64)


@kernel
def fill_uniform(streams: Streams, values: Floats, count: int) -> None:
    """At least `count` values, uniform on the open interval (0, 1)."""
    for start in range(0, count, WIDTH):
        part = values[start:]
        for k in range(WIDTH):
            a, b, c, counter = (
                streams[k],
                streams[WIDTH + k],
                streams[2 * WIDTH + k],
                streams[3 * WIDTH + k],
            )
            bits = a + b + counter
            streams[k], streams[WIDTH + k] = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
            streams[2 * WIDTH + k] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
            streams[3 * WIDTH + k] = counter + np.uint64(1)
            part[k] = np.uint64((bits >> np.uint64(12)) | _ONE).view(np.float64) - (1 - 2.0**-53)


@vector_kernel
def fill_normal(streams: Streams, values: Floats, count: int) -> None:
    """At least `count` standard normal values, by Box and Muller's method."""
    half = (count + BATCH - 1) // BATCH * WIDTH
    fill_uniform(streams, values, 2 * half)
    first, second = values[:half], values[half:]
    for k in range(half):
        radius, half_angle = math.sqrt(-2 * logarithm(first[k])), math.pi * (second[k] - 0.5)
        s, c = sine(half_angle), sine(math.pi / 2 - abs(half_angle))
        first[k], second[k] = radius * 2 * s * c, radius * (c * c - s * s)
