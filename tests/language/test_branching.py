"""Tests on whole shapes as people write them: their size, and their C against themselves on fractions."""

import random
import re
import runpy
from functools import cache

import inputs
import oracle
import pytest
from harness_c import Config, compile_programs
from oracle_language import LANGUAGE, Vector
from programs import program_of

from certify import predicates
from certify.calling.predicate import definition_of
from certify.targets import render

SOURCE = (inputs.CASES / "branching.py").read_text()
SHAPES = {
    "by_six_segments": "333333",
    "closest_contact": "333333",
    "by_separating_edge": "222222",
    "by_separating_axis": "33333",
    "in_polygon": "2" * 17,
}


@cache
def programs():
    names = runpy.run_path(str(inputs.CASES / "branching.py"))
    return {name: program_of(names[name]) for name in SHAPES}


@cache
def compiled():
    return compile_programs(
        list(programs().values()), Config(flags=("-std=c99", "-O0", "-DCERTIFY_MAX_LANES=1"))
    )


@cache
def on_fractions():
    names = LANGUAGE | {
        "Point": lambda *coordinates: Vector(coordinates),
        "orient2d": lambda *points: oracle.sign(oracle.volume(*points)),
        "segment_triangle3d": lambda *points: oracle.sign(oracle.segment_triangle(*points)),
    }
    exec(re.sub(r"^from .*|: Annotated\[.*?\]", "", SOURCE, flags=re.MULTILINE), names)
    return names


def expected(name, row):
    if (exact := oracle.as_fractions(row)) is None:
        return oracle.NO_SIGN
    points = [exact[:-2], exact[-2:]] if name == "in_polygon" else oracle.split(SHAPES[name], exact)
    return on_fractions()[name](*map(Vector, points))


@pytest.mark.parametrize("name", SHAPES)
def test_it_agrees_with_itself_on_fractions(name):
    shape, rng = SHAPES[name], random.Random(0)
    rows = inputs.Rows(shape, lambda rng: inputs.lattice_row(shape, rng), 0).hard(69)
    rows += [list(map(float, inputs.lattice_row(shape, rng))) for _ in range(200)]
    if name == "by_separating_axis":
        rows = [inputs.with_its_box("box3d", row) for row in rows]
    signs = compiled().signs(name, rows)
    assert signs == [expected(name, row) for row in rows]
    assert {-1, 1} <= set(signs)


@pytest.mark.parametrize("name", SHAPES)
def test_its_header_is_small(name):
    assert len(render(programs()[name], "c")[f"{name}.h"]) < 200_000


def test_a_polygon_grows_with_its_corners():
    def steps(corners):
        names = {}
        exec(
            SOURCE.replace("Point, 32", f"Point, {2 * corners}").replace("range(16)", f"range({corners})"),
            names,
        )
        return len(definition_of(names["in_polygon"]).decision.steps)

    assert steps(16) < 2.2 * steps(8)


def test_a_callee_is_traced_once():
    callees = programs()["closest_contact"].definition.callees
    assert callees[-1] == definition_of(predicates.segment_triangle3d)
