"""The logarithm and the sine, by series that are accurate to double precision.

Unlike the C library's functions, these let a loop that calls them run in SIMD, that is, on
several numbers at once.
"""

import math

import numpy as np

from hstobit.core.compiled import vector_kernel

# The series of sin(x)/x and 2·atanh(x)/x in x², highest power first, for Horner's rule.
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, -1, -1))
_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(9, -1, -1))

# A positive double's bits are a biased exponent, followed by a mantissa.
_MANTISSA_BITS = 52
_MANTISSA_MASK = 2**_MANTISSA_BITS - 1
_EXPONENT_BIAS = 1023
_BITS_OF_ONE = int(np.float64(1.0).view(np.int64))
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@vector_kernel
def sine(x: float) -> float:
    """Return sin x for |x| ≤ π/2, by Taylor's series."""
    total = 0.0
    for coefficient in _SINE_SERIES:
        total = total * (x * x) + coefficient
    return total * x


@vector_kernel
def logarithm(x: float) -> float:
    """Return log x for x > 0.

    Write x = 2^e·m with √½ ≤ m < √2. Then log x = e·log 2 + 2·atanh(s), where
    s = (m − 1)/(m + 1) is small enough for a short series.
    """
    # The offset makes the exponent step up where m reaches √2, and not 2.
    bits = np.float64(x).view(np.int64) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    m = np.int64((bits & _MANTISSA_MASK) + _BITS_OF_ROOT_HALF).view(np.float64)
    e = np.int32((bits >> _MANTISSA_BITS) - _EXPONENT_BIAS)
    s = (m - 1) / (m + 1)
    total = 0.0
    for coefficient in _ATANH_SERIES:
        total = total * (s * s) + coefficient
    return total * s + e * math.log(2.0)


@vector_kernel
def squared_cauchy(u: float) -> float:
    """Return tan²(πu/2), the quantile at u of the square of a standard Cauchy variable."""
    return (sine(u * (math.pi / 2)) / sine((1 - u) * (math.pi / 2))) ** 2
