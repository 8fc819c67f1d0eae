"""An author's mistake is reported with its file, line and cause, and a predicate past a limit is refused."""

import codecs
import textwrap

import pytest
from exact_signs import exact_signs

from certify import BadInput
from certify.calling.loading import load_one
from certify.calling.predicate import definition_of
from certify.graph.limits import LimitExceeded

IMPORTS = """import math, random, sympy
from decimal import Decimal
from fractions import Fraction
from typing import Annotated
from certify import *
from certify.predicates import incircle_coplanar, orient2d, orient2d_sos
"""
HEAD = "@predicate\ndef mine(a: Point2, b: Point3, x: Scalar):"


def refusal(tmp_path, source):
    """The error, once it is seen to name the line marked `# here`."""
    path, source = tmp_path / "mine.py", IMPORTS + source + "\n"
    path.write_text(source, encoding="utf-8")
    (line,) = [number for number, text in enumerate(source.splitlines(), 1) if text.endswith("# here")]
    with pytest.raises(BadInput) as caught:
        definition_of(load_one(str(path)))
    assert str(caught.value).startswith(f"{path}:{line}: ")
    return caught.value


def body(text):
    return HEAD + "\n" + textwrap.indent(text, "    ")


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("norm2(a - b)", "mismatched dimensions: 2 and 3"),
        ("dot(b, a)", "mismatched dimensions: 3 and 2"),
        ("det([a, b])", "det has 2 rows, and a row of 3 entries"),
        ("det([x, x])", "det takes points or lists"),
        ("det(x)", "det takes a list of rows"),
        ("norm2(a + x)", "a point and a number cannot be added"),
        ("a * a", "use dot or cross"),
        ("a.z", "a point of dimension 2 has no coordinate 2 (z)"),
        ("cross([*a, *a], [*b, x])", "dimension 2 or 3, not 4"),
        ("a", "expected a number, not a point"),
        ("orient2d(a, a, b)", "mismatched dimensions"),
        ("orient2d_sos(a, a, a)", "another predicate cannot call it"),
        ("math.sqrt(x)", "use certify.sqrt"),
        ("math.hypot(*a)", "cannot become a float"),
        ("int(x)", "cannot become a float or an int"),
        ("x ** 0.5", "for a square root use certify.sqrt"),
        ("x ^ 2", "a power is written **"),
        ("x ** x", "an exponent must be a constant integer"),
        ("x - 0.1", "Fraction(1, 10) for that number, or Fraction(0.1) for the nearest double"),
        ("x * (1 / 3)", "Fraction(1, 3)"),
        ("x - 1e-9", 'Fraction("1e-09")'),
        ("x - 1e23", 'Fraction("1e+23")'),
        ("x - math.inf", "not finite"),
        ("x % 2", "unsupported operand"),
        ("y", "NameError: name 'y' is not defined"),
        ("x * x - 1, x * x + 1", "the forms of a test are different polynomials"),
        ("x - x, x * x + 1", "the forms of a test are different polynomials"),
        ("x if x == Real(1) else 1", "cannot be compared with a Real"),
        ("x if Real(2).sqrt() != x else 1", "call sqrt inside the predicate"),
        ("x if x == sympy.sqrt(2) else 1", "cannot be compared with a Pow"),
        ("x if x == 1j else 1", "cannot be compared with a complex"),
        ("x if x == (0, 0) else 1", "cannot be compared with a tuple"),
        ("x if a == 1 else 1", "a point can be compared with a point, or with 0"),
        ("x if x == a else 1", "a point can be compared with a point, or with 0"),
        ("x if a == range(3) else 1", "mismatched dimensions: 2 and 3"),
        ("x if cross(b, b) else 1", "a point is neither true nor false"),
        ("x if x < math.nan else 1", "not finite"),
        ("x / a.x, x / a.x", "only a polynomial"),
    ],
)
def test_a_faulty_expression(tmp_path, expression, cause):
    assert cause in str(refusal(tmp_path, body(f"unused = x\nreturn sign({expression})  # here")))


@pytest.mark.parametrize(
    ("options", "function", "cause"),
    [
        ("", "f(a: Point2, b): return 0", "the argument 'b' has no annotation"),
        ("", "f(a: float): return 0", "the argument 'a' has the wrong annotation"),
        ("", "f(a: Point): return 0", "Annotated[Point, n]"),
        ("", "f(a: Annotated[Point, 0]): return 0", "a dimension of at least 1"),
        ("", "f(*a: Scalar): return 0", "must be positional"),
        ("", "f(a: Scalar = 1): return 0", "with no default"),
        ("", "f(): return 0", "at least one argument"),
        ("", "gr\xf6\xdfer(a: Scalar): return 0", "ASCII letters"),
        ("", "certify_f(a: Scalar): return 0", "reserved for emitted code"),
        ("", "f(a: Scalar): return a", "not wrapped in sign(...)"),
        ("", "f(a: Scalar): return a > 0", "returned True"),
        ("", "f(a: Scalar): return 2", "returned 2"),
        ("", "f(a: Scalar): pass", "returned None"),
        ("", "f(a: Scalar): return 1 if a > random.getrandbits(99) else 0", "on its arguments alone"),
        ("stages=[('a',)]", "f(a: Scalar, b: Scalar): return 0", "stages must name each of a, b once"),
        ("stages=[('a',), ()]", "f(a: Scalar): return 0", "groups that are not empty"),
        ("stages=[('b', 'a')]", "f(a: Scalar, b: Scalar): return 0", "in the function's order"),
        ("perturb=True", "f(a: Scalar): return sign(a)", "takes only scalars"),
        ("perturb=True", "f(a: Point2): return sign(a.x / a.y)", "without branches, division or roots"),
        ("perturb=True", "f(a: Point2): return sign(a.x - a.x)", "not constant"),
    ],
)
def test_a_faulty_function(tmp_path, options, function, cause):
    assert cause in str(refusal(tmp_path, f"@predicate({options})  # here\ndef {function}"))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def helper(p):\n    return p.w  # here\n" + body("return sign(helper(a))"), "no coordinate 3 (w)"),
        (body("if x == 0:\n    return sign(a - b)  # here\nreturn 1"), "mismatched dimensions"),
        (body("return sign(x +)  # here"), "invalid syntax"),
        ("ORIGIN = Point(0, 0)  # here", "only inside a predicate"),
    ],
    ids=["in a helper", "on a rare branch", "syntax", "outside"],
)
def test_the_line_is_where_the_fault_is(tmp_path, source, cause):
    assert cause in str(refusal(tmp_path, source))


MANY_POINTS = ", ".join(f"{name}: Point2" for name in "abcdef")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (body("k = 0\nwhile x > k:  # here\n    k += 1"), "1,000 branches on one path"),
        (body("while x > 0:  # here\n    pass"), "does a loop never end?"),
        (body("while True:\n    x = x + a.x  # here"), "20,000 operations"),
        (body("while True:\n    x = x * x  # here"), "48 on the degree"),
        (body("return sign(x ** 10**30)  # here"), "1,000 on an exponent"),
        (body("return sign(x - Decimal('1e-999999999'))  # here"), "1,000 bits in a constant"),
        (body("return sign(x - 3**700)  # here"), "1,000 bits in a constant"),
        (body("return sign(det([[x] * 40] * 40))  # here"), "20,000 operations"),
        (body("signs = [sign(x - k) for k in range(2100)]  # here"), "2,000 tests"),
        (body("return sign(*[x] * 9)  # here"), "8 forms"),
        (
            body("while True:\n    x = x + sum(a) + sum(b) + sum(a)\n    sign(x)  # here"),
            "all of its branches",
        ),
        (
            "@predicate\ndef f(p: Annotated[Point, 14]):\n    return int(all([bool(x) for x in p]))  # here",
            "10,000 paths",
        ),
        ("@predicate  # here\ndef f(p: Annotated[Point, 10**9]): return 0", "256 coordinates"),
        (
            f"@predicate(perturb=True)  # here\ndef f({MANY_POINTS}): return sign(norm2(a - b) - e.x)",
            "5 perturbed points",
        ),
        (
            "@predicate(perturb=True)  # here\ndef f(a: Point3, b: Point3): return sign(norm2(a - b) ** 20)",
            "terms in an expansion",
        ),
        (
            "@predicate(perturb=True)  # here\ndef f(a: Point3, b: Point3, c: Point3, d: Point3):\n"
            "    return incircle_coplanar(a, b, c, d)",
            "steps in deriving a perturbation",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_limit_is_a_refusal(tmp_path, source, cause):
    error = refusal(tmp_path, source)
    assert isinstance(error, LimitExceeded)
    assert cause in str(error)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"], ids=repr)
@pytest.mark.parametrize(
    ("mark", "encoding"), [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_a_file_may_have_a_byte_order_mark_and_any_line_ending(tmp_path, mark, encoding, newline):
    source = (
        "from __future__ import annotations\n"
        + IMPORTS
        + body('"""Caf\xe9.\nTwo."""\nreturn sign(x - a.y)\n')
    )
    path = tmp_path / "mine.py"
    path.write_bytes(mark + source.replace("\n", newline).encode(encoding))
    made = load_one(str(path))
    assert made.__doc__ == "Caf\xe9.\nTwo."
    assert exact_signs(made, [[0, 1, 0, 0, 0, x] for x in range(3)]) == [-1, 0, 1]
