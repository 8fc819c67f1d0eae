"""Removing one square root from a sign test."""

from dataclasses import dataclass

from certify.graph.arithmetic import ONE, ZERO, add, multiply, simplified, subtract
from certify.graph.nodes import Node, walk


@dataclass(frozen=True)
class Surd:
    """rational + coefficient * sqrt(radicand), where none of the three holds that root."""

    rational: Node
    coefficient: Node
    radicand: Node

    @property
    def norm(self) -> Node:
        """Positive when the rational term is the larger of the two in magnitude."""
        surd_squared = multiply(multiply(self.coefficient, self.coefficient), self.radicand)
        return subtract(multiply(self.rational, self.rational), surd_squared)


def radicals_of(root: Node) -> list[Node]:
    """Inner roots come before the roots that hold them."""
    return [node for node in walk([root]) if node.op == "sqrt"]


def parts_of(root: Node) -> dict[Node, tuple[Node, Node]]:
    """Each node as its rational term and its coefficient of the last square root."""
    radicals = radicals_of(root)
    radicand = radicals[-1].operands[0]
    parts = {radical: (radical, ZERO) for radical in radicals[:-1]} | {radicals[-1]: (ZERO, ONE)}
    for node in walk([root], parts):
        if node in parts:
            continue
        if not node.operands:
            parts[node] = (node, ZERO)
        elif node.op == "mul":
            (a, b), (c, d) = (parts[operand] for operand in node.operands)
            crossed = multiply(a, d)
            parts[node] = (
                add(multiply(a, c), multiply(multiply(b, d), radicand)),
                add(crossed, crossed if (a, b) == (c, d) else multiply(b, c)),
            )
        else:
            parts[node] = (
                simplified(node, [parts[operand][0] for operand in node.operands]),
                simplified(node, [parts[operand][1] for operand in node.operands]),
            )
    return parts


def split_last_radical(root: Node) -> Surd:
    """`root` divides only under its square roots."""
    return Surd(*parts_of(root)[root], radicals_of(root)[-1].operands[0])
