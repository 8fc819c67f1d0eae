"""Signs and approximations, and the ball arithmetic and the filter that they rest on."""

import math
import operator
import random
from fractions import Fraction

import pytest
import sympy
from random_reals import NOISE, fraction, random_real

from certify import BadInput
from certify.real import LimitExceeded, Real, balls, bounds, effort, estimates, root, root_of, sqrt

IDENTITIES = [
    "sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))",
    "sqrt(2) + sqrt(5 - 2*sqrt(6)) - sqrt(3)",
    "root(2 + sqrt(5), 3) + root(2 - sqrt(5), 3) - 1",
    "root(10 + sqrt(108), 3) - root(sqrt(108) - 10, 3) - 2",
    # Shanks
    "sqrt(5) + sqrt(22 + 2*sqrt(5)) - sqrt(11 + 2*sqrt(29))"
    " - sqrt(16 - 2*sqrt(29) + 2*sqrt(55 - 10*sqrt(29)))",
    # Ramanujan
    "root(root(2, 3) - 1, 3) - root(1/9, 3) + root(2/9, 3) - root(4/9, 3)",
    "3*sqrt(root(5, 3) - root(4, 3)) - root(2, 3) - root(20, 3) + root(25, 3)",
    "sqrt(root(28, 3) - 3) - (root(98, 3) - root(28, 3) - 1)/3",
    "root(7*root(20, 3) - 19, 6) - root(5/3, 3) + root(2/3, 3)",
    "root((3 + 2*root(5, 4))/(3 - 2*root(5, 4)), 4) - (root(5, 4) + 1)/(root(5, 4) - 1)",
    "root(root(32/5, 5) - root(27/5, 5), 3) - root(1/25, 5) - root(3/25, 5) + root(9/25, 5)",
    # Gauss: 2 cos(2 pi / 17)
    "(-1 + sqrt(17) + sqrt(34 - 2*sqrt(17)) + 2*sqrt(17 + 3*sqrt(17) - sqrt(34 - 2*sqrt(17))"
    " - 2*sqrt(34 + 2*sqrt(17))))/8 - root_of([1, 1, -7, -6, 15, 10, -10, -4, 1], -1)",
    "(((1 + sqrt(5))/2)^100 - ((1 - sqrt(5))/2)^100)/sqrt(5) - 354224848179261915075",
]
PRIMES = list(sympy.primerange(200))


@pytest.mark.parametrize("text", IDENTITIES)
def test_identities_and_near_misses(text):
    assert Real(f"{text} + 10^-500").sign() == 1
    assert Real(f"{text} - 10^-500").sign() == -1
    assert Real(text).sign() == 0


def test_signs_and_approximations_agree_with_the_reference():
    rng = random.Random(1)
    for _ in range(400):
        real, value = random_real(rng)
        exact, bits = fraction(value), rng.choice([0, 1, 10, 53, 130, 900])
        assert abs(real.approximate(absolute=bits) - exact) <= Fraction(1, 2**bits)
        if abs(value) < NOISE:
            assert real.sign() == 0
            continue
        bits = rng.choice([0, 1, 10, 53, 130, 1200])
        assert abs(real.approximate(relative=bits) - exact) <= abs(exact) / 2**bits
        assert abs(real.approximate(relative=bits, absolute=60) - exact) <= max(abs(exact) / 2**bits, 2**-60)
        assert float(real) == float(exact)
        assert exact - abs(exact) / 2**1400 < real < exact + abs(exact) / 2**1400


def test_random_rearrangements_are_equal():
    rng = random.Random(2)
    for _ in range(100):
        x, y = (random_real(rng, steps=3, radicals=1)[0] for _ in range(2))
        assert (x + y) * (x - y) == x * x - y * y
        assert sqrt(x * x + y * y + 2 * x * y) == abs(x + y)
        assert not y or x / y * y == x


def random_ball(rng):
    middle = rng.choice([-1, 1]) * rng.getrandbits(rng.choice([0, 3, 40, 70, 300]))
    return middle, rng.getrandbits(rng.choice([0, 1, 20, 36, 66])), rng.randint(-90, 90)


def test_a_ball_holds_the_results_from_both_ends_of_its_operands():
    rng = random.Random(3)
    rules = {operator.add: balls.add, operator.mul: balls.multiply, operator.truediv: balls.divide}
    for _ in range(1500):
        a, b, bits, k = (
            random_ball(rng),
            random_ball(rng),
            rng.choice([32, 64, 200]),
            rng.choice([2, 2, 3, 7]),
        )
        for exact, rule in rules.items():
            if rule is not balls.divide or (balls.is_tight(b, 2) and b[0]):
                low, high = balls.ends(rule(a, b, bits))
                assert all(low <= exact(x, y) <= high for x in balls.ends(a) for y in balls.ends(b))
        low, high = balls.ends(balls.power(a, k, bits))
        assert all(low <= x**k <= high for x in balls.ends(a))
        if a[0] > 0 and balls.is_tight(a):
            low, high = balls.ends(balls.root(a, k, bits))
            assert all(low**k <= x <= high**k for x in balls.ends(a))


def test_the_filter_holds_the_results_through_underflow_and_overflow():
    rng = random.Random(4)
    rules = {
        operator.add: estimates.add,
        operator.sub: estimates.subtract,
        operator.mul: estimates.multiply,
        operator.truediv: estimates.divide,
    }

    def random_estimate():
        value = math.ldexp(rng.uniform(-1, 1), rng.choice([0, 0, 0, 1, -540, 540, -1060, 1023]))
        return value, abs(value) * rng.choice([0, 2**-53, 2**-20, 0.4])

    def ends(estimate):
        return [Fraction(estimate[0]) + side * Fraction(estimate[1]) for side in (-1, 1)]

    for _ in range(700):
        a, b = random_estimate(), random_estimate()
        for exact, rule in rules.items():
            if math.isfinite((result := rule(a, b))[1]):
                low, high = ends(result)
                assert all(low <= exact(x, y) <= high for x in ends(a) for y in ends(b))
        if math.isfinite((result := estimates.square_root(a))[1]):
            low, high = ends(result)
            assert all(max(low, 0) ** 2 <= x <= high**2 for x in ends(a))


def test_a_clear_value_never_pays_for_a_root_bound(monkeypatch):
    monkeypatch.delattr(bounds.Expression, "best")
    total = sum(map(sqrt, PRIMES))
    assert (total - 400).decide().method == "filter"
    assert (total + Fraction(1, 10**25) - sum(map(sqrt, PRIMES[::-1]))).decide().method == "approximation"


def test_a_near_miss_stops_far_short_of_a_hopeless_bound():
    total = sum(map(sqrt, PRIMES))
    decision = (total * (total + 1) - total**2 - total + Real("1e-500")).decide()
    assert decision.sign == 1
    assert decision.precision < 5000


def test_equal_paths_of_many_segments():
    path = sum(sqrt(9 * p) for p in PRIMES)
    other = sum(sqrt(p) + 4 * sqrt(Fraction(p, 4)) for p in reversed(PRIMES))
    assert (path - other + Real("1e-3000")).sign() == 1
    assert (path - other + (sqrt(10**200 + 1) - sqrt(10**200 + 2))).sign() == -1
    decision = (path - other).decide()
    assert (decision.sign, decision.method) == (0, "cancellation")


def test_a_zero_factor_needs_only_its_own_bound():
    assert (sqrt(2) * sqrt(3) - sqrt(6)) ** 3 * sum(map(sqrt, PRIMES)) / root(7, 99) == 0


def test_deep_graphs_need_no_recursion():
    value = sqrt(2)
    for _ in range(10_000):
        value = (value + 1) * 1 - Fraction(1, 2)
    assert value - 5000 == sqrt(2)
    assert "too long" in repr(value)
    nested = Real(2)
    for _ in range(3000):
        nested = sqrt(1 + nested)
    assert f"{nested:.30f}" == f"{(1 + sqrt(5)) / 2:.30f}"


def test_a_graph_that_doubles_its_error_at_each_level():
    value, count = (1 + sqrt(5)) / 2 - 1, 400  # 2 cos(72 degrees), and x^2 - 2 doubles the angle
    start = float(value)
    for _ in range(count):
        value = value * value - 2
    assert float(value) == start


@pytest.mark.parametrize("operation", [sqrt, lambda x: root(x, 3), lambda x: 1 / x])
def test_an_operand_whose_sign_barely_shows(operation):
    for bits in range(40, 200):
        below = Fraction(math.isqrt(2 << 2 * bits), 1 << bits)
        assert float(operation(root_of([1, 0, -2], 1) - below)) == float(operation(sqrt(2) - below))


def test_roots_of_integer_polynomials_agree_with_sympy():
    rng, x = random.Random(5), sympy.Symbol("x")
    for _ in range(25):
        factors = [
            sympy.Poly([rng.randint(1, 5), *(rng.randint(-6, 6) for _ in range(rng.randint(1, 3)))], x)
            ** rng.choice([1, 1, 2])
            for _ in range(3)
        ]
        polynomial = math.prod(factors) * rng.choice([-1, 1])
        intervals = polynomial.intervals(eps=sympy.Rational(1, 10**12))
        for index, ((low, high), _) in enumerate(intervals):
            found = root_of(polynomial.all_coeffs(), index)
            assert low <= found <= high
            assert found == root_of(polynomial.all_coeffs(), index - len(intervals))
        with pytest.raises(BadInput, match=f"has {len(intervals)} distinct real root"):
            root_of(polynomial.all_coeffs(), len(intervals))


def test_roots_of_polynomials_with_irrational_coefficients():
    a, b = sqrt(2), sqrt(3)
    repeated = [1, -2 * a - b, 2 + 2 * a * b, -2 * b]  # (x - a)^2 (x - b)
    assert [root_of(repeated, i) for i in range(2)] == [a, b]
    assert root_of([a * b - sqrt(6), 1, 0, -root_of([1, 0, -2], 1)], 1) == root(2, 4)
    assert [root_of([1, 0, -a, 0], i) for i in range(3)] == [-root(2, 4), 0, root(2, 4)]
    with pytest.raises(BadInput, match="zero polynomial"):
        root_of([0, a * b - sqrt(6)], 0)


def test_close_roots_are_told_apart():
    mignotte = [1, *[0] * 17, -2 * 10**20, 4 * 10**10, -2]  # x^20 - 2 (10^10 x - 1)^2
    assert 0 < root_of(mignotte, 2) - root_of(mignotte, 1) < Real("2e-110")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("root(2, 1000)*root(3, 1000) - root(6, 1000)", "cannot tell a value from zero.*root bound"),
        ("9^9^9^9", "the limit is 1,048,576"),
        ("2^(10^13)", r"limit of 10\^12"),
        ("(2^(10^12))^1000 - 1", r"limit of 2\^40"),
        ("root(2, 10^7)", "limit of 1,000,000"),
        ("2^0.1234567", "denominator"),
        (f"root_of([{'1,' * 66}], 0)", "degree 65"),
    ],
)
def test_what_is_past_a_limit_is_refused(text, message):
    with pytest.raises(LimitExceeded, match=message):
        Real(text).sign()


def test_effort_scales_the_limits():
    value = Real("root(2, 20)*root(3, 20) - root(6, 20)")
    with effort(0.001), pytest.raises(LimitExceeded):
        value.sign()
    assert value.sign() == 0
