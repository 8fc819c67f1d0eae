"""Exact signs: the filter, then rising precision, until the value shows or is proved to be zero."""

import math
from dataclasses import dataclass

from certify.real import balls, estimates
from certify.real.approximation import refine, survey
from certify.real.balls import Ball
from certify.real.bounds import Expression
from certify.real.cancellation import cancels
from certify.real.limits import MAX_WORK, Budget, LimitExceeded, current_budget
from certify.real.nodes import DIVIDE, MULTIPLY, NEGATE, POWER, Node

__all__ = ["Decision", "decide", "known_precision", "renew_estimate", "sign", "tight_ball"]

# On a small graph a pass costs about the same at any precision up to a few thousand bits.
FIRST_STEP_BITS = {True: 2048, False: 128}
SMALL_GRAPH = 64
CANCEL_ABOVE_BITS = 8192  # a bound this large is worth a search for terms that cancel
HOPELESS_WORK = MAX_WORK / 10  # for the search for a non-zero digit, when zero could not be proved


@dataclass(frozen=True)
class Decision:
    """A sign, and how it was found."""

    sign: int
    method: str  # "rational", "filter", "approximation", "root bound" or "cancellation"
    precision: int | None = None  # the last approximation was within 2**-precision; None if none was inexact
    bound: str | None = None  # the root bound that proved a zero


def sign(node: Node) -> int:
    value, error = node.estimate
    if abs(value) > error:
        return 1 if value > 0 else -1
    if not node.operands:
        return (node.number > 0) - (node.number < 0)
    return settle(node, None, current_budget())[0]


def decide(node: Node, bound: str | None) -> Decision:
    """`sign`, with a choice of root bound and an account of the work."""
    value, error = node.estimate
    if not node.operands:
        return Decision(sign(node), "rational")
    if abs(value) > error:
        return Decision(sign(node), "filter", -math.frexp(error)[1])
    result, method, ball, used = settle(node, bound, current_budget())
    return Decision(result, method, precision_of(ball), used)


def precision_of(ball: Ball) -> int | None:
    return int(-ball[2] - ball[1].bit_length()) if ball[1] else None


def known_precision(node: Node) -> int | None:
    return precision_of(survey(node, current_budget())) if node.operands else None


def settle(node: Node, bound: str | None, budget: Budget) -> tuple[int, str, Ball, str | None]:
    """The sign, the method, the last ball and the bound. Afterwards the node's ball shows the sign."""
    ball = survey(node, budget)
    if not shows_sign(ball):
        # A product is zero only if a factor is, and a factor's bound is smaller.
        for factor in factors(node) if bound is None else [node]:
            if not shows_sign(factor.ball) and (proof := prove_zero(factor, bound, budget)):
                ball = factor.ball
                factor.ball = node.ball = balls.ZERO
                return 0, proof[0], ball, proof[1]
        step = 128
        while not shows_sign(ball := node.ball):
            refine(node, balls.log_radius(ball) - step, budget)
            step *= 2
    if node.estimate[1] != 0 and not abs(node.estimate[0]) > node.estimate[1]:
        renew_estimate(node)
    return (ball[0] > 0) - (ball[0] < 0), "approximation", ball, None


def shows_sign(ball: Ball) -> bool:
    return abs(ball[0]) > ball[1] or not ball[1]


def factors(top: Node) -> list[Node]:
    found, pending, seen = [], [top], {top}
    while pending:
        node = pending.pop()
        if node.kind not in (MULTIPLY, DIVIDE, NEGATE, POWER):
            found.append(node)
            continue
        for operand in node.operands[: 2 if node.kind is MULTIPLY else 1]:
            if operand not in seen and not (shows_sign(operand.ball) and operand.ball[0]):
                seen.add(operand)
                pending.append(operand)
    return found


def prove_zero(node: Node, bound: str | None, budget: Budget) -> tuple[str, str | None] | None:
    """The method and bound that prove the node zero, or None once its ball shows its sign."""
    expression = Expression(node)
    budget.charge(4 * len(expression.nodes))
    name, bits = expression.best(bound)
    if bits > CANCEL_ABOVE_BITS and bound is None and cancels(expression.nodes, budget):
        return "cancellation", None
    reserve = 0.0
    if bits > budget.bits:
        reserve = max(budget.work - HOPELESS_WORK * budget.bits / 2**20, 0)
    budget.work -= reserve
    step = FIRST_STEP_BITS[len(expression.nodes) < SMALL_GRAPH]
    try:
        while not shows_sign(ball := node.ball):
            # The only comparison that a zero rests on. It is exact: an integer against a double.
            if (abs(ball[0]) + ball[1]).bit_length() + ball[2] <= -bits:
                return "root bound", name
            reached = balls.log_radius(ball)
            refine(node, -bits - 3 if reached + bits < 2 * step else reached - step, budget)
            step *= 4
    except LimitExceeded as error:
        raise LimitExceeded(undecided(node.ball, name, bits, budget, error)) from None
    finally:
        budget.work += reserve
    return None


def undecided(ball: Ball, name: str, bits: float, budget: Budget, error: LimitExceeded) -> str:
    size = "more than 2^60" if bits > 2**60 else f"{math.ceil(bits):,}"
    cause = f"the limit is {budget.bits:,}" if bits > budget.bits else str(error)
    return (
        f"cannot tell a value from zero: its magnitude is below 2^{math.floor(balls.log_upper(ball)) + 1}, "
        f"and its root bound ({name}) is {size} bits; {cause}"
    )


def tight_ball(node: Node, bits: int, budget: Budget) -> Ball:
    """A ball whose radius is at most 2**-bits of its midpoint. That of a zero is exact."""
    budget.charge(0, bits)
    settle(node, None, budget)
    while not balls.is_tight(ball := node.ball, bits):
        refine(node, min(balls.log_lower(ball) - bits, balls.log_radius(ball)) - 1, budget)
    return ball


def renew_estimate(node: Node) -> None:
    """Pass the node's ball to the filter, for the sake of what is built on it later."""
    m, r, e = balls.trim(node.ball, 52)
    if -950 < e < 950:
        node.estimate = math.ldexp(int(m), e), math.ldexp(int(r), e) * estimates.GROWTH + estimates.TINY
