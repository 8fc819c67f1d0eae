"""The first stage on constructed points: a semi-static filter on their rounded coordinates.

One more input, the largest of the points' radii, is part of every group's maximum. So in units of that
maximum, each coordinate is within `REACH` of its exact value.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from certify.analysis import scales, steps
from certify.analysis.costs import shortest_form
from certify.analysis.gauges import DELTA, LOWER, is_atom
from certify.analysis.model import NOISE, Draft
from certify.analysis.ranges import polynomial_corners, prove_range, with_constants
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.nodes import Node, input_node, make
from certify.program.claims import Goal, Lemma
from certify.program.dyadic import round_up, two_to
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger, Unsuitable
from certify.program.points import REACH
from certify.program.theorems import Bound

GROUPINGS = ("axes", "points", "single")
# The Coq checker bounds the rounding of the points and that of the operations apart.
MARGIN = 1 + two_to(-16)


def atom_lemma(rounding: steps.Rounding) -> Lemma:
    draft, exact = Draft(), Bound(1 + 2 * REACH, round_up(2 * REACH + NOISE))
    x, read = draft.operand("x", exact)
    comment = rounding.remark(
        "a rounded coordinate, or a sum or difference of two, each off by 2^-31 at most"
    )
    return draft.lemma(comment, rounding.error(draft, read, x), Goal(x, "within", exact.size))


def _first_that_fits(task: Task, value: Node) -> str:
    for grouping in GROUPINGS:
        with suppress(Unsuitable):
            scales.monomials_of(value, scales.groups_of(task, value, grouping))
            return grouping
    raise Unsuitable


def solve(task: Task, ledger: Ledger) -> Solution:
    """The task's last input is the radius."""
    value, mode = shortest_form(task.polynomials(), ledger), task.options.rounding
    own = scales.groups_of(
        task, value, ledger.choice("scale", GROUPINGS, lambda: _first_that_fits(task, value))
    )
    radius = make("max", abs(input_node(len(task.inputs) - 1)), LOWER)
    groups = [replace(each, gauge=make("max", each.gauge, radius)) for each in own]
    monomials = scales.monomials_of(value, groups)
    threshold = scales.multiplied([DELTA, *scales.factors_of(monomials[value], groups)])
    labels = {each.gauge: each.name for each in groups} | {radius: "least_size"}
    filter = FloatFilter("rounded", value, threshold, scales.guards_of(task, groups), labels)

    def step(node: Node, operands: list[Bound]) -> steps.Step | Bound:
        rounding = steps.Rounding(None if node is value else mode)
        if is_atom(node):
            return steps.Step(atom_lemma, (rounding,))
        return steps.polynomial_step(node, operands, rounding, totals=False)

    chain = steps.chain(value, ledger, step)
    error: Fraction = chain.bounds[value].error
    claims = steps.claims_of(
        "steps", "rounded", steps.error_statement(error, "the scale"), chain.lemmas, ("delta",)
    )
    guarded = [guard.node for guard in filter.guards]
    claims += prove_threshold(ledger, Shares(mode), threshold, error * MARGIN, guarded, names=labels)
    claims += prove_range(
        ledger,
        polynomial_corners(filter, scales.least_scales(monomials, groups), mode),
        {"lower": -1, "upper": 1},
    )
    gauges = tuple(
        with_constants(replace(filter, value=x), ledger).value
        for x in (*(each.gauge for each in own), radius)
    )
    clamp = ledger.symbols["lower"].number
    return Solution(
        with_constants(filter, ledger), claims=tuple(claims), clamp=clamp, gauges=gauges, bounds=chain.bounds
    )
