"""Cuts a first stage in two, where that lets V8 inline both halves into the caller.

A call that is not inlined has each coordinate boxed, which takes longer than the filter does. The sizes here
are estimates, and affect only speed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from certify.graph.nodes import Node, variable, walk
from certify.program.statements import If, Let, Return, Statement, Sure, floats_read
from certify.targets.tidying import leaves_read

__all__ = ["Cut", "cut"]

# In bytes of bytecode: V8's limit for one function, and about the most that fits its budget as two.
_MOST_FOR_ONE = 460
_MOST_FOR_TWO = 700
_ARITHMETIC = ("add", "sub", "mul", "div", "neg")


class Cut(NamedTuple):
    """`inner` computes the filter's value, in its last statement, from `parameters`."""

    before: tuple[Let, ...]
    parameters: tuple[Node, ...]
    inner: tuple[Let, ...]
    after: tuple[Statement, ...]


def _bytecode_size(body: Sequence[Statement]) -> float:
    nodes = walk(floats_read(body))
    operations = sum(5.5 if node.op in _ARITHMETIC else 9 for node in nodes if node.operands)
    return 70 + operations + 3 * sum(node.op == "input" for node in nodes)


def cut(body: Sequence[Statement]) -> Cut | None:
    """Takes out the statements that only the value needs."""
    lets = [each for each in body if isinstance(each, Let)]
    match body[len(lets) :]:
        case (If(Sure(value, threshold, guards)), Return()) if (
            _MOST_FOR_ONE < _bytecode_size(body) < _MOST_FOR_TWO
        ):
            needed = set(walk([threshold, *(each.node for each in guards)]))
        case _:
            return None
    for let in reversed(lets):
        if variable(let.name) in needed:
            needed |= leaves_read([let])
    before = tuple(let for let in lets if variable(let.name) in needed)
    inner = tuple(let for let in lets if variable(let.name) not in needed)
    if not inner or variable(inner[-1].name) is not value:
        return None
    outside = leaves_read(inner) - {variable(let.name) for let in inner}
    parameters = tuple(sorted(outside, key=lambda node: (node.name, node.index)))
    return Cut(before, parameters, inner, tuple(body[len(lets) :]))
