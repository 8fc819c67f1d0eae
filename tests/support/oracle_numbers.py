"""Exact number types for the oracles. They share no code with certify."""

import math
from fractions import Fraction


def sign(value):
    return value.sign() if hasattr(value, "sign") else (value > 0) - (value < 0)


def sign_of_root_sum(terms):
    """The sign of the sum of c * sqrt(n) over integer pairs (c, n).

    Roots whose product is irrational are linearly independent, which settles zero. Any other sum is
    approximated until its sign shows.
    """
    classes = {}
    for coefficient, radicand in terms:
        for known in classes:
            root = math.isqrt(known * radicand)
            if root * root == known * radicand:
                classes[known] += Fraction(coefficient * root, known)
                break
        else:
            if radicand:
                classes[radicand] = Fraction(coefficient)
    if not any(classes.values()):
        return 0
    bits = 64
    while True:
        total = sum(c * math.isqrt(n << 2 * bits) for c, n in terms)
        if abs(total) > sum(abs(c) for c, _ in terms):
            return sign(total)
        bits *= 4


class Ring:
    """The operators that follow from + and *."""

    def __radd__(self, other):
        return self + other

    def __rmul__(self, other):
        return self * other

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other


class Series(Ring):
    """A polynomial in a positive infinitesimal, as {power: coefficient}."""

    def __init__(self, terms):
        self.terms = {power: coefficient for power, coefficient in terms.items() if coefficient}

    def __add__(self, other):
        terms = dict(self.terms)
        for power, coefficient in _terms(other):
            terms[power] = terms.get(power, 0) + coefficient
        return Series(terms)

    def __mul__(self, other):
        terms = {}
        for other_power, factor in _terms(other):
            for power, coefficient in self.terms.items():
                terms[power + other_power] = terms.get(power + other_power, 0) + coefficient * factor
        return Series(terms)

    def sign(self):
        return sign(self.terms[min(self.terms)]) if self.terms else 0


def _terms(value):
    return value.terms.items() if isinstance(value, Series) else [(0, value)]


def perturbed_sign(polynomial, points, move=lambda value, order: value + Series({64**order: 1})):
    """The sign of polynomial(*points) once every coordinate has moved, each far less than the one before.

    The lexicographically smallest point moves first, x before y. Later moves are too small to undo a sign,
    so the first one found is the answer. Equal points have no order, and keep a zero.
    """
    found = sign(polynomial(*points))
    if found or len(set(map(tuple, points))) < len(points):
        return found
    moved = [list(point) for point in points]
    coordinates = [(point, axis) for point in sorted(moved) for axis in range(len(point))]
    for order, (point, axis) in enumerate(coordinates):
        point[axis] = move(point[axis], order)
        if found := sign(polynomial(*moved)):
            break
    return found


class Surd(Ring):
    """a + b * sqrt(radicand). The three hold only roots of a lower `level`."""

    def __init__(self, a, b, radicand, level):
        self.a, self.b, self.radicand, self.level = a, b, radicand, level

    def _with(self, a, b):
        return Surd(a, b, self.radicand, self.level)

    def __add__(self, other):
        level = getattr(other, "level", 0)
        if level > self.level:
            return other + self
        if level < self.level:
            return self._with(self.a + other, self.b)
        return self._with(self.a + other.a, self.b + other.b)

    def __mul__(self, other):
        level = getattr(other, "level", 0)
        if level > self.level:
            return other * self
        if level < self.level:
            return self._with(self.a * other, self.b * other)
        return self._with(
            self.a * other.a + self.b * other.b * self.radicand, self.a * other.b + self.b * other.a
        )

    def sign(self):
        a, b = sign(self.a), sign(self.b) * sign(self.radicand)
        if a * b >= 0:
            return a or b
        return a * sign(self.a * self.a - self.b * self.b * self.radicand)
