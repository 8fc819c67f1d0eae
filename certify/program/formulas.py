"""A definition's formula, as lines for a reader."""

from collections.abc import Callable
from itertools import islice

from certify.graph.definition import Branch, Called, Decision, Definition, Outcome, point_spans, tests_of
from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node
from certify.program.naming import Lets


def _outcome(outcome: Outcome, tests: dict[int, str], spell: Callable[[Node], str]) -> str:
    if outcome.values:
        values = ", ".join(map(spell, outcome.values))
        return values if len(outcome.values) == 1 else f"({values})"
    if not outcome.factors:
        return "no sign" if outcome.sign is None else str(outcome.sign)
    return ("-" if outcome.sign == -1 else "") + " * ".join(
        f"sign({tests[each]})" for each in outcome.factors
    )


def _decision_lines(
    decision: Decision, tests: dict[int, str], spell: Callable[[Node], str], namer: Namer
) -> list[str]:
    answers, lines = list[str](), []
    for step in decision.steps:
        if not isinstance(step, Branch):
            answers.append(_outcome(step, tests, spell))
            continue
        relations: dict[int, str] = {}
        for target, relation in zip(step.targets, "<=>", strict=True):
            relations[target] = relations.get(target, "") + relation
        *cases, otherwise = sorted(relations, key=lambda target: len(relations[target]))
        tried = [
            f"{answers[each]} if {tests[step.test]} {relations[each].replace('=', '==')} 0" for each in cases
        ]
        choice = " else ".join([*tried, answers[otherwise]])
        if step is decision.steps[-1]:
            answers.append(choice)
        else:
            answers.append(namer.numbered("case"))
            lines.append(f"{answers[-1]} = {choice}")
    return [*lines, f"return {answers[-1]}"]


def call_text(definition: Definition, call: Called) -> str:
    """Such as `orient2d(b, c, p)`. A point is spelled by its coordinates unless it is an argument."""
    coordinates, indices = definition.coordinate_names(), (each.index for each in call.operands)
    points = (each.name for each in definition.arguments if each.dimension)
    whole = dict(zip(map(tuple, point_spans(definition.arguments)), points, strict=True))
    passed = []
    for argument in call.callee.arguments:
        own = tuple(islice(indices, argument.size))
        listed = ", ".join(coordinates[index] for index in own)
        passed.append(whole.get(own, f"({listed})") if argument.dimension else listed)
    return f"{call.callee.name}({', '.join(passed)})"


def formula_lines(definition: Definition, call_name: Callable[[int], str] = "call{}".format) -> list[str]:
    """As it was written, so without the factors of a quotient. `call_name` takes the number of a test."""
    coordinates = definition.coordinate_names()

    def leaf(node: Node) -> str | None:
        if node.op == "constant":
            return str(node.number) if node.number.denominator == 1 else f"({node.number})"
        return coordinates[node.index] if node.op == "input" else node.name or None

    decision, namer = definition.decision, Namer(coordinates)
    read = {at: decision.tests[at] for at in sorted({at for step in decision.steps for at in tests_of(step)})}
    roots = [test.expression for test in read.values() if test.forms]
    values = [value for step in decision.steps if isinstance(step, Outcome) for value in step.values]
    lets = Lets([*roots, *values], definition.labels, namer, forced=roots if len(decision.steps) > 1 else ())
    calls = {"sqrt": "sqrt({})"}

    def spell(node: Node) -> str:
        return infix(lets[node], leaf, calls)

    lines = [f"{let.name} = {infix(let.value, leaf, calls)}" for let in lets.lets.values()]
    tests = {}
    for number, test in read.items():
        if isinstance(test, Called):
            tests[number] = namer.fresh(call_name(number))
            lines.append(f"{tests[number]} = {call_text(definition, test)}")
        else:
            tests[number] = spell(test.expression)
    lines += _decision_lines(decision, tests, spell, namer)
    if definition.tie_break:
        lines.append("# a 0 is replaced by simulation of simplicity, unless two points are equal")
    return lines
