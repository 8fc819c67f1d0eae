"""Tests on constructed points: a filter on their nearest doubles, then long numbers on their exact values."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from certify.analysis.inputs import with_radius
from certify.analysis.shapes import Shapes
from certify.analysis.task import Task
from certify.graph.definition import Argument
from certify.graph.names import Namer
from certify.graph.nodes import Node, balanced, count_operations, input_node, inputs_of, substitute
from certify.lowering.cascades import Shape
from certify.lowering.exact import ExactSigns
from certify.lowering.filters import attempt
from certify.lowering.frames import Frame, Library, double
from certify.program.expressions import Call, Expression, Type, joined, op, sign
from certify.program.functions import Input
from certify.program.points import DIMENSIONS
from certify.program.statements import NO_SIGN, UNKNOWN, Block, Do, If, Reserve, Return, Statement

ROUNDED = "rounded"
# Gives the sign of a test's forms in a frame, for when all of its points are plain doubles.
Plainly = Callable[[Frame, Sequence[Node]], tuple[Block, Expression]]


def as_constructed(inputs: Sequence[Input]) -> tuple[Input, ...]:
    return tuple(
        replace(each, part="rounded") if each.argument.dimension in DIMENSIONS else each for each in inputs
    )


def as_plain(inputs: Sequence[Input]) -> tuple[Input, ...]:
    return tuple(replace(each, part="whole") for each in inputs)


class ConstructedSigns:
    """`planned` has a solution of the stage `rounded` for each of `shapes`."""

    def __init__(self, library: Library, exact: ExactSigns, shapes: Shapes, planned: Sequence[Shape]) -> None:
        self._library, self._exact, self._plain, self._planned = library, exact, shapes, planned
        self._shapes = Shapes(shapes.options)
        self._filters: dict[int, str] = {}
        self._functions: dict[tuple[int, bool], str] = {}

    def _homogeneously(self, frame: Frame, root: Node) -> Block:
        """Each constructed coordinate becomes its numerator over its point's denominator."""
        body: list[Statement] = []
        inputs, operands, quotients = list[Input](), list[Expression](), dict[Node, Node]()
        namer, read = Namer(each.coordinate for each in frame.inputs), inputs_of(root)

        def added(source: Input, value: Expression) -> Node:
            inputs.append(source)
            operands.append(value)
            return input_node(len(inputs) - 1)

        def number(name: str, numbers: Expression, at: int) -> Node:
            return added(
                Input(Argument(name, None), 0, "number", name), op("numbers.at", numbers, numbers=(at,))
            )

        for point in frame.parameters:
            own = {node: x for node in read if (x := frame.inputs[node.index]).argument.name == point.name}
            if point.type is not Type.CONSTRUCTED:
                for node, each in own.items():
                    scalar = Input(Argument(each.coordinate, None), 0, "whole", each.coordinate)
                    quotients[node] = added(scalar, frame.places[node.index])
                continue
            numbers, size = frame.variable(f"{point.name}_exact", Type.NUMBERS), len(point.parts)
            body += [
                Reserve(numbers, max(DIMENSIONS) + 1),
                Do(op("constructed.unpack", numbers, point, numbers=(size,))),
            ]
            below = number(namer.fresh(f"{point.name}_denominator"), numbers, size)
            quotients |= {
                node: number(each.coordinate, numbers, each.axis) / below for node, each in own.items()
            }
        inner = Frame(self._library, inputs)
        inner.positive = {node.operands[1] for node in quotients.values() if node.operands}
        before, value = self._exact.of(inner, substitute(root, quotients))
        name = inner.define(
            "homogeneous", "The sign, from each point's numerators and denominator.", [*before, Return(value)]
        )
        return (*body, Return(Call(name, tuple(operands))))

    def _slow(self, task: Task, plainly: Plainly) -> str:
        frame, root = Frame(self._library, task.inputs), min(task.forms, key=count_operations)
        points = [each for each in frame.parameters if each.type is Type.CONSTRUCTED]
        before, value = plainly(frame, task.forms)
        body: Block = (*before, Return(value))
        if points:
            are_plain = joined("truth.all", [op("constructed.is_plain", each) for each in points])
            body = (If(are_plain, body), *self._homogeneously(frame, root))
        about = "The exact sign. Plain points go through the stages for doubles."
        return frame.define("unrounded", about, (*frame.refusal_unless_finite([root]), *body))

    def _filter(self, shape: int) -> str | None:
        planned = self._planned[shape]
        solution = planned.solutions.get(ROUNDED)
        if shape not in self._filters and solution and solution.filter:
            frame = Frame(self._library, with_radius(planned.task).inputs)
            body = attempt(
                frame, solution.filter, planned.task.labels, theorem=planned.theorems[solution.filter]
            )
            about = "The sign at exact points that are near these, if that is sure."
            self._filters[shape] = frame.define(
                ROUNDED, about, [*body, NO_SIGN], early=True, inlining="always"
            )
        return self._filters.get(shape)

    def _test(self, task: Task, plainly: Plainly) -> str:
        slow, frame = self._slow(task, plainly), Frame(self._library, task.inputs)
        use = self._plain.use(task.forms, as_plain(task.inputs), {})
        if (filter := self._filter(use.shape)) is None:
            return slow
        radii: list[Expression] = [
            op("constructed.radius", x) for x in frame.parameters if x.type is Type.CONSTRUCTED
        ]
        radius = frame.let("radius", balanced(radii or [double(0)], lambda x, y: op("double.max", x, y)))
        first = frame.let("rounded_sign", frame.call(filter, use.sources, radius.variable))
        body: list[Statement] = [
            radius,
            first,
            If(op("sign.ne", first.variable, sign(UNKNOWN)), (Return(first.variable),)),
        ]
        about = "The sign of one test on constructed points."
        return frame.define(
            "on_points", about, [*body, Return(frame.call(slow))], early=True, inlining="maybe"
        )

    def of(
        self, frame: Frame, forms: Sequence[Node], plainly: Plainly, is_planned: bool = True
    ) -> Expression:
        """UNKNOWN if a point has no value. Only a test that `is_planned` has a filter."""
        use = self._shapes.use(forms, frame.inputs, {})
        if (key := (use.shape, is_planned)) not in self._functions:
            self._functions[key] = (self._test if is_planned else self._slow)(
                self._shapes.tasks[use.shape], plainly
            )
        return frame.call(self._functions[key], use.sources)
