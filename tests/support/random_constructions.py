"""Seeded constructions over the whole language, and rows that are hard to round.

`catalogue_case(name)` and `random_construction(seed)` both give a `Case`.
"""

import math
import random
from functools import cache, cached_property
from itertools import count

import inputs
import oracle
from oracle_constructions import interpreted, oracle_of, spelled

FEATURES = ("polynomial", "quotient", "branches", "sqrt", "nested")
IMPORTS = """from fractions import Fraction
from certify import Point, Point2, Point3, Scalar, construction, cross, det, dot, norm2, sign, sqrt
"""
CONSTANTS = ("2", "3", "-5", "0.5", "Fraction(1, 3)", "Fraction(-7, 10)", "(2**53 + 1)", "Fraction(1, 2**70)")


class _Writer:
    def __init__(self, rng, feature):
        self.random, self.feature, self.pick = rng, feature, rng.choice
        self.dimension = rng.choice((2, 2, 3))
        self.arguments = list("abcd"[: rng.randint(2, 4)])
        self.points = list(self.arguments)
        self.has_scalar = rng.random() < 0.3
        self.is_regular = rng.random() < 0.6  # it moves with the origin, and scales with the figure
        self.degrees = (1, 1, 2) if feature == "nested" else (1, 2, 2, 3, 4)  # nesting multiplies them
        self.roots_left = rng.choice((1, 1, 2)) if feature == "sqrt" else 0

    def chance(self, probability):
        return self.random.random() < probability

    def vector(self):
        p, q = self.random.sample(self.points, 2)
        regular = self.is_regular or self.chance(0.6)
        return f"({p} - {q})" if regular else self.pick((p, f"({p} + {q})", f"({p} * 2 - {q} / 3)"))

    def polynomial(self, degree):
        if self.chance(0.25):
            lower = degree if self.is_regular else self.random.randint(0, degree)
            other = self.term(lower) if lower else self.pick(CONSTANTS)
            return f"({self.term(degree)} {self.pick('+-')} {other})"
        return f"({self.pick(CONSTANTS)} * {self.term(degree)})" if self.chance(0.15) else self.term(degree)

    def term(self, degree):
        u, v = self.vector(), self.vector()
        if degree == 1:
            return (
                "r"
                if self.has_scalar and self.chance(0.4)
                else f"{u}[{self.random.randrange(self.dimension)}]"
            )
        if degree == 2 and self.chance(0.8):
            return self.pick(
                (f"dot({u}, {v})", f"norm2({u})", f"cross({u}, {v})" + ".y" * (self.dimension - 2))
            )
        if degree == self.dimension == 3 and self.chance(0.5):
            return f"det([{u}, {v}, {self.vector()}])"
        part = self.random.randint(1, degree - 1)
        return f"({self.polynomial(part)} * {self.polynomial(degree - part)})"

    def root(self):
        self.roots_left -= 1
        if self.roots_left and self.chance(0.3):
            return f"sqrt({self.root()} * {self.polynomial(1)})"
        quotient = f"{self.polynomial(1)} ** 4 / norm2({self.vector()})"
        return f"sqrt({self.pick((*[f'norm2({self.vector()})'] * 3, self.polynomial(2), quotient))})"

    def ratio(self):
        if self.roots_left:
            return self.pick(("({} / {})", "({1} / {0})")).format(self.polynomial(1), self.root())
        if self.feature == "polynomial":
            return self.pick(CONSTANTS) if self.is_regular else self.polynomial(self.pick((1, 2)))
        degree = self.pick(self.degrees[:4])
        ratio = f"({self.polynomial(degree)} / {self.polynomial(degree)})"
        if self.feature == "branches" and self.chance(0.5):
            return self.pick(("abs({})", "min({}, 1)", "max(0, {})", "min(1, max({}, 0))")).format(ratio)
        return ratio

    def number(self):
        if self.roots_left:
            first = self.root()
            second = self.root() if self.roots_left else self.polynomial(1)
            return first if self.chance(0.3) else f"({first} {self.pick('+--*/')} {second})"
        value = self.polynomial(self.pick(self.degrees))
        if self.feature == "branches" and self.chance(0.3):
            return f"({value} * sign({self.polynomial(2)}))"
        return value if self.feature == "polynomial" else f"({value} * {self.ratio()})"

    def point(self):
        if self.chance(0.2):
            return f"Point({', '.join(self.number() for _ in range(self.dimension))})"
        base = self.pick(self.points) if self.chance(0.8) else f"({' + '.join(self.points[:2])}) / 2"
        steps = [f"{self.vector()} * {self.ratio()}" for _ in range(self.pick((1, 1, 2)))]
        return f"({' + '.join([base, *steps])})"

    def source(self, name):
        kinds = dict.fromkeys(self.arguments, f"Point{self.dimension}")
        kinds |= {"r": "Scalar"} if self.has_scalar else {}
        signature = ", ".join(f"{each}: {kind}" for each, kind in kinds.items())
        lines, body = [], []
        if self.feature == "nested":
            lines += ["@construction", f"def inner({signature}):", f"    return {self.point()}", ""]
            swapped = [*reversed(self.arguments), *"r" * self.has_scalar]
            body.append(f"m = inner({', '.join(swapped)})")
            self.points.append("m")
        answer = self.point if self.chance(0.6) else self.number
        last = f"dot(m - a, {self.vector()})" if body and answer == self.number else answer()
        if body and "m" not in last.replace("norm", ""):
            last = f"m + {last} - b"
        for _ in range(self.pick((1, 2)) if self.feature == "branches" else 0):
            relation = self.pick(("<", "<=", ">", ">=", "=="))
            plain = (
                self.pick(self.points) if answer == self.point else self.pick(("0", "a[0]", "Fraction(1, 3)"))
            )
            body.append(f"if {self.polynomial(2)} {relation} {self.pick(('0', self.polynomial(2)))}:")
            body.append(f"    return {plain if self.chance(0.4) else answer()}")
        lines += ["@construction", f"def {name}({signature}):"]
        lines += [f"    {line}" for line in (*body, f"return {last}")]
        shape = str(self.dimension) * len(self.arguments) + "r" * self.has_scalar
        return "\n".join([IMPORTS, *lines, ""]), shape


class Case:
    """A construction with its oracle. A catalogue entry has no `source`."""

    def __init__(self, name, judge, source=None):
        self.name, self.oracle, self.shape, self.source = name, judge, judge.shape, source

    @cached_property
    def construction(self):
        names = {"__name__": self.name}
        exec(compile(self.source or "from certify.constructions import *", f"{self.name}.py", "exec"), names)
        return names[self.name]

    def _degenerate(self, rng):
        """Small integers. Half the rows have no value, or a zero, if a few tries find such a row."""
        for _ in range(rng.choice((1, 8))):
            row = inputs.lattice_row(self.shape, rng)
            if (values := self.oracle.exact(row)) is None or all(each == 0 for each in values):
                break
        return row

    def hard_rows(self, count, input_type="float64", seed=0):
        """Those that are hard for a predicate, and others whose results tie, underflow or overflow."""
        rows = inputs.Rows(self.shape, self._degenerate, f"{self.name} {seed}", input_type)
        rng = rows.random

        def small(reach=2):
            return [rng.randint(-reach, reach) for _ in rows.axes]

        def of_degree(target):
            degree = rng.randint(1, 5)
            return rows.rescaled(small(9), max(rows.lowest, (target + rng.randint(-4 * degree, 4)) // degree))

        makers = [
            lambda: rows.scaled(small(), 1, [rng.choice((-3, 3)) * 2 ** (rows.bits - 2) for _ in range(9)]),
            lambda: small(2 ** (54 // rng.randint(2, 5))),
            lambda: rows.rescaled(small(), rows.lowest),
            lambda: of_degree(rows.lowest),
            lambda: of_degree(rows.highest),
            lambda: rows.scaled(rows.ordinary(), 1, [5e5, 4e6, *[300] * 7]),
        ]
        own = [rows.stored(makers[index % len(makers)]()) for index in range(count // 2)]
        return own + rows.hard(count - len(own))

    def mistakes(self, rows, found):
        """`found` has a number or a sequence for each row, and None or NaN for no value."""
        pairs = zip(rows, map(spelled, found), strict=True)
        return [(row, got, wanted) for row, got in pairs if got != (wanted := self._expected(tuple(row)))]

    @cached_property
    def _expected(self):
        return cache(lambda row: spelled(self.oracle.rounded(row)))


@cache
def catalogue_case(name):
    return Case(name, oracle_of(name))


@cache
def random_construction(seed, features=FEATURES):
    """Seeds take `features` in turn."""
    for attempt in count():
        rng, name = random.Random(f"construction {seed} {attempt}"), f"built{seed}"
        source, shape = _Writer(rng, features[seed % len(features)]).source(name)
        judge = interpreted(source, name, shape)
        probes = [
            judge.rounded([rng.randint(-99, 99) for _ in range(oracle.size_of(shape))]) for _ in range(4)
        ]
        if len({spelled(each) for each in probes if each and all(map(math.isfinite, each))}) > 1:
            return Case(name, judge, source)


def reported_operations():
    """Names, rows and published answers, from public bug reports."""
    lines = (line.partition("#")[0] for line in (inputs.CASES / "operations.txt").read_text().splitlines())
    halves = [[half.split() for half in line.split("->")] for line in lines if line.strip()]
    return [(name, [*map(float, row)], [*map(float, answer)]) for (name, *row), answer in halves]
