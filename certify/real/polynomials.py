"""The i-th real root of a polynomial, isolated by Sturm's theorem with exact signs."""

import math
from fractions import Fraction
from itertools import pairwise

from certify.errors import BadInput
from certify.real import balls, estimates
from certify.real.approximation import survey
from certify.real.arithmetic import ZERO, add, divide, leaf, multiply, negate, subtract
from certify.real.balls import Ball
from certify.real.limits import Budget, LimitExceeded, one_budget, product_work
from certify.real.nodes import POLYNOMIAL, RATIONAL, Node, operation, rational
from certify.real.signs import renew_estimate, sign, tight_ball

__all__ = ["real_root"]

MAX_DEGREE = 64

Polynomial = list[Node]  # the leading coefficient first, and not zero


def real_root(coefficients: list[Node], index: int) -> Node:
    """One of the distinct real roots, counted upwards from 0, or downwards from -1."""
    with one_budget() as budget:
        polynomial = normal(coefficients, budget)
        if not polynomial:
            raise BadInput("every number is a root of the zero polynomial")
        if len(polynomial) - 1 > MAX_DEGREE:
            raise LimitExceeded(f"the polynomial has degree {len(polynomial) - 1}; the limit is {MAX_DEGREE}")
        chain = sturm_chain(polynomial, budget)
        if len(chain[-1]) > 1:  # the common factor of P and P' holds the repeated roots
            polynomial = normal(pseudo_division(polynomial, chain[-1], budget)[0], budget)
            chain = sturm_chain(polynomial, budget)
        far_left = changes([sign(p[0]) * (-1) ** (len(p) - 1) for p in chain])
        count = far_left - changes([sign(p[0]) for p in chain])
        if not -count <= index < count:
            roots = f"{count} distinct real root{'' if count == 1 else 's'}"
            raise BadInput(f"the index is out of range: the polynomial has {roots}, counted from 0")
        index %= count
        if len(polynomial) == 2:
            return negate(divide(polynomial[1], polynomial[0]))
        if sign(polynomial[-1]) == 0:  # the root bounds need a constant term
            negative = far_left - changes([sign(p[-1]) for p in chain]) - 1
            return ZERO if index == negative else real_root(polynomial[:-1], index - (index > negative))
        found = enclose(polynomial, *isolate(chain, far_left - index, budget), budget)
        if isinstance(found, Fraction):
            return leaf(found)
        node = operation(POLYNOMIAL, tuple(polynomial), estimates.UNKNOWN, index)
        if not node.surveyed:
            node.ball = found
            survey(node, budget)
            tight_ball(node, 52, budget)
            renew_estimate(node)
        return node


def charge(polynomial: Polynomial, budget: Budget, extra_bits: int = 0) -> None:
    """Pay for a product and a sum on each coefficient."""
    bits = extra_bits + max(
        (c.number.bit_length() + c.denominator.bit_length() for c in polynomial), default=0
    )
    budget.charge(len(polynomial) * (15 + 2 * product_work(bits)))


def normal(coefficients: Polynomial, budget: Budget) -> Polynomial:
    """A positive multiple with no leading zero, in coprime integers where the coefficients are rational."""
    start = next((i for i, c in enumerate(coefficients) if sign(c)), len(coefficients))
    polynomial = coefficients[start:]
    if any(c.kind is not RATIONAL for c in polynomial):
        return polynomial
    charge(polynomial, budget, sum(c.denominator.bit_length() for c in polynomial))
    scale = math.lcm(*(c.denominator for c in polynomial))
    integers = [c.number * (scale // c.denominator) for c in polynomial]
    content = math.gcd(*integers)
    return [rational(n // content) for n in integers]


def pseudo_division(
    dividend: Polynomial, divisor: Polynomial, budget: Budget
) -> tuple[Polynomial, Polynomial]:
    """Positive multiples of the remainder and, up to its sign, the quotient, found without dividing."""
    if sign(divisor[0]) < 0:
        divisor = [negate(c) for c in divisor]
    lead, quotient, rest = divisor[0], list[Node](), dividend
    while len(rest) >= len(divisor):
        charge(rest + divisor, budget)
        first = rest[0]
        quotient = [*(multiply(c, lead) for c in quotient), first]
        below = divisor[1:] + [ZERO] * (len(rest) - len(divisor))
        rest = [subtract(multiply(c, lead), multiply(d, first)) for c, d in zip(rest[1:], below, strict=True)]
    return quotient, rest


def sturm_chain(polynomial: Polynomial, budget: Budget) -> list[Polynomial]:
    degree = len(polynomial) - 1
    chain = [polynomial]
    following = [multiply(c, rational(degree - i)) for i, c in enumerate(polynomial[:-1])]
    while following := normal(following, budget):
        chain.append(following)
        following = [negate(c) for c in pseudo_division(chain[-2], following, budget)[1]]
    return chain


def changes(signs: list[int]) -> int:
    return sum(a != b for a, b in pairwise(s for s in signs if s))


def sign_at(polynomial: Polynomial, x: Fraction, budget: Budget) -> int:
    charge(polynomial, budget, len(polynomial) * (x.numerator.bit_length() + x.denominator.bit_length()) // 2)
    if all(c.kind is RATIONAL for c in polynomial):
        total, scale = 0, 1
        for c in polynomial:
            total, scale = total * x.numerator + c.number * scale, scale * x.denominator
        return (total > 0) - (total < 0)
    value, point = ZERO, leaf(x)
    for c in polynomial:
        value = add(multiply(value, point), c)
    return sign(value)


def between(low: Fraction, high: Fraction) -> Fraction:
    """A dyadic point inside. Where the ends differ in scale, it splits the exponents."""
    if high <= 0:
        return -between(-high, -low)
    if low <= 0:
        return Fraction(0) if low < 0 else Fraction(1) if high > 1 else high * high / 2
    if high > 8 * low:
        product = low * high
        return Fraction(2) ** ((product.numerator.bit_length() - product.denominator.bit_length()) // 2)
    return (low + high) / 2


def isolate(chain: list[Polynomial], before: int, budget: Budget) -> tuple[Fraction, Fraction]:
    """An interval (low, high] with one root: that at which the sign changes fall below `before`."""

    def changes_at(x: Fraction) -> int:
        return changes([sign_at(p, x, budget) for p in chain])

    high = Fraction(2)
    while (at_low := changes_at(-high)) < before or (at_high := changes_at(high)) >= before:
        high *= high
    low = -high
    while at_low - at_high > 1:
        middle = between(low, high)
        if (at_middle := changes_at(middle)) >= before:
            low, at_low = middle, at_middle
        else:
            high, at_high = middle, at_middle
    return low, high


def enclose(polynomial: Polynomial, low: Fraction, high: Fraction, budget: Budget) -> Ball | Fraction:
    """Bisect until the slope is nearly constant, so that Newton's method converges, or the root is hit."""
    above = sign_at(polynomial, high, budget)
    if above == 0:
        return high
    while True:
        for _ in range(8):
            middle = between(low, high)
            side = sign_at(polynomial, middle, budget)
            if side == 0:
                return middle
            low, high = (low, middle) if side == above else (middle, high)
        if 16 * (high - low) > min(abs(low), abs(high)):
            continue
        unit = max(low.denominator, high.denominator)
        ball = (int((low + high) * unit), int((high - low) * unit), -unit.bit_length())
        bits = ball[0].bit_length() - ball[1].bit_length() + 64
        if balls.is_tight(balls.slope([tight_ball(c, bits, budget) for c in polynomial], ball, bits), 5):
            return ball
