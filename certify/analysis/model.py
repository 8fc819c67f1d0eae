"""The machine that every proof is about.

Each use of an operation's result may see its own rounding of it, which is off by at most `unit` times the
result, or by 2^-1022, whichever is more. That admits fused operations, the x87 and flush-to-zero. A
subnormal input may be read as zero.

Lemmas measure a value in units of its scale. Every scale is kept above `LEAST_SCALE`, so that underflow,
and two inputs read as zero, add at most `NOISE` units to an operation.
"""

from fractions import Fraction

from certify.graph.nodes import Node, make, variable
from certify.program.claims import Goal, Hypothesis, Identity, Lemma, between, within
from certify.program.dyadic import two_to
from certify.program.theorems import Bound

UNIT = two_to(-53) + two_to(-64)
LEAST_SCALE = two_to(-900)
NOISE = two_to(-120)
# Above this, `UNIT` times a result is more than 2^-1022, so underflow adds nothing.
LEAST_RELATIVE = two_to(-960)
LARGEST = two_to(1022)


def rounded(term: Node, rounding: str) -> Node:
    """A directed rounding is off by no more than two roundings to nearest can be."""
    once = make("round", term)
    return once if rounding == "nearest" else make("round", once)


class Draft:
    """A lemma that is being written."""

    def __init__(self) -> None:
        self.hypotheses: list[Hypothesis] = []
        self.names: list[tuple[str, Node]] = []
        self.identities: list[Identity] = []

    def between(self, name: str, low: Fraction | int, high: Fraction | int) -> Node:
        self.hypotheses.append(between(variable(name), low, high))
        return variable(name)

    def within(self, name: str, bound: Fraction | int) -> Node:
        return self.between(name, -bound, bound)

    def assume_within(self, term: Node, bound: Fraction) -> None:
        self.hypotheses.append(within(term, bound))

    def near(self, name: str, exact: Node, error: Fraction) -> Node:
        self.assume_within(variable(name) - exact, error)
        return variable(name)

    def operand(self, name: str, bound: Bound) -> tuple[Node, Node]:
        """An exact value, and the value that was computed for it."""
        exact = self.within(name, bound.size)
        return exact, self.near(f"{name}_computed", exact, bound.error)

    def named(self, name: str, term: Node) -> Node:
        self.names.append((name, term))
        return term

    def rewrite(self, left: Node, right: Node, *nonzero: Node) -> Node:
        self.identities.append(Identity(left, right, nonzero))
        return left

    def lemma(self, comment: str, *goals: Goal) -> Lemma:
        return Lemma(comment, tuple(self.hypotheses), goals, tuple(self.names), tuple(self.identities))
