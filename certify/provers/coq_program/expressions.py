"""Every real expression that a proof speaks of, and which of them are equal. Graph.v checks it."""

import operator
from collections.abc import Callable
from fractions import Fraction

from certify.graph.nodes import Node, constant, fold, make, rebuilt, walk
from certify.provers.coq_layout import applied, listed, mantissa_and_exponent
from certify.provers.coq_program.cuts import PRIME, Atoms, Polynomial, atom, minus, times, whole

_RING: dict[str, Callable[..., Fraction]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
}


def plain(root: Node) -> Node:
    """With no pins and no names of constants. A constant that is not whole becomes a quotient."""

    def rule(node: Node, operands: list[Node]) -> Node:
        if node.op != "constant":
            return operands[0] if node.op == "pin" else rebuilt(node, operands)
        above, below = node.number.as_integer_ratio()
        return constant(above) if below == 1 else make("div", above, below)

    return fold([root], rule)[root]


class Expressions:
    """Numbers nodes as they come. One that is an earlier one, or its opposite, is proved to be so at once."""

    def __init__(self) -> None:
        self.numbers: dict[Node, int] = {}
        self.equalities: list[str] = []
        self.atoms = Atoms()
        self._first: dict[int, Node] = {}
        self._equal: dict[Node, tuple[int, Node]] = {}
        self._constants: dict[Node, Fraction] = {}
        self.number(constant(0))
        self.number(constant(1))

    def number(self, root: Node) -> int:
        """`root` is plain."""
        for node in walk([root], self.numbers):
            if node not in self.numbers:
                self._add(node)
        return self.numbers[root]

    def value(self, node: Node) -> Polynomial:
        return atom(2 * self.number(node))

    def first_like(self, node: Node) -> Node:
        """The earliest node that is this one or its opposite."""
        self.number(node)
        return self._equal.get(node, (1, node))[1]

    def _special(self, node: Node, kind: str) -> Polynomial:
        """The atom for a node's inverse or its square root, as Graph.v numbers them."""
        sign, first = self._equal.get(node, (1, node))
        number = self.numbers[first]
        self.atoms.define(special := 4 * number + 1 if kind == "div" else 8 * number + (3 if sign > 0 else 7))
        return [(sign if kind == "div" else 1, (special,))]

    def _polynomial(self, node: Node) -> Polynomial | None:
        values = [self.value(each) for each in node.operands]
        match node.op:
            case "constant":
                return whole(int(node.number))
            case "add":
                return values[0] + values[1]
            case "sub" | "neg":
                return minus(values[0] if node.op == "sub" else [], values[-1])
            case "mul":
                return times(*values)
            case "div" | "sqrt":
                return times(*values[:-1], self._special(node.operands[-1], node.op))
        return None

    def _add(self, node: Node) -> None:
        if node.op == "constant":
            self._constants[node] = node.number
        elif node.op in _RING and all(each in self._constants for each in node.operands):
            # Coq reads a sign from a constant only, so that must be the first of its value.
            self._constants[node] = _RING[node.op](*(self._constants[each] for each in node.operands))
            self.number(constant(abs(self._constants[node])))
        number = self.numbers[node] = len(self.numbers) + 1
        self.atoms.define(2 * number, self._polynomial(node))
        value = self.atoms.values[2 * number]
        first = self._first.setdefault(min(value, PRIME - value), node)
        if first is not node:
            sign = 1 if self.atoms.values[2 * self.numbers[first]] == value else -1
            multiple = times(whole(sign), self.value(first))
            cut = self.atoms.cut_for(minus(self.atoms.stands_for[2 * number], multiple))
            self.equalities.append(applied("Same", number, sign, self.numbers[first], listed(cut)))
            self.atoms.define(2 * number, multiple)
            self._equal[node] = sign, first

    def lines(self) -> list[str]:
        def operation(node: Node) -> str:
            if node.op == "constant":
                return f"Const {mantissa_and_exponent(node.number)}"
            operands = [self.numbers[each] for each in node.operands] or [node.index]
            return applied(node.op.capitalize(), *operands)

        return [f"Line {number} ({operation(node)})" for node, number in self.numbers.items()]
