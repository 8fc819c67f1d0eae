"""Seeded rows of coordinates that are hard to decide, and the published cases."""

import math
import random
import struct
from functools import cache
from itertools import product
from pathlib import Path

import oracle
import pytest

CASES = Path(__file__).parents[1] / "cases"
NANEVSKI = Path(__file__).parents[3] / "shared" / "cases" / "nanevski"
# Bits of precision, the exponent of the smallest positive number, and that of the first one too large.
FORMATS = {
    "float64": (53, -1074, 1024),
    "float32": (24, -149, 128),
    "int32": (31, 0, 31),
    "int64": (63, 0, 63),
}


class Rows:
    """Makes rows for a shape (see oracle.ENTRIES). `tie(rng)` gives a degenerate row of small integers."""

    def __init__(self, shape, tie, seed, input_type="float64"):
        self.shape, self.input_type = shape, input_type
        self.random = random.Random(f"{shape} {seed}")
        self.tie = lambda: tie(self.random)
        self.bits, self.lowest, self.highest = FORMATS[input_type]
        self.is_integer = input_type.startswith("int")
        # For each number of a row: its axis, or "r" or "w" for a scalar.
        self.axes = [axis for kind in shape for axis in (range(int(kind)) if kind.isdigit() else kind)]

    def hard(self, count):
        makers = [self.tie, self.long_tie, self.tenths, self.rotated, self.ordinary]
        kinds = [
            *makers,
            *(lambda make=make: self.rescaled(make()) for make in makers),
            lambda: self.nudged(self.long_tie()),
            lambda: self.nudged(self.tie()),
            lambda: self.nudged(self.rescaled(self.tie())),
            lambda: self.stretched(self.tie()),
            lambda: self.stretched(self.rotated()),
            lambda: self.at_an_end(self.random.choice(makers)()),
            lambda: [self.wild() for _ in self.axes],
            lambda: [math.ldexp(self.random.uniform(-1, 1), self.random.randint(-63, 63)) for _ in self.axes],
            lambda: self.boxed(self.wild),
            lambda: self.boxed(self.random.random),
            lambda: self.boxed(self.extreme),
            lambda: self.replaced(self.tie(), self.wild()),
            self.unusual,
        ]
        return [self.stored(kinds[index % len(kinds)]()) for index in range(count)]

    def stored(self, row):
        """Rounded to the input type, without overflow."""
        if self.is_integer:
            top = 2**self.highest
            return [max(-top, min(top - 1, round(x))) for x in row]
        top = self.largest()
        row = [max(-top, min(top, float(x))) if math.isfinite(x) else x for x in row]
        if self.input_type == "float32":
            return list(struct.unpack(f"{len(row)}f", struct.pack(f"{len(row)}f", *row)))
        return row

    def largest(self):
        return (2**self.bits - 1) * 2.0 ** (self.highest - self.bits)

    def ordinary(self):
        return [self.random.uniform(-1, 1) * (2**20 if self.is_integer else 1) for _ in self.axes]

    def wild(self):
        return math.ldexp(self.random.uniform(-1, 1), self.random.randint(self.lowest, self.highest))

    def extreme(self):
        tiny = 2.0**self.lowest
        choices = [
            0.0,
            tiny,
            3 * tiny,
            tiny * 2 ** (self.bits - 1),
            1.0,
            self.largest(),
            2.0 ** (self.highest - 1),
        ]
        return self.random.choice(choices) * self.random.choice((-1, 1))

    def scaled(self, row, factor, offsets=(0,) * 9):
        return [
            x * factor * factor if axis == "w" else x * factor + (0 if axis == "r" else offsets[axis])
            for x, axis in zip(row, self.axes, strict=True)
        ]

    def long_tie(self):
        """Still exactly degenerate, with numbers that fill the mantissa."""
        bits = self.random.randint(1, self.bits // 2 - 4 if "w" in self.shape else self.bits - 7)
        width = self.random.choice((0, bits, self.bits - 1))
        offsets = [self.random.getrandbits(width) * self.random.choice((-1, 1)) for _ in range(9)]
        return self.scaled(self.tie(), self.random.getrandbits(bits) | 1, offsets)

    def tenths(self):
        return self.scaled(self.tie(), 0.1 * (2**14 if self.is_integer else 1))

    def rotated(self):
        """Degenerate over the reals, then rounded."""
        angles = [self.random.uniform(0, math.tau) for _ in range(8)]
        row = []
        for argument in oracle.split(self.shape, self.tie()):
            point = argument if isinstance(argument, list) else [argument]
            for axis, angle in zip(range(len(point) - 1), angles, strict=False):
                turned = complex(*point[axis : axis + 2]) * complex(math.cos(angle), math.sin(angle))
                point[axis : axis + 2] = turned.real, turned.imag
            row += point
        factor = 2.0 ** ((self.bits - 6) // (2 if "w" in self.shape else 1)) if self.is_integer else 1
        return self.scaled(row, factor, [self.random.choice((0, 1)) * angle for angle in [*angles, 0]])

    def shifted(self, row, exponent_of):
        def shift(x, exponent):
            return math.ldexp(x, min(exponent, self.highest - math.frexp(x)[1]))

        return [shift(x, exponent_of(axis)) for x, axis in zip(row, self.axes, strict=True)]

    def rescaled(self, row, exponent=None):
        """By one power of two: any at all, or one near the range guards of a filter of some degree."""
        if exponent is None:
            exponent = self.random.randint(self.lowest, self.highest)
            if self.random.random() < 0.5:
                edge = self.random.choice((self.lowest, self.lowest + self.bits, self.highest))
                exponent = edge // self.random.randint(2, 6) + self.random.randint(-20, 20)
            elif "w" in self.shape:
                exponent //= 2
        return self.shifted(row, lambda axis: exponent * (2 if axis == "w" else 1))

    def at_an_end(self, row):
        """Subnormal, or as large as the type allows."""
        top = math.frexp(max(map(abs, row)))[1]
        return self.rescaled(
            row, self.random.choice((self.lowest + self.random.randrange(8), self.highest - top))
        )

    def stretched(self, row):
        span = self.random.choice((8, 60, self.highest))
        exponents = {axis: self.random.randint(max(-span, self.lowest), span) for axis in self.axes}
        return self.shifted(row, exponents.get)

    def nudged(self, row):
        """One number is one unit in the last place off."""
        row, at, step = self.stored(row), self.random.randrange(len(row)), self.random.choice((-1, 1))
        if not self.is_integer:
            step *= max(math.ulp(row[at]) * 2.0 ** (53 - self.bits), 2.0**self.lowest)
        if math.isfinite(row[at] + step):
            row[at] += step
        return row

    def boxed(self, number):
        """Corners of a box, which are often equal, coplanar or cospherical whatever the exponents."""
        sides = {axis: [number() for _ in range(self.random.choice((2, 2, 3)))] for axis in self.axes}
        return [self.random.choice(sides[axis]) for axis in self.axes]

    def replaced(self, row, number):
        row[self.random.randrange(len(row))] = number
        return row

    def unusual(self):
        """Zeros of both signs, or a number that is not finite."""
        if self.is_integer or self.random.random() < 0.3:
            return [self.random.choice((0.0, -0.0, 0.0, -0.0, 1.0)) for _ in self.axes]
        row = self.random.choice((self.tie, self.ordinary))()
        return self.replaced(row, self.random.choice((math.nan, math.inf, -math.inf)))


def lattice_row(shape, rng):
    """Small integers, with the points often confined to a line or a plane."""
    reach = rng.choice((1, 1, 2, 3))
    if rng.random() < 0.6:
        return [rng.randint(-reach, reach) for _ in range(oracle.size_of(shape))]
    origin, *directions = ([rng.randint(-2, 2) for _ in range(9)] for _ in range(rng.choice((2, 3, 3, 4))))
    row = []
    for kind in shape:
        steps = [rng.randint(-reach, reach) for _ in directions]
        size = int(kind) if kind.isdigit() else 1
        row += [
            origin[axis] + oracle.inner(steps, [each[axis] for each in directions]) for axis in range(size)
        ]
    return row


@cache
def _sphere(dimension):
    return [p for p in product(range(-8, 9), repeat=dimension) if oracle.inner(p, p) == 65]


def _candidate(name, rng):
    shape = oracle.shape_of(name)
    if name == "compare_circle_events" and rng.random() < 0.5:
        # Two circles side by side, whose common radius is irrational.
        shift = rng.randint(-3, 3)
        return [
            x for at in range(6) for p in [rng.choice(_sphere(2))] for x in (p[0] + shift * (at // 3), p[1])
        ]
    if name.startswith(("incircle", "insphere")) and rng.random() < 0.5:
        return [x for point in rng.sample(_sphere(int(shape[0])), len(shape)) for x in point]
    if name.startswith("power") and rng.random() < 0.5:
        points = [[rng.randint(-5, 5) for _ in range(int(shape[0]))] for _ in shape[::2]]
        return [x for point in points for x in (*point, oracle.inner(point, point) - 9)]
    points = oracle.split(shape, lattice_row(shape, rng))
    if name in oracle.WHOLE_SHAPES:
        for _ in range(rng.choice((0, 0, 0, 1, 2))):
            points[rng.randrange(len(points))] = rng.choice(points)
        if name.startswith("ray") and rng.random() < 0.4:
            points[1] = oracle.minus(rng.choice(points[2:]), rng.choice(points[:1] + points[2:]))
        if rng.random() < 0.9:
            return with_its_box(name, oracle.flat(points))
    return oracle.flat(points)


def with_its_box(name, row):
    """Most pairs of corners would make an empty one."""
    if not name.endswith("box3d"):
        return row
    return [*row[:-6], *map(min, row[-6:-3], row[-3:]), *map(max, row[-6:-3], row[-3:])]


@cache
def _ties(name):
    """Mostly exact ties. The rest reach the degenerate branches that end in another answer."""
    rng, plain, ties = random.Random(name), name.removesuffix("_sos"), []
    while len(ties) < 400:
        row = _candidate(name, rng)
        if name in oracle.WHOLE_SHAPES or oracle.sign_of(plain, row) == 0 or len(ties) % 4 == 3:
            ties.append(row)
    return ties


def hard_rows(name, count, seed=0, input_type="float64"):
    """A few rows have no sign. For an integer type the numbers are ints."""
    return Rows(oracle.shape_of(name), lambda rng: list(rng.choice(_ties(name))), seed, input_type).hard(
        count
    )


def lattice_rows(name, count, seed=0):
    rng = random.Random(seed)
    return [[float(x) for x in _candidate(name, rng)] for _ in range(count)]


def uniform_rows(name, count, seed=0):
    rng, size = random.Random(seed), oracle.size_of(oracle.shape_of(name))
    return [with_its_box(name, [rng.random() for _ in range(size)]) for _ in range(count)]


def _lines(path):
    lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
    return [words for words in lines if words]


def reported_cases(name):
    """Pairs of a row and its published sign."""
    lines = _lines(CASES / "reported.txt")
    return [([float(x) for x in words[1:-1]], int(words[-1])) for words in lines if words[0] == name]


def reported_rows(name):
    return [row for row, _ in reported_cases(name)]


def nanevski_cases(name):
    """Nanevski, Blelloch and Harper's data is not ours to copy, so a test skips without it."""
    if not NANEVSKI.is_dir():
        pytest.skip("../shared/cases/nanevski is absent")
    path = NANEVSKI / f"{name}.txt"
    lines = _lines(path) if path.exists() else []
    return [([float(x) for x in words[1:-1]], int(words[-1])) for words in lines]


def nanevski_rows(name):
    return [row for row, _ in nanevski_cases(name)]
