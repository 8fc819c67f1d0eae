"""Hints for the integer stage: which words make up each node of its polynomial. Words.v checks them."""

from certify.analysis.words import RADIX_BITS, columns_of
from certify.graph.nodes import Node, fold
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


def word_hints(words: Words, graph: Expressions) -> str:
    def step(node: Node, operands: list[int]) -> int:
        """Where the code lacks the planner's word, any other stands in, for Coq to refuse."""
        if operands:
            return words.steps.get((*_STEPS[node.op], tuple(operands)), 1)
        leaf = ("Scaled", (node.index,)) if node.op == "input" else ("Whole", (int(node.number),))
        return words.steps.get((64, *leaf), 1)

    (root,), atoms, hints = words.tier.roots, _atoms(words), []
    planned = columns_of([root], words.tier.bits or 0)
    numbers = fold((word for each in planned.values() for word in each.values()), step)
    columns = {node: {at: numbers[word] for at, word in each.items()} for node, each in planned.items()}
    for node, own in columns.items():
        x, y = (_total(columns[each]) for each in node.operands) if node.operands else ([], [])
        expected = {
            "input": _input(node.index),
            "constant": whole(int(node.number)),
            "add": x + y,
            "sub": minus(x, y),
        }
        guess = {2 * number for each in node.operands for number in columns[each].values()}
        cut = atoms.cut_for(minus(_total(own), expected.get(node.op, times(x, y))), guess=guess)
        hints.append(
            applied("Columns", graph.number(plain(node)), listed(own, "Z"), listed(own.values()), listed(cut))
        )
    limbs = _total(dict(enumerate(words.limbs[::-1])))
    cut = atoms.cut_for(
        minus(limbs, _total(columns[root])), guess={2 * each for each in columns[root].values()}
    )
    return applied("Word_hints", graph.number(plain(root)), listed(hints), listed(cut))
