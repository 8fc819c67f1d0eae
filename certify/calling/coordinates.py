"""Callers' arrays and nested lists, as NumPy arrays in which nothing was rounded."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.calling.numbers import LARGEST_EXACT_INTEGER, exact_number
from certify.errors import BadInput

Array = NDArray[Any]
_MAX_DEPTH = 32
_LEAST_FLOAT32 = np.array([1], np.uint32).view(np.float32)


def _objects(items: Sequence[Any]) -> Array:
    return np.fromiter(items, object, len(items))


def _from_numbers(items: list[Any]) -> Array:
    kinds = set(map(type, items))
    if all(issubclass(kind, float) for kind in kinds):
        return np.array(items, np.float64)
    if (
        kinds <= {int, float}
        and max(abs(each) for each in items if type(each) is int) <= LARGEST_EXACT_INTEGER
    ):
        return np.array(items, np.float64)
    if len(kinds) == 1 and issubclass(kinds.pop(), np.number):
        return np.array(items)
    return _objects(items)


def _is_nested(kind: type) -> bool:
    """Whether the instances hold numbers, or might, as an array of no dimensions does not."""
    if issubclass(kind, str | bytes | np.generic):
        return False
    return issubclass(kind, Sequence) or hasattr(kind, "__array__")


def _stacked(parts: list[Array]) -> Array:
    if len({part.shape for part in parts}) > 1:
        raise BadInput("the rows have different lengths")
    if len({part.dtype for part in parts}) > 1:
        parts = [_objects(list(part.flat)).reshape(part.shape) for part in parts]
    if any(isinstance(part, np.ma.MaskedArray) for part in parts):
        return np.ma.stack(parts)
    return np.array(parts)


def _from_nested(value: Sequence[Any]) -> Array:
    """`np.array` would find one type for all the numbers, and round large integers to get there."""
    items, shape = list(value), [len(value)]
    while any(map(_is_nested, kinds := set(map(type, items)))):
        if not all(issubclass(kind, list | tuple) for kind in kinds):
            stacked = _stacked([as_array(item) for item in items])
            return stacked.reshape(*shape, *stacked.shape[1:])
        if len(set(map(len, items))) > 1 or len(shape) == _MAX_DEPTH:
            raise BadInput("the rows have different lengths, or are nested too deeply")
        shape.append(len(items[0]))
        items = list(chain.from_iterable(items))
    return _from_numbers(items).reshape(shape)


def _columns_of(value: Any) -> list[Any] | None:
    """Those of a table from pandas, Arrow or Polars. Each has its own type, which one array would lose."""
    if not hasattr(value, "columns"):
        return None
    if hasattr(value, "iloc") and hasattr(value, "items"):
        # A series answers to `columns` too, if that is one of its labels.
        return [column for _, column in value.items()] if value.ndim == 2 else None
    if hasattr(value, "column_names"):
        return list(value.columns)
    return [value[name] for name in value.columns] if hasattr(value, "dtypes") else None


def _missing_as_nan(item: Any) -> Any:
    if isinstance(item, list):
        return list(map(_missing_as_nan, item))
    return np.nan if item is None or type(item).__name__ == "NAType" else item


def _from_foreign(value: Any) -> Array:
    """To fit in a NaN for a missing value, another library may round a whole column of integers."""
    array: Array = np.asanyarray(value)
    declared = str(getattr(value, "dtype", getattr(value, "type", ""))).lower()
    holds_floats = re.search("float|double", declared) and not re.search("int|decimal", declared)
    if array.dtype.kind == "f" and not holds_floats:
        for method in ("to_pylist", "to_list", "tolist"):
            if hasattr(value, method):
                return as_array(_missing_as_nan(getattr(value, method)()))
    return array


def as_array(value: Any) -> Array:
    """An array, perhaps masked, of a real type or of objects."""
    if isinstance(value, np.ma.MaskedArray):
        array: Array = value
    elif isinstance(value, np.ndarray | np.generic):
        array = np.asarray(value)
    elif (columns := _columns_of(value)) is not None:
        array = _stacked(list(map(as_array, columns))).T
    elif hasattr(value, "__array__"):
        array = _from_foreign(value)
    elif _is_indexable(value) and not isinstance(value, str | bytes | list | tuple | Mapping):
        array = _from_sequence(value)
    else:
        array = _from_nested(value) if isinstance(value, list | tuple) else _from_numbers([value]).reshape(())
    if array.dtype.kind not in "biufO":
        raise TypeError(f"coordinates must be real numbers, not {array.dtype}")
    return array


def _is_indexable(value: Any) -> bool:
    """Wider than `Sequence`, with which ctypes arrays and many point classes are not registered."""
    return hasattr(type(value), "__len__") and hasattr(type(value), "__getitem__")


def _from_sequence(value: Any) -> Array:
    try:
        return np.asarray(memoryview(value))
    except TypeError:
        return _from_nested(value)


def _widened(narrow: Array) -> Array:
    """Float16 or float32 as float64, even where denormals-are-zero makes the processor drop a subnormal."""
    with np.errstate(invalid="ignore"):
        doubles = narrow.astype(np.float64)
    if _LEAST_FLOAT32.astype(np.float64)[0]:
        return doubles
    info = np.finfo(narrow.dtype)
    bits = narrow.view(narrow.dtype.str.replace("f", "i"))
    magnitude = bits & (1 << info.bits - 1) - 1
    subnormal = np.where(bits < 0, -magnitude, magnitude) * 2.0 ** int(info.minexp - info.nmant)
    return np.where(magnitude < 1 << int(info.nmant), subnormal, doubles)


def as_doubles(rows: Array) -> tuple[Array, Array | None]:
    """(rows, size) numbers as float64, and a mask of the rows, if any, that this has changed."""
    kind, size = rows.dtype.kind, rows.dtype.itemsize
    if kind == "f" and size < 8:
        return _widened(rows), None
    if kind != "O" and (size < 8 or (kind == "f" and size == 8)):
        return rows.astype(np.float64, copy=False), None
    if kind == "O":
        exact = list(map(exact_number, rows.flat))
        changed = np.array([type(each) is not float for each in exact]).reshape(rows.shape)
        doubles = np.array([each if type(each) is float else 0.0 for each in exact]).reshape(rows.shape)
    elif kind == "f":
        with np.errstate(all="ignore"):
            doubles = rows.astype(np.float64)
            changed = doubles.astype(rows.dtype) != rows
    else:
        doubles = rows.astype(np.float64)
        if max(int(rows.max()), -int(rows.min())) <= LARGEST_EXACT_INTEGER:
            return doubles, None
        changed = np.abs(doubles) >= LARGEST_EXACT_INTEGER
    return doubles, np.asarray(changed.any(axis=1)) if changed.any() else None


def exact_rows(columns: Sequence[Array]) -> list[list[Any]]:
    """For each row of the (rows, size) arrays, its coordinates as `exact_sign` takes them."""

    def listed(rows: Array) -> list[list[Any]]:
        if rows.dtype.kind in "iu":
            return rows.tolist()  # type: ignore[no-any-return]
        if rows.dtype.kind == "O" or rows.dtype.itemsize > 8:
            return [list(map(exact_number, row)) for row in rows]
        return as_doubles(rows)[0].tolist()  # type: ignore[no-any-return]

    return [list(chain.from_iterable(parts)) for parts in zip(*map(listed, columns), strict=True)]
