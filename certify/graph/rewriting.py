"""From an expression as it was written to the plain tests whose product has its sign."""

from collections.abc import Sequence
from fractions import Fraction

from certify.errors import BadInput
from certify.graph import algebra, limits
from certify.graph.arithmetic import unsigned, value_of
from certify.graph.balancing import with_balanced_sums
from certify.graph.definition import Rewritten, SignTest, is_plain_test
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, is_polynomial
from certify.graph.radicals import radicals_of


def constant_value(polynomial: Node) -> Fraction | None:
    known = value_of(polynomial)
    return algebra.hidden_constant(polynomial) if known is None else known


def plain_factors(written: Node) -> tuple[int, list[Node]]:
    """A sign, and expressions that `SignTest` allows. Their product has the sign of `written`."""
    node = with_balanced_sums(written)
    has_radicals = bool(radicals_of(node))
    sign, factors = 1, []
    for factor in [node] if has_radicals else sign_factors(node):
        limits.require_within(factor.degree, limits.MAX_DEGREE, "on the degree")
        known = value_of(factor) if has_radicals else constant_value(factor)
        if known is None:
            own, factor = unsigned(factor)
            factors.append(factor)
        sign *= own if known is None else (known > 0) - (known < 0)
    return sign, factors if sign else []


def _orientation(derived: Node, stored: Node) -> int:
    """1 or -1 if `derived` is `stored` or its opposite, and otherwise 0."""
    if derived is stored:
        return 1
    if derived.op == stored.op == "sub" and derived.operands == stored.operands[::-1]:
        return -1
    if is_polynomial(derived) and is_polynomial(stored):
        for sign, candidate in ((1, stored), (-1, -stored)):
            if algebra.fingerprint(derived) == algebra.fingerprint(candidate):
                return sign * algebra.are_equal(derived, candidate)
    return 0


def check_rewritten(test: Rewritten, tests: Sequence[SignTest]) -> None:
    """Derives the factors again, and raises unless they are those that `test` lists."""
    stored = [tests[each] for each in test.factors]
    if not all(map(is_plain_test, stored)):
        raise BadInput("a rewritten test has a factor that is not plain")
    try:
        sign, derived = plain_factors(test.expression)
    except ZeroDivisionError:
        raise BadInput("a rewritten test divides by zero") from None
    for one, other in zip(derived, stored, strict=False):
        sign *= _orientation(one, other.expression)
    if not sign or sign != test.sign or len(derived) != len(stored):
        raise BadInput("a rewritten test is not what its factors say")
