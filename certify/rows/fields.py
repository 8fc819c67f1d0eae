"""One line of text as fields, and one field as a number."""

import csv
import math
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Literal

from certify.calling.numbers import MAX_DECIMAL_EXPONENT, exact_number
from certify.errors import BadInput

MAX_DIGITS = 4_000
MARK_NAMES = {".": "point", ",": "comma"}
# What a number is rounded to, if anything.
Precision = Literal["float64", "float32", "exact"]

_DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
_HEX = re.compile(
    r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?", re.ASCII | re.IGNORECASE
)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_MEANT_AS_NUMBER = re.compile(r"[\W_]*\d.*|[+-]?(nan|inf|infinity|n/?a|null|none|\?|#.*)", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}(T.*)?|\d\d?:\d\d.*")
# A spreadsheet writes these in place of a number. They must not pass for the start of a comment.
_CELL_ERROR = r"#(N/[AD]\b|NV\b|[A-Z\u00a1\u00bf][A-Z/0]+[!?]|#{2,}\s*[,;\t]\s*[-+\d#])"
_COMMENT = re.compile(rf"^(%|//|```)|(?<![^\s,;\"\d])(//|(?!{_CELL_ERROR})#)")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None})


def shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def cleaned(line: str) -> str:
    return line.translate(_LOOKALIKES).strip(" ")


def without_comment(line: str) -> str:
    """Empty for a blank row, even one that a spreadsheet filled with separators."""
    if comment := _COMMENT.search(line.lstrip()):
        line = line.lstrip()[: comment.start()]
    return line if line.strip(" \t\f\v\u00a0,;\"'") else ""


def is_number(field: str) -> bool:
    return any(each.fullmatch(field) for each in (_DECIMAL, _HEX, _NOT_FINITE))


def may_be_cell_error(field: str) -> bool:
    """In any language, a spreadsheet's error is # and a word in capitals."""
    return bool(re.fullmatch(r"#[^\s#]+", field)) and field.isupper() and not is_number(field[1:])


def split_fields(line: str, separator: str, least: int = 0) -> list[str]:
    """Empty fields at the end are dropped, as far as `least` allows."""
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise BadInput(f"the line cannot be split into fields: {error}") from None
    fields = [field.strip().strip("'") for field in fields]
    while len(fields) > least and not fields[-1]:
        fields.pop()
    return fields


def fields_of(line: str, count: int, mark: str | None) -> list[str]:
    """Of the ways to split a line, the one that can be meant, given the count of fields that is wanted."""
    if ";" in line:
        return split_fields(line, ";")
    by_tabs = split_fields(line, "\t") if "\t" in line else []
    if len(by_tabs) == count and not any(" " in each or each != each.strip(",") for each in by_tabs):
        return by_tabs
    by_spaces = [field.strip("\"'") for field in line.split()]
    if "," not in line:
        return by_spaces
    by_commas = split_fields(line, ",")
    if len(by_spaces) == 1:
        return by_spaces if count == 1 or (mark == "," and '"' not in line) else by_commas
    is_spaced = any(len(field.split()) > 1 for field in by_commas)
    return by_spaces if is_spaced and (len(by_spaces) == count or len(by_commas) != count) else by_commas


def looks_numeric(field: str) -> bool:
    return bool(_MEANT_AS_NUMBER.fullmatch(field)) and not _DATE_OR_TIME.fullmatch(field)


def mark_of(field: str) -> str | None:
    """The decimal mark in a decimal number."""
    return next((mark for mark in MARK_NAMES if mark in field), None) if _DECIMAL.fullmatch(field) else None


def may_be_grouped(field: str) -> bool:
    """Whether the mark could as well separate thousands."""
    return bool(_GROUPED.fullmatch(field))


def _exact_hex(sign: str, whole: str, fraction: str | None, exponent: str | None) -> Fraction:
    power = int(exponent or 0) - 4 * len(fraction or "")
    if abs(power) > 4 * MAX_DECIMAL_EXPONENT:
        raise BadInput(f"a binary exponent is past the limit of {4 * MAX_DECIMAL_EXPONENT:,}")
    return int(sign + whole + (fraction or ""), 16) * Fraction(2) ** power


def _exact_decimal(text: str) -> Fraction | float:
    try:
        number: Fraction | float = exact_number(Decimal(text))
    except InvalidOperation:
        raise BadInput(
            f"{shown(text)} is past the limit of {MAX_DECIMAL_EXPONENT:,} on an exponent"
        ) from None
    return number


def _is_fraction(field: str) -> bool:
    return field.count("/") == 1 and all(map(_DECIMAL.fullmatch, field.split("/")))


def _exact_fraction(field: str) -> Fraction:
    if any(map(may_be_grouped, parts := field.split("/"))) and "," in field:
        raise BadInput(f"{shown(field)} is not a number; remove its thousands separators")
    above, below = (Fraction(number_of(each, exact=True)) for each in parts)
    if not below:
        raise BadInput(f"{shown(field)} divides by zero")
    return above / below


def number_of(field: str, exact: bool) -> Fraction | float:
    """The nearest double, or if `exact` the number as it is typed."""
    if len(field) > MAX_DIGITS:
        raise BadInput(f"{shown(field)} is past the limit of {MAX_DIGITS:,} characters in a number")
    if _NOT_FINITE.fullmatch(field):
        return float(field)
    if _DECIMAL.fullmatch(field):
        text = field.lower().replace(",", ".").replace("d", "e")
        if exact:
            return _exact_decimal(text)
        nearest = float(text)
    elif parts := _HEX.fullmatch(field):
        if exact:
            return _exact_hex(*parts.groups())
        try:
            nearest = float.fromhex(field)
        except OverflowError:
            nearest = math.inf
    elif _is_fraction(field):
        if exact:
            return _exact_fraction(field)
        raise BadInput(f"{shown(field)} is a fraction; --decimal reads it exactly")
    elif not field:
        raise BadInput("the field is empty")
    else:
        grouped = re.fullmatch(r"[+-]?\d{1,3}([.,' \u00a0\u202f_]\d{3})+([.,]\d*)?", field)
        raise BadInput(
            f"{shown(field)} is not a number" + ("; remove its thousands separators" if grouped else "")
        )
    if math.isinf(nearest):
        raise BadInput(f"{shown(field)} is too large for a double; --decimal reads it exactly")
    return nearest


def nearest_float32(double: float, exact: Callable[[], Fraction | float]) -> float:
    """Rounding the nearest double again goes wrong only where that is a tie, so there `exact` decides."""
    if not double or not math.isfinite(double):
        return double
    place = max(math.frexp(double)[1] - 24, -149)
    units = math.ldexp(double, -place)
    whole = round(units)
    if units % 1 == 0.5 and (typed := exact()) != double:
        whole = math.ceil(units) if typed > double else math.floor(units)
    if place > 104 or (place == 104 and abs(whole) == 1 << 24):
        raise OverflowError
    return math.copysign(math.ldexp(whole, place), double)


def rounded(field: str, precision: Precision) -> Fraction | float:
    """The number in a field, rounded once."""
    if precision == "exact":
        return number_of(field, exact=True)
    double = float(number_of(field, exact=False))
    if precision == "float64":
        return double
    try:
        return nearest_float32(double, lambda: number_of(field, exact=True))
    except OverflowError:
        raise BadInput(f"{shown(field)} is too large for a float32") from None
