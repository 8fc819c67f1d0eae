"""The laws of simulation of simplicity."""

import random
from fractions import Fraction
from itertools import combinations

import inputs
import oracle
import pytest
from exact_signs import exact_signs
from oracle import flat
from oracle_numbers import perturbed_sign

from certify import Point2, Point3, Point4, Scalar, norm2, predicate, predicates, sign
from certify.calling.predicate import definition_of

NAMES = [name for name in oracle.NAMES if name.endswith("_sos")]


def distinct_points(name, count):
    rows = inputs.lattice_rows(name, count) + inputs.hard_rows(name, count)
    groups = (oracle.split(oracle.shape_of(name), row) for row in rows if oracle.as_fractions(row))
    return [points for points in groups if len(set(map(tuple, points))) == len(points)]


@pytest.mark.parametrize("name", NAMES)
def test_distinct_points_never_tie_keep_their_sign_and_flip_on_a_swap(name):
    groups, rng = distinct_points(name, 120), random.Random(0)
    plain = [oracle.sign_of(name.removesuffix("_sos"), flat(points)) for points in groups]
    signs = exact_signs(getattr(predicates, name), map(flat, groups))
    assert plain.count(0) > 20
    assert all(found in ((kept,) if kept else (-1, 1)) for found, kept in zip(signs, plain, strict=True))
    for points in groups:
        i, j = rng.choice(list(combinations(range(len(points)), 2)))
        points[i], points[j] = points[j], points[i]
    assert exact_signs(getattr(predicates, name), map(flat, groups)) == [-each for each in signs]


@pytest.mark.parametrize("name", NAMES)
def test_ties_break_as_when_the_points_really_move(name):
    """Coordinate k moves by the fraction 2 ** (-24 * 3**k), which is tiny beside small integers."""
    polynomial = oracle.ENTRIES[name.removesuffix("_sos")][1]

    class TooSmall(Exception):
        pass

    def move(value, order):
        if order > 5:
            raise TooSmall
        return value + Fraction(1, 2 ** (24 * 3**order))

    compared = 0
    for row in inputs.lattice_rows(name, 300):
        points = oracle.split(oracle.shape_of(name), [int(x) for x in row])
        if polynomial(*points) == 0 and len(set(map(tuple, points))) == len(points):
            try:
                assert exact_signs(getattr(predicates, name), [row]) == [
                    perturbed_sign(polynomial, points, move)
                ]
                compared += 1
            except TooSmall:
                continue
    assert compared > 20


@predicate(perturb=True)
def nearer(p: Point2, a: Point2, b: Point2):
    return predicates.compare_distance2d(p, a, b)


@predicate(perturb=True)
def within(a: Point2, radius: Scalar, b: Point2):
    return sign(radius * radius - norm2(a - b))


@predicate(perturb=True)
def quadrant(a: Point2, b: Point3):
    return sign(a.x - b.x) * sign(a.y - b.z)


@predicate(perturb=True)
def power(a: Point4, b: Point4, c: Point4, d: Point4, e: Point4):
    return predicates.power3d(*(part for p in (a, b, c, d, e) for part in (p[:3], p.w)))


@pytest.mark.parametrize(
    ("made", "shape", "symmetry", "polynomial"),
    [
        (nearer, "222", "none", oracle.farther),
        (within, "2r2", "symmetric", lambda a, r, b: r * r - oracle.squared_distance(a, b)),
        (quadrant, "23", "none", lambda a, b: (a[0] - b[0]) * (a[1] - b[2])),
        (
            power,
            "44444",
            "alternating",
            lambda *ps: oracle.power_volume(*(x for p in ps for x in (p[:3], p[3]))),
        ),
    ],
    ids=["nearer", "within", "quadrant", "power"],
)
def test_any_polynomial_can_be_perturbed(made, shape, symmetry, polynomial):
    assert definition_of(made).tie_break.symmetry == symmetry
    rng, broken = random.Random(1), 0
    for _ in range(400):
        arguments = oracle.split(shape, inputs.lattice_row(shape, rng))

        def moved(*points, arguments=arguments):
            rest = iter(points)
            return polynomial(*(next(rest) if isinstance(each, list) else each for each in arguments))

        expected = perturbed_sign(moved, [each for each in arguments if isinstance(each, list)])
        assert exact_signs(made, [flat(arguments)]) == [expected]
        broken += expected != 0 and polynomial(*arguments) == 0
    assert broken > 5
