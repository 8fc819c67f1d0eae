"""Operations on nodes. They fold rationals, and check a divisor or radicand at once, where the fault is."""

import math
from fractions import Fraction

from certify.errors import BadInput
from certify.real import balls, estimates
from certify.real.approximation import survey
from certify.real.limits import DivisionByZero, LimitExceeded, current_budget
from certify.real.nodes import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POWER,
    RATIONAL,
    ROOT,
    SUBTRACT,
    Node,
    operation,
    rational,
)
from certify.real.signs import renew_estimate, sign

__all__ = [
    "ONE",
    "ZERO",
    "absolute",
    "add",
    "divide",
    "fraction_of",
    "leaf",
    "multiply",
    "negate",
    "power",
    "root",
    "subtract",
]

FOLD_BITS = 2**15  # larger rationals stay expressions, so that repeated squaring cannot fill the memory
MAX_INDEX = 10**6
MAX_POWER = 10**12
ZERO, ONE = rational(0), rational(1)
SIEVE = 64 * 63 * 11
SQUARES = frozenset(n * n % SIEVE for n in range(SIEVE // 4 + 1))


def leaf(value: Fraction) -> Node:
    return rational(value.numerator, value.denominator)


def fraction_of(node: Node) -> Fraction:
    return Fraction(node.number, node.denominator)


def size(node: Node) -> int:
    return node.number.bit_length() + node.denominator.bit_length()


def folds(left: Node, right: Node) -> bool:
    return left.kind is RATIONAL and right.kind is RATIONAL and size(left) + size(right) <= FOLD_BITS


def reduced(numerator: int, denominator: int) -> Node:
    if denominator == 1:
        return rational(numerator)
    common = math.gcd(numerator, denominator) * (1 if denominator > 0 else -1)
    return rational(numerator // common, denominator // common)


def add(left: Node, right: Node) -> Node:
    if left is ZERO or right is ZERO:
        return right if left is ZERO else left
    if folds(left, right):
        numerator = left.number * right.denominator + right.number * left.denominator
        return reduced(numerator, left.denominator * right.denominator)
    return operation(ADD, commuted(left, right), estimates.add(left.estimate, right.estimate))


def commuted(left: Node, right: Node) -> tuple[Node, Node]:
    """One order for both a + b and b + a, with a rational last."""
    if left.kind is RATIONAL or right.kind is RATIONAL:
        return (left, right) if right.kind is RATIONAL else (right, left)
    return (left, right) if left.serial < right.serial else (right, left)


def subtract(left: Node, right: Node) -> Node:
    if left is right:
        return ZERO
    if left is ZERO or right is ZERO:
        return left if right is ZERO else negate(right)
    if folds(left, right):
        numerator = left.number * right.denominator - right.number * left.denominator
        return reduced(numerator, left.denominator * right.denominator)
    return operation(SUBTRACT, (left, right), estimates.subtract(left.estimate, right.estimate))


def negate(node: Node) -> Node:
    if node.kind is RATIONAL:
        return rational(-node.number, node.denominator)
    if node.kind is NEGATE:
        return node.operands[0]
    value, error = node.estimate
    return operation(NEGATE, (node,), (-value, error))


def absolute(node: Node) -> Node:
    return negate(node) if sign(node) < 0 else node


def multiply(left: Node, right: Node) -> Node:
    if left is ZERO or right is ZERO:
        return ZERO
    if left is ONE or right is ONE:
        return right if left is ONE else left
    if folds(left, right):
        return reduced(left.number * right.number, left.denominator * right.denominator)
    if left is right:
        return power(left, 2)
    return operation(MULTIPLY, commuted(left, right), estimates.multiply(left.estimate, right.estimate))


def divide(left: Node, right: Node) -> Node:
    if sign(right) == 0:
        raise DivisionByZero("division by zero")
    if left is ZERO or right is ONE:
        return left
    if left is right:
        return ONE
    if folds(left, right):
        return reduced(left.number * right.denominator, left.denominator * right.number)
    return operation(DIVIDE, (left, right), estimates.divide(left.estimate, right.estimate))


def power(base: Node, exponent: int) -> Node:
    if abs(exponent) > MAX_POWER:
        raise LimitExceeded("the exponent is past the limit of 10^12")
    if exponent < 0:
        return power(divide(ONE, base), -exponent)
    if exponent < 2:
        return base if exponent else ONE
    if base.kind is RATIONAL and (size(base) - 2) * exponent <= FOLD_BITS:
        return rational(base.number**exponent, base.denominator**exponent)
    if base.kind is ROOT and base.number == exponent:
        return base.operands[0]
    return operation(POWER, (base,), estimates.power(base.estimate, exponent), exponent)


def root(radicand: Node, index: int) -> Node:
    """The real root: positive for an even index, and with the radicand's sign for an odd one."""
    if index < 1:
        raise BadInput("the index of a root must be a positive integer")
    if index > MAX_INDEX:
        raise LimitExceeded(f"the index of a root is past the limit of {MAX_INDEX:,}")
    if index == 1:
        return radicand
    side = sign(radicand)
    if side == 0:
        return ZERO
    if side < 0:
        if index % 2 == 0:
            raise BadInput(f"{'square' if index == 2 else 'even'} root of a negative number")
        return negate(root(negate(radicand), index))
    if radicand.kind is RATIONAL and size(radicand) <= FOLD_BITS:
        numerator = whole_root(radicand.number, index)
        if numerator and (denominator := whole_root(radicand.denominator, index)):
            return rational(numerator, denominator)
    if index == 2:
        return operation(ROOT, (radicand,), estimates.square_root(radicand.estimate), 2)
    # The C library's pow() promises no accuracy, so the filter starts from a ball.
    node = operation(ROOT, (radicand,), estimates.UNKNOWN, index)
    survey(node, current_budget())
    renew_estimate(node)
    return node


def whole_root(n: int, index: int) -> int | None:
    """The root of a positive integer, if it is an integer."""
    if n == 1:
        return 1
    if index >= n.bit_length() or (index == 2 and n % SIEVE not in SQUARES):
        return None
    if index == 2:
        nearest = math.isqrt(n)
    else:
        nearest = round(balls.ends(balls.root((n, 0, 0), index, n.bit_length() // index + 32))[0])
    return nearest if nearest**index == n else None
