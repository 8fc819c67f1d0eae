"""The functions of the predicate language."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

from certify.errors import BadInput
from certify.graph import arithmetic, limits
from certify.graph.doubles import ratio_of
from certify.graph.nodes import Node
from certify.language import session
from certify.language.signs import Sign
from certify.language.values import Point, Scalar, scalar, sign_of


def _point(value: Any, function: str) -> Point:
    if not isinstance(value, Iterable):
        raise BadInput(f"{function} takes points or lists, not a single number")
    return value if isinstance(value, Point) else Point(value)


def sign(value: Any, *equal_forms: Any) -> Any:
    """-1, 0 or 1. More arguments are other forms of the same polynomial, for the compiler to pick from."""
    if session.active.get() is None:
        if value != value:
            raise BadInput("NaN has no sign")
        if hasattr(value, "as_integer_ratio") and value == 0:  # as a subnormal may seem to be
            value = ratio_of(value)[0]
        return int(value > 0) - int(value < 0)
    if isinstance(value, Sign):
        return value
    return sign_of(scalar(value).node, *(scalar(form).node for form in equal_forms))


def sqrt(value: Any) -> Any:
    """The exact square root: traced inside a predicate, and a `Real` outside."""
    if session.active.get() is None:
        from certify import real

        return real.sqrt(value)
    return scalar(value).sqrt()


def dot(u: Iterable[Any], v: Iterable[Any]) -> Scalar:
    """The scalar product."""
    terms = [(x * y).node for x, y in _point(u, "dot").paired(_point(v, "dot"))]
    return Scalar(session.current().result_of(_total, *terms))


def _total(*terms: Node) -> Node:
    return arithmetic.total(list(terms))


def norm2(u: Iterable[Any]) -> Scalar:
    """The squared length."""
    point = _point(u, "norm2")
    return dot(point, point)


def cross(u: Iterable[Any], v: Iterable[Any]) -> Any:
    """The cross product: a number in 2D, a point in 3D."""
    pairs = list(_point(u, "cross").paired(_point(v, "cross")))
    if len(pairs) not in (2, 3):
        raise BadInput(f"cross takes points of dimension 2 or 3, not {len(pairs)}")

    def minor(i: int, j: int) -> Any:
        return pairs[i][0] * pairs[j][1] - pairs[j][0] * pairs[i][1]

    return minor(0, 1) if len(pairs) == 2 else Point(minor(1, 2), minor(2, 0), minor(0, 1))


def det(rows: Iterable[Iterable[Any]]) -> Scalar:
    """The determinant, expanded along the last column with every minor computed once."""
    if not isinstance(rows, Iterable):
        raise BadInput("det takes a list of rows, not a single number")
    matrix = [[entry.node for entry in _point(row, "det")] for row in rows]
    size = len(matrix)
    for row in matrix:
        if len(row) != size:
            raise BadInput(f"mismatched dimensions: det has {size} rows, and a row of {len(row)} entries")
    limits.require_within(size * 2**size, limits.MAX_OPERATIONS, "operations")
    session.current().count_step(size * 2**size)
    return Scalar(session.current().result_of(_expanded, *map(tuple, matrix)))


def _expanded(*matrix: tuple[Node, ...]) -> Node:
    size = len(matrix)
    minors: dict[tuple[int, ...], Node] = {(): arithmetic.ONE}
    for column in range(size):
        for chosen in combinations(range(size), column + 1):
            terms = []
            for position, row_index in enumerate(chosen):
                term = arithmetic.multiply(
                    minors[chosen[:position] + chosen[position + 1 :]], matrix[row_index][column]
                )
                terms.append(arithmetic.negate(term) if (position + column) % 2 else term)
            minors[chosen] = arithmetic.total(terms)
    return minors[tuple(range(size))]
