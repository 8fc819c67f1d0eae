"""The numbers and points that a predicate computes with."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Number, Rational
from types import CodeType, FrameType
from typing import Annotated, Any, NoReturn, overload

from certify.errors import BadInput
from certify.graph import arithmetic, limits
from certify.graph.definition import AXES
from certify.graph.doubles import ratio_of
from certify.graph.names import is_plain
from certify.graph.nodes import Node, make
from certify.language.session import NoSign, Scope, current
from certify.language.signs import Sign

NAMED_FRAMES = 6
_NAMED_OPERATIONS = ("add", "sub", "mul", "div", "sqrt")


def as_node(value: object) -> Node | None:
    """The exact node for a traced value or a constant, and None for anything else."""
    if isinstance(value, Scalar):
        return value.node
    if isinstance(value, Sign) or type(value) is int:
        return current().result_of(arithmetic.number, int(value))
    if isinstance(value, Rational):
        return arithmetic.number(Fraction(int(value.numerator), int(value.denominator)))
    if not isinstance(value, float | Decimal):
        return None
    if isinstance(value, Decimal):
        limits.require_within(abs(value.adjusted()) * 3, limits.MAX_CONSTANT_BITS, "bits in a constant")
    if not math.isfinite(value):
        raise BadInput(f"the constant {value} is not finite")
    exact, written = Fraction(*ratio_of(value)), str(value)
    # Python makes a float of 2**-60, whose shortest decimal is not exact either.
    is_power_of_two = exact.numerator.bit_count() == exact.denominator.bit_count() == 1
    if exact != Fraction(written) and not is_power_of_two:
        ratio = exact.limit_denominator(1000)
        is_ratio = float(ratio) == value and ratio != exact
        meant = f"{ratio.numerator}, {ratio.denominator}" if is_ratio else f'"{written}"'
        raise BadInput(
            f"the float {written} is not exactly what it looks like; write Fraction({meant}) for that "
            f"number, or Fraction({written}) for the nearest double"
        )
    return arithmetic.number(exact)


def _python_scopes() -> Iterator[Scope]:
    frame: FrameType | None = sys._getframe()
    while frame and (module := frame.f_globals.get("__name__", "")) != "certify.language.tracing":
        if not module.startswith(("certify.language", "certify.calling")):
            yield frame.f_code, frame.f_locals
        frame = frame.f_back


def name_values() -> None:
    """Remembers the local names of the calling functions, for emitted code to reuse."""
    session = current()
    for code, local_values in islice((session.scopes or _python_scopes)(), NAMED_FRAMES):
        if not _renames_points(code, local_values):
            for name, value in local_values.items():
                for label, scalar in _named_scalars(name, value):
                    node = scalar.node
                    if node.op in _NAMED_OPERATIONS and node not in session.labels and is_plain(label):
                        session.labels[node] = label


def _renames_points(code: CodeType, local_values: Mapping[str, Any]) -> bool:
    """In orient2d(b, c, p), the value named `ac` is b - p, and that name would mislead a reader."""
    points = current().points
    return any(
        isinstance(value := local_values.get(name), Point)
        and all(each.node.op == "input" for each in value)
        and points.get(name) != [each.node for each in value]
        for name in code.co_varnames[: code.co_argcount]
    )


def _named_scalars(name: str, value: object) -> Iterator[tuple[str, Scalar]]:
    if isinstance(value, Scalar):
        yield name, value
    elif isinstance(value, Point):
        for axis, scalar in enumerate(value):
            yield f"{name}_{AXES[axis] if len(value) <= len(AXES) else axis}", scalar


def sign_of(node: Node, *other_forms: Node) -> Sign:
    return Sign(*current().sign_of(node, *other_forms, name_values=name_values))


def _divide(left: Node, right: Node) -> Node:
    if not sign_of(right):
        raise NoSign
    return current().result_of(arithmetic.divide, left, right)


def _binary(operation: Callable[[Node, Node], Node], swap: bool = False) -> Callable[[Scalar, Any], Any]:
    def method(self: Scalar, other: Any) -> Any:
        node = as_node(other)
        if node is None:
            return NotImplemented
        left, right = (node, self.node) if swap else (self.node, node)
        return Scalar(
            _divide(left, right) if operation is _divide else current().result_of(operation, left, right)
        )

    return method


def _not_compared(relation: Callable[[Any, Any], bool], other: object) -> Any:
    """Python answers a declined `==` by identity, which would drop a branch without a word."""
    if relation in (operator.eq, operator.ne) and not isinstance(other, Point | str | None):
        raise BadInput(
            f"a traced value cannot be compared with a {type(other).__name__}; "
            "use integers and Fractions, and call sqrt inside the predicate"
        )
    return NotImplemented


def _comparison(relation: Callable[[Any, Any], bool]) -> Callable[[Scalar, object], Any]:
    def method(self: Scalar, other: object) -> Any:
        if isinstance(other, float) and math.isinf(other):  # where a running minimum starts
            return relation(0, other)
        node = as_node(other)
        if node is None:
            return _not_compared(relation, other)
        return relation(sign_of(current().result_of(arithmetic.subtract, self.node, node)), 0)

    return method


class Scalar:
    """A real number in a predicate. As an annotation, an argument that is one number."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        session = current()
        session.count_step()
        session.check_degree(node)
        self.node = node

    __add__, __radd__ = _binary(arithmetic.add), _binary(arithmetic.add, swap=True)
    __sub__, __rsub__ = _binary(arithmetic.subtract), _binary(arithmetic.subtract, swap=True)
    __mul__, __rmul__ = _binary(arithmetic.multiply), _binary(arithmetic.multiply, swap=True)
    __truediv__, __rtruediv__ = _binary(_divide), _binary(_divide, swap=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> Scalar:
        return Scalar(arithmetic.negate(self.node))

    def __pos__(self) -> Scalar:
        return self

    def __abs__(self) -> Scalar:
        return -self if self < 0 else self

    def __pow__(self, exponent: object) -> Scalar:
        count = arithmetic.value_of(node) if (node := as_node(exponent)) else None
        if count is None or count.denominator != 1:
            raise BadInput("an exponent must be a constant integer; for a square root use certify.sqrt")
        limits.require_within(abs(int(count)), limits.MAX_CONSTANT_BITS, "on an exponent")
        result = arithmetic.power(self.node, abs(int(count)))
        return Scalar(result if count >= 0 else _divide(arithmetic.ONE, result))

    def __xor__(self, other: object) -> NoReturn:
        raise BadInput("in Python a power is written **, not ^")

    def sqrt(self) -> Scalar:
        known = arithmetic.value_of(self.node)
        if known is not None and known >= 0:
            root = Fraction(math.isqrt(known.numerator), math.isqrt(known.denominator))
            if root * root == known:
                return Scalar(arithmetic.number(root))
        current().count_walk(self.node, passes=1)
        if not arithmetic.is_never_negative(self.node) and self < 0:
            raise NoSign
        return Scalar(make("sqrt", self.node))

    def __bool__(self) -> bool:
        return bool(sign_of(self.node))

    def __float__(self) -> NoReturn:
        raise BadInput(
            "a traced value is exact and cannot become a float or an int, as math.sqrt and the rest of "
            "`math` would make it; use certify.sqrt, or + - * / and **"
        )

    __int__ = __index__ = __round__ = __trunc__ = __float__

    def __repr__(self) -> str:
        return "<a traced value>"


def scalar(value: object) -> Scalar:
    node = as_node(value)
    if node is None:
        kind = "a point" if isinstance(value, Point) else f"a {type(value).__name__}"
        raise BadInput(f"expected a number, not {kind}")
    return Scalar(node)


class Point:
    """A point or vector in a predicate. `Annotated[Point, n]` is an argument of `n` coordinates."""

    __slots__ = ("_coordinates",)
    __array_ufunc__ = None  # NumPy operands defer to the methods here, so the result is still a point

    def __init__(self, *coordinates: Any) -> None:
        """`Point(x, y)` and `Point([x, y])` are the same."""
        values = (
            coordinates[0] if len(coordinates) == 1 and isinstance(coordinates[0], Iterable) else coordinates
        )
        self._coordinates = tuple([value if isinstance(value, Scalar) else scalar(value) for value in values])

    def __len__(self) -> int:
        return len(self._coordinates)

    def __iter__(self) -> Iterator[Scalar]:
        return iter(self._coordinates)

    @overload
    def __getitem__(self, index: int) -> Scalar: ...
    @overload
    def __getitem__(self, index: slice) -> Point: ...
    def __getitem__(self, index: int | slice) -> Scalar | Point:
        if isinstance(index, slice):
            return Point(self._coordinates[index])
        if not -len(self) <= (index := operator.index(index)) < len(self):
            name = f"{index} ({AXES[index]})" if 0 <= index < len(AXES) else index
            raise BadInput(f"a point of dimension {len(self)} has no coordinate {name}")
        return self._coordinates[index]

    x, y, z, w = (property(operator.itemgetter(axis)) for axis in range(len(AXES)))

    def paired(self, other: Iterable[Any]) -> Iterator[tuple[Scalar, Scalar]]:
        point = other if isinstance(other, Point) else Point(other)
        if len(point) != len(self):
            raise BadInput(f"mismatched dimensions: {len(self)} and {len(point)}")
        return zip(self, point, strict=True)

    def __add__(self, other: Any) -> Point:
        if isinstance(other, int) and other == 0:  # where `sum` starts
            return self
        return Point(x + y for x, y in self.paired(_vector(other)))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Point:
        return Point(x - y for x, y in self.paired(_vector(other)))

    def __rsub__(self, other: Any) -> Point:
        return Point(y - x for x, y in self.paired(_vector(other)))

    def __neg__(self) -> Point:
        return Point(-x for x in self)

    def __mul__(self, factor: Any) -> Point:
        if isinstance(factor, Point):
            raise BadInput("two points cannot be multiplied; use dot or cross")
        return Point(x * scalar(factor) for x in self)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Point:
        return Point(x / scalar(divisor) for x in self)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, int) and other == 0:
            return not any(self)
        if isinstance(other, Scalar | Sign | Number):
            raise BadInput("mismatched dimensions: a point can be compared with a point, or with 0")
        if not isinstance(other, Iterable) or isinstance(other, str):
            return _not_compared(operator.eq, other)
        return all(x == y for x, y in self.paired(other))

    def __bool__(self) -> NoReturn:
        raise BadInput("a point is neither true nor false; write `p != 0` or `p is not None`")

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<a traced point of dimension {len(self)}>"


def _vector(value: Any) -> Iterable[Any]:
    if not isinstance(value, Iterable):
        raise BadInput("mismatched dimensions: a point and a number cannot be added or subtracted")
    return value


Point2 = Annotated[Point, 2]
Point3 = Annotated[Point, 3]
Point4 = Annotated[Point, 4]
