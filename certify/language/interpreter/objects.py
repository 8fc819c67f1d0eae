"""Frames and iterators that, unlike Python's own, can be read and set back."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from types import FunctionType
from typing import Any

from certify.language.interpreter.bytecode import Listing
from certify.language.values import Point

NULL: Any = object()  # an unbound local, an empty place in a call, or the end of an iterator
VIEWS: tuple[type[Any], ...] = (type({}.keys()), type({}.values()), type({}.items()))


class Unseen(Exception):
    """The function does something whose state cannot be seen. The text follows "it", as in "calls open"."""


class Frame:
    __slots__ = ("at", "function", "generator", "listing", "slots", "stack")

    def __init__(self, function: FunctionType, listing: Listing, slots: list[Any]) -> None:
        self.function, self.listing, self.slots = function, listing, slots
        self.stack: list[Any] = []
        self.at = 0
        self.generator: Generator | None = None


class Generator:
    """`advance` runs it to its next value, for code that is not interpreted."""

    __slots__ = ("advance", "frame")

    def __init__(self, frame: Frame, advance: Callable[[Generator], Any]) -> None:
        self.frame: Frame | None = frame
        self.advance = advance

    def __iter__(self) -> Generator:
        return self

    def __next__(self) -> Any:
        if (value := self.advance(self)) is NULL:
            raise StopIteration
        return value


class Cursor:
    """An iterator over a sequence, a dictionary or a view of one.

    No key is ever removed from a dictionary in a run, so one of the same size has the same keys.
    """

    __slots__ = ("index", "items", "size")

    def __init__(self, items: Any) -> None:
        self.items, self.index = items, 0
        self.size = len(items) if type(items) in (dict, *VIEWS) else None

    def __iter__(self) -> Cursor:
        return self

    def __next__(self) -> Any:
        items, index = self.items, self.index
        if self.size is not None and self.size != len(items):
            raise Unseen("changes a dictionary while it loops over it")
        if index >= len(items):
            self.items, self.index, self.size = (), 0, None
            raise StopIteration
        self.index += 1
        return items[index] if self.size is None else next(islice(items, index, None))


def iterator(items: Any) -> Any:
    if isinstance(items, (list, tuple, range, str, dict, *VIEWS)):
        return Cursor(items)
    return Cursor(tuple(items)) if isinstance(items, Point | frozenset) else iter(items)
