"""A definition evaluated in exact Python arithmetic."""

import math
import operator
import weakref
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from certify.graph.algebra import RING_OPERATIONS
from certify.graph.definition import Decision, Definition, point_spans
from certify.graph.doubles import ratio_of
from certify.graph.infix import SYMBOLS
from certify.graph.nodes import Node, fold, is_polynomial, walk

_RATIONAL = (float, int, Fraction)
Polynomial = Callable[[Sequence[Any], int], Any]


def _square_root(value: Any) -> Any:
    from certify.real import Real

    return Real(value).sqrt()


OPERATIONS: dict[str, Callable[..., Any]] = {**RING_OPERATIONS, "div": operator.truediv, "sqrt": _square_root}
_polynomials: weakref.WeakKeyDictionary[Node, Polynomial | None] = weakref.WeakKeyDictionary()


def _ratio(number: Any) -> tuple[Any, int]:
    return ratio_of(number) if isinstance(number, _RATIONAL) else (number, 1)


def _compile_polynomial(root: Node) -> Polynomial:
    """A function of numerators and their common denominator that has the sign of `root`.

    It is some fifty times quicker than a walk with fractions. Its source holds nothing but numbers.
    """
    names: dict[Node, str] = {}
    lines = ["def scaled(x, denominator):"]
    for node in walk([root]):
        if node.op == "input":
            value = f"x[{node.index:d}]"
        elif node.op == "constant":
            value = hex(int(node.number))
        else:
            lacking = [0 if node.op == "mul" else node.degree - each.degree for each in node.operands]
            value = SYMBOLS[node.op].join(
                f"{names[operand]} * denominator**{power}" if power else names[operand]
                for operand, power in zip(node.operands, lacking, strict=True)
            )
        names[node] = f"t{len(names)}"
        lines.append(f"{names[node]} = {value}")
    scope: dict[str, Polynomial] = {}
    exec("\n    ".join([*lines, f"return {names[root]}"]), scope)
    return scope["scaled"]


def _decide(decision: Decision, numerators: Sequence[Any], denominator: int) -> int | None:
    known: dict[Node, Any] = {}

    def rule(node: Node, operands: list[Any]) -> Any:
        if node.op == "input":
            return numerators[node.index] * Fraction(1, denominator)
        return OPERATIONS[node.op](*operands) if operands else node.number

    def sign_of(node: Node) -> int:
        if node not in _polynomials:
            _polynomials[node] = _compile_polynomial(node) if is_polynomial(node) else None
        polynomial = _polynomials[node]
        value = polynomial(numerators, denominator) if polynomial else fold([node], rule, known)[node]
        return (value > 0) - (value < 0) if isinstance(value, _RATIONAL) else int(value.sign())

    return decision.run(sign_of)


def exact_sign(definition: Definition, coordinates: Sequence[Any]) -> int | None:
    """-1, 0 or 1, or None where there is no sign. A coordinate is an int, float, Fraction or Real."""
    try:
        ratios = list(map(_ratio, coordinates))
    except (ValueError, OverflowError):  # NaN or an infinity
        return None
    denominator = math.lcm(*[below for _, below in ratios])
    numerators = [above * (denominator // below) for above, below in ratios]
    sign, tie_break = _decide(definition.decision, numerators, denominator), definition.tie_break
    if sign != 0 or tie_break is None:
        return sign
    if tie_break.symmetry == "none":
        return _decide(tie_break.decision, numerators, denominator)
    spans = point_spans(definition.arguments)
    points = [numerators[span.start : span.stop] for span in spans]
    if any(first == second for first, second in combinations(points, 2)):
        return 0
    for span, point in zip(spans, sorted(points), strict=True):
        numerators[span.start : span.stop] = point
    swaps = sum(first > second for first, second in combinations(points, 2))
    sign = _decide(tie_break.decision, numerators, denominator)
    return -sign if sign and swaps % 2 and tie_break.symmetry == "alternating" else sign
