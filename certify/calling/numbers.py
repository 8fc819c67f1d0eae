"""Callers' single numbers, taken at their exact value."""

import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.graph.doubles import ratio_of

LARGEST_EXACT_INTEGER = 2**53
MAX_DECIMAL_EXPONENT = 10_000


def _from_decimal(value: Decimal) -> Fraction | float:
    if not value.is_finite():
        return math.nan if value.is_nan() else float(value)
    if value and abs(value.adjusted()) > MAX_DECIMAL_EXPONENT:
        raise BadInput(f"{value:.3e} is past the limit of {MAX_DECIMAL_EXPONENT:,} on a decimal's exponent")
    return Fraction(value) if value else Fraction(0)


def _from_numpy(value: Any, numpy: Any) -> Any:
    """A scalar of NumPy's, or an array of no dimensions."""
    if value.ndim or value.dtype.kind not in "biufO":
        raise TypeError(
            f"a coordinate must be a real number, not {'an array' if value.ndim else value.dtype}"
        )
    if isinstance(value, numpy.ndarray):
        return math.nan if numpy.ma.is_masked(value) else exact_number(value[()])
    if value.dtype.kind != "f":
        return exact_number(int(value))
    if not numpy.isfinite(value):
        return float(value)
    above, below = ratio_of(value)
    return above / below if value.itemsize < 8 else Fraction(above, below)


def exact_number(value: Any) -> Any:
    """A float where compiled code can take the value, else an int, Fraction or Real."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Decimal):
        return _from_decimal(value)
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.generic | numpy.ndarray):
        return _from_numpy(value, numpy)
    if isinstance(value, numbers.Integral):
        return float(whole) if abs(whole := int(value)) <= LARGEST_EXACT_INTEGER else whole
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if type(value).__module__.partition(".")[0] in ("certify", "mpmath", "sympy", "gmpy2"):
        from certify.real import Real
        from certify.real.conversion import NotFinite

        try:
            return Real(value)
        except NotFinite:
            return float(value)
    advice = "; Decimal(text) is exact" if isinstance(value, str) else ""
    raise TypeError(f"a coordinate must be a real number, not {type(value).__name__}{advice}")


def _is_single(value: Any) -> bool:
    """False of whatever may be a sequence or an array, a masked number included."""
    return isinstance(value, numbers.Number) or not (hasattr(value, "__len__") or hasattr(value, "__array__"))


def single_point(argument: Argument, value: Any) -> list[Any] | None:
    """The exact coordinates of a number, or of a tuple or list of the right length. None for the rest."""
    if argument.dimension is None:
        value = [value]
    elif not isinstance(value, tuple | list) or len(value) != argument.dimension:
        return None
    return list(map(exact_number, value)) if all(map(_is_single, value)) else None


def are_doubles(coordinates: list[Any]) -> bool:
    return all(type(each) is float for each in coordinates)


def why_no_sign(coordinates: list[Any], kind: str = "predicate") -> str:
    for each in coordinates:
        if isinstance(each, float) and not math.isfinite(each):
            return "a coordinate is NaN" if math.isnan(each) else "a coordinate is infinite"
    return f"the {kind} divides by zero or takes the square root of a negative number"
