"""Claims about the values of terms whose variables have known ranges."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.analysis.model import UNIT
from certify.graph.nodes import Node, fold, rebuilt, variable, walk
from certify.program.claims import Goal, Lemma, between
from certify.program.dyadic import floor_log2, round_down, round_up, two_to

Range = tuple[Fraction, Fraction]
BITS = 56
# Gappa's time on nested roundings is worse than quadratic, so a long term is cut into short ones.
MAX_NODES_IN_ONE_PIECE, NODES_PER_PART = 60, 12


def _root(value: Fraction, extra: int) -> Fraction:
    shift = BITS - floor_log2(value) // 2
    return (math.isqrt(math.floor(value * two_to(2 * shift))) + extra) * two_to(-shift)


def enclose(roots: Sequence[Node], ranges: Mapping[Node, Range]) -> dict[Node, Range]:
    """A little wider at each node than Gappa will find. Only a sum's operands may be negative."""

    def rule(node: Node, operands: list[Range]) -> Range:
        (a, b), (c, d) = operands[0], operands[-1]
        match node.op:
            case "add":
                low, high = a + c, b + d
            case "sub":
                low, high = a - d, b - c
            case "mul":
                low, high = a * c, b * d
            case "div":
                low, high = a / d, b / c
            case "sqrt":
                low, high = _root(a, 0), _root(b, 1)
            case _:
                low, high = a * (1 - UNIT), b * (1 + UNIT)
        slack = max(abs(low), abs(high)) * two_to(-BITS)
        return round_down(low - slack, BITS), round_up(high + slack, BITS)

    return fold(roots, rule, dict(ranges))


def in_parts(
    comment: str, ranges: Mapping[Node, Range], goals: Sequence[Goal], names: Mapping[Node, str]
) -> list[Lemma]:
    """Lemmas of a bounded size. What one proves of a term, a later one assumes of a variable."""
    roots = [goal.term for goal in goals]
    order = [node for node in walk(roots) if node.operands]
    size = NODES_PER_PART if len(order) > MAX_NODES_IN_ONE_PIECE else MAX_NODES_IN_ONE_PIECE
    part = {node: position // size for position, node in enumerate(order)}
    crossing = (each for node in order for each in node.operands if part.get(each, part[node]) < part[node])
    handed_on = {node: variable(f"part{number}") for number, node in enumerate(dict.fromkeys(crossing), 1)}
    enclosures = enclose(list(handed_on), ranges)
    known = dict(ranges) | {name: enclosures[node] for node, name in handed_on.items()}
    wanted: dict[int, list[Goal]] = {}
    for goal in goals:
        wanted.setdefault(part.get(goal.term, 0), []).append(goal)
    for node in handed_on:
        low, high = enclosures[node]
        wanted.setdefault(part[node], []).extend([Goal(node, "at least", low), Goal(node, "at most", high)])
    lemmas = []
    for number, own in sorted(wanted.items()):
        earlier = {node: name for node, name in handed_on.items() if part[node] < number}
        terms = fold([goal.term for goal in own], rebuilt, earlier)
        stated = tuple(dict.fromkeys(Goal(terms[goal.term], goal.relation, goal.bound) for goal in own))
        variables = [node for node in walk(goal.term for goal in stated) if not node.operands]
        labels = {node: name.name for node, name in handed_on.items()} | dict(names)
        named = tuple(
            (labels[node], terms[node]) for node in labels if part.get(node) == number and node in terms
        )
        lemmas.append(Lemma(comment, tuple(between(node, *known[node]) for node in variables), stated, named))
    return lemmas
