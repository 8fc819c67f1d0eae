"""Exact arithmetic on nodes. It folds constants and moves every negation to the top."""

from fractions import Fraction

from certify.graph.limits import MAX_CONSTANT_BITS, require_within
from certify.graph.nodes import Node, balanced, constant, fold, input_node, make, rebuilt

ZERO = constant(0)
ONE = constant(1)
MANTISSA_BITS = 53


def number(value: Fraction | int) -> Node:
    value = Fraction(value)
    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
    require_within(bits, MAX_CONSTANT_BITS, "bits in a constant")
    return -constant(-value) if value < 0 else constant(value)


def unsigned(node: Node) -> tuple[int, Node]:
    return (-1, node.operands[0]) if node.op == "neg" else (1, node)


def value_of(node: Node) -> Fraction | None:
    """The value of a constant node, and None for any other."""
    sign, node = unsigned(node)
    return sign * node.number if node.op == "constant" else None


def negate(node: Node) -> Node:
    if node is ZERO:
        return node
    return node.operands[0] if node.op == "neg" else -node


def _signed(sign: int, node: Node) -> Node:
    return node if sign > 0 else negate(node)


def add(left: Node, right: Node) -> Node:
    if left is ZERO or right is ZERO:
        return right if left is ZERO else left
    (left_sign, x), (right_sign, y) = unsigned(left), unsigned(right)
    if x.op == y.op == "constant":
        return number(left_sign * x.number + right_sign * y.number)
    if left_sign == right_sign:
        return _signed(left_sign, x + y)
    if x is y:
        return ZERO
    return x - y if left_sign > 0 else y - x


def subtract(left: Node, right: Node) -> Node:
    return add(left, negate(right))


def multiply(left: Node, right: Node) -> Node:
    (left_sign, x), (right_sign, y) = unsigned(left), unsigned(right)
    if x is ZERO or y is ZERO:
        return ZERO
    if x.op == y.op == "constant":
        return number(left_sign * right_sign * x.number * y.number)
    return _signed(left_sign * right_sign, y if x is ONE else x if y is ONE else x * y)


def divide(left: Node, right: Node) -> Node:
    """The caller has made sure that `right` is not zero."""
    (left_sign, x), (right_sign, y) = unsigned(left), unsigned(right)
    if y.op == "constant":
        return multiply(left, number(right_sign / y.number))
    return ZERO if x is ZERO else _signed(left_sign * right_sign, x / y)


def power(base: Node, exponent: int) -> Node:
    result = ONE
    for bit in bin(exponent)[2:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def total(terms: list[Node]) -> Node:
    return balanced([term for term in terms if term is not ZERO] or [ZERO], add)


def product(factors: list[Node]) -> Node:
    return balanced(factors or [ONE], multiply)


def simplified(node: Node, operands: list[Node]) -> Node:
    """`node` over new operands, through the functions above."""
    binary = {"add": add, "sub": subtract, "mul": multiply, "div": divide}
    if node.op in binary:
        return binary[node.op](*operands)
    return negate(*operands) if node.op == "neg" else rebuilt(node, operands)


def is_never_negative(root: Node) -> bool:
    """True for sums and products of squares, roots and constants. False only means "not evident"."""

    def rule(node: Node, operands: list[bool]) -> bool:
        if node.op in ("constant", "sqrt") or (node.op == "mul" and node.operands[0] is node.operands[1]):
            return True
        return node.op in ("add", "mul", "div") and all(operands)

    return fold([root], rule)[root]


def _as_sum_of_doubles(integer: int) -> Node:
    parts = []
    while integer:
        dropped = max(0, integer.bit_length() - MANTISSA_BITS)
        parts.append(integer >> dropped << dropped)
        integer -= parts[-1]
    return balanced([constant(part) for part in parts or [0]], Node.__add__)


def with_double_constants(root: Node) -> Node:
    """The same value, with every constant spelled through integers that are exactly doubles."""

    def rule(node: Node, operands: list[Node]) -> Node:
        if node.op != "constant":
            return rebuilt(node, operands)
        above = _as_sum_of_doubles(node.number.numerator)
        below = node.number.denominator
        return above if below == 1 else make("div", above, _as_sum_of_doubles(below))

    return fold([root], rule)[root]


def homogenized(polynomial: Node, arity: int) -> Node:
    """Equal to `polynomial` where one more input, numbered `arity`, is 1.

    Scaling all inputs by a positive number then keeps the sign, so they can be made integers.
    """

    def raised(node: Node, degree: int) -> Node:
        missing = [input_node(arity)] * (degree - node.degree)
        return node * balanced(missing, Node.__mul__) if missing else node

    def rule(node: Node, operands: list[Node]) -> Node:
        if node.op in ("add", "sub"):
            operands = [raised(operand, node.degree) for operand in operands]
        return rebuilt(node, operands)

    return fold([polynomial], rule)[polynomial]
