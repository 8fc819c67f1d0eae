"""The same function, written in differences of inputs, so that its rounding error ignores the origin.

A *shift* is a set of inputs that move together, such as all the x coordinates. Under a shift a node is
*fixed* if it keeps its value, a *position* if it moves as those inputs do, and otherwise *loose*. For the
crossing `p = a + (b - a) * t`, `t` is fixed, `p.x` is a position, and `p.x * p.y` is loose.

From the leaves up, each position is written as an input plus a fixed offset. Where positions and loose
nodes combine into a fixed node or a position, one input is chosen as the origin, and subtracted from the
input of each of those positions: `p.x - d.x` becomes `(a.x - d.x) + (b.x - a.x) * t`.

Probing only suggests these steps. Each is kept if `identities.holds` confirms it, and left out if not.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from certify.graph.algebra import PRIME
from certify.graph.arithmetic import ZERO, add, negate, simplified, subtract
from certify.graph.definition import Argument, point_spans
from certify.graph.identities import Budget, Identity, confirmed
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import Node, fold, input_node, rebuilt, walk
from certify.graph.probing import arbitrary, gradient, null_vectors, residues

__all__ = ["Pass", "Rewriting", "base_and_offset", "origin_free"]

Shift = frozenset[Node]


@dataclass(frozen=True)
class Pass:
    """`after` is `before` built again from the leaves up, with a few nodes replaced on the way.

    A node of `before` that is a key of `identities` comes out as that identity's `left`, and is replaced
    by its `right`.
    """

    before: Node
    after: Node
    identities: dict[Node, Identity]


@dataclass(frozen=True)
class Rewriting:
    """`form` equals the expression wherever that is defined. With no `passes`, it is the same node."""

    form: Node
    passes: tuple[Pass, ...]


def _is_difference(node: Node) -> bool:
    return node.op == "sub" and all(operand.op == "input" for operand in node.operands)


def _exposed(order: Sequence[Node]) -> set[Node]:
    """The inputs that are used other than in a difference of two."""
    users = (node for node in order if not _is_difference(node))
    return {operand for node in users for operand in node.operands if operand.op == "input"}


def _groups(order: Sequence[Node]) -> list[Shift]:
    """The exposed inputs, each with those that differences tie it to."""
    groups = {node: frozenset([node]) for node in order if node.op == "input"}
    for node in filter(_is_difference, order):
        joined = groups[node.operands[0]] | groups[node.operands[1]]
        groups |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(groups[node] for node in sorted(_exposed(order), key=lambda each: each.index)))


def _shifts(root: Node, arguments: Sequence[Argument], is_coordinate: bool, budget: Budget) -> list[Shift]:
    """Those that seem to leave `root` fixed, or to move a coordinate; then the axes, for its parts."""
    order = walk([root])
    groups = _groups(order)

    def slopes() -> Iterator[list[int]]:
        for trial in count():
            budget.spend(3 * len(order) + trial * len(groups) // 2)
            found = gradient(root, trial)
            yield [*(sum(found[node] for node in group) for group in groups), *[-1] * is_coordinate]

    shifts = [
        frozenset[Node]().union(*(group for group, entry in zip(groups, vector, strict=False) if entry))
        for vector in null_vectors(slopes(), len(groups) + is_coordinate)
        if set(vector) <= {0, 1}
    ]
    left = _exposed(order).difference(*shifts)
    spans = point_spans(arguments)
    for axis in range(max(map(len, spans), default=0)):
        along = frozenset(input_node(span[axis]) for span in spans if axis < len(span)).difference(*shifts)
        if len(along & left) > 1:
            shifts.append(along)
    return shifts


class _Mover:
    """One pass, for one shift. Its tables are by the nodes of the expression as it was before."""

    def __init__(self, root: Node, shift: Shift, budget: Budget) -> None:
        self.root, self.budget, self.order = root, budget, walk([root])
        budget.spend(4 * len(self.order))
        here, distance = residues([root], {}), arbitrary("distance")
        there = residues([root], {node: (here[node] + distance) % PRIME for node in shift if node in here})
        self.fixed = {node for node in self.order if there[node] == here[node]}
        self.positions = {node for node in self.order if (there[node] - here[node]) % PRIME == distance}
        self.forms: dict[Node, Node] = {}
        self.anchored = {node: (node, ZERO) for node in shift}
        self.identities: dict[Node, Identity] = {}

    def __contains__(self, node: object) -> bool:
        """Whether a walk down through loose nodes ends here."""
        return node in self.fixed or node in self.anchored

    def _wanted(self, is_coordinate: bool) -> set[Node]:
        """What leads to a fixed node. Nothing is gained by changing a position that does not."""
        wanted = self.fixed | ({self.root} & self.positions if is_coordinate else set())
        for node in reversed(self.order):
            if node in wanted:
                wanted.update(node.operands)
        return wanted

    def _moved(self, node: Node) -> tuple[Node, Node, list[Node]] | None:
        """An origin, the value of `node` when that is at zero, and the parts that were left whole."""
        region = walk(node.operands, self)
        self.budget.spend(2 * len(region))
        places = {each: self.anchored[each] for each in region if each in self.anchored}
        inner = [node, *(each for each in region if each not in self)]
        if not places or any(e.op in ("div", "sqrt") and e.operands[-1] not in self.fixed for e in inner):
            return None
        if node.op == "sub" and node in self.fixed and node.operands[1] in places:
            origin = places[node.operands[1]][0]
        else:
            origin = min((base for base, _ in places.values()), key=lambda base: base.index)
        moved = {each: self.forms[each] for each in region if each in self.fixed}
        parts = [*moved.values(), *(offset for _, offset in places.values())]
        parts = [each.operands[0] if each.op == "neg" else each for each in parts]
        moved |= {each: add(subtract(base, origin), offset) for each, (base, offset) in places.items()}
        fold(node.operands, simplified, moved)
        return origin, simplified(node, [moved[each] for each in node.operands]), parts

    def _replace(self, node: Node, right: Node, parts: Sequence[Node]) -> bool:
        left = self.forms[node]
        if right is left:
            return True
        if identity := confirmed(left, right, parts, self.budget):
            self.forms[node], self.identities[node] = right, identity
        return identity is not None

    def run(self, is_coordinate: bool) -> Pass:
        wanted = self._wanted(is_coordinate)
        for node in self.order:
            operands = [self.forms[each] for each in node.operands]
            self.forms[node] = rebuilt(node, operands)
            is_position = node in self.positions and node in wanted
            settles = (is_position or node in self.fixed) and not self.fixed.issuperset(node.operands)
            if settles and (found := self._moved(node)):
                origin, offset, parts = found
                if self._replace(node, add(origin, offset) if is_position else offset, parts):
                    if is_position:
                        self.anchored[node] = origin, offset
                    continue
            if self.forms[node] is not node:  # an operand may have become a constant or a negation
                self._replace(node, simplified(node, operands), operands)
        return Pass(self.root, self.forms[self.root], self.identities)


def origin_free(root: Node, arguments: Sequence[Argument], *, is_coordinate: bool = False) -> Rewriting:
    """`root` in differences of inputs, as far as it or its parts do not depend on the origin.

    It may divide and take square roots. With `is_coordinate`, a value that moves with the origin comes
    out as an input plus an offset in differences. Past a fixed amount of work, the rest stays as it is.
    """
    passes: list[Pass] = []
    budget = Budget()
    if len(_exposed(walk([root]))) > 1:
        with suppress(LimitExceeded):
            for shift in _shifts(root, arguments, is_coordinate, budget):
                made = _Mover(root, shift, budget).run(is_coordinate)
                if made.after is not root:
                    passes.append(made)
                    root = made.after
    return Rewriting(root, tuple(passes))


def base_and_offset(form: Node) -> tuple[Node | None, Node]:
    """The input that a coordinate's form starts from, if there is one, and what is added to it."""
    if form.op == "input":
        return form, ZERO
    if form.op in ("add", "sub") and form.operands[0].op == "input" and not _is_difference(form):
        return form.operands[0], form.operands[1] if form.op == "add" else negate(form.operands[1])
    return None, form
