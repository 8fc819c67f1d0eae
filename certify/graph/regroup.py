"""A cheap evaluation for a polynomial that arrives expanded."""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import Any

from certify.errors import ProofFailed
from certify.graph import algebra
from certify.graph.arithmetic import add, multiply, negate, number, product, subtract, total
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import Node, count_operations, input_node, substitute, walk
from certify.graph.probing import gradient

Terms = dict[tuple[int, ...], Fraction]
MAX_REGROUPED_TERMS = 5_000
SMALL_OPERATIONS, SMALL_TERMS = 150, 200


def _shift_class(polynomial: Any, candidates: list[int]) -> list[int]:
    """Inputs that can all move by one amount without changing the polynomial, if there are any."""
    from sympy import QQ
    from sympy.polys.matrices import DomainMatrix

    rows: dict[tuple[int, ...], dict[int, Any]] = {}
    for column, index in enumerate(candidates):
        for monomial, coefficient in polynomial.diff(polynomial.ring.gens[index]).items():
            rows.setdefault(monomial, {})[column] = coefficient
    derivatives = DomainMatrix(dict(enumerate(rows.values())), (len(rows), len(candidates)), QQ)
    for direction in derivatives.nullspace().to_Matrix().tolist():
        if len({entry for entry in direction if entry}) == 1:
            return [index for index, entry in zip(candidates, direction, strict=True) if entry]
    return []


def _in_differences(polynomial: Any) -> tuple[Terms, list[Node]]:
    """Moves one input of each shift class to the origin, so that the rest stand for differences."""
    leaves = [input_node(index) for index in range(polynomial.ring.ngens)]
    free = [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]
    while free and (shifted := _shift_class(polynomial, free)):
        origin = shifted[-1]
        polynomial = polynomial.ring({m: c for m, c in polynomial.items() if not m[origin]})
        for index in shifted[:-1]:
            leaves[index] = subtract(leaves[index], leaves[origin])
        free = [index for index in free if index not in shifted and polynomial.degree(index) > 0]
    return {m: algebra.as_fraction(c) for m, c in sorted(polynomial.items(), reverse=True)}, leaves


class Horner:
    """Greedy Horner's rule. Cofactors that are equal up to a constant are computed once."""

    def __init__(self, leaves: list[Node]) -> None:
        self.leaves = leaves
        self.known: dict[object, Node] = {}

    def evaluate(self, terms: Terms) -> Node:
        leading, shape = self._normalised(terms)
        if abs(leading) != 1 and any((c / leading).denominator != 1 for c in terms.values()):
            leading = Fraction(1 if leading > 0 else -1)
            shape = tuple((m, c / leading) for m, c in terms.items())
        if shape not in self.known:
            self.known[shape] = self._factored(dict(shape))
        return multiply(number(leading), self.known[shape])

    @staticmethod
    def _normalised(terms: Terms) -> tuple[Fraction, tuple[tuple[tuple[int, ...], Fraction], ...]]:
        leading = next(iter(terms.values()))
        return leading, tuple((monomial, coefficient / leading) for monomial, coefficient in terms.items())

    def _factored(self, terms: Terms) -> Node:
        # Powers that share a cofactor are added first, which finds sums of squares.
        multipliers: dict[object, tuple[Terms, Fraction, Node]] = {}
        while uses := Counter((i, e) for monomial in terms for i, e in enumerate(monomial) if e):
            index, exponent = max(uses, key=lambda use: (use[1], uses[use], -use[0]))
            taken = {m: c for m, c in terms.items() if m[index] == exponent}
            terms = {m: c for m, c in terms.items() if m not in taken}
            cofactor = {(*m[:index], 0, *m[index + 1 :]): c for m, c in taken.items()}
            leading, shape = self._normalised(cofactor)
            factor = product([self.leaves[index]] * exponent)
            if shape in multipliers and abs(leading) == abs(multipliers[shape][1]):
                cofactor, first, earlier = multipliers[shape]
                factor = add(earlier, factor if leading == first else negate(factor))
                multipliers[shape] = (cofactor, first, factor)
            else:
                key = (shape, len(multipliers)) if shape in multipliers else shape
                multipliers[key] = (cofactor, leading, factor)
        summands = [multiply(factor, self.evaluate(cofactor)) for cofactor, _, factor in multipliers.values()]
        return total([*summands, *map(number, terms.values())])


def from_expanded(polynomial: Any) -> Node:
    """A node for one of SymPy's sparse polynomials, which SymPy has confirmed to be equal to it."""
    if not polynomial:
        return number(0)
    terms, leaves = _in_differences(polynomial)
    node = Horner(leaves).evaluate(terms)
    if algebra.expand([node], polynomial.ring.ngens)[0] != polynomial:
        raise ProofFailed("regrouping changed the polynomial; this is a fault in certify")
    return node


def cheapest(root: Node) -> Node:
    """`root`, or an equal polynomial with fewer operations."""
    try:
        candidate = from_expanded(algebra.expand([root], limit=MAX_REGROUPED_TERMS)[0])
    except LimitExceeded:
        return root
    return candidate if count_operations(candidate) < count_operations(root) else root


@lru_cache(maxsize=1024)
def _primitive_form(root: Node) -> Node:
    try:
        (polynomial,) = algebra.expand([root], limit=SMALL_TERMS)
    except LimitExceeded:
        return root
    candidate = from_expanded(polynomial.quo_ground(abs(polynomial.content())))
    return candidate if count_operations(candidate) < count_operations(root) else root


def without_idle_inputs(root: Node) -> Node:
    """A positive multiple of a polynomial that is not constant. If it is small, no input in it cancels out.

    The distance from a box's centre less half its width is the distance from one side. Many such tests then
    have one shape, and the other side adds nothing to their rounding error.
    """
    if count_operations(root) > SMALL_OPERATIONS:
        return root
    slopes = gradient(root, 0)
    inputs = [node for node in walk([root]) if node.op == "input"]
    if all(slopes[node] for node in inputs):
        return root
    # Numbered as they are met, so that one shape is regrouped once, and in one way.
    numbered = {
        node: input_node(at) for at, node in enumerate(sorted(inputs, key=lambda each: not slopes[each]))
    }
    return substitute(
        _primitive_form(substitute(root, numbered)), {new: old for old, new in numbered.items()}
    )
