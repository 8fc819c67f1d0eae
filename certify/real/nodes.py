"""The graph behind exact reals. Equal subexpressions are one node, however they were built."""

import itertools
import weakref
from collections.abc import Hashable
from functools import partial
from operator import attrgetter
from typing import Final

from certify.real import estimates
from certify.real.balls import Ball
from certify.real.estimates import Estimate

__all__ = [
    "ADD",
    "DIVIDE",
    "MULTIPLY",
    "NEGATE",
    "POLYNOMIAL",
    "POWER",
    "RATIONAL",
    "ROOT",
    "SUBTRACT",
    "Node",
    "in_order",
    "operation",
    "rational",
]

RATIONAL: Final = "rational"
ADD: Final = "+"
SUBTRACT: Final = "-"
MULTIPLY: Final = "*"
DIVIDE: Final = "/"  # by a node that is known not to be zero
NEGATE: Final = "negate"
POWER: Final = "power"  # to the `number`, at least 2
ROOT: Final = "root"  # of index `number`, of a node that is known to be positive
POLYNOMIAL: Final = "polynomial"  # real root `number`, simple and not zero; operands are the coefficients


class Node:
    """An operation, and the best that is known of its value so far."""

    __slots__ = (
        "__weakref__",
        "ball",
        "denominator",
        "estimate",
        "kind",
        "number",
        "operands",
        "serial",
        "surveyed",
    )

    ball: Ball  # present once `surveyed` is

    def __init__(
        self, kind: str, operands: tuple["Node", ...], number: int, denominator: int, estimate: Estimate
    ) -> None:
        self.kind = kind
        self.operands = operands
        self.number = number  # a rational's numerator, or as the kind says
        self.denominator = denominator
        self.estimate = estimate
        self.serial = next(SERIALS)  # above that of every operand
        self.surveyed = 0  # the precision of the last survey


SERIALS = itertools.count()
# A race between threads can make twins. That costs degree, never correctness.
LIVING: dict[Hashable, weakref.ref[Node]] = {}
BY_SERIAL = attrgetter("serial")


def rational(numerator: int, denominator: int = 1) -> Node:
    """The leaf for a fraction in lowest terms."""
    key = (numerator, denominator)
    known = LIVING.get(key)
    node = known() if known else None
    if node is None:
        node = Node(RATIONAL, (), numerator, denominator, estimates.ratio(numerator, denominator))
        LIVING[key] = weakref.ref(node, partial(LIVING.pop, key))
    return node


def operation(kind: str, operands: tuple[Node, ...], estimate: Estimate, number: int = 0) -> Node:
    key = (kind, operands, number)
    known = LIVING.get(key)
    node = known() if known else None
    if node is None:
        node = Node(kind, operands, number, 1, estimate)
        LIVING[key] = weakref.ref(node, partial(LIVING.pop, key))
    return node


def in_order(top: Node, surveyed_below: float = float("inf")) -> list[Node]:
    """`top` and what it depends on, operands first, stopping at nodes that are surveyed well enough."""
    found = [top]
    seen = {top}
    for node in found:
        for operand in node.operands:
            if operand not in seen and operand.surveyed < surveyed_below:
                seen.add(operand)
                found.append(operand)
    found.sort(key=BY_SERIAL)
    return found
