"""Rows of coordinates as a bundle's input type holds them."""

import contextlib
import io
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Context, Inexact
from fractions import Fraction
from typing import Any

import numpy as np

from certify.bench.workloads import Rows
from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.program.functions import INT64_SPLIT_BITS, Program
from certify.rows.fields import MAX_DIGITS, fields_of, nearest_float32, number_of, without_comment
from certify.rows.reading import rows_in_stream

__all__ = [
    "Row",
    "as_rows",
    "input_columns",
    "inputs_at",
    "plain_numbers",
    "read_row",
    "snapped",
    "spacing",
    "unit_of",
]

# Floats, or Python's integers where the input type is one.
Row = Sequence[float]
_INTEGER_BITS = {"int32": 31, "int64": 63}
_SPLIT = 1 << INT64_SPLIT_BITS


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


def _held(name: str, typed: Fraction | float, input_type: str) -> float:
    if input_type in _INTEGER_BITS:
        limit = 1 << _INTEGER_BITS[input_type]
        if not isinstance(typed, Fraction) or typed.denominator != 1 or not -limit <= typed < limit:
            raise BadInput(f"--at: {name} is not an {input_type}")
        return int(typed)
    try:
        double = float(typed)
        return nearest_float32(double, lambda: typed) if input_type == "float32" else double
    except OverflowError:
        raise BadInput(f"--at: {name} is too large for a {input_type}") from None


def _names(arguments: Sequence[Argument]) -> list[str]:
    return [each.coordinate_name(axis) for each in arguments for axis in range(each.size)]


def _plain_row(text: str, name: str, arguments: Sequence[Argument]) -> list[Fraction | float]:
    """Numbers in order, which need not be grouped, nor keep to one decimal mark."""
    names = _names(arguments)
    try:
        fields = fields_of(without_comment(text.replace("\n", " ")), len(names), None)
        if len(fields) != len(names):
            raise BadInput(f"{name} takes {len(names)} numbers ({' '.join(names)}), not {len(fields)}")
        return [number_of(field, exact=True) for field in fields]
    except BadInput as error:
        raise BadInput(f"--at: {error}") from None


def _rows(text: str, arguments: Sequence[Argument], notes: list[str]) -> list[list[Fraction | float]]:
    stream = io.BytesIO(f"{text}\n".encode(errors="replace"))
    blocks = rows_in_stream(stream, "--at", arguments, decimal=True, note=notes.append)
    return [row for block in blocks for row in block.rows.tolist()]


def _typed_row(
    text: str, name: str, arguments: Sequence[Argument], notes: list[str]
) -> list[Fraction | float]:
    lengths = {len(re.findall(r"[^\s,;]+", line)) for line in text.strip().splitlines()}
    is_in_points = "\n" in text.strip() and len(lengths) == 1 and lengths <= {2, 3}
    refusal = None
    if not is_in_points and not re.search(r"[][(){}]|\d//\d|(#|//).*\n", text):
        try:
            row = _plain_row(text, name, arguments)
        except BadInput as error:
            refusal = error
        else:
            with contextlib.suppress(BadInput):
                _rows(text, arguments, notes)  # for its notes
            return row
    try:
        rows = _rows(text, arguments, notes)
    except BadInput:
        if refusal and not re.search("[=:<\n]", text):
            raise refusal from None
        raise
    if len(rows) != 1:
        raise refusal or BadInput(f"--at: the text has {len(rows)} rows; give one")
    return rows[0]


def _refuse_unsuited(held_as: str, input_type: str) -> None:
    if held_as != input_type and (held_as, input_type) != ("float32", "float64"):
        raise BadInput(f"--input {held_as} does not suit this bundle, which takes {input_type}")


def read_row(
    text: str, program: Program, held_as: str, notes: list[str]
) -> tuple[Row, list[Fraction | float]]:
    """The coordinates as the code receives them, rounded once to `held_as`, and exactly as they are typed."""
    _refuse_unsuited(held_as, program.options.input_type)
    arguments = program.definition.arguments
    typed = _typed_row(text, program.name, arguments, notes)
    return [_held(name, each, held_as) for name, each in zip(_names(arguments), typed, strict=True)], typed


def plain_numbers(text: str, certificate: Mapping[str, Any], held_as: str | None) -> str:
    """The same input for the report of an earlier release, which reads only numbers in order."""
    listed, input_type = certificate["definition"]["arguments"], certificate["options"]["input_type"]
    arguments = [Argument(each["name"], each["dimension"]) for each in listed]
    held_as = held_as or input_type
    _refuse_unsuited(held_as, input_type)

    def written(name: str, typed: Fraction | float) -> str:
        held = _held(name, typed, held_as)
        if held_as == "float64" and isinstance(typed, Fraction):
            with contextlib.suppress(Inexact):  # unrounded, so that the report can say what rounding changes
                return str(Context(MAX_DIGITS // 2, traps=[Inexact]).divide(*typed.as_integer_ratio()))
        return held.hex() if isinstance(held, float) else str(held)

    return " ".join(
        map(written, _names(arguments), _typed_row(text, certificate["predicate"], arguments, []))
    )
