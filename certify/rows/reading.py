"""Rows of coordinates from a file as people save it, in constant memory."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from io import BufferedIOBase
from itertools import accumulate
from typing import cast

import numpy as np

from certify.calling.coordinates import Array
from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.rows.fields import Precision
from certify.rows.lines import Lines
from certify.rows.npy import MAGIC, npy_blocks
from certify.rows.readers import Settings
from certify.rows.text import text_blocks

__all__ = ["Block", "read_rows", "rows_in_stream"]


@dataclass(frozen=True)
class Block:
    """`rows` has shape (count, coordinates). Text gives float64, or objects if exact; .npy keeps its type."""

    rows: Array
    source: str
    numbers: Sequence[int]

    def place(self, row: int) -> str:
        return f"{self.source} {self.numbers[row]}"

    def columns(self, arguments: Sequence[Argument]) -> list[Array]:
        """One (count, size) view for each argument."""
        return np.split(self.rows, list(accumulate(each.size for each in arguments))[:-1], axis=1)


def _start_of(stream: BufferedIOBase) -> bytes:
    """Enough to tell the format, without waiting on a writer who has sent one very short row."""
    start = stream.read(2)
    return start if start[:1].isdigit() and start[1:] == b"\n" else start + stream.read(len(MAGIC) - 2)


def _narrowed(block: Block) -> Iterator[Block]:
    with np.errstate(all="ignore"):
        rows = block.rows.astype(np.float32)
    overflows = (np.isinf(rows) & np.isfinite(block.rows)).any(axis=1)
    end = int(overflows.argmax()) if overflows.any() else len(rows)
    if end:
        yield Block(rows[:end], block.source, block.numbers[:end])
    if end < len(rows):
        raise BadInput(f"{block.place(end)}: a number is too large for a float32")


def rows_in_stream(
    stream: BufferedIOBase,
    name: str,
    arguments: Sequence[Argument],
    *,
    decimal: bool = False,
    float32: bool = False,
    mark: str | None = None,
    note: Callable[[str], None] = lambda text: None,
) -> Iterator[Block]:
    """`decimal` keeps numbers as typed, and `float32` rounds them. `note` is told of what is skipped."""
    start = _start_of(stream)
    if start == MAGIC:
        if decimal:
            raise BadInput(
                f"{name}: --decimal is for text; a .npy file holds binary numbers, which are exact"
            )
        done = 0
        for array in npy_blocks(stream, name, [each.size for each in arguments]):
            block = Block(array, f"{name}, row", range(done, done + len(array)))
            yield from _narrowed(block) if float32 else [block]
            done += len(array)
        return
    precision: Precision = "exact" if decimal else "float32" if float32 else "float64"
    for numbers, rows in text_blocks(Lines(stream, name, start), Settings(arguments, precision, mark, note)):
        yield Block(np.array(rows, object if decimal else np.float64), f"{name}, line", numbers)


def read_rows(
    file: str,
    arguments: Sequence[Argument],
    *,
    decimal: bool = False,
    float32: bool = False,
    mark: str | None = None,
    note: Callable[[str], None] = lambda text: print(f"note: {text}", file=sys.stderr),
) -> Iterator[Block]:
    """`rows_in_stream` for a path, or for standard input if `file` is "-"."""
    if file == "-" and sys.stdin is None:
        raise BadInput("standard input is closed")
    with contextlib.nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as stream:
        name = "standard input" if file == "-" else file
        yield from rows_in_stream(
            cast(BufferedIOBase, stream),
            name,
            arguments,
            decimal=decimal,
            float32=float32,
            mark=mark,
            note=note,
        )
