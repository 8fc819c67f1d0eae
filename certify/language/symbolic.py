"""Predicates from SymPy expressions and from expression text. Both are traced like any other."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

from certify.errors import BadInput
from certify.graph import arithmetic, regroup, syntax
from certify.graph.definition import AXES, Argument, Definition
from certify.graph.names import check_identifier
from certify.graph.nodes import is_polynomial
from certify.language import functions, session
from certify.language.places import reported_at
from certify.language.signature import Stages, staged
from certify.language.signs import Sign
from certify.language.tracing import trace
from certify.language.values import Point, Scalar, scalar


def _regrouped_sign(value: Any) -> Any:
    if isinstance(value, Sign):
        return value
    node, current = scalar(value).node, session.current()
    if node not in current.regrouped:
        current.count_walk(node)
        current.regrouped[node] = regroup.cheapest(node) if is_polynomial(node) else node
    return functions.sign(Scalar(current.regrouped[node]))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "cross": functions.cross,
    "det": functions.det,
    "dot": functions.dot,
    "norm2": functions.norm2,
    "sign": _regrouped_sign,
    "sqrt": functions.sqrt,
}
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
}


def _sympy_value(expression: Any, known: dict[Any, Any]) -> Any:
    import sympy

    if expression in known:
        return known[expression]
    if expression.is_Symbol:
        raise BadInput(f"the symbol {expression} is not among the arguments")
    if expression.is_Rational:
        return scalar(Fraction(int(expression.p), int(expression.q)))
    if expression.is_Float:
        if sympy.Rational(expression) != sympy.Rational(float(expression)):
            raise BadInput(f"the Float {expression} is not a double; write it as a Rational")
        return scalar(float(expression))
    if expression.is_Pow and expression.exp.is_Rational and expression.exp.q.bit_count() == 1:
        value = scalar(_sympy_value(expression.base, known))
        for _ in range(expression.exp.q.bit_length() - 1):
            value = value.sqrt()
        return value ** int(expression.exp.p)
    if not isinstance(expression, sympy.Add | sympy.Mul | sympy.Abs | sympy.sign):
        raise BadInput(
            f"{str(expression)[:60]} is outside the language: + - * /, integer powers, sqrt, Abs, sign"
        )
    operands = [_sympy_value(operand, known) for operand in expression.args]
    if expression.is_Add:
        known[expression] = Scalar(arithmetic.total([scalar(operand).node for operand in operands]))
    elif expression.is_Mul:
        known[expression] = reduce(operator.mul, operands)
    else:
        known[expression] = FUNCTIONS[type(expression).__name__.lower()](*operands)
    return known[expression]


def _point_name(symbols: Sequence[Any], position: int) -> str:
    """`a` for (ax, ay) or (a_0, a_1), and otherwise `p1`, `p2` and so on by position."""
    stems = {str(symbol)[:-1].rstrip("_") for symbol in symbols}
    return stems.pop() if len(stems) == 1 and "" not in stems else f"p{position + 1}"


def _name_groups(arguments: Sequence[Any]) -> dict[str, Any]:
    names = [
        str(group) if getattr(group, "is_Symbol", False) else _point_name(list(group), position)
        for position, group in enumerate(arguments)
    ]
    if len(set(names)) < len(names):
        names = [f"p{position + 1}" for position in range(len(names))]
    return dict(zip(names, arguments, strict=True))


def define_from_sympy(
    expression: Any,
    arguments: Sequence[Any] | Mapping[str, Any],
    name: str,
    stages: Stages | None,
    place: str,
) -> Definition:
    import sympy

    with reported_at(place):
        if isinstance(expression, sympy.Poly):
            expression = expression.as_expr()
        if not isinstance(expression, sympy.Expr):
            raise BadInput(f"from_sympy takes a SymPy expression, not a {type(expression).__name__}")
        listed = arguments.values() if isinstance(arguments, Mapping) else arguments
        if any(isinstance(each, set | frozenset) for each in (arguments, *listed)):
            raise BadInput("a set has no order; list the arguments and their coordinates in the order wanted")
        groups = dict(arguments) if isinstance(arguments, Mapping) else _name_groups(arguments)
        points = {key: list(group) for key, group in groups.items() if not isinstance(group, sympy.Symbol)}
        symbols = [symbol for key, group in groups.items() for symbol in points.get(key, [group])]
        if len(set(symbols)) != len(symbols) or not all(isinstance(each, sympy.Symbol) for each in symbols):
            raise BadInput("each argument is a symbol or a sequence of symbols, and no symbol is used twice")
        declared = staged(
            [Argument(key, len(points[key]) if key in points else None) for key in groups], stages
        )

    def function(*values: Scalar | Point) -> Any:
        scalars = [each for value in values for each in (value if isinstance(value, Point) else [value])]
        return _regrouped_sign(_sympy_value(expression, dict(zip(symbols, scalars, strict=True))))

    return trace(function, name, "", declared, place)


def _axis(step: syntax.Step) -> int:
    if step.kind == "index":
        return int(step.number)
    if len(step.text) != 1 or step.text not in AXES:
        raise syntax.error_at(step.column, f"a point has no coordinate {step.text!r}")
    return AXES.index(step.text)


def _text_arguments(steps: list[syntax.Step]) -> list[Argument]:
    """In alphabetical order. A name is a point if it is ever indexed, as wide as the widest index."""
    names = sorted({step.text for step in steps if step.kind == "name"})
    indexed = [
        (before.text, _axis(step))
        for before, step in pairwise(steps)
        if before.kind == "name" and step.kind in ("attribute", "index")
    ]
    dimension = 1 + max((axis for _, axis in indexed), default=0)
    points = {name for name, _ in indexed}
    return [Argument(name, dimension if name in points else None) for name in names]


def _declared_arguments(text: str) -> list[Argument]:
    arguments = []
    for entry in text.replace(",", " ").split():
        name, colon, dimension = entry.partition(":")
        if colon and not (dimension.isascii() and dimension.isdigit() and len(dimension) < 9):
            raise BadInput(f"{entry!r} in --args is neither NAME nor NAME:DIMENSION")
        arguments.append(Argument(name, int(dimension) if colon else None))
    return arguments


def _run_step(step: syntax.Step, stack: list[Any], values: dict[str, Any]) -> Any:
    if step.kind == "number":
        return scalar(step.number)
    if step.kind == "name":
        if step.text not in values:
            raise BadInput(f"{step.text!r} is not among the arguments")
        return values[step.text]
    if step.kind == "neg":
        return -stack.pop()
    if step.kind in ("attribute", "index"):
        if not isinstance(stack[-1], Point):
            raise BadInput("only a point has coordinates")
        return stack.pop()[_axis(step)]
    count = step.count if step.kind in ("call", "list") else 2
    operands = [stack.pop() for _ in range(count)][::-1]
    if step.kind == "list":
        return operands if any(isinstance(each, Point | list) for each in operands) else Point(operands)
    if step.kind != "call":
        if any(isinstance(each, list) for each in operands):
            raise BadInput("a list of rows can only be passed to det")
        return OPERATORS[step.kind](*operands)
    if step.text not in FUNCTIONS:
        raise BadInput(f"there is no function {step.text!r}; there are {', '.join(FUNCTIONS)}")
    return FUNCTIONS[step.text](*operands)


def define_from_text(text: str, name: str, declared: str | None = None) -> Definition:
    """The sign of `text`. `declared` lists the arguments, as in "a:2, b:2, radius"."""
    place = "--expr"
    with reported_at(place):
        check_identifier(name, "a predicate")
        steps = syntax.parse(text)
        arguments = staged(_declared_arguments(declared) if declared else _text_arguments(steps), None)

    def function(*traced: Scalar | Point) -> Any:
        values = {argument.name: value for argument, value in zip(arguments, traced, strict=True)}
        stack: list[Any] = []
        for step in steps:
            try:
                stack.append(_run_step(step, stack, values))
            except (BadInput, TypeError) as error:
                cause = str(error)
                if not declared and "single number" in cause:
                    cause += "; declare points with --args, as in a:2,b:2"
                raise syntax.error_at(step.column, cause) from error
        return _regrouped_sign(stack.pop())

    return replace(trace(function, name, "", arguments, place), doc=f"The sign of {' '.join(text.split())}")
