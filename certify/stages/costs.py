"""The cost model. It counts operations and never times them, so that bundles are reproducible."""

from collections.abc import Sequence

from certify.graph.nodes import Node, count_operations, fold
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger
from certify.stages.task import Task

WEIGHTS = {"sqrt": 5, "div": 4, "exactly": 0, "pin": 0}
GUARD_COST = 2


def filter_cost(task: Task, filter: FloatFilter) -> int:
    """The work of one call, without what is done when early arguments are bound."""
    last = max(each.argument.stage for each in task.inputs)

    def rule(node: Node, operands: list[bool]) -> bool:
        return task.inputs[node.index].argument.stage == last if node.op == "input" else any(operands)

    late = [node for node, is_late in fold(filter.roots, rule).items() if is_late and node.operands]
    return sum(WEIGHTS.get(node.op, 1) for node in late) + GUARD_COST * len(filter.guards)


def shortest_form(forms: Sequence[Node], ledger: Ledger) -> Node:
    numbers = range(len(forms))
    return forms[
        ledger.choice("form", numbers, lambda: min(numbers, key=lambda each: count_operations(forms[each])))
    ]


def first_form(forms: Sequence[Node], ledger: Ledger) -> Node:
    return forms[ledger.choice("form", range(len(forms)), lambda: 0)]
