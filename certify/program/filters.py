"""A floating-point filter: straight-line code, and the test that decides whether to believe it."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from certify.graph.nodes import Node, fold, substitute


@dataclass(frozen=True)
class Guard:
    """Holds when `node < bound`, and so never for a NaN. `bound` has only constants in it."""

    node: Node
    bound: Node


@dataclass(frozen=True)
class FloatFilter:
    """The exact sign is the sign of `value` when every guard holds and `abs(value) > threshold`.

    `value` must be read once, as a double, for both the comparison and the sign; so must a `pin` node.
    Any other node may be fused, kept in extended precision or recomputed at each use. `max` and `min`
    may return either operand when one is NaN. A filter never decides when an input of it is not finite.
    """

    label: str
    value: Node
    threshold: Node
    guards: tuple[Guard, ...]
    labels: dict[Node, str] = field(default_factory=dict, compare=False)

    @property
    def roots(self) -> list[Node]:
        return [self.value, self.threshold, *(guard.node for guard in self.guards)]

    def with_nodes(self, replacements: dict[Node, Node]) -> "FloatFilter":
        known = dict(replacements)
        guards = tuple(Guard(substitute(g.node, known), substitute(g.bound, known)) for g in self.guards)
        value, threshold = substitute(self.value, known), substitute(self.threshold, known)
        labels = {substitute(node, known): label for node, label in self.labels.items()}
        return FloatFilter(self.label, value, threshold, guards, labels)


@dataclass(frozen=True)
class Reading:
    """What a filter computes for one input. `sign` is None when it is unsure."""

    value: float
    threshold: float
    in_range: bool
    sign: int | None


def _divide(x: float, y: float) -> float:
    return x / y if y else math.nan if x == 0 or x != x else math.copysign(math.inf, x) * math.copysign(1, y)


IEEE_OPERATIONS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": _divide,
    "neg": operator.neg,
    "abs": abs,
    "max": max,
    "min": min,
    "pin": float,
    "sqrt": lambda x: math.sqrt(x) if x >= 0 else math.nan,
}


def in_doubles(roots: Sequence[Node], rows: Sequence[Sequence[float]]) -> dict[Node, list[float]]:
    """Every node's value for each row of inputs, in plain IEEE arithmetic."""

    def rule(node: Node, operands: list[list[float]]) -> list[float]:
        if node.op == "input":
            return [row[node.index] for row in rows]
        return (
            list(map(IEEE_OPERATIONS[node.op], *operands)) if operands else [float(node.number)] * len(rows)
        )

    return fold(roots, rule)


def read(filter: FloatFilter, rows: Sequence[Sequence[float]]) -> list[Reading]:
    columns = in_doubles([*filter.roots, *(guard.bound for guard in filter.guards)], rows)
    readings = []
    for row, (value, threshold) in enumerate(
        zip(columns[filter.value], columns[filter.threshold], strict=True)
    ):
        in_range = all(columns[guard.node][row] < columns[guard.bound][row] for guard in filter.guards)
        sign = (1 if value > 0 else -1) if in_range and abs(value) > threshold else None
        readings.append(Reading(value, threshold, in_range, sign))
    return readings


def bound_of(guard: Guard) -> Fraction:
    return Fraction(in_doubles([guard.bound], [()])[guard.bound][0])
