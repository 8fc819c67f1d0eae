"""Predicates called on single points: kinds of number, binding, pickling and display."""

import copy
import ctypes
import html
import inspect
import math
import pickle
import re
import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import inputs
import mpmath
import numpy as np
import oracle
import pytest
import sympy
from random_predicates import random_predicate

from certify import Point2, Real, Scalar, det, predicate, predicates, sign, sqrt
from certify.calling.predicate import arguments_of, engine_of
from certify.predicates import orient2d, orient2d_intersection, orient2d_sos, side_of_plane

BIG = 2**62


@pytest.mark.parametrize("name", oracle.NAMES)
def test_the_catalogue_gives_the_oracle_s_signs_by_every_route(name):
    subject, shape = getattr(predicates, name), oracle.shape_of(name)
    rows = [*inputs.hard_rows(name, 70, seed=6), *inputs.reported_rows(name)]
    expected = [oracle.sign_of(name, row) for row in rows]
    calls = [oracle.split(shape, row) for row in rows]
    assert [subject(*call, fill=2) for call in calls] == expected
    assert [subject(*call) for call, want in zip(calls, expected, strict=True) if want != 2] == [
        want for want in expected if want != 2
    ]
    assert subject(*map(np.array, zip(*calls, strict=True)), fill=2).tolist() == expected
    assert [engine_of(subject).exact_sign(row) for row in rows] == [None if x == 2 else x for x in expected]


@pytest.mark.parametrize(
    "point", [tuple, list, np.array, lambda p: namedtuple("P", "x y")(*p), lambda p: np.repeat(p, 2)[::2]]
)
@pytest.mark.parametrize(
    "number", [float, int, np.float64, np.float32, np.int8, np.uint64, Fraction, Decimal]
)
def test_points_give_an_int(point, number):
    for _ in range(2):  # the first call opens the short path
        a, b, c = (point([number(x), number(y)]) for x, y in [(1, 1), (3, 1), (1, 4)])
        signs = [orient2d(a, b, c), orient2d(b, a, c), orient2d(a, a, c)]
        assert signs == [1, -1, 0] and set(map(type, signs)) == {int}


@pytest.mark.parametrize(
    "last",
    [
        (2**53, 2**53 + 1),
        (-(2**53) - 1, -(2**53)),
        (float(BIG), BIG + 1),
        (10**400, 10**400 + 1),
        (np.int64(BIG), np.uint64(BIG + 1)),
        (np.float32(0.1), Fraction(float(np.float32(0.1))) + Fraction(1, 10**30)),
        (np.longdouble(1), 1 + np.finfo(np.longdouble).eps),
        (Decimal("0.1"), 0.1),
        (Decimal(1), Decimal("1." + "0" * 50 + "1")),
        (1 / 3, Fraction(1, 3)),
        (Real("sqrt(2)"), math.sqrt(2)),
    ],
    ids=lambda last: "-".join(type(each).__name__ for each in last),
)
def test_no_number_is_rounded_to_a_double(last):
    assert orient2d((0.0, 0.0), (1.0, 1.0), (2.0, 2.0)) == 0
    assert orient2d((0.0, 0.0), (1.0, 1.0), last) == orient2d.bind(last)((0.0, 0.0), (1.0, 1.0)) == 1
    assert orient2d((0, 0), (1, 1), [last, (0.5, 0.5), last[::-1]]).tolist() == [1, 0, -1]


@pytest.mark.parametrize(
    "bad", [math.nan, math.inf, np.float32("inf"), np.longdouble("nan"), Decimal("sNaN")], ids=repr
)
@pytest.mark.parametrize("other", [0.0, Fraction(1, 3)])
def test_no_sign_is_a_value_error_or_the_fill(bad, other):
    with pytest.raises(ValueError, match=r"orient2d has no sign .* coordinate is (NaN|infinite)"):
        orient2d((other, 0), (1, 1), (bad, 0))
    assert orient2d((other, 0), (1, 1), (bad, 0), fill=0) == 0


def test_a_division_by_zero_has_no_sign():
    with pytest.raises(ValueError, match="divides by zero"):
        orient2d_intersection(*[(0.0, 0.0)] * 6)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda p: orient2d(p, p), TypeError, r"takes 3 arguments \(a, b, c\), not 2"),
        (lambda p: orient2d(p, p, p, p), TypeError, "not 4"),
        (lambda p: orient2d(p, p, p, a=p), TypeError, "repeated argument 'a'"),
        (lambda p: orient2d(p, p, p, where=True), TypeError, "'where'"),
        (lambda p: orient2d(p, p, (1.0, 2.0, 3.0)), ValueError, r"takes c as a point in 2D.*\(3,\)"),
        (lambda p: orient2d(p, p, np.zeros(3)), ValueError, "takes c as a point in 2D"),
        (lambda p: orient2d(p, p, 1.0), ValueError, "takes c as a point in 2D"),
        (lambda p: orient2d(p, p, {1.0, 2.0}), TypeError, "not set"),
        (lambda p: orient2d(p, p, ("1", "2")), TypeError, "not str"),
        (lambda p: orient2d(p, p, (1j, 0)), TypeError, "not complex"),
        (lambda p: orient2d(p, p, (None, 0)), TypeError, "not NoneType"),
        (lambda p: orient2d(p, p, [(1, 2), (3,)]), ValueError, "argument c: the rows have different lengths"),
        (lambda p: orient2d(p, p, (Decimal("1e999999999"), 0)), ValueError, "past the limit"),
        (lambda p: orient2d(p, p, p, fill=math.nan), ValueError, "fill must be"),
        (lambda p: orient2d.bind(p, p, p), TypeError, "leaves at least one"),
        (lambda p: orient2d.bind((1, 2, 3)), ValueError, "takes a as a point in 2D"),
    ],
)
def test_a_bad_call_says_what_is_wrong(call, error, message):
    assert orient2d((0.0, 0.0), (1.0, 0.0), (0.0, 1.0)) == 1
    with pytest.raises(error, match=message):
        call((0.0, 0.0))


def test_arguments_can_be_named():
    assert orient2d((0, 0), c=(1, 0), b=(0, 1)) == -1
    assert list(inspect.signature(orient2d.bind((0, 0))).parameters) == ["b", "c", "out", "fill"]
    assert predicates.power2d.signature.startswith("(2),(),")


@predicate(stages=[("c",), ("a", "w"), ("b",), ("q",)])
def deep(a: Point2, b: Point2, q: Point2, w: Scalar, c: Point2):
    return sign(w * det([a - c, b - c]) * (b - a).x + det([a - c, b - c]) * det([b - a, q - a]))


def deep_sign(c, a, w, b, q):
    (ax, ay), (bx, by), (cx, cy), (qx, qy) = ([Fraction(x) for x in p] for p in (a, b, c, q))
    turn = (ax - cx) * (by - cy) - (ay - cy) * (bx - cx)
    value = turn * (Fraction(w) * (bx - ax) + (bx - ax) * (qy - ay) - (by - ay) * (qx - ax))
    return (value > 0) - (value < 0)


@pytest.mark.parametrize("cuts", [(1, 3, 4), (4,), (3, 4), (1, 2, 3, 4), (1,), (2,)])
def test_binding_to_any_depth_follows_the_stages(cuts):
    generator, seen = np.random.default_rng(4), set()
    for scale in (1, 0.1, 0.1, 0.3, 1e-200, 1e200) * 10:
        c, a, b, q, (w, _) = (generator.integers(-2, 3, (5, 2)) * scale).tolist()
        values, bound = (c, a, w, b, q), deep
        for start, stop in zip((0, *cuts), cuts, strict=False):
            bound = bound.bind(*values[start:stop])
        rest, expected = values[cuts[-1] :], deep_sign(*values)
        assert bound(*rest) == bound(*rest) == deep(a, b, q, w, c) == expected
        assert (
            bound(*rest[:-1], [q, q]).tolist()
            == bound(*rest[:-1], np.array([q, q])).tolist()
            == [expected] * 2
        )
        assert pickle.loads(pickle.dumps(bound))(*rest) == expected
        seen.add(expected)
    assert seen == {-1, 0, 1}


def test_a_bound_plane_keeps_its_own_points_and_is_shared_by_threads():
    rows = inputs.lattice_rows("side_of_plane", 200)
    points = np.array(rows[0][:9]).reshape(3, 3) * 0.1
    queries = [tuple(0.1 * x for x in row[9:]) for row in rows]
    expected = [oracle.sign_of("side_of_plane", [*points.flat, *q]) for q in queries]
    plane = side_of_plane.bind(*points)
    points[:] = 0
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plane, queries)) == expected and any(expected)
    with pytest.raises(ValueError, match="no sign"):
        plane((math.nan, 0.0, 0.0))


def test_arrays_can_be_bound():
    assert orient2d.bind((0, 0), [(1, 0), (-1, 0)])((0.0, 1.0)).tolist() == [1, -1]


def test_predicates_and_bound_ones_are_inlined_in_a_trace():
    assert orient2d((0.0, 0.0), (1.0, 0.0), (0.0, 1.0)) == 1

    @predicate
    def same_side(a: Point2, b: Point2, p: Point2, q: Point2):
        return orient2d.bind(a, b)(p) * orient2d(a, b, c=q)

    assert [same_side((0, 0), (1, 0), (0, 1), (0, Fraction(y))) for y in (-1, 0, 1)] == [-1, 0, 1]


def test_a_predicate_past_the_radical_limit_uses_real():
    @predicate
    def many(x: Scalar, y: Scalar):
        return sign(sqrt(2 * x) + sqrt(8 * x) + sqrt(3 * x) + sqrt(27 * x) - sqrt(18 * x) - sqrt(48 * y))

    assert many(5.0, [math.nextafter(5, 0), 5, math.nextafter(5, 6), -1], fill=2).tolist() == [1, 0, -1, 2]
    assert engine_of(many).kernel is None


def test_the_catalogue_pickles_by_name_and_others_by_formula():
    assert pickle.loads(pickle.dumps(orient2d_sos)) is orient2d_sos is copy.deepcopy(orient2d_sos)
    for seed in range(6):
        case = random_predicate(seed)
        again = pickle.loads(pickle.dumps(case.predicate))
        assert arguments_of(again) == arguments_of(case.predicate)
        for row in case.hard_rows(10):
            exact = [Fraction(x) if math.isfinite(x) else x for x in row]
            assert again(*oracle.split(case.shape, exact), fill=2) == case.sign_of(row)


def test_calls_leak_no_references():
    point, array = (0.5, 0.25), np.ones(2)
    before = sys.getrefcount(point), sys.getrefcount(array), sys.getrefcount(orient2d)
    for _ in range(100):
        (
            orient2d(point, array, point),
            orient2d(point, array[None], array),
            orient2d(point, array, point, fill=0),
        )
    assert (sys.getrefcount(point), sys.getrefcount(array), sys.getrefcount(orient2d)) == before


@pytest.mark.parametrize("name", ["orient2d", "power2d", "point_in_triangle", "orient2d_intersection"])
def test_the_formula_that_a_notebook_shows_is_the_predicate(name):
    subject = getattr(predicates, name)
    formula = html.unescape(re.search("<pre>(.*)</pre>", subject._repr_html_(), re.DOTALL)[1])
    names = ", ".join(engine_of(subject).definition.coordinate_names())
    scope = {"sign": lambda value: (value > 0) - (value < 0)}
    exec(f"def shown({names}):\n " + formula.replace("no sign", "2").replace("\n", "\n "), scope)
    for row in [*inputs.lattice_rows(name, 60), *inputs.uniform_rows(name, 20)]:
        try:
            shown = scope["shown"](*map(Fraction, row))
        except ZeroDivisionError:  # As in the language, this means no sign.
            shown = oracle.NO_SIGN
        assert shown == oracle.sign_of(name, row)


def test_a_docstring_stays_text_in_a_notebook():
    @predicate
    def marked(x: Scalar):
        """<script>alert(1)</script>"""
        return sign(x)

    assert "&lt;script&gt;" in marked._repr_html_() and "<script" not in marked._repr_html_()


@pytest.mark.parametrize("point", [sympy.Point(0, 2), (ctypes.c_double * 2)(0, 2)], ids=["sympy", "ctypes"])
def test_any_indexable_point(point):
    assert (orient2d((0, 0), (1, 0), point), orient2d((1, 0), (0, 0), point)) == (1, -1)


@pytest.mark.parametrize("number", [mpmath.nan, -mpmath.inf, sympy.oo, sympy.nan], ids=repr)
def test_other_libraries_numbers_that_are_not_finite_have_no_sign(number):
    assert orient2d((0, 0), (1, 1), (number, 1), fill=5) == 5
