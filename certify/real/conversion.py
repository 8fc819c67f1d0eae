"""Nodes from other kinds of number, to and from SymPy, and to and from a flat list for pickle."""

import functools
import numbers
import operator
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

from certify.errors import BadInput
from certify.graph.doubles import ratio_of
from certify.real import arithmetic
from certify.real.nodes import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POLYNOMIAL,
    POWER,
    RATIONAL,
    ROOT,
    SUBTRACT,
    Node,
    in_order,
    rational,
)
from certify.real.polynomials import real_root
from certify.real.rounding import scaled_by_ten
from certify.real.signs import sign
from certify.real.text import raised

__all__ = ["NotFinite", "Row", "flatten", "from_number", "rebuild", "to_sympy"]

Row = tuple[str, tuple[int, ...], int, int]  # kind, the operands' rows, number, denominator

BINARY = {
    ADD: (arithmetic.add, operator.add),
    SUBTRACT: (arithmetic.subtract, operator.sub),
    MULTIPLY: (arithmetic.multiply, operator.mul),
    DIVIDE: (arithmetic.divide, operator.truediv),
}


class NotFinite(BadInput):
    """An infinity or a NaN. It is no Real, but can be compared with one."""


def from_number(value: Any) -> Node | None:
    """The exact value of a number, or None if its type is not one of a real number."""
    if isinstance(value, Decimal) and value.is_finite():
        negative, digits, exponent = value.as_tuple()
        return scaled_by_ten(rational(int(Decimal((negative, digits, 0)))), int(exponent))
    sympy = sys.modules.get("sympy")  # whoever holds one of its numbers has imported it
    if sympy and isinstance(value, sympy.Expr):
        return from_sympy(value)
    if isinstance(value, numbers.Rational):
        return arithmetic.leaf(Fraction(int(value.numerator), int(value.denominator)))
    if hasattr(value, "as_integer_ratio") and not hasattr(value, "_mpf_"):
        try:
            numerator, denominator = ratio_of(value)
        except (OverflowError, ValueError):
            raise NotFinite(f"{value} is not a real number") from None
        return rational(int(numerator), int(denominator))
    # mpmath's constants, such as pi, have a rounded _mpf_ and are callable.
    return from_mpf(value) if hasattr(value, "_mpf_") and not callable(value) else None


def from_mpf(value: Any) -> Node:
    negative, mantissa, exponent, _ = value._mpf_
    if exponent and not mantissa:
        raise NotFinite(f"{value} is not a real number")
    integer = rational(-int(mantissa) if negative else int(mantissa))
    return arithmetic.multiply(integer, arithmetic.power(rational(2), int(exponent)))


def from_sympy(top: Any) -> Node:
    import sympy

    if top in (sympy.oo, -sympy.oo, sympy.nan):
        raise NotFinite(f"{top} is not a real number")
    done: dict[int, Node] = {}  # by identity, as hashing a deep expression recurses
    pending = [top]
    while pending:
        term = pending[-1]
        composite = isinstance(term, sympy.Add | sympy.Mul | sympy.Pow | sympy.Abs)
        parts = term.args if composite else ()
        if missing := [part for part in parts if id(part) not in done]:
            pending += missing
        else:
            done[id(pending.pop())] = from_sympy_term(term, [done[id(part)] for part in parts])
    return done[id(top)]


def from_sympy_term(term: Any, parts: list[Node]) -> Node:
    import sympy

    if term.is_Rational:
        return rational(int(term.p), int(term.q))
    if term.is_Float:
        return from_mpf(term)
    if isinstance(term, sympy.Add | sympy.Mul):
        return functools.reduce(arithmetic.add if term.is_Add else arithmetic.multiply, parts)
    if isinstance(term, sympy.Abs):
        return arithmetic.absolute(parts[0])
    # To SymPy, a fractional power of a negative number is complex.
    if isinstance(term, sympy.Pow) and (term.exp.is_Integer or sign(parts[0]) >= 0):
        return raised(*parts)
    if isinstance(term, sympy.CRootOf) and term.is_real:
        return real_root([rational(int(c.p), int(c.q)) for c in term.poly.all_coeffs()], term.index)
    if isinstance(term, sympy.AlgebraicNumber):
        return from_sympy(term.as_expr())
    if term in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return from_sympy(term.rewrite(sympy.sqrt))
    raise BadInput(f"{str(term)[:60]} is not built from rationals, arithmetic and real roots")


def to_sympy(top: Node) -> Any:
    import sympy

    done: dict[Node, Any] = {}
    for node in in_order(top):
        parts = [done[operand] for operand in node.operands]
        if node.kind is RATIONAL:
            done[node] = sympy.Rational(node.number, node.denominator)
        elif node.kind is POLYNOMIAL:
            if not all(part.is_Rational for part in parts):
                raise BadInput("SymPy has no form for a root of a polynomial with irrational coefficients")
            done[node] = sympy.CRootOf(sympy.Poly(parts, sympy.Symbol("x")), node.number)
        elif node.kind is NEGATE:
            done[node] = -parts[0]
        elif node.kind in BINARY:
            done[node] = BINARY[node.kind][1](*parts)
        else:
            done[node] = parts[0] ** (node.number if node.kind is POWER else sympy.Rational(1, node.number))
    return done[top]


def flatten(top: Node) -> list[Row]:
    rows = {node: row for row, node in enumerate(in_order(top))}
    return [(n.kind, tuple(rows[operand] for operand in n.operands), n.number, n.denominator) for n in rows]


def rebuild(rows: list[Row]) -> Node:
    nodes: list[Node] = []
    for kind, positions, number, denominator in rows:
        operands = [nodes[position] for position in positions]
        if kind == RATIONAL:
            nodes.append(rational(number, denominator))
        elif kind == POLYNOMIAL:
            nodes.append(real_root(operands, number))
        elif kind == NEGATE:
            nodes.append(arithmetic.negate(*operands))
        elif kind in BINARY:
            nodes.append(BINARY[kind][0](*operands))
        else:
            nodes.append((arithmetic.root if kind == ROOT else arithmetic.power)(operands[0], number))
    return nodes[-1]
