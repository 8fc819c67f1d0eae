"""Melquiond and Pion's filter: a constant times the maxima of groups of atoms."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

from certify.analysis import scales
from certify.analysis.costs import filter_cost
from certify.analysis.gauges import DELTA, atoms_of
from certify.analysis.model import Draft, rounded
from certify.analysis.ranges import polynomial_corners, prove_range, with_constants
from certify.analysis.steps import Rounding, chain, claims_of, error_statement, polynomial_step
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.nodes import Node, count_operations, fold, rebuilt, substitute, variable, walk
from certify.program.claims import Claim, Goal
from certify.program.dyadic import floor_log2, two_to
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger, Unsuitable

# Gappa's time on one script for a whole expression grows with the square of its size.
MAX_WHOLE_OPERATIONS = 100
# A looser scale passes more calls on, so it must save this much of the work to be chosen.
PENALTIES = {"sums": 1.1, "points": 1.2, "single": 1.44}


def _filter(task: Task, value: Node, grouping: str) -> tuple[FloatFilter, list[scales.Group]]:
    groups = scales.groups_of(task, value, grouping)
    factors = scales.factors_of(scales.monomials_of(value, groups)[value], groups)
    threshold = scales.multiplied([DELTA, *sorted(factors, key=task.group_of)])
    labels = {group.gauge: group.name for group in groups}
    return FloatFilter("semi-static", value, threshold, scales.guards_of(task, groups), labels), groups


def _first_order_error(root: Node) -> float:
    """In units of rounding, to choose between forms before the prover is asked."""

    def rule(node: Node, operands: list[tuple[float, float]]) -> tuple[float, float]:
        if not operands:
            return 1, 0
        (a, e), (b, f) = operands
        return (a * b, a * f + b * e + a * b) if node.op == "mul" else (a + b, e + f + a + b)

    size, error = fold([root], rule, dict.fromkeys(atoms_of(root), (1.0, 1.0)))[root]
    return error - size


def _best(task: Task, forms: Sequence[Node]) -> tuple[int, str]:
    """The tightest form with maxima by axis, or for the variant `fastest` the cheapest of all."""
    costs: dict[tuple[int, str], tuple[float, ...]] = {}
    for number, form in enumerate(forms):
        for rank, grouping in enumerate(scales.GROUPINGS):
            with suppress(Unsuitable):
                cost = filter_cost(task, _filter(task, form, grouping)[0]) * PENALTIES.get(grouping, 1)
                costs[number, grouping] = (cost,) if task.variant else (rank, _first_order_error(form))
    if not costs:
        raise Unsuitable
    return min(costs, key=costs.__getitem__)


def _whole_claim(task: Task, value: Node, error: Fraction) -> Claim:
    """The same bound in one piece, as the paper writes it."""
    draft = Draft()
    exact: dict[Node, Node] = {}
    computed: dict[Node, Node] = {}
    for number, atom in enumerate(atoms_of(value)):
        sources = [task.inputs[node.index].name for node in atom.operands or [atom]]
        name = ("_minus_" if atom.op == "sub" else "_plus_").join(sources)
        taken = variable(name) in exact.values()
        exact[atom] = draft.within(f"{name}_{number}" if taken else name, 1)
        computed[atom] = rounded(exact[atom], task.options.rounding) if atom.operands else exact[atom]

    def rule(node: Node, operands: list[Node]) -> Node:
        return (
            rebuilt(node, operands)
            if node is value
            else rounded(rebuilt(node, operands), task.options.rounding)
        )

    fold([value], rule, computed)
    for node in walk([value], exact):
        if node in task.labels and node is not value and node not in exact:
            draft.named(task.labels[node], computed[node])
            draft.named(f"{task.labels[node]}_exact", substitute(node, exact))
    term = draft.named("computed", computed[value]) - draft.named("exact", substitute(value, exact))
    lemma = draft.lemma(
        "The whole expression, with every atom scaled into [-1, 1].", Goal(term, "within", error)
    )
    return Claim("error", "error", error_statement(error, "the scale"), (lemma,), ("delta",))


def solve(task: Task, ledger: Ledger) -> Solution:
    forms, mode = task.polynomials(), task.options.rounding
    best = cache(lambda: _best(task, forms))
    number = ledger.choice("form", range(len(forms)), lambda: best()[0])
    grouping = ledger.choice("scale", scales.GROUPINGS, lambda: best()[1])
    value = forms[number]
    filter, groups = _filter(task, value, grouping)
    steps = chain(
        value,
        ledger,
        lambda node, operands: polynomial_step(
            node, operands, Rounding(None if node is value else mode), totals=False
        ),
    )
    error = steps.bounds[value].error
    claims = claims_of("steps", "steps", error_statement(error, "the scale"), steps.lemmas, ("delta",))
    has_constants = any(node.op == "constant" for node in walk([value]))
    if task.alone and not has_constants and count_operations(value) <= MAX_WHOLE_OPERATIONS:
        claims[:0] = ledger.if_provable(_whole_claim(task, value, error))
    guarded = [guard.node for guard in filter.guards]
    claims += prove_threshold(ledger, Shares(mode), filter.threshold, error, guarded, names=filter.labels)

    least = scales.least_scales(scales.monomials_of(value, groups), groups)
    powers: dict[str, int] = {}
    for group in groups:
        power = 2 if group.squared else 1
        powers |= {group.upper.name.replace("upper", "lower"): -power, group.upper.name: power}
    claims += prove_range(ledger, polynomial_corners(filter, least, mode), powers)
    clamp = ledger.symbols["lower"].number
    if groups[0].squared:
        clamp = two_to(floor_log2(clamp) // 2)
    gauges = tuple(with_constants(replace(filter, value=group.gauge), ledger).value for group in groups)
    return Solution(
        with_constants(filter, ledger), claims=tuple(claims), clamp=clamp, gauges=gauges, bounds=steps.bounds
    )
