"""Claims as Gappa scripts."""

import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from importlib import resources
from typing import Any

from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node, fold, rebuilt, variable, walk
from certify.program.claims import Claim, Goal, Lemma
from certify.program.dyadic import odd_and_exponent
from certify.program.naming import Lets
from certify.provers.gappa_rounding import OPERATOR, Roundings

KEYWORDS = """add_rel cuda_add cuda_mul fixed float float80x fma fma_rel homogen80x homogen80x_init in int
mul_rel not sqrt sub_rel"""
CALLS = {"round": OPERATOR + "({})", "sqrt": "sqrt({})", "abs": "|{}|"}
COMMENT_WIDTH = 104
# The script that is only for reading keeps the notation of Melquiond and Pion's paper.
IN_PAPERS_NOTATION = ("error",)


def literal(value: Fraction) -> str:
    odd, exponent = odd_and_exponent(value)
    return str(value) if 0 <= exponent <= 10 and abs(value) < 10**6 else f"{odd}b{exponent}"


@dataclass(frozen=True)
class Section:
    """One lemma, as lines of a script."""

    title: str
    comment: str
    definitions: list[str]
    hypotheses: list[str]
    goals: list[str]
    hints: list[str]


def _portable(section: Section, namer: Namer, suffix: str) -> Section:
    """Each rounding becomes a variable and a hypothesis, with a remark where it is first used."""
    numbers = itertools.chain([""], itertools.count(2))
    roundings = Roundings(lambda: namer.fresh(f"rounded{next(numbers)}{suffix}"))
    definitions: list[str] = []

    def remarks(known: int) -> list[str]:
        return [f"# {name} is {term}, rounded" for term, name in list(roundings.variables.items())[known:]]

    for line in section.definitions:
        known = len(roundings.variables)
        left = roundings.definition(*line.removesuffix(";").split(" = "))
        definitions += [*remarks(known), *filter(None, [left])]
    known = len(roundings.variables)
    hypotheses, goals, hints = (
        list(map(roundings.replaced, each)) for each in (section.hypotheses, section.goals, section.hints)
    )
    return replace(
        section,
        definitions=definitions + remarks(known),
        hypotheses=hypotheses + roundings.hypotheses(),
        goals=goals,
        hints=hints,
    )


def _section(lemma: Lemma, namer: Namer, suffix: str) -> Section:
    """Lemmas share no variable, so what one assumes says nothing of another."""
    sides = [term for each in lemma.identities for term in (each.left, each.right, *each.nonzero)]
    roots = [*(each.term for each in lemma.hypotheses), *(goal.term for goal in lemma.goals), *sides]
    names = {node: namer.fresh(node.name + suffix) for node in walk(roots) if node.op == "variable"}
    lets = _definitions(roots, {node: name + suffix for name, node in lemma.names}, names, namer)

    def spell(term: Node) -> str:
        return infix(
            term, lambda node: literal(node.number) if node.op == "constant" else node.name or None, CALLS
        )

    def goal_text(goal: Goal) -> str:
        term = spell(lets[goal.term])
        if goal.bound is None:
            return f"{term} in ?"
        bound = literal(goal.bound)
        return {"within": f"|{term}| <= ", "at most": f"{term} <= ", "at least": f"{term} >= "}[
            goal.relation
        ] + bound

    hints = []
    for each in lemma.identities:
        conditions = ", ".join(f"{spell(lets[term])} <> 0" for term in each.nonzero)
        hints.append(
            f"{spell(lets[each.left])} -> {spell(lets[each.right])}"
            + f" {{ {conditions} }}" * bool(conditions)
        )
    return Section(
        lemma.comment.partition(":")[0] if ":" in lemma.comment else "",
        lemma.comment,
        [f"{let.name} = {spell(let.value)};" for let in lets.lets],
        [
            f"{spell(lets[each.term])} in [{literal(each.low)}, {literal(each.high)}]"
            for each in lemma.hypotheses
        ],
        [goal_text(goal) for goal in lemma.goals],
        hints,
    )


class _Definitions:
    def __init__(self, renamed: dict[Node, Node], lets: Lets) -> None:
        self._renamed, self._lets, self.lets = renamed, lets, list(lets.lets.values())

    def __getitem__(self, term: Node) -> Node:
        return self._lets[self._renamed[term]]


def _definitions(
    roots: list[Node], labels: dict[Node, str], names: dict[Node, str], namer: Namer
) -> _Definitions:
    renamed = fold(roots, rebuilt, {node: variable(name) for node, name in names.items()})
    named = {renamed[node]: label for node, label in labels.items() if node in renamed}
    return _Definitions(renamed, Lets([renamed[root] for root in dict.fromkeys(roots)], named, namer))


def _comment(text: str, indent: int = 0) -> str:
    margin = " " * indent + "# "
    return textwrap.fill(
        text, COMMENT_WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )


@cache
def _templates() -> Any:
    import jinja2

    folder = resources.files("certify.gappa_templates")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text(encoding="utf-8")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["comment"] = _comment
    return environment


def script_of(lemmas: Sequence[Lemma], template: str = "script", **context: str) -> str:
    namer = Namer(KEYWORDS.split())
    suffixes = [f"_{number}" * (len(lemmas) > 1) for number in range(1, len(lemmas) + 1)]
    sections = [_section(each, namer, suffix) for each, suffix in zip(lemmas, suffixes, strict=True)]
    if template not in IN_PAPERS_NOTATION:
        sections = [_portable(each, namer, suffix) for each, suffix in zip(sections, suffixes, strict=True)]
    context = {"subject": "A question", "statement": ""} | context
    return str(_templates().get_template(f"{template}.gappa.jinja").render(sections=sections, **context))


def render(claim: Claim, subject: str) -> str:
    """`subject` names the predicate and the stage."""
    return script_of(claim.lemmas, claim.template, subject=subject, statement=claim.statement)
