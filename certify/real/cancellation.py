"""A zero test without root bounds, for sums whose terms cancel, as the lengths of equal paths do.

A sum of n square roots has a bound of about 2**n bits. But the roots of a and b are rational multiples of
each other exactly when a * b is a square, and roots from different such classes are linearly independent
(Besicovitch). So collecting terms finds every zero among rational combinations of square roots of rationals.
"""

import math
from fractions import Fraction

from certify.real.limits import Budget, product_work
from certify.real.nodes import ADD, DIVIDE, MULTIPLY, NEGATE, RATIONAL, ROOT, SUBTRACT, Node

__all__ = ["cancels"]

MAX_WEIGHT_BITS = 2**15


def cancels(nodes: list[Node], budget: Budget) -> bool:
    """True proves that the last of `nodes`, which come operands first, is zero. False proves nothing."""
    weights = {nodes[-1]: Fraction(1)}
    roots: dict[int, Fraction] = {}  # the weight of each integer's square root
    for node in reversed(nodes):
        weight = weights.pop(node, None)
        if not weight:
            continue
        size = weight.numerator.bit_length() + weight.denominator.bit_length()
        if size > MAX_WEIGHT_BITS:
            return False
        budget.charge(4 + product_work(size))
        if node.kind is RATIONAL:
            roots[1] = roots.get(1, 0) + weight * value(node)
        elif node.kind is ROOT and node.number == 2 and node.operands[0].kind is RATIONAL:
            leaf = node.operands[0]
            radicand = leaf.number * leaf.denominator
            roots[radicand] = roots.get(radicand, 0) + weight / leaf.denominator
        elif terms := linear_terms(node):
            for operand, factor in terms:
                weights[operand] = weights.get(operand, 0) + weight * factor
        else:
            return False
    return classes_cancel({radicand: weight for radicand, weight in roots.items() if weight}, budget)


def value(leaf: Node) -> Fraction:
    return Fraction(leaf.number, leaf.denominator)


def linear_terms(node: Node) -> list[tuple[Node, Fraction | int]]:
    if node.kind is NEGATE:
        return [(node.operands[0], -1)]
    if node.kind is ADD or node.kind is SUBTRACT:
        return [(node.operands[0], 1), (node.operands[1], 1 if node.kind is ADD else -1)]
    if node.kind is MULTIPLY or node.kind is DIVIDE:
        left, right = node.operands
        if right.kind is RATIONAL:
            return [(left, value(right) if node.kind is MULTIPLY else 1 / value(right))]
        if left.kind is RATIONAL and node.kind is MULTIPLY:
            return [(right, value(left))]
    return []


def classes_cancel(roots: dict[int, Fraction], budget: Budget) -> bool:
    while roots:
        first, total = roots.popitem()
        for other in list(roots):
            product = first * other
            budget.charge(1 + 6 * product_work(product.bit_length()))
            if (whole := math.isqrt(product)) ** 2 == product:
                total += roots.pop(other) * Fraction(whole, first)
        if total:
            return False
    return True
