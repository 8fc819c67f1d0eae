"""The cost model. It counts operations and never times them, so that bundles are reproducible."""

from collections.abc import Sequence

from certify.analysis.task import Task
from certify.graph.nodes import Node, count_operations, fold
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger

WEIGHTS = {"sqrt": 5, "div": 4, "exactly": 0, "pin": 0}
GUARD_COST = 2
SLOW_MAXIMUM_WEIGHTS = WEIGHTS | {"max": 3}


def filter_cost(task: Task, filter: FloatFilter) -> int:
    """The work of one call, without what is done when early arguments are bound."""
    last = task.last_group

    def rule(node: Node, operands: list[bool]) -> bool:
        return task.inputs[node.index].argument.stage == last if node.op == "input" else any(operands)

    late = [node for node, is_late in fold(filter.roots, rule).items() if is_late and node.operands]
    weights = SLOW_MAXIMUM_WEIGHTS if task.slow_maximum else WEIGHTS
    return sum(weights.get(node.op, 1) for node in late) + GUARD_COST * len(filter.guards)


def shortest_form(forms: Sequence[Node], ledger: Ledger, *, last: bool = False) -> Node:
    """Of equally short forms, the first or the `last`."""
    numbers = range(len(forms))[:: -1 if last else 1]
    shortest = min(numbers, key=lambda number: count_operations(forms[number]))
    return forms[ledger.choice("form", numbers, lambda: shortest)]


def first_form(forms: Sequence[Node], ledger: Ledger) -> Node:
    return forms[ledger.choice("form", range(len(forms)), lambda: 0)]
