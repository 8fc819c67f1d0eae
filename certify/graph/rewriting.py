"""From an expression as it was written to the plain tests whose product has its sign."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from certify.errors import BadInput
from certify.graph import algebra, limits
from certify.graph.arithmetic import ZERO, unsigned, value_of
from certify.graph.balancing import with_balanced_sums
from certify.graph.definition import (
    Argument,
    Branch,
    Called,
    Decision,
    Diagram,
    Rewritten,
    SignTest,
    is_plain_test,
)
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, is_polynomial, walk
from certify.graph.origin import origin_free
from certify.graph.radicals import radicals_of
from certify.graph.regroup import without_idle_inputs
from certify.graph.renaming import in_few_shapes

Factored = tuple[int, list[Node]]


def constant_value(polynomial: Node) -> Fraction | None:
    known = value_of(polynomial)
    return algebra.hidden_constant(polynomial) if known is None else known


def cleared(written: Node, simplify: Callable[[Node], Node] = lambda node: node) -> Factored:
    """A sign, and expressions that `SignTest` allows. Their product has the sign of `written`."""
    node = with_balanced_sums(written)
    has_radicals = bool(radicals_of(node))
    sign, factors = 1, []
    for factor in [node] if has_radicals else sign_factors(node):
        limits.require_within(factor.degree, limits.MAX_DEGREE, "on the degree")
        known = value_of(factor) if has_radicals else constant_value(factor)
        if known is None:
            own, factor = unsigned(factor if has_radicals else simplify(factor))
            factors.append(factor)
        sign *= own if known is None else (known > 0) - (known < 0)
    return sign, factors if sign else []


def plain_factors(written: Node, arguments: Sequence[Argument]) -> Factored:
    """As `cleared`, in the forms that filter best."""
    with suppress(limits.LimitExceeded):
        sign, factors = cleared(origin_free(written, arguments).form, without_idle_inputs)
        # No stage takes a root of 0, which a radicand that cancels would become.
        if factors and ZERO not in walk(factors):
            return sign, factors
    return cleared(written)


def with_factors(traced: Decision, arguments: Sequence[Argument]) -> Decision:
    """`traced` has each expression as it was written. Those that cannot stay so become `Rewritten`."""
    found = {
        old: plain_factors(test.expression, arguments)
        for old, test in enumerate(traced.tests)
        if len(test.forms) == 1
    }
    shared = in_few_shapes(factor for _, factors in found.values() for factor in factors)
    diagram, numbers, changed = Diagram(), {}, {}
    for old, test in enumerate(traced.tests):
        if isinstance(test, Called):
            numbers[old] = diagram.called(test.callee, test.operands)
        elif old not in found or (found[old] == (1, [test.expression]) and test.expression not in shared):
            numbers[old], _ = diagram.test(*test.forms)
        else:
            changed[old] = found[old]
    for old, (sign, derived) in changed.items():
        signs, factors = zip(*(shared.get(each, (1, each)) for each in derived), strict=True)
        own, orientations = zip(*map(diagram.test, factors), strict=True)
        numbers[old] = diagram.rewritten(
            traced.tests[old].expression, sign * math.prod(signs + orientations), own
        )
    diagram.steps = [
        replace(step, test=numbers[step.test])
        if isinstance(step, Branch)
        else replace(step, factors=tuple(numbers[each] for each in step.factors))
        for step in traced.steps
    ]
    return diagram.finish(len(diagram.steps) - 1)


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


def check_rewritten(test: Rewritten, tests: Sequence[SignTest], arguments: Sequence[Argument]) -> None:
    """Derives the factors again, and raises unless they are those that `test` lists."""
    stored = [tests[each] for each in test.factors]
    if not all(map(is_plain_test, stored)):
        raise BadInput("a rewritten test has a factor that is not plain")
    try:
        sign, derived = plain_factors(test.expression, arguments)
    except ZeroDivisionError:
        raise BadInput("a rewritten test divides by zero") from None
    for one, other in zip(derived, stored, strict=False):
        sign *= _orientation(one, other.expression)
    if not sign or sign != test.sign or len(derived) != len(stored):
        raise BadInput("a rewritten test is not what its factors say")
