"""Burnikel, Funke and Schirra's filter: a permanent that extends to quotients and square roots.

The magnitude of x / y is m(x) m(y) / y^2, and that of sqrt(x) is m(x) / sqrt(x). A guard keeps each divisor
and radicand above a fixed share of its own magnitude, so that its computed value can stand for it.
"""

from fractions import Fraction

from certify.analysis import steps
from certify.analysis.costs import shortest_form
from certify.analysis.gauges import ATOMS, DELTA, LOWER, UPPER, atoms_of, is_atom, staged_maximum
from certify.analysis.model import LEAST_RELATIVE, LEAST_SCALE, Draft, rounded
from certify.analysis.monomials import without_origin
from certify.analysis.ranges import Corners, prove_range, with_constants
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import LEAST_SHARE, Shares, prove_threshold
from certify.graph.nodes import Node, count_operations, make, variable, walk
from certify.program.claims import Goal, Lemma
from certify.program.dyadic import round_down, round_up, two_to
from certify.program.filters import FloatFilter, Guard
from certify.program.ledger import Ledger, Unsuitable
from certify.program.theorems import Bound
from certify.stages.permanent import clamped, combined

RATIO, TINY, EXCESS = variable("ratio"), variable("tiny"), variable("excess")
LARGEST_RATIO = two_to(24)
LARGEST_MAGNITUDE = two_to(1000)
# The Coq checker bounds the same errors more coarsely.
MARGIN = 1 + two_to(-4)


def root_lemma(radicand: Bound, least: Fraction, rounding: steps.Rounding) -> Lemma:
    draft = Draft()
    root, computed = draft.between("root", least, 1), draft.between("root_computed", 0, 2)
    radicand_error = draft.named("radicand_error", (computed * computed - root * root) / root)
    draft.assume_within(radicand_error, radicand.error)
    draft.rewrite(computed - root, radicand_error / (1 + computed / root), root, root + computed)
    # Asked in one piece, the bound would depend on how far a version of Gappa follows the identity round.
    x, x_computed = draft.operand("x", Bound(Fraction(1), radicand.error))
    comment = (
        "a square root. In units of the root's magnitude, the radicand's magnitude is the root. So the root "
        "is off by no more than the radicand is, and is then rounded like any such `x`."
    )
    unrounded = Goal(computed - root, "within", radicand.error)
    return draft.lemma(
        comment, rounding.error(draft, x_computed, x), Goal(x, "within", Fraction(1)), unrounded
    )


def quotient_lemma(dividend: Bound, divisor: Bound, least: Fraction, rounding: steps.Rounding) -> Lemma:
    draft = Draft()
    x, x_computed = draft.operand("x", dividend)
    y = draft.between("y", least, 1)
    y_computed = draft.near("y_computed", y, divisor.error)
    computed, y_error = draft.named("computed", x_computed / y_computed * (y * y)), y_computed - y
    draft.rewrite(computed - x * y, ((x_computed - x) * y - x * y_error) / (1 + y_error / y), y, y_computed)
    comment = "a quotient. In units of its magnitude, x / y is x * y. The divisor's sign does not matter."
    return draft.lemma(comment, rounding.error(draft, computed, x * y))


def _guard_lemma(ledger: Ledger, least: Fraction, error: Fraction, excess: Fraction, mode: str) -> Lemma:
    draft = Draft()
    ratio, tiny, small, share, worst = (
        draft.between(name, number, number)
        for name, number in (
            ("ratio", ledger.symbols["ratio"].number),
            ("tiny", ledger.symbols["tiny"].number),
            ("small", least),
            ("share", LEAST_SHARE),
            ("error", error),
        )
    )
    seen = draft.named("computed_ratio", rounded(share / (small + worst + tiny / LEAST_SCALE), mode))
    comment = (
        "The guard: a divisor or radicand that is under `small` times its magnitude fails it. Any other is "
        "computed within the factor `excess` of the threshold file."
    )
    return draft.lemma(
        comment, Goal(seen - ratio, "at least", Fraction(0)), Goal(1 + worst / small, "at most", excess)
    )


def _corners(value: Node, mode: str) -> Corners:
    """Given the guards, a magnitude over its divisor or radicand is from 1/2 to 4 times the ratio."""
    corners = Corners(mode)
    half, most = corners.number(Fraction(1, 2)), corners.number(4) * RATIO
    spans: dict[Node, tuple[Node, Node]] = {}
    for node in walk([value], ATOMS):
        if is_atom(node):
            spans[node] = LOWER, UPPER + UPPER + LOWER
        elif node.op == "constant":
            spans[node] = corners.number(node.number), corners.number(node.number)
        else:
            floors, tops = zip(*(spans[operand] for operand in node.operands), strict=True)
            if node.op == "sqrt":
                spans[node] = make("sqrt", floors[0] * half), make("sqrt", tops[0] * most)
            elif node.op == "div":
                spans[node] = floors[0] * half * half / tops[1], tops[0] * most * most / floors[1]
                corners.tops[tops[0] * most] = LARGEST_MAGNITUDE
            else:
                spans[node] = combined(node, list(floors)), combined(node, list(tops))
        corners.tops[spans[node][1]] = LARGEST_MAGNITUDE
        corners.at_least([spans[node][0]], LEAST_SCALE)
    corners.at_least([DELTA * spans[value][0]], LEAST_RELATIVE)
    corners.names |= {UPPER + UPPER + LOWER: "largest_atom", most: "largest_ratio"}
    return corners


def _form(task: Task, ledger: Ledger) -> Node:
    """After another filter, it does best on a form that has not already failed."""
    if not ledger.choice("expanded", (False, True), lambda: bool(task.variant)):
        return shortest_form(task.in_doubles(), ledger, last=True)
    if form := without_origin(min(task.polynomials(), key=count_operations)):
        return form
    raise Unsuitable


def solve(task: Task, ledger: Ledger) -> Solution:
    value, mode = _form(task, ledger), task.options.rounding
    magnitudes: dict[Node, Node] = {}
    # Each divisor and radicand, with the value that stands for it and is never zero.
    divisors: dict[tuple[Node, str], Node] = {}
    for node in walk([value], ATOMS):
        operands = [] if is_atom(node) else [magnitudes[operand] for operand in node.operands]
        if node.op in ("div", "sqrt"):
            last = node.operands[-1]
            safe = divisors[last, node.op] = make("max", abs(last) if node.op == "div" else last, TINY)
            above = operands[0] * (operands[1] / safe) if node.op == "div" else operands[0]
            magnitudes[node] = above / (safe if node.op == "div" else make("sqrt", safe))
        else:
            magnitudes[node] = clamped(node) if is_atom(node) else combined(node, operands)
    if not (atoms := atoms_of(value)):
        raise Unsuitable
    largest = staged_maximum(task, [abs(atom) for atom in atoms])
    guards = [
        Guard(largest, UPPER),
        *(Guard(magnitudes[node] / safe, RATIO) for (node, _), safe in divisors.items()),
    ]
    labels = {magnitudes[value]: "magnitude"}
    filter = FloatFilter("bfs", value, DELTA * magnitudes[value], tuple(guards), labels)

    ratio = ledger.constant("ratio", lambda: LARGEST_RATIO).number if divisors else LARGEST_RATIO
    least, rounding = min(round_down(1 / (2 * ratio)), Fraction(1)), steps.Rounding(mode)

    def step(node: Node, operands: list[Bound]) -> steps.Step | Bound:
        if node.op not in ("div", "sqrt"):
            return steps.polynomial_step(node, operands, rounding, totals=True)
        if operands[-1].error > least / 1024:
            raise Unsuitable
        return steps.Step(root_lemma if node.op == "sqrt" else quotient_lemma, (*operands, least, rounding))

    chain = steps.chain(value, ledger, step)
    lemmas, shares = [steps.mixing_lemma(), *chain.lemmas], Shares(mode)
    if divisors:
        ledger.constant("tiny", lambda: LEAST_RELATIVE)
        worst = max(chain.bounds[node].error for node, _ in divisors)
        shares.ranges[EXCESS] = Fraction(1), round_up(1 + worst / least + two_to(-50), 53)
        shares.terms |= dict.fromkeys(divisors.values(), EXCESS)
        lemmas.append(_guard_lemma(ledger, least, worst, shares.ranges[EXCESS][1], mode))
    error = chain.bounds[value].error
    statement = f"The computed value is off by at most {float(error):.6e} times its magnitude."
    claims = steps.claims_of("steps", "bfs", statement, lemmas, ("delta", "ratio", "tiny"))
    guarded = [largest, *(magnitudes[node] for node, _ in divisors)]
    claims += prove_threshold(ledger, shares, filter.threshold, error * MARGIN, guarded, names=labels)
    claims += prove_range(ledger, _corners(value, mode), {"lower": -1, "upper": 1})
    clamp = ledger.symbols["lower"].number
    return Solution(with_constants(filter, ledger), claims=tuple(claims), clamp=clamp, bounds=chain.bounds)
