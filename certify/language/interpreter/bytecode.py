"""The bytecode of CPython 3.11 to 3.14 as one list of operations, with the locals that each still needs."""

import dis
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType
from typing import Any

VERSION = sys.version_info[:2]
IS_KNOWN = sys.implementation.name == "cpython" and (3, 11) <= VERSION <= (3, 14)
Operation = tuple[str, Any]

_IGNORED = {"NOP", "RESUME", "PRECALL", "EXTENDED_ARG", "NOT_TAKEN", "COPY_FREE_VARS"}
_SAME_AS = {
    "LOAD_FAST_CHECK": "LOAD_FAST",
    "LOAD_FAST_BORROW": "LOAD_FAST",
    "LOAD_CLOSURE": "LOAD_FAST",
    "LOAD_SMALL_INT": "LOAD_CONST",
    "POP_ITER": "POP_TOP",
    "JUMP_FORWARD": "JUMP",
    "JUMP_BACKWARD": "JUMP",
    "JUMP_BACKWARD_NO_INTERRUPT": "JUMP",
    "GET_YIELD_FROM_ITER": "GET_ITER",
    "INTRINSIC_UNARY_POSITIVE": "UNARY_POSITIVE",
    "INTRINSIC_LIST_TO_TUPLE": "LIST_TO_TUPLE",
}
_PAIRS = {
    "LOAD_FAST_LOAD_FAST": ("LOAD_FAST", "LOAD_FAST"),
    "LOAD_FAST_BORROW_LOAD_FAST_BORROW": ("LOAD_FAST", "LOAD_FAST"),
    "STORE_FAST_LOAD_FAST": ("STORE_FAST", "LOAD_FAST"),
    "STORE_FAST_STORE_FAST": ("STORE_FAST", "STORE_FAST"),
}
_JUMPS = {"JUMP", "FOR_ITER", "SEND", "JUMP_IF_TRUE_OR_POP", "JUMP_IF_FALSE_OR_POP"} | {
    f"POP_JUMP_IF_{condition}" for condition in ("TRUE", "FALSE", "NONE", "NOT_NONE")
}
_BY_NAME = {"LOAD_CONST", "STORE_ATTR", "IMPORT_NAME", "IMPORT_FROM"}
_READS = {"LOAD_FAST", "LOAD_FAST_AND_CLEAR", "DELETE_FAST", "LOAD_DEREF", "DELETE_DEREF", "MAKE_CELL"}
_WRITES = {"STORE_FAST", "STORE_DEREF"}
_ENDS = {"JUMP", "RETURN_VALUE", "RAISE_VARARGS", "RERAISE"}


@dataclass(frozen=True, eq=False)
class Listing:
    """Bit `k` of `live[at]` is set if slot `k` may be read, from operation `at` on, before it is written."""

    code: CodeType
    operations: list[Operation]
    lines: list[int]
    live: list[int]
    slots: tuple[str, ...]
    catches: bool


def _operations(each: dis.Instruction, code: CodeType) -> list[Operation]:
    name = each.argrepr if each.opname == "CALL_INTRINSIC_1" else each.opname
    name = _SAME_AS.get(name, name).replace("_FORWARD_IF", "_IF").replace("_BACKWARD_IF", "_IF")
    number = each.arg or 0
    if name in _IGNORED:
        return []
    if name in _PAIRS:
        return list(zip(_PAIRS[name], divmod(number, 16), strict=True))
    if name in ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD"):
        flagged = number & 1 and (name == "LOAD_GLOBAL" or VERSION >= (3, 12))
        load = (name.replace("METHOD", "ATTR"), each.argval)
        if flagged and name == "LOAD_GLOBAL" and VERSION < (3, 13):
            return [("PUSH_NULL", 0), load]
        return [load, ("PUSH_NULL", 0)] if flagged or name == "LOAD_METHOD" else [load]
    replaced: dict[str, Callable[[], list[Operation]]] = {
        "RETURN_CONST": lambda: [("LOAD_CONST", each.argval), ("RETURN_VALUE", 0)],
        "KW_NAMES": lambda: [("LOAD_CONST", code.co_consts[number])],
        "END_FOR": lambda: [("POP_TOP", 0)] * (2 if VERSION == (3, 12) else 1),
        "END_SEND": lambda: [("SWAP", 2), ("POP_TOP", 0)],
        "BINARY_OP": lambda: [("BINARY_OP", each.argrepr)],
        "COMPARE_OP": lambda: [("BINARY_OP", each.argval)],
        "BINARY_SUBSCR": lambda: [("BINARY_OP", "[]")],
        "BINARY_SLICE": lambda: [("BUILD_SLICE", 2), ("BINARY_OP", "[]")],
        "STORE_SLICE": lambda: [("BUILD_SLICE", 2), ("STORE_SUBSCR", 0)],
        "LOAD_ASSERTION_ERROR": lambda: [("LOAD_CONST", AssertionError)],
        "LOAD_COMMON_CONSTANT": lambda: [("LOAD_CONST", vars(dis)["_common_constants"][number])],
        "CALL_FUNCTION_EX": lambda: [("PUSH_NULL", 0)] * (VERSION < (3, 14) and not number & 1) + [(name, 0)],
    }
    if name in replaced:
        return replaced[name]()
    return [(name, each.argval if name in _JUMPS or name in _BY_NAME else number)]


def _liveness(operations: list[Operation]) -> list[int]:
    """Handlers are left out, as no run goes on after an exception."""
    live = [0] * (len(operations) + 1)
    changed = True
    while changed:
        changed = False
        for at, (name, argument) in reversed(list(enumerate(operations))):
            needed = (0 if name in _ENDS else live[at + 1]) | (live[argument] if name in _JUMPS else 0)
            if name in _READS:
                needed |= 1 << argument
            elif name in _WRITES:
                needed &= ~(1 << argument)
            changed |= needed != live[at]
            live[at] = needed
    # A frame that waits for a generator is already past the operation, and may still jump.
    for at, (name, _) in enumerate(operations):
        live[at + 1] |= live[at] if name in ("FOR_ITER", "SEND") else 0
    return live


def listing_of(code: CodeType) -> Listing:
    # Code objects from different files can be equal.
    return _listing(code, id(code))


@lru_cache(maxsize=512)
def _listing(code: CodeType, identity: int) -> Listing:
    operations: list[Operation] = []
    lines: list[int] = []
    starts: dict[int, int] = {}
    has_keywords = catches = False
    for each in dis.get_instructions(code):
        starts[each.offset] = len(operations)
        if each.opname == "CALL" and has_keywords:
            operations.append(("CALL_KW", each.arg))
        else:
            operations += _operations(each, code)
        has_keywords = each.opname == "KW_NAMES" or (has_keywords and each.opname != "CALL")
        catches |= each.opname == "PUSH_EXC_INFO"
        line = (each.positions and each.positions.lineno) or (lines[-1] if lines else code.co_firstlineno)
        lines += [line] * (len(operations) - len(lines))
    operations = [(name, starts[argument] if name in _JUMPS else argument) for name, argument in operations]
    slots = (*dict.fromkeys(code.co_varnames + code.co_cellvars), *code.co_freevars)
    return Listing(code, operations, lines, _liveness(operations), slots, catches)


@lru_cache(maxsize=512)
def binder_of(code: CodeType) -> CodeType:
    """A function with the same parameters that returns them in order, so that Python matches arguments."""
    count = code.co_argcount + code.co_kwonlyargcount
    starred = [bool(code.co_flags & flag) for flag in (inspect.CO_VARARGS, inspect.CO_VARKEYWORDS)]
    names = [f"p{at}" for at in range(count + sum(starred))]
    parameters = names[: code.co_argcount]
    if code.co_posonlyargcount:
        parameters.insert(code.co_posonlyargcount, "/")
    if starred[0] or code.co_kwonlyargcount:
        parameters += [f"*{names[count]}" if starred[0] else "*", *names[code.co_argcount : count]]
    if starred[1]:
        parameters.append(f"**{names[-1]}")
    stub: CodeType = eval(f"lambda {', '.join(parameters)}: [{', '.join(names)}]").__code__
    return stub.replace(co_varnames=code.co_varnames[: len(names)], co_qualname=code.co_qualname)
