"""Simulation of simplicity (Edelsbrunner and Mücke), derived for any polynomial.

Coordinate `j` of the point of lexicographic rank `r`, in `d` dimensions, grows by `e ** (k ** (r*d + j))`
for a tiny `e` and a `k` above the degree. The sign is then that of the first Taylor coefficient that is not
zero, taking them in order of their power of `e`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from certify.errors import BadInput
from certify.graph import algebra, regroup
from certify.graph.arithmetic import unsigned
from certify.graph.definition import Branch, Definition, Diagram, Outcome, Symmetry, TieBreak, point_spans
from certify.graph.limits import MAX_PATHS, MAX_TESTS, require_within
from certify.graph.nodes import Node, input_node, is_polynomial

MAX_UNSORTED_POINTS = 5
MAX_PERTURBED_TERMS = 5_000


def _coefficients(polynomial: Any, inputs: Sequence[int]) -> Iterator[Any]:
    """Positive multiples of the Taylor coefficients in order. `inputs[0]` moves the most."""
    if not inputs:
        yield polynomial
        return
    while polynomial:
        yield from _coefficients(polynomial, inputs[:-1])
        polynomial = polynomial.diff(polynomial.ring.gens[inputs[-1]])


def _deciding(polynomial: Any, inputs: Sequence[int]) -> Iterator[Any]:
    """The coefficients that can be the first one that is not zero, the polynomial itself aside.

    One that divides out to nothing over the earlier ones is zero whenever they all are.
    """
    earlier: list[Any] = []
    for coefficient in _coefficients(polynomial, inputs):
        remainder = coefficient.rem(earlier) if earlier else coefficient
        if remainder:
            if earlier:
                yield remainder if len(remainder) <= len(coefficient) else coefficient
            if remainder.is_ground:
                return
            earlier.insert(0, remainder)
            require_within(len(earlier), MAX_TESTS, "tests")


def _symmetry(polynomial: Any, points: list[range]) -> Symmetry:
    if len({len(point) for point in points}) > 1 or len(points) < 2:
        return "none"
    swapped = []
    for point in points[1:]:
        source = list(range(polynomial.ring.ngens))
        for one, other in zip(points[0], point, strict=True):
            source[one], source[other] = other, one
        swapped.append(polynomial.ring({tuple(m[i] for i in source): c for m, c in polynomial.items()}))
    if all(each == -polynomial for each in swapped):
        return "alternating"
    return "symmetric" if all(each == polynomial for each in swapped) else "none"


class _Derivation:
    def __init__(self, polynomial: Any) -> None:
        self.polynomial = polynomial
        self.diagram = Diagram()
        self.nodes: dict[Any, Node] = {}

    def answer(self, sign: int) -> int:
        return self.diagram.step(Outcome(sign))

    def branch(self, node: Node, negative: int, zero: int, positive: int) -> int:
        sign, node = unsigned(node)
        test, orientation = self.diagram.test(node)
        require_within(len(self.diagram.tests), MAX_TESTS, "tests")
        require_within(len(self.diagram.steps), MAX_PATHS, "paths")
        targets = (negative, zero, positive) if sign == orientation else (positive, zero, negative)
        return self.diagram.step(Branch(test, targets))

    def in_order(self, points: list[range]) -> int:
        """The tests for points that are known to be in this order."""
        step = self.answer(0)
        for coefficient in reversed(list(_deciding(self.polynomial, [i for each in points for i in each]))):
            sign = 1 if coefficient.LC > 0 else -1
            if coefficient.is_ground:
                step = self.answer(sign)
                continue
            primitive = coefficient.monic().clear_denoms()[1]
            if primitive not in self.nodes:
                self.nodes[primitive] = regroup.from_expanded(primitive)
            step = self.branch(self.nodes[primitive], self.answer(-sign), step, self.answer(sign))
        return step

    def sorting(self, placed: list[range], waiting: list[range], position: int) -> int:
        """Insertion sort as a tree of comparisons. The next point goes at or before `position`."""
        if not waiting:
            return self.in_order(placed)
        point = waiting[0]
        after = self.sorting([*placed[:position], point, *placed[position:]], waiting[1:], len(placed) + 1)
        if position == 0:
            return after
        before, other = self.sorting(placed, waiting, position - 1), placed[position - 1]
        step = self.answer(0) if len(point) == len(other) else before if len(point) < len(other) else after
        for one, two in reversed(list(zip(point, other, strict=False))):
            step = self.branch(input_node(one) - input_node(two), before, step, after)
        return step


def with_tie_break(definition: Definition) -> Definition:
    decision, points = definition.decision, point_spans(definition.arguments)
    outcome = decision.steps[-1]
    if not (
        isinstance(outcome, Outcome)
        and outcome.sign
        and len(outcome.factors) == 1
        and is_polynomial(decision.tests[0].expression)
    ):
        raise BadInput("only the sign of one polynomial can be perturbed, without branches, division or roots")
    if not points:
        raise BadInput("a perturbation moves points, and this predicate takes only scalars")
    (polynomial,) = algebra.expand([decision.tests[0].expression], definition.size, MAX_PERTURBED_TERMS)
    derivation = _Derivation(polynomial * outcome.sign)
    symmetry = _symmetry(polynomial, points)
    if symmetry == "none":
        require_within(len(points), MAX_UNSORTED_POINTS, "perturbed points that are not interchangeable")
    start = derivation.sorting([], points, 0) if symmetry == "none" else derivation.in_order(points)
    return replace(definition, tie_break=TieBreak(symmetry, derivation.diagram.finish(start)))
