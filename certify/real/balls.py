"""Big floats that carry their error, on mpmath's integers (gmpy2's, where it is installed).

A ball (m, r, e) holds every number within r * 2**e of m * 2**e. Each operation keeps about `bits`
significant bits, and returns a ball that holds its exact result for all values in its operands. Every answer
rests on that alone: a poor choice of `bits` can cost time, but never truth.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from mpmath import libmp

__all__ = [
    "ZERO",
    "Ball",
    "TooWide",
    "add",
    "divide",
    "ends",
    "is_tight",
    "log_lower",
    "log_radius",
    "log_upper",
    "multiply",
    "negate",
    "newton_step",
    "power",
    "ratio",
    "root",
    "slope",
    "trim",
]

Ball = tuple[int, int, int]

ZERO: Ball = (0, 0, 0)
ONE: Ball = (1, 0, 0)
MPZ = libmp.MPZ
NATIVE_ISQRT_BITS = 12_000 if libmp.BACKEND == "python" else 0  # up to here math.isqrt beats mpmath's


class TooWide(ArithmeticError):
    """An operand must be known more precisely before the operation says anything."""


def log2(n: int) -> float:
    excess = n.bit_length() - 1000  # gmpy2's integers overflow on the way to a float
    if excess > 0:
        return math.log2(n >> excess) + excess
    return math.log2(n) if n else -math.inf


def log_upper(ball: Ball) -> float:
    """About log2 of the largest magnitude in the ball. Like the next two, it only steers precision."""
    return log2(abs(ball[0]) + ball[1]) + ball[2]


def log_lower(ball: Ball) -> float:
    return log2(max(abs(ball[0]) - ball[1], 0)) + ball[2]


def log_radius(ball: Ball) -> float:
    return log2(ball[1]) + ball[2]


def is_tight(ball: Ball, bits: int = 3) -> bool:
    """Whether the radius is at most 2**-bits of the midpoint."""
    return ball[1] << bits <= abs(ball[0])


def ends(ball: Ball) -> tuple[Fraction, Fraction]:
    m, r, e = ball
    unit = Fraction(2) ** e
    return int(m - r) * unit, int(m + r) * unit


def trim(ball: Ball, bits: int) -> Ball:
    m, r, e = ball
    excess = (abs(m) | r).bit_length() - bits
    return (m >> excess, (r >> excess) + 2, e + excess) if excess > 0 else ball


def ratio(numerator: int, denominator: int, bits: int) -> Ball:
    if denominator & (denominator - 1):
        return divide((MPZ(numerator), 0, 0), (MPZ(denominator), 0, 0), bits)
    return trim((MPZ(numerator), 0, 1 - denominator.bit_length()), bits)


def negate(ball: Ball) -> Ball:
    return -ball[0], ball[1], ball[2]


def add(left: Ball, right: Ball, bits: int) -> Ball:
    """The sum, to `bits` bits of the larger operand."""
    if left[2] < right[2]:
        left, right = right, left
    (a, a_radius, coarse), (b, b_radius, fine) = left, right
    a_size, b_size = (abs(a) | a_radius).bit_length(), (abs(b) | b_radius).bit_length()
    if not (a_size and b_size):
        return trim(left if a_size else right, bits)
    unit = max(coarse + a_size - bits, fine + b_size - bits, fine)
    if unit > fine:
        b, b_radius = b >> (unit - fine), (b_radius >> (unit - fine)) + 2
    if unit > coarse:
        return (a >> (unit - coarse)) + b, (a_radius >> (unit - coarse)) + 2 + b_radius, unit
    return (a << (coarse - unit)) + b, (a_radius << (coarse - unit)) + b_radius, unit


def multiply(left: Ball, right: Ball, bits: int) -> Ball:
    (a, a_radius, a_unit), (b, b_radius, b_unit) = trim(left, bits), trim(right, bits)
    return trim((a * b, abs(a) * b_radius + (abs(b) + b_radius) * a_radius, a_unit + b_unit), bits)


def divide(left: Ball, right: Ball, bits: int) -> Ball:
    (a, a_radius, a_unit), (b, b_radius, b_unit) = trim(left, bits), trim(right, bits)
    if abs(b) <= b_radius << 1:
        raise TooWide
    if not (a or a_radius):
        return ZERO
    shift = bits + 1 + b.bit_length() - (abs(a) | a_radius).bit_length()
    quotient = (a << shift) // b
    inherited = ((a_radius << shift) + (abs(quotient) + 1) * b_radius) // (abs(b) - b_radius)
    return quotient, inherited + 2, a_unit - b_unit - shift


def power(base: Ball, exponent: int, bits: int) -> Ball:
    bits += exponent.bit_length()
    result = base
    for bit in bin(exponent)[3:]:
        result = multiply(result, result, bits)
        if bit == "1":
            result = multiply(result, base, bits)
    return result


def root(radicand: Ball, index: int, bits: int) -> Ball:
    """The positive root of a positive ball."""
    m, r, e = radicand = trim(radicand, bits + 2)
    if m <= r << 2:
        raise TooWide
    if index > 2:
        return higher_root(radicand, index, bits + index.bit_length())
    shift = 2 * bits - m.bit_length()
    shift += (e - shift) & 1
    result = (math.isqrt if bits < NATIVE_ISQRT_BITS else libmp.isqrt)(m << shift)
    # |sqrt(x) - sqrt(m)| <= r / sqrt(m) * (1 + r/m) / 2
    spread = (r << shift) // result + 1
    if m > r << 20:
        spread = (spread >> 1) + (spread >> 20) + 2
    return result, spread + 2, (e - shift) >> 1


def higher_root(radicand: Ball, index: int, bits: int) -> Ball:
    m, _, e = trim(radicand, 96)
    _, mantissa, unit, _ = libmp.mpf_nthroot(libmp.from_man_exp(m, e), index, 96)
    guess: Ball = (mantissa, 0, unit)
    precisions = [bits + 8]
    while precisions[-1] > 160:
        precisions.append(precisions[-1] // 2 + 32)

    def misfit(precision: int) -> Ball:
        """radicand / guess**index - 1"""
        return add(divide(radicand, power(guess, index, precision), precision), negate(ONE), precision)

    for precision in reversed(precisions):  # Newton's method
        step = divide(multiply(guess, misfit(precision), precision), (index, 0, 0), precision)
        mantissa, _, unit = add(guess, step, precision)
        guess = (mantissa, 0, unit)
    # The guess is not trusted: a misfit of at most d puts the root within guess * d / (index * (1 - d)).
    m, r, e = misfit(bits + 8)
    doubt: Ball = (0, abs(m) + r, e)
    divisor = multiply((index, 0, 0), add(ONE, doubt, 64), 64)
    return add(guess, divide(multiply(guess, doubt, 64), divisor, 64), bits)


def horner(coefficients: Sequence[Ball], x: Ball, bits: int) -> Ball:
    value = ZERO
    for coefficient in coefficients:
        value = add(multiply(value, x, bits), coefficient, bits)
    return value


def slope(coefficients: Sequence[Ball], x: Ball, bits: int) -> Ball:
    """The polynomial's derivative over all of `x`. The leading coefficient comes first."""
    degree = len(coefficients) - 1
    return horner(
        [(m * (degree - i), r * (degree - i), e) for i, (m, r, e) in enumerate(coefficients[:-1])], x, bits
    )


def newton_step(coefficients: Sequence[Ball], x: Ball, bits: int) -> Ball:
    """A ball that holds every root that `x` holds, by the mean value theorem."""
    middle = (x[0], 0, x[2])
    step = divide(horner(coefficients, middle, bits), slope(coefficients, x, bits), bits)
    return add(middle, negate(step), bits)
