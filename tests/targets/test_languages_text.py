"""What emitted Rust, JavaScript, Python and Standard ML look like to linters, and what users' text can do."""

import ast
import builtins
import random
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Annotated

import pytest
import tools
from harness_languages import LANGUAGES, TSC_FLAGS, Driver, check, hard_cases, lint, succeed, write
from programs import program_of

from certify import Point, Point2, Point3, Scalar, cross, predicate, sign, sqrt
from certify.calling.loading import catalogue
from certify.errors import BadInput
from certify.targets import render

AWKWARD_TEXT = '''"Quoted" \\ */ *) (* /* """ \'\'\' \\N{x} ??/ \u2028 \u202e </script> coding: utf-7
@param {nothing} x
@ts-expect-error
```
    panic!("a doctest")
- a list [link] <b>
lazy"'''


@predicate(stages=[("o", "Div"), ("runtime", "foo"), ("abs", "l", "state", "inputs", "float32", "DataView")])
def exact(
    o: Point2,
    abs: Point2,
    l: Point2,  # noqa: E741
    Div: Scalar,
    runtime: Scalar,
    foo: Annotated[Point, 1],
    state: Scalar,
    inputs: Scalar,
    float32: Scalar,
    DataView: Scalar,
):
    """Its names are those of runtimes, routines and the languages' libraries. Some arguments are idle."""
    order, max, resume1 = cross(abs - o, l - o), Div * Div, runtime + state
    return sign(order * (max + 1) * (resume1 * resume1 + 1))


@cache
def awkward():
    program = program_of(exact)
    return replace(program, definition=replace(program.definition, doc=AWKWARD_TEXT))


@predicate
def always(a: Scalar):
    return 1


@predicate
def lone(a: Scalar):
    return sign(sqrt(a) - a)


@pytest.mark.parametrize("language", LANGUAGES)
def test_awkward_names_and_text_change_nothing(language, tmp_path):
    rows, signs = hard_cases("orient2d")
    cases = {
        "exact": ([[*row, 3.0, 0.5, 1.0, -2.0, 0.0, 1.0, 2.0] for row in rows], signs),
        "always": ([[0.0], [float("inf")]], [1, 2]),
        "lone": ([[-1.0], [0.0], [0.5], [1.0], [2.0]], [2, 0, 1, 0, -1]),
    }
    programs = [awkward(), program_of(always), program_of(lone)]
    check(Driver(language, programs, tmp_path, banner=AWKWARD_TEXT.split("\n")), cases)
    lint(programs, language, tmp_path / "lint")


@predicate
def ladder(x: Scalar, y: Scalar):
    for step in range(95):
        if x < step:
            return sign(y - step)
    return 0


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_long_chain_of_branches(language, tmp_path):
    rows = [[x, y] for x in (-1.0, 40.5, 93.5, 94.0) for y in (0.0, 41.0, 94.0)]
    signs = [0, 1, 1, -1, 0, 1, -1, -1, 0, 0, 0, 0]
    check(Driver(language, [program_of(ladder, cascade=("exact",))], tmp_path), {"ladder": (rows, signs)})


@predicate
def segment_meets_box(start: Point2, step: Point2, low: Point2, high: Point2):
    first, last = 0, 1
    for d, near, far in zip(step, low - start, high - start, strict=True):
        if d == 0:
            if near > 0 or far < 0:
                return -1
            continue
        first, last = max(first, min(near / d, far / d)), min(last, max(near / d, far / d))
    return sign(last - first)


@predicate
def wrapped_product(a: Scalar, p: Point3, q: Point2, w: Scalar):
    """Its only maximum is on a line that begins with *."""
    if (q.x - w) * a <= 0:
        return 0
    return sign(p.z * (p.y + w) * ((p.z - p.y - w) + (a - p.x)))


def _on_fractions(row):
    first, last = 0, 1
    for start, d, low, high in (row[0::2], row[1::2]):
        if d == 0 and not low <= start <= high:
            return -1
        if d:
            near, far = sorted((Fraction(end) - Fraction(start)) / Fraction(d) for end in (low, high))
            first, last = max(first, near), min(last, far)
    return (last > first) - (last < first)


@pytest.mark.parametrize("language", LANGUAGES)
def test_many_paths_that_join_and_lines_that_wrap(language, tmp_path):
    rng = random.Random(1)
    rows = [[rng.randint(-3, 3) * rng.choice((0.1, 1.0)) for _ in range(8)] for _ in range(1500)]
    cases = {
        "segment_meets_box": (rows, list(map(_on_fractions, rows))),
        "wrapped_product": ([[1.0, 1.0, 2.0, z, 4.0, 5.0, 1.0] for z in (2.0, 3.0, 4.0)], [-1, 0, 1]),
    }
    assert set(cases["segment_meets_box"][1]) == {-1, 0, 1}
    check(Driver(language, [program_of(segment_meets_box), program_of(wrapped_product)], tmp_path), cases)


def test_a_javascript_module_cannot_look_like_a_promise():
    with pytest.raises(BadInput, match="'then' is reserved in JavaScript"):
        render(replace(awkward(), name="then"), "js")


def test_rustdoc_runs_no_part_of_a_docstring(tmp_path):
    write([awkward()], "rust", tmp_path)
    assert "running 0 tests" in succeed(
        [tools.require("rustdoc"), "--edition=2021", "--test", "exact.rs"], tmp_path
    )


def test_typescript_checks_calls(tmp_path):
    write([program_of(catalogue()[name]) for name in ("orient2d", "side_of_plane")], "js", tmp_path)
    (tmp_path / "user.mts").write_text("""import { side_of_plane_staged } from "./side_of_plane.mjs";
        import { orient2d } from "./orient2d.mjs";
        export const side: number = side_of_plane_staged(0, 0, 0, 1, 0, 0, 0, 1, 0)(0, 0, 1);
        export const turn: number = orient2d(0, 0, 1, 0, 0, 1);
        // @ts-expect-error
        orient2d([0, 0], [1, 0], [0, 1]);""")
    succeed([tools.require("tsc"), *TSC_FLAGS, "user.mts"], tmp_path)


def test_every_builtin_that_python_code_uses_is_refused_as_a_name():
    texts = [
        *render(program_of(catalogue()["orient3d"]), "python").values(),
        (tools.ROOT / "certify/targets/python/runtime/runtime.py").read_text(),
    ]
    used = {node.id for text in texts for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)}
    assert {"abs", "ValueError"} <= used
    for name in used & set(vars(builtins)):
        with pytest.raises(BadInput, match=f"'{name}' is reserved in Python"):
            render(replace(awkward(), name=name), "python")


@pytest.mark.parametrize(
    ("language", "word"), [("rust", "impl"), ("js", "delete"), ("python", "lambda"), ("sml", "val")]
)
def test_refusals_name_their_cause(language, word):
    program = program_of(catalogue()["orient2d"])
    with pytest.raises(BadInput, match=f"'{word}' is reserved in .* a predicate"):
        render(replace(program, name=word), language)
    first, *others = program.definition.arguments
    definition = replace(
        program.definition, arguments=(replace(first, name=word), *others), place="mine.py:3"
    )
    with pytest.raises(BadInput, match=rf"^mine\.py:3: '{word}' is reserved in .* an argument"):
        render(replace(program, definition=definition), language)
    with pytest.raises(BadInput, match="cannot run the stage adaptive"):
        render(program_of(catalogue()["orient2d"], cascade=("adaptive", "exact")), language)


def test_standard_ml_refuses_float32():
    with pytest.raises(BadInput, match="float32"):
        render(program_of(catalogue()["orient2d"], input_type="float32"), "sml")


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_constant_stands_beside_its_proofs(language):
    program = program_of(catalogue()["orient2d"])
    text = next(iter(render(program, language).values()))
    comments = " ".join(re.sub(r"\(\*|\*\)|//|#", " ", text).split())
    constants = program.constants
    if language == "js":  # It does without this filter, to stay small.
        assert "permanent_" not in text
        constants = [each for each in constants if not each.proofs[0].startswith("permanent_")]
    assert constants
    for each in constants:
        assert f"{float(each.value).hex()}, proved by {', '.join(each.proofs)}" in comments
    assert program.definition.doc.split("\n")[0] in comments
