"""Cuts long functions into short ones, each of which ends by calling the next.

HotSpot never compiles a method of over 8,000 bytes, and it stops inlining near that size, as Go does.
"""

from collections.abc import Iterable
from dataclasses import replace

from certify.graph.names import Namer
from certify.program.expressions import Call, Operation, Type, Variable, within
from certify.program.functions import Function, Program
from certify.program.statements import (
    Assign,
    Block,
    Let,
    OnIntegers,
    Return,
    Statement,
    always_returns,
    expressions_of,
    flattened,
    with_blocks,
)

# In the bytes of `size_of`, which overstates by about a half.
LONGEST = 6_000
# Java has 255 slots for parameters, and a double takes two.
MOST_PARAMETERS = 127
_COMPARISONS = ("sign.", "count.eq", "double.less", "double.equal", "double.unequal", "truth.")


def size_of(body: Iterable[Statement]) -> int:
    """At least its bytes of Java bytecode, with the widest form of each load and jump."""
    total = 0
    for statement in flattened(body):
        total += 5 + 12 * len(statement.integers) if isinstance(statement, OnIntegers) else 5
        for part in (each for whole in expressions_of(statement) for each in within(whole)):
            branches = isinstance(part, Operation) and part.name.startswith((*_COMPARISONS, "double.sign"))
            is_big = not isinstance(part, Operation | Call) and part.type is Type.BIG
            total += 12 if branches or is_big else 4
    return total


def _needs(body: Block) -> list[dict[Variable, None]]:
    """For each place in `body`, the earlier variables that the rest of it uses."""
    needs: list[dict[Variable, None]] = [{}]
    for statement in reversed(body):
        used, own = dict[Variable, None](), set[Variable]()
        for each in flattened([statement]):
            parts = (part for whole in expressions_of(each) for part in within(whole))
            used |= dict.fromkeys(part for part in parts if isinstance(part, Variable))
            if isinstance(each, Assign):
                used[each.variable] = None
            own.update(each.integers if isinstance(each, OnIntegers) else ())
            own.update([each.variable] if isinstance(each, Let) else ())
        needs.append({each: None for each in (*used, *needs[-1]) if each not in own})
    return needs[::-1]


class _Splitter:
    def __init__(self, parent: Function, namer: Namer, pieces: list[Function]) -> None:
        self.parent, self.namer, self.pieces = parent, namer, pieces

    def moved(self, body: Block, needs: Iterable[Variable]) -> Block:
        name, parameters = self.namer.numbered(f"{self.parent.name}_part"), tuple(needs)
        about = "The next part of a function that is too long to be compiled well as one."
        self.pieces.append(replace(self.parent, name=name, about=about, parameters=parameters, body=body))
        return (Return(Call(name, parameters, self.parent.result)),)

    def inner(self, body: Block) -> Block:
        """Only a block that always returns can move."""
        if size_of(body) < LONGEST // 4:
            return body
        if always_returns(body) and len(needs := _needs(body)[0]) <= MOST_PARAMETERS:
            return self.moved(self.block(body), needs)
        return tuple(with_blocks(each, self.inner) for each in body)

    def block(self, body: Block) -> Block:
        if size_of(body) <= LONGEST:
            return body
        body = tuple(with_blocks(each, self.inner) for each in body)
        needs, sizes, cuts = _needs(body), [size_of([each]) for each in body], [0]
        so_far, left = 0, sum(sizes)
        for at, size in enumerate(sizes):
            if (
                so_far
                and so_far + size > LONGEST
                and left > LONGEST // 8
                and len(needs[at]) <= MOST_PARAMETERS
            ):
                cuts.append(at)
                so_far = 0
            so_far, left = so_far + size, left - size
        for at in reversed(cuts[1:]):
            body = body[:at] + self.moved(body[at:], needs[at])
        return body


def in_short_functions(program: Program) -> Program:
    namer, functions, entries = Namer(each.name for each in program.functions), list[Function](), []
    for each in program.functions:
        body = _Splitter(each, namer, functions).block(each.body)
        functions.append(replace(each, body=body))
    for entry in program.entries:
        *early, last = entry.groups
        if entry.role == "staged":
            parent = Function("staged", "", (), (), early=True)
            last = replace(last, body=_Splitter(parent, namer, functions).block(last.body))
        entries.append(replace(entry, groups=(*early, last)))
    return replace(program, functions=tuple(functions), entries=tuple(entries))
