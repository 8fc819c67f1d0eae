"""Immutable expression nodes. Equal expressions are one object, so sharing comes for free."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Container, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

T = TypeVar("T")


class Node:
    """An operation on other nodes, or a leaf.

    Leaves are `input` (with an `index`), `constant` (a `number`) and `variable` (a `name`). A predicate
    uses add, sub, mul, div, neg and sqrt. Filters add abs, max, min and pin; Gappa terms add round.

    The operators build exactly the operation written, because a rounding error depends on it.
    `graph.arithmetic` has the ones that simplify.
    """

    __slots__ = ("__weakref__", "degree", "index", "name", "number", "op", "operands")

    op: str
    operands: tuple[Node, ...]
    index: int
    name: str
    number: Fraction
    degree: int

    def __add__(self, other: Operand) -> Node:
        return make("add", self, other)

    def __radd__(self, other: Operand) -> Node:
        return make("add", other, self)

    def __sub__(self, other: Operand) -> Node:
        return make("sub", self, other)

    def __rsub__(self, other: Operand) -> Node:
        return make("sub", other, self)

    def __mul__(self, other: Operand) -> Node:
        return make("mul", self, other)

    def __rmul__(self, other: Operand) -> Node:
        return make("mul", other, self)

    def __truediv__(self, other: Operand) -> Node:
        return make("div", self, other)

    def __neg__(self) -> Node:
        return make("neg", self)

    def __abs__(self) -> Node:
        return make("abs", self)

    def __repr__(self) -> str:
        detail = {"input": self.index, "constant": self.number, "variable": self.name}.get(self.op)
        return f"<{self.op}>" if detail is None else f"<{self.op} {detail}>"


Operand = Node | Fraction | int | float

_NO_NUMBER = Fraction(0)
_interned: weakref.WeakValueDictionary[object, Node] = weakref.WeakValueDictionary()
_interning = threading.Lock()


def _intern(
    op: str, operands: tuple[Node, ...] = (), index: int = -1, name: str = "", number: Fraction = _NO_NUMBER
) -> Node:
    key = (op, *map(id, operands)) if operands else (op, index, name, number.as_integer_ratio())
    with _interning:
        node = _interned.get(key)
        if node is None:
            node = _interned[key] = Node()
            node.op, node.operands, node.index, node.name, node.number = op, operands, index, name, number
            degrees = [operand.degree for operand in operands]
            node.degree = sum(degrees) if op in ("mul", "div") else max(degrees, default=int(op == "input"))
    return node


def input_node(index: int) -> Node:
    return _intern("input", index=index)


def variable(name: str) -> Node:
    return _intern("variable", name=name)


def constant(number: Fraction | int | float, name: str = "") -> Node:
    """A name makes it one of the certificate's constants, which printers declare once."""
    return _intern("constant", name=name, number=Fraction(number))


def make(op: str, *operands: Operand) -> Node:
    return _intern(op, tuple(each if isinstance(each, Node) else constant(each) for each in operands))


def walk(roots: Iterable[Node], leaves: Container[Node] = ()) -> list[Node]:
    """Every node once, operands first, without going below `leaves`."""
    order: list[Node] = []
    seen: set[Node] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, ready = pending.pop()
        if ready:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            pending.append((node, True))
            if node not in leaves:
                pending.extend((operand, False) for operand in reversed(node.operands))
    return order


def fold(
    roots: Iterable[Node], rule: Callable[[Node, list[T]], T], known: dict[Node, T] | None = None
) -> dict[Node, T]:
    """Applies `rule` to each node and its operands' results. Extends and returns `known`."""
    results = {} if known is None else known
    for node in walk(roots, results):
        if node not in results:
            results[node] = rule(node, [results[operand] for operand in node.operands])
    return results


def rebuilt(node: Node, operands: Sequence[Node]) -> Node:
    return make(node.op, *operands) if operands else node


def substitute(root: Node, replacements: dict[Node, Node]) -> Node:
    return fold([root], rebuilt, dict(replacements))[root]


def balanced(items: Sequence[T], combine: Callable[[T, T], T]) -> T:
    """Combines as a shallow tree, which has a smaller rounding error and latency than a chain."""
    if len(items) == 1:
        return items[0]
    middle = (len(items) + 1) // 2
    return combine(balanced(items[:middle], combine), balanced(items[middle:], combine))


def inputs_of(*roots: Node) -> list[Node]:
    return sorted((node for node in walk(roots) if node.op == "input"), key=lambda node: node.index)


def count_operations(*roots: Node) -> int:
    return sum(1 for node in walk(roots) if node.operands)


def is_polynomial(root: Node) -> bool:
    return all(node.op not in ("div", "sqrt") for node in walk([root]))
