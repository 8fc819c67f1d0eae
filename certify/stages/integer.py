"""Fixed-width integers, for inputs that are all small multiples of one power of two.

A value is a sum of columns, each worth 2^62 times the one before. The planner keeps the exact range of every
word and column, and carries only where the next operation could otherwise overflow.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

from certify.analysis.task import Solution, Task, renumbered
from certify.graph.arithmetic import ONE, homogenized
from certify.graph.nodes import Node, constant, fold, make, walk
from certify.program.ledger import Ledger, Unsuitable
from certify.program.routines import RADIX_BITS, IntegerRoutine, Tier

WORD_LIMIT = 1 << 63
# What fits 128 bits, less room for a carry.
COLUMN_LIMIT = (1 << 127) - (1 << 65) - 2
WIDTHS = (60, 61, 62)
LEAST_SMALL_WIDTH = 6
MAX_PRODUCTS = 4_000
# In products: what `exact` costs for each operation of the polynomial.
EXACT_COST = 24
# The widest tier follows a narrower one only if it cuts the cost to this share, as it doubles the code.
SECOND_WIDTH_GAIN = 0.8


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


def tier_of(polynomial: Node, bits: int) -> Tier:
    products = 0

    def rule(node: Node, operands: list[_Value]) -> _Value:
        nonlocal products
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

    words = _carried(fold([polynomial], rule)[polynomial])
    return Tier(bits, tuple(words[position].node for position in sorted(words)))


def work_in(tier: Tier) -> int:
    """A carry costs about as much as a product."""
    return sum(node.op in ("product", "mul", "carry") for node in walk(tier.limbs))


def _small_width(polynomial: Node) -> int:
    """The most bits for which everything fits one word, or 0 if that is too few to matter."""

    def fits(bits: int) -> bool:
        def rule(node: Node, operands: list[int]) -> int:
            if not operands:
                return (1 << bits) - 1 if node.op == "input" else int(node.number)
            return operands[0] * operands[1] if node.op == "mul" else sum(operands)

        return fold([polynomial], rule)[polynomial] < WORD_LIMIT

    widths = range(min(62 // polynomial.degree, WIDTHS[0] - 1), LEAST_SMALL_WIDTH - 1, -1)
    return next(filter(fits, widths), 0)


def solve(task: Task, ledger: Ledger) -> Solution:
    shapes = []
    for polynomial, operands in map(renumbered, task.polynomials()):
        scaled = homogenized(polynomial, len(operands))
        shapes.append((scaled, operands if scaled is polynomial else (*operands, ONE)))

    @cache
    def cost(form: int, *widths: int) -> float:
        """Of a hard row, when each width is tried in turn and then `exact`."""
        polynomial, operands = shapes[form]
        if not widths:
            return EXACT_COST * len(walk([polynomial]))
        # A random coordinate that is this much smaller than the largest has bits that do not fit.
        # About half of the hard rows have such coordinates, and the others lie on a grid.
        missed = [1, *(min(1, len(operands) * 2.0 ** (51 - bits)) for bits in widths)]
        tried = sum(
            share * work_in(tier_of(polynomial, bits)) for share, bits in zip(missed, widths, strict=False)
        )
        return tried + missed[-1] * cost(form)

    best = cache(lambda: min(product(range(len(shapes)), WIDTHS), key=lambda choice: cost(*choice)))
    form = ledger.choice("form", range(len(shapes)), lambda: best()[0])
    bits = ledger.choice("bits", WIDTHS, lambda: best()[1])
    polynomial, operands = shapes[form]
    may_widen = task.alone and bits < WIDTHS[-1]
    widens = may_widen and ledger.choice(
        "widens", (False, True), lambda: cost(form, bits, WIDTHS[-1]) < SECOND_WIDTH_GAIN * cost(form, bits)
    )
    widths = [_small_width(polynomial), bits, WIDTHS[-1] if widens else 0]
    tiers = tuple(tier_of(polynomial, bits) for bits in widths if bits)
    return Solution(routine=IntegerRoutine(len(operands), polynomial, tiers), operands=operands)
