"""A predicate's formula, as a notebook shows it."""

import html

from certify.graph.definition import Branch, Decision, Definition, Outcome
from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node
from certify.program.naming import Lets

MAX_LINES = 80


def _outcome(outcome: Outcome, tests: list[str]) -> str:
    if not outcome.factors:
        return "no sign" if outcome.sign is None else str(outcome.sign)
    return ("-" if outcome.sign == -1 else "") + " * ".join(
        f"sign({tests[each]})" for each in outcome.factors
    )


def _decision_lines(decision: Decision, tests: list[str], namer: Namer) -> list[str]:
    answers, lines = list[str](), []
    for step in decision.steps:
        if not isinstance(step, Branch):
            answers.append(_outcome(step, tests))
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


def formula_lines(definition: Definition) -> list[str]:
    coordinates = definition.coordinate_names()

    def leaf(node: Node) -> str | None:
        if node.op == "constant":
            return str(node.number) if node.number.denominator == 1 else f"({node.number})"
        return coordinates[node.index] if node.op == "input" else node.name or None

    decision, namer = definition.decision, Namer(coordinates)
    roots = [test.expression for test in decision.tests]
    lets = Lets(roots, definition.labels, namer, forced=roots if len(decision.steps) > 1 else ())
    calls = {"sqrt": "sqrt({})"}
    lines = [f"{let.name} = {infix(let.value, leaf, calls)}" for let in lets.lets.values()]
    lines += _decision_lines(decision, [infix(lets[root], leaf, calls) for root in roots], namer)
    if definition.tie_break:
        lines.append("# a 0 is replaced by simulation of simplicity, unless two points are equal")
    return lines


def formula_html(definition: Definition) -> str:
    heading = f"{definition.name}({', '.join(each.name for each in definition.arguments)})"
    lines = formula_lines(definition)
    formula = "<pre>" + html.escape("\n".join(lines)) + "</pre>"
    if len(lines) > MAX_LINES:
        formula = f"<details><summary>The formula, in {len(lines):,} lines</summary>{formula}</details>"
    doc = "".join(f"<p>{html.escape(each)}</p>" for each in definition.doc.split("\n\n") if each)
    # The two classes keep MathJax from reading a docstring's dollars and backslashes.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b><code>{html.escape(heading)}</code></b>'
        f"{doc}{formula}</div>"
    )
