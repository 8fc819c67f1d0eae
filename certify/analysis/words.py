"""Plans exact arithmetic on 64-bit words, in which nothing overflows.

A value is a sum of columns, each worth 2^62 times the one before. The planner keeps the exact range of every
word and column, and carries only where the next operation could otherwise overflow.

Words use add, sub, mul and constants. Wide values have 128 bits: `product` of two words, `widen` of one,
`wide_add`, `wide_sub`, and `carry`, a shift right by 62 bits. `low` takes a wide value's lowest 62 bits and
`narrow` all of it, as a word.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from certify.graph.arithmetic import ZERO
from certify.graph.nodes import Node, constant, fold, input_node, inputs_of, make
from certify.program.ledger import Unsuitable

RADIX_BITS = 62
WORD_LIMIT = 1 << 63
# What fits 128 bits, less room for a carry.
COLUMN_LIMIT = (1 << 127) - (1 << 65) - 2
MAX_PRODUCTS = 4_000


@dataclass(frozen=True)
class _Part:
    node: Node
    largest: int
    wide: bool = False

    def widened(self) -> "_Part":
        return self if self.wide else _Part(make("widen", self.node), self.largest, True)


_Value = dict[int, _Part]


def _combine(op: str, left: _Part | None, right: _Part) -> _Part:
    left = left or (None if op == "add" else _Part(constant(0), 0))
    if left is None:
        return right
    largest = left.largest + right.largest
    if not left.wide and not right.wide and largest < WORD_LIMIT:
        return _Part(make(op, left.node, right.node), largest)
    return _Part(make(f"wide_{op}", left.widened().node, right.widened().node), largest, True)


def _carried(value: _Value) -> _Value:
    """The same value in words, of which only the last can be negative."""
    words: _Value = {}
    position, last, carry = min(value), max(value), None
    while True:
        column = _combine("add", carry, value[position]) if position in value else carry
        assert column is not None
        if position >= last and column.largest < WORD_LIMIT:
            narrow = _Part(make("narrow", column.node), column.largest) if column.wide else column
            return words | {position: narrow}
        wide = column.widened().node
        words[position] = _Part(make("low", wide), (1 << RADIX_BITS) - 1)
        carry = _Part(make("carry", wide), (column.largest >> RADIX_BITS) + 1, True)
        position += 1


def _sum(op: str, left: _Value, right: _Value) -> _Value:
    if any(left[at].largest + right[at].largest >= COLUMN_LIMIT for at in left.keys() & right.keys()):
        left, right = _carried(left), _carried(right)
    return left | {at: _combine(op, left.get(at), part) for at, part in right.items()}


def _product(left: _Value, right: _Value) -> _Value:
    left, right = (
        _carried(each) if any(part.wide for part in each.values()) else each for each in (left, right)
    )
    if len(left) * len(right) > MAX_PRODUCTS:
        raise Unsuitable
    total: _Value = {}
    for i, x in left.items():
        row = {}
        for j, y in right.items():
            wide = x.largest * y.largest >= WORD_LIMIT
            row[i + j] = _Part(
                make("product" if wide else "mul", x.node, y.node), x.largest * y.largest, wide
            )
        total = _sum("add", total, row)
    return total


def _values(roots: Sequence[Node], bits: int, weights: int) -> dict[Node, _Value]:
    """Each of the last `weights` inputs stands for its product with one more input, the ratio."""
    products, inputs = 0, inputs_of(*roots)
    heavy = set(inputs[len(inputs) - weights :])

    def rule(node: Node, operands: list[_Value]) -> _Value:
        nonlocal products
        if node in heavy:
            return {0: _Part(make("product", node, input_node(len(inputs))), (1 << 2 * bits) - 1, True)}
        if node.op == "input":
            return {0: _Part(node, (1 << bits) - 1)}
        if node.op == "constant":
            number, count = int(node.number), int(node.number).bit_length() // RADIX_BITS + 1
            digits = {at: number >> RADIX_BITS * at & (1 << RADIX_BITS) - 1 for at in range(count)}
            return {at: _Part(constant(digit), digit) for at, digit in digits.items() if digit}
        if node.op != "mul":
            return _sum(node.op, *operands)
        products += len(operands[0]) * len(operands[1])
        if products > MAX_PRODUCTS:
            raise Unsuitable
        return _product(*operands)

    return fold(roots, rule)


def columns_of(roots: Sequence[Node], bits: int, weights: int = 0) -> dict[Node, dict[int, Node]]:
    """Each node as its columns, by position."""
    values = _values(roots, bits, weights)
    return {node: {at: part.node for at, part in value.items()} for node, value in values.items()}


def limbs_of(roots: Sequence[Node], bits: int, weights: int = 0) -> list[tuple[Node, ...]]:
    """Each root, for inputs below 2^bits in magnitude, as words, lowest first.

    The last has the root's sign, and the others are not negative.
    """
    values = _values(roots, bits, weights)
    carried = [_carried(values[root]) for root in roots]
    return [
        tuple(words[at].node if at in words else ZERO for at in range(max(words) + 1)) for words in carried
    ]
