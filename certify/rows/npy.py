"""Rows of coordinates from a .npy stream, a block at a time and without unpickling anything."""

import io
import math
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from io import BufferedIOBase
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from certify.calling.coordinates import Array
from certify.errors import BadInput

MAGIC = b"\x93NUM"
BLOCK_NUMBERS = 1 << 18
_MAX_HEADER_BYTES = 10_000


def _header(stream: BufferedIOBase, name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The stream is just past `MAGIC`."""
    version = stream.read(4)
    if version not in (b"PY\1\0", b"PY\2\0", b"PY\3\0"):
        raise BadInput(f"{name}: the .npy header is damaged, or of an unknown version")
    is_first = version[2] == 1
    length = stream.read(2 if is_first else 4)
    text = io.BytesIO(length + stream.read(min(int.from_bytes(length, "little"), _MAX_HEADER_BYTES)))
    try:
        with warnings.catch_warnings(action="ignore"):
            read = npy_format.read_array_header_1_0 if is_first else npy_format.read_array_header_2_0
            shape, fortran_order, dtype = read(text)
    except Exception:  # NumPy lets out whatever Python's own parser raises
        raise BadInput(f"{name}: the .npy header is damaged") from None
    if dtype.kind not in "iuf":
        raise BadInput(f"{name}: the array must hold floats or integers, not {str(dtype)[:80]}")
    return tuple(map(int, shape)), fortran_order, dtype


def _row_count(shape: tuple[int, ...], sizes: Sequence[int], name: str) -> tuple[int, tuple[int, ...]]:
    layouts: list[tuple[int, ...]] = [(sum(sizes),)]
    if len(set(sizes)) == 1:
        layouts.append((len(sizes), sizes[0]))
    for layout in layouts:
        if shape == layout:
            return 1, layout
        if shape[1:] == layout and shape[0] >= 0:
            return shape[0], layout
    if len(shape) == 1 and sum(sizes) == 1 and shape[0] >= 0:
        return shape[0], (1,)
    wanted = " or ".join(f"(rows, {', '.join(map(str, layout))})" for layout in layouts)
    raise BadInput(f"{name}: the array has shape {str(shape)[:80]}, but the predicate takes {wanted}")


def _in_rows(
    stream: BufferedIOBase, count: int, width: int, dtype: np.dtype[Any], name: str
) -> Iterator[Array]:
    step, row_bytes = BLOCK_NUMBERS // width, width * dtype.itemsize
    for start in range(0, count, step):
        wanted = min(step, count - start)
        data = stream.read(wanted * row_bytes)
        if got := len(data) // row_bytes:
            yield np.frombuffer(data, dtype, got * width).reshape(got, width)
        if got < wanted:
            raise BadInput(
                f"{name}, row {start + got}: the file ends here, but its header promises {count:,} rows"
            )
    if stream.read(1):
        raise BadInput(f"{name}: more data follows the array's {count:,} rows; save one array in a file")


def _in_columns(
    stream: BufferedIOBase, count: int, layout: tuple[int, ...], dtype: np.dtype[Any], name: str
) -> Iterator[Array]:
    if not stream.seekable():
        with tempfile.TemporaryFile() as spooled:
            shutil.copyfileobj(stream, spooled)
            spooled.seek(0)
            yield from _in_columns(spooled, count, layout, dtype, name)
        return
    width, origin = math.prod(layout), stream.tell()
    if stream.seek(0, io.SEEK_END) - origin != count * width * dtype.itemsize:
        raise BadInput(
            f"{name}: the file's length does not match the {count:,} rows that its header promises"
        )
    step = BLOCK_NUMBERS // width
    for start in range(0, count, step):
        rows, columns = min(step, count - start), []
        for column in range(width):
            stream.seek(origin + (column * count + start) * dtype.itemsize)
            columns.append(stream.read(rows * dtype.itemsize))
        yield np.frombuffer(b"".join(columns), dtype).reshape((rows, *layout), order="F").reshape(rows, width)


def npy_blocks(stream: BufferedIOBase, name: str, sizes: Sequence[int]) -> Iterator[Array]:
    """`sizes` has the number of coordinates of each argument."""
    shape, fortran_order, dtype = _header(stream, name)
    count, layout = _row_count(shape, sizes, name)
    if fortran_order:
        return _in_columns(stream, count, layout, dtype, name)
    return _in_rows(stream, count, sum(sizes), dtype, name)
