"""Constructive root bounds (Li, Pion and Yap, section 3): a value is 0, or at least 2**-bits in magnitude.

Every parameter is held as its base-2 logarithm in a double. Each rule ends in `up`, whose margin is
thousands of times the error of the few operations before it. Past the doubles, a bound is infinite.
docs/reals.md lists where these rules differ from the paper's tables, and why.
"""

import math
from collections.abc import Callable
from functools import cached_property
from math import log2

from certify.errors import BadInput
from certify.real.nodes import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POLYNOMIAL,
    POWER,
    RATIONAL,
    ROOT,
    SUBTRACT,
    Node,
    in_order,
)

__all__ = ["BOUNDS", "Expression", "check_name"]

MARGIN = 2.0**-40
MAX_DEGREE = 2**64  # past it, every bound is reported as infinite
SPLIT_BELOW = 2**24  # the radicands that Scheinerman's rule for sqrt(cd) tries to factor


def up(x: float) -> float:
    return x + (abs(x) + 1) * MARGIN


def log_size(n: int) -> float:
    """An upper bound on log2(max(|n|, 1))."""
    return log2(abs(n) or 1) * (1 + MARGIN)


def log_sum(x: float, y: float) -> float:
    """An upper bound on log2(2**x + 2**y)."""
    if x < y:
        x, y = y, x
    return up(x + log2(1 + 2.0 ** (y - x))) if y < math.inf else y


def log_height(polynomial: Node) -> float:
    return max(log_size(c.number) for c in polynomial.operands)


def log_length(polynomial: Node) -> float:
    return log_size(sum(c.number**2 for c in polynomial.operands)) / 2


class Expression:
    """A node's graph, with what the bounds need to know of it."""

    def __init__(self, top: Node) -> None:
        self.top = top
        self.nodes = in_order(top)
        self.radicals: dict[Node, int] = {}  # each with its own degree
        self.degree = 1
        self.radical = True  # the paper's class 2: no roots of polynomials
        self.integer_polynomials = True  # class 3
        for node in self.nodes:
            if node.kind is ROOT:
                self.radicals[node] = node.number
            elif node.kind is POLYNOMIAL:
                self.radicals[node] = len(node.operands) - 1
                self.radical = False
                self.integer_polynomials &= all(c.kind is RATIONAL for c in node.operands)
        for index in self.radicals.values():
            self.degree = min(self.degree * index, MAX_DEGREE + 1)

    def full_degree(self) -> int:
        return math.prod(self.radicals.values())

    @cached_property
    def division_free(self) -> bool:
        return all(node.kind is not DIVIDE and node.denominator == 1 for node in self.nodes)

    @cached_property
    def degrees(self) -> dict[Node, int]:
        """D(E) at every node: the product of the degrees of the distinct radicals in it."""
        degrees: dict[Node, int] = {}
        within: dict[Node, frozenset[Node]] = {}
        none: frozenset[Node] = frozenset()
        for node in self.nodes:
            radicals, degree = none, 1
            for operand in node.operands:
                if degree == 1:
                    radicals, degree = within[operand], degrees[operand]
                elif fresh := within[operand] - radicals:
                    radicals |= fresh
                    degree *= math.prod(map(self.radicals.__getitem__, fresh))
            if node in self.radicals:
                radicals |= {node}
                degree *= self.radicals[node]
            within[node], degrees[node] = radicals, degree
        return degrees

    @cached_property
    def measures(self) -> dict[Node, float]:
        """Mahler's measure of every node's minimal polynomial, by Mignotte's rules."""
        return self.norms(lambda a, b: log_size(max(abs(a), b)), lambda d, d1, d2: d)

    def norms(
        self, leaf: Callable[[int, int], float], for_sum: Callable[[int, int, int], int]
    ) -> dict[Node, float]:
        """The rules that length and measure share. They differ at leaves, and in a sum's power of two."""
        degrees = self.degrees
        norms: dict[Node, float] = {}
        for node in self.nodes:
            kind = node.kind
            if kind is RATIONAL:
                norm = leaf(node.number, node.denominator)
            elif kind is POLYNOMIAL:
                norm = log_length(node)
            elif len(node.operands) == 1:
                norm = norms[node.operands[0]] * (node.number if kind is POWER else 1)
            else:
                a, b = node.operands
                norm = norms[a] * degrees[b] + norms[b] * degrees[a]
                if kind is ADD or kind is SUBTRACT:
                    norm += for_sum(degrees[node], degrees[a], degrees[b])
            norms[node] = up(norm)
        return norms

    def quotient(self, improved: bool) -> tuple[float, float]:
        """BFMS: the value is U/L for algebraic integers whose conjugates are at most u and l."""
        found: dict[Node, tuple[float, float]] = {}
        for node in self.nodes:
            kind = node.kind
            if kind is RATIONAL:
                found[node] = log_size(node.number), log_size(node.denominator)
                continue
            upper, lower = found[node.operands[0]]
            if kind is ROOT:
                k = node.number
                if not improved:
                    upper, lower = upper / k, lower / k
                elif upper >= lower:  # root(U * L**(k-1)) / L
                    upper = (upper + (k - 1) * lower) / k
                else:  # U / root(U**(k-1) * L)
                    lower = ((k - 1) * upper + lower) / k
            elif kind is POWER:
                upper, lower = upper * node.number, lower * node.number
            elif kind is POLYNOMIAL:
                upper, lower = polynomial_quotient([found[c] for c in node.operands])
            elif kind is not NEGATE:
                other_upper, other_lower = found[node.operands[1]]
                if kind is MULTIPLY:
                    upper, lower = upper + other_upper, lower + other_lower
                elif kind is DIVIDE:
                    upper, lower = upper + other_lower, lower + other_upper
                else:
                    upper, lower = log_sum(upper + other_lower, lower + other_upper), lower + other_lower
            found[node] = upper * (1 + MARGIN), lower * (1 + MARGIN)  # `up`, for what is never negative
        return found[self.top]

    def bits(self, name: str) -> float | None:
        """One bound, or None where it does not apply."""
        rule, applies = BOUNDS[name]
        if not applies(self):
            return None
        bits = rule(self) if self.degree <= MAX_DEGREE else math.inf
        return up(bits) if bits < math.inf else math.inf  # NaN comes only from an infinite parameter

    def best(self, name: str | None = None) -> tuple[str, float]:
        """The bound called `name`, or else the least, with its name."""
        if name is not None:
            bits = self.bits(name)
            if bits is None:
                usable = ", ".join(other for other, (_, applies) in BOUNDS.items() if applies(self))
                raise BadInput(f"the {name} bound does not apply to this expression; these do: {usable}")
            return name, bits
        best, least = "improved-bfms", math.inf
        for candidate in CONTENDERS:
            bits = self.bits(candidate)
            if bits is not None and bits < least:
                best, least = candidate, bits
        return best, least


def polynomial_quotient(coefficients: list[tuple[float, float]]) -> tuple[float, float]:
    """With denominators cleared, the root times the leading coefficient is an algebraic integer."""
    lowers = [lower for _, lower in coefficients]
    lead, *rest = (u + sum(lowers[:i] + lowers[i + 1 :]) for i, (u, _) in enumerate(coefficients))
    # Fujiwara's bound on the roots of the monic polynomial
    return 1 + max((c + i * lead) / (i + 1) if i else c for i, c in enumerate(rest)), lead


def degree_length(expression: Expression) -> float:
    lengths = expression.norms(
        lambda a, b: log_size(a * a + b * b) / 2, lambda d, d1, d2: d1 * d2 + min(d1, d2)
    )
    return lengths[expression.top]


def degree_height(expression: Expression) -> float:
    """Valid with shared radicals because h * sqrt(1 + d) stays above the measure."""
    degrees = expression.degrees
    heights: dict[Node, float] = {}
    for node in expression.nodes:
        if node.kind is RATIONAL:
            height = log_size(max(abs(node.number), node.denominator))
        elif node.kind is POLYNOMIAL:
            height = log_height(node)
        elif node.kind is POWER:
            height = node.number * (heights[node.operands[0]] + log2(1 + degrees[node]) / 2)
        elif len(node.operands) == 1:
            height = heights[node.operands[0]]
        else:
            a, b = node.operands
            first, second = log2(1 + degrees[a]) / 2, log2(1 + degrees[b]) / 2
            if node.kind is ADD or node.kind is SUBTRACT:
                first = degrees[a] + max(first, 1)
            height = (heights[a] + first) * degrees[b] + (heights[b] + second) * degrees[a]
        heights[node] = up(height)
    return log_sum(0, heights[expression.top])


def degree_measure(expression: Expression) -> float:
    return expression.measures[expression.top]


def from_conjugates(degree: int, largest: float, lead: float) -> float:
    """The bits of 1 / (max(1, largest)**(degree - 1) * lead)."""
    return (degree - 1) * max(largest, 0) + lead if degree > 1 else lead


def bfms(expression: Expression) -> float:
    degree = expression.degree if expression.division_free else expression.degree**2
    return from_conjugates(degree, *expression.quotient(improved=False))


def improved_bfms(expression: Expression) -> float:
    return from_conjugates(expression.degree, *expression.quotient(improved=True))


def larger_factor(n: int) -> int:
    """max(c, d) for the most even split n = c * d, where that is cheap to find."""
    return n if n >= SPLIT_BELOW else next(n // c for c in range(math.isqrt(n), 0, -1) if n % c == 0)


def scheinerman(expression: Expression) -> float:
    """The value is an eigenvalue of an n by n matrix of integers up to b. Sharing cannot shrink n."""
    found: dict[Node, tuple[int, float]] = {}
    for node in expression.nodes:
        if node.kind is RATIONAL:
            found[node] = 1, log_size(node.number)
            continue
        first = node.operands[0]
        n, b = found[first]
        if node.kind is ROOT:
            n *= node.number
            if node.number == 2 and first.kind is RATIONAL:
                b = log_size(larger_factor(first.number))
        elif node.kind is POWER:
            b = node.number * (log2(n) + b)
        elif node.kind is not NEGATE:
            other_n, other_b = found[node.operands[1]]
            n, b = n * other_n, b + other_b if node.kind is MULTIPLY else log_sum(b, other_b)
        if n > MAX_DEGREE:
            return math.inf
        found[node] = n, up(b)
    n, b = found[expression.top]
    return from_conjugates(n, log2(n) + b, 0)


def li_yap(expression: Expression) -> float:
    """Bounds the minimal polynomial's lead and tail, its conjugates (mu) and their reciprocals (1/nu)."""
    degrees, measures = expression.degrees, expression.measures
    found: dict[Node, tuple[float, float, float, float]] = {}
    for node in expression.nodes:
        kind = node.kind
        if kind is RATIONAL:
            lead, tail = log_size(node.denominator), log_size(node.number)
            slack = (lead + tail) * 2 * MARGIN  # each is subtracted once, and was rounded up
            found[node] = lead, tail, tail - lead + slack, lead - tail + slack
            continue
        lead, tail, large, small = found[node.operands[0]]
        if kind is POLYNOMIAL:
            lead, tail = log_size(node.operands[0].number), log_size(node.operands[-1].number)
            large = small = log_sum(0, log_height(node))
        elif kind is ROOT:
            large, small = large / node.number, small / node.number
        elif kind is POWER:
            lead, tail, large, small = (node.number * x for x in (lead, tail, large, small))
        elif kind is not NEGATE:
            a, b = node.operands
            other_lead, other_tail, other_large, other_small = found[b]
            if kind is DIVIDE:  # the reciprocal's polynomial is the reverse
                other_lead, other_tail, other_large, other_small = (
                    other_tail,
                    other_lead,
                    other_small,
                    other_large,
                )
            lead = lead * degrees[b] + other_lead * degrees[a]
            if kind is ADD or kind is SUBTRACT:
                tail, large = measures[node], log_sum(large, other_large)
                small = min(tail, from_conjugates(degrees[node], large, lead))
            else:
                tail = tail * degrees[b] + other_tail * degrees[a]
                large, small = large + other_large, small + other_small
        if not lead + tail + abs(large) + abs(small) < math.inf:
            return math.inf
        found[node] = up(lead), up(tail), up(large), up(small)
    lead, _, large, _ = found[expression.top]
    return from_conjugates(expression.degree, large, lead)


def separation(expression: Expression) -> float:
    """Mahler's bound on the distance between roots of the product of two minimal polynomials."""
    a, b = expression.top.operands
    n = max(expression.degrees[a], expression.degrees[b])
    return (2 * n - 1) * (expression.measures[a] + expression.measures[b]) + (n + 1) * log2(2 * n)


# Each bound's rule, and where it applies.
BOUNDS: dict[str, tuple[Callable[[Expression], float], Callable[[Expression], bool]]] = {
    "degree-length": (degree_length, lambda e: e.integer_polynomials),
    "degree-height": (degree_height, lambda e: e.integer_polynomials),
    "degree-measure": (degree_measure, lambda e: e.integer_polynomials),
    "bfms": (bfms, lambda e: e.radical),
    "improved-bfms": (improved_bfms, lambda e: True),
    "scheinerman": (scheinerman, lambda e: e.radical and e.division_free),
    "li-yap": (li_yap, lambda e: e.integer_polynomials),
    "separation": (separation, lambda e: e.integer_polynomials and e.top.kind in (ADD, SUBTRACT)),
}
# On a value that could be zero, the others never beat all of these, so the search leaves them out.
CONTENDERS = ("improved-bfms", "li-yap", "degree-measure", "separation")


def check_name(name: str | None) -> None:
    if name is not None and name not in BOUNDS:
        raise BadInput(f"there is no root bound {name!r}; choose from {', '.join(BOUNDS)}")
