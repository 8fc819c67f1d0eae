"""What Python may run by itself: code that keeps no state between calls, and calls none of the user's."""

import builtins
import itertools
import math
import operator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any

from certify.language import calls, functions
from certify.language.interpreter import models, objects
from certify.language.interpreter.objects import Cursor, Generator
from certify.language.signs import Sign
from certify.language.values import Point, Scalar

_BUILTINS = "abs bool dict divmod float frozenset int len pow range round set slice"
_OPERATORS = (
    "abs add and_ eq ge getitem gt itemgetter le lt mul ne neg not_ or_ pos pow sub truediv truth xor"
)
_FUNCTIONS: set[object] = {
    *(getattr(builtins, name) for name in _BUILTINS.split()),
    *(getattr(operator, name) for name in _OPERATORS.split()),
    *(each for each in vars(math).values() if callable(each) and not isinstance(each, type)),
    *(functions.sign, functions.sqrt, functions.dot, functions.norm2, functions.cross, functions.det),
    *(itertools.repeat, itertools.zip_longest),
    *(Point, Fraction, Decimal, partial, calls.as_constructed),
    *(Cursor, objects.Unseen, objects.iterator, models.table_of),
}
CONSTANTS = (int, bool, str, type(None), Fraction, float, Decimal, range)
_WITH_METHODS = {list, tuple, dict, set, frozenset, range, int, bool, float, Fraction, Scalar, Point}
_PRINTABLE = {*CONSTANTS, Scalar, Point, Sign}
# The interpreter calls the first two itself, and nothing that it allows calls the others.
_HARMLESS = {"__init__", "__post_init__", "__repr__", "__str__", "__annotate__", "__annotate_func__"}
_GENERATED = {"__getnewargs__", "__replace__"}


def is_ours(function: FunctionType) -> bool:
    """Part of the compiler, as opposed to a model, the catalogue or the user's code."""
    module = str(function.__globals__.get("__name__"))
    return module.startswith("certify.") and not module.startswith((models.__name__, "certify.predicates"))


def is_predicate(value: object) -> bool:
    """A predicate or a construction, bound or not."""
    return type(value).__module__.startswith("certify.") and hasattr(type(value), "_inline")


def _is_generated(name: str, member: Any) -> bool:
    """By `dataclass` or `namedtuple`."""
    function = getattr(member, "__func__", member)
    if not isinstance(function, FunctionType):
        return False
    module = str(function.__globals__.get("__name__"))
    return (
        function.__code__.co_qualname.startswith("__create_fn__.")
        or module.startswith("namedtuple_")
        or (name in _GENERATED and module in ("collections", "dataclasses"))
    )


def is_record(kind: type) -> bool:
    """A user's class that overloads nothing, so that Python never calls its methods by itself."""
    if type(kind) is not type or kind in (object, tuple):
        return False
    for base in kind.__mro__[:-1]:
        if base is tuple:
            continue
        members = vars(base)
        if base.__module__ == "builtins" or members.get("__slots__") or not base.__flags__ & 1 << 9:
            return False
        for name, member in members.items():
            is_special = name.startswith("__") and name not in ("__dict__", "__weakref__")
            runs = callable(member) or hasattr(type(member), "__get__")
            if is_special and runs and name not in _HARMLESS and not _is_generated(name, member):
                return False
    return not issubclass(kind, tuple) or (hasattr(kind, "_fields") and not kind.__dictoffset__)


def is_attribute(owner: object, name: str) -> bool:
    """Whether setting it does no more than store it in a record."""
    member = getattr(type(owner), name, None)
    return is_record(type(owner)) and not name.startswith("__") and not hasattr(type(member), "__set__")


def runs_natively(function: Any, values: list[Any], named: dict[str, Any]) -> bool:
    if isinstance(function, BuiltinFunctionType | MethodType) and not isinstance(
        function.__self__, ModuleType
    ):
        owner = function.__self__
        if isinstance(owner, tuple) and function.__name__ in ("_replace", "index", "count"):
            return not isinstance(function, MethodType) or function.__func__.__module__ == "collections"
        if isinstance(owner, dict) and function.__name__ in ("pop", "popitem", "clear"):
            return False  # as `Cursor` requires
        return type(owner) in _WITH_METHODS or owner is Fraction
    if function is isinstance or function is type:
        # These stand in for something of another type, or may.
        return len(values) == 1 + (function is isinstance) and not isinstance(
            values[0], Sign | Cursor | Generator
        )
    if function is object.__setattr__:  # as a frozen dataclass starts
        return is_attribute(*values[:2])
    if function is print:
        return all(type(each) in _PRINTABLE for each in (*values, *named.values()))
    if (
        isinstance(function, type)
        and issubclass(function, BaseException)
        and function.__module__ == "builtins"
    ):
        return True
    return function in _FUNCTIONS or type(function) is operator.itemgetter or is_predicate(function)
