"""A predicate's expressions, over inputs that are all exactly doubles."""

from collections.abc import Iterable
from dataclasses import replace

from certify.analysis.task import Task
from certify.graph.definition import Argument, Definition
from certify.graph.names import Namer
from certify.graph.nodes import Node, fold, input_node, rebuilt, walk
from certify.program.functions import Input
from certify.program.options import Options


def inputs_for(definition: Definition, options: Options) -> tuple[Input, ...]:
    places = [(argument, axis) for argument in definition.arguments for axis in range(argument.size)]
    return tuple(
        Input(argument, axis, part, name)
        for (argument, axis), name in zip(places, definition.coordinate_names(), strict=True)
        for part in (("high", "low") if options.input_type == "int64" else ("whole",))
    )


def parts_of(coordinates: Iterable[Node], options: Options) -> list[int]:
    """The numbers of the doubles that stand for these inputs of a definition."""
    count = 2 if options.input_type == "int64" else 1
    return [count * each.index + part for each in coordinates for part in range(count)]


def over_doubles(roots: Iterable[Node], options: Options) -> dict[Node, Node]:
    """Each node with every int64 as the sum of its parts. Like parts are subtracted first, which is exact."""
    if options.input_type != "int64":
        return {node: node for node in walk(roots)}

    def rule(node: Node, operands: list[Node]) -> Node:
        if node.op == "input":
            return input_node(2 * node.index) + input_node(2 * node.index + 1)
        if node.op == "sub" and all(operand.op == "input" for operand in node.operands):
            (high, low), (other_high, other_low) = (operand.operands for operand in operands)
            return (high - other_high) + (low - other_low)
        return rebuilt(node, operands)

    return fold(roots, rule)


def with_radius(task: Task) -> Task:
    """With one more input: the largest radius of the constructed points that it is asked about."""
    name = Namer(x for each in task.inputs for x in (each.name, each.argument.name)).fresh("radius")
    return replace(task, inputs=(*task.inputs, Input(Argument(name, None), 0, "whole", name)))
