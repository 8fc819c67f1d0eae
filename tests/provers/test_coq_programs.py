"""Coq accepts the whole programs that certify makes, says what it assumes, and refuses altered ones."""

import os
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
import tools
from coq_files import judgements
from programs import plan_of, program_of, prover
from random_constructions import random_construction
from random_predicates import random_predicate

from certify import Point2, Scalar, construction, constructions, predicate, predicates, sign, sqrt
from certify.errors import ProofFailed
from certify.graph.definition import Rewritten
from certify.planning.plans import plan
from certify.program.expressions import Call, Operation, op
from certify.program.statements import If, OnIntegers, Reserve, Return, with_blocks, with_expressions
from certify.provers.coq import STANDARD_AXIOMS, assumptions_of, check_with_coq
from certify.provers.coq_program import hypotheses_of, program_source

RANDOM_SEEDS = range(int(os.environ.get("CERTIFY_COQ_RANDOM", "10")))


@predicate
def nearer(a: Point2, b: Point2, p: Point2):
    return sign(sqrt(a.x * a.x + b.y * b.y) - p.x * p.y)


@predicate
def left_of_both(a: Point2, b: Point2, p: Point2, q: Point2):
    if predicates.orient2d(a, b, p) > 0:
        return predicates.orient2d(a, b, q)
    return -predicates.orient2d(a, p, q)


@predicate
def steeper(a: Point2, b: Point2):
    return sign(a.y / a.x - b.y * b.x)


@predicate
def outside(a: Point2, b: Point2, w: Scalar):
    x, y = a - b
    return sign((x * x + y * y - w) * x - (x * y + w) * y)


@construction
def crossing(a: Point2, b: Point2):
    return a + (b - a) * (a.y / (a.y - b.y))


@pytest.fixture(autouse=True)
def needs_coq():
    tools.require("coqc")


def changed(function, change, **options):
    program = program_of(function, **options)
    functions = tuple(replace(each, body=change(each.body)) for each in program.functions)
    assert functions != program.functions
    return replace(program, functions=functions)


def statements(kind, rule):
    def change(body):
        inner = (with_blocks(each, change) for each in body)
        return tuple(rule(each) if isinstance(each, kind) else each for each in inner)

    return change


def operations(name, rule):
    def on(value):
        return rule(value) if isinstance(value, Operation) and value.name == name else value

    return lambda body: with_expressions(body, on)


def wider(tier_number):
    def rule(scaling):
        tiers = list(scaling.tiers)
        tiers[tier_number] = replace(tiers[tier_number], bits=(tiers[tier_number].bits or 0) + 1)
        return replace(scaling, tiers=tuple(tiers))

    return statements(OnIntegers, rule)


def renamed(name, other):
    return operations(name, lambda value: replace(value, name=other))


def without_carry(value):
    rest = [x for x in value.operands if not (isinstance(x, Operation) and x.name == "wide.carry")]
    return rest[0] if len(rest) == 1 else value


def without_last_point(value):
    return op(value.name, *value.operands[:-1]) if value.operands[-1].name == "point.on_grid" else value


def cells(start=0, count=0):
    return operations(
        "cells.part", lambda x: replace(x, numbers=(x.numbers[0] * (1 - start), x.numbers[1] - count))
    )


def swapped_arms(branch):
    is_on_a_sign = isinstance(branch.condition, Operation) and branch.condition.name in ("sign.gt", "sign.le")
    return replace(branch, condition=op("truth.not", branch.condition)) if is_on_a_sign else branch


def swapped_points(body):
    def rule(value):
        if isinstance(value, Call) and value.function.startswith("exact"):
            return replace(value, operands=(value.operands[1], value.operands[0], *value.operands[2:]))
        return value

    return with_expressions(body, rule)


def with_definition(function, **changes):
    """The program is then lowered faithfully, from a definition that was rewritten wrongly."""
    program = program_of(function)
    definition = replace(program.definition, decision=replace(program.definition.decision, **changes))
    return plan(definition, program.options, prover()).program


def without_denominator():
    tests = program_of(steeper).definition.decision.tests
    kept = (replace(x, factors=x.factors[:1]) if isinstance(x, Rewritten) else x for x in tests)
    return with_definition(steeper, tests=tuple(kept))


def without_check_of_the_divisor():
    decision = program_of(steeper).definition.decision
    return with_definition(steeper, steps=(decision.steps[decision.steps[-1].targets[0]],))


orient2d, incircle = predicates.orient2d, predicates.incircle
SHORT = {"cascade": ("integer",)}
ON_GRID = {"cascade": ("semi-static", "integer")}
ALTERED = {
    "the narrow tier one bit wider": (lambda: changed(orient2d, wider(0), **SHORT), "Word_may_overflow"),
    "the wide tier one bit wider": (lambda: changed(orient2d, wider(-1), **SHORT), "Word_may_overflow"),
    "a dropped carry": (
        lambda: changed(incircle, operations("wide.add", without_carry), **SHORT),
        "Wrong_limbs",
    ),
    "a changed word": (lambda: changed(orient2d, renamed("wide.sub", "wide.add"), **SHORT), "Wrong_limbs"),
    "a grid of too high a degree": (
        lambda: changed(incircle, operations("double.grid", lambda x: replace(x, numbers=(5,))), **ON_GRID),
        "Wrong_grid",
    ),
    "points that are not tested for the grid": (
        lambda: changed(incircle, operations("truth.all", without_last_point), **ON_GRID),
        "Wrong_grid",
    ),
    "a weight on the grid of the lengths": (
        lambda: changed(outside, operations("double.on_grid", lambda x: replace(x, numbers=(1,))), **ON_GRID),
        "Wrong_grid",
    ),
    "a weighted tier three bits wider": (
        lambda: changed(outside, lambda body: wider(-1)(wider(-1)(wider(-1)(body))), **ON_GRID),
        "Word_may_overflow",
    ),
    "a changed exact step": (lambda: changed(orient2d, renamed("long.sub", "long.add")), "Wrong_answer"),
    "a workspace one cell short": (
        lambda: changed(orient2d, statements(Reserve, lambda x: replace(x, cells=x.cells - 1))),
        "Wrong_long_step",
    ),
    "numbers one cell short": (lambda: changed(orient2d, cells(count=1)), "Wrong_long_step"),
    "numbers that overlap": (lambda: changed(orient2d, cells(start=1)), "Wrong_long_step"),
    "swapped branches": (lambda: changed(left_of_both, statements(If, swapped_arms)), "Wrong_branch"),
    "a comparison loosened": (
        lambda: changed(predicates.point_in_triangle, renamed("sign.lt", "sign.le")),
        "Wrong_branch",
    ),
    "a negation left out": (
        lambda: changed(left_of_both, operations("sign.neg", lambda x: x.operands[0])),
        "Wrong_answer",
    ),
    "swapped operands of a call": (lambda: changed(orient2d, swapped_points), "Wrong_answer"),
    "no last return": (
        lambda: changed(orient2d, lambda body: body[:-1] if isinstance(body[-1], Return) else body, **SHORT),
        "May_not_return",
    ),
    "a point equal to itself": (
        lambda: changed(left_of_both, operations("point.same", lambda x: op(x.name, *x.operands[:1] * 2))),
        "Wrong_answer",
    ),
    "a denominator's sign left out of the code": (
        lambda: changed(steeper, operations("sign.mul", lambda x: x.operands[0])),
        "Wrong_answer",
    ),
    "a denominator's sign left out of the rewriting": (without_denominator, "Wrong_identity"),
    "a divisor that may be zero": (without_check_of_the_divisor, "Wrong_answer"),
    "a root squared without the other sign": (
        lambda: changed(nearer, operations("sign.mul", lambda x: x.operands[-1])),
        "Wrong_answer",
    ),
    "a quotient upside down": (
        lambda: changed(
            crossing, operations("long.nearest", lambda x: op(x.name, *(x.operands[at] for at in (0, 2, 1))))
        ),
        "Wrong_coordinate",
    ),
    "a quotient at the wrong scale": (
        lambda: changed(
            crossing, operations("leading.nearest", lambda x: replace(x, numbers=(x.numbers[0] + 1,)))
        ),
        "Wrong_coordinate",
    ),
}


@cache
def verdicts():
    return judgements({how: program_source(make()) for how, (make, _) in ALTERED.items()})


@pytest.mark.parametrize("how", ALTERED)
def test_an_altered_program_is_refused(how):
    assert verdicts()[how] == ALTERED[how][1]


def test_the_programs_are_accepted_before_they_are_altered():
    programs = [program_of(each) for each in (orient2d, nearer, left_of_both, steeper, crossing)]
    programs += [program_of(predicates.point_in_triangle), program_of(incircle, **SHORT)]
    programs += [program_of(each, **ON_GRID) for each in (incircle, outside)]
    assert set(judgements(dict(enumerate(map(program_source, programs)))).values()) == {"proved"}
    assert [hypotheses_of(each) for each in programs] == [[]] * len(programs)


def test_a_carry_is_needed_even_with_the_hints_of_the_right_program():
    source = program_source(program_of(incircle, **SHORT))
    carries = list(re.finditer(r"\(Carry \d+\)", source))
    sources = {x: f"{source[: x.start()]}(Whole 0){source[x.end() :]}" for x in (carries[0], carries[-1])}
    assert set(judgements(sources).values()) == {"Wrong_limbs"}


def test_a_refusal_says_where_and_why():
    source = program_source(ALTERED["a workspace one cell short"][0]())
    with pytest.raises(
        ProofFailed, match=r"Coq refuses f\.v .*orient2d_is_exact.*Fails \d+ .*Wrong_long_step"
    ):
        check_with_coq("f.v", source)


def test_the_statement_must_be_the_definition_that_was_proved():
    source = program_source(program_of(steeper))
    sources = {
        old: source.replace(old, new, 1) for old, new in {"ay / ax": "ax / ay", "No_sign ": "Zero "}.items()
    }
    assert source not in sources.values()
    assert set(judgements(sources).values()) == {"different"}


def test_a_theorem_is_about_runs_in_binary64_and_rests_on_the_standard_axioms():
    corollary = """
From Certify Require Import Running.
Theorem in_binary64 a b c d z : Forall finite (map real [a; b; c; d]) ->
  run_function BinarySingleNaN.mode_NE Code.functions 1 [a; b; c; d] [] = Some z ->
  z = as_integer (steeper_definition (real a) (real b) (real c) (real d)).
Proof.
  intros F. apply (run_is_admitted BinarySingleNaN.mode_NE nearest (Rle_refl _) _ _ _ _ [a; b; c; d] _ _ _
    (steeper_is_exact _ _ _ _ F)).
Qed.
"""
    assert assumptions_of("f.v", program_source(program_of(steeper)) + corollary) == STANDARD_AXIOMS


@construction
def a_third(x: Scalar):
    return x * 0 + Fraction(1, 3)


LEFT_OUT = {
    "dynamic": (orient2d, {"cascade": ("dynamic",)}, ["dynamic_is_right"]),
    "interval": (nearer, {"cascade": ("bfs", "interval")}, ["interval_is_right"]),
    "adaptive": (orient2d, {"cascade": ("adaptive",)}, ["adaptive_is_right"]),
    "ties": (predicates.orient2d_sos, {"input_type": "int64"}, ["tie_break_is_right"]),
    "a root's rounding": (constructions.distance_to_segment2d, {}, ["rounding_is_right"]),
    "a constant's rounding": (a_third, {}, ["rounding_is_right"]),
}


def test_what_is_not_covered_is_a_named_hypothesis():
    sources = {}
    for what, (function, options, names) in LEFT_OUT.items():
        program = program_of(function, **options)
        assert [each.name for each in hypotheses_of(program)][:1] == names, what
        sources[what] = program_source(program)
        assert f"({names[0]} : computes_as" in sources[what]
    assert judgements(sources) == dict.fromkeys(sources, "proved")


def test_an_operation_that_coq_does_not_know_is_a_named_hypothesis():
    def odd(value):
        return replace(value, operands=(op("double.next", value.operands[0]), value.operands[1]))

    program = changed(steeper, operations("double.order", odd))
    assert [each.about for each in hypotheses_of(program)] == ["the function decide"]
    assert judgements({0: program_source(program)}) == {0: "proved"}


def test_the_summary_and_explain_list_the_hypotheses(tmp_path):
    tools.require("gappa")
    said = tools.certify(
        "run", "orient2d", "--cascade", "interval", "--lang", "c,sml", "--out", tmp_path
    ).stdout
    assert "the integer and exact stages in sml:" in said
    assert re.search(r"only tested +the code of interval", said)
    said = " ".join(tools.certify("explain", tmp_path / "orient2d").stdout.split())
    assert "not proved: the integer and exact stages in sml" in said
    assert re.search("as the hypothesis .?interval_is_right", said)


def test_what_a_path_knows_outlives_a_join():
    @predicate
    def under_a_root(a: Point2, b: Point2):
        return sign(sqrt(a.x / a.y) + sqrt(b.x) - b.y)

    assert judgements({0: program_source(program_of(under_a_root))}) == {0: "proved"}


def test_any_names_can_be_stated():
    @predicate
    def sgn(finite: Point2, nth: Scalar, by: Scalar, inputs: Scalar, test1: Scalar, result: Scalar):
        define = finite.x * nth - by
        part1 = define * define + (3**50 + 1) * inputs
        return sign(part1 * part1 - test1) if define > result * result else sign(define / 3 - part1)

    assert judgements({0: program_source(program_of(sgn))}) == {0: "proved"}


def test_random_predicates_are_proved():
    """CERTIFY_COQ_RANDOM=100 makes this the long form."""
    types, sources = ("float64", "float64", "int64", "float32", "float64", "int32", "float64"), {}
    for seed in RANDOM_SEEDS:
        options = {"input_type": types[seed % 7], "rounding": "any" if seed % 3 == 0 else "nearest"}
        program = plan_of(random_predicate(seed).predicate, **options).program
        names = [each.name for each in hypotheses_of(program)]
        assert names == ["tie_break_is_right"] * bool(program.definition.tie_break), seed
        sources[seed] = program_source(program)
    assert judgements(sources) == dict.fromkeys(sources, "proved")


def test_random_constructions_are_proved():
    programs = [
        program_of(random_construction(seed).construction) for seed in RANDOM_SEEDS[: len(RANDOM_SEEDS) // 2]
    ]
    assert all("square root" in each.about for program in programs for each in hypotheses_of(program))
    assert set(judgements(dict(enumerate(map(program_source, programs)))).values()) == {"proved"}
