"""Random numbers in batches, for compiled code.

A *stream* is a copy of NumPy's SFC64 generator with a state of its own. Many streams advance side
by side, so that one processor instruction advances several of them (SIMD). A *batch* is two draws
from each stream.
"""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hstobit.core.arrays import Floats
from hstobit.core.compiled import kernel, vector_kernel
from hstobit.core.elementary import logarithm, sine

N_STREAMS = 32
"""The number of streams."""

BATCH = 2 * N_STREAMS
"""The functions here fill whole batches, so round a buffer's length up to a multiple of this."""

Streams = NDArray[np.uint64]
"""SFC64's four words of state, with shape (4·N_STREAMS,): all the a, then b, c and counter."""

_BITS_OF_ONE = np.float64(1.0).view(np.uint64)
_JUST_UNDER_ONE = 1 - 2.0**-53


def new_streams(rng: Generator) -> Streams:
    """Return streams whose states are drawn from `rng`."""
    return rng.integers(2**64, size=4 * N_STREAMS, dtype=np.uint64)


@kernel
def fill_uniform(streams: Streams, values: Floats, count: int) -> None:
    """Fill the start of `values` with draws that are uniform on the open interval (0, 1).

    `count` is rounded up to a multiple of N_STREAMS, and `values` must have room for that many.
    """
    for start in range(0, count, N_STREAMS):
        batch = values[start:]
        for k in range(N_STREAMS):
            # One step of SFC64, in stream k.
            a = streams[k]
            b = streams[N_STREAMS + k]
            c = streams[2 * N_STREAMS + k]
            counter = streams[3 * N_STREAMS + k]
            bits = a + b + counter
            streams[k] = b ^ (b >> np.uint64(11))
            streams[N_STREAMS + k] = c + (c << np.uint64(3))
            streams[2 * N_STREAMS + k] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
            streams[3 * N_STREAMS + k] = counter + np.uint64(1)

            # The top 52 bits become the mantissa of a number in [1, 2).
            one_to_two = np.uint64((bits >> np.uint64(12)) | _BITS_OF_ONE).view(np.float64)
            batch[k] = one_to_two - _JUST_UNDER_ONE


@vector_kernel
def fill_normal(streams: Streams, values: Floats, count: int) -> None:
    """Fill the start of `values` with standard normal draws, by Box and Muller's method.

    `count` is rounded up to a multiple of BATCH, and `values` must have room for that many.
    """
    pairs = (count + BATCH - 1) // BATCH * N_STREAMS
    fill_uniform(streams, values, 2 * pairs)
    first, second = values[:pairs], values[pairs:]
    for k in range(pairs):
        radius = math.sqrt(-2 * logarithm(first[k]))
        # `sine` holds only within ±π/2, so take half the angle and use the double-angle formulae.
        half_angle = math.pi * (second[k] - 0.5)
        sin = sine(half_angle)
        cos = sine(math.pi / 2 - abs(half_angle))
        first[k], second[k] = radius * 2 * sin * cos, radius * (cos * cos - sin * sin)
