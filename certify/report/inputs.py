"""Rows of coordinates as a bundle's input type holds them."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.bench.workloads import Rows
from certify.errors import BadInput
from certify.program.routines import INT64_SPLIT_BITS, Program
from certify.rows.fields import fields_of, number_of, shown, without_comment

__all__ = ["Row", "as_rows", "input_columns", "inputs_at", "read_row", "snapped", "spacing", "unit_of"]

# Floats, or Python's integers where the input type is one.
Row = Sequence[float]
_INTEGER_BITS = {"int32": 31, "int64": 63}
_SPLIT = 1 << INT64_SPLIT_BITS
_BRACKETS = str.maketrans("()[]{}\n", " " * 7)


def unit_of(input_type: str) -> float:
    """A size at which coordinates have all their digits, with room to grow."""
    return 2.0 ** (_INTEGER_BITS[input_type] - 2) if input_type in _INTEGER_BITS else 1.0


def snapped(values: Rows, input_type: str) -> Rows:
    if input_type in _INTEGER_BITS:
        limit = math.nextafter(2.0 ** _INTEGER_BITS[input_type], 0)
        whole: Rows = np.trunc(np.clip(np.rint(values), -limit, limit))
        return whole
    return values.astype(input_type).astype(np.float64)


def as_rows(values: Rows, input_type: str) -> list[Row]:
    rows: list[Row] = snapped(values, input_type).tolist()
    return [list(map(int, row)) for row in rows] if input_type in _INTEGER_BITS else rows


def spacing(number: float, input_type: str) -> float:
    return 1 if input_type in _INTEGER_BITS else float(np.spacing(np.array(abs(number), input_type)))


def inputs_at(row: Row, input_type: str) -> list[float]:
    """The doubles that the program's input nodes stand for."""
    if input_type != "int64":
        return list(map(float, row))
    lows = [math.copysign(abs(each) % _SPLIT, each) for each in row]
    return [part for each, low in zip(row, lows, strict=True) for part in (float(each - int(low)), low)]


def input_columns(columns: Rows, input_type: str) -> Rows:
    """`inputs_at` for many rows at once, with one line of the array for each coordinate."""
    if input_type != "int64":
        return columns
    lows = np.fmod(columns, _SPLIT)
    return np.stack([columns - lows, lows], axis=1).reshape(2 * len(columns), -1)


def _held(field: str, typed: Fraction | float, input_type: str) -> float:
    if input_type in _INTEGER_BITS:
        limit = 1 << _INTEGER_BITS[input_type]
        if not isinstance(typed, Fraction) or typed.denominator != 1 or not -limit <= typed < limit:
            raise BadInput(f"{shown(field)} is not an {input_type}")
        return int(typed)
    if isinstance(typed, float):
        return typed
    try:
        with np.errstate(over="raise"):
            return float(np.float64(float(typed)).astype(input_type))
    except (OverflowError, FloatingPointError):
        raise BadInput(f"{shown(field)} is too large for a {input_type}") from None


def read_row(text: str, program: Program) -> tuple[Row, list[Fraction | float]]:
    """The coordinates as the code receives them, and exactly as they are typed."""
    names, input_type = program.definition.coordinate_names(), program.options.input_type
    try:
        fields = fields_of(without_comment(text.translate(_BRACKETS)), len(names), None)
        if len(fields) != len(names):
            raise BadInput(
                f"{program.name} takes {len(names)} numbers ({' '.join(names)}), not {len(fields)}"
            )
        typed = [number_of(field, exact=True) for field in fields]
        typed = [each if isinstance(each, float) else Fraction(each) for each in typed]
        return [_held(*each, input_type) for each in zip(fields, typed, strict=True)], typed
    except BadInput as error:
        raise BadInput(f"--at: {error}") from None
