"""The run-time form of Fortune and Van Wyk's filter: every value carries a magnitude and an error bound."""

from fractions import Fraction

from certify.analysis.costs import shortest_form
from certify.analysis.gauges import ATOMS, DELTA, is_atom
from certify.analysis.model import NOISE, Draft, rounded
from certify.analysis.ranges import polynomial_corners, prove_range, with_constants
from certify.analysis.steps import Rounding, atom_lemma, claims_of
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.nodes import Node, balanced, variable, walk
from certify.program.claims import Goal, Lemma
from certify.program.dyadic import two_to
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger, Unsuitable
from certify.program.theorems import Bound
from certify.stages.permanent import permanent_of

UNIT = variable("unit")
# No error bound is more than this share of its magnitude, so the product of two is small beside `unit`.
OPERAND = Bound(Fraction(1), two_to(-35))


def _rules(mode: str) -> list[Lemma]:
    """What each operation adds to the errors that its operands bring."""
    adding, multiplying = Draft(), Draft()
    _, total = adding.operand("total", OPERAND)
    (x, x_computed), (y, y_computed) = multiplying.operand("x", OPERAND), multiplying.operand("y", OPERAND)
    product, x_error, y_error = x_computed * y_computed, x_computed - x, y_computed - y
    added = multiplying.rewrite(
        rounded(product, mode) - x * y - (x_error * y + x * y_error),
        rounded(product, mode) - product + x_error * y_error,
    )
    return [
        atom_lemma(Rounding(mode)),
        adding.lemma("A sum or difference.", Rounding(mode).error(adding, total, total)),
        multiplying.lemma("A product.", Goal(added + multiplying.within("underflow", NOISE), "within")),
    ]


def _unit_lemma(unit: Fraction, largest: Fraction, roundings: int) -> Lemma:
    draft = Draft()
    value = draft.between("unit", unit, unit)
    comment = "The unit: it covers every rule, and no bound outgrows what the rules assume."
    return draft.lemma(
        comment, Goal(value, "at least", largest), Goal(roundings * value, "at most", OPERAND.error)
    )


def solve(task: Task, ledger: Ledger) -> Solution:
    value, mode = shortest_form(task.polynomials(), ledger), task.options.rounding
    permanent = permanent_of(task, value, shortcuts=False)
    magnitudes = permanent.magnitudes
    errors: dict[Node, Node] = {}
    roundings: dict[Node, int] = {}
    for node in walk([value], ATOMS):
        if node.op == "constant":
            roundings[node] = 0
            continue
        pairs = [] if is_atom(node) else list(zip(node.operands, reversed(node.operands), strict=True))
        brought = [
            errors[x] * magnitudes[y] if node.op == "mul" else errors[x] for x, y in pairs if x in errors
        ]
        errors[node] = balanced([*brought, UNIT * magnitudes[node]], Node.__add__)
        counts = [roundings[x] for x, _ in pairs]
        roundings[node] = 1 + (sum(counts) if node.op == "mul" else max(counts, default=0))

    rules = ledger.settle(_rules(mode))
    largest = max(rule.goals[0].bound or Fraction(0) for rule in rules)
    unit = ledger.constant("unit", lambda: largest).number
    if roundings[value] * unit > OPERAND.error:
        raise Unsuitable
    statement = (
        f"Each operation adds at most unit = {float(unit).hex()} times its magnitude to the error bound."
    )
    claims = claims_of(
        "rules", "dynamic", statement, [*rules, _unit_lemma(unit, largest, roundings[value])], ("unit",)
    )
    filter = FloatFilter(
        "dynamic", value, DELTA * errors[value], permanent.guards, {errors[value]: "error_bound"}
    )
    guarded = [guard.node for guard in filter.guards]
    claims += prove_threshold(ledger, Shares(mode), filter.threshold, Fraction(1), guarded)
    claims += prove_range(ledger, polynomial_corners(filter, permanent.scales, mode), permanent.powers)
    return Solution(with_constants(filter, ledger), claims=tuple(claims))
