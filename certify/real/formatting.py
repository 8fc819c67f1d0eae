"""Python's format specifications for floats, with every digit correctly rounded."""

import re
from decimal import Decimal

from certify.errors import BadInput
from certify.real.limits import current_budget
from certify.real.nodes import Node
from certify.real.rounding import nearest_integer, scaled_by_ten, significant_digits
from certify.real.signs import sign

__all__ = ["formatted"]

SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<no_negative_zero>z?)(?P<alternate>\#?)"
    r"(?P<zeros>0?)(?P<width>[0-9]{0,7})(?P<separator>[,_]?)(?:\.(?P<precision>[0-9]{1,9}))?"
    r"(?P<style>[eEfFgG%]?)",
    re.DOTALL,
)
PLAIN_DIGITS = 17


def formatted(node: Node, specification: str) -> str:
    spec = SPECIFICATION.fullmatch(specification)
    if spec is None:
        raise BadInput(f"invalid format specification {specification!r} for a Real")
    style = spec["style"].lower()
    precision = int(spec["precision"] or (6 if style else PLAIN_DIGITS))
    current_budget().charge(0, 3 * precision)
    if style in ("f", "%"):
        digits = digits_of(nearest_integer(scaled_by_ten(node, precision + 2 * (style == "%"))))
        whole, fraction, suffix = *split(digits, precision), "%" * (style == "%")
    else:
        count = precision + 1 if style == "e" else max(precision, 1)
        rounded, unit = significant_digits(node, count)
        digits, exponent = digits_of(rounded).zfill(count), unit + count - 1 if rounded else 0
        if style != "e" and -4 <= exponent < count:
            whole, fraction, suffix = *split(digits, count - 1 - exponent), ""
        else:
            whole, fraction = digits[0], digits[1:]
            suffix = f"{'E' if spec['style'].isupper() else 'e'}{exponent:+03}"
        if style != "e" and not spec["alternate"]:
            fraction = fraction.rstrip("0")
    negative = (digits.strip("0") or not spec["no_negative_zero"]) and sign(node) < 0
    tail = ("." if fraction or spec["alternate"] else "") + fraction + suffix
    return padded("-" if negative else spec["sign"].strip("-"), whole, tail, spec)


def digits_of(integer: int) -> str:
    return str(Decimal(abs(integer)))  # str() of an int stops at 4,300 digits


def split(digits: str, places: int) -> tuple[str, str]:
    digits = digits.zfill(places + 1)
    return digits[: len(digits) - places], digits[len(digits) - places :]


def padded(prefix: str, whole: str, tail: str, spec: re.Match[str]) -> str:
    fill = spec["fill"] or spec["zeros"] or " "
    align = spec["align"] or ("=" if spec["zeros"] else ">")
    width = int(spec["width"] or 0)
    if spec["separator"]:
        if (fill, align) == ("0", "="):  # the zeros are grouped too
            room = width - len(prefix) - len(tail)
            whole = whole.zfill(room - (room - 1) // 4)
        first = len(whole) % 3 or 3
        whole = spec["separator"].join(
            [whole[:first], *(whole[i : i + 3] for i in range(first, len(whole), 3))]
        )
    if align == "=":
        return prefix + (whole + tail).rjust(width - len(prefix), fill)
    text = prefix + whole + tail
    spare = max(width - len(text), 0)
    before = {"<": 0, "^": spare // 2, ">": spare}[align]
    return fill * before + text + fill * (spare - before)
