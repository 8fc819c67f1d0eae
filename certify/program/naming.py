"""Cuts a graph into named parts of a readable size."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from certify.graph.names import Namer
from certify.graph.nodes import Node, rebuilt, variable, walk

MAX_INLINE_OPERATIONS = 6


class Named(NamedTuple):
    name: str
    value: Node
    pinned: bool


class Lets:
    """A node gets a name if it is `forced`, pinned, labelled, used twice, or too long to inline."""

    def __init__(
        self,
        roots: Iterable[Node],
        labels: Mapping[Node, str],
        namer: Namer,
        forced: Collection[Node] = (),
        pinned: Collection[Node] = (),
    ) -> None:
        roots = list(roots)
        order = walk(roots)
        uses = Counter([*roots, *(operand for node in order for operand in node.operands)])
        self.lets: dict[Node, Named] = {}
        self._spelled: dict[Node, Node] = {}
        length: dict[Node, int] = {}
        for node in order:
            operands = [self._spelled[operand] for operand in node.operands]
            spelled = operands[0] if node.op == "pin" else rebuilt(node, operands)
            length[node] = sum(length[operand] for operand in node.operands) + bool(operands)
            is_pinned = node.op == "pin" or node in pinned
            worth_a_name = node in labels or uses[node] > 1 or length[node] >= MAX_INLINE_OPERATIONS
            if is_pinned or (operands and (worth_a_name or node in forced)):
                name = namer.fresh(labels[node]) if node in labels else namer.numbered("t")
                self.lets[node] = Named(name, spelled, is_pinned)
                spelled, length[node] = variable(name), 0
            self._spelled[node] = spelled

    def __getitem__(self, node: Node) -> Node:
        """`node` in terms of the names."""
        return self._spelled[node]
