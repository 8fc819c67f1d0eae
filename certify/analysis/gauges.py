"""Atoms, which are the inputs and the sums and differences of two inputs, and measures of their size."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from certify.analysis.task import Task
from certify.graph.nodes import Node, balanced, fold, make, variable, walk

# Stand-ins for a filter's constants, until their values are known.
DELTA, LOWER, UPPER = variable("delta"), variable("lower"), variable("upper")


def is_atom(node: Node) -> bool:
    return node.op == "input" or (
        node.op in ("add", "sub") and all(operand.op == "input" for operand in node.operands)
    )


class _Atoms:
    def __contains__(self, node: object) -> bool:
        return isinstance(node, Node) and is_atom(node)


ATOMS = _Atoms()


def atoms_of(*roots: Node) -> list[Node]:
    return [node for node in walk(roots, ATOMS) if is_atom(node)]


def is_atom_squared(node: Node) -> bool:
    return node.op == "mul" and node.operands[0] is node.operands[1] and is_atom(node.operands[0])


def lifts_of(root: Node) -> dict[Node, int]:
    """The largest sums of two or more squared atoms, each with its number of squares."""

    def rule(node: Node, operands: list[int]) -> int:
        return sum(operands) if node.op == "add" and all(operands) else int(is_atom_squared(node))

    squares = {node: count for node, count in fold([root], rule).items() if 1 < count <= 256}
    return {node: squares[node] for node in walk([root], squares) if node in squares}


def maximum(nodes: Iterable[Node], op: str = "max") -> Node:
    """With the `op` add it is the sum, which is no smaller."""
    return balanced(list(dict.fromkeys(nodes)), lambda x, y: make(op, x, y))


def staged_maximum(task: Task, nodes: Sequence[Node], clamp: Node | None = None, op: str = "max") -> Node:
    """Takes early arguments first, so that their share is computed when they are bound."""
    earlier = [clamp] if clamp else []
    for _, group in groupby(sorted(nodes, key=task.group_of), key=task.group_of):
        earlier = [maximum([*group, *earlier], op)]
    return earlier[0]
