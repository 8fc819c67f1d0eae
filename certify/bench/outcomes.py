"""What a formula answers for many rows in plain doubles, which are exact on small integers."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.graph.algebra import RING_OPERATIONS
from certify.graph.definition import Branch, Called, Decision, Definition, Rewritten
from certify.graph.nodes import Node, fold
from certify.program.statements import UNKNOWN

__all__ = ["rough_outcomes"]

Integers = NDArray[np.int64]
_OPERATIONS: dict[str, Callable[..., Any]] = {**RING_OPERATIONS, "div": np.divide, "sqrt": np.sqrt}


class _Walk:
    """Takes the rows through a decision together. A test is computed only for the rows that reach it."""

    def __init__(self, rows: NDArray[np.float64]) -> None:
        self.columns = np.ascontiguousarray(rows.T)
        self.tied = np.zeros(len(rows), np.int64)
        self.sides = np.ones(len(rows), np.int64)  # the product of the signs on each row's way

    def _signs(self, root: Node, chosen: Integers) -> Integers:
        def rule(node: Node, operands: list[Any]) -> Any:
            if node.op == "input":
                return self.columns[node.index][chosen]
            return _OPERATIONS[node.op](*operands) if operands else np.full(len(chosen), float(node.number))

        values = fold([root], rule)[root]
        signs: Integers = (values > 0).astype(np.int64) - (values < 0)
        self.tied[chosen] |= signs == 0
        self.sides[chosen] *= signs
        return signs

    def _product(self, decision: Decision, sign: int, factors: tuple[int, ...], chosen: Integers) -> Integers:
        answers = np.full(len(chosen), sign)
        for test in (decision.tests[number] for number in factors):
            if isinstance(test, Called):
                signs = self.answers(test.decision, chosen)
            elif isinstance(test, Rewritten):
                signs = self._product(decision, test.sign, test.factors, chosen)
            else:
                signs = self._signs(test.expression, chosen)
            answers = np.where((answers == UNKNOWN) | (signs == UNKNOWN), UNKNOWN, answers * signs)
        return answers

    def answers(self, decision: Decision, chosen: Integers) -> Integers:
        answers = np.full(len(chosen), UNKNOWN)
        waiting = defaultdict(list, {len(decision.steps) - 1: [np.arange(len(chosen))]})
        while waiting:
            step, here = decision.steps[number := max(waiting)], np.concatenate(waiting.pop(number))
            if isinstance(step, Branch):
                signs = self._product(decision, 1, (step.test,), chosen[here])
                for sign, target in zip((-1, 0, 1), step.targets, strict=True):
                    if len(going := here[signs == sign]):
                        waiting[target].append(going)
            elif step.values:
                if len(step.values) == 1:
                    self._signs(step.values[0], chosen[here])
                answers[here] = self.sides[chosen[here]]
            elif step.sign is not None:
                answers[here] = self._product(decision, step.sign, step.factors, chosen[here])
        return answers


def rough_outcomes(definition: Definition, rows: NDArray[np.float64]) -> tuple[Integers, Integers]:
    """Each row's answer, and whether a test on the way to it was zero.

    For a construction the answer is a sign that flips where a denominator, a test or its one number does.
    """
    walk = _Walk(rows)
    with np.errstate(all="ignore"):
        return walk.answers(definition.decision, np.arange(len(rows))), walk.tied
