"""A predicate's tests, over inputs that are all exactly doubles."""

from certify.analysis.task import Task
from certify.graph.definition import Decision, Definition
from certify.graph.nodes import Node, fold, input_node, rebuilt, walk
from certify.program.options import Options
from certify.program.routines import Input


def inputs_for(definition: Definition, options: Options) -> tuple[Input, ...]:
    places = [(argument, axis) for argument in definition.arguments for axis in range(argument.size)]
    return tuple(
        Input(argument, axis, part, name)
        for (argument, axis), name in zip(places, definition.coordinate_names(), strict=True)
        for part in (("high", "low") if options.input_type == "int64" else ("whole",))
    )


def over_doubles(decision: Decision, options: Options) -> dict[Node, Node]:
    """Each node with every int64 as the sum of its parts. Like parts are subtracted first, which is exact."""
    forms = [form for test in decision.tests for form in test.forms]
    if options.input_type != "int64":
        return {node: node for node in walk(forms)}

    def rule(node: Node, operands: list[Node]) -> Node:
        if node.op == "input":
            return input_node(2 * node.index) + input_node(2 * node.index + 1)
        if node.op == "sub" and all(operand.op == "input" for operand in node.operands):
            (high, low), (other_high, other_low) = (operand.operands for operand in operands)
            return (high - other_high) + (low - other_low)
        return rebuilt(node, operands)

    return fold(forms, rule)


def tasks_of(definition: Definition, options: Options) -> list[Task]:
    inputs, nodes = inputs_for(definition, options), over_doubles(definition.decision, options)
    labels = {nodes[node]: label for node, label in definition.labels.items() if node in nodes}
    tests = definition.decision.tests
    return [
        Task(tuple(nodes[form] for form in test.forms), inputs, labels, options, len(tests) == 1)
        for test in tests
    ]
