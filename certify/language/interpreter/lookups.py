"""The operations through which a run reaches what was there before it, and `is`."""

import inspect
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from types import FunctionType, ModuleType
from typing import Any

from certify.language.interpreter.natives import is_predicate, is_record
from certify.language.interpreter.objects import NULL, Cursor, Frame, Generator, Unseen
from certify.language.interpreter.operations import Handler, popped
from certify.language.interpreter.state import Outside
from certify.language.signs import Sign
from certify.language.values import Point, Scalar

_BY_VALUE = (int, float, str, tuple, range, Fraction, Decimal, Sign)


class NeedsIdentity(Unseen):
    """`is` was asked of equal numbers or points, which keys by value do not tell apart."""


def _nodes(value: Scalar | Point) -> list[object]:
    return [each.node for each in (value if isinstance(value, Point) else [value])]


def _is_unique(value: object) -> bool:
    return type(value) is bool or (type(value) is int and -5 <= value <= 256)


class Lookups:
    """`call` leaves a function's result on the stack, sooner or later."""

    def __init__(
        self, outside: Outside, call: Callable[[Any, list[Any], dict[str, Any]], None], by_identity: bool
    ) -> None:
        self._outside, self._call, self._by_identity = outside, call, by_identity

    def handlers(self) -> dict[str, Handler]:
        return {
            "LOAD_GLOBAL": self._load_global,
            "LOAD_ATTR": lambda frame, name: self._load_attribute(frame, frame.stack.pop(), name),
            "IMPORT_NAME": self._import,
            "IMPORT_FROM": lambda frame, name: self._load_attribute(frame, frame.stack[-1], name),
            "IS_OP": self._is,
        }

    def _load_global(self, frame: Frame, name: str) -> None:
        for scope in (frame.function.__globals__, frame.function.__builtins__):  # type: ignore[attr-defined, unused-ignore]
            if type(scope) is not dict:
                raise Unseen("has globals that are not a dictionary")
            if name in scope:
                frame.stack.append(self._outside.admit(scope[name]))
                return
        raise NameError(f"name {name!r} is not defined")

    def _import(self, frame: Frame, name: str) -> None:
        level, wanted = popped(frame, 2)
        if level or name not in sys.modules:
            raise Unseen(f"imports {name}")
        frame.stack.append(self._outside.admit(sys.modules[name if wanted else name.partition(".")[0]]))

    def _load_attribute(self, frame: Frame, owner: Any, name: str) -> None:
        kind = type(owner)
        is_closed = kind in (ModuleType, FunctionType, Cursor, Generator) or is_predicate(owner)
        if kind is ModuleType and name in vars(owner):
            frame.stack.append(self._outside.admit(vars(owner)[name]))
        elif isinstance(owner, type) or is_record(kind):
            self._load_member(frame, owner, name)
        elif is_closed or name.startswith("_"):
            raise Unseen(f"reads the attribute {name} of a {kind.__name__}")
        else:
            frame.stack.append(getattr(owner, name))

    def _load_member(self, frame: Frame, owner: Any, name: str) -> None:
        member, is_instance = inspect.getattr_static(owner, name), not isinstance(owner, type)
        if is_instance and getattr(owner, "__dict__", {}).get(name, NULL) is member:
            frame.stack.append(member)
        elif is_instance and type(member) is property:
            self._call(self._outside.admit(member.fget), [owner], {})
        elif name.startswith("__") and name not in ("__setattr__", "__post_init__"):
            raise Unseen(f"reads the attribute {name}")
        else:
            function = getattr(member, "__func__", member)
            is_built_in = type(member).__module__ in ("builtins", "collections", "_collections")
            if type(function) is FunctionType or not (is_built_in and hasattr(type(member), "__get__")):
                self._outside.admit(function)
            frame.stack.append(getattr(owner, name))

    def _is(self, frame: Frame, inverted: int) -> None:
        left, right = popped(frame, 2)
        kinds = {type(left), type(right)}
        if kinds in ({Scalar}, {Point}) and not self._by_identity and _nodes(left) == _nodes(right):
            raise NeedsIdentity
        # A sign may stand for the integer that a callee returns.
        may_be_one = all(issubclass(kind, _BY_VALUE) for kind in kinds) and (len(kinds) == 1 or Sign in kinds)
        if may_be_one and not (_is_unique(left) and _is_unique(right)):
            raise Unseen(f"asks `is` of a {type(left).__name__}")
        frame.stack.append((left is right) != bool(inverted))
