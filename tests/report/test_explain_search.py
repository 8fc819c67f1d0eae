"""The search for the worst error: what it reports is true, and it is strong enough to matter."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from harness_c import compile_programs
from programs import plan_of

from certify.graph.nodes import input_node, make
from certify.predicates import compare_paths, incircle, orient2d
from certify.report.inputs import input_columns, inputs_at
from certify.report.residues import Evaluator
from certify.report.search import search
from certify.report.tracing import exact_value

SEMI_STATIC = {"cascade": ("semi-static",)}


def searched(plan, seed=1):
    return search(plan.program, plan.stages[0].solutions[0].filter, seed)


def test_a_quarter_of_orient2ds_constant_gives_a_wrong_sign():
    plan = plan_of(orient2d, **SEMI_STATIC)
    delta = plan.stages[0].constants["delta"]
    quarter = (float.fromhex(delta) / 4).hex()
    rows = [searched(plan, seed).wrong_sign.row for seed in (1, 2, 3)]
    sound = compile_programs([plan.program])
    weakened = compile_programs([plan.program], edit=lambda header: header.replace(delta, quarter))
    truth = [oracle.sign_of("orient2d", row) for row in rows]
    assert sound.signs("orient2d", rows) == truth
    assert all(map(int.__ne__, weakened.signs("orient2d", rows), truth))


def test_the_share_is_the_error_before_the_last_rounding():
    plan = plan_of(orient2d, **SEMI_STATIC)
    found = searched(plan).error
    ax, ay, bx, by, cx, cy = found.row
    computed = Fraction((ax - cx) * (by - cy)) - Fraction((bx - cx) * (ay - cy))
    scale = max(abs(ax - cx), abs(bx - cx)) * max(abs(ay - cy), abs(by - cy))
    ax, ay, bx, by, cx, cy = map(Fraction, found.row)
    error = abs(computed - ((ax - cx) * (by - cy) - (bx - cx) * (ay - cy)))
    assert found.share == pytest.approx(error / scale / float.fromhex(plan.stages[0].constants["delta"]))
    assert 0.95 < found.share < 1


def test_the_seed_decides_the_result():
    plan = plan_of(orient2d, **SEMI_STATIC)
    assert searched(plan, 4) == searched(plan, 4) != searched(plan, 5)


@pytest.mark.parametrize(
    ("predicate", "options", "least"),
    [
        (incircle, {"cascade": ("permanent",)}, 0.6),
        (compare_paths, {}, 0.4),
        (orient2d, {"cascade": ("dynamic",)}, 0.6),
        (orient2d, {"cascade": ("static",), "bound": 1000.0}, 0.3),
        (orient2d, {"input_type": "float32"}, 0.5),
        (orient2d, {"input_type": "int32"}, 0.2),
        (orient2d, {"input_type": "int64"}, 0.1),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
def test_it_comes_near_each_bound_with_inputs_of_the_right_type(predicate, options, least):
    found = searched(plan_of(predicate, **options))
    assert least < found.error.share < 1
    assert not found.refutes
    row = found.error.row
    assert np.array(row, options.get("input_type", "float64")).tolist() == row


def test_tracked_errors_match_exact_ones():
    x, y, z = map(input_node, range(3))
    root = -make("sqrt", x * y + z) / (x - y * z) + x * x
    columns = np.random.default_rng(0).uniform(0.5, 2, (3, 20))
    values, _, errors = Evaluator(root, []).tracked(columns)
    for row, value, error in zip(columns.T.tolist(), values[root], errors, strict=True):
        assert error == pytest.approx(float(Fraction(value) - exact_value(root, row)), rel=1e-9, abs=0)


def test_an_int64_is_split_alike_in_rows_and_columns():
    numbers = [random.Random(seed).randrange(-(2**52), 2**52) << seed for seed in range(11)]
    parts = inputs_at(numbers, "int64")
    assert [int(high) + int(low) for high, low in zip(parts[::2], parts[1::2], strict=True)] == numbers
    assert input_columns(np.array([numbers], float).T, "int64")[:, 0].tolist() == parts
