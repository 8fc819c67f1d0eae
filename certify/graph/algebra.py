"""What only expansion can tell about a polynomial. SymPy is loaded, and used, only when needed."""

import hashlib
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from certify.graph.limits import MAX_EXPANDED_TERMS, LimitExceeded, require_within
from certify.graph.nodes import Node, fold, inputs_of

PRIME = 2**127 - 1
WORK_PER_TERM = 20
SUMMARY_TERMS = 2_000
RING_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
}


@cache
def _residue(index: int, trial: int) -> int:
    return int.from_bytes(hashlib.sha256(f"{index} {trial}".encode()).digest()) % PRIME


def fingerprint(root: Node, trial: int = 0) -> int:
    """The value at a fixed, arbitrary point, modulo a prime. Different values prove inequality."""

    def rule(node: Node, operands: list[int]) -> int:
        if node.op == "input":
            return _residue(node.index, trial)
        if node.op == "constant":
            return int(node.number) % PRIME
        return int(RING_OPERATIONS[node.op](*operands)) % PRIME

    return fold([root], rule)[root]


def expand(roots: Sequence[Node], size: int = 0, limit: int = MAX_EXPANDED_TERMS) -> list[Any]:
    """SymPy's sparse polynomials over the rationals, in one ring of at least `size` inputs."""
    from sympy import QQ
    from sympy.polys.rings import ring

    size = max(size, 1, *(node.index + 1 for node in inputs_of(*roots)))
    domain, *generators = ring([f"x{index}" for index in range(size)], QQ)
    work = 0

    def rule(node: Node, operands: list[Any]) -> Any:
        nonlocal work
        if node.op == "input":
            return generators[node.index]
        if node.op == "constant":
            return domain(QQ(node.number.numerator, node.number.denominator))
        work += len(operands[0]) * len(operands[1]) if node.op == "mul" else sum(map(len, operands)) // 8
        require_within(work // WORK_PER_TERM, limit, "terms in an expansion")
        result = RING_OPERATIONS[node.op](*operands)
        require_within(len(result), limit, "terms in an expansion")
        return result

    expanded = fold(roots, rule)
    return [expanded[root] for root in roots]


def as_fraction(coefficient: Any) -> Fraction:
    return Fraction(int(coefficient.numerator), int(coefficient.denominator))


def hidden_constant(root: Node) -> Fraction | None:
    """The value of a polynomial whose inputs all cancel, and None for any other."""
    if fingerprint(root, 0) != fingerprint(root, 1):
        return None
    try:
        (polynomial,) = expand([root], limit=10 * SUMMARY_TERMS)
    except LimitExceeded:
        # Treating it as an ordinary test is slower at run time, and still right.
        return None
    return as_fraction(polynomial.LC) if polynomial.is_ground else None


def are_equal(first: Node, second: Node) -> bool:
    left, right = expand([first, second])
    return bool(left == right)


@dataclass(frozen=True)
class Shape:
    degree: int
    homogeneous: bool
    terms: int


def shape_of(root: Node) -> Shape | None:
    """The degree and homogeneity after cancellation, for a polynomial small enough to expand quickly."""
    try:
        (polynomial,) = expand([root], limit=SUMMARY_TERMS)
    except LimitExceeded:
        return None
    degrees = {sum(monomial) for monomial in polynomial}
    return Shape(max(degrees, default=0), len(degrees) <= 1, len(polynomial))
