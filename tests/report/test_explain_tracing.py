"""The stages that a report says an input goes through are those of the compiled C."""

import math

import inputs
import oracle
import pytest
from harness_c import compile_programs
from programs import plan_of

from certify import predicates
from certify.bench.workloads import make_rows
from certify.calling.predicate import definition_of
from certify.report.tracing import COMPARISON, plain_signs, traces

CASES = [
    ("orient2d", {}, {"semi-static", "integer", "permanent", "exact"}),
    (
        "orient2d",
        {"cascade": ("static", "interval", "dynamic"), "bound": 1.0},
        {"static", "interval", "exact"},
    ),
    ("incircle", {"cascade": ("adaptive",)}, {f"adaptive {phase}" for phase in "ABCD"} | {"exact"}),
    ("orient2d", {"input_type": "int64"}, {"semi-static", "integer"}),
    ("orient2d", {"input_type": "float32"}, {"semi-static", "integer"}),
    ("segments_intersect2d", {}, {"semi-static", "integer", "exact"}),
    ("side_of_plane", {}, {"semi-static", "integer", "exact"}),
    ("compare_weighted_distance", {}, {"bfs", "exact"}),
    ("orient2d_sos", {}, {"semi-static", "integer", "exact"}),
]


@pytest.fixture(scope="module")
def binary():
    plans = (plan_of(getattr(predicates, name), **options) for name, options, _ in CASES)
    return compile_programs({f"case{number}": plan.program for number, plan in enumerate(plans)})


@pytest.mark.parametrize("number", range(len(CASES)), ids=[f"{name}{options}" for name, options, _ in CASES])
def test_the_deciding_stages_are_those_of_the_compiled_code(binary, number):
    name, options, expected = CASES[number]
    plan = plan_of(getattr(predicates, name), **options)
    definition = plan.program.definition
    rows = inputs.hard_rows(name, 300, 5, options.get("input_type", "float64"))
    if "input_type" not in options:
        rows += make_rows(definition, "near", 60).tolist() + make_rows(definition, "wide", 60).tolist()
    if name == "orient2d" and not options:
        rows.append([1.0, 1.0, 1e-30, 3e-30, 0.0, 0.0])  # Lopsided, so that it reaches permanent.
    compiled = zip(binary.traces(f"case{number}", rows), binary.signs(f"case{number}", rows), strict=True)
    seen = set()
    for row, trace, (labels, sign) in zip(rows, traces(plan, rows), compiled, strict=True):
        if not all(map(math.isfinite, row)):
            assert (trace.answer, sign) == (None, oracle.NO_SIGN)
            continue
        ours = [each[-1].label for each in trace.attempts.values() if each[-1].label != COMPARISON]
        seen.update(ours)
        # The C goes on to trace each exact sign that removes a square root or breaks a tie.
        is_tied = trace.answer == 0 and definition.tie_break
        if is_tied or "bfs" in plan.program.cascade:
            assert set(labels[len(ours) :]) <= {"exact"}
            labels = labels[: len(ours)]
        if len(definition.decision.tests) > 1:
            # Where branches join, the C may settle a test a second time.
            remaining = iter(labels)
            assert all(label in remaining for label in ours) and set(ours) == set(labels), row
        else:
            assert tuple(ours) == labels, row
        assert is_tied or trace.answer == sign
    assert seen >= expected


def test_plain_doubles_are_the_formula_as_one_would_type_it():
    definition = definition_of(predicates.orient2d)
    rows = make_rows(definition, "near", 200).tolist()
    values = [(ax - cx) * (by - cy) - (bx - cx) * (ay - cy) for ax, ay, bx, by, cx, cy in rows]
    signs = plain_signs(definition, rows)
    assert signs == [(value > 0) - (value < 0) for value in values]
    assert signs != [oracle.sign_of("orient2d", row) for row in rows]
