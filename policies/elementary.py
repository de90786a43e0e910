"""`exp`, `log` and `power` of a float, for loops that the processor should run several at a time.

The books get the usual functions. A call to the C library would keep a compiled loop to one
scenario at a time, so projections get series of sums and products instead. Those are within two
units of the last place, and are the same on every processor.
"""

import math

import numpy as np

from policies.formula import Number, compiled_as, formula

# ln 2 in two parts. The first is short enough for its whole multiples to be exact.
_LN2_HIGH = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)
_LN2_LOW = -4.2009150726810846e-11
_PER_LN2 = 1 / math.log(2)
# Adding this to a float rounds it to a whole number, which then lies in the sum's last bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SMALLEST_NORMAL = 2.0**-1022
# The series' coefficients, from the lowest power up. The next would be lost in rounding.
_OF_EXP = tuple(1 / math.factorial(n) for n in range(2, 14))
_OF_LOG = tuple(2 / n for n in range(3, 27, 2))


@formula
def _series(x: float, c: tuple[float, ...]) -> float:
    """c[0] + c[1] x + ... + c[11] x^11, in Estrin's order, in which few steps wait for another."""
    x2 = x * x
    x4 = x2 * x2
    low = (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2
    middle = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2
    high = (c[8] + c[9] * x) + (c[10] + c[11] * x) * x2
    return low + (middle + high * x4) * x4


def exp_by_series(x: float) -> float:
    """e^x is 2^n e^r, where r is at most half of ln 2."""
    x = 710.0 if x > 710.0 else -746.0 if x < -746.0 else x  # where it is infinite, and 0
    n = (x * _PER_LN2 + _ROUNDER) - _ROUNDER
    r = (x - n * _LN2_HIGH) - n * _LN2_LOW
    # 2^n comes in two halves, since alone it can be beyond the floats when the result is not.
    half = (0.5 * n + _ROUNDER) - _ROUNDER
    first = (np.float64(half + _ROUNDER).view(np.int64) + _EXPONENT_BIAS) << _FRACTION_BITS
    second = (np.float64(n - half + _ROUNDER).view(np.int64) + _EXPONENT_BIAS) << _FRACTION_BITS
    near_1 = 1 + (r + r * r * _series(r, _OF_EXP))
    return near_1 * np.int64(first).view(np.float64) * np.int64(second).view(np.float64)


def log_by_series(x: float) -> float:
    """x is 2^n m, where m is within a factor √2 of 1. ln m is 2 artanh((m - 1) / (m + 1))."""
    is_tiny = x < _SMALLEST_NORMAL
    bits = np.float64(x * 2.0**64 if is_tiny else x).view(np.int64)
    whole = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    f = np.int64(bits - (whole << _FRACTION_BITS)).view(np.float64) - 1
    n = np.int64(_ROUNDER_BITS + whole).view(np.float64) - _ROUNDER - (64.0 if is_tiny else 0.0)
    z = f / (2 + f)
    series = z * z * _series(z * z, _OF_LOG)
    found = n * _LN2_HIGH + (f - (z * (f - series) - n * _LN2_LOW))  # since 2z = f - zf
    if 0 < x < np.inf:
        return found
    return -np.inf if x == 0 else x if x > 0 else np.nan


@compiled_as(exp_by_series)
def exp(x: Number) -> Number:
    return np.exp(x)


@compiled_as(log_by_series)
def log(x: Number) -> Number:
    return np.log(x)


def power_by_logs(x: float, y: float) -> float:
    """Its error grows with the size of y ln x, which is small for a year's growth."""
    found = exp(y * log(x))
    return x if y == 1 else 1.0 if y == 0 else found


@compiled_as(power_by_logs)
def power(x: Number, y: Number) -> Number:
    """`x ** y`, for an x from 0 up."""
    return x**y
