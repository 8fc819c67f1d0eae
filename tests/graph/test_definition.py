"""Calls, quotients and values in a definition: what they mean, and what reading them refuses."""

import json
from fractions import Fraction
from itertools import product

import pytest

from certify import BadInput, Point, sqrt
from certify.graph.definition import Argument, Branch, Definition, Diagram, Outcome, Result, is_plain_test
from certify.graph.flattening import flattened
from certify.graph.nodes import input_node
from certify.graph.serial import from_data, to_data
from certify.language.tracing import trace
from certify.program.formulas import formula_lines

X, Y = input_node(0), input_node(1)
ARGUMENTS = (Argument("x", None), Argument("y", None))


def quotient():
    """The sign of x / y - 1."""
    diagram = Diagram()
    (above, _), (below, _) = diagram.test(Y - X), diagram.test(Y)
    answer = diagram.step(Outcome(1, (diagram.rewritten(X / Y - 1, -1, (above, below)),)))
    start = diagram.step(Branch(below, (answer, diagram.step(Outcome(None)), answer)))
    return Definition("quotient", "", ARGUMENTS, diagram.finish(start))


def caller():
    """Calls quotient(y, x) and ignores the answer, then gives -quotient(x, y)."""
    diagram, callee = Diagram(), quotient()
    answer = diagram.step(Outcome(-1, (diagram.called(callee, (X, Y)),)))
    start = diagram.step(Branch(diagram.called(callee, (Y, X)), (answer,) * 3))
    return Definition("caller", "", ARGUMENTS, diagram.finish(start))


def sign_at(*row):
    def sign_of(node):
        value = (
            row[node.index]
            if node.op == "input"
            else row[node.operands[0].index] - row[node.operands[1].index]
        )
        return (value > 0) - (value < 0)

    return sign_of


def test_a_call_has_no_sign_where_its_callee_has_none():
    decision = caller().decision
    assert all(map(is_plain_test, flattened(decision).tests))
    for x, y in product(range(-2, 3), repeat=2):
        expected = (Fraction(x, y) < 1) - (Fraction(x, y) > 1) if x and y else None
        assert decision.run(sign_at(x, y)) == flattened(decision).run(sign_at(x, y)) == expected


def test_the_formula_shows_calls_and_real_division():
    assert "call0 = quotient(y, x)" in formula_lines(caller())
    assert any("x / y - 1" in line for line in formula_lines(quotient()))


def constructed(function):
    return trace(function, "made", "", ARGUMENTS, "here", constructs=True)


def test_a_construction_keeps_its_values_as_written():
    made = constructed(lambda x, y: Point(x / y, 0, -sqrt(x * x)))
    assert made.result == Result(3)
    assert made.decision.outcome(sign_at(1, 2)).values[0] is X / Y
    assert made.decision.outcome(sign_at(1, 0)) == Outcome(None)
    assert constructed(lambda x, y: x).result == Result(None)
    assert from_data(json.loads(json.dumps(to_data(made)))) == made


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x, y: x if y > 0 else (x, y), "a number on one path and a point in 2D on another"),
        (lambda x, y: x > y, "returned True"),
        (lambda x, y: None, "returned None"),
        (lambda x, y: x / (y - y), "no value for any input"),
    ],
)
def test_a_construction_returns_one_kind_of_value(function, cause):
    with pytest.raises(BadInput, match=cause):
        constructed(function)


def written(data):
    return next(test for test in data["callees"][0]["decision"]["tests"] if "written" in test)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: written(data).update(sign=1), "not what its factors say"),
        (lambda data: written(data)["factors"].pop(), "not what its factors say"),
        (lambda data: written(data).update(factors=[0, 0]), "not what its factors say"),
        (lambda data: written(data).update(factors=[1, 0]), "not plain"),
        (lambda data: data["decision"]["tests"][0].update(inputs=[0, 0]), "a different input"),
        (lambda data: data["decision"]["tests"][0].update(callee=1), "out of range"),
        (lambda data: data["callees"].append(data["callees"][0]), "listed twice"),
        (lambda data: data.update(result={"dimension": 2}), "wrong number of values"),
    ],
)
def test_reading_trusts_nothing(change, cause):
    data = json.loads(json.dumps(to_data(caller())))
    assert from_data(data) == caller()
    change(data)
    with pytest.raises(BadInput, match=cause):
        from_data(data)
