"""Tests that differ only in which inputs they read have one shape, and share its plan, proofs and code."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from certify.analysis.inputs import inputs_for, over_doubles
from certify.analysis.task import Coordinate, Task, has_axes
from certify.graph.definition import Definition, is_plain_test
from certify.graph.nodes import Node, fold, input_node, rebuilt, walk
from certify.program.functions import Input
from certify.program.options import Options


@dataclass(frozen=True)
class Use:
    """One test, as the number of its shape and the input that it gives for each of the shape's own.

    A coordinate that the shape does not read may have none.
    """

    shape: int
    sources: tuple[int | None, ...]

    @property
    def renaming(self) -> dict[Node, Node]:
        return {input_node(own): input_node(at) for own, at in enumerate(self.sources) if at is not None}


def unstaged(definition: Definition) -> Definition:
    return replace(definition, arguments=tuple(replace(each, stage=0) for each in definition.arguments))


def _is_whole(read: Sequence[Input]) -> bool:
    """Whether every coordinate of each point is there."""
    axes = Counter(argument for argument, _ in {(each.argument, each.axis) for each in read})
    return all(count == argument.size for argument, count in axes.items())


def _loose(each: Input) -> Input:
    """A coordinate as an argument of its own."""
    if each.argument.dimension is None or each.part not in ("whole", "high", "low"):
        return each
    return replace(each, argument=Coordinate(each.coordinate, None, each.argument.stage))


def _numbered(items: Iterable[Hashable]) -> tuple[int, ...]:
    numbers: dict[Hashable, int] = {}
    return tuple(numbers.setdefault(each, len(numbers)) for each in items)


class Shapes:
    """`tasks` has each shape, over the arguments that the first test of that shape reads."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.tasks: list[Task] = []
        self._known: dict[Hashable, tuple[int, list[int]]] = {}

    def use(
        self,
        forms: Sequence[Node],
        inputs: Sequence[Input],
        labels: Mapping[Node, str],
        last_group: int = 0,
        alone: bool = False,
    ) -> Use:
        order = [node.index for node in walk(forms) if node.op == "input"]
        canonical = fold(forms, rebuilt, {input_node(old): input_node(new) for new, old in enumerate(order)})
        # A test that picks coordinates from points takes just those, so that no caller has to build a point.
        # Constructed points are always passed whole.
        if not (alone or self.options.constructed or _is_whole([inputs[index] for index in order])):
            inputs = list(map(_loose, inputs))
        read = [inputs[index] for index in order]
        # Filters group their inputs by argument and by axis, and do early work first.
        key = (
            tuple(canonical[form] for form in forms),
            _numbered(each.argument for each in read),
            _numbered(each.axis if has_axes(each.argument) else each.argument for each in read),
            tuple(each.argument.dimension is None for each in read),
            tuple(last_group - each.argument.stage for each in read),
            # A constructed point is passed whole, so its axes cannot be exchanged.
            tuple(
                (x.argument.dimension, x.axis) if x.part == "rounded" else x.part == "number" for x in read
            ),
        )
        if key not in self._known:
            arguments = {each.argument for each in (inputs if alone else read)}
            own = [index for index, each in enumerate(inputs) if each.argument in arguments]
            nodes = fold(forms, rebuilt, {input_node(old): input_node(new) for new, old in enumerate(own)})
            names = {nodes[node]: label for node, label in labels.items() if node in nodes}
            own_forms, own_inputs = (
                tuple(nodes[form] for form in forms),
                tuple(inputs[index] for index in own),
            )
            self._known[key] = len(self.tasks), [own.index(index) for index in order]
            self.tasks.append(Task(own_forms, own_inputs, names, self.options, alone, last_group))
        shape, places = self._known[key]
        sources = dict(zip(places, order, strict=True))
        return Use(shape, tuple(map(sources.get, range(len(self.tasks[shape].inputs)))))

    def uses(self, definition: Definition, is_called: bool = False) -> dict[int, Use]:
        """For each plain test, by its number."""
        tests, inputs = definition.decision.tests, inputs_for(definition, self.options)
        plain = {number: test for number, test in enumerate(tests) if is_plain_test(test)}
        nodes = over_doubles((form for test in plain.values() for form in test.forms), self.options)
        labels = {nodes[node]: label for node, label in definition.labels.items() if node in nodes}
        alone = len(tests) == 1 and not is_called
        return {
            number: self.use(
                [nodes[form] for form in test.forms], inputs, labels, definition.stage_count - 1, alone
            )
            for number, test in plain.items()
        }


def shapes_of(definition: Definition, options: Options) -> Shapes:
    """Those of its own tests, and then those of the predicates that it calls."""
    shapes = Shapes(options)
    shapes.uses(definition)
    for callee in definition.callees:
        shapes.uses(unstaged(callee), is_called=True)
    return shapes
