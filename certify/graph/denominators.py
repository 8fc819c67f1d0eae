"""Clearing denominators. A square root is left whole, as if it were an input."""

import math
from collections import Counter
from dataclasses import dataclass

from certify.graph import arithmetic
from certify.graph.arithmetic import ZERO, multiply, number, unsigned
from certify.graph.limits import MAX_CONSTANT_BITS, require_within
from certify.graph.nodes import Node, walk


@dataclass(frozen=True)
class Quotient:
    """numerator / (divisor * product of factor ** power), with a positive integer divisor."""

    numerator: Node
    divisor: int
    factors: Counter[Node]

    def numerator_over(self, divisor: int, factors: Counter[Node]) -> Node:
        """The numerator over a multiple of this denominator."""
        return multiply(self.numerator, _expanded(divisor // self.divisor, factors - self.factors))


def _expanded(integer: int, factors: Counter[Node]) -> Node:
    powers = [arithmetic.power(factor, count) for factor, count in factors.items()]
    return multiply(number(integer), arithmetic.product(powers))


def factorise(node: Node) -> tuple[int, Counter[Node]]:
    """The integer and the other factors of a product, as it is written."""
    integer, node = unsigned(node)
    leaves = {each for each in walk([node]) if each.op != "mul"}
    order = walk([node], leaves)
    # Counted from the top down, as repeated squaring reaches a factor along exponentially many paths.
    uses = Counter({node: 1})
    for each in reversed(order):
        for operand in () if each in leaves else each.operands:
            uses[operand] += uses[each]
    require_within(max(uses.values()), MAX_CONSTANT_BITS, "on an exponent")
    integer *= math.prod(int(each.number) ** uses[each] for each in order if each.op == "constant")
    return integer, Counter({each: uses[each] for each in order if each.op not in ("mul", "constant")})


def _combine(node: Node, operands: list[Quotient]) -> Quotient:
    left, right = operands[0], operands[-1]
    if node.op != "div" and all(each.divisor == 1 and not each.factors for each in operands):
        return Quotient(arithmetic.simplified(node, [each.numerator for each in operands]), 1, left.factors)
    if node.op == "neg":
        return Quotient(arithmetic.negate(left.numerator), left.divisor, left.factors)
    if node.op == "mul":
        numerator = multiply(left.numerator, right.numerator)
        return Quotient(numerator, left.divisor * right.divisor, left.factors + right.factors)
    if node.op == "div":
        integer, factors = factorise(right.numerator)
        if integer == 0:
            # Only reached past a test that has already found no sign.
            return Quotient(ZERO, 1, Counter())
        below = left.factors + factors
        above = _expanded(right.divisor if integer > 0 else -right.divisor, right.factors - below)
        return Quotient(multiply(left.numerator, above), left.divisor * abs(integer), below - right.factors)
    divisor, factors = math.lcm(left.divisor, right.divisor), left.factors | right.factors
    numerators = [operand.numerator_over(divisor, factors) for operand in operands]
    return Quotient(arithmetic.simplified(node, numerators), divisor, factors)


def quotients_of(root: Node) -> dict[Node, Quotient]:
    """For each node outside the square roots, and for those themselves."""
    radicals = {node for node in walk([root]) if node.op == "sqrt"}
    quotients: dict[Node, Quotient] = {}
    for node in walk([root], radicals):
        if node.op == "constant":
            quotients[node] = Quotient(number(node.number.numerator), node.number.denominator, Counter())
        elif node in radicals or not node.operands:
            quotients[node] = Quotient(node, 1, Counter())
        else:
            quotients[node] = _combine(node, [quotients[operand] for operand in node.operands])
    return quotients


def as_quotient(root: Node) -> Quotient:
    """Valid wherever `root` is defined. There every factor of the denominator is non-zero."""
    return quotients_of(root)[root]


def sign_factors(root: Node) -> list[Node]:
    """Division-free expressions with integer constants whose product has the sign of `root`."""
    quotient = as_quotient(root)
    return [quotient.numerator, *(factor for factor, count in quotient.factors.items() if count % 2)]
