"""The JavaScript integer stage's plan rounds nowhere but where it means to."""

import random
from fractions import Fraction

import pytest

from certify.analysis import limbs as js_limbs
from certify.analysis.limbs import LIMB_BITS, limb_sum
from certify.calling.loading import catalogue
from certify.calling.predicate import definition_of
from certify.graph.nodes import constant, fold, input_node, inputs_of
from certify.program.filters import IEEE_OPERATIONS, in_doubles

X, Y, Z = map(input_node, range(3))
POLYNOMIALS = {
    "long constant": constant(10**40 + 7) * X * Y - constant(2**70) * Z * Z,
    "powers": (X + Y) * (X + Y) * (X + Y) * ((X + Z) * (X + Z)) * (Y - Z) - Z * Z * Z * (Y * Y * Y),
}


def polynomial_of(name):
    return POLYNOMIALS.get(name) or definition_of(catalogue()[name]).decision.tests[0].expression


def exactly(polynomial, values):
    def rule(node, operands):
        if operands:
            return IEEE_OPERATIONS[node.op](*operands)
        return values[node.index] if node.op == "input" else node.number

    return fold([polynomial], rule)[polynomial]


def extreme_limbs(rng, count, limbs):
    """Each limb is at or just inside its bound, which makes sums and products as long as they get."""
    bounds = ([2 ** (LIMB_BITS - 1)] * (limbs - 1) + [2**LIMB_BITS]) * count
    units = [rng.choice((-1, 1)) * (bound - rng.choice((0, 1, rng.getrandbits(18)))) for bound in bounds]
    return [unit << LIMB_BITS * (index % limbs) for index, unit in enumerate(units)]


def flaws(polynomial, limbs):
    """How many operations round that should not, and how many signs are wrong."""
    rng, count = random.Random(limbs), inputs_of(polynomial)[-1].index + 1
    rows = [extreme_limbs(rng, count, limbs) for _ in range(40)]
    total = limb_sum(polynomial, limbs)
    columns = in_doubles([total], [list(map(float, row)) for row in rows])
    may_round = {
        node for node in columns if any(operand.name for operand in node.operands) and node.op == "add"
    }
    spine = total
    for _ in js_limbs._evaluate(polynomial, limbs)[1:]:
        may_round.add(spine)
        spine = spine.operands[0]
    rounded = sum(
        int(value) != IEEE_OPERATIONS[node.op](*map(int, operands))
        for node, values in columns.items()
        if node.operands and node not in may_round
        for value, *operands in zip(values, *(columns[each] for each in node.operands), strict=True)
    )
    exact = [exactly(polynomial, [sum(row[i * limbs :][:limbs]) for i in range(count)]) for row in rows]
    wrong = sum(
        abs(Fraction(value) - truth) > abs(truth) / 2**40
        for value, truth in zip(columns[total], exact, strict=True)
    )
    return rounded, wrong


@pytest.mark.parametrize("limbs", [1, 3])
@pytest.mark.parametrize("name", ["orient2d", "incircle", "insphere", "orient4d", *POLYNOMIALS])
def test_every_operation_is_exact_at_the_bounds(name, limbs):
    assert flaws(polynomial_of(name), limbs) == (0, 0)


def test_a_plan_that_lets_limbs_grow_is_caught(monkeypatch):
    monkeypatch.setattr(js_limbs, "_MOST_UNITS", 2**55)
    assert flaws(constant(15) * (X * Y) + constant(13) * (Z * Z) + constant(11) * (Y * Y) * 5, 1)[0] > 0


def test_a_polynomial_that_could_overflow_is_left_to_bigint():
    power = X
    for _ in range(4):
        power = power * power
    assert limb_sum(power, 1) is not None
    assert limb_sum(power, 3) is None
