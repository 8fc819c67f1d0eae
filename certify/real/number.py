"""`Real`, the number type that users see."""

import numbers
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self, SupportsFloat, overload

from certify.errors import BadInput
from certify.real import arithmetic, conversion, rounding, signs, text
from certify.real.bounds import BOUNDS, Expression, check_name
from certify.real.formatting import formatted
from certify.real.nodes import Node, in_order, rational
from certify.real.polynomials import real_root
from certify.real.signs import Decision

__all__ = ["Real", "root", "root_of", "sqrt"]

Operator = Callable[["Real", SupportsFloat], "Real"]
Comparison = Callable[["Real", object], bool]


def wrap(node: Node) -> "Real":
    real = object.__new__(Real)
    real._node = node
    return real


def operand(value: object) -> Node | None:
    if isinstance(value, Real):
        return value._node
    return rational(value) if type(value) is int else conversion.from_number(value)


def node_of(value: object) -> Node:
    node = text.read(value) if isinstance(value, str) else operand(value)
    if node is None:
        raise TypeError(f"cannot make a Real from {type(value).__name__}")
    return node


def operators(function: Callable[[Node, Node], Node]) -> tuple[Operator, Operator]:
    """The method for `real op other`, and that for `other op real`."""

    def forward(self: "Real", other: SupportsFloat) -> Any:
        node = operand(other)
        return NotImplemented if node is None else wrap(function(self._node, node))

    def reverse(self: "Real", other: SupportsFloat) -> Any:
        node = operand(other)
        return NotImplemented if node is None else wrap(function(node, self._node))

    return forward, reverse


def comparison(holds: Callable[[float, float], bool]) -> Comparison:
    equality = holds in (operator.eq, operator.ne)

    def compare(self: "Real", other: Any) -> Any:
        if equality and isinstance(other, complex) and other.imag == 0:
            other = other.real
        try:
            node = operand(other)
        except conversion.NotFinite:
            return holds(0.0, float(other))
        except BadInput as error:
            if type(error) is not BadInput:
                raise
            return NotImplemented  # a SymPy expression that is not ours, such as pi
        return NotImplemented if node is None else holds(signs.sign(arithmetic.subtract(self._node, node)), 0)

    return compare


def floor_quotient(dividend: Node, divisor: Node) -> Node:
    return rational(rounding.floor(arithmetic.divide(dividend, divisor))[0])


def remainder(dividend: Node, divisor: Node) -> Node:
    return arithmetic.subtract(dividend, arithmetic.multiply(divisor, floor_quotient(dividend, divisor)))


def unpickle(rows: list[conversion.Row]) -> "Real":
    return wrap(conversion.rebuild(rows))


class Real:
    """An exact real algebraic number. Arithmetic records an expression; comparisons never err.

    It is made from an int, float, Fraction, Decimal, a NumPy, mpmath or SymPy number, or text such as
    "sqrt(2) - 0.1". A float stands for its exact binary value, and a decimal in text for its decimal value.

    >>> (sqrt(2) + sqrt(3)) ** 2 == 5 + 2 * sqrt(6)
    True
    """

    __slots__ = ("_node",)
    _node: Node

    def __new__(cls, value: SupportsFloat | str = 0) -> Self:
        self = object.__new__(cls)
        self._node = rational(value) if type(value) is int else node_of(value)
        return self

    def sign(self, bound: str | None = None) -> int:
        """-1, 0 or 1. `bound` names the root bound that may prove a zero; the default is the best."""
        return signs.sign(self._node) if bound is None else self.decide(bound).sign

    def decide(self, bound: str | None = None) -> Decision:
        """The sign, with the method and precision that settled it. Earlier questions' work is reused."""
        check_name(bound)
        return signs.decide(self._node, bound)

    def known_precision(self) -> int | None:
        """p such that the work so far has found the value to within 2**-p; None if it is known exactly."""
        return signs.known_precision(self._node)

    def root_bounds(self) -> dict[str, float]:
        """For each bound that applies, b such that the value is zero or at least 2**-b in magnitude."""
        expression = Expression(self._node)
        return {name: bits for name in BOUNDS if (bits := expression.bits(name)) is not None}

    def degree_bound(self) -> int:
        """The product of the degrees of the distinct radicals, which the algebraic degree cannot pass."""
        return Expression(self._node).full_degree()

    def sqrt(self) -> "Real":
        """The square root that is not negative."""
        return wrap(arithmetic.root(self._node, 2))

    def approximate(self, *, relative: int | None = None, absolute: int | None = None) -> Fraction:
        """A fraction within |x| * 2**-relative, or within 2**-absolute. Given both, it meets one."""
        bits = (None if b is None else operator.index(b) for b in (relative, absolute))
        return rounding.approximate(self._node, *bits)

    def to_decimal(self, digits: int) -> Decimal:
        """The value rounded to `digits` significant digits, ties to even."""
        if operator.index(digits) < 1:
            raise BadInput(f"the number of digits must be at least 1, not {digits}")
        return rounding.to_decimal(*rounding.significant_digits(self._node, operator.index(digits)))

    def as_fraction(self) -> Fraction | None:
        """The value if it is rational, however it is written, and otherwise None."""
        return rounding.as_fraction(self._node)

    def is_integer(self) -> bool:
        return rounding.floor(self._node)[1]

    __add__, __radd__ = operators(arithmetic.add)
    __sub__, __rsub__ = operators(arithmetic.subtract)
    __mul__, __rmul__ = operators(arithmetic.multiply)
    __truediv__, __rtruediv__ = operators(arithmetic.divide)
    __floordiv__, __rfloordiv__ = operators(floor_quotient)
    __mod__, __rmod__ = operators(remainder)
    __pow__, __rpow__ = operators(text.raised)
    __eq__, __ne__ = comparison(operator.eq), comparison(operator.ne)
    __lt__, __le__ = comparison(operator.lt), comparison(operator.le)
    __gt__, __ge__ = comparison(operator.gt), comparison(operator.ge)

    def __divmod__(self, other: SupportsFloat) -> tuple["Real", "Real"]:
        return self // other, self % other

    def __rdivmod__(self, other: SupportsFloat) -> tuple["Real", "Real"]:
        return other // self, other % self

    def __neg__(self) -> "Real":
        return wrap(arithmetic.negate(self._node))

    def __pos__(self) -> "Real":
        return self

    def __abs__(self) -> "Real":
        return wrap(arithmetic.absolute(self._node))

    def __bool__(self) -> bool:
        return signs.sign(self._node) != 0

    def __hash__(self) -> int:
        value = self.as_fraction()
        # An irrational value equals only other Reals, and they round to the same digits.
        return hash(rounding.significant_digits(self._node, 18) if value is None else value)

    def __float__(self) -> float:
        return rounding.nearest_float(self._node)

    def __complex__(self) -> complex:
        return complex(float(self))

    def __floor__(self) -> int:
        return rounding.floor(self._node)[0]

    def __ceil__(self) -> int:
        below, exact = rounding.floor(self._node)
        return below + (not exact)

    def __trunc__(self) -> int:
        below, exact = rounding.floor(self._node)
        return below + (below < 0 and not exact)

    __int__ = __trunc__

    @overload
    def __round__(self, ndigits: None = None) -> int: ...
    @overload
    def __round__(self, ndigits: int) -> "Real": ...
    def __round__(self, ndigits: int | None = None) -> "int | Real":
        if ndigits is None:
            return rounding.nearest_integer(self._node)
        places = operator.index(ndigits)
        nearest = rounding.nearest_integer(rounding.scaled_by_ten(self._node, places))
        return wrap(rounding.scaled_by_ten(rational(nearest), -places))

    @property
    def real(self) -> "Real":
        return self

    @property
    def imag(self) -> int:
        return 0

    def conjugate(self) -> "Real":
        return self

    def __format__(self, specification: str) -> str:
        return formatted(self._node, specification)

    def __str__(self) -> str:
        return formatted(self._node, "")

    def __repr__(self) -> str:
        written = text.write(self._node)
        return (
            f"Real({written!r})"
            if written
            else f"<Real too long to write, of {len(in_order(self._node)):,} nodes>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (conversion.flatten(self._node),)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _sympy_(self) -> Any:
        """Without this, SymPy would round a Real to a float when the two are mixed."""
        return conversion.to_sympy(self._node)


numbers.Real.register(Real)


def sqrt(x: SupportsFloat | str) -> Real:
    """The exact square root of anything that a Real is made from."""
    return wrap(arithmetic.root(rational(x) if type(x) is int else node_of(x), 2))


def root(x: SupportsFloat | str, k: int) -> Real:
    """The exact real k-th root. A negative number has one only for odd k."""
    return wrap(arithmetic.root(node_of(x), operator.index(k)))


def root_of(coefficients: Iterable[SupportsFloat | str], i: int) -> Real:
    """The i-th real root of a polynomial, given with its leading coefficient first.

    The distinct roots are indexed as a sorted list is: 0 is the least, and -1 the greatest.
    """
    return wrap(real_root([node_of(c) for c in coefficients], operator.index(i)))
