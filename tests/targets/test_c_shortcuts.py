"""Zeros on a grid, weights on their scale, long polynomials in integers, and the filter with no origin."""

import math
import random
import re
from fractions import Fraction
from typing import Annotated

import oracle
import pytest
from checks_c import UNOPTIMISED, build, mistakes
from harness_c import ROUNDINGS, Config, compile_programs
from programs import plan_of, program_of

from certify import Point, Point2, Scalar, det, norm2, predicate, predicates, sign
from certify.analysis.gauges import atoms_of
from certify.analysis.gradings import Grading, grading_of
from certify.analysis.monomials import without_origin
from certify.analysis.shapes import shapes_of
from certify.bench.workloads import make_rows
from certify.bundle.building import CATALOGUE, CERTIFICATE, bundle_of
from certify.bundle.reading import derive
from certify.calling.predicate import definition_of
from certify.graph.algebra import are_equal
from certify.planning.cascade import default
from certify.program.options import Options

UNDEFINED_IS_FATAL = Config(flags=("-O0", "-fsanitize=undefined", "-fno-sanitize-recover=all"))
VARIANTS = {name: (name, {"rounding": "any"}) for name in ("orient3d", "incircle", "power2d")}
Point5 = Annotated[Point, 5]


@predicate
def insphere5d(a: Point5, b: Point5, c: Point5, d: Point5, e: Point5, f: Point5, g: Point5):
    return sign(det([[*(p - g), norm2(p - g)] for p in (a, b, c, d, e, f)]))


@predicate
def beyond_one(a: Point2, b: Point2, w: Scalar):
    return sign(norm2(a - b) * (a.x - w) * (b.y - w) - (a.y - b.x) * (a.y + b.x))


def workload(name, kind, count):
    if (name, kind) == ("power2d", "lattice"):
        # The weights differ, and put the lifted points in one plane.
        draw = random.Random(0).randint
        points = [[(draw(0, 60), draw(0, 60)) for _ in range(4)] for _ in range(count)]
        return [[float(z) for x, y in each for z in (x, y, x * x + y * y - 7 * x + 99)] for each in points]
    return make_rows(definition_of(getattr(predicates, name)), kind, count).tolist()


def scaled(name, row, unit):
    """A weight is scaled by the square."""
    is_weight = [at % 3 == 2 and name == "power2d" for at in range(len(row))]
    return [x * unit * (unit if weight else 1) for x, weight in zip(row, is_weight, strict=True)]


def least_volumes(count):
    """Tetrahedra of determinant 1, the least that a grid allows, with edges too long for a filter."""
    generator, rows = random.Random(1), []
    for _ in range(count):
        edges, limit = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], 2 ** generator.randint(12, 21)
        while max(abs(x) for edge in edges for x in edge) < limit:
            to, source = generator.sample(range(3), 2)
            factor = generator.choice((-1, 1))
            edges[to] = [x + factor * y for x, y in zip(edges[to], edges[source], strict=True)]
        origin = [generator.randint(-(2**30), 2**30) for _ in range(3)]
        row = [x + y for edge in [*edges, [0, 0, 0]] for x, y in zip(edge, origin, strict=True)]
        rows.append(scaled("orient3d", row, 2.0 ** generator.randint(-250, 250)))
    return rows


def just_off_the_grid(name):
    """A zero on a grid, and then with one input moved by a last bit, or from zero by a subnormal."""
    generator, rows = random.Random(2), []
    for row in workload(name, "lattice", 150):
        row = scaled(name, row, generator.choice((-1, 1)) * 2.0 ** generator.randint(-100, 100))
        at = row.index(0) if 0 in row else generator.randrange(len(row))
        rows += [row, [*row[:at], math.nextafter(row[at], math.inf), *row[at + 1 :]]]
    return rows


def wrong_signs(binary, **state):
    cases = [*((name, just_off_the_grid(name)) for name in VARIANTS), ("orient3d", least_volumes(300))]
    return [
        mistake
        for name, rows in cases
        for mistake in mistakes(binary, name, rows, [oracle.sign_of(name, row) for row in rows], **state)
    ]


@pytest.fixture(scope="module")
def binary():
    return build(VARIANTS, UNDEFINED_IS_FATAL)


@pytest.mark.parametrize("flush", [False, True])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_only_a_true_zero_is_found_on_a_grid(binary, rounding, flush):
    assert not wrong_signs(binary, rounding=rounding, flush=flush)


def test_the_same_with_excess_precision():
    assert not wrong_signs(build(VARIANTS, Config(flags=("-O1", "-mfpmath=387"), needs_x86=True)))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"parts - 1022\)", "parts - 1040)"),
        (r"\) \^ size;", ") & 0;"),
        (r"\(heavy - least\);", "(heavy > least);"),
    ],
    ids=["a unit too small", "inputs not tested", "weights at a wrong scale"],
)
def test_a_damaged_shortcut_is_caught(pattern, replacement):
    assert wrong_signs(build(VARIANTS, UNOPTIMISED, edit=lambda header: re.sub(pattern, replacement, header)))


def test_a_zero_on_a_grid_needs_no_later_stage():
    def without_later_stages(header):
        return re.sub(r"return cfy_\w+_slow\(", r"if (whole) return CERTIFY_UNKNOWN;\n  \g<0>", header)

    alone = build(VARIANTS, UNOPTIMISED, edit=without_later_stages)
    for name in VARIANTS:
        far = [[x + 2.0**40 for x in row] for row in workload(name, "lattice", 50)]
        assert set(alone.signs(name, [scaled(name, row, 2.0**-30) for row in far])) == {0}
    assert alone.signs("orient3d", [[0.1, 0.2, 0.7, 0.3, 0.9, 0.7, 0.6, 0.4, 0.7, 0.8, 0.5, 0.7]]) == [0]


def test_weights_reach_the_integer_stage_at_every_scale(binary):
    lattice = [[x + 512 for x in row] for row in workload("power2d", "lattice", 8)]
    rows = [scaled("power2d", row, 10.0**power / 3) for row in lattice for power in range(-140, 140, 3)]
    assert set(binary.deciders("power2d", rows)) == {"integer"}
    rows += [scaled("power2d", row, 10.0**power / 3) for row in lattice for power in range(-165, 152, 2)]
    expected = [oracle.sign_of("power2d", row) for row in rows]
    assert not mistakes(binary, "power2d", rows, expected) + mistakes(
        binary, "power2d", rows, expected, flush=True
    )


def test_weights_at_the_limit_of_their_width():
    """Coordinates and weights are as large as they get, whichever sets the unit, and nothing overflows."""
    widest, choose = (
        build({"power2d": ("power2d", {"cascade": ("integer",)})}, UNDEFINED_IS_FATAL),
        random.Random(3).choice,
    )
    largest, rows = 1 - 2.0**-53, []
    for power in range(-60, 9):
        rows += [
            [choose((-1, 1)) * largest * 2.0 ** (power * (at % 3 == 2)) for at in range(12)] for _ in range(9)
        ]
    assert set(widest.deciders("power2d", rows)) == {"integer"}
    assert widest.signs("power2d", rows) == [oracle.sign_of("power2d", row) for row in rows]


def task_of(function):
    return shapes_of(definition_of(function), Options()).tasks[0]


def test_gradings():
    power, mixed = task_of(predicates.power2d), task_of(beyond_one)
    grading = grading_of(power, power.forms[0])
    assert (grading.degree, [power.inputs[x.index].name for x in grading.weights]) == (
        4,
        ["wa", "wb", "wc", "wd"],
    )
    assert grading_of(mixed, mixed.forms[0]) == Grading(4, needs_one=True)


def test_a_polynomial_of_mixed_degrees_is_zero_only_on_a_grid_that_holds_one():
    """Its leading terms cancel, and the rest is a multiple of the squared step only."""
    compiled = compile_programs({"test": program_of(beyond_one)}, UNOPTIMISED)
    rows = [[x * 2.0**power for x in (1, 2, 1, 5, 1)] for power in range(-60, 60)]
    assert set(compiled.signs("test", rows)) == {-1}
    assert compiled.signs("test", [[1, 2, 2, 5, 1]]) == [0]


def test_a_long_polynomial_reaches_the_integer_stage():
    assert "integer:brief" in default([task_of(insphere5d)], Options())
    compiled = compile_programs({"test": program_of(insphere5d, cascade=("integer:brief",))}, UNOPTIMISED)
    rows = [
        [(x + 64) * 0.1 for x in row] for row in make_rows(definition_of(insphere5d), "lattice", 6).tolist()
    ]
    volumes = [oracle.lifted_volume(*oracle.split("5" * 7, list(map(Fraction, row)))) for row in rows]
    assert set(compiled.deciders("test", rows)) == {"integer"}
    assert compiled.signs("test", rows) == [(each > 0) - (each < 0) for each in volumes]


@pytest.mark.parametrize("name", ["orient2d", "orient3d", "incircle", "insphere", "power3d", "angle2d"])
def test_the_form_with_no_origin_is_the_same_polynomial(name):
    form = task_of(getattr(predicates, name)).forms[0]
    assert are_equal(without_origin(form), form)
    assert not set(atoms_of(form)) <= set(atoms_of(without_origin(form)))


@pytest.mark.parametrize("stage", ["integer:brief", "bfs:expanded"])
def test_a_certificate_is_enough_to_build_a_variant_again(stage):
    bundle = bundle_of(plan_of(predicates.incircle, cascade=(stage,)), CATALOGUE)
    assert derive(bundle.files[CERTIFICATE])[0].files == bundle.files


def test_a_form_with_no_origin_that_is_too_long_is_left_out():
    assert without_origin(task_of(insphere5d).forms[0]) is None
    assert without_origin(task_of(predicates.incircle_coplanar).forms[0]) is None


@pytest.mark.parametrize("name", VARIANTS)
def test_filters_decide_coordinates_of_very_different_sizes(binary, name):
    rows = workload(name, "wide", 1000)
    deciders = binary.deciders(name, rows)
    assert "bfs" in deciders and "exact" not in deciders
    assert binary.signs(name, rows) == [oracle.sign_of(name, row) for row in rows]
