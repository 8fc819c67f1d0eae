"""The expressions to time, as tapes, so that every contender builds the same graph from the same leaves."""

import operator
import random
from fractions import Fraction

from certify.graph.syntax import parse

ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}
CLASSICS = {
    "Scheinerman": "sqrt(2) + sqrt(5 - 2*sqrt(6)) - sqrt(3)",
    "Shanks": "sqrt(5) + sqrt(22 + 2*sqrt(5)) - sqrt(11 + 2*sqrt(29))"
    " - sqrt(16 - 2*sqrt(29) + 2*sqrt(55 - 10*sqrt(29)))",
    "Cardano": "root(10 + sqrt(108), 3) - root(sqrt(108) - 10, 3) - 2",
    "Ramanujan": "root(root(2, 3) - 1, 3) - root(1/9, 3) + root(2/9, 3) - root(4/9, 3)",
}


def tape(text):
    """Rows ("number", value, None), ("root", row, index) and (operation, row, row), with no repeats."""
    rows, stack = {}, []
    for step in parse(text):
        if step.kind == "number":
            row = "number", int(step.number) if step.number.denominator == 1 else step.number, None
        elif step.kind == "call":
            index = 2 if step.text == "sqrt" else stack.pop()[1]
            row = "root", rows.setdefault(stack.pop(), len(rows)), index
        else:
            right, left = stack.pop(), stack.pop()
            if step.kind == "div" and left[0] == right[0] == "number":
                row = "number", Fraction(left[1], right[1]), None
            else:
                row = step.kind, rows.setdefault(left, len(rows)), rows.setdefault(right, len(rows))
        stack.append(row)
    return [*rows, stack.pop()]


def build(rows, number, root):
    values = []
    for kind, first, second in rows:
        if kind == "number":
            values.append(number(first))
        elif kind == "root":
            values.append(root(values[first], second))
        else:
            values.append(ARITHMETIC[kind](values[first], values[second]))
    return values[-1]


def integers(*lengths):
    rng = random.Random(lengths[0])
    return [rng.getrandbits(length) | 1 << (length - 1) for length in lengths]


def fortune(length, miss=0):
    """(a + sqrt(b))/d - (a' + sqrt(b'))/d' on about 3L, 6L and 2L bits. Both terms are (t + sqrt(c))/s."""
    m, n, s, t, c = integers(length, length, length, 2 * length, 4 * length)
    return f"({m * t} + sqrt({m * m * c + miss}))/{m * s} - ({n * t} + sqrt({n * n * c}))/{n * s}"


def identity(length, miss=0):
    x, y = integers(length, length)
    return f"sqrt({x + miss}) + sqrt({y}) - sqrt({x} + {y} + 2*sqrt({x}*{y}))"


def comparisons():
    """(name, tape, sign) for each identity and each near miss."""
    for name, family in (("Fortune", fortune), ("sum of roots", identity)):
        for length in (50, 200):
            yield f"{name}, L = {length}", tape(family(length)), 0
            yield f"{name}, L = {length}, off by one", tape(family(length, miss=1)), 1
    for name, text in CLASSICS.items():
        yield name, tape(text), 0
        yield f"{name} + 1e-500", tape(f"{text} + 1e-500"), 1
