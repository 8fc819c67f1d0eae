"""The last stage: long numbers for a polynomial, after squaring has removed any roots."""

from collections.abc import Container, Iterable, Sequence

from certify.analysis.gauges import is_atom
from certify.analysis.shapes import Shapes
from certify.analysis.task import Task
from certify.graph import limits
from certify.graph.arithmetic import unsigned, value_of, with_double_constants
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, count_operations, input_node, is_polynomial, walk
from certify.graph.radicals import radicals_of, split_last_radical
from certify.lowering.frames import Frame, Library
from certify.lowering.integers import big_sign
from certify.lowering.workspaces import LIMB_BITS, Arithmetic, Evaluation, spans_of
from certify.program.expressions import Expression, Literal, Type, Variable, joined, op, sign
from certify.program.features import Feature
from certify.program.options import Options
from certify.program.statements import Block, Decided, If, Return, When


def early_inputs(task: Task) -> set[int]:
    return {at for at, each in enumerate(task.inputs) if each.argument.stage < task.last_group}


def in_long_numbers(frame: Frame, roots: Sequence[Node], early: Container[int] = ()) -> Evaluation:
    numbers = {input_node(at) for at, each in enumerate(frame.places) if each.type is Type.NUMBER}
    sums = {node for node in walk(roots) if is_atom(node) and numbers.isdisjoint(node.operands)}

    def step(node: Node, cells: Expression, operands: list[Expression]) -> Expression:
        if not node.operands:
            return op("long.copy" if node in numbers else "long.load", cells, frame.expression(node))
        if node in sums:
            name = "long.sum" if node.op == "add" else "long.difference"
            return op(name, cells, *map(frame.expression, node.operands))
        return op(f"long.{node.op}", cells, *operands)

    spans = spans_of(roots, numbers)
    evaluation = Evaluation(
        frame, Arithmetic(Type.LONG, Type.CELLS, lambda x: spans[x].cells, step, sums), roots, early
    )
    limits.require_within(evaluation.cells * LIMB_BITS // 8, limits.MAX_STACK_BYTES, "bytes of stack")
    return evaluation


def product(factor: int, signs: Iterable[Expression]) -> Expression:
    """None of `signs` is UNKNOWN."""
    known, others = factor, list[Expression]()
    for each in signs:
        if isinstance(each, Literal):
            known *= int(each.number)
        else:
            others.append(each)
    if not known or not others:
        return sign(known)
    return joined("sign.mul", others) if known > 0 else op("sign.neg", joined("sign.mul", others))


class ExactSigns:
    """Writes one function for each shape of polynomial, or of expression with roots."""

    def __init__(self, library: Library, options: Options) -> None:
        self._library, self._shapes = library, Shapes(options)
        self._functions: dict[int, str] = {}
        self._operations = 0

    def of(self, frame: Frame, root: Node, last_group: int = 0) -> tuple[Block, Expression]:
        """The sign of `root`, and the statements that come before it.

        A polynomial's is UNKNOWN at inputs that are not finite. Any other needs finite ones, at which it is
        defined.
        """
        limits.require_within(len(radicals_of(root)), limits.MAX_RADICALS, "square roots in one test")
        factor, calls = 1, []
        for each in sign_factors(root):
            if (number := value_of(each)) is not None:
                factor *= (number > 0) - (number < 0)
            else:
                own, each = unsigned(each)
                factor *= own
                calls += [] if each in frame.positive else [self.call(frame, each, last_group)]
        if len(calls) < 2 or not factor:
            return (), product(factor, calls)
        lets = tuple(frame.let("factor#", each) for each in calls)
        return lets, product(factor, [each.variable for each in lets])

    def call(self, frame: Frame, root: Node, last_group: int = 0) -> Expression:
        """`root` divides only under its square roots, and has no leading minus."""
        use = self._shapes.use([root], frame.inputs, {}, last_group)
        if use.shape not in self._functions:
            task = self._shapes.tasks[use.shape]
            self._operations += count_operations(root)
            limits.require_within(
                self._operations, 10 * limits.MAX_OPERATIONS, "operations to remove square roots"
            )
            self._functions[use.shape] = self._polynomial(task) if is_polynomial(root) else self._surd(task)
        return frame.call(self._functions[use.shape], use.sources)

    def _polynomial(self, task: Task) -> str:
        frame, root = Frame(self._library, task.inputs), with_double_constants(task.forms[0])

        def in_workspace(early: Container[int]) -> Block:
            evaluation = in_long_numbers(frame, [root], early)
            answer = Return(op("long.sign", evaluation.values[root]))
            finite = frame.refusal_unless_finite([root])
            return (*finite, *evaluation.opening(), *evaluation.phases[0], Decided("exact"), answer)

        body = in_workspace(())
        if early := early_inputs(task):
            body = (When(Feature.KEEPS, in_workspace(early), body),)
        if all(each.type is not Type.NUMBER for each in frame.places):
            body = (When(Feature.WORKSPACE, body, big_sign(frame, root)),)
        return frame.define(
            "exact", "The sign of one polynomial at any finite inputs.", body, meaning=task.forms[0]
        )

    def _surd(self, task: Task) -> str:
        frame, surd = Frame(self._library, task.inputs, keeps=True), split_last_radical(task.forms[0])

        def named(stem: str, root: Node) -> tuple[Block, Variable | Literal]:
            before, value = self.of(frame, root, task.last_group)
            if isinstance(value, Literal):
                return (), value
            let = frame.let(stem, value)
            return (*before, let), let.variable

        first, rational = named("rational", surd.rational)
        second, coefficient = named("coefficient", surd.coefficient)
        third, radicand = named("radicand", surd.radicand)
        fourth, squares = named("squares", surd.norm)
        body = (
            *first,
            *second,
            If(op("sign.eq", coefficient, sign(0)), (Return(rational),)),
            If(op("sign.eq", coefficient, rational), (Return(rational),)),
            If(op("sign.eq", rational, sign(0)), (*third, Return(product(1, [coefficient, radicand])))),
            *fourth,
            Return(product(1, [rational, squares])),
        )
        about = "The sign of rational + coefficient * sqrt(radicand). Terms of opposite signs are squared."
        return frame.define("surd", about, body, meaning=task.forms[0])
