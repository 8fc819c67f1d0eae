"""A definition as JSON data and back. Reading trusts nothing and runs no code."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeVar, get_args

from certify.errors import BadInput
from certify.graph import algebra, limits
from certify.graph.arithmetic import ZERO
from certify.graph.definition import (
    Argument,
    Branch,
    Called,
    Decision,
    Definition,
    Outcome,
    Result,
    Rewritten,
    SignTest,
    Step,
    Symmetry,
    TieBreak,
    factors_of,
    is_plain_test,
    point_spans,
    tests_of,
)
from certify.graph.names import check_identifier, is_plain
from certify.graph.nodes import Node, constant, input_node, is_polynomial, make, walk
from certify.graph.rewriting import check_rewritten

T = TypeVar("T")
Callees = Sequence[Definition]
_ARITY = {"add": 2, "sub": 2, "mul": 2, "div": 2, "neg": 1, "sqrt": 1}


def typed(value: object, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise BadInput(f"{what} is missing or is not of type {kind.__name__}")
    return value


def _decision_data(decision: Decision, labels: dict[Node, str], callees: Callees) -> dict[str, Any]:
    order = walk(decision.roots)
    numbers = {node: number for number, node in enumerate(order)}

    def line(node: Node) -> str:
        leaf = node.index if node.op == "input" else node.number
        words = (
            [node.op, *(numbers[operand] for operand in node.operands)] if node.operands else [node.op, leaf]
        )
        return " ".join(map(str, words)) + (f" as {labels[node]}" if node in labels else "")

    def test_data(test: SignTest) -> object:
        if isinstance(test, Called):
            return {"callee": callees.index(test.callee), "inputs": [each.index for each in test.operands]}
        if isinstance(test, Rewritten):
            return {"written": numbers[test.expression], "sign": test.sign, "factors": list(test.factors)}
        return [numbers[form] for form in test.forms]

    def step_data(step: Step) -> object:
        if isinstance(step, Branch):
            return {"test": step.test, "targets": list(step.targets)}
        if step.values:
            return {"values": [numbers[value] for value in step.values]}
        return {"sign": step.sign, "factors": list(step.factors)}

    return {
        "nodes": [line(node) for node in order],
        "tests": list(map(test_data, decision.tests)),
        "steps": list(map(step_data, decision.steps)),
    }


def to_data(definition: Definition) -> dict[str, Any]:
    """Callees are listed once, at the top, and each may call only those before it."""
    callees = definition.callees
    data = _own_data(definition, callees)
    return data | {"callees": [_own_data(each, callees) for each in callees]} if callees else data


def _own_data(definition: Definition, callees: Callees) -> dict[str, Any]:
    data = {
        "name": definition.name,
        "doc": definition.doc,
        "arguments": [vars(argument) for argument in definition.arguments],
        "decision": _decision_data(definition.decision, definition.labels, callees),
    }
    if definition.result:
        data["result"] = vars(definition.result)
    if tie_break := definition.tie_break:
        data["tie_break"] = {
            "symmetry": tie_break.symmetry,
            "decision": _decision_data(tie_break.decision, {}, ()),
        }
    return data


def _below(value: object, count: int, what: str) -> int:
    number = typed(value, int, what)
    if not 0 <= number < count:
        raise BadInput(f"{what} is out of range")
    return number


def _read_node(line: str, earlier: list[Node], size: int) -> Node:
    if fraction := re.fullmatch(r"constant (0|[1-9][0-9]{0,400})(?:/([1-9][0-9]{0,400}))?", line):
        parts = [int(part or 1) for part in fraction.groups()]
        limits.require_within(max(parts).bit_length(), limits.MAX_CONSTANT_BITS, "bits in a constant")
        return constant(Fraction(*parts))
    op, *words = line.split(" ")
    if len(words) != (_ARITY | {"input": 1}).get(op) or not re.fullmatch(r"[a-z]+( [0-9]{1,9})+", line):
        raise BadInput(f"{line[:60]!r} is not a node")
    if op == "input":
        return input_node(_below(int(words[0]), size, "an input"))
    return make(op, *(earlier[_below(int(word), len(earlier), "an operand")] for word in words))


def check_test(test: SignTest) -> None:
    """Raises unless a test is what `SignTest` promises and within the limits."""
    for form in test.forms:
        order = walk([form])
        limits.require_within(len(order), limits.MAX_OPERATIONS, "operations")
        limits.require_within(form.degree, limits.MAX_DEGREE, "on the degree")
        if form.degree == 0 and is_polynomial(form):
            raise BadInput("a test is constant")
        if ZERO in order and is_polynomial(form):
            raise BadInput("a test has a zero left in it")
        if all(node.op != "sqrt" for node in order) and any(
            node.op in ("div", "neg") or node.number.denominator != 1 for node in order
        ):
            raise BadInput("a test has a denominator or a negation left in it")
    for form in test.forms[1:]:
        if not (is_polynomial(form) and is_polynomial(test.expression)):
            raise BadInput("only a polynomial can be given in several forms")
        if not algebra.are_equal(test.expression, form):
            raise BadInput("the forms of a test are different polynomials")


def _all_below(data: dict[str, Any], key: str, count: int) -> tuple[int, ...]:
    return tuple(_below(each, count, f"one of the {key}") for each in typed(data.get(key), list, key))


def _read_test(entry: object, nodes: list[Node], tests: int, size: int, callees: Callees) -> SignTest:
    if isinstance(entry, dict) and "callee" in entry:
        callee = callees[_below(entry["callee"], len(callees), "a callee")]
        inputs = _all_below(entry, "inputs", size)
        if not len(set(inputs)) == len(inputs) == callee.size:
            raise BadInput("a call needs a different input for each coordinate of its callee")
        return Called((), callee, tuple(map(input_node, inputs)))
    if isinstance(entry, dict):
        written = nodes[_below(entry.get("written"), len(nodes), "a written form")]
        return Rewritten(
            (written,), typed(entry.get("sign"), int, "a sign"), _all_below(entry, "factors", tests)
        )
    forms = tuple(nodes[_below(each, len(nodes), "a form")] for each in typed(entry, list, "a test"))
    if not 1 <= len(forms) <= limits.MAX_FORMS:
        raise BadInput(f"a test needs from 1 to {limits.MAX_FORMS} forms")
    check_test(SignTest(forms))
    return SignTest(forms)


def _read_step(data: dict[str, Any], nodes: list[Node], tests: int, earlier: int) -> Step:
    if "values" in data:
        return Outcome(0, (), tuple(nodes[each] for each in _all_below(data, "values", len(nodes))))
    if "test" in data:
        targets = [_below(each, earlier, "a target") for each in typed(data.get("targets"), list, "targets")]
        if len(targets) != 3:
            raise BadInput("a branch needs three targets")
        return Branch(_below(data["test"], tests, "a test"), (targets[0], targets[1], targets[2]))
    sign = data.get("sign")
    if sign is not None and abs(typed(sign, int, "a sign")) > 1:
        raise BadInput("a sign is out of range")
    factors = tuple(_below(each, tests, "a factor") for each in typed(data.get("factors"), list, "factors"))
    if factors and not sign:
        raise BadInput("an outcome of zero or no sign has factors")
    return Outcome(sign, factors)


def _read_decision(
    value: object, arguments: Sequence[Argument], labels: dict[Node, str], callees: Callees
) -> Decision:
    data, size = typed(value, dict, "a decision"), sum(argument.size for argument in arguments)
    lines, tests_data, steps_data = (typed(data.get(key), list, key) for key in ("nodes", "tests", "steps"))
    limits.require_within(len(lines), limits.STORED * limits.MAX_OPERATIONS, "operations")
    limits.require_within(len(tests_data), limits.STORED * limits.MAX_TESTS, "tests")
    limits.require_within(len(steps_data), 2 * limits.MAX_PATHS, "paths")
    nodes: list[Node] = []
    for entry in lines:
        line, _, label = typed(entry, str, "a node").partition(" as ")
        nodes.append(_read_node(line, nodes, size))
        limits.require_within(nodes[-1].degree, limits.MAX_DEGREE, "on the degree")
        if is_plain(label):
            labels[nodes[-1]] = label
    tests = [_read_test(entry, nodes, len(tests_data), size, callees) for entry in tests_data]
    for test in tests:
        if isinstance(test, Rewritten):
            check_rewritten(test, tests, arguments)
    steps = [
        _read_step(typed(each, dict, "a step"), nodes, len(tests), at) for at, each in enumerate(steps_data)
    ]
    targets = {target for step in steps if isinstance(step, Branch) for target in step.targets}
    if len(targets) != len(steps) - 1:
        raise BadInput("a decision has no steps, or one that cannot be reached")
    read = {test for step in steps for test in tests_of(step)}
    if len(read.union(*(factors_of(tests[test]) for test in read))) != len(tests):
        raise BadInput("a decision has a test that no step uses")
    return Decision(tuple(tests), tuple(steps))


def check_arguments(arguments: tuple[Argument, ...]) -> None:
    if not arguments:
        raise BadInput("a predicate needs at least one argument")
    for argument in arguments:
        check_identifier(argument.name, "an argument")
        if argument.dimension is not None and argument.dimension < 1:
            raise BadInput(f"the point {argument.name!r} needs a dimension of at least 1")
    if len({argument.name for argument in arguments}) != len(arguments):
        raise BadInput("two arguments have the same name")
    limits.require_within(sum(each.size for each in arguments), limits.MAX_COORDINATES, "coordinates")
    stages = {argument.stage for argument in arguments}
    if stages != set(range(len(stages))):
        raise BadInput("a stage has no arguments")


def _read_argument(value: object) -> Argument:
    data = typed(value, dict, "an argument")
    dimension = None if data.get("dimension") is None else typed(data["dimension"], int, "a dimension")
    return Argument(
        typed(data.get("name"), str, "a name"), dimension, typed(data.get("stage"), int, "a stage")
    )


def _read_result(data: dict[str, Any], decision: Decision) -> Result | None:
    result = None
    if "result" in data:
        dimension = typed(data["result"], dict, "the result").get("dimension")
        if dimension is not None and not 1 <= typed(dimension, int, "a dimension") <= limits.MAX_COORDINATES:
            raise BadInput("the dimension of the result is out of range")
        if "tie_break" in data:
            raise BadInput("a construction has no ties to break")
        result = Result(dimension)
    for step in decision.steps:
        if (
            isinstance(step, Outcome)
            and step.sign is not None
            and len(step.values) != (result.size if result else 0)
        ):
            raise BadInput("an outcome has the wrong number of values")
    return result


def from_data(value: object) -> Definition:
    data = typed(value, dict, "the definition")
    entries = typed(data.get("callees", []), list, "the callees")
    limits.require_within(len(entries), limits.MAX_CALLEES, "called predicates")
    callees: list[Definition] = []
    for entry in entries:
        callees.append(_read_definition(typed(entry, dict, "a callee"), callees))
        if callees[-1].tie_break or callees[-1].result:
            raise BadInput("a callee breaks ties or is a construction")
    definition = _read_definition(data, callees)
    if len(definition.callees) != len(callees):
        raise BadInput("a callee is listed twice, or is never called")
    return definition


def _read_definition(data: dict[str, Any], callees: Callees) -> Definition:
    name = typed(data.get("name"), str, "the name")
    check_identifier(name, "a predicate")
    arguments = tuple(map(_read_argument, typed(data.get("arguments"), list, "the arguments")))
    check_arguments(arguments)
    labels: dict[Node, str] = {}
    decision = _read_decision(data.get("decision"), arguments, labels, callees)
    tie_break = None
    if "tie_break" in data:
        entry = typed(data["tie_break"], dict, "the tie-break")
        symmetry, points = entry.get("symmetry"), point_spans(arguments)
        sortable = len(points) > 1 and len(set(map(len, points))) == 1
        if symmetry not in get_args(Symmetry) or (symmetry != "none" and not sortable):
            raise BadInput("the tie-break has a symmetry that its arguments cannot have")
        tie_break = TieBreak(entry["symmetry"], _read_decision(entry.get("decision"), arguments, {}, ()))
        _read_result({}, tie_break.decision)
        if not all(map(is_plain_test, tie_break.decision.tests)):
            raise BadInput("a tie-break has a test that is not plain")
    doc, result = typed(data.get("doc"), str, "the docstring"), _read_result(data, decision)
    return Definition(name, doc, arguments, decision, tie_break, labels, result=result)
