"""Predicates from SymPy and from text, and the regrouping of expanded polynomials."""

import random
import re

import inputs
import oracle
import pytest
import sympy
from exact_signs import exact_signs
from oracle import NO_SIGN

from certify import BadInput, ProofFailed, from_sympy
from certify.calling.predicate import definition_of
from certify.graph import algebra, arithmetic, regroup
from certify.graph.nodes import count_operations
from certify.language.symbolic import define_from_text

x, y = sympy.symbols("x y")


def points_of(name):
    return [
        sympy.symbols([p + axis for axis in "xyz"[: int(kind)]])
        for p, kind in zip("abcde", oracle.shape_of(name), strict=False)
    ]


def assert_is(made, name):
    rows = inputs.hard_rows(name, 70)
    assert exact_signs(made, rows) == [oracle.sign_of(name, row) for row in rows]


def operations(definition):
    return count_operations(*(test.expression for test in definition.decision.tests))


@pytest.mark.parametrize(
    ("name", "ceiling"), [("orient2d", 7), ("orient3d", 23), ("incircle", 29), ("insphere", 87)]
)
def test_an_expanded_polynomial_is_regrouped(name, ceiling):
    points = points_of(name)
    made = from_sympy(sympy.expand(oracle.ENTRIES[name][1](*points)), points, name="expanded")
    assert [each.name for each in definition_of(made).arguments] == list("abcde"[: len(points)])
    assert operations(definition_of(made)) <= ceiling
    assert_is(made, name)


def test_from_sympy_can_name_stage_and_perturb():
    points = points_of("orient2d")
    named = dict(zip("pqr", points, strict=True))
    made = from_sympy(oracle.volume(*points), named, "turn", stages=[("p", "q"), ("r",)], perturb=True)
    assert [(each.name, each.stage) for each in definition_of(made).arguments] == [
        ("p", 0),
        ("q", 0),
        ("r", 1),
    ]
    assert_is(made, "orient2d_sos")


@pytest.mark.parametrize(
    "expression",
    [
        x / 3 - y / 2,
        1 / x - y**-2,
        sympy.sqrt(x) - y,
        x ** sympy.Rational(3, 4) - y,
        sympy.sqrt(2) * x - y,
        abs(x) - 0.5 * y,
        sympy.sign(x) * sympy.sign(y - 1),
        sympy.Poly(x**2 - y, x, y),
        sympy.Integer(-4),
    ],
    ids=str,
)
def test_from_sympy_agrees_with_sympy(expression):
    rows = [[1, 1], [4, 2], [16, 8], [0, 0], [-1, 2], [3, 2], [2, 3]]
    values = [expression.as_expr().subs({x: row[0], y: row[1]}) for row in rows]
    expected = [int(sympy.sign(value)) if value.is_real else NO_SIGN for value in values]
    assert exact_signs(from_sympy(expression, [x, y]), rows) == expected


@pytest.mark.parametrize(
    ("expression", "arguments", "cause"),
    [
        (x + y, [x], "the symbol y is not among the arguments"),
        (x + y, [x, (x, y)], "no symbol is used twice"),
        pytest.param(x - y, {x, y}, "a set has no order", id="set"),
        pytest.param(x - y, [{x, y}], "a set has no order", id="set as a point"),
        (sympy.sin(x), [x], "outside the language"),
        (x - sympy.pi, [x], "outside the language"),
        (sympy.cbrt(x), [x], "outside the language"),
        (x - 0.1, [x], "Fraction"),
        (x - sympy.Float("0.5000000000000000000001", 30), [x], "write it as a Rational"),
        ("x + 1", [x], "not a str"),
        (x > 0, [x], "takes a SymPy expression"),
    ],
    ids=str,
)
def test_from_sympy_names_the_callers_line(expression, arguments, cause):
    with pytest.raises(BadInput, match=rf"test_language_symbolic\.py:\d+: .*{cause}"):
        from_sympy(expression, arguments)


@pytest.mark.parametrize(
    ("name", "text", "arguments"),
    [
        ("orient2d", "(ax-cx)*(by-cy) - (ay-cy)*(bx-cx)", None),
        ("orient2d", "a.x*b.y - a.x*c.y - a.y*b.x + a.y*c.x + b[0]*c[1] - b[1]*c[0]", None),
        ("orient3d", "det([a - d, b - d, c - d])", "a:3, b:3, c:3, d:3"),
        ("compare_distance2d", "(p.x-a.x)^2 + (p.y-a.y)**2 - norm2(p - b)", "p:2 a:2 b:2"),
        ("compare_weighted_distance", "sqrt(norm2(p-a)) - r - sqrt(norm2(p-b)) + s", "p:2 a:2 r b:2 s"),
    ],
)
def test_text_means_what_it_says(name, text, arguments):
    assert_is(define_from_text(text, "typed", arguments), name)


@pytest.mark.parametrize("form", ["{}", "-sign({})"])
def test_text_is_regrouped(form):
    assert (
        operations(define_from_text(form.format("ax*by - ax*cy - ay*bx + ay*cx + bx*cy - by*cx"), "typed"))
        == 7
    )


def test_a_decimal_in_text_is_exact():
    assert exact_signs(define_from_text("x - 0.1", "typed"), [[0.1]]) == [1]


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("__import__('os').getpid()", None, "column 12: unexpected character"),
        ("x.__class__", None, "no coordinate '__class__'"),
        ("exit(x)", None, "column 1: there is no function 'exit'"),
        ("x + y", "x", "column 5: 'y' is not among the arguments"),
        ("dot(a, b)", "a:2 b:3", "mismatched dimensions"),
        ("x", "x:two", "neither NAME nor NAME:DIMENSION"),
        ("1 + 2", None, "at least one argument"),
        ("x^9^9^9", None, "past the limit"),
        ("a[99999999]", None, "256 coordinates"),
    ],
)
def test_faulty_text_is_refused(text, arguments, cause):
    with pytest.raises(BadInput, match=f"^--expr: .*{re.escape(cause)}"):
        define_from_text(text, "typed", arguments)


@pytest.mark.parametrize("seed", range(30))
def test_regrouping_keeps_a_random_polynomial(seed):
    rng = random.Random(seed)
    ring, *symbols = sympy.ring([f"x{index}" for index in range(4)], sympy.QQ)
    leaves = [*symbols, symbols[0] - symbols[1], symbols[2] - symbols[1], ring(1)]
    terms = [
        sympy.QQ(rng.randint(-4, 4), rng.choice((1, 1, 3))) * sympy.prod(rng.choices(leaves, k=3))
        for _ in range(5)
    ]
    polynomial = sum(terms, ring(0))
    assert algebra.expand([regroup.from_expanded(polynomial)], 4) == [polynomial]


def test_a_wrong_regrouping_is_caught(monkeypatch):
    monkeypatch.setattr(regroup, "subtract", arithmetic.add)
    _, u, v, w = sympy.ring("x0 x1 x2", sympy.QQ)
    with pytest.raises(ProofFailed, match="regrouping changed the polynomial"):
        regroup.from_expanded((u - w) * (v - w))
