"""Predicates and constructions inside Numba's njit."""

import math
from fractions import Fraction

import inputs
import numpy as np
import oracle
import pytest
import tools
from random_constructions import catalogue_case

from certify import Point2, Scalar, norm2, predicate, predicates, sign
from certify.constructions import circumcenter2d, distance_to_segment2d
from certify.predicates import orient2d, orient3d, side_of_plane


@pytest.fixture(scope="module")
def numba():
    tools.require_extension_tools()
    return tools.require_module("numba")


def test_rows_of_arrays_in_a_parallel_fastmath_loop(numba):
    @numba.njit(parallel=True, fastmath=True)
    def signs(rows):
        out = np.full((2, len(rows)), 99)
        for i in numba.prange(len(rows)):
            out[0, i] = orient3d(rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3])
            out[1, i] = predicates.orient3d(rows[i, 0], rows[i, 1], d=rows[i, 3], c=rows[i, 2], fill=7)
        return out

    rows = inputs.hard_rows("orient3d", 500)
    expected = [oracle.sign_of("orient3d", row) for row in rows]
    assert set(expected) == {-1, 0, 1, 2}
    found = signs(np.asfortranarray(np.reshape(rows, (-1, 4, 3))))
    assert found.tolist() == [expected, [7 if each == 2 else each for each in expected]]


def test_every_kind_of_point_counts_at_its_exact_value(numba):
    side = numba.njit(lambda p: orient2d((0, 0), [1.0, 1.0], p))
    tiny = np.finfo(np.float32).smallest_subnormal
    assert side((0.5, 1)) == side(np.array([-tiny, 0], np.float32)) == side(np.float32([0.1, 0.2])) == 1
    assert side(np.array([2**53, 2**53 - 1])) == side(np.array([-(2**53) + 1, -(2**53)])) == -1
    for large in (2**53 + 1, -(2**53) - 1):
        with pytest.raises(ValueError, match=r"no integer past 2\^53"):
            side(np.array([2**53, large]))
    with pytest.raises(ValueError, match="orient2d has no sign"):
        side(np.float32([math.nan, 0]))
    with pytest.raises(ValueError, match="takes c as a point in 2D"):
        side(np.zeros(3, np.float32))
    for wrong in ((1.0, 2.0, 3.0), np.zeros((4, 2)), (1j, 0.0)):
        with pytest.raises(numba.TypingError, match="takes c as a tuple of 2 real numbers"):
            side(wrong)


def test_a_user_s_predicate_and_a_bound_one_can_be_arguments(numba):
    tools.require("gappa")

    @predicate
    def within(fill: Point2, context: Scalar):
        return sign(context * context - norm2(fill))

    apply = numba.njit(lambda test, first, second: test(first, second))
    assert [apply(within, (3.0, 4.0), radius) for radius in (4.0, 5.0, 5.000000000000001)] == [-1, 0, 1]
    floor = side_of_plane.bind((0, 0, 0), (1, 0, 0))
    assert apply(floor, (0.0, 1.0, 0.0), (0.3, 0.3, -1e-300)) == -1
    with pytest.raises(numba.TypingError, match="bound only to single points of doubles"):
        apply(orient2d.bind((0, Fraction(1, 3))), (0.0, 0.0), (1.0, 1.0))


def test_constructions_give_tuples_and_floats(numba):
    @numba.njit(parallel=True)
    def values(rows):
        out = np.zeros((len(rows), 3))
        for i in numba.prange(len(rows)):
            out[i, 0], out[i, 1] = circumcenter2d(rows[i, 0], rows[i, 1], rows[i, 2])
            out[i, 2] = distance_to_segment2d(rows[i, 0], rows[i, 1], rows[i, 2], fill=np.nan)
        return out

    rows = catalogue_case("circumcenter2d").hard_rows(100)
    found = values(np.reshape(rows, (-1, 3, 2)))
    assert not catalogue_case("circumcenter2d").mistakes(rows, found[:, :2])
    assert not catalogue_case("distance_to_segment2d").mistakes(rows, found[:, 2])
    with pytest.raises(ValueError, match="circumcenter2d has no value"):
        numba.njit(lambda x: circumcenter2d((0, 0), (1, 1), (x, x)))(2.0)


def test_without_compiled_code_it_says_so(numba, monkeypatch):
    monkeypatch.setenv("CERTIFY_EXACT", "1")

    @predicate
    def positive(x: Scalar):
        return sign(x)

    with pytest.raises(numba.TypingError, match="positive has no compiled code"):
        numba.njit(lambda: positive(1.0))()
