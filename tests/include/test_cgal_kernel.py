"""certify::Kernel beside CGAL::Epick, in one program, as CGAL is slow to compile."""

import math
import os
import subprocess

import inputs
import numpy as np
import oracle
import pytest
import tools
from harness_c import ROUNDINGS

# CGAL's sign over the catalogue's.
CONVENTIONS = {
    "orient2d": 1,
    "orient3d": -1,
    "incircle": 1,
    "insphere": -1,
    "power2d": 1,
    "power3d": -1,
    "compare_distance2d": 1,
    "compare_distance3d": 1,
}
# For tests within a line or plane: the number of points, their axes, the flat's dimension, and any weights.
FLATS = {
    "left_turn": (3, 2, 2, False),
    "collinear2d": (3, 2, 2, False),
    "vectors": (4, 3, 3, False),
    "coplanar": (4, 3, 3, False),
    "collinear3d": (3, 3, 2, False),
    "coplanar_turn": (3, 3, 2, False),
    "coplanar_side": (4, 3, 2, False),
    "incircle_coplanar": (4, 3, 2, False),
    "power2d_line": (3, 2, 1, True),
    "power3d_plane": (4, 3, 2, True),
    "power3d_line": (3, 3, 1, True),
}

pytestmark = pytest.mark.xdist_group("cgal_kernel")


def compiled(driver, folder, *flags):
    """CERTIFY_CGAL may name the include folder of another version of CGAL."""
    tools.require_header("CGAL/version.h")
    other = ["-isystem", os.environ["CERTIFY_CGAL"]] if os.environ.get("CERTIFY_CGAL") else []
    include = tools.certify("include-dir", check=True).stdout.strip()
    source = tools.ROOT / "tests" / "support" / "drivers" / driver
    command = [tools.require("g++"), "-std=c++17", "-frounding-math", f"-I{include}", *other, *flags]
    subprocess.run([*command, source, "-o", folder / "main", "-lgmp", "-lmpfr"], check=True)
    return folder / "main"


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """Gives the answers of our kernel, and those of Epick."""
    program = compiled("cgal_kernel.cpp", tmp_path_factory.mktemp("cgal"), "-Wall", "-Wextra", "-Werror")

    def answers(job, rows, rounding="nearest"):
        opening = f"{job} {ROUNDINGS.index(rounding)}"
        text = "".join(f"{opening} {' '.join(float(x).hex() for x in row)}\n" for row in rows)
        done = subprocess.run([program], input=text, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
        ours, epick = zip(*(line.split("|") for line in done.stdout.splitlines()), strict=True)
        assert len(ours) == len(rows)
        return list(ours), list(epick)

    return answers


@pytest.mark.parametrize("name", CONVENTIONS)
def test_signs_are_exact_and_follow_cgal(ask, name):
    rows = inputs.hard_rows(name, 460)
    signs = [oracle.sign_of(name, row) for row in rows]
    expected = ["precondition" if each == oracle.NO_SIGN else str(each * CONVENTIONS[name]) for each in signs]
    ours, epick = ask(name, rows)
    assert ours == expected
    assert ours == epick
    assert set(ours) == {"-1", "0", "1", "precondition"}


@pytest.mark.parametrize("rounding", ROUNDINGS[1:])
def test_signs_do_not_depend_on_the_rounding_mode(ask, rounding):
    jobs = {name: inputs.hard_rows(name, 460) for name in CONVENTIONS}
    jobs |= {job: flat_rows(job, 100) for job in FLATS}
    for job, rows in jobs.items():
        ours, epick = ask(job, rows, rounding)
        assert ours == epick, job


def test_packages_that_single_out_epick_and_the_guard_that_rounds_up(tmp_path):
    program = compiled("cgal_packages.cpp", tmp_path, "-DNDEBUG", f"-I{tools.ROOT / 'tests' / 'cases'}")
    assert subprocess.check_output([program], text=True).splitlines() == [
        "polygons without a skeleton: 0",
        "wrong when rounding up: 0",
        "corners of offsets: 5 5 5 5",
        "faces of reconstructions: 8 8",
    ]


@pytest.mark.parametrize(("name", "points", "axes"), [("incircle", 4, 2), ("insphere", 5, 3)])
def test_the_shortcut_for_corners_of_a_box_takes_nothing_else(ask, name, points, axes):
    random = np.random.default_rng(3)
    sides = np.array([[0.1, 0.7], [-0.3, 0.3], [0.0, 0.2]])
    boxes = sides[np.arange(axes), random.integers(0, 2, (400, points, axes))].reshape(400, -1)
    nudged, at = boxes.copy(), (np.arange(400), random.integers(points * axes, size=400))
    nudged[at] = np.nextafter(nudged[at], 1)
    rows = [*boxes, *nudged]
    ours, _ = ask(name, rows)
    assert ours == [str(CONVENTIONS[name] * oracle.sign_of(name, row)) for row in rows]
    assert set(ours[:400]) == {"0"} and set(ours[400:]) == {"-1", "0", "1"}
    unbounded = [np.where(row == 0.7, math.inf, row) for row in boxes if 0.7 in row]
    assert set(ask(name, unbounded)[0]) == {"precondition"}


def flat_rows(job, count):
    """Small integers in a flat that often passes through the origin or along an axis, at any scale."""
    points, axes, dimension, weighted = FLATS[job]
    random, rows = np.random.default_rng(1), []
    while len(rows) < count:
        steps = random.integers(-2, 3, (points, dimension))
        row = steps @ random.integers(-1, 2, (dimension, axes)) + random.integers(0, 2, axes)
        # With a point beyond those that span the flat, CGAL requires that they do span it.
        if points > dimension + 1 and np.linalg.matrix_rank(row[1:-1] - row[0]) < dimension:
            continue
        scale = 2.0 ** random.choice([0, 0, -500, 480])
        weights = random.integers(-2, 3, (points, int(weighted)))
        rows.append(np.hstack([row * scale, weights * scale**2]).ravel())
    return rows


@pytest.mark.parametrize("job", FLATS)
def test_degenerate_cases_match_epick(ask, job):
    ours, epick = ask(job, flat_rows(job, 600))
    assert ours == epick
    assert {"0", "1"} <= set(ours)


@pytest.mark.parametrize("job", [job for job in FLATS if job != "vectors"])
def test_any_number_that_is_not_finite_fails_a_precondition(ask, job):
    [row] = flat_rows(job, 1)
    rows = [[*row[:at], bad, *row[at + 1 :]] for at in range(len(row)) for bad in (math.nan, -math.inf)]
    assert set(ask(job, rows)[0]) == {"precondition"}


def point_sets(axes):
    random = np.random.default_rng(2)
    grid = np.indices((5 if axes == 3 else 11,) * axes).reshape(axes, -1).T
    rays = random.normal(size=(120, axes))
    yield random.random((120, axes))
    yield rays / np.linalg.norm(rays, axis=1, keepdims=True)
    yield from (grid * 1.0, grid * 0.1, grid * 0.1 + 4e6, grid * 2.0**-530)
    # A line or a plane, with repeats, that only one point leaves.
    yield np.vstack([grid * (np.arange(axes) > 0) * 0.1, np.full((1, axes), 0.3)])


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("kind", ["delaunay", "regular"])
def test_triangulations_are_those_of_epick(ask, kind, axes):
    sets = list(point_sets(axes))
    if kind == "regular":
        # A weight depends on the place alone, so that it does not matter which of two repeats is kept.
        for index, points in enumerate(sets):
            extent = np.ptp(points, axis=0).max()
            weights = (np.round(points.sum(axis=1) / extent * 20) % 3) * (extent / 10) ** 2
            sets[index] = np.column_stack([points, weights])
    ours, epick = ask(f"{kind}{axes}d", [points.ravel() for points in sets])
    assert all(each.count(";") >= 5 for each in ours)
    assert [index for index in range(len(sets)) if ours[index] != epick[index]] == []
