"""Everything that the rest of a run can depend on: as a key to compare, and as a copy to go back to."""

import gc
import operator
from abc import ABCMeta
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from certify.language.interpreter.natives import CONSTANTS, is_ours, is_predicate, is_record
from certify.language.interpreter.objects import NULL, VIEWS, Cursor, Frame, Generator, Unseen
from certify.language.signs import Sign
from certify.language.values import Point, Scalar

MAX_OUTSIDE_ITEMS = 10_000
Saved = list[tuple[Any, tuple[Any, ...]]]
_FIELDS = {Cursor: ("items", "index", "size"), Generator: ("frame",)}


def contents(value: Any) -> tuple[Any, ...]:
    """What a mutable object holds now."""
    kind = type(value)
    if kind is Frame:
        return value.at, value.stack[:], value.slots[:]
    if kind is dict:
        return *value, *value.values()
    if kind is CellType:
        return tuple(gc.get_referents(value))
    if kind in _FIELDS:
        return tuple(getattr(value, name) for name in _FIELDS[kind])
    return tuple(value)


def restore(saved: Saved) -> None:
    for value, held in saved:
        kind = type(value)
        if kind is Frame:
            value.at, value.stack[:], value.slots[:] = held
        elif kind is list:
            value[:] = held
        elif kind is CellType:
            value.cell_contents = held[0] if held else None
            if not held:
                del value.cell_contents
        elif kind in _FIELDS:
            for name, field in zip(_FIELDS[kind], held, strict=True):
                setattr(value, name, field)
        elif kind is dict or contents(value) != held:
            value.clear()
            value.update(zip(held, held[len(held) // 2 :], strict=False) if kind is dict else held)


def _parts(value: Any) -> tuple[Any, ...] | None:
    """What an object holds for good, or None if it is of no known kind."""
    kind = type(value)
    if kind is tuple or kind is frozenset:
        return tuple(value)
    if kind is FunctionType:
        return (
            value.__code__,
            id(value.__globals__),
            value.__defaults__,
            value.__kwdefaults__,
            value.__closure__,
        )
    if kind is MethodType:
        return value.__func__, value.__self__
    if kind is BuiltinFunctionType:
        return value.__name__, value.__self__
    if kind is partial:
        return value.func, value.args, value.keywords
    if kind is slice:
        return value.start, value.stop, value.step
    if kind is operator.itemgetter:
        return tuple(value.__reduce__()[1])
    if kind in VIEWS:
        return tuple(gc.get_referents(value))
    if is_record(kind):
        return tuple(value) if isinstance(value, tuple) else (vars(value),)
    return None


def _is_fixed(value: Any) -> bool:
    """Whether nothing that the interpreter allows can change it, or read it except through `Outside`."""
    if isinstance(value, type):
        subscript = getattr(value, "__class_getitem__", None)
        is_users = isinstance(subscript, MethodType) and value.__module__ not in ("typing", "collections.abc")
        return type(value) in (type, ABCMeta) and not is_users
    return (
        value is NULL
        or value is Ellipsis
        or value is NotImplemented
        or value is object.__setattr__
        or type(value) in (ModuleType, CodeType)
        or type(value).__module__ == "typing"
        or (type(value) is FunctionType and is_ours(value))
        or is_predicate(value)
    )


class Outside:
    """What was there before the run: globals, defaults and closures. A run may read it, but not change it."""

    def __init__(self) -> None:
        self.known: dict[int, Any] = {}
        self._saved: Saved = []
        self.size = 0

    def admit(self, value: Any) -> Any:
        if type(value) in CONSTANTS or id(value) in self.known:
            return value
        parts: tuple[Any, ...] | None = ()
        if type(value) in (list, dict, set, CellType):
            parts = contents(value)
            self._saved.append((value, parts))
            self.size += len(parts)
        elif not _is_fixed(value):
            parts = _parts(value)
        if parts is None or self.size > MAX_OUTSIDE_ITEMS:
            raise Unseen(f"uses a {'large ' * (parts is not None)}{type(value).__name__} from outside")
        self.known[id(value)] = value
        for part in parts:
            self.admit(part)
        return value

    def _changed(self) -> Saved:
        return [
            (value, held)
            for value, held in self._saved
            if len(now := contents(value)) != len(held) or not all(map(operator.is_, now, held))
        ]

    def require_unchanged(self) -> None:
        if changed := self._changed():
            kind = type(changed[0][0])
            raise Unseen(f"changes a {'variable' if kind is CellType else kind.__name__} from outside")

    def restore(self) -> None:
        restore(self._changed()[::-1])


def _require_constant(key: Any) -> None:
    """A sign that is a key has its value in the stored hash, where it cannot be read."""
    if isinstance(key, tuple):
        for part in key:
            _require_constant(part)
    elif type(key) not in CONSTANTS:
        raise Unseen(f"keeps a {type(key).__name__} as a key")


class Reader:
    """Reads states. Two with equal keys hold equal values, in objects that are shared in the same way.

    Numbers and points count by their value alone, unless `by_identity`.
    """

    def __init__(self, outside: Outside, by_identity: bool, settled: Callable[[Sign], Sign]) -> None:
        self._outside, self._by_identity, self._settled = outside, by_identity, settled
        self._numbers: dict[object, int] = {}
        self._frozen: dict[int, int] = {}
        self._alive: list[Any] = []
        self._start()

    def _start(self) -> None:
        self.size = 0
        self._seen: dict[int, tuple[int]] = {}
        self._saved: Saved = []
        self._unread_cells: list[CellType] = []

    def read(self, frames: list[Frame]) -> tuple[object, Saved]:
        self._start()
        key = self._keys(frames)
        # A cell that is written before it is read matters only in who else holds it.
        shared = [
            -id(cell)
            if id(cell) in self._outside.known
            else self._seen.setdefault(id(cell), (len(self._seen),))
            for cell in self._unread_cells
        ]
        return (key, *shared), [(frames, tuple(frames)), *self._saved]

    def _keys(self, values: Any) -> tuple[object, ...]:
        self.size += len(values)
        frozen = self._frozen
        return tuple([frozen.get(id(each)) or self._key(each) for each in values])

    def _freeze(self, value: Any, key: object) -> int:
        """A number for what cannot change, so that it is read only once."""
        self._alive.append(value)
        number = self._frozen[id(value)] = self._numbers.setdefault(key, len(self._numbers) + 1)
        return number

    def _key(self, value: Any) -> object:
        kind = type(value)
        if kind in CONSTANTS:
            if value != value:
                raise Unseen("keeps a NaN")
            return self._freeze(value, (kind, value if kind in (int, Fraction) else repr(value)))
        if kind is Sign:
            return self._freeze(value, (kind, value.coefficient, value.tests))
        if kind in (Scalar, Point) and not self._by_identity:
            return self._freeze(value, value.node if kind is Scalar else (kind, self._keys(value)))
        if kind is tuple:
            keys = self._keys(value)
            return self._freeze(value, keys) if all(type(each) is int for each in keys) else (kind, keys)
        if id(value) in self._seen:
            return self._seen[id(value)]
        if id(value) in self._outside.known or (kind is not Frame and _is_fixed(value)):
            return self._freeze(value, id(value))
        self._seen[id(value)] = (len(self._seen),)
        return kind, self._inside(value)

    def _inside(self, value: Any) -> object:
        kind = type(value)
        if kind is Frame:
            return self._frame(value)
        if kind is Scalar:
            return value.node
        if kind in (set, frozenset):  # its order depends on its history, which cannot be read or set back
            raise Unseen("keeps a set")
        if kind is dict:
            _require_constant(tuple(value))
        if kind in (list, dict, CellType, Cursor, Generator):
            self._saved.append((value, held := contents(value)))
            return self._keys(held)
        if (parts := tuple(value) if kind is Point else _parts(value)) is None:
            raise Unseen(f"keeps a {kind.__name__}")
        return self._keys(parts)

    def _frame(self, frame: Frame) -> object:
        live, needed = frame.listing.live[frame.at], []
        for at, value in enumerate(frame.slots):
            if live >> at & 1:
                if type(value) is Sign:
                    value = frame.slots[at] = self._settled(value)
                needed.append(value)
            elif type(value) is CellType:
                self._unread_cells.append(value)
        self._saved.append((frame, contents(frame)))
        place = frame.listing, frame.at, id(frame.function.__globals__)
        return place, self._keys((frame.generator, *needed, *frame.stack))
