"""Runs a function on exact numbers, along the one path that they take. No limit on compiling applies."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from certify.graph import limits
from certify.graph.algebra import RING_OPERATIONS
from certify.graph.definition import Argument
from certify.graph.doubles import ratio_of
from certify.graph.nodes import Node, fold
from certify.language.outcomes import outcome_of, traced_arguments
from certify.language.places import reported_at
from certify.language.session import NoSign, Product, Session, active

_OPERATIONS: dict[str, Callable[..., Any]] = {**RING_OPERATIONS, "div": operator.truediv}


class _ExactSession(Session):
    """Every sign is known at once, so nothing forks."""

    def __init__(self, inputs: Sequence[Any], constructs: bool) -> None:
        super().__init__((), constructs=constructs)
        self._inputs = inputs
        self._values: dict[Node, Any] = {}

    def _rule(self, node: Node, operands: list[Any]) -> Any:
        if node.op == "sqrt":
            from certify.real import Real

            return Real(operands[0]).sqrt()
        if node.op == "input":
            return self._inputs[node.index]
        return _OPERATIONS[node.op](*operands) if operands else node.number

    def value_of(self, node: Node) -> Any:
        return fold([node], self._rule, self._values)[node]

    def count_step(self, steps: int = 1) -> None:
        self.steps += steps
        limits.require_within(self.steps, limits.MAX_EXACT_STEPS, "operations in one exact call")

    def count_walk(self, node: Node, passes: int = 1) -> None:
        self.count_step()

    def check_degree(self, node: Node) -> None:
        limits.require_within(node.degree, limits.MAX_EXACT_DEGREE, "on the degree in one exact call")

    def sign_of(self, node: Node, *other_forms: Node, name_values: Callable[[], None]) -> Product:
        value = self.value_of(node)
        return (value > 0) - (value < 0) if isinstance(value, Fraction) else int(value.sign()), ()


def run_exactly(
    function: Callable[..., Any],
    arguments: tuple[Argument, ...],
    coordinates: Sequence[Any],
    place: str,
    constructs: bool = False,
) -> Any:
    """A sign, or a construction's tuple of `Fraction` or `Real`. None where there is neither.

    A coordinate is an int, float, Fraction or Real.
    """
    try:
        inputs = [Fraction(*ratio_of(x)) if isinstance(x, float | int) else x for x in coordinates]
    except (ValueError, OverflowError):  # NaN or an infinity
        return None
    session = _ExactSession(inputs, constructs)
    token = active.set(session)
    try:
        with reported_at(place):
            outcome = outcome_of(function(*traced_arguments(arguments)), session)
            return tuple(map(session.value_of, outcome.values)) if constructs else outcome.sign
    except NoSign:
        return None
    finally:
        active.reset(token)
