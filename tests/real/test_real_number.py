"""Real as a Python number."""

import copy
import math
import numbers
import operator
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from random_reals import random_real

import certify
from certify import BadInput
from certify.real import Real, root, root_of, sqrt


def disguised(value):
    """A rational, written so that only a root bound can show it."""
    return sqrt(2) * sqrt(3) / sqrt(6) * value


@pytest.mark.parametrize(
    ("source", "value"),
    [
        (True, 1),
        (0.1, Fraction(0.1)),
        (5e-324, Fraction(1, 2**1074)),
        (Decimal("-1.50e-3"), Fraction(-3, 2000)),
        (" 0.1 ", Fraction(1, 10)),
        ("-3/4", Fraction(-3, 4)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int64(-(2**63)), -(2**63)),
        (mpmath.mpf(-0.375), Fraction(-3, 8)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Float(0.1), Fraction(0.1)),
        (Real(3), 3),
    ],
)
def test_sources_are_read_exactly(source, value):
    assert Real(source).as_fraction() == value


def test_sympy_expressions_go_both_ways():
    x = sympy.Symbol("x")
    assert Real(sympy.GoldenRatio) == (1 + sqrt(5)) / 2
    assert Real(sympy.sqrt(2) / 3 + sympy.cbrt(5) ** -2) == sqrt(2) / 3 + 1 / root(25, 3)
    assert Real(sympy.CRootOf(x**5 - x - 1, 0)) == root_of([1, 0, 0, 0, -1, -1], 0)
    assert sympy.sympify(1 - sqrt(2) / 3) == 1 - sympy.sqrt(2) / 3
    assert Real(1) != sympy.pi


@pytest.mark.parametrize(
    "source", [math.inf, math.nan, Decimal("NaN"), "nan", "", sympy.pi, sympy.I, sympy.oo, sympy.cbrt(-2)]
)
def test_what_is_no_real_algebraic_number_is_refused(source):
    with pytest.raises(BadInput):
        Real(source)


@pytest.mark.parametrize("source", [None, 1j, [1], b"1", mpmath.pi])
def test_other_types_are_refused(source):
    with pytest.raises(TypeError):
        Real(source)


def test_undefined_operations_raise_what_python_does():
    zero = disguised(1) - 1
    for operation in (lambda: 1 / zero, lambda: zero**-1, lambda: sqrt(2) % zero):
        with pytest.raises(ZeroDivisionError):
            operation()
    with pytest.raises(ValueError, match="square root of a negative"):
        sqrt(zero - Real("1e-400"))
    with pytest.raises(TypeError):
        sqrt(2) + "1"
    assert (sqrt(zero), zero**0, root(-8, 3), Real(8) ** Fraction(-2, 3), 2 ** Real(0.5)) == (
        *(0, 1, -2, 0.25),
        sqrt(2),
    )


def test_operators_agree_with_fraction():
    rng = random.Random(1)
    binary = ["add", "sub", "mul", "truediv", "floordiv", "mod", "eq", "ne", "lt", "le", "gt", "ge"]
    for _ in range(40):
        a, b = (Fraction(rng.randint(-9, 9) or 1, rng.choice([1, 2, 3, 20])) for _ in range(2))
        for operation in [divmod, *(getattr(operator, name) for name in binary)]:
            assert operation(disguised(a), b) == operation(a, b) == operation(a, disguised(b))
        for unary in (abs, bool, int, float, hash, round, math.floor, math.ceil, lambda x: round(x, 1)):
            assert unary(disguised(a)) == unary(a)
        assert disguised(a).is_integer() == (a.denominator == 1)


@pytest.mark.parametrize(
    "other", [3, 0.5, Fraction(1, 3), Decimal("0.1"), np.float64(0.5), np.int32(3), sympy.Rational(1, 3)]
)
def test_mixing_with_other_numbers_stays_exact(other):
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv, operator.lt):
        assert operation(sqrt(2), other) == operation(sqrt(2), Real(other))
        assert operation(other, sqrt(2)) == operation(Real(other), sqrt(2))


def test_comparison_with_what_is_not_finite_or_no_number():
    assert -math.inf < Real("1e400") < math.inf
    assert not any(holds(sqrt(2), math.nan) for holds in (operator.lt, operator.eq, operator.ge))
    assert Real(2) == 2 + 0j
    assert Real(2) != "2"


def test_equal_values_are_one_key():
    assert len({sqrt(8), 2 * sqrt(2), 4 / sqrt(2), disguised(0.5), 0.5, Fraction(1, 2)}) == 2
    assert sqrt(2).as_fraction() is None
    assert isinstance(sqrt(2), numbers.Real)
    assert (certify.Real, certify.sqrt(2), certify.root(2, 3)) == (Real, sqrt(2), root(2, 3))


@pytest.mark.parametrize("low", [1.0, 1 + 2**-52, 2 - 2**-52, 0.0, 5e-324, 2.0**-1022, 1e300])
def test_float_rounds_correctly_at_and_beside_a_tie(low):
    high = math.nextafter(low, math.inf)
    tie, nudge = (Fraction(low) + Fraction(high)) / 2, Fraction(1, 2**1500)
    for side in (-1, 1):
        found = [float(side * (disguised(tie) + step)) for step in (-nudge, 0, nudge)]
        assert found == [side * low, side * float(tie), side * high]


def test_float_at_the_ends_of_the_range():
    edge = disguised(2**1024 - 2**970)
    assert float(edge - 1) == 1.7976931348623157e308
    with pytest.raises(OverflowError):
        float(edge)
    assert str(float(-sqrt(2) / Real(10) ** 10**9)) == "-0.0"


def test_decimals_round_correctly():
    cases = {"0.125": "0.12", "0.135": "0.14", "9.95": "10", "-99.5": "-1.0E+2", "0.1": "0.10", "0": "0"}
    assert {text: str(disguised(Decimal(text)).to_decimal(2)) for text in cases} == cases
    assert (
        sqrt(2).to_decimal(5000).as_tuple().digits
        == Decimal((math.isqrt(2 * 10**10000) + 5) // 10).as_tuple().digits
    )


@pytest.mark.parametrize(
    "specification", [".3f", ".0f", "e", "+.2E", "g", "#.4g", ".30g", "012,.2f", "*^15.1f", "z.1f", "< 9.2f"]
)
def test_formats_agree_with_float(specification):
    for value in (0.0, 0.5, -0.03125, 1234567.875, 1e-7, 99999.96875, -1e22):
        assert format(disguised(value), specification) == format(value, specification)


def test_repr_pickle_and_copy_keep_the_value():
    rng = random.Random(2)
    for _ in range(60):
        value, _ = random_real(rng, steps=5, radicals=2)
        assert eval(repr(value)) == value
        assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)
    assert (repr(-((1 + sqrt(2)) ** 2) / 3), str(sqrt(2))) == (
        "Real('-(sqrt(2) + 1)**2/3')",
        "1.414213562373095",
    )


def test_threads_can_share_nodes():
    shared = sqrt(11) + root(13, 3)

    def check(n):
        return ((shared + n) * (shared - n) - shared**2 + n * n + Fraction(n % 3 - 1, 10 ** (40 * n))).sign()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(check, range(40))) == [n % 3 - 1 for n in range(40)]
