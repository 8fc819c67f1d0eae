"""The plain tests behind a written one: few in shape, and with the same signs."""

import random
from fractions import Fraction

import pytest
from exact_signs import exact_signs
from oracle_language import Vector

from certify.analysis.shapes import shapes_of
from certify.graph.definition import Argument, Rewritten, is_plain_test
from certify.graph.nodes import inputs_of
from certify.graph.serial import from_data, to_data
from certify.language.tracing import trace
from certify.program.options import Options

POINTS = tuple(Argument(name, 2) for name in "abcde")


def by_centre(a, b, c, centre, half):
    """Whether the normal of an edge separates a triangle from a rectangle."""
    for u, v in ((a, b), (b, c), (c, a)):
        x, y = u.y - v.y, v.x - u.x
        reach = abs(x) * half.x + abs(y) * half.y
        heights = [x * (w - centre).x + y * (w - centre).y for w in (a, b, c)]
        if min(heights) > reach or max(heights) < -reach:
            return -1
    return 1


def by_corners(a, b, c, low, high):
    return by_centre(a, b, c, (low + high) / 2, (high - low) / 2)


@pytest.mark.parametrize("function", [by_centre, by_corners])
def test_the_branches_of_abs_and_min_make_few_shapes(function):
    definition, rng = trace(function, "f", "", POINTS, "here"), random.Random(0)
    assert sum(isinstance(test, Rewritten) for test in definition.decision.tests) > 30
    assert len(shapes_of(definition, Options()).tasks) <= 10
    rows = [[rng.randint(-4, 4) for _ in range(10)] for _ in range(600)]
    points = ([Vector(map(Fraction, row[at : at + 2])) for at in range(0, 10, 2)] for row in rows)
    assert exact_signs(definition, rows) == [function(*each) for each in points]
    assert from_data(to_data(definition)) == definition


def test_an_input_that_cancels_is_not_read():
    def function(a, b, c, low, high):
        return 1 if (a.x - (low.x + high.x) / 2) * b.x > (high.x - low.x) / 2 * b.x else -1

    (test,) = filter(is_plain_test, trace(function, "f", "", POINTS, "here").decision.tests)
    assert [node.index for node in inputs_of(test.expression)] == [0, 2, 8]
