"""Why one sign follows from others: fractions, factors and squared roots. Rewriting.v checks them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from certify.graph.algebra import RING_OPERATIONS
from certify.graph.arithmetic import unsigned
from certify.graph.denominators import Quotient, quotients_of, sign_factors
from certify.graph.nodes import Node, fold, is_polynomial, walk
from certify.graph.radicals import parts_of, radicals_of, split_last_radical
from certify.provers.coq_layout import applied, listed
from certify.provers.coq_program.cuts import Polynomial, arbitrary, minus, times, whole
from certify.provers.coq_program.expressions import Expressions


def conditions_of(root: Node) -> list[tuple[str, Node]]:
    """What must hold for it to be defined."""
    names = {"div": "Not_zero", "sqrt": "Not_negative"}
    found = ((names[each.op], each.operands[-1]) for each in walk([root]) if each.op in names)
    return list(dict.fromkeys(each for each in found if unsigned(each[1])[1].op != "constant"))


class Rewriter:
    """`fractions` has the hints that all functions share."""

    def __init__(self, graph: Expressions) -> None:
        self.graph = graph
        self.fractions: list[str] = []
        self._quotients: dict[Node, Quotient] = {}
        self._samples: tuple[dict[Node, int], dict[Node, int]] = ({}, {})

    def _numbers(self, nodes: Sequence[Node]) -> str:
        return listed(map(self.graph.number, nodes))

    def _product(self, number: int, factors: Sequence[Node]) -> Polynomial:
        return times(whole(number), *map(self.graph.value, factors))

    def _fraction(self, node: Node) -> tuple[Polynomial, Polynomial]:
        if (quotient := self._quotients.get(node)) is None:
            return self.graph.value(node), whole(1)
        return self.graph.value(quotient.numerator), self._product(
            quotient.divisor, [*quotient.factors.elements()]
        )

    def _clear(self, root: Node) -> None:
        self.graph.number(root)
        for node, quotient in quotients_of(root).items():
            divides = node.op == "div" or (
                node.op != "sqrt" and any(x in self._quotients for x in node.operands)
            )
            if not divides or node in self._quotients:
                continue
            (p, q), (r, s) = self._fraction(node.operands[0]), self._fraction(node.operands[-1])
            top, bottom = {
                "neg": (minus([], p), q),
                "add": (times(p, s) + times(r, q), times(q, s)),
                "sub": (minus(times(p, s), times(r, q)), times(q, s)),
                "mul": (times(p, r), times(q, s)),
                "div": (times(p, s), times(q, r)),
            }[node.op]
            self._quotients[node] = quotient
            above, below = self._fraction(node)
            cut = self.graph.atoms.cut_for(minus(times(above, bottom), times(top, below)))
            numbers = self.graph.number(node), self.graph.number(quotient.numerator), quotient.divisor
            factors = self._numbers([*quotient.factors.elements()])
            self.fractions.append(applied("Fraction", *numbers, factors, listed(cut)))

    def coordinate(self, value: Node, stored: Fraction | tuple[Node, Node]) -> str:
        """The cut that shows a constant, or two nodes, to be the value as a fraction."""
        self._clear(value)
        above, below = self._fraction(value)
        if isinstance(stored, Fraction):
            zeros = [minus(times(above, whole(stored.denominator)), times(below, whole(stored.numerator)))]
        else:
            zeros = [minus(self.graph.value(stored[0]), above), minus(self.graph.value(stored[1]), below)]
        return listed(self.graph.atoms.cut_for(*zeros))

    def _sampled(self, root: Node) -> tuple[int, int]:
        """At two arbitrary points, with each square root as one more input. It divides only under those."""
        self.graph.number(root)
        for trial, known in enumerate(self._samples):

            def rule(node: Node, operands: list[int], trial: int = trial) -> int:
                if node.op in RING_OPERATIONS:
                    return int(RING_OPERATIONS[node.op](*operands))
                is_constant = node.op == "constant"
                return (
                    int(node.number)
                    if is_constant
                    else arbitrary(self.graph.atoms.value(self.graph.value(node)), trial)
                )

            fold([root], rule, known)
        return self._samples[0][root], self._samples[1][root]

    def _direction(self, node: Node) -> Fraction | None:
        """The same for all multiples of it, and 1 for a constant."""
        first, second = self._sampled(node)
        return Fraction(first, second) if second else None

    def factored(self, root: Node, factors: Sequence[Node]) -> str:
        self._clear(root)
        quotient = self._quotients.get(root) or Quotient(root, 1, Counter())
        halves = [each for each, count in quotient.factors.items() for _ in range(count // 2)]
        odd = [each for each, count in quotient.factors.items() if count % 2]
        above = quotient.divisor * math.prod(self._sampled(each)[0] for each in [quotient.numerator, *odd])
        ratio = Fraction(above, math.prod(self._sampled(each)[0] for each in factors) or 1)
        left = times(whole(ratio.denominator), *self._fraction(root))
        cut = self.graph.atoms.cut_for(
            minus(left, self._product(ratio.numerator, [*halves, *halves, *factors]))
        )
        numbers = self.graph.number(root), self._numbers(factors), ratio.denominator, ratio.numerator
        return applied("Factored", *numbers, self._numbers(halves), listed(cut))

    def squared(self, root: Node) -> tuple[str, list[Node]]:
        """With the nodes whose signs decide."""
        value, radical, surd, steps = self.graph.value, radicals_of(root)[-1], split_last_radical(root), []
        above: dict[Node, tuple[Polynomial, Polynomial]] = {}
        parts = parts_of(root)
        for node in walk([root], radicals_of(root)):
            if node is not radical and (
                node.op == "sqrt" or not any(each in above for each in node.operands)
            ):
                continue
            (a, b), (c, d) = (above.get(x) or (value(x), []) for x in (node.operands[0], node.operands[-1]))
            expected = {
                "sqrt": ([], whole(1)),
                "neg": (minus([], a), minus([], b)),
                "add": (a + c, b + d),
                "sub": (minus(a, c), minus(b, d)),
                "mul": (times(a, c) + times(b, d, value(surd.radicand)), times(a, d) + times(b, c)),
            }[node.op]
            above[node] = value(parts[node][0]), value(parts[node][1])
            cut = self.graph.atoms.cut_for(*map(minus, above[node], expected))
            steps.append(applied("Surd", *map(self.graph.number, (node, *parts[node])), listed(cut)))
        a, b = above[root]
        cut = self.graph.atoms.cut_for(
            minus(value(surd.norm), minus(times(a, a), times(b, b, value(surd.radicand))))
        )
        numbers = self.graph.number(root), self.graph.number(radical)
        hint = applied("Squared", *numbers, listed(steps), self.graph.number(surd.norm), listed(cut))
        return hint, [surd.rational, surd.coefficient, surd.radicand, surd.norm]

    def _factors(self, node: Node, found: Collection[Node]) -> list[Node]:
        """Those of its sign, each as the multiple of it whose sign the code finds, if there is one."""
        first_like = self.graph.first_like
        factors = sign_factors(node)
        if all(first_like(each) in found for each in factors):
            return factors
        multiples = {self._direction(each): each for each in found if is_polynomial(each)}
        known = (
            each if first_like(each) in found else multiples.get(self._direction(each), each)
            for each in factors
        )
        return [each for each in known if first_like(each) in found or self._direction(each) not in (1, None)]

    def reasons(
        self, wanted: Sequence[Node], given: Mapping[Node, list[Node]], signs: Iterable[Node]
    ) -> list[str]:
        """Reduces each of `wanted` to the `signs` that the code finds. `given` has the factors of some."""
        first_like = self.graph.first_like
        found = dict.fromkeys(map(first_like, signs))
        settled, hints, pending = set(found), [], list(wanted)[::-1]
        while pending:
            if first_like(node := pending.pop()) in settled or first_like(node).op == "constant":
                continue
            settled.add(first_like(node))
            factors = given.get(node) or self._factors(node, found)
            if list(map(first_like, factors)) != [first_like(node)]:
                hints.append(self.factored(node, factors))
                pending += factors
            elif radicals_of(node):
                hint, parts = self.squared(node)
                hints.append(hint)
                pending += parts
        return hints
