"""A second, direct implementation of the predicate language. It runs a source on one row, with no tracing."""

import math
from fractions import Fraction
from itertools import count
from typing import Annotated

import oracle
from oracle_numbers import Ring, Surd, perturbed_sign, sign

_levels = count(1)


class Exact(Ring):
    """above / below, where below is positive, and is 1 unless it holds a root."""

    def __init__(self, above, below=1):
        self.above, self.below = above, below

    def __add__(self, other):
        other = _exact(other)
        return Exact(self.above * other.below + other.above * self.below, self.below * other.below)

    def __mul__(self, other):
        if isinstance(other, Vector):
            return NotImplemented
        other = _exact(other)
        return Exact(self.above * other.above, self.below * other.below)

    def __rtruediv__(self, other):
        if not (side := self.sign()):
            raise ZeroDivisionError
        if isinstance(self.above, Surd):
            return Exact(self.below * side, self.above * side) * other
        return Exact(self.below * (1 / Fraction(self.above))) * other

    def __truediv__(self, other):
        return _exact(other).__rtruediv__(self)

    def __pow__(self, exponent):
        return math.prod([self if exponent > 0 else 1 / self] * abs(exponent), start=Exact(1))

    def __abs__(self):
        return self * self.sign()

    def __lt__(self, other):
        return (self - other).sign() < 0

    def __le__(self, other):
        return (self - other).sign() <= 0

    def __gt__(self, other):
        return (self - other).sign() > 0

    def __ge__(self, other):
        return (self - other).sign() >= 0

    def __eq__(self, other):
        return (self - other).sign() == 0

    def sign(self):
        return sign(self.above)

    def sqrt(self):
        if self.sign() < 0:
            raise ValueError("the root of a negative number")
        return Exact(Surd(0, 1, self.above * self.below, next(_levels)), self.below)


def _exact(value):
    if isinstance(value, Exact):
        return value
    return Exact(Fraction(value) if isinstance(value, float) else value)


class Vector(list):
    x, y, z, w = (property(lambda self, axis=axis: self[axis]) for axis in range(4))

    def __add__(self, other):
        return Vector(x + y for x, y in zip(self, other, strict=True))

    def __sub__(self, other):
        return Vector(oracle.minus(self, other))

    def __mul__(self, factor):
        return Vector(x * factor for x in self)

    def __truediv__(self, divisor):
        return Vector(x / divisor for x in self)

    __rmul__ = __mul__


def _cross(u, v):
    minors = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(len(u))]
    return minors[0] if len(u) == 2 else Vector(minors)


LANGUAGE = {
    "Annotated": Annotated,
    "Fraction": Fraction,
    **dict.fromkeys(("Point", "Point2", "Point3", "Point4", "Scalar"), object),
    "predicate": lambda function=None, **options: function or (lambda later: later),
    "cross": _cross,
    "det": lambda rows: oracle.determinant([list(row) for row in rows]),
    "dot": oracle.inner,
    "norm2": lambda u: oracle.inner(u, u),
    "sign": sign,
    "sqrt": lambda value: math.sqrt(value) if isinstance(value, float) else _exact(value).sqrt(),
}


class Interpreter:
    """The function `name` of a source, whose imports are ignored."""

    def __init__(self, source, name, shape, perturb=False):
        names = dict(LANGUAGE)
        exec("\n".join(line for line in source.splitlines() if not line.startswith("from ")), names)
        self.function, self.shape, self.perturb = names[name], shape, perturb

    def _run(self, arguments, number):
        values = (Vector(map(number, each)) if isinstance(each, list) else number(each) for each in arguments)
        try:
            return self.function(*values)
        except (ZeroDivisionError, ValueError):
            return oracle.NO_SIGN

    def rounded_sign(self, row):
        """What plain floating point answers."""
        try:
            return self._run(oracle.split(self.shape, row), float)
        except OverflowError:
            return oracle.NO_SIGN

    def sign_of(self, row):
        if (exact := oracle.as_fractions(row)) is None:
            return oracle.NO_SIGN
        arguments = oracle.split(self.shape, [int(x) if x.denominator == 1 else x for x in exact])
        if not self.perturb:
            return self._run(arguments, Exact)

        def moved(*points):
            rest = iter(points)
            return self._run([next(rest) if isinstance(each, list) else each for each in arguments], Exact)

        return perturbed_sign(moved, [each for each in arguments if isinstance(each, list)])
