"""Values modulo a prime at arbitrary points. They suggest what may be true, and prove nothing."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import lru_cache

from certify.graph.algebra import PRIME, RING_OPERATIONS
from certify.graph.nodes import Node, fold, walk


@lru_cache(maxsize=1 << 14)
def arbitrary(*key: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(key).encode()).digest()) % PRIME


def _inverse(value: int) -> int:
    return pow(value, -1, PRIME) if value % PRIME else 0


def residues(roots: Iterable[Node], given: dict[Node, int], trial: int = 0) -> dict[Node, int]:
    """The value of every node, from those that are `given`. A square root is an arbitrary function."""

    def rule(node: Node, operands: list[int]) -> int:
        if node.op == "input":
            return arbitrary(node.index, trial)
        if node.op == "constant":
            return node.number.numerator * _inverse(node.number.denominator) % PRIME
        if node.op == "sqrt":
            return arbitrary("root", *operands)
        if node.op == "div":
            return operands[0] * _inverse(operands[1]) % PRIME
        return int(RING_OPERATIONS[node.op](*operands)) % PRIME

    return fold(roots, rule, dict(given))


def _partials(node: Node, values: dict[Node, int]) -> tuple[int, ...]:
    if node.op == "mul":
        return values[node.operands[1]], values[node.operands[0]]
    if node.op == "div":
        below = _inverse(values[node.operands[1]])
        return below, -values[node] * below
    if node.op == "sqrt":
        return (_inverse(2 * values[node]),)
    return {"add": (1, 1), "sub": (1, -1), "neg": (-1,)}.get(node.op, ())


def gradient(root: Node, trial: int) -> dict[Node, int]:
    """The derivative of `root` by each of its nodes."""
    values, order = residues([root], {}, trial), walk([root])
    slopes = dict.fromkeys(order, 0) | {root: 1}
    for node in reversed(order):
        for operand, partial in zip(node.operands, _partials(node, values), strict=True):
            slopes[operand] = (slopes[operand] + slopes[node] * partial) % PRIME
    return slopes


def null_vectors(rows: Iterable[Sequence[int]], size: int) -> list[list[int]]:
    """A basis of the vectors that arbitrary rows annul. It reads them until one adds nothing."""

    def without(row: Sequence[int], column: int, pivot: Sequence[int]) -> list[int]:
        return [(own - row[column] * other) % PRIME for own, other in zip(row, pivot, strict=True)]

    pivots: dict[int, list[int]] = {}
    for row in rows:
        for column, pivot in pivots.items():
            row = without(row, column, pivot)
        first = next((column for column in range(size) if row[column] % PRIME), None)
        if first is None:
            break
        scale = _inverse(row[first])
        new = [entry * scale % PRIME for entry in row]
        pivots = {column: without(pivot, first, new) for column, pivot in pivots.items()} | {first: new}
    return [
        [-pivots[column][free] % PRIME if column in pivots else int(column == free) for column in range(size)]
        for free in range(size)
        if free not in pivots
    ]
