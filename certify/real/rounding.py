"""From nodes to Python's numbers. A value near a rounding boundary is compared with it exactly."""

import math
from decimal import Decimal
from fractions import Fraction

from certify.errors import BadInput
from certify.graph.doubles import nearest_double, ratio_of
from certify.real import balls
from certify.real.approximation import refine, survey
from certify.real.arithmetic import absolute, add, fraction_of, leaf, multiply, power, subtract
from certify.real.balls import Ball
from certify.real.bounds import Expression
from certify.real.limits import Budget, LimitExceeded, current_budget, one_budget, product_work
from certify.real.nodes import RATIONAL, Node, rational
from certify.real.signs import sign, tight_ball

__all__ = [
    "approximate",
    "as_fraction",
    "floor",
    "nearest_float",
    "nearest_integer",
    "scaled_by_ten",
    "significant_digits",
    "to_decimal",
]

HALF, TEN = rational(1, 2), rational(10)
PAST_DOUBLES = Fraction(2**1024)


def within(node: Node, bits: int, budget: Budget) -> Ball:
    """A ball with a radius of at most 2**-bits, whose ends are small enough to write out."""
    survey(node, budget)
    m, r, e = refine(node, -bits - 2, budget)
    if e < -bits - 8:
        excess = -bits - 8 - e
        m, r, e = m >> excess, (r >> excess) + 2, e + excess
    budget.charge(0, abs(e))
    return m, r, e


def approximate(node: Node, relative: int | None, absolute_bits: int | None) -> Fraction:
    """A dyadic number within |x| * 2**-relative or 2**-absolute_bits of x, whichever is easier."""
    budget = current_budget()
    survey(node, budget)
    if absolute_bits is None:
        if relative is None:
            raise BadInput("give a relative precision, an absolute one, or both")
        ball = tight_ball(node, max(relative, 0) + 2, budget)
        m, _, e = balls.trim(ball, max(relative, 0) + 8)
        budget.charge(0, abs(e))
    else:
        budget.charge(0, abs(absolute_bits) if relative is None else min(abs(absolute_bits), abs(relative)))
        # No sign is needed: the relative precision counts only where the value is seen to be large.
        lower = balls.log_lower(node.ball)
        if relative is not None and lower > -math.inf:
            absolute_bits = min(absolute_bits, max(relative, 0) + 1 - math.floor(lower))
        m, _, e = within(node, absolute_bits, budget)
    return int(m) * Fraction(2) ** e


def floor(node: Node) -> tuple[int, bool]:
    """The floor, and whether it is the value itself."""
    if node.kind is RATIONAL:
        return node.number // node.denominator, node.denominator == 1
    m, r, e = within(node, 32, current_budget())
    if e > 0:
        m, r, e = m << e, r << e, 0
    candidate = int((m + r) >> -e)
    if candidate << -e < m - r:
        return candidate, False
    side = sign(subtract(node, rational(candidate)))
    return candidate - (side < 0), side == 0


def nearest_integer(node: Node) -> int:
    """Ties go to the even neighbour."""
    result, tie = floor(add(node, HALF))
    return result - (tie and result % 2)


def nearest_float(node: Node) -> float:
    if node.kind is RATIONAL:
        return nearest_double(node.number, node.denominator)
    budget = current_budget()
    ball = balls.trim(tight_ball(node, 70, budget), 80)
    size = balls.log_upper(ball)
    if size < -1080:
        return -0.0 if ball[0] < 0 else 0.0
    if size < 1030:
        low, high = (nearest_or_past(end) for end in balls.ends(ball))
        if low != high:
            boundary = (low + high) / 2
            side = sign(subtract(node, leaf(boundary)))
            low = (nearest_or_past(boundary), high, low)[side]
        if abs(low) < PAST_DOUBLES:
            return math.copysign(nearest_double(*low.as_integer_ratio()), -1 if ball[0] < 0 else 1)
    raise OverflowError("the Real is too large for a float")


def nearest_or_past(value: Fraction) -> Fraction:
    try:
        return Fraction(*ratio_of(nearest_double(*value.as_integer_ratio())))
    except OverflowError:
        return PAST_DOUBLES if value > 0 else -PAST_DOUBLES


def scaled_by_ten(node: Node, exponent: int) -> Node:
    return multiply(node, power(TEN, exponent))


def significant_digits(node: Node, digits: int) -> tuple[int, int]:
    """(n, e) such that n has `digits` digits and n * 10**e is nearest to the value; (0, 0) for zero."""
    with one_budget() as budget:
        ball = tight_ball(node, min(digits, 10**18) * 10 // 3 + 40, budget)
        if not ball[0]:
            return 0, 0
        size = balls.log_lower(ball) * math.log10(2)
        exponent = math.floor(size - abs(size) * 1e-14 - 1e-9) - digits + 1  # never too high
        magnitude, limit = absolute(node), 10**digits
        while (rounded := nearest_integer(scaled_by_ten(magnitude, -exponent))) >= limit:
            exponent += 1
        return rounded * sign(node), exponent


def to_decimal(integer: int, exponent: int) -> Decimal:
    """integer * 10**exponent, whatever the decimal context is."""
    negative, digits, _ = Decimal(integer).as_tuple()
    return Decimal((negative, digits, exponent))


def as_fraction(node: Node) -> Fraction | None:
    """The value if it is rational.

    If U/L is p/q in lowest terms, then q divides L, so q is at most the improved BFMS bound's l. Only one
    fraction with so small a denominator is close enough, and one sign tells whether it is the value.
    """
    if node.kind is RATIONAL:
        return fraction_of(node)
    with one_budget() as budget:
        expression = Expression(node)
        budget.charge(4 * len(expression.nodes))
        bits = expression.quotient(improved=True)[1]
        if not 2 * bits < budget.bits:
            raise LimitExceeded(
                f"deciding whether this value is rational is past the limit of {budget.bits:,} bits"
            )
        bits = math.ceil(bits)
        budget.charge(bits * bits / 10_000 + 30 * product_work(bits))  # Euclid's algorithm, in Python
        m, _, e = within(node, 2 * bits + 2, budget)
        candidate = (int(m) * Fraction(2) ** e).limit_denominator(1 << bits)
        return candidate if sign(subtract(node, leaf(candidate))) == 0 else None
