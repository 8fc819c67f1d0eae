"""What a stage needs to be true, in a form that a prover can check."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from certify.graph.nodes import Node


@dataclass(frozen=True)
class Hypothesis:
    term: Node
    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Goal:
    """`within` bounds the magnitude. With no `bound` it is a question for the prover."""

    term: Node
    relation: Literal["within", "at least", "at most"]
    bound: Fraction | None = None


@dataclass(frozen=True)
class Identity:
    """A rewriting that the prover may use, once it has checked it. It holds where `nonzero` are."""

    left: Node
    right: Node
    nonzero: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Lemma:
    """Goals about real terms. A `round` node is one rounding to nearest, x87's double one included."""

    comment: str
    hypotheses: tuple[Hypothesis, ...]
    goals: tuple[Goal, ...]
    names: tuple[tuple[str, Node], ...] = ()
    identities: tuple[Identity, ...] = ()


@dataclass(frozen=True)
class Claim:
    """One proof file. `template` explains it, `topic` ends its name, and it `backs` these constants."""

    topic: str
    template: str
    statement: str
    lemmas: tuple[Lemma, ...]
    backs: tuple[str, ...] = ()


def within(term: Node, bound: Fraction | int) -> Hypothesis:
    return Hypothesis(term, -Fraction(bound), Fraction(bound))


def between(term: Node, low: Fraction | int, high: Fraction | int) -> Hypothesis:
    return Hypothesis(term, Fraction(low), Fraction(high))
