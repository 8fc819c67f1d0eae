"""Hints for the integer stage: which words make up each node of its polynomial. Words.v checks them."""

from collections.abc import Sequence

from certify.analysis.words import RADIX_BITS, columns_of
from certify.graph.arithmetic import ZERO
from certify.graph.nodes import Node, fold, input_node
from certify.provers.coq_layout import applied, listed
from certify.provers.coq_program.cuts import Atoms, Polynomial, atom, minus, times, whole
from certify.provers.coq_program.expressions import Expressions, plain
from certify.provers.coq_program.sources import WORD_OPERATIONS, Words

_PLANNED = {name.replace("wide.", "wide_"): step for name, step in WORD_OPERATIONS.items()}
_STEPS = _PLANNED | {name[5:]: step for name, step in _PLANNED.items() if name[5:] not in ("add", "sub")}
_STEPS |= {name: WORD_OPERATIONS[f"word.{name}"] for name in ("add", "sub")}


def _input(position: int) -> Polynomial:
    return atom(4 * (position + 1) + 3)


def _atoms(words: Words) -> Atoms:
    """As Words.v numbers them."""
    atoms = Atoms()
    for position in range(len(words.operands)):
        atoms.define(4 * (position + 1) + 3)
    for (_, name, operands), number in words.steps.items():
        x, y, quotient = atom(2 * operands[0]), atom(2 * operands[-1]), atom(4 * operands[0] + 1)
        if name in ("Carry", "Low"):
            atoms.define(4 * operands[0] + 1)
        meanings = {
            "Scaled": _input(operands[0]),
            "Whole": whole(operands[0]),
            "Copy": x,
            "Plus": x + y,
            "Minus": minus(x, y),
            "Times": times(x, y),
            "Carry": quotient,
            "Low": minus(x, times(whole(1 << RADIX_BITS), quotient)),
        }
        atoms.define(2 * number, meanings[name])
    return atoms


def _total(columns: dict[int, int]) -> Polynomial:
    return [(1 << RADIX_BITS * position, (2 * number,)) for position, number in columns.items()]


def _as_homogeneous(node: Node) -> Node:
    """Words negate by subtracting from zero, whose degree is not the other operand's."""
    return plain(-node.operands[1] if node.op == "sub" and node.operands[0] is ZERO else node)


class Columns:
    """`sums` has a hint for each node of a tier's polynomials."""

    def __init__(self, words: Words, graph: Expressions) -> None:
        def step(node: Node, operands: list[int]) -> int:
            """Where the code lacks the planner's word, any other stands in, for Coq to refuse."""
            if node.op == "product" and node.operands[1] is input_node(len(words.operands)):
                return words.steps.get((128, "Scaled", (node.operands[0].index,)), 1)
            if operands:
                return words.steps.get((*_STEPS[node.op], tuple(operands)), 1)
            leaf = ("Scaled", (node.index,)) if node.op == "input" else ("Whole", (int(node.number),))
            return words.steps.get((64, *leaf), 1)

        self._atoms, self._roots = _atoms(words), words.tier.roots
        planned = columns_of(words.tier.roots, words.tier.bits or 0, words.degrees.count(2))
        numbers = fold((word for each in planned.values() for word in each.values()), step)
        self._columns = {node: {at: numbers[x] for at, x in each.items()} for node, each in planned.items()}
        self.sums = listed(self._hint(node, graph.number(_as_homogeneous(node))) for node in planned)

    def _cut(self, total: Polynomial, expected: Polynomial, nodes: Sequence[Node]) -> str:
        guess = {2 * number for each in nodes for number in self._columns[each].values()}
        return listed(self._atoms.cut_for(minus(total, expected), guess=guess))

    def _hint(self, node: Node, number: int) -> str:
        own = self._columns[node]
        x, y = (_total(self._columns[each]) for each in node.operands) if node.operands else ([], [])
        leaf = _input(node.index) if node.op == "input" else whole(int(node.number))
        expected = {"add": x + y, "sub": minus(x, y), "mul": times(x, y)}.get(node.op, leaf)
        cut = self._cut(_total(own), expected, node.operands)
        return applied("Columns", number, listed(own, "Z"), listed(own.values()), cut)

    def spelled_by(self, limbs: Sequence[int]) -> tuple[Node, str]:
        """The root that these limbs hold, and the cut that shows it."""
        total = _total(dict(enumerate(limbs[::-1])))
        values = {self._atoms.value(_total(self._columns[each])): each for each in self._roots}
        root = values.get(self._atoms.value(total), self._roots[0])
        return _as_homogeneous(root), self._cut(total, _total(self._columns[root]), [root])
