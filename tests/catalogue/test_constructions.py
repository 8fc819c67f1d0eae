"""Constructions called from Python, against the oracle, bit for bit."""

import math
import random
import sys
from fractions import Fraction
from itertools import permutations

import numpy as np
import oracle
import oracle_constructions
import pytest
from oracle_constructions import rounding, spelled
from oracle_language import Exact
from random_constructions import catalogue_case, random_construction, reported_operations

from certify import constructions, predicates
from certify.calling.predicate import engine_of

every_entry = pytest.mark.parametrize("name", constructions.__all__)
TINY, LARGEST = Fraction(1, 2**1074), Fraction(sys.float_info.max)


def columns(shape, rows):
    return [np.array(each) for each in zip(*(oracle.split(shape, row) for row in rows), strict=True)]


def test_the_oracle_covers_the_catalogue():
    assert constructions.__all__ == oracle_constructions.NAMES


def test_the_oracle_rounds_as_ieee_754_says():
    assert [rounding(Fraction(2**53 + odd)) for odd in (1, 3)] == [(2.0**53, True), (2.0**53 + 4, True)]
    edges = [0, -TINY / 2, TINY * 3 / 2, LARGEST + 2**970 - 1, -LARGEST - 2**970, LARGEST * 4]
    wanted = [0.0, -0.0, 1e-323, sys.float_info.max, -math.inf, math.inf]
    assert spelled([rounding(Fraction(each))[0] for each in edges]) == spelled(wanted)
    rng = random.Random(0)
    for x, y in ((math.ldexp(rng.random(), rng.randint(-1070, 999)), rng.random()) for _ in range(100)):
        assert rounding(Fraction(x) / Fraction(y))[0] == x / y
        assert rounding(Exact(Fraction(x)).sqrt())[0] == math.sqrt(x)


def test_hard_rows_tie_underflow_and_overflow():
    case, kinds = catalogue_case("line_intersection2d"), set()
    for row in case.hard_rows(400):
        for value in case.oracle.exact(row) or [None]:
            double, is_tie = (math.nan, False) if value is None else rounding(value)
            size = "subnormal" if 0 < abs(double) < sys.float_info.min else "normal"
            kinds.add((size, is_tie) if double and math.isfinite(double) else str(double))
    sizes = {(size, is_tie) for size in ("subnormal", "normal") for is_tie in (False, True)}
    assert kinds == {*sizes, "0.0", "-0.0", "inf", "-inf", "nan"}


@every_entry
def test_every_route_gives_the_nearest_doubles(name):
    case = catalogue_case(name)
    subject, rows = case.construction, case.hard_rows(60 if name == "plane_intersection" else 120)
    assert not case.mistakes(rows, subject(*columns(case.shape, rows), fill=math.nan))
    assert not case.mistakes(rows, [subject(*oracle.split(case.shape, row), fill=math.nan) for row in rows])
    assert not case.mistakes(rows, map(engine_of(subject).rounded_values, rows))


@pytest.mark.parametrize("seed", range(20))
def test_random_constructions_in_exact_python(seed):
    case = random_construction(seed)
    rows = case.hard_rows(30)
    assert not case.mistakes(rows, map(engine_of(case.construction).rounded_values, rows)), case.source


def test_a_wrong_last_bit_or_zero_is_a_mistake():
    case, row = catalogue_case("orient2d_value"), [0.0] * 6
    assert [len(case.mistakes([row], [found])) for found in (0.0, -0.0, 5e-324, math.nan)] == [0, 1, 1, 1]


def test_reported_operations():
    reported = [each for each in reported_operations() if each[0] in constructions.__all__]
    assert len(reported) == 4
    for name, row, answer in reported:
        case = catalogue_case(name)
        assert case.oracle.rounded(row) == answer
        points = oracle.split(case.shape, row)
        orders = permutations(points) if len(points) == 3 else [points, points[::-1], points[2:] + points[:2]]
        assert {case.construction(*order) for order in orders} == {tuple(answer)}


@pytest.mark.parametrize("name", ["orient2d", "orient3d", "orient4d", "incircle", "insphere"])
def test_a_determinant_has_the_sign_of_its_predicate(name):
    points = np.random.default_rng(0).integers(
        -1, 2, (len(oracle.shape_of(name)), 60, int(oracle.shape_of(name)[0]))
    )
    signs = getattr(predicates, name)(*points)
    assert np.array_equal(np.sign(getattr(constructions, f"{name}_value")(*points)), signs) and signs.any()
