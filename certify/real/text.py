"""Expression text to nodes, and back."""

from collections.abc import Callable

from certify.errors import BadInput
from certify.graph.syntax import Step, error_at, parse
from certify.real import arithmetic
from certify.real.limits import LimitExceeded, one_budget
from certify.real.nodes import ADD, NEGATE, POLYNOMIAL, POWER, RATIONAL, ROOT, SUBTRACT, Node, in_order
from certify.real.polynomials import real_root
from certify.real.rounding import as_fraction

__all__ = ["raised", "read", "write"]

MAX_WRITTEN = 1000  # characters; sharing can make the text exponentially longer than the graph
FUNCTIONS = {
    "sqrt": "sqrt(x)",
    "root": "root(x, k)",
    "abs": "abs(x)",
    "root_of": "root_of([coefficients], i)",
}
SUM, PRODUCT, SIGNED, RAISED, ATOM = range(5)

Value = Node | list[Node]


def raised(base: Node, exponent: Node) -> Node:
    """base ** (p/q), which is root(base, q) ** p."""
    ratio = as_fraction(exponent)
    if ratio is None:
        raise BadInput("the exponent must be rational")
    if ratio.denominator > arithmetic.MAX_INDEX:
        raise LimitExceeded(
            f"the exponent's denominator is past the limit of {arithmetic.MAX_INDEX:,}; "
            "give it as an exact fraction, not a rounded one"
        )
    return arithmetic.power(arithmetic.root(base, ratio.denominator), ratio.numerator)


BINARY: dict[str, Callable[[Node, Node], Node]] = {
    "add": arithmetic.add,
    "sub": arithmetic.subtract,
    "mul": arithmetic.multiply,
    "div": arithmetic.divide,
    "pow": raised,
}


def read(text: str) -> Node:
    steps = parse(text)
    for step in steps:  # a misspelling is reported before any long computation
        check(step)
    stack: list[Value] = []
    with one_budget():
        for step in steps:
            count = 2 if step.kind in BINARY else 1 if step.kind == "neg" else step.count
            operands = stack[len(stack) - count :]
            del stack[len(stack) - count :]
            try:
                stack.append(perform(step, operands))
            except BadInput as error:
                raise type(error)(f"column {step.column}: {error}") from None
    if isinstance(stack[0], list):
        raise error_at(steps[-1].column, "expected a number, found a list")
    return stack[0]


def check(step: Step) -> None:
    if step.kind in ("name", "call") and step.text not in FUNCTIONS:
        known = ", ".join(FUNCTIONS.values())
        raise error_at(step.column, f"unknown name {step.text[:30]!r}; there are only numbers, and {known}")
    if step.kind in ("name", "call") and step.count != FUNCTIONS[step.text].count(",") + 1:
        raise error_at(step.column, f"write {step.text} as {FUNCTIONS[step.text]}")
    if step.kind in ("attribute", "index"):
        raise error_at(step.column, f"a number has no {step.kind}")


def perform(step: Step, operands: list[Value]) -> Value:
    if step.kind == "number":
        return arithmetic.leaf(step.number)
    if step.text == "root_of":
        if not isinstance(operands[0], list):
            raise BadInput(f"write root_of as {FUNCTIONS['root_of']}")
        return real_root(operands[0], whole(number(operands[1])))
    nodes = [number(operand) for operand in operands]
    if step.kind == "list":
        return nodes
    if step.kind in BINARY:
        return BINARY[step.kind](*nodes)
    if step.kind == "neg":
        return arithmetic.negate(nodes[0])
    if step.text == "abs":
        return arithmetic.absolute(nodes[0])
    return arithmetic.root(nodes[0], 2 if step.text == "sqrt" else whole(nodes[1]))


def number(value: Value) -> Node:
    if isinstance(value, list):
        raise BadInput("expected a number, found a list")
    return value


def whole(node: Node) -> int:
    value = as_fraction(node)
    if value is None or value.denominator != 1:
        raise BadInput("the index of a root must be an integer")
    return value.numerator


def write(top: Node) -> str | None:
    """Text that `read` gives the same value for, or None if it would be too long."""
    written: dict[Node, tuple[str, int]] = {}

    def operand(node: Node, at_least: int) -> str:
        text, precedence = written[node]
        return text if precedence >= at_least else f"({text})"

    for node in in_order(top):
        kind, operands = node.kind, node.operands
        if kind is RATIONAL:
            if node.number.bit_length() + node.denominator.bit_length() > 2 * MAX_WRITTEN:
                return None
            precedence = PRODUCT if node.denominator > 1 else SIGNED if node.number < 0 else ATOM
            text = str(arithmetic.fraction_of(node))
        elif kind is ROOT:
            radicand, precedence = operand(operands[0], SUM), ATOM
            text = f"sqrt({radicand})" if node.number == 2 else f"root({radicand}, {node.number})"
        elif kind is POLYNOMIAL:
            text, precedence = (
                f"root_of([{', '.join(operand(c, SUM) for c in operands)}], {node.number})",
                ATOM,
            )
        elif kind is POWER:
            text, precedence = f"{operand(operands[0], ATOM)}**{node.number}", RAISED
        elif kind is NEGATE:
            text, precedence = f"-{operand(operands[0], SIGNED)}", SIGNED
        else:
            precedence, symbol = (SUM, f" {kind} ") if kind in (ADD, SUBTRACT) else (PRODUCT, kind)
            text = operand(operands[0], precedence) + symbol + operand(operands[1], precedence + 1)
        if len(text) > MAX_WRITTEN:
            return None
        written[node] = text, precedence
    return written[top][0]
