"""Numbers and lists, as a report spells them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from certify.report.document import Code
from certify.report.inputs import Row

__all__ = ["joined", "percent", "power_of_two", "row_text", "sign_text", "tests_named"]


def joined(items: Sequence[str | Code]) -> list[str | Code]:
    """The items with commas, and a last "and", between them."""
    separators = [*[", "] * (len(items) - 2), " and "][: len(items) - 1]
    return [part for pair in zip(["", *separators], items, strict=False) for part in pair if part]


def tests_named(tests: Sequence[int]) -> str:
    numbers = "".join(map(str, joined([str(each + 1) for each in tests])))
    return f"test{'s' * (len(tests) > 1)} {numbers}"


def percent(share: float) -> str:
    """Rounded down, so that a share under 1 never reads as 100%."""
    if not 1e-6 < share < 1e6:
        return f"{100 * share:.1e}%"
    digits = max(1, 1 - math.floor(math.log10(100 * share)))
    return f"{math.floor(share * 100 * 10**digits) / 10**digits:.{digits}f}%"


def power_of_two(number: float | Fraction) -> str | None:
    mantissa, exponent = math.frexp(number)
    return f"2^{exponent - 1}" if mantissa == 0.5 else None


def sign_text(sign: int | None) -> str:
    return "no sign" if sign is None else f"{sign:+d}" if sign else "0"


def row_text(row: Row) -> str:
    """Reads back as the same numbers."""
    return " ".join(map(repr, row))
