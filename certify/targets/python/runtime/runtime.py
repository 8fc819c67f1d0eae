"""An emitted module holds the blocks that it uses. Each name starts with an underscore, as no user's can.

A library built with -ffast-math can make the whole process treat subnormal doubles as zero, so they are
only ever read from their bits.
"""

import math as _math
import operator as _operator
import struct as _struct
from collections import abc as _abc

_UNKNOWN = 2

_LEAST_NORMAL = 2.2250738585072014e-308


class _Rational(float):
    """A coordinate that is not a double. As a float it is NaN, which no filter decides."""

    ratio: tuple[int, int]

    def __neg__(self) -> "_Rational":
        opposite = _Rational(self)
        opposite.ratio = -self.ratio[0], self.ratio[1]
        return opposite


def _ratio(x: float) -> tuple[int, int]:
    """A finite coordinate as a numerator and a positive denominator."""
    if isinstance(x, _Rational):
        return x.ratio
    if abs(x) >= _LEAST_NORMAL:
        return x.as_integer_ratio()
    (bits,) = _struct.unpack("<q", _struct.pack("<d", x))
    units = bits if bits >= 0 else -(bits + 2**63)
    return (units, 2**1074) if units else (0, 1)


def _finite(*values: float) -> bool:
    return all(_math.isfinite(x) or isinstance(x, _Rational) for x in values)


def _not_finite(x: float) -> bool:
    return not _finite(x)


def _float64(x: object) -> float:
    """Any rational number as a coordinate, with no rounding."""
    if isinstance(x, float):
        return float(x)
    if hasattr(x, "as_integer_ratio"):
        # NumPy's own ratio of a subnormal float32 is wrong where subnormals count as zero.
        if getattr(x, "dtype", None) == "float32" and hasattr(x, "tobytes"):
            (bits,) = _struct.unpack("=i", x.tobytes())
            if not bits & 0x7F800000:
                return _math.ldexp(bits if bits >= 0 else -(bits + 2**31), -149)
        try:
            numerator, denominator = map(int, x.as_integer_ratio())
        except (OverflowError, ValueError):
            return _math.nan
    elif hasattr(x, "__index__"):
        numerator, denominator = _operator.index(x), 1
    else:
        raise TypeError(f"a coordinate must be an int, float, Fraction or Decimal, not {type(x).__name__}")
    if denominator.bit_count() == 1 and denominator.bit_length() < 1000 and numerator.bit_length() < 1000:
        nearest = numerator / denominator
        if nearest.as_integer_ratio() == (numerator, denominator):
            return nearest
    rational = _Rational("nan")
    rational.ratio = (numerator, denominator)
    return rational


def _float32(x: object) -> float:
    value = _float64(x)
    if _finite(value):
        numerator, denominator = _ratio(value)
        units, rest = divmod(abs(numerator) << 149, denominator)
        if rest or units.bit_length() > 128 + 149 or units > (units & -units) << 24:
            raise ValueError(f"{x!r} is not a float32")
    return value


def _within(x: int, bits: int) -> int:
    value = _operator.index(x)
    if not -(2 ** (bits - 1)) <= value < 2 ** (bits - 1):
        raise ValueError(f"a coordinate is outside the range of an int{bits}")
    return value


def _int32(x: int) -> int:
    return _within(x, 32)


def _int64(x: int) -> int:
    return _within(x, 64)


def _given_low(x: int) -> float:
    """The remainder of an int64 by 2**32, with its sign."""
    return float(x % 2**32 if x >= 0 else -(-x % 2**32))


def _given_high(x: int) -> float:
    return float(x - int(_given_low(x)))


def _divide(x: float, y: float) -> float:
    """As IEEE 754 has it, where Python would raise."""
    return x / y if y else x * _math.copysign(_math.inf, y)


def _sqrt(x: float) -> float:
    return _math.sqrt(abs(x)) if x >= 0 else _math.nan


def _big_sign(x: int) -> int:
    return (x > 0) - (x < 0)


def _integers(values: _abc.Sequence[float]) -> list[int]:
    """The values times a common denominator. Empty if one is not finite."""
    if not _finite(*values):
        return []
    ratios = list(map(_ratio, values))
    common = _math.lcm(*[denominator for _, denominator in ratios])
    return [numerator * (common // denominator) for numerator, denominator in ratios]


def _order(x: float, y: float) -> int:
    if x < y or x > y:
        return 1 if x > y else -1
    integers = _integers((x, y))
    return _big_sign(integers[0] - integers[1]) if integers else _UNKNOWN


def _bits(x: float) -> int:
    return int.from_bytes(_struct.pack("<d", x), "little")


def _from_bits(bits: int) -> float:
    return float(_struct.unpack("<d", bits.to_bytes(8, "little"))[0])


def _next(x: float) -> float:
    return _from_bits(_bits(x) + 1)


def _even(x: float) -> float:
    return _from_bits(_bits(x) + _bits(x) % 2)


def _middle(x: float, y: float) -> float:
    return _from_bits((_bits(x) + _bits(y)) // 2)


def _gap(x: float) -> float:
    field = _bits(x) >> 52
    return _from_bits((field - 52) << 52 if field > 52 else 1 << max(field - 1, 0))


def _big_nearest(x: int, y: int) -> float:
    """The double nearest to x / y, with ties to even."""
    if not x:
        return 0.0
    exponent = max(x.bit_length() - y.bit_length() - 53, -1074)
    above, below = abs(x) << max(-exponent, 0), abs(y) << max(exponent, 0)
    if above >= below << 53:
        exponent, below = exponent + 1, 2 * below
    whole, rest = divmod(above, below)
    whole += 2 * rest + whole % 2 > below
    return _from_bits(min(((exponent + 1074) << 52) + whole, 2047 << 52) | ((x < 0) != (y < 0)) << 63)


def _constructed(status: int, values: list[float]) -> tuple[float, ...]:
    if status:
        raise ValueError(
            "there is no value: a coordinate is NaN or infinite, a divisor is zero or a radicand is negative"
        )
    return tuple(values)


def _answer(sign: int) -> int:
    if sign == _UNKNOWN:
        raise ValueError(
            "there is no sign: a coordinate is NaN or infinite, a divisor is zero or a radicand is negative"
        )
    return sign


def _if_sure(sign: int) -> int | None:
    return None if sign == _UNKNOWN else sign
