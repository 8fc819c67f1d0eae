"""Evaluates a graph on arrays of doubles, and carries each value's rounding error along.

The error of one operation is exact, by Knuth's two-sum and Dekker's product. Their total is itself rounded,
so it is good for steering a search, and what the search finds is then confirmed exactly.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from certify.bench.workloads import Rows
from certify.graph.nodes import Node, walk
from certify.program.filters import IEEE_OPERATIONS

__all__ = ["Evaluator"]

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **IEEE_OPERATIONS,
    "div": np.divide,
    "max": np.maximum,
    "min": np.minimum,
    "sqrt": np.sqrt,
}
_SPLITTER = 2.0**27 + 1


def _halves(x: Rows) -> tuple[Rows, Rows]:
    scaled = _SPLITTER * x
    high = scaled - (scaled - x)
    return high, x - high


def _product_excess(x: Rows, y: Rows, product: Rows) -> Rows:
    """`product - x * y`, exactly."""
    (a, b), (c, d) = _halves(x), _halves(y)
    return product - a * c - b * c - a * d - b * d


def _errors(op: str, result: Rows, values: list[Rows], errors: list[Rows]) -> tuple[Any, Any]:
    """The error that an operation's operands bring, and the one that its rounding adds."""
    x, y, x_error, y_error = values[0], values[-1], errors[0], errors[-1]
    if op == "neg":
        return -x_error, 0.0
    if op == "mul":
        return x * y_error + (y - y_error) * x_error, _product_excess(x, y, result)
    if op == "div":
        back = result * y
        return (x_error - result * y_error) / (y - y_error), (back - x - _product_excess(result, y, back)) / y
    if op == "sqrt":
        back, both = result * result, result + np.sqrt(x - x_error)
        return x_error / both, (back - x - _product_excess(result, result, back)) / both
    if op == "sub":
        y, y_error = -y, -y_error
    from_y = result - x
    return x_error + y_error, (result - from_y - x) + (from_y - y)


class Evaluator:
    """Evaluates `value`, and `others` that need no error. An array has one line for each input node."""

    def __init__(self, value: Node, others: Sequence[Node]) -> None:
        self.value = value
        self._of_value, self._of_all = walk([value]), walk([value, *others])

    def _values(self, order: list[Node], inputs: Rows) -> dict[Node, Any]:
        values: dict[Node, Any] = {}
        for node in order:
            if node.operands:
                values[node] = _OPERATIONS[node.op](*(values[each] for each in node.operands))
            else:
                values[node] = inputs[node.index] if node.op == "input" else np.float64(node.number)
        return values

    def plain(self, inputs: Rows) -> Rows:
        result: Rows = self._values(self._of_value, inputs)[self.value]
        return result

    def tracked(self, inputs: Rows) -> tuple[dict[Node, Rows], Rows, Rows]:
        """Every node's values, and the error of `value` before and after its last rounding."""
        values, errors = self._values(self._of_all, inputs), dict[Node, Any]()
        for node in self._of_value:
            brought, own = 0.0, 0.0
            if node.operands:
                operands = [values[each] for each in node.operands], [errors[each] for each in node.operands]
                brought, own = _errors(node.op, values[node], *operands)
            errors[node] = brought + own
        return values, brought + np.zeros_like(values[self.value]), errors[self.value]
