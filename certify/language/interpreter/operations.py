"""What each operation does to a frame, for those that neither call nor leave it."""

import operator
from collections.abc import Callable
from fractions import Fraction
from types import CellType, FunctionType
from typing import Any

from certify.language.interpreter.natives import is_attribute
from certify.language.interpreter.objects import NULL, Frame, Unseen, iterator
from certify.language.signs import Sign
from certify.language.values import Point, Scalar

Handler = Callable[[Frame, Any], object]

_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "//": "floordiv", "%": "mod", "**": "pow"}
_ARITHMETIC |= {"&": "and", "|": "or", "^": "xor", "<<": "lshift", ">>": "rshift", "@": "matmul"}
_OTHERS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">": "gt", ">=": "ge", "[]": "getitem"}
_NAMES = _ARITHMETIC | _OTHERS | {f"{symbol}=": f"i{name}" for symbol, name in _ARITHMETIC.items()}
_BINARY = {symbol: getattr(operator, f"__{name}__") for symbol, name in _NAMES.items()}
_NUMBERS = {Scalar, Sign, Point, int, bool, float, Fraction}
# The operations that commonly fork, with the number of operands of each.
ASKING = {"BINARY_OP": 2, "TO_BOOL": 1, "UNARY_NOT": 1, "POP_JUMP_IF_TRUE": 1, "POP_JUMP_IF_FALSE": 1}


def popped(frame: Frame, count: int) -> list[Any]:
    start = len(frame.stack) - count
    values = frame.stack[start:]
    del frame.stack[start:]
    return values


def only_asks(frame: Frame, name: str) -> bool:
    """Whether an operation in `ASKING` is on values that it can do nothing to but compare."""
    return all(type(each) in _NUMBERS for each in frame.stack[-ASKING[name] :])


def _bound(frame: Frame, slot: int) -> Any:
    if frame.slots[slot] is NULL:
        raise UnboundLocalError(f"{frame.listing.slots[slot]!r} has no value yet")
    return frame.slots[slot]


def _load_and_clear(frame: Frame, slot: int) -> None:
    frame.stack.append(frame.slots[slot])
    frame.slots[slot] = NULL


def _delete(frame: Frame, slot: int) -> None:
    _bound(frame, slot)
    frame.slots[slot] = NULL


def _make_cell(frame: Frame, slot: int) -> None:
    frame.slots[slot] = CellType() if frame.slots[slot] is NULL else CellType(frame.slots[slot])


def _swap(frame: Frame, depth: int) -> None:
    frame.stack[-1], frame.stack[-depth] = frame.stack[-depth], frame.stack[-1]


def _binary(frame: Frame, symbol: str) -> None:
    right, left = frame.stack.pop(), frame.stack.pop()
    if type(left) is str and symbol[0] == "%":
        raise Unseen("formats a string")
    frame.stack.append(_BINARY[symbol](left, right))


def _unary(function: Callable[[Any], Any]) -> Handler:
    return lambda frame, _: frame.stack.append(function(frame.stack.pop()))


def _build(function: Callable[[list[Any]], Any], width: int = 1) -> Handler:
    return lambda frame, count: frame.stack.append(function(popped(frame, count * width)))


def _grow(method: Callable[..., Any], count: int = 1) -> Handler:
    def handler(frame: Frame, depth: int) -> None:
        values = popped(frame, count)
        method(frame.stack[-depth], *values)

    return handler


def _merge(named: dict[str, Any], more: dict[str, Any]) -> None:
    if named.keys() & more.keys():
        raise TypeError("a keyword argument is given twice")
    named.update(more)


def _keyed(frame: Frame, count: int) -> None:
    *values, keys = popped(frame, count + 1)
    frame.stack.append(dict(zip(keys, values, strict=True)))


def _contains(frame: Frame, inverted: int) -> None:
    item, items = popped(frame, 2)
    frame.stack.append((item in items) != bool(inverted))


def _store_item(frame: Frame, _: int) -> None:
    value, items, key = popped(frame, 3)
    items[key] = value


def _delete_item(frame: Frame, _: int) -> None:
    items, key = popped(frame, 2)
    if isinstance(items, dict):
        raise Unseen("removes a key from a dictionary")
    del items[key]


def _store_attribute(frame: Frame, name: str) -> None:
    value, owner = popped(frame, 2)
    if not is_attribute(owner, name):
        raise Unseen(f"sets the attribute {name} of a {type(owner).__name__}")
    setattr(owner, name, value)


def _unpack(frame: Frame, count: int) -> None:
    values = [value for _, value in zip(range(count + 1), frame.stack.pop(), strict=False)]
    if len(values) != count:
        raise ValueError(f"expected {count} values to unpack")
    frame.stack += values[::-1]


def _unpack_starred(frame: Frame, counts: int) -> None:
    values, (after, before) = list(frame.stack.pop()), divmod(counts, 256)
    if (end := len(values) - after) < before:
        raise ValueError(f"expected at least {before + after} values to unpack")
    frame.stack += [*values[:before], values[before:end], *values[end:]][::-1]


def _jump_if(condition: Callable[[Any], object], keeps: bool = False) -> Handler:
    def handler(frame: Frame, target: int) -> None:
        value = frame.stack.pop()
        if condition(value):
            frame.at = target
            frame.stack += [value] * keeps

    return handler


def _with_attribute(function: FunctionType, flag: int, value: Any) -> FunctionType:
    """Annotations are dropped: no attribute of a function can be read."""
    if flag == 8:
        return FunctionType(function.__code__, function.__globals__, None, function.__defaults__, value)
    if flag in (1, 2):
        setattr(function, "__defaults__" if flag == 1 else "__kwdefaults__", value)
    return function


def _make_function(frame: Frame, flags: int) -> None:
    code = frame.stack.pop()
    function = FunctionType(
        code, frame.function.__globals__, None, None, tuple(CellType() for _ in code.co_freevars)
    )
    for flag in (8, 4, 2, 1):
        if flags & flag:
            function = _with_attribute(function, flag, frame.stack.pop())
    frame.stack.append(function)


def _set_function_attribute(frame: Frame, flag: int) -> None:
    value, function = popped(frame, 2)
    frame.stack.append(_with_attribute(function, flag, value))


def _raise(frame: Frame, count: int) -> None:
    raise popped(frame, count)[0] if count else Unseen("raises an exception again")


HANDLERS: dict[str, Handler] = {
    "POP_TOP": lambda frame, _: frame.stack.pop(),
    "PUSH_NULL": lambda frame, _: frame.stack.append(NULL),
    "COPY": lambda frame, depth: frame.stack.append(frame.stack[-depth]),
    "SWAP": _swap,
    "LOAD_CONST": lambda frame, value: frame.stack.append(value),
    "LOAD_FAST": lambda frame, slot: frame.stack.append(_bound(frame, slot)),
    "LOAD_FAST_AND_CLEAR": _load_and_clear,
    "STORE_FAST": lambda frame, slot: operator.setitem(frame.slots, slot, frame.stack.pop()),
    "DELETE_FAST": _delete,
    "MAKE_CELL": _make_cell,
    "LOAD_DEREF": lambda frame, slot: frame.stack.append(frame.slots[slot].cell_contents),
    "STORE_DEREF": lambda frame, slot: setattr(frame.slots[slot], "cell_contents", frame.stack.pop()),
    "BINARY_OP": _binary,
    "CONTAINS_OP": _contains,
    "UNARY_NEGATIVE": _unary(operator.neg),
    "UNARY_POSITIVE": _unary(operator.pos),
    "UNARY_INVERT": _unary(operator.invert),
    "UNARY_NOT": _unary(operator.not_),
    "TO_BOOL": _unary(bool),
    "LIST_TO_TUPLE": _unary(tuple),
    "GET_ITER": _unary(iterator),
    "BUILD_TUPLE": _build(tuple),
    "BUILD_LIST": _build(list),
    "BUILD_SET": _build(set),
    "BUILD_SLICE": _build(lambda bounds: slice(*bounds)),
    "BUILD_MAP": _build(lambda items: dict(zip(items[::2], items[1::2], strict=True)), 2),
    "BUILD_CONST_KEY_MAP": _keyed,
    "LIST_APPEND": _grow(list.append),
    "LIST_EXTEND": _grow(list.extend),
    "SET_ADD": _grow(set.add),
    "SET_UPDATE": _grow(set.update),
    "MAP_ADD": _grow(operator.setitem, 2),
    "DICT_UPDATE": _grow(dict.update),
    "DICT_MERGE": _grow(_merge),
    "STORE_SUBSCR": _store_item,
    "DELETE_SUBSCR": _delete_item,
    "STORE_ATTR": _store_attribute,
    "UNPACK_SEQUENCE": _unpack,
    "UNPACK_EX": _unpack_starred,
    "JUMP": lambda frame, target: setattr(frame, "at", target),
    "POP_JUMP_IF_TRUE": _jump_if(bool),
    "POP_JUMP_IF_FALSE": _jump_if(operator.not_),
    "POP_JUMP_IF_NONE": _jump_if(lambda value: value is None),
    "POP_JUMP_IF_NOT_NONE": _jump_if(lambda value: value is not None),
    "JUMP_IF_TRUE_OR_POP": _jump_if(bool, keeps=True),
    "JUMP_IF_FALSE_OR_POP": _jump_if(operator.not_, keeps=True),
    "MAKE_FUNCTION": _make_function,
    "SET_FUNCTION_ATTRIBUTE": _set_function_attribute,
    "RAISE_VARARGS": _raise,
}
