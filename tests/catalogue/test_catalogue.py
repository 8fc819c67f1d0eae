"""Every catalogue entry, compiled to C, against the oracle."""

import math
import random
import subprocess
from array import array
from functools import cache
from itertools import permutations

import inputs
import oracle
import pytest
import tools
from exact_signs import exact_signs
from harness_c import Config, compile_programs
from oracle import NO_SIGN
from programs import program_of

from certify import Real, predicates
from certify.calling.predicate import definition_of
from certify.graph.definition import Branch

every_entry = pytest.mark.parametrize("name", predicates.__all__)
WITH_ROOTS = ["compare_weighted_distance", "compare_paths", "compare_circle_events"]


@cache
def compiled():
    programs = [program_of(getattr(predicates, name)) for name in predicates.__all__]
    return compile_programs(programs, Config(flags=("-std=c99", "-O0", "-DCERTIFY_MAX_LANES=1")))


def mistakes(name, rows, signs):
    return [
        (row, found) for row, found in zip(rows, signs, strict=True) if found != oracle.sign_of(name, row)
    ]


def test_the_oracle_covers_the_catalogue():
    assert predicates.__all__ == oracle.NAMES


@pytest.mark.parametrize("cases", [inputs.reported_cases, inputs.nanevski_cases])
@pytest.mark.parametrize("name", ["orient2d", "orient3d", "incircle", "insphere"])
def test_published_signs(name, cases):
    rows, signs = map(list, zip(*cases(name), strict=True))
    assert [oracle.sign_of(name, row) for row in rows] == signs
    assert compiled().signs(name, rows) == signs


@every_entry
def test_hard_input(name):
    rows = inputs.hard_rows(name, 1200) + inputs.lattice_rows(name, 600) + inputs.uniform_rows(name, 100)
    signs = compiled().signs(name, rows)
    assert not mistakes(name, rows, signs)
    assert set(signs) == {-1, 1, NO_SIGN} | (set() if name in oracle.WHOLE_SHAPES else {0})
    assert exact_signs(getattr(predicates, name), rows[:46]) == signs[:46]


BRANCHING = ["segments_intersect2d", "point_in_triangle", "segment_triangle3d", "point_in_tetrahedron"]


@pytest.mark.parametrize("name", [*BRANCHING, "arcs_intersect", *oracle.WHOLE_SHAPES])
def test_degenerate_branches(name):
    rows = inputs.lattice_rows(name, 8000, seed=1)
    assert not mistakes(name, rows, compiled().signs(name, rows))
    # The rows must reach every test, or the agreement above would say little about the rare ones.
    # A callee's tests are reached from one call or another, so each call counts as one.
    decision = definition_of(getattr(predicates, name)).decision
    unreached = {step.test for step in decision.steps if isinstance(step, Branch)}
    for row in rows:
        step = decision.steps[-1]
        while isinstance(step, Branch):
            unreached.discard(step.test)
            sign = decision.sign_of_test(step.test, lambda node, row=row: oracle.sign(_value(node, row)))
            step = decision.steps[step.targets[sign + 1]]
        if not unreached:
            break
    assert not unreached


def test_a_reported_pair_of_triangles():
    lines = (inputs.CASES / "operations.txt").read_text().splitlines()
    (words,) = [line.partition("#")[0].split() for line in lines if line.startswith("triangles_meet3d")]
    assert compiled().signs(words[0], [list(map(float, words[1:-2]))]) == [int(words[-1])]


@pytest.mark.parametrize("radius", [1, 6_371_000])
def test_the_first_stage_decides_short_arcs(radius):
    """They are 10 cm long on the Earth, and close enough to cross."""
    rng, rows = random.Random(0), []
    for _ in range(2000):
        centre = [rng.gauss(0, 1) for _ in range(3)]
        ends = [[x / math.hypot(*centre) + rng.uniform(-1e-8, 1e-8) for x in centre] for _ in range(4)]
        rows.append([x * radius / math.hypot(*end) for end in ends for x in end])
    quick = compiled().filter_signs("arcs_intersect", rows)
    assert quick.count(NO_SIGN) <= len(rows) // 100 < quick.count(1)
    assert all(
        first in (NO_SIGN, oracle.sign_of("arcs_intersect", row))
        for first, row in zip(quick, rows, strict=True)
    )


@pytest.mark.parametrize("name", ["ray_meets_triangle3d", "ray_meets_box3d", "arcs_intersect"])
def test_the_length_of_a_direction_does_not_matter(name):
    rows = inputs.lattice_rows(name, 500, seed=5)
    longer = [[*row[:3], *(x * 3 * 2.0**-40 for x in row[3:6]), *row[6:]] for row in rows]
    assert compiled().signs(name, longer) == compiled().signs(name, rows)


def _value(node, row):
    if not node.operands:
        return row[node.index] if node.op == "input" else node.number
    left, right = (_value(operand, row) for operand in node.operands)
    return {"add": left + right, "sub": left - right, "mul": left * right}[node.op]


@every_entry
def test_the_first_stage_decides_uniform_input(name):
    rows = inputs.uniform_rows(name, 20_000)
    quick = compiled().filter_signs(name, rows)
    assert quick.count(NO_SIGN) <= len(rows) // 1000
    assert all(
        first in (NO_SIGN, last) for first, last in zip(quick, compiled().signs(name, rows), strict=True)
    )


def distance(p, q):
    return Real(oracle.squared_distance(p, q)).sqrt()


def top_of_circle(a, b, c):
    offset, scale = oracle.circumcentre(a, b, c)
    centre = [x + step / scale for x, step in zip(a, offset, strict=True)]
    return centre[1] + distance(centre, a)


IN_REALS = {
    "compare_weighted_distance": lambda p, a, ra, b, rb: (distance(p, a) - ra) - (distance(p, b) - rb),
    "compare_paths": lambda a, b, c, d, e, f: (
        distance(a, b) + distance(b, c) - distance(d, e) - distance(e, f)
    ),
    "compare_circle_events": lambda a, b, c, d, e, f: top_of_circle(a, b, c) - top_of_circle(d, e, f),
}


@pytest.mark.parametrize("name", WITH_ROOTS)
def test_square_roots_agree_with_real(name):
    rows = [row for row in inputs.hard_rows(name, 400, seed=2) if oracle.sign_of(name, row) != NO_SIGN]
    arguments = (oracle.split(oracle.shape_of(name), oracle.as_fractions(row)) for row in rows)
    expected = [IN_REALS[name](*each).sign() for each in arguments]
    assert compiled().signs(name, rows) == expected
    assert expected.count(0) > 40


def test_a_tie_between_different_radicals():
    # sqrt(2) + sqrt(18) = sqrt(8) + sqrt(8)
    row = [0, 0, 1, 1, 4, 4, 0, 0, 2, 2, 4, 0]
    assert compiled().signs("compare_paths", [row, [*row[:-1], -5e-324], [*row[:-1], 5e-324]]) == [0, -1, 1]


def swaps(order):
    return sum(first > second for at, first in enumerate(order) for second in order[at + 1 :])


# The laws in the docstrings: groups of arguments that can be permuted, and what one swap multiplies by.
LAWS = [
    *((name, "0 1 2", -1) for name in ("orient2d", "orient2d_sos")),
    *(
        (name, "0 1 2 3", -1)
        for name in ("orient3d", "side_of_plane", "incircle", "orient3d_sos", "incircle_sos")
    ),
    *((name, "0 1 2 3 4", -1) for name in ("orient4d", "insphere", "insphere_sos")),
    *((name, "0 1", 1) for name in ("in_diametral_circle", "in_diametral_sphere", "segment_triangle3d")),
    *((name, "1 2", -1) for name in ("compare_distance2d", "compare_distance3d")),
    *((name, "0 2", 1) for name in ("angle2d", "angle3d", "compare_paths")),
    *((name, "0 1 2", 1) for name in ("incircle_coplanar", "point_in_triangle", "compare_circle_events")),
    *((name, "012 345", -1) for name in ("compare_paths", "compare_circle_events")),
    *(
        (name, law, 1)
        for name in ("orient2d_intersection", "segments_intersect2d")
        for law in ("0 1", "01 23")
    ),
    ("orient2d_intersection", "4 5", -1),
    ("power2d", "01 23 45 67", -1),
    ("power3d", "01 23 45 67 89", -1),
    *((name, "2 3 4", 1) for name in ("segment_triangle3d", "ray_meets_triangle3d")),
    *(("arcs_intersect", law, 1) for law in ("0 1", "01 23")),
    *(
        (name, law, 1)
        for name in ("triangles_meet2d", "triangles_meet3d", "faces_collide3d")
        for law in ("0 1 2", "012 345")
    ),
    ("triangle_meets_box3d", "0 1 2", 1),
    ("point_in_tetrahedron", "0 1 2 3", 1),
    ("compare_weighted_distance", "12 34", -1),
]


@pytest.mark.parametrize(("name", "groups", "factor"), LAWS)
def test_permutation_laws(name, groups, factor):
    groups, rng = [list(map(int, group)) for group in groups.split()], random.Random(3)
    rows, permuted, factors = inputs.hard_rows(name, 230, seed=3), [], []
    orders = list(permutations(range(len(groups))))[1:]
    for row in rows:
        arguments, order = oracle.split(oracle.shape_of(name), row), rng.choice(orders)
        source = {
            to: of
            for group, at in zip(groups, order, strict=True)
            for to, of in zip(group, groups[at], strict=True)
        }
        permuted.append(oracle.flat(arguments[source.get(at, at)] for at in range(len(arguments))))
        factors.append(factor ** swaps(order))
    signs = zip(compiled().signs(name, rows), factors, strict=True)
    assert compiled().signs(name, permuted) == [each if each == NO_SIGN else each * by for each, by in signs]


@pytest.fixture(scope="module")
def cgal(tmp_path_factory):
    tools.require_header("CGAL/version.h")
    source, program = (
        tools.ROOT / "tests" / "support" / "drivers" / "cgal_oracle.cpp",
        tmp_path_factory.mktemp("cgal") / "oracle",
    )
    subprocess.run([tools.require("g++"), "-std=c++17", source, "-o", program, "-lmpfr", "-lgmp"], check=True)
    return program


# CGAL breaks ties by another perturbation, and its kernels have none of the others.
NOT_IN_CGAL = [*WITH_ROOTS, "arcs_intersect", "faces_collide3d"]


@pytest.mark.parametrize(
    "name", [name for name in oracle.NAMES if name not in NOT_IN_CGAL and "_sos" not in name]
)
def test_cgal_agrees(cgal, name):
    rows = [row for row in inputs.hard_rows(name, 900, seed=4) if oracle.as_fractions(row)]
    rows += inputs.lattice_rows(name, 1000, seed=4)
    data = array("d", [x for row in rows for x in row]).tobytes()
    done = subprocess.run([cgal, name, str(len(rows[0]))], input=data, capture_output=True, check=True)
    signs = compiled().signs(name, rows)
    if name.startswith("segment"):
        signs = [min(each, 0) for each in signs]
    pairs = [pair for pair in zip(signs, map(int, done.stdout.split()), rows, strict=True) if pair[1] != 9]
    assert len(pairs) > 800
    assert not [pair for pair in pairs if pair[0] != pair[1]]
