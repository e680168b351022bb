"""The logarithm and the sine to double precision, by series, which unlike libm's run in SIMD."""

import math

import numpy as np

from hstobit.core.compiled import vector_kernel

_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, -1, -1))
_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(9, -1, -1))
_ONE, _ROOT_HALF = (int(np.float64(x).view(np.int64)) for x in (1.0, math.sqrt(0.5)))


@vector_kernel
def sine(x: float) -> float:
    """For |x| ≤ π/2."""
    total = 0.0
    for coefficient in _SINE_SERIES:
        total = total * (x * x) + coefficient
    return total * x


@vector_kernel
def logarithm(x: float) -> float:
    """For x > 0. With x = 2^e·m and m near 1, it is e·log 2 + 2·atanh((m − 1)/(m + 1))."""
    bits = np.float64(x).view(np.int64) + (_ONE - _ROOT_HALF)
    m = np.int64((bits & (2**52 - 1)) + _ROOT_HALF).view(np.float64)
    e = np.int32((bits >> 52) - 1023)
    s, total = (m - 1) / (m + 1), 0.0
    for coefficient in _ATANH_SERIES:
        total = total * (s * s) + coefficient
    return total * s + e * math.log(2.0)


@vector_kernel
def squared_cauchy(u: float) -> float:
    """tan²(πu/2), the quantile function of a squared Cauchy variable."""
    return (sine(u * (math.pi / 2)) / sine((1 - u) * (math.pi / 2))) ** 2
