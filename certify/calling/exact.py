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
from certify.graph.doubles import nearest_double, ratio_of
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


class _Row:
    """Signs and values at one row, which is given as numerators over a common denominator."""

    def __init__(self, numerators: Sequence[Any], denominator: int) -> None:
        self._numerators, self._denominator = numerators, denominator
        self._known: dict[Node, Any] = {}

    def _rule(self, node: Node, operands: list[Any]) -> Any:
        if node.op == "input":
            return self._numerators[node.index] * Fraction(1, self._denominator)
        return OPERATIONS[node.op](*operands) if operands else node.number

    def value_of(self, node: Node) -> Any:
        return fold([node], self._rule, self._known)[node]

    def sign_of(self, node: Node) -> int:
        if node not in _polynomials:
            _polynomials[node] = _compile_polynomial(node) if is_polynomial(node) else None
        polynomial = _polynomials[node]
        value = polynomial(self._numerators, self._denominator) if polynomial else self.value_of(node)
        return (value > 0) - (value < 0) if isinstance(value, _RATIONAL) else int(value.sign())


def _decide(decision: Decision, numerators: Sequence[Any], denominator: int) -> int | None:
    return decision.run(_Row(numerators, denominator).sign_of)


def _over_one_denominator(coordinates: Sequence[Any]) -> tuple[list[Any], int] | None:
    try:
        ratios = list(map(_ratio, coordinates))
    except (ValueError, OverflowError):  # NaN or an infinity
        return None
    denominator = math.lcm(*[below for _, below in ratios])
    return [above * (denominator // below) for above, below in ratios], denominator


def exact_values(definition: Definition, coordinates: Sequence[Any]) -> tuple[Any, ...] | None:
    """A construction's coordinates, each a Fraction or a Real, or None where there is no value."""
    if (scaled := _over_one_denominator(coordinates)) is None:
        return None
    row = _Row(*scaled)
    return tuple(map(row.value_of, definition.decision.outcome(row.sign_of).values)) or None


def nearest(value: Any) -> float:
    """The double nearest to a Fraction or Real. Ties go to even, and what is too large is infinite."""
    try:
        if isinstance(value, Fraction):
            return nearest_double(value.numerator, value.denominator)
        return float(value) if value else 0.0
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def exact_sign(definition: Definition, coordinates: Sequence[Any]) -> int | None:
    """-1, 0 or 1, or None where there is no sign. A coordinate is an int, float, Fraction or Real."""
    if (scaled := _over_one_denominator(coordinates)) is None:
        return None
    numerators, denominator = scaled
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
