"""Floats to ratios and back. Another library may have switched on flush-to-zero, so subnormals go by bits."""

import math
import struct
from fractions import Fraction
from typing import Any

_NEARLY_SUBNORMAL = 1e-300


def ratio_of(number: Any) -> tuple[int, int]:
    """What `number.as_integer_ratio()` gives with flushing off."""
    if isinstance(number, float):
        if -_NEARLY_SUBNORMAL < number < _NEARLY_SUBNORMAL:
            (bits,) = struct.unpack("q", struct.pack("d", number))
            if not bits >> 52 & 0x7FF and (units := bits & (1 << 52) - 1):
                return Fraction(-units if bits < 0 else units, 1 << 1074).as_integer_ratio()
    elif getattr(number, "dtype", None) == "float32":
        (bits,) = struct.unpack("i", number.tobytes())
        if not bits >> 23 & 0xFF and (units := bits & (1 << 23) - 1):
            return Fraction(-units if bits < 0 else units, 1 << 149).as_integer_ratio()
    ratio: tuple[int, int] = number.as_integer_ratio()
    return ratio


def nearest_double(numerator: int, denominator: int) -> float:
    """Raises `OverflowError` past the largest."""
    quotient = numerator / denominator
    if abs(quotient) >= _NEARLY_SUBNORMAL:
        return quotient
    units = round(abs(Fraction(numerator << 1074, denominator)))
    if units > 1 << 52:
        return quotient
    (magnitude,) = struct.unpack("d", struct.pack("q", units))
    return math.copysign(magnitude, quotient)
