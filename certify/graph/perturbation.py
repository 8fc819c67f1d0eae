"""Simulation of simplicity (Edelsbrunner and Mücke), derived for any polynomial.

Coordinate `j` of the point of lexicographic rank `r`, in `d` dimensions, grows by `e ** (k ** (r*d + j))`
for a tiny `e` and a `k` above the degree. The sign is then that of the first Taylor coefficient that is not
zero, taking them in order of their power of `e`.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from certify.errors import BadInput
from certify.graph import algebra, regroup
from certify.graph.arithmetic import product, unsigned
from certify.graph.definition import Branch, Definition, Diagram, Outcome, Symmetry, TieBreak, point_spans
from certify.graph.flattening import flattened
from certify.graph.limits import (
    MAX_PATHS,
    MAX_PERTURBATION_STEPS,
    MAX_PERTURBED_TERMS,
    MAX_TESTS,
    MAX_UNSORTED_POINTS,
    require_within,
)
from certify.graph.nodes import Node, input_node, is_polynomial


class _Budget:
    """Counts operations on terms, so that a hopeless derivation stops within seconds."""

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, terms: int) -> None:
        self.spent += terms
        require_within(self.spent, MAX_PERTURBATION_STEPS, "steps in deriving a perturbation")


def _coefficients(polynomial: Any, inputs: Sequence[int], budget: _Budget) -> Iterator[Any]:
    """Positive multiples of the Taylor coefficients in order. `inputs[0]` moves the most."""
    if not inputs:
        yield polynomial
        return
    while polynomial:
        yield from _coefficients(polynomial, inputs[:-1], budget)
        budget.spend(10 + len(polynomial) // 4)
        polynomial = polynomial.diff(polynomial.ring.gens[inputs[-1]])


def _support(monomial: tuple[int, ...]) -> int:
    return sum(1 << index for index, exponent in enumerate(monomial) if exponent)


class _Vanishing:
    """Polynomials that are known to be zero. SymPy's `rem` would take time quadratic in the terms."""

    def __init__(self, budget: _Budget) -> None:
        self.budget = budget
        self.divisors: list[tuple[int, tuple[int, ...], Any]] = []

    def add(self, polynomial: Any) -> None:
        self.divisors.insert(0, (_support(polynomial.LM), polynomial.LM, polynomial.monic()))
        require_within(len(self.divisors), MAX_TESTS, "tests")

    def remainder(self, polynomial: Any) -> Any:
        """`polynomial` less multiples of the known ones, so it has the same value."""
        ring, terms = polynomial.ring, dict(polynomial)
        pending = sorted(terms)
        while pending:
            monomial = pending.pop()
            self.budget.spend(1)
            if not (coefficient := terms[monomial]):
                continue
            absent = ~_support(monomial)
            for support, leading, divisor in self.divisors:
                if not support & absent and (quotient := ring.monomial_div(monomial, leading)) is not None:
                    self.budget.spend(len(divisor))
                    for other, factor in divisor.items():
                        if (changed := ring.monomial_mul(other, quotient)) not in terms:
                            insort(pending, changed)
                        terms[changed] = terms.get(changed, ring.domain.zero) - coefficient * factor
                    break
        return ring.from_dict({monomial: each for monomial, each in terms.items() if each})


def _deciding(polynomial: Any, inputs: Sequence[int], budget: _Budget) -> Iterator[Any]:
    """The coefficients that can be the first one that is not zero, the polynomial itself aside.

    One that divides out to nothing over the earlier ones is zero whenever they all are.
    """
    earlier = _Vanishing(budget)
    for coefficient in _coefficients(polynomial, inputs, budget):
        if remainder := earlier.remainder(coefficient):
            if earlier.divisors:
                yield remainder if len(remainder) <= len(coefficient) else coefficient
            if remainder.is_ground:
                return
            earlier.add(remainder)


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
        self.budget = _Budget()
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
        for coefficient in reversed(
            list(_deciding(self.polynomial, [i for each in points for i in each], self.budget))
        ):
            sign = 1 if coefficient.LC > 0 else -1
            if coefficient.is_ground:
                step = self.answer(sign)
                continue
            primitive = coefficient.monic().clear_denoms()[1]
            if primitive not in self.nodes:
                self.budget.spend(100 + 40 * len(primitive))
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
    decision, points = flattened(definition.decision), point_spans(definition.arguments)
    outcome = decision.steps[-1]
    if not (
        isinstance(outcome, Outcome)
        and outcome.sign
        and outcome.factors
        and all(is_polynomial(test.expression) for test in decision.tests)
    ):
        raise BadInput(
            "only the sign of a polynomial that is not constant can be perturbed, without branches, "
            "division or roots"
        )
    if not points:
        raise BadInput("a perturbation moves points, and this predicate takes only scalars")
    factors = [decision.tests[test].expression for test in outcome.factors]
    (polynomial,) = algebra.expand([product(factors)], definition.size, MAX_PERTURBED_TERMS)
    derivation = _Derivation(polynomial * outcome.sign)
    symmetry = _symmetry(polynomial, points)
    if symmetry == "none":
        require_within(len(points), MAX_UNSORTED_POINTS, "perturbed points that are not interchangeable")
    start = derivation.sorting([], points, 0) if symmetry == "none" else derivation.in_order(points)
    return replace(definition, tie_break=TieBreak(symmetry, derivation.diagram.finish(start)))
