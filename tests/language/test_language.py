"""What the language means. Definitions are evaluated exactly, with no compiler involved."""

import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Annotated

import numpy as np
import oracle
import pytest
from exact_signs import exact_signs
from oracle import NO_SIGN
from random_predicates import random_predicate

from certify import (
    Point,
    Point2,
    Point3,
    Real,
    Scalar,
    cross,
    det,
    dot,
    norm2,
    predicate,
    predicates,
    sign,
    sqrt,
)
from certify.calling.predicate import definition_of
from certify.graph.definition import is_plain_test
from certify.graph.nodes import count_operations, fold
from certify.graph.serial import from_data, to_data

GRID = [[x, y] for x, y in product(range(-3, 4), repeat=2)]


def plain_sign(value):
    return (value > 0) - (value < 0)


def traced(formula):
    def function(x: Scalar, y: Scalar):
        return formula(x, y)

    return predicate(function)


def signs_tested(made):
    return tuple(filter(is_plain_test, definition_of(made).decision.tests))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: sign(x * x - y - 1),
        lambda x, y: sign(Fraction(2, 3) * x - y + Fraction(1, 3)),
        lambda x, y: sign(x * 0.5 - y * 2**-60 * 2**60),
        lambda x, y: sign(x**3 - y**2 * x**0),
        lambda x, y: sign(1 - x) * -sign(y),
        lambda x, y: sign(x) * sign(x) * sign(x) * sign(y) ** 2,
        lambda x, y: abs(sign(x - y)) * sign(y) ** 3,
        lambda x, y: sign(sign(x) + sign(y) - 1),
        lambda x, y: sign(sign(x) * y + x),
        lambda x, y: 1 if sign(x) == sign(y) else 0 if sign(x) < sign(y) else -1,
        lambda x, y: -1 if sign(x) * sign(y) >= 1 else sign(x - y) if x else 0,
        lambda x, y: sign(x) or sign(y),
        lambda x, y: sign(x) and sign(y),
        lambda x, y: (1, -1, 0)[sign(x + y)],
        lambda x, y: {-1: 0, 0: 1, 1: -1}[sign(x + y)],
        lambda x, y: 1 if -1 < x <= y != 2 else -1,
        lambda x, y: sign(max(x, y, 1) + min(x, y) - abs(x - 1)),
        lambda x, y: sign(sorted([x, y, x * y])[1]),
        lambda x, y: sign(x / y - 1),
        lambda x, y: sign(1 / (1 / x + 1 / y) + x**-2),
        lambda x, y: sign(x / -3 + 1 / (2 * y * y * -x)),
        lambda x, y: sign(x) if y == 0 else sign(x / y),
        lambda x, y: (x / y, 1)[1],
        lambda x, y: sign(x / ((x + y) * (x - y) - x * x + y * y)),
    ],
)
def test_a_predicate_means_what_python_computes_on_fractions(formula):
    def expected(row):
        try:
            return formula(*map(Fraction, row))
        except ZeroDivisionError:
            return NO_SIGN

    assert exact_signs(traced(formula), GRID) == [expected(row) for row in GRID]


def test_a_root_is_exact_and_a_negative_radicand_has_no_sign():
    rows = [[4, 2], [2, 2**0.5], [0, 0], [-1, 0], [4, -2]]
    assert exact_signs(traced(lambda x, y: sign(sqrt(x) - y)), rows) == [0, -1, 0, NO_SIGN, 1]
    nested = traced(lambda x, y: sign(sqrt(x) + sqrt(y) - sqrt(x + y + 2 * sqrt(x * y))))
    assert exact_signs(nested, [[2, 3], [0.1, 1e300]]) == [0, 0]


def test_points_index_iterate_add_and_scale():
    @predicate
    def identities(a: Point3, b: Point3, p: Annotated[Point, 5]):
        assert len(p) == 5
        zeros = [
            a.x + a.y + a.z - sum(a),
            p[-1] - p[3:][1],
            norm2(sum([a, b]) / 2 - (a * 0.5 + Fraction(1, 2) * b)),
            norm2((1, 2, 3) - a + (a - [1, 2, 3]) + (np.float64(2) * a + -a - a)),
            norm2(np.array([0, 0, 1]) - a - Point(-a.x, -a.y, 1 - a.z)),
            dot(cross(a, b), p[:3]) - det([a, b, p[:3]]),
            cross(a[:2], b[:2]) - cross(a, b).z,
        ]
        return 1 if all(zero == 0 for zero in zeros) and a == Point(*a) else -1

    assert signs_tested(identities) == ()
    assert exact_signs(identities, [list(range(11))]) == [1]


@pytest.mark.parametrize("size", range(2, 7))
def test_det_agrees_with_the_oracle(size):
    matrix = np.random.default_rng(size).integers(-9, 10, (size, size)).tolist()

    @predicate
    def difference(m: Annotated[Point, size * size], value: Scalar):
        return sign(det([m[at : at + size] for at in range(0, len(m), size)]) - value)

    row, value = [x for line in matrix for x in line], oracle.determinant(matrix)
    assert exact_signs(difference, [[*row, value + step] for step in (-1, 0, 1)]) == [1, 0, -1]


def test_a_polynomial_that_cancels_needs_no_test():
    for remainder in (0, -2):
        made = traced(lambda x, y, c=remainder: sign((x + y) ** 2 - x * x - 2 * x * y - y * y + c))
        assert signs_tested(made) == ()
        assert exact_signs(made, [[1e300, 3]]) == [plain_sign(remainder)]


def test_a_test_is_shared_with_its_opposite_and_between_branches():
    assert len(signs_tested(traced(lambda x, y: sign(y - x) if x > y else -sign(x - y)))) == 1


def test_branches_share_their_subexpressions():
    @predicate
    def nearer(p: Point2, a: Point2, b: Point2, c: Point2):
        return sign(norm2(p - a) - norm2(p - c)) if norm2(p - a) < norm2(p - b) else 0

    assert count_operations(*(test.expression for test in signs_tested(nearer))) == 3 * 5 + 2


@pytest.mark.parametrize("seed", range(8))
def test_a_long_sum_is_balanced_and_keeps_its_value(seed):
    def total(x, y):
        rng, value = random.Random(seed), -x
        for step in range(200):
            term = (x - rng.randint(-9, 9)) * (y + step) * rng.choice((-1, 1))
            value = rng.choice((value + term, value - term, term - value))
            if step == 90:
                shared = value
        return value * 3 + shared

    made = traced(lambda x, y: sign(total(x, y) - total(1, 2)))
    (test,) = signs_tested(made)
    assert fold([test.expression], lambda node, depths: 1 + max(depths, default=0))[test.expression] < 25
    assert exact_signs(made, GRID) == [plain_sign(total(*row) - total(1, 2)) for row in GRID]


def test_a_predicate_can_call_another():
    @predicate
    def left_of_the_x_axis(p: Point2):
        return predicates.orient2d((0, 0), (1, 0), p)

    assert exact_signs(left_of_the_x_axis, GRID) == [plain_sign(y) for _, y in GRID]


def test_local_names_are_kept_for_emitted_code():
    assert {"normal_x", "aq_z"} <= set(definition_of(predicates.side_of_plane).labels.values())


def test_a_called_function_lends_its_names_only_for_the_same_points():
    assert "ac_x" in definition_of(predicates.orient2d_sos).labels.values()
    assert not definition_of(predicates.point_in_triangle).labels


def test_stages_are_recorded():
    assert [each.stage for each in definition_of(predicates.side_of_plane).arguments] == [0, 0, 0, 1]


def test_outside_a_predicate_sign_is_the_plain_function():
    assert [sign(x) for x in (-0.0, Fraction(1, 3), -(10**400))] == [0, 1, -1]
    with pytest.raises(ValueError, match="NaN has no sign"):
        sign(float("nan"))


def assert_survives_json(made):
    definition = definition_of(made)
    read = from_data(json.loads(json.dumps(to_data(definition))))
    assert (read, read.labels) == (definition, definition.labels)


@pytest.mark.parametrize("name", predicates.__all__)
def test_a_catalogue_entry_survives_json(name):
    assert_survives_json(getattr(predicates, name))


@pytest.mark.parametrize("seed", range(60))
def test_a_random_source_traces_to_its_meaning(seed):
    case = random_predicate(seed)
    rows = case.hard_rows(30)
    assert exact_signs(case.predicate, rows) == [case.sign_of(row) for row in rows], case.source
    assert_survives_json(case.predicate)


@pytest.mark.parametrize(
    ("condition", "meaning"),
    [
        (lambda x, y: Point(x, y) == 0, lambda x, y: x == y == 0),
        (lambda x, y: Point(x, y) != 0, lambda x, y: x != 0 or y != 0),
        (lambda x, y: Point(x, y) == np.array([1, 2]), lambda x, y: (x, y) == (1, 2)),
        (lambda x, y: np.zeros(2) != Point(x, y), lambda x, y: (x, y) != (0, 0)),
        (lambda x, y: sign(x) == Decimal(1), lambda x, y: x > 0),
        (lambda x, y: sign(x) != Real(1), lambda x, y: x <= 0),
        (lambda x, y: sign(x) == y, lambda x, y: plain_sign(x) == y),
        (lambda x, y: min(math.inf, x, y) > max(-math.inf, -x), lambda x, y: min(x, y) > -x),
        (lambda x, y: x in (None, "a", y), lambda x, y: x == y),
    ],
)
def test_a_comparison_with_another_type_keeps_its_branch(condition, meaning):
    made = traced(lambda x, y: 1 if condition(x, y) else -1)
    assert exact_signs(made, GRID) == [1 if meaning(*row) else -1 for row in GRID]


def test_equal_forms_may_be_constant():
    assert exact_signs(traced(lambda x, y: sign(x - x, (x + y) * x - x * x - x * y)), GRID[:1]) == [0]
