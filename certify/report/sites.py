"""Each place at which a predicate, or one that it calls, takes the sign of a plain test."""

from collections.abc import Iterator
from dataclasses import dataclass

from certify.analysis.inputs import parts_of
from certify.analysis.shapes import unstaged
from certify.graph.definition import Called, Decision, Definition
from certify.graph.nodes import Node, input_node, variable
from certify.planning.plans import Plan

__all__ = ["Site", "sites_of"]


@dataclass(frozen=True)
class Site:
    """`path` numbers a test of the predicate, and then one of each callee on the way.

    `expression` is over the predicate's inputs, and `renaming` takes its shape's doubles to the program's.
    """

    path: tuple[int, ...]
    expression: Node
    shape: int
    renaming: dict[Node, Node]


def sites_of(plan: Plan) -> list[Site]:
    def within(
        definition: Definition, moved: Decision, path: tuple[int, ...], doubles: list[int]
    ) -> Iterator[Site]:
        uses = plan.shapes.uses(unstaged(definition) if path else definition, is_called=bool(path))
        for number, test in enumerate(moved.tests):
            if isinstance(test, Called):
                operands = parts_of(test.operands, plan.program.options)
                yield from within(test.callee, test.decision, (*path, number), operands)
            elif use := uses.get(number):
                renaming = {own: input_node(doubles[each.index]) for own, each in use.renaming.items()}
                # The stage `rounded` has one more input than its shape.
                renaming[input_node(len(use.sources))] = variable("radius")
                yield Site((*path, number), test.expression, use.shape, renaming)

    definition = plan.program.definition
    return list(within(definition, definition.decision, (), list(range(len(plan.program.inputs)))))
