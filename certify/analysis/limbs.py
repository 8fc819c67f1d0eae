"""Plans exact integer arithmetic on doubles, for a language with no words and with slow big integers.

An integer is a sum of limbs. Limb i is a double that is a multiple of its weight, 2^(24 i), and has a bound,
in units of that weight, that is worked out here. Nothing is rounded, because:

- a multiple of a weight that is at most 2^53 units is a double, and no bound is let past 2^52;
- the one deliberate rounding is `(x + c) - c`, with c = 3 * 2^51 times the next weight. For x within 2^53
  units the sum lies in [2^52, 2^53] next weights, where doubles are just the multiples of that weight. So
  this is x rounded to such a multiple, and taking it from x leaves at most 2^23 units, exactly;
- no weight passes 2^900, so nothing overflows, and all values are integers, so nothing underflows.

The sign needs no last carry. Add the limbs from the top: a partial sum is exact until it passes 2^53 units,
and by then it is far larger than all the lower limbs together, which are under 2^29 of those units.
"""

from fractions import Fraction
from functools import reduce
from math import prod
from typing import NamedTuple

from certify.graph.nodes import Node, balanced, constant, count_operations, fold, input_node, rebuilt, walk

__all__ = ["INPUT_LIMBS", "LIMB_BITS", "Piece", "limb_pieces", "limb_sum"]

LIMB_BITS = 24
INPUT_LIMBS = 3
# V8 does not optimise a function much longer than this, and big integers are then as quick.
MAX_OPERATIONS = 5_000
# Past this many operations times limbs squared, the code is cut into pieces, of which many are alike.
MAX_IN_ONE_PIECE = 220

_RADIX = 1 << LIMB_BITS
_MOST_UNITS = 1 << 52
_MOST_LIMBS = 900 // LIMB_BITS
# Carrying leaves no limb above this, so that four products of limbs can be added.
_CARRIED = 2 * _RADIX
_LONG_PRODUCT = 24


class _Limb(NamedTuple):
    value: Node
    bound: int


_Number = tuple[_Limb | None, ...]


class Piece(NamedTuple):
    """Computes `values`, the limbs of the number `target`, from those of the numbers `sources`.

    Input k of the values is the limb `reads[k]`: the place of a source, and of a limb in it.
    """

    target: Node
    sources: tuple[Node, ...]
    reads: tuple[tuple[int, int], ...]
    values: tuple[Node, ...]


class _TooLong(Exception):
    """The polynomial is better left to big integers."""


def rounder(place: int) -> Node:
    """Adding and then subtracting this rounds to a multiple of the weight of limb `place`."""
    return constant(Fraction(3 << (51 + LIMB_BITS * place)), f"round_to_2_{LIMB_BITS * place}")


def _plus(x: _Limb | None, y: _Limb | None) -> _Limb | None:
    return _Limb(x.value + y.value, x.bound + y.bound) if x and y else x or y


def _minus(x: _Limb | None, y: _Limb | None) -> _Limb | None:
    if x and y:
        return _Limb(x.value - y.value, x.bound + y.bound)
    return _Limb(-y.value, y.bound) if y else x


def _largest(number: _Number) -> int:
    return max((limb.bound for limb in number if limb), default=0)


def _carried(number: _Number) -> _Number:
    limbs = [*number, None]
    for place, limb in enumerate(limbs):
        if limb and limb.bound > _CARRIED:
            head = (limb.value + rounder(place + 1)) - rounder(place + 1)
            limbs[place] = _Limb(limb.value - head, _RADIX // 2)
            if place + 1 == len(limbs):
                limbs.append(None)
            limbs[place + 1] = _plus(limbs[place + 1], _Limb(head, limb.bound // _RADIX + 1))
    return tuple(limbs if limbs[-1] else limbs[:-1])


def _combined(op: str, x: _Number, y: _Number) -> _Number:
    if op != "mul":
        length, combine = max(len(x), len(y)), _plus if op == "add" else _minus
        return tuple(map(combine, x + (None,) * (length - len(x)), y + (None,) * (length - len(y))))
    columns: list[list[_Limb | None]] = [[] for _ in range(len(x) + len(y) - 1)]
    for i, left in enumerate(x):
        for j, right in enumerate(y):
            if left and right:
                # In a square, the products on either side of the diagonal are then one node.
                factors = (right.value, left.value) if x == y and i > j else (left.value, right.value)
                columns[i + j].append(_Limb(factors[0] * factors[1], left.bound * right.bound))
    return tuple(balanced(column, _plus) if column else None for column in columns)


def _of_constant(value: int) -> _Number:
    sign, magnitude = (-1 if value < 0 else 1), abs(value)
    digits = [
        (shift, magnitude >> shift & (_RADIX - 1)) for shift in range(0, magnitude.bit_length(), LIMB_BITS)
    ]
    return tuple(
        _Limb(constant(sign * (digit << shift)), digit) if digit else None for shift, digit in digits
    )


def _is_cut(polynomial: Node, limbs: int) -> bool:
    return count_operations(polynomial) * limbs**2 > MAX_IN_ONE_PIECE


def _evaluate(polynomial: Node, limbs: int, stored: dict[Node, _Number] | None = None) -> _Number:
    """`stored` gets the inputs, and the numbers at which pieces end: factors, and long products."""
    numbers: dict[Node, _Number] = {}
    products = {node for node in walk([polynomial] * _is_cut(polynomial, limbs)) if node.op == "mul"}
    factors = {each for node in products for each in node.operands if each.operands}
    for node in walk([polynomial]):
        if node.op == "input":
            bounds = [_RADIX // 2] * (limbs - 1) + [_RADIX]
            number: _Number = tuple(
                _Limb(input_node(node.index * limbs + i), bounds[i]) for i in range(limbs)
            )
        elif node.op == "constant":
            number = _of_constant(int(node.number))
        else:
            number = _combined(node.op, *(numbers[each] for each in node.operands))
            for operand in sorted(node.operands, key=lambda each: -_largest(numbers[each])):
                if _largest(number) > _MOST_UNITS:
                    numbers[operand] = _carried(numbers[operand])
                    number = _combined(node.op, *(numbers[each] for each in node.operands))
        if len(number) > _MOST_LIMBS or _largest(number) > _MOST_UNITS:
            raise _TooLong
        numbers[node] = number = _carried(number) if node in factors else number
        is_long = node in products and prod(len(numbers[each]) for each in node.operands) > _LONG_PRODUCT
        if (
            stored is not None
            and (node.op == "input" or node in factors or is_long)
            and node is not polynomial
        ):
            stored[node] = number
    return numbers[polynomial]


def limb_sum(polynomial: Node, limbs: int) -> Node | None:
    """Code on doubles whose value has the sign of `polynomial`, or None if it would be too long.

    Limb i of input n is input `n * limbs + i`. It is at most 2^23 units, or 2^24 for the top limb.
    """
    if count_operations(polynomial) * limbs > MAX_OPERATIONS:
        return None
    try:
        values = [limb.value for limb in reversed(_evaluate(polynomial, limbs)) if limb]
    except _TooLong:
        return None
    total = reduce(Node.__add__, values) if values else constant(0)
    return total if count_operations(total) <= MAX_OPERATIONS else None


def limb_pieces(polynomial: Node, limbs: int) -> list[Piece] | None:
    """The very operations of `limb_sum`, in pieces. The last has that sum as its one value."""
    if (total := limb_sum(polynomial, limbs)) is None:
        return None
    stored: dict[Node, _Number] = {}
    _evaluate(polynomial, limbs, stored)
    places: dict[Node, tuple[Node, int]] = {}
    pieces = []
    ends = [(node, [limb.value for limb in number if limb]) for node, number in stored.items()]
    for node, values in [*ends, (polynomial, [total])]:
        if node.op != "input" or node is polynomial:
            read = [each for each in walk(values, places) if each in places]
            sources = tuple(dict.fromkeys(places[each][0] for each in read))
            reads = {each: (sources.index(places[each][0]), places[each][1]) for each in read}
            read.sort(key=reads.__getitem__)
            own = fold(values, rebuilt, {each: input_node(at) for at, each in enumerate(read)})
            pieces.append(Piece(node, sources, tuple(reads[x] for x in read), tuple(own[x] for x in values)))
        places |= {value: (node, at) for at, value in enumerate(values) if value.op != "constant"}
    return pieces
