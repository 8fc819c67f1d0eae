"""A definition evaluated in exact Python arithmetic."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from certify.graph.algebra import RING_OPERATIONS
from certify.graph.definition import Decision, Definition, point_spans
from certify.graph.nodes import Node, fold


def _square_root(value: Any) -> Any:
    from certify.real import Real

    return Real(value).sqrt()


OPERATIONS: dict[str, Callable[..., Any]] = {**RING_OPERATIONS, "div": operator.truediv, "sqrt": _square_root}


def _decide(decision: Decision, coordinates: Sequence[Fraction]) -> int | None:
    known: dict[Node, Any] = {}

    def rule(node: Node, operands: list[Any]) -> Any:
        if node.op == "input":
            return coordinates[node.index]
        return OPERATIONS[node.op](*operands) if operands else node.number

    def sign_of(node: Node) -> int:
        value = fold([node], rule, known)[node]
        return (value > 0) - (value < 0) if isinstance(value, Fraction) else int(value.sign())

    return decision.run(sign_of)


def exact_sign(definition: Definition, coordinates: Sequence[Fraction]) -> int | None:
    """-1, 0 or 1, or None where the predicate has no sign."""
    sign, tie_break = _decide(definition.decision, coordinates), definition.tie_break
    if sign != 0 or tie_break is None:
        return sign
    if tie_break.symmetry == "none":
        return _decide(tie_break.decision, coordinates)
    spans = point_spans(definition.arguments)
    points = [coordinates[span.start : span.stop] for span in spans]
    if len(set(map(tuple, points))) < len(points):
        return 0
    ordered = list(coordinates)
    for span, point in zip(spans, sorted(map(tuple, points)), strict=True):
        ordered[span.start : span.stop] = point
    swaps = sum(tuple(first) > tuple(second) for first, second in combinations(points, 2))
    sign = _decide(tie_break.decision, ordered)
    return -sign if sign and swaps % 2 and tie_break.symmetry == "alternating" else sign
