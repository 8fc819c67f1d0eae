"""Rounding rationals to short binary numbers, in a stated direction."""

import math
from fractions import Fraction

SHORT_BITS = 32


def two_to(exponent: int) -> Fraction:
    return Fraction(2) ** exponent


def floor_log2(value: Fraction) -> int:
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess if two_to(guess) <= value else guess - 1


def round_up(value: Fraction, bits: int = SHORT_BITS) -> Fraction:
    if value == 0:
        return value
    step = two_to(floor_log2(abs(value)) + 1 - bits)
    return math.ceil(value / step) * step


def round_down(value: Fraction, bits: int = SHORT_BITS) -> Fraction:
    return -round_up(-value, bits)


def odd_and_exponent(value: Fraction) -> tuple[int, int]:
    """`value` as odd * 2**exponent, and (0, 0) for zero."""
    if value.denominator.bit_count() != 1:
        raise ValueError(f"{value} is not a binary fraction")
    zeros = max(0, (value.numerator & -value.numerator).bit_length() - 1)
    return value.numerator >> zeros, zeros + 1 - value.denominator.bit_length()
