"""Straight-line code for the arithmetic routines."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from certify.graph.arithmetic import homogenized
from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node, inputs_of
from certify.program.naming import Lets

__all__ = ["StraightLine", "homogenized", "straight_line"]


@dataclass(frozen=True)
class StraightLine:
    """Input N is called `xN`, and `used` holds those that are read."""

    used: frozenset[int]
    steps: tuple[tuple[str, str], ...]
    results: tuple[str, ...]

    def inputs(self, count: int, unused: str = "_") -> str:
        return ", ".join(f"x{index}" if index in self.used else unused for index in range(count))


def straight_line(
    roots: Sequence[Node],
    number: Callable[[Node], str],
    calls: Mapping[str, str] | None = None,
    labels: Mapping[Node, str] | None = None,
) -> StraightLine:
    def leaf(node: Node) -> str | None:
        if node.op == "constant":
            return number(node)
        return None if node.operands else node.name or f"x{node.index}"

    lets = Lets(roots, labels or {}, Namer())
    return StraightLine(
        frozenset(node.index for node in inputs_of(*roots)),
        tuple((let.name, infix(let.value, leaf, calls or {})) for let in lets.lets.values()),
        tuple(infix(lets[root], leaf, calls or {}) for root in roots),
    )
