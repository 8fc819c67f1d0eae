"""Interval arithmetic that widens each result, so that it never has to switch the rounding mode."""

from collections.abc import Iterable
from fractions import Fraction

from certify.analysis.costs import shortest_form
from certify.analysis.gauges import ATOMS, UPPER, is_atom
from certify.analysis.model import LARGEST, LEAST_SCALE, NOISE, Draft, rounded
from certify.analysis.ranges import with_constants
from certify.analysis.steps import claims_of
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import LEAST_SHARE
from certify.graph.arithmetic import ZERO
from certify.graph.nodes import Node, balanced, make, variable, walk
from certify.program.claims import Goal, Lemma
from certify.program.dyadic import round_up, two_to
from certify.program.filters import FloatFilter, Guard
from certify.program.ledger import Ledger, Unsuitable

WIDENING, TINY = variable("widening"), variable("tiny")
Interval = tuple[Node, Node]


def _extreme(op: str, nodes: Iterable[Node]) -> Node:
    return balanced(list(dict.fromkeys(nodes)), lambda x, y: make(op, x, y))


def _ends(node: Node, operands: list[Interval]) -> Interval:
    """The ends of a result, each off by one rounding."""
    (a, b), (c, d) = operands[0], operands[-1]
    if node.op == "sqrt":
        return make("sqrt", make("max", a, ZERO)), make("sqrt", make("max", b, ZERO))
    if node.op in ("add", "sub"):
        return (a + c, b + d) if node.op == "add" else (a - d, b - c)
    corners = [make(node.op, x, y) for x in (a, b) for y in (c, d)]
    return _extreme("min", corners), _extreme("max", corners)


def _upper_end(draft: Draft, exact: Node, widening: Fraction, tiny: Fraction, mode: str) -> Goal:
    """Each use of the result, and each operation on it, has its own error."""

    def seen(name: str, term: Node) -> Node:
        return draft.named(name, rounded(term, mode) + draft.within(f"{name}_underflow", NOISE))

    factor, pad = draft.between("widening", widening, widening), draft.between("tiny", tiny, tiny)
    result, size = seen("result", exact), abs(seen("other_use", exact))
    width = seen("width", seen("relative_width", factor * size) + pad)
    end = seen("upper_end", result + width)
    own, last = (
        rounded(term, mode) - term + variable(f"{name}_underflow")
        for name, term in (("result", exact), ("upper_end", result + width))
    )
    return Goal(draft.rewrite(end - exact, own + last + width), "at least", Fraction(0))


def _rules(ledger: Ledger, depth: int, mode: str) -> list[Lemma]:
    asking = Draft()
    x = asking.within("x", 1)
    twice = Goal(asking.named("error", rounded(rounded(x, mode), mode) - x), "within")
    (asked,) = ledger.settle([asking.lemma("Two roundings: one makes a result, and one widens it.", twice)])
    widening = ledger.constant("widening", lambda: round_up((asked.goals[0].bound or 0) * (1 + two_to(-20))))
    tiny = ledger.constant("tiny", lambda: LEAST_SCALE).number
    upper = ledger.constant("upper", lambda: two_to(1000)).number
    lemmas = [asked]
    for comment, low, high, pad in (
        ("A positive result: in units of itself.", 1, 1, Fraction(0)),
        ("A negative result: in units of its magnitude.", -1, -1, Fraction(0)),
        ("A result under 2^-900: in units of that.", -1, 1, tiny / LEAST_SCALE),
    ):
        draft = Draft()
        exact = draft.between("exact", low, high)
        lemmas.append(draft.lemma(comment, _upper_end(draft, exact, widening.number, pad, mode)))
    draft = Draft()
    share, result = draft.between("whole", 1, 1), draft.between("result", 0, 2 * upper)
    for _ in range(depth + 1):
        share = rounded(share, mode)
    width = rounded(rounded(widening.number * result, mode) + tiny, mode)
    goals = Goal(share, "at least", LEAST_SHARE), Goal(rounded(result + width, mode), "at most", LARGEST)
    comment = "The guard: its sum keeps most of each term, and a result under twice its bound widens safely."
    return [*lemmas, draft.lemma(comment, *goals)]


def solve(task: Task, ledger: Ledger) -> Solution:
    root = shortest_form(task.in_doubles(), ledger)
    intervals: dict[Node, Interval] = {}
    sizes: list[Node] = []
    guards: list[Guard] = []
    for node in walk([root], ATOMS):
        operands = [] if is_atom(node) else [intervals[operand] for operand in node.operands]
        if node.op in ("constant", "neg"):
            intervals[node] = (-operands[0][1], -operands[0][0]) if operands else (node, node)
            continue
        if node.op == "div":
            guards.append(Guard(make("min", -operands[1][0], operands[1][1]), ZERO))
        low, high = _ends(node, operands) if operands else (node, node)
        sizes += [abs(low), abs(high)]
        # Pinned, because the corners of a product enclose it only if they agree on each end.
        intervals[node] = (
            make("pin", low - (WIDENING * abs(low) + TINY)),
            make("pin", high + (WIDENING * abs(high) + TINY)),
        )
    if not root.degree:
        raise Unsuitable
    # A sum, unlike a maximum, cannot lose a NaN.
    terms = list(dict.fromkeys(sizes))
    guards.insert(0, Guard(balanced(terms, Node.__add__), UPPER))
    low, high = intervals[root]
    value = make("max", low, ZERO) + make("min", high, ZERO)
    labels = {low: "low", high: "high", guards[0].node: "total_size"}
    filter = FloatFilter("interval", value, TINY, tuple(dict.fromkeys(guards)), labels)
    lemmas = _rules(ledger, len(terms).bit_length(), task.options.rounding)
    statement = "A computed result r, moved outwards by widening * |r| + tiny, is past the exact result."
    claims = claims_of("rules", "interval", statement, lemmas, ("widening", "tiny", "upper"))
    return Solution(with_constants(filter, ledger), claims=tuple(claims))
