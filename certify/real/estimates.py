"""The floating-point filter: a double, and a bound on its distance from the exact value.

The constants are generous enough for double rounding and for flush-to-zero. After an overflow the error
is infinite or NaN, so `abs(value) > error`, the only test made, is false.
"""

import math

__all__ = ["UNKNOWN", "Estimate", "add", "divide", "multiply", "power", "ratio", "square_root", "subtract"]

Estimate = tuple[float, float]

UNKNOWN = (0.0, math.inf)
ROUNDING = 2.0**-52  # of the value
GROWTH = 1 + 2.0**-48  # covers the rounding of the error's own formula
TINY = 2.0**-1000  # covers every underflow


def ratio(numerator: int, denominator: int) -> Estimate:
    if numerator.bit_length() - denominator.bit_length() > 1000:
        return UNKNOWN
    value = numerator / denominator
    return value, abs(value) * ROUNDING + TINY


def add(left: Estimate, right: Estimate) -> Estimate:
    value = left[0] + right[0]
    return value, (left[1] + right[1] + abs(value) * ROUNDING) * GROWTH + TINY


def subtract(left: Estimate, right: Estimate) -> Estimate:
    value = left[0] - right[0]
    return value, (left[1] + right[1] + abs(value) * ROUNDING) * GROWTH + TINY


def multiply(left: Estimate, right: Estimate) -> Estimate:
    (a, a_error), (b, b_error) = left, right
    value = a * b
    inherited = abs(a) * b_error + abs(b) * a_error + a_error * b_error
    return value, (inherited + abs(value) * ROUNDING) * GROWTH + TINY


def divide(left: Estimate, right: Estimate) -> Estimate:
    (a, a_error), (b, b_error) = left, right
    if not abs(b) > 2 * b_error:
        return UNKNOWN
    value = a / b
    inherited = (a_error + abs(value) * b_error + TINY) / (abs(b) - b_error)
    return value, (inherited + abs(value) * ROUNDING) * GROWTH + TINY


def square_root(radicand: Estimate) -> Estimate:
    a, a_error = radicand
    if not a > a_error:
        return UNKNOWN
    value = math.sqrt(a)
    return value, (a_error / (value + math.sqrt(a - a_error)) + value * ROUNDING) * GROWTH + TINY


def power(base: Estimate, exponent: int) -> Estimate:
    result = base
    for bit in bin(exponent)[3:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result
