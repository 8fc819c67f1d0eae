"""What a construction takes and gives in Python, and calls past a limit of tracing."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import tools

from certify import (
    BadInput,
    ExactPoint,
    Point2,
    Predicate,
    Real,
    Scalar,
    construction,
    norm2,
    predicate,
    sign,
    sqrt,
)
from certify.calling.predicate import definition_of
from certify.constructions import circumcenter2d, distance_to_segment2d, line_intersection2d, orient2d_value
from certify.graph.limits import MAX_DEGREE, LimitExceeded
from certify.predicates import compare_distance2d, orient2d

LINE = (0, 0), (3, 1)
ENDS = np.array([[1.0, 1.0], [4.0, 0.0], [1.0, 2.0]])  # from (1, -1), the second is parallel to LINE
MET = [[1, 1 / 3], [math.nan] * 2, [1, 1 / 3]]


@construction
def unit(p: Point2):
    return p / sqrt(norm2(p))


def same(found, wanted):
    return np.shape(found) == np.shape(wanted) and np.array_equal(found, wanted, equal_nan=True)


def test_single_points_give_a_tuple_or_a_float():
    for _ in range(2):  # the second call takes the short path
        for kind in (tuple, list, np.array, np.float32, lambda p: [Decimal(x) for x in p]):
            point = line_intersection2d(*map(kind, [*LINE, (1, -1), (1, 1)]))
            assert point == (1, 1 / 3) and type(point) is tuple and type(point[0]) is float
            area = orient2d_value(*map(kind, [*LINE, (0, 2)]))
            assert area == 6 and type(area) is float
    assert orient2d_value((0, 0), (1, 1), c=[2**53, 2**53 + 1]) == 1
    assert (line_intersection2d.signature, orient2d_value.signature) == (
        "(2),(2),(2),(2)->(2)",
        "(2),(2),(2)->()",
    )
    assert repr(unit) == "<construction unit(p)>" and not isinstance(unit, Predicate)


def test_no_value_raises_or_is_filled():
    parallel = (*LINE, (1, -1), (4, 0))
    for _ in range(2):
        with pytest.raises(
            ValueError, match="no value for these arguments: the construction divides by zero"
        ):
            line_intersection2d(*parallel)
    with pytest.raises(ValueError, match="no value for row 1"):
        line_intersection2d(*LINE, (1, -1), ENDS)
    assert line_intersection2d(*parallel, fill=-1) == (-1.0, -1.0)
    assert orient2d_value(*LINE, (math.inf, 0), fill=0.5) == 0.5
    assert line_intersection2d(*LINE, (1, -1), ENDS, fill=7)[1].tolist() == [7, 7]
    for bad in ("nan", (0, 0), 10**400, 1j):
        with pytest.raises(BadInput, match="fill must be a float"):
            line_intersection2d(*parallel, fill=bad)


def test_arrays_broadcast_and_fill_out():
    meet = line_intersection2d.bind(*LINE)
    assert same(meet((1, -1), ENDS, fill=math.nan), MET)
    assert same(meet(np.tile([1, -1], (2, 1, 1)), ENDS, fill=math.nan), [MET] * 2)
    assert meet((1, -1), np.empty((0, 2))).shape == (0, 2)
    mixed = [(1.0, 1.0), (4, Fraction(0)), (1, 2**60 + 1)]
    assert same(meet((1, -1), mixed, fill=math.nan), MET)
    overlapping = ENDS.copy()
    for out in (np.empty((3, 2)), np.empty((2, 3)).T, np.empty((3, 2), np.longdouble), overlapping):
        assert meet((1, -1), overlapping, out=out, fill=math.nan) is out and same(out, MET)
    assert same(meet((1, -1), (1, 1), out=np.empty(2)), MET[0])
    assert same(orient2d_value(*LINE, ENDS, out=np.empty((2, 3))), [[2, -4, 5]] * 2)
    for shape in ((3,), (3, 3), (2, 2), ()):
        with pytest.raises(BadInput, match=r"values of shape \(3, 2\)"):
            meet((1, -1), ENDS, out=np.empty(shape))
    with pytest.raises(TypeError, match="float64"):
        meet((1, -1), ENDS, out=np.empty((3, 2), np.float32))


def test_a_masked_row_is_masked_whole():
    ends = np.ma.array(ENDS, mask=[[0, 0], [0, 1], [0, 0]])
    found = line_intersection2d(*LINE, (1, -1), ends)
    assert found.mask.tolist() == [[False] * 2, [True] * 2, [False] * 2] and same(found.filled(), MET)
    assert line_intersection2d(*LINE, (1, -1), ends[1]).mask.all()


def test_an_exact_point_lies_on_its_lines_and_the_rounded_one_does_not():
    point = line_intersection2d.exact(*LINE, (1, -1), d=np.ones(2))
    assert isinstance(point, ExactPoint) and point == (1, Fraction(1, 3)) and point.rounded == (1, 1 / 3)
    assert (orient2d(*LINE, point), orient2d(*LINE, point.rounded)) == (0, -1)
    assert orient2d(*LINE, [point, point.rounded, (0, 1)]).tolist() == [0, -1, 1]
    assert orient2d.bind(point)(*LINE) == 0 and orient2d_value(*LINE, point) == 0
    assert (
        len({point, line_intersection2d.exact((1, 5), (1, 7), *LINE), pickle.loads(pickle.dumps(point))}) == 1
    )
    centre = circumcenter2d.exact(point, (0.1, 0), (0, 0.7))
    assert compare_distance2d(centre, point, (0, 0.7)) == 0


def test_an_exact_value_may_hold_a_root():
    assert compare_distance2d((0, 0), unit.exact((1, 2)), (0, 1)) == 0
    distance = distance_to_segment2d.exact((0, 0), (1, 1), (0, 1))
    assert isinstance(distance, Real) and distance * distance == Fraction(1, 2)
    assert orient2d_value.exact(*LINE, (0.5, 0)) == Fraction(-1, 2)


def test_exact_refuses_what_it_cannot_build():
    with pytest.raises(ValueError, match="no value"):
        unit.exact((0, 0))
    with pytest.raises(TypeError, match="p cannot be an array of rows"):
        unit.exact(ENDS)
    with pytest.raises(TypeError, match="fill"):
        unit.exact((1, 1), fill=0)


def test_inside_a_formula_a_construction_is_not_rounded():
    @predicate
    def off_its_line(a: Point2, b: Point2, c: Point2, d: Point2):
        return sign(orient2d_value(a, b, line_intersection2d(a, b, c, d)) + norm2(unit.exact(b)) - 1)

    assert off_its_line((0, Fraction(0)), (3, 1), (1, -1), (1, 1)) == 0


def test_pickling_and_copying():
    assert pickle.loads(pickle.dumps(circumcenter2d)) is circumcenter2d and copy.deepcopy(unit) is unit
    again = pickle.loads(pickle.dumps(unit))
    assert again is not unit and again.exact((3, 4)).rounded == (0.6, 0.8)
    assert pickle.loads(pickle.dumps(line_intersection2d.bind(*LINE)))((1, -1), (1, 1)) == (1, 1 / 3)


def test_dask_arrays_give_lazy_values():
    da = tools.require_module("dask.array")
    ends = da.from_array(ENDS, (2, 1))
    points, areas = line_intersection2d(*LINE, (1, -1), ends, fill=math.nan), orient2d_value(*LINE, ends)
    assert (points.shape, areas.shape, points.dtype) == ((3, 2), (3,), np.float64)
    assert same(points.compute(scheduler="sync"), MET) and same(areas.compute(scheduler="sync"), [2, -4, 5])


def test_the_decorator_takes_a_function_alone():
    with pytest.raises(BadInput, match="@construction goes on a function"):
        construction(3)


STEEP = MAX_DEGREE + 1


@predicate
def steep(x: Scalar, y: Scalar):
    return sign(math.prod([x] * STEEP) - 1 / y)


@construction
def steep_point(x: Scalar):
    return math.prod([x] * STEEP), 1 / x


def test_past_a_limit_of_tracing_a_call_still_answers():
    with pytest.raises(LimitExceeded):
        definition_of(steep)
    assert [steep(2.0, 2.0**-power) for power in (STEEP - 1, STEEP, STEEP + 1)] == [1, 0, -1]
    assert steep.bind(1)([2.0, 0.0, math.nan], fill=2).tolist() == [1, 2, 2]
    assert steep_point(3) == (float(3**STEEP), 1 / 3)
    assert same(steep_point([2.0, 0.0], fill=0), [[2.0**STEEP, 0.5], [0, 0]])
    assert pickle.loads(pickle.dumps(steep)) is steep
