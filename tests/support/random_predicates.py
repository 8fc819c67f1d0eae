"""Seeded predicates over the whole language, as source text, each with its oracle and hard rows."""

import random
from functools import cached_property
from itertools import count

import inputs
import oracle
from oracle_language import Interpreter
from random_flow import Flow

FEATURES = ("homogeneous", "polynomial", "branches", "division", "sqrt", "perturb", "calls", "loops")
IMPORTS = """from fractions import Fraction
from typing import Annotated
from certify import Point, Point2, Point3, Point4, Scalar, cross, det, dot, norm2, predicate, sign, sqrt
"""
CONSTANTS = (
    "2",
    "3",
    "-5",
    "0.5",
    "Fraction(1, 3)",
    "Fraction(-7, 10)",
    "(2**53 + 1)",
    "10**20",
    "Fraction(1, 2**70)",
)


class _Writer:
    """Writes one function. Every expression it returns mentions an argument."""

    def __init__(self, rng, feature):
        self.random, self.feature = rng, feature
        self.dimension = rng.choice((2, 2, 2, 3, 3, 4, 1, 5) if feature != "perturb" else (1, 2, 2, 3))
        self.points = list("abcd"[: rng.randint(2, 3 if feature == "perturb" else 4)])
        # A length and a squared length, as in the weighted predicates.
        self.scalars = rng.choice(("", "", "r", "w", "rw"))
        self.is_regular = feature == "homogeneous" or rng.random() < 0.4
        self.values = {}
        self.flow = Flow(self)
        self.roots_left = rng.randint(1, 3) if feature == "sqrt" else 0

    def chance(self, probability):
        return self.random.random() < probability

    def vector(self):
        p, q = self.random.sample(self.points, 2)
        if self.is_regular or self.chance(0.6):
            return f"({p} - {q})"
        return self.random.choice((p, f"({p} + {q})", f"({p} * 2 - {q})", f"({p} - {q} / 3)"))

    def linear(self):
        if "r" in self.scalars and self.chance(0.2):
            return "r"
        axis = self.random.randrange(self.dimension)
        return self.vector() + (f".{'xyzw'[axis]}" if axis < 4 and self.chance(0.5) else f"[{axis}]")

    def polynomial(self, degree, depth=2):
        """Of at most this degree, counting w as 2."""
        if self.values.get(degree) and self.chance(0.2):
            return self.random.choice(self.values[degree])
        if depth and self.chance(0.65):
            left = self.polynomial(degree, depth - 1)
            lower = degree if self.is_regular or self.chance(0.6) else self.random.randint(0, degree)
            right = self.polynomial(lower, depth - 1) if lower else self.random.choice(CONSTANTS)
            return f"({left} {self.random.choice('+--')} {right})"
        if self.chance(0.12):
            return f"({self.random.choice(CONSTANTS)} * {self.polynomial(degree, 0)})"
        return self.term(degree, max(depth - 1, 0))

    def term(self, degree, depth):
        if degree == 1:
            return self.linear()
        u, v = self.vector(), self.vector()
        if degree == 2 and self.chance(0.7):
            terms = [f"dot({u}, {v})", f"norm2({u})", *["w"] * self.scalars.count("w")]
            crosses = {2: [f"cross({u}, {v})"], 3: [f"cross({u}, {v}).z"]}
            return self.random.choice(terms + crosses.get(self.dimension, []))
        if degree in (2, 3) and self.chance(0.3):
            rows = (", ".join(self.linear() for _ in range(degree)) for _ in range(degree))
            return f"det([{', '.join(f'[{row}]' for row in rows)}])"
        if self.chance(0.15):
            return f"({self.polynomial(1, depth)} ** {degree})"
        part = self.random.randint(1, degree - 1)
        return f"({self.polynomial(part, depth)} * {self.polynomial(degree - part, depth)})"

    def cancelling(self):
        """Zero, though not as it is written."""
        x, y = self.polynomial(1, 1), self.polynomial(1, 0)
        return f"(({x} + {y}) * ({x} - {y}) - ({x} * {x} - {y} * {y}))"

    def root(self):
        self.roots_left -= 1
        if self.roots_left and self.chance(0.25):
            return f"sqrt({self.root()} + {self.linear()})"
        radicands = [f"norm2({self.vector()})"] * 4 + [self.polynomial(2, 1), self.linear(), "2"]
        radicand = self.random.choice([*radicands, f"norm2({self.vector()}) / {self.linear()}"])
        return f"sqrt({radicand})" if radicand != "2" else f"(sqrt(2) * {self.linear()})"

    def expression(self):
        if self.roots_left:
            total = f"{self.root()} - {self.polynomial(1, 1)}"
            while self.roots_left and self.chance(0.7):
                total += f" {self.random.choice('+-')} {self.root()}"
            divides = self.roots_left and self.chance(0.5)
            return f"({total}) / ({self.root()} - {self.linear()})" if divides else f"({total})"
        degree = self.random.choice((1, 2, 2, 3, 3, 4, 5) if self.feature in FEATURES[:2] else (1, 2, 2, 3))
        value = self.polynomial(degree)
        if self.feature == "division" and self.chance(0.8):
            below = self.polynomial(self.random.randint(1, 2), 1)
            quotients = [f"{self.polynomial(degree + 1, 1)} / {below}", f"{below} ** -2"]
            quotients.append(f"norm2({self.vector()} + {self.vector()} / {below})")
            return f"({value} - {self.random.choice(quotients)})"
        if self.feature == "branches" and self.chance(0.15):
            return (
                f"({value} - {self.random.choice(('abs({})', 'max({}, {})')).format(self.linear(), value)})"
            )
        if not self.is_regular and self.chance(0.1):
            return self.cancelling() if self.chance(0.3) else f"({self.cancelling()} + {value})"
        return value

    def answer(self):
        if self.feature not in ("branches", "division", "sqrt") or self.chance(0.6):
            return f"{self.random.choice(('', '', '-'))}sign({self.expression()})"
        return f"sign({self.expression()}) * sign({self.expression()})"

    def condition(self):
        relation = self.random.choice(("<", "<=", ">", ">=", "==", "!="))
        if self.chance(0.5):
            return f"{self.answer()} {relation} {self.random.choice((0, 0, 0, 1, -1))}"
        return f"{self.expression()} {relation} {self.polynomial(self.random.randint(1, 2), 0)}"

    def body(self):
        for number in range(self.random.randint(0, 2)):
            degree = self.random.randint(1, 2)
            yield f"v{number} = {self.polynomial(degree, 1)}"
            self.values.setdefault(degree, []).append(f"v{number}")
        if self.feature in FEATURES[-2:]:
            yield from getattr(self.flow, self.feature)()
            return
        branches = {"branches": (1, 2, 3), "division": (0, 0, 1), "sqrt": (0, 0, 1)}.get(self.feature, (0,))
        last = self.answer()
        for _ in range(self.random.choice(branches)):
            joined = self.random.choice((" and ", " or ")).join(self.condition() for _ in range(2))
            yield f"if {joined if self.chance(0.25) else self.condition()}:"
            yield f"    return {self.random.choice((-1, 0, 1)) if self.chance(0.4) else self.answer()}"
        yield f"return {last}"

    def function(self, name):
        """The source, and the shape of its arguments."""
        names = [*self.points, *self.scalars]
        self.random.shuffle(names)
        point = (
            f"Point{self.dimension}" if self.dimension in (2, 3, 4) else f"Annotated[Point, {self.dimension}]"
        )
        options = ["perturb=True"] * (self.feature == "perturb")
        if self.chance(0.25):
            stage = {each: self.random.randrange(3) for each in names}
            groups = [
                tuple(each for each in names if stage[each] == at) for at in sorted(set(stage.values()))
            ]
            options.append(f"stages={groups}")
        signature = ", ".join(f"{each}: {point if each in self.points else 'Scalar'}" for each in names)
        lines = ["@predicate" + (f"({', '.join(options)})" if options else ""), f"def {name}({signature}):"]
        lines += [f"    {line}" for line in self.body()]
        shape = "".join(str(self.dimension) if each in self.points else each for each in names)
        return "\n".join([IMPORTS, "", *self.flow.callees, *lines, ""]), shape


class RandomPredicate:
    def __init__(self, seed, feature):
        self.seed, self.feature, self.name = seed, feature, f"random{seed}"
        for attempt in count():
            rng = random.Random(f"{seed} {attempt}")
            self.source, self.shape = _Writer(rng, feature).function(self.name)
            self.interpreter = Interpreter(self.source, self.name, self.shape, feature == "perturb")
            self.sign_of = self.interpreter.sign_of
            # An answer that never changes tests little, and a constant cannot be perturbed. A few stay.
            plain = Interpreter(self.source, self.name, self.shape).sign_of
            answers = {plain([rng.randint(-9, 9) for _ in self._axes()]) for _ in range(8)}
            if len(answers - {0, 2}) == 2 or (feature != "perturb" and rng.random() < 0.15):
                break

    def _axes(self):
        return range(oracle.size_of(self.shape))

    @cached_property
    def predicate(self):
        names = {"__name__": self.name}
        exec(compile(self.source, f"{self.name}.py", "exec"), names)
        return names[self.name]

    def _tie(self, rng):
        for _ in range(6):
            row = inputs.lattice_row(self.shape, rng)
            if self.interpreter.rounded_sign(row) == 0:
                break
        return row

    def _boundary(self, rows):
        """Two neighbouring rows between which the floating-point answer changes, found by bisection."""
        exponent = rows.random.choice((0, 0, rows.random.randint(-30, 30), rows.random.randint(-250, 250)))
        one, other = (rows.stored(rows.rescaled(rows.ordinary(), exponent)) for _ in range(2))
        answer = self.interpreter.rounded_sign(one)
        for _ in range(60 if self.interpreter.rounded_sign(other) != answer else 0):
            middle = rows.stored([x / 2 + y / 2 for x, y in zip(one, other, strict=True)])
            one, other = (middle, other) if self.interpreter.rounded_sign(middle) == answer else (one, middle)
        return [one, other, rows.stored(rows.nudged(one)), rows.stored(rows.rescaled(other))]

    def hard_rows(self, count, input_type="float64"):
        rows = inputs.Rows(self.shape, self._tie, self.seed, input_type)
        near = [row for _ in range(count // 12) for row in self._boundary(rows)]
        return near + rows.hard(count - len(near))


def random_predicate(seed, features=FEATURES):
    """Seeds take `features` in turn. A quarter of the predicates are staged."""
    return RandomPredicate(seed, features[seed % len(features)])
