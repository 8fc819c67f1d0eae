"""Phases B to D of the stage `adaptive`."""

from collections.abc import Container, Sequence

from certify.analysis.routines import ExpansionRoutine
from certify.analysis.task import Task
from certify.graph.nodes import Node, fold, inputs_of, variable, walk
from certify.lowering.exact import early_inputs
from certify.lowering.filters import attempt
from certify.lowering.frames import Frame, double
from certify.lowering.workspaces import Arithmetic, Evaluation
from certify.program.expressions import Expression, Type, joined, op
from certify.program.features import Feature
from certify.program.statements import NO_SIGN, Block, Decided, If, Reserve, Return, Statement, When

ABOUT = "Phases B to D, where expansions are exact."


def _phases(
    frame: Frame, routine: ExpansionRoutine, operands: Sequence[Node], early: Container[int]
) -> Block:
    given, roots = list(map(frame.expression, operands)), [routine.at_heads, routine.whole]
    limits = frame.expression(routine.least), frame.expression(routine.most)
    fit: list[Expression] = [
        op("truth.rounds_plainly"),
        *(op("double.can_expand", x, *limits) for x in given),
    ]
    body: list[Statement] = [If(op("truth.not", joined("truth.all", fit)), (NO_SIGN,))]
    names: dict[Node, Node] = {}

    def named(stem: str, value: Expression) -> Expression:
        body.append(let := frame.let(stem, value))
        names[variable(stem)] = variable(let.variable.name)
        return let.variable

    heads, tails = list[Expression](), list[Expression]()
    for number, atom in enumerate(routine.atoms):
        x, y = [*(frame.expression(each, inputs=given) for each in atom.operands or [atom]), double(0)][:2]
        y = op("double.neg", y) if atom.op == "sub" else y
        heads.append(named(f"head_{number}", op("double.head", x, y)))
        tails.append(named(f"tail_{number}", op("double.tail", x, y)) if atom.operands else double(0))

    scratch, room = frame.variable("scratch", Type.DOUBLE_CELLS), 9 * routine.capacity + 9

    def step(node: Node, cells: Expression, values: list[Expression]) -> Expression:
        if not values:
            return op("expansion.load", cells, frame.expression(node, inputs=heads + tails))
        return op(f"expansion.{node.op}", cells, *values, scratch, numbers=(routine.capacity,))

    def length(node: Node, lengths: list[int]) -> int:
        return min(routine.capacity, 2 * lengths[0] * lengths[1] if node.op == "mul" else sum(lengths) or 1)

    lengths = fold(roots, length)
    early_parts = {
        len(heads) * half + number
        for half in range(2)
        for number, atom in enumerate(routine.atoms)
        if all(operands[each.index].index in early for each in inputs_of(atom))
    }
    arithmetic = Arithmetic(Type.EXPANSION, Type.DOUBLE_CELLS, lambda node: 1 + lengths[node], step)
    evaluation = Evaluation(frame, arithmetic, roots, early_parts)
    at_heads, whole = (evaluation.values[root] for root in roots)

    def settled(label: str, value: Expression) -> Block:
        return (Decided(label), Return(op("expansion.sign", value)))

    body += [*evaluation.opening(), Reserve(scratch, room), *evaluation.phases[0]]
    body.append(If(op("expansion.too_long", at_heads), (NO_SIGN,)))
    exact_heads: list[Expression] = [op("double.is_zero", each) for each in tails if each != double(0)]
    if not exact_heads:
        return (*body, *settled(routine.phase_b.label, at_heads))
    body.append(If(joined("truth.all", exact_heads), settled(routine.phase_b.label, at_heads)))
    read = walk(routine.phase_b.roots + routine.phase_c.roots)
    for name in ("estimate", "rest"):
        if variable(name) in read:
            named(name, op(f"expansion.{name}", at_heads))
    for phase in (routine.phase_b, routine.phase_c):
        body += attempt(frame, phase.with_nodes(names), {})
    too_long = If(op("expansion.too_long", whole), (NO_SIGN,))
    return (*body, *evaluation.phases[1], too_long, *settled("adaptive D", whole))


def expansion_body(frame: Frame, routine: ExpansionRoutine, operands: Sequence[Node], task: Task) -> Block:
    body = _phases(frame, routine, operands, ())
    if early := early_inputs(task):
        return (When(Feature.KEEPS, _phases(frame, routine, operands, early), body),)
    return body
