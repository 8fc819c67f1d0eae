"""Fortune and Van Wyk's static filter: inputs within a known bound give a threshold that is one constant."""

from fractions import Fraction

from certify.analysis import steps
from certify.analysis.costs import shortest_form
from certify.analysis.gauges import DELTA, UPPER, staged_maximum
from certify.analysis.model import LEAST_RELATIVE
from certify.analysis.ranges import polynomial_corners, prove_range, with_constants
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.nodes import Node, inputs_of
from certify.program.dyadic import round_up, two_to
from certify.program.filters import FloatFilter, Guard
from certify.program.ledger import Ledger
from certify.program.theorems import Bound

# The guard is strict, and an input that equals the bound must pass it.
JUST_ABOVE = 1 + two_to(-32)


def solve(task: Task, ledger: Ledger) -> Solution:
    value, mode = shortest_form(task.polynomials(), ledger), task.options.rounding
    bound = max(Fraction(task.options.bound or 0), LEAST_RELATIVE)
    upper = ledger.constant("upper", lambda: round_up(bound * JUST_ABOVE)).number
    guard = Guard(staged_maximum(task, [abs(node) for node in inputs_of(value)]), UPPER)
    filter = FloatFilter("static", value, DELTA, (guard,), {guard.node: "largest"})

    def step(node: Node, operands: list[Bound]) -> steps.Step | Bound:
        if node.op == "constant":
            return Bound(node.number, Fraction(0))
        if node.op == "input":
            return steps.Step(steps.input_lemma, (round_up(upper * JUST_ABOVE), LEAST_RELATIVE))
        rounding = steps.Rounding(None if node is value else mode, LEAST_RELATIVE)
        return steps.binary_step(node, operands, rounding, totals=False)

    chain = steps.chain(value, ledger, step, leaves=())
    error = chain.bounds[value].error
    statement = steps.error_statement(error, "")
    claims = steps.claims_of("steps", "static", statement, chain.lemmas, ("delta", "upper"))
    claims += prove_threshold(ledger, Shares(mode), DELTA, error, noise=LEAST_RELATIVE)
    claims += prove_range(ledger, polynomial_corners(filter, [], mode), {}, given=("upper",))
    return Solution(with_constants(filter, ledger), claims=tuple(claims), bounds=chain.bounds)
