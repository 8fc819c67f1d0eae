"""Corners of the language that random predicates seldom reach, compiled to C."""

import random
from functools import cache
from typing import Annotated

import inputs
import oracle
import pytest
import tools
from checks_c import UNOPTIMISED
from harness_c import Config, compile_programs
from oracle import NO_SIGN
from oracle_language import Interpreter
from programs import program_of
from random_predicates import IMPORTS

from certify import Point, Point2, Scalar, cross, det, norm2, predicate, sign, sqrt
from certify.graph.limits import LimitExceeded

CORNERS = {
    "literal": "-1",
    "raw_input": "sign(r)",
    "negated_input": "-sign(a.y) * sign(-r)",
    "cancels": "sign((r + a.x) ** 2 - r * r - a.x * (2 * r + a.x))",
    "never_a_sign": "sign(1 / (r - r))",
    "only_constants": "sign(sqrt(2) + sqrt(3) - sqrt(10))",
    "constant_tie": "sign(sqrt(2) * sqrt(3) - sqrt(6))",
    "irrational_slope": "sign(a.y - sqrt(2) * a.x)",
    "bare_root": "sign(sqrt(r))",
    "root_squared": "sign(sqrt(r) ** 2 - r)",
    "root_of_zero": "sign(sqrt((r + 1) * (r - 1) - r * r + 1) - a.x)",
    "fourth_root": "sign(sqrt(sqrt(norm2(a - b))) - r)",
    "root_below": "sign(dot(a, b) / sqrt(norm2(a) * norm2(b)) - Fraction(1, 2))",
    "huge_constant": "sign(a.x * (2**990 + 1) - a.y)",
    "huge_product": "sign(a.x * 2**900 * a.y * 2**900 - r)",
    "tiny_constant": "sign(norm2(a - b) - Fraction(1, 10**290))",
    "high_degree": "sign((a.x - b.x) ** 24 - r**23)",
    "continued_fraction": "sign(1 / (r + 1 / (a.x + 1 / (a.y + 1 / b.x))) - b.y)",
    "long_sum": "sign(sum((a.x - k) * (r + k) for k in range(40)) - b.y)",
    "counted_signs": "sign(sum(sign(x - r) for x in (*a, *b)))",
}


def source_of(name):
    return (
        f"{IMPORTS}\n@predicate\ndef {name}(a: Point2, r: Scalar, b: Point2):\n    return {CORNERS[name]}\n"
    )


@cache
def compiled():
    names = {}
    for name in CORNERS:
        exec(source_of(name), names)
    programs = [program_of(names[name]) for name in CORNERS]
    return compile_programs(programs, Config(flags=("-std=c99", "-O0", "-DCERTIFY_MAX_LANES=1")))


def hard_rows(shape, count):
    return inputs.Rows(shape, lambda rng: inputs.lattice_row(shape, rng), 0).hard(count)


@pytest.mark.parametrize("name", CORNERS)
def test_a_corner(name):
    rows = hard_rows("2r2", 140)
    expected = list(map(Interpreter(source_of(name), name, "2r2").sign_of, rows))
    assert compiled().signs(name, rows) == expected
    assert compiled().batch_signs(name, rows) == expected


def test_a_6d_in_sphere():
    point = Annotated[Point, 6]

    @predicate
    def insphere6d(a: point, b: point, c: point, d: point, e: point, f: point, g: point, h: point):
        return sign(det([[*(p - h), norm2(p - h)] for p in (a, b, c, d, e, f, g)]))

    binary = compile_programs([program_of(insphere6d)], Config(flags=("-std=c99", "-DCERTIFY_MAX_LANES=1")))

    def on_a_sphere(rng):
        return [x * rng.choice((-1, 1)) for _ in range(8) for x in rng.sample(range(1, 7), 6)]

    maker = inputs.Rows("6" * 8, on_a_sphere, 0)
    rows = [
        maker.tie(),
        maker.long_tie(),
        *(maker.nudged(maker.long_tie()) for _ in range(8)),
        maker.rotated(),
    ]
    rows += [maker.rescaled(row, exponent) for row in rows[1:4] for exponent in (-1060, 900)]
    expected = [
        oracle.sign(oracle.lifted_volume(*oracle.split("6" * 8, oracle.as_integers(row)[0]))) for row in rows
    ]
    assert binary.signs("insphere6d", rows) == expected
    assert set(expected) == {-1, 0, 1}
    assert NO_SIGN not in binary.filter_signs("insphere6d", [maker.ordinary() for _ in range(200)])


def test_too_many_roots_are_refused_but_python_can_call_them():
    @predicate
    def five_roots(p: Annotated[Point, 5], r: Scalar):
        return sign(sum(sqrt(x) for x in p) - r)

    with pytest.raises(LimitExceeded, match=r"test_language_compiled\.py:\d+: .*limit of 4"):
        program_of(five_roots)
    assert [five_roots((1.0, 4.0, 9.0, 16.0, 25.0), r) for r in (14.5, 15.0, 15.5)] == [1, 0, -1]


def test_arguments_may_have_the_names_that_emitted_code_uses():
    @predicate
    def awkward(value: Point2, i: Scalar, signs: Point2, n: Scalar):
        static, sqrt = value - signs, i * n
        return sign(norm2(static) - sqrt)

    rows = [[3, 4, 5, 0, 0, n] for n in (4, 5, 6)]
    assert compile_programs([program_of(awkward)]).batch_signs("awkward", rows) == [1, 0, -1]


@pytest.mark.parametrize(
    ("name", "language"), [("match", "rust"), ("delete", "js"), ("fun", "sml"), ("new", "cpp")]
)
def test_a_name_reserved_in_a_target_is_refused_with_its_line(tmp_path, name, language):
    tools.require("gappa")
    (tmp_path / "mine.py").write_text(
        f"from certify import *\n@predicate\ndef {name}(x: Scalar): return sign(x)"
    )
    done = tools.certify("run", "mine.py", "--lang", language, cwd=tmp_path)
    assert done.returncode == 2
    assert "mine.py:2: " in done.stderr
    assert "reserved" in done.stderr
    assert not (tmp_path / "proofs" / name).exists()


def test_the_first_stage_decides_ordinary_input_at_a_high_degree():
    def meet(a, b, c, d):
        return a + (b - a) * (cross(c - a, d - c) / cross(b - a, d - c))

    @predicate
    def circled(a: Point2, b: Point2, c: Point2, d: Point2, e: Point2, f: Point2):
        *rim, centre = meet(a, b, c, d), meet(a, c, e, f), meet(b, d, e, f), meet(a, e, b, f)
        return sign(det([[*(p - centre), norm2(p - centre)] for p in rim]))

    generator = random.Random(1)
    rows = [[generator.uniform(-1, 1) for _ in range(12)] for _ in range(2000)]
    binary = compile_programs([program_of(circled)], UNOPTIMISED)
    assert binary.filter_signs("circled", rows).count(NO_SIGN) <= 2
