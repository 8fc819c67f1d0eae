"""Root bounds: the figures of Li, Pion and Yap, and that no value lies below its bounds."""

import math
import random
from fractions import Fraction

import pytest
from random_reals import NOISE, REFERENCE, fraction, random_real, reference

from certify import BadInput
from certify.real import Real, bounds, root, root_of, sqrt

LENGTHS = [20, 50, 200, 1000]


def identity(x, y):
    return sqrt(x) + sqrt(y) - sqrt(x + y + 2 * sqrt(x * y))


def fortune(length, d):
    """The numerators are just below the top of their ranges, and the denominators just below d."""
    a, b = 2 ** (3 * length), 2 ** (6 * length)
    return (a - 1 + sqrt(b - 1)) / (d - 1) - (a - 3 + sqrt(b - 3)) / (d - 3)


@pytest.mark.parametrize("length", LENGTHS)
def test_the_identity_on_integers_needs_7_5_l_bits(length):
    found = identity(2**length - 1, 2**length - 3).root_bounds()
    assert found["bfms"] == pytest.approx(7.5 * length + 30, abs=0.01)
    assert found["li-yap"] == pytest.approx(found["bfms"])


@pytest.mark.parametrize("length", LENGTHS)
def test_the_identity_on_rationals_needs_127_5_l_bits(length, monkeypatch):
    # The paper divides by 1. Real drops such a division, so the rule for quotients is switched on here.
    monkeypatch.setattr(bounds.Expression, "division_free", False)
    found = identity(2**length - 1, 2**length - 3).root_bounds()
    assert found["bfms"] == pytest.approx(127.5 * length + 510, abs=0.01)
    assert found["improved-bfms"] == pytest.approx(7.5 * length + 30, abs=0.01)


def test_a_true_denominator_costs_bfms_the_square_of_the_degree():
    def bits(length):
        return identity(Fraction(2**length - 1, 2), Fraction(2**length - 3, 2)).root_bounds()["bfms"]

    assert (bits(300) - bits(100)) / 200 == pytest.approx(127.5)


@pytest.mark.parametrize("length", LENGTHS)
def test_fortunes_expression(length):
    found = fortune(length, 4**length).root_bounds()
    assert found["bfms"] == pytest.approx(79 * length + 30, abs=0.01)
    assert found["degree-measure"] == pytest.approx(64 * length + 12, abs=0.01)
    assert found["li-yap"] == pytest.approx(19 * length + 6, abs=0.01)
    assert found["improved-bfms"] == pytest.approx(19 * length + 6, abs=0.01)
    # The paper's figure takes the conjugates from the least denominators, and the leading coefficient,
    # d^4 d'^4, from the greatest, where it is 8 bits longer.
    least = fortune(length, 4**length // 2 + 4).root_bounds()
    assert least["li-yap"] + 8 == pytest.approx(19 * length + 9, abs=0.01)


def test_scheinermans_example(monkeypatch):
    alpha = sqrt(2) + sqrt(5 - 2 * sqrt(6)) - sqrt(3)

    def digits(name):
        return math.ceil(alpha.root_bounds()[name] * math.log10(2))

    assert digits("bfms") == 12
    assert alpha.root_bounds()["scheinerman"] == pytest.approx(15 * math.log2(16 * 16))
    assert digits("scheinerman") == 37
    monkeypatch.setattr(bounds, "SPLIT_BELOW", 0)  # the paper's count takes 6 whole, not as 2 * 3
    assert digits("scheinerman") == 39


@pytest.mark.parametrize(
    ("name", "text", "reciprocal"),
    [
        ("improved-bfms", "root(50/3, 3) * sqrt(2)", (450 ** (1 / 3) * 2**0.5) ** 5 * 3),
        ("improved-bfms", "root(3/50, 3) * sqrt(2)", (3 * 2**0.5) ** 5 * 450 ** (1 / 3)),
        ("li-yap", "1 / (sqrt(1/3) * sqrt(1/5))", 15**1.5),
        ("li-yap", "1 / (sqrt(2) - 1)", (1 + 2**0.5) * 8),
        ("scheinerman", "(1 + sqrt(2))^3", 2 * (2 * 3) ** 3),
    ],
)
def test_rules_with_too_much_slack_for_random_values_to_check(name, text, reciprocal):
    assert Real(text).root_bounds()[name] == pytest.approx(math.log2(reciprocal))


def small_values(count):
    """Random values, and their distances from nearby fractions, which come closest to the bounds."""
    rng = random.Random(7)
    for _ in range(count):
        real, value = random_real(rng, steps=rng.randint(1, 7))
        yield real, value
        for limit in (1, 30, 10**9):
            p, q = fraction(REFERENCE.fadd(value, 0, prec=120)).limit_denominator(limit).as_integer_ratio()
            yield q * real - p, q * value - p
            yield real - Fraction(p, q), value - reference(Fraction(p, q))
        if abs(value) > NOISE:
            yield 1 / real, 1 / value


@pytest.fixture(scope="module")
def samples():
    return [
        (real, -log2(value), real.root_bounds()) for real, value in small_values(500) if abs(value) > NOISE
    ]


def log2(value):
    mantissa, exponent = REFERENCE.frexp(abs(value))
    return math.log2(mantissa) + exponent


@pytest.mark.parametrize("name", bounds.BOUNDS)
def test_no_value_is_below_a_bound(name, samples):
    slack = [(found[name] - bits, real) for real, bits, found in samples if name in found]
    assert len(slack) > 500
    least, real = min(slack, key=lambda pair: pair[0])
    assert least >= 0, real
    assert least < (8 if name == "separation" else 1), "no sample is near enough to catch a weakened rule"


def test_the_default_is_the_least_bound(samples):
    for real, _, found in samples:
        if real._node.kind in "+-":
            assert bounds.Expression(real._node).best()[1] == pytest.approx(min(found.values()), abs=1e-6)


def test_each_contender_is_the_best_somewhere():
    winners = {
        "improved-bfms": 1 / (sqrt(2) + sqrt(3)) - sqrt(5),
        "li-yap": sqrt(Fraction(27, 8)) - 2,
        "degree-measure": root_of([1, -(10**30), 0, 0, 0, 1], 0) - 1,
        "separation": root(2, 100) - root(3, 100),
    }
    assert {name: bounds.Expression(real._node).best()[0] for name, real in winners.items()} == {
        name: name for name in bounds.CONTENDERS
    }


@pytest.mark.parametrize("name", bounds.BOUNDS)
def test_a_chosen_bound_proves_a_zero_at_its_own_precision(name):
    value = identity(10**30 + 1, 10**30 + 3)
    decision = value.decide(name)
    assert (decision.sign, decision.method, decision.bound) == (0, "root bound", name)
    assert 0 <= decision.precision - value.root_bounds()[name] < 64


@pytest.mark.parametrize("name", [None, *bounds.BOUNDS])
def test_values_at_the_edge_of_the_bound_are_not_taken_for_zero(name):
    p, q = 1, 1
    for n in range(1, 120):  # |p - q sqrt(2)| = 1 / (p + q sqrt(2)), which is the BFMS bound itself
        assert (p - q * sqrt(2)).sign(name) == (-1) ** n
        p, q = p + 2 * q, p + q


def test_a_bound_that_does_not_apply_or_exist_is_refused():
    with pytest.raises(BadInput, match=r"scheinerman bound does not apply.*li-yap"):
        (1 / sqrt(2) - sqrt(2) / 2).sign("scheinerman")
    with pytest.raises(BadInput, match="no root bound 'canny'"):
        Real(1).sign("canny")


def test_a_repeated_radical_counts_once():
    assert (sqrt(2) * (sqrt(2) + 1) + sqrt(1 + sqrt(2)) / sqrt(sqrt(2) + 1) ** 3).degree_bound() == 4
    assert Real("root(5, 3) + 5^(2/3) * sqrt(3)").degree_bound() == 6


def test_parameters_past_the_doubles_give_an_infinite_bound():
    one = sqrt(2) * sqrt(3) / sqrt(6)
    for _ in range(1100):
        one = one * one
    assert set((one - 1).root_bounds().values()) == {math.inf}
