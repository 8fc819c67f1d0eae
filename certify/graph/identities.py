"""Confirms that two expressions are equal, by expanding no more of them than it takes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from certify.graph.denominators import as_quotient
from certify.graph.limits import LimitExceeded, require_within
from certify.graph.nodes import Node, fold, rebuilt, variable, walk
from certify.graph.probing import arbitrary, residues

MAX_WORK = 1_500_000  # nodes read and terms multiplied for one expression: about two seconds
# Each monomial, as the sorted numbers of its variables, with its coefficient.
Terms = dict[tuple[int, ...], int]


@dataclass(frozen=True)
class Identity:
    """`left` equals `right` wherever `left` is defined, whatever the values of the nodes in `opaque`.

    Those are all in `left`. Above them there is no square root, and `right` divides only by what `left`
    divides by.
    """

    left: Node
    right: Node
    opaque: tuple[Node, ...]


class Budget:
    """Counts work and not time, so that the outcome is the same on every machine."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, work: int) -> None:
        self._spent += work
        require_within(self._spent, MAX_WORK, "steps of algebra")


def terms_of(polynomial: Node, budget: Budget) -> Terms:
    numbers: dict[Node, int] = {}

    def rule(node: Node, operands: list[Terms]) -> Terms:
        if node.op == "constant":
            return {(): int(node.number)} if node.number else {}
        if not operands:
            return {(numbers.setdefault(node, len(numbers)),): 1}
        left, right = operands[0] if len(operands) == 2 else {}, operands[-1]
        budget.spend(len(left) * len(right) if node.op == "mul" else (len(left) + len(right)) // 2)
        terms: Counter[tuple[int, ...]] = Counter()
        if node.op == "mul":
            for first, factor in left.items():
                for second, other in right.items():
                    terms[tuple(sorted(first + second))] += factor * other
        else:
            terms.update(left)
            (terms.update if node.op == "add" else terms.subtract)(right)
        return {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}

    return fold([polynomial], rule)[polynomial]


def holds(identity: Identity, budget: Budget) -> bool:
    """The proof: over a common denominator, the difference of the two sides expands to nothing."""
    if not set(identity.opaque) <= set(walk([identity.left])):
        return False
    names = {node: variable(f"opaque{number}") for number, node in enumerate(identity.opaque)}
    cut = fold([identity.left, identity.right], rebuilt, names)
    left, right = cut[identity.left], cut[identity.right]
    before, after = (
        {node.operands[1] for node in walk([side]) if node.op == "div"} for side in (left, right)
    )
    if not after <= before or any(node.op == "sqrt" for node in walk([left, right])):
        return False
    return not terms_of(as_quotient(left - right).numerator, budget)


def confirmed(left: Node, right: Node, parts: Iterable[Node], budget: Budget) -> Identity | None:
    """None unless the two are shown equal. `parts` are nodes whose values probably do not matter.

    Probing finds which of them must be opened after all, so that only one expansion is made.
    """

    def cut_at(nodes: Iterable[Node]) -> list[Node]:
        closed = {node for node in nodes if node.operands}
        order = walk([left, right], closed | roots)
        budget.spend(3 * len(order))
        return [node for node in order if node in closed or node in roots]

    def seems_to_hold(cut: list[Node]) -> bool:
        values = residues([left, right], {node: arbitrary("part", at) for at, node in enumerate(cut)})
        return values[left] == values[right]

    order = walk([left, right])
    budget.spend(len(order))
    roots = {node for node in order if node.op == "sqrt"}
    cut, opened = cut_at(parts), set[Node]()
    while not seems_to_hold(cut):
        if roots.issuperset(cut):
            return None
        opened.update(cut)
        cut = cut_at(each for node in cut for each in node.operands if each not in opened)
    for node in reversed(order):
        if node in opened and (higher := cut_at([*cut, node])) != cut and seems_to_hold(higher):
            cut = higher
    identity = Identity(left, right, tuple(cut))
    try:
        return identity if holds(identity, budget) else None
    except LimitExceeded:
        return None
