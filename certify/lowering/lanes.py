"""The first filters on a vector of rows. Every filter runs in every lane."""

from collections.abc import Mapping

from certify.analysis.gauges import is_atom
from certify.graph.arithmetic import ZERO
from certify.graph.definition import Branch, Decision, Outcome, Rewritten, is_plain_test, tests_of
from certify.graph.nodes import Node, inputs_of, substitute, variable, walk
from certify.lowering.filters import lets_for
from certify.lowering.frames import Frame
from certify.program.expressions import Expression, Type, joined, op, sign
from certify.program.filters import FloatFilter
from certify.program.functions import Lanes
from certify.program.statements import UNKNOWN, Statement

# With more tests a row is quicker alone, where it meets only a few.
MAX_VECTOR_TESTS = 8


def _steps_without_zeros(decision: Decision) -> list[int]:
    """The steps that can be met when no test gives 0, each after those that it leads to."""
    reached = {len(decision.steps) - 1}
    for number, step in reversed(list(enumerate(decision.steps))):
        if number in reached and isinstance(step, Branch):
            reached |= {step.targets[0], step.targets[2]}
    return sorted(reached)


def _factors(decision: Decision, number: int) -> tuple[int, tuple[int, ...]]:
    test = decision.tests[number]
    return (test.sign, test.factors) if isinstance(test, Rewritten) else (1, (number,))


def _loads(frame: Frame, roots: list[Node], converts: bool) -> dict[Node, Expression]:
    """Points are subtracted before their axes are sorted out, where that leaves fewer arrays to sort."""

    def sources(node: Node) -> tuple[int, ...]:
        return tuple(each.index for each in node.operands or [node])

    def is_difference(node: Node) -> bool:
        if converts or node.op != "sub" or any(each.op != "input" for each in node.operands):
            return False
        left, right = (frame.inputs[index] for index in sources(node))
        return left.axis == right.axis and left.argument.size == right.argument.size

    def arrays(nodes: list[Node]) -> int:
        return len({tuple(frame.inputs[index].argument for index in sources(node)) for node in nodes})

    differences = set(filter(is_difference, walk(roots)))
    leaves = [node for node in walk(roots, differences) if node.op == "input" or node in differences]
    return {
        node: op("lanes.difference" if node.operands else "lanes.axis", numbers=sources(node))
        for node in min(inputs_of(*roots), leaves, key=arrays)
    }


def _comparisons(frame: Frame, decision: Decision, tests: list[int]) -> dict[int, Node]:
    """These need no filter: a rounded sum or difference of two inputs is zero or has the exact sign."""
    if any(each.part != "whole" for each in frame.inputs):
        return {}
    plain = {test: decision.tests[test].expression for test in tests if is_plain_test(decision.tests[test])}
    return {test: node for test, node in plain.items() if is_atom(node)}


def _all(number: int) -> Expression:
    return op("lane_signs.all", sign(number))


def lower_lanes(
    frame: Frame, decision: Decision, first: Mapping[int, FloatFilter], converts: bool, breaks_ties: bool
) -> Lanes | None:
    """`first` has the tests that begin with a filter.

    There are no lanes if rows are better run one by one.
    """
    steps = _steps_without_zeros(decision)
    tests = sorted(
        {
            each
            for step in steps
            for test in tests_of(decision.steps[step])
            for each in _factors(decision, test)[1]
        }
    )
    compared = _comparisons(frame, decision, tests)
    if not 0 < len(tests) <= MAX_VECTOR_TESTS or not first.keys() >= set(tests) - set(compared):
        return None
    tests = [test for test in tests if test not in compared]
    roots = [root for test in tests for root in first[test].roots]
    # Only a filter that reads an input vouches that it is finite.
    if len(inputs_of(*roots)) < len(frame.inputs):
        return None
    body: list[Statement] = []

    def named(stem: str, value: Expression) -> Expression:
        body.append(let := frame.let(stem, value))
        return let.variable

    loaded = {}
    for node, load in _loads(frame, [*roots, *compared.values()], converts).items():
        stem = "_".join(frame.inputs[each.index].name for each in node.operands or [node]).lower()
        body.append(let := frame.let(stem if node.operands else f"{stem}_lanes", load))
        loaded[node] = variable(let.variable.name)
    filters = {test: first[test].with_nodes(loaded) for test in tests}
    lets = lets_for(frame, list(filters.values()), {})
    body += frame.lets(lets, Type.LANES)
    sure, signs = list[Expression](), dict[int, Expression]()
    for test, each in filters.items():
        pairs = [
            (lets[each.threshold], abs(lets[each.value])),
            *((lets[g.node], g.bound) for g in each.guards),
        ]
        below: list[Expression] = [
            op("lanes.less", *(frame.expression(x, Type.LANES) for x in pair)) for pair in pairs
        ]
        sure.append(named("sure", joined("lane_signs.and", below)))
        signs[test] = op("lanes.sign", frame.expression(lets[each.value], Type.LANES))
    for test, atom in compared.items():
        value = substitute(atom, loaded)
        sure.append(op("lanes.less", *(frame.expression(x, Type.LANES) for x in (ZERO, abs(value)))))
        signs[test] = op("lanes.sign", frame.expression(value, Type.LANES))

    def product(factor: int, numbers: tuple[int, ...]) -> Expression:
        factors: list[Expression] = []
        for own, plain in (_factors(decision, number) for number in numbers):
            factor, factors = factor * own, factors + [signs[each] for each in plain]
        return joined("lane_signs.mul", factors if factors and factor == 1 else [_all(factor), *factors])

    def answer(step: Branch | Outcome) -> Expression:
        if isinstance(step, Branch):
            if step.targets[0] == step.targets[2]:
                return answers[step.targets[0]]
            negative = op("lane_signs.negative", product(1, (step.test,)))
            return op("lane_signs.pick", negative, answers[step.targets[0]], answers[step.targets[2]])
        return (
            _all(UNKNOWN)
            if step.sign is None or (step.sign == 0 and breaks_ties)
            else product(step.sign, step.factors)
        )

    answers: dict[int, Expression] = {}
    for number in steps:
        answers[number] = named("step#", answer(decision.steps[number]))
    return Lanes(
        tuple(body), op("lane_signs.pick", joined("lane_signs.and", sure), answers[steps[-1]], _all(UNKNOWN))
    )
