"""Precision-driven evaluation (Li, Pion and Yap, section 4).

`survey` is their ComputeMSB: a cheap pass up the graph that bounds every node's magnitude. `refine` is their
APPROX: it hands an absolute error down the graph by those magnitudes, then evaluates upwards. Both keep their
balls in the nodes, so a later question starts from what is known.
"""

import heapq
import math
from collections.abc import Sequence
from math import log2

from certify.real import balls
from certify.real.balls import Ball, TooWide, log_lower, log_radius, log_upper
from certify.real.limits import MAX_MAGNITUDE, Budget, LimitExceeded, product_work
from certify.real.nodes import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POLYNOMIAL,
    POWER,
    RATIONAL,
    ROOT,
    SUBTRACT,
    Node,
    in_order,
)

__all__ = ["refine", "survey"]

SURVEY_BITS = 128
LEAST_BITS = 32
# The paper asks each operand for a quarter of the error, which costs two bits per level of a deep graph. Here
# every node may add the same small share to the top's error, and this many bits leave room for all of them.
GUARD_BITS = 24


def survey(top: Node, budget: Budget) -> Ball:
    """Give a ball to `top` and to everything below it."""
    bits = SURVEY_BITS
    while not top.surveyed:
        nodes = in_order(top, surveyed_below=bits)
        if bits > SURVEY_BITS:  # the first visit costs no more than building the graph did
            budget.charge(sum(work(node, bits) for node in nodes), bits)
        try:
            for node in nodes:
                survey_node(node, bits)
        except TooWide:
            bits *= 2
    return top.ball


def survey_node(node: Node, bits: int) -> None:
    if node.kind is not POLYNOMIAL or node.surveyed:  # a polynomial's root is born with a ball
        m, r, e = ball = evaluate(node, bits)
        # Squaring a ball that is all error doubles its exponent, and the magnitude soon means nothing.
        if r >= abs(m) and e + r.bit_length() > bits and is_product_of_doubts(node):
            raise TooWide
        if not -MAX_MAGNITUDE < e < MAX_MAGNITUDE:
            raise LimitExceeded("a value's binary exponent is past the limit of 2^40")
        if not node.surveyed or log_radius(ball) < log_radius(node.ball):
            node.ball = ball
    node.surveyed = bits


def is_product_of_doubts(node: Node) -> bool:
    if node.kind is MULTIPLY:
        return not any(balls.is_tight(operand.ball) for operand in node.operands)
    return node.kind is POWER


def refine(top: Node, log_error: float, budget: Budget) -> Ball:
    """A ball for the surveyed node `top`, with a radius of at most about 2**log_error."""
    guard = GUARD_BITS
    while log_radius(top.ball) > log_error:
        for node, bits in plan(top, log_error - guard, budget):
            try:
                ball = evaluate(node, bits)
            except TooWide:
                continue  # the old ball is still true
            if ball[1].bit_length() + ball[2] <= node.ball[1].bit_length() + node.ball[2] or not ball[1]:
                node.ball = ball
        guard *= 2
    return top.ball


def plan(top: Node, log_error: float, budget: Budget) -> list[tuple[Node, int]]:
    """The nodes to evaluate again, operands first, each with its precision. Charges for them."""
    allowed = {top: log_error}
    queue = [(-top.serial, top)]
    steps = []
    total, most = 0.0, 0
    while queue:
        node = heapq.heappop(queue)[1]
        error = allowed[node]
        _, radius, unit = node.ball
        if not radius or radius.bit_length() + unit <= error:
            continue
        scale, gains = sensitivity(node)
        bits = max(math.ceil(scale - error), LEAST_BITS)
        steps.append((node, bits))
        total += work(node, bits)
        most = max(most, bits)
        for operand, gain in zip(node.operands, gains, strict=True):
            if not operand.ball[1]:
                continue
            share = error - max(gain, -MAX_MAGNITUDE)
            if operand in allowed:  # its error arrives by each of its uses
                share, other = sorted((share, allowed[operand]))
                share -= log2(1 + 2.0 ** (share - other))
            else:
                heapq.heappush(queue, (-operand.serial, operand))
            allowed[operand] = share
    budget.charge(total, most)
    return steps[::-1]


def sensitivity(node: Node) -> tuple[float, Sequence[float]]:
    """As logarithms: the magnitude at which the node rounds, and how it magnifies each operand's error."""
    kind = node.kind
    if kind is ADD or kind is SUBTRACT:
        (a, a_radius, a_unit), (b, b_radius, b_unit) = node.operands[0].ball, node.operands[1].ball
        a, b = abs(a) | a_radius, abs(b) | b_radius
        return max(
            a.bit_length() + a_unit if a else -MAX_MAGNITUDE, b.bit_length() + b_unit if b else -MAX_MAGNITUDE
        ), (0, 0)
    size = log_upper(node.ball)
    if kind is RATIONAL:
        return size, ()
    first = node.operands[0].ball
    if kind is MULTIPLY:
        return size, (log_upper(node.operands[1].ball), log_upper(first))
    if kind is DIVIDE:
        divisor = max(log_lower(node.operands[1].ball), log_radius(node.operands[1].ball))
        return size, (-divisor, size - divisor)
    if kind is ROOT:
        return size, (size - max(log_lower(first), log_radius(first)) - log2(node.number),)
    if kind is POWER:
        return size, ((node.number - 1) * log_upper(first) + log2(node.number),)
    if kind is NEGATE:
        return size, (0,)
    gains = coefficient_gains(node)
    return max(size, *(log_upper(c.ball) + gain for c, gain in zip(node.operands, gains, strict=True))), gains


def coefficient_gains(node: Node) -> list[float]:
    """A root x moves by x**i / P'(x) for each unit of change in the coefficient of x**i."""
    coefficients = [c.ball for c in node.operands]
    steepness = log_upper(balls.slope(coefficients, node.ball, node.ball[0].bit_length() + SURVEY_BITS))
    size = log_upper(node.ball)
    return [i * size - steepness for i in reversed(range(len(coefficients)))]


def work(node: Node, bits: int) -> float:
    kind = node.kind
    if kind is ROOT:
        products = 6 if node.number == 2 else 16 + 6 * node.number.bit_length()
    elif kind is POWER:
        products = 2 * node.number.bit_length()
    elif kind is POLYNOMIAL:
        return len(node.operands) * (100 + 16 * product_work(bits))
    elif kind is MULTIPLY or kind is DIVIDE:
        by_leaf = node.operands[1].kind is RATIONAL and node.operands[1].denominator == 1
        length = min(bits, node.operands[1].number.bit_length() + 30) if by_leaf else bits
        return 4 + bits / 200 + (1 if kind is MULTIPLY else 12) * product_work(length) * bits / length
    else:
        return 4 + bits / 200 + bits * node.denominator.bit_length() / 500_000  # keeps memory bounded too
    return products * (2 + product_work(bits))


def evaluate(node: Node, bits: int) -> Ball:
    """The node's operation on its operands' balls."""
    kind = node.kind
    if kind is RATIONAL:
        return balls.ratio(node.number, node.denominator, bits)
    first = node.operands[0].ball
    if kind is ADD:
        return balls.add(first, node.operands[1].ball, bits)
    if kind is SUBTRACT:
        return balls.add(first, balls.negate(node.operands[1].ball), bits)
    if kind is ROOT:
        return balls.root(first, node.number, bits)
    if kind is MULTIPLY:
        return balls.multiply(first, node.operands[1].ball, bits)
    if kind is DIVIDE:
        return balls.divide(first, node.operands[1].ball, bits)
    if kind is NEGATE:
        return balls.negate(balls.trim(first, bits))
    if kind is POWER:
        return balls.power(first, node.number, bits)
    return polynomial_root(node, bits)


def polynomial_root(node: Node, bits: int) -> Ball:
    """Newton's method on balls, doubling the precision, for as long as it gains."""
    coefficients = [c.ball for c in node.operands]
    ball = node.ball
    cancelled = math.ceil(sensitivity(node)[0] - log_upper(ball))
    while ball[1]:
        known = ball[0].bit_length() - ball[1].bit_length()
        precision = min(2 * known + cancelled + SURVEY_BITS, bits + GUARD_BITS)
        better = balls.newton_step(coefficients, ball, precision)
        if log_radius(better) > log_radius(ball) - 1:
            break
        ball = better
        if ball[0].bit_length() - ball[1].bit_length() + cancelled >= bits:
            break
    return ball
