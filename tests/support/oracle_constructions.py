"""Constructions' exact values and their nearest doubles, by other formulas and with no code from certify."""

import math
import struct
from fractions import Fraction

import oracle
from oracle import cramer, determinant, inner, minus, squared_distance
from oracle_language import LANGUAGE, Exact, Vector
from oracle_numbers import Surd

INFINITY_BITS = 0x7FF << 52


def _magnitude(bits):
    """The number that the bits stand for. Those of infinity stand for 2^1024."""
    exponent, fraction = divmod(bits, 1 << 52)
    return Fraction((fraction + (1 << 52)) << exponent - 1 if exponent else fraction, 1 << 1074)


def _roughly(value):
    if isinstance(value, Exact):
        return _roughly(value.above) / (_roughly(value.below) or 1)
    if not isinstance(value, Surd):
        return Fraction(value)
    above, below = abs(_roughly(value.radicand)).as_integer_ratio()
    return _roughly(value.a) + _roughly(value.b) * Fraction(math.isqrt(above * below << 200), below << 100)


def _bits_below(size):
    """Those of the largest double that is at most `size`. The guess only shortens the bisection."""
    rough = abs(_roughly(size))
    guess = struct.unpack("q", struct.pack("d", rough))[0] if rough < 1 << 1023 else INFINITY_BITS - 2
    low, high, tries = 0, INFINITY_BITS, [guess + 1, guess - 1]
    while high - low > 1:
        middle = tries.pop() if tries else (low + high) // 2
        if low < middle < high:
            low, high = (middle, high) if size >= _magnitude(middle) else (low, middle)
    return low


def rounding(value):
    """The double nearest to a Fraction or an Exact, and whether the value is midway between two."""
    size = abs(value)
    bits = _bits_below(size)
    middle = (_magnitude(bits) + _magnitude(bits + 1)) / 2
    is_tie = size == middle
    bits += bits & 1 if is_tie else size > middle
    return struct.unpack("d", struct.pack("Q", bits | (value < 0) << 63))[0], is_tie


def spelled(values):
    """Text that differs wherever bits do, -0.0 included. A row of NaN, or None, is no value."""
    if values is None:
        return "none"
    values = [float(x) for x in values] if hasattr(values, "__len__") else [float(values)]
    return "none" if all(map(math.isnan, values)) else " ".join(map(float.hex, values))


def _solved(equations):
    """The point at which each (normal, height) holds."""
    normals, heights = zip(*equations, strict=True)
    above, below = cramer([list(column) for column in zip(*normals, strict=True)], list(heights))
    return [each / below for each in above] if below else None


def _normal(*points):
    """Of the line through two points in 2D, or the plane through three in 3D."""
    edges = [minus(point, points[0]) for point in points[1:]]
    units = [[int(axis == other) for other in range(len(points))] for axis in range(len(points))]
    return [determinant([*edges, unit]) for unit in units]


def _meeting(*points):
    size = len(points[0])
    flats = [points[at : at + size] for at in range(0, len(points), size)]
    return _solved([(_normal(*flat), inner(_normal(*flat), flat[0])) for flat in flats])


def _piercing(p, q, a, b, c):
    from_p, from_q = oracle.volume(a, b, c, p), oracle.volume(a, b, c, q)
    if from_p == from_q:
        return None
    return [(y * from_p - x * from_q) / (from_p - from_q) for x, y in zip(p, q, strict=True)]


def _centre(first, *others):
    return _solved([(minus(p, first), (inner(p, p) - inner(first, first)) / 2) for p in others])


def _closest(a, b, p):
    length = squared_distance(a, b)
    along = length and min(1, max(0, (length + squared_distance(a, p) - squared_distance(b, p)) / 2 / length))
    return [x * (1 - along) + y * along for x, y in zip(a, b, strict=True)]


# The shape of the arguments (see oracle.ENTRIES), and the formula.
ENTRIES = {
    "line_intersection2d": ("2222", _meeting),
    "line_plane_intersection": ("33333", _piercing),
    "plane_intersection": ("3" * 9, _meeting),
    "circumcenter2d": ("222", _centre),
    "circumcenter3d": ("3333", _centre),
    "closest_on_segment2d": ("222", _closest),
    "closest_on_segment3d": ("333", _closest),
    "distance_to_segment2d": ("222", lambda a, b, p: Exact(squared_distance(_closest(a, b, p), p)).sqrt()),
    "triangle_normal": ("333", _normal),
    "orient2d_value": ("222", oracle.volume),
    "orient3d_value": ("3333", oracle.volume),
    "orient4d_value": ("44444", oracle.volume),
    "incircle_value": ("2222", oracle.lifted_volume),
    "insphere_value": ("33333", oracle.lifted_volume),
}
NAMES = list(ENTRIES)


class Oracle:
    """`formula` takes lists of Fractions, and gives a number, a list, or None for no value."""

    def __init__(self, shape, formula):
        self.shape, self.formula = shape, formula

    def exact(self, row):
        """A list of the coordinates, or None."""
        numbers = oracle.as_fractions(row)
        value = numbers and self.formula(*oracle.split(self.shape, numbers))
        return list(value) if isinstance(value, list | tuple) else None if value is None else [value]

    def rounded(self, row):
        values = self.exact(row)
        return values and [rounding(each)[0] for each in values]


def oracle_of(name):
    return Oracle(*ENTRIES[name])


def interpreted(source, name, shape):
    """The oracle of the construction `name` in a source, whose imports are ignored."""
    names = LANGUAGE | {"construction": lambda function: function, "Point": lambda *parts: Vector(parts)}
    lines = [line for line in source.splitlines() if not line.startswith("from ")]
    exec("\n".join(["from __future__ import annotations", *lines]), names)

    def formula(*arguments):
        values = (Vector(map(Exact, each)) if isinstance(each, list) else Exact(each) for each in arguments)
        try:
            return names[name](*values)
        except (ZeroDivisionError, ValueError):
            return None

    return Oracle(shape, formula)
