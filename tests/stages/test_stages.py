"""The constants that the stages derive, and that their claims fail when a constant is weakened."""

import copy
from fractions import Fraction
from typing import Annotated

import pytest
from programs import plan_of, prover

from certify import BadInput, Point, Point2, ProofFailed, Scalar, det, norm2, predicate, sign, sqrt
from certify import predicates as catalogue
from certify.calling.predicate import definition_of
from certify.planning.plans import replay
from certify.provers.gappa_script import render

UNIT = 2.0**-53
X87_ALLOWANCE = 1.001
CLASSIC = ("orient2d", "orient3d", "incircle", "insphere")
FILTERS = ("semi-static", "permanent", "static", "dynamic", "bfs", "interval", "adaptive")


def plan_with(stage, subject, **options):
    return plan_of(subject, cascade=(stage,), bound=100.0 if stage == "static" else None, **options)


def constants(plan):
    return {key: float.fromhex(text) for key, text in plan.stages[0].constants.items()}


def prove(plan):
    claims = {file: claim for stage in plan.stages for file, claim in stage.claims.items()}
    prover().prove({file: (claim, render(claim, "A test")) for file, claim in claims.items()})
    return claims


def replayed(plan, edit):
    stored = copy.deepcopy({stage.name: (stage.constants, stage.records) for stage in plan.stages})
    edit(*stored[plan.stages[0].name])
    return replay(plan.program.definition, plan.program.options, stored)


@predicate
def worked_example(a: Scalar, b: Scalar, c: Scalar):
    return sign(c * (a - b) ** 2)


@predicate
def with_everything(p: Point2, q: Point2, r: Scalar):
    return sign(sqrt(norm2(p - q)) / (r * r + 3) - Fraction(1, 3))


@pytest.mark.parametrize(
    ("name", "most", "cgal"),
    [
        ("orient2d", 6.7e-16, 8.8872e-16),
        ("orient3d", 4.45e-15, 5.1107e-15),
        ("incircle", 8.01e-15, 8.8879e-15),
        ("insphere", 1.15e-13, 1.2466e-13),
    ],
)
def test_semi_static_deltas_are_below_cgals(name, most, cgal):
    assert 0.99 * most < constants(plan_with("semi-static", getattr(catalogue, name)))["delta"] <= most < cgal


@pytest.mark.parametrize(("name", "units"), list(zip(CLASSIC, (3, 7, 10, 15), strict=True)))
def test_phase_a_is_no_worse_than_shewchuks(name, units):
    delta = constants(plan_with("adaptive", getattr(catalogue, name)))["delta"]
    assert units * UNIT < delta < units * UNIT * X87_ALLOWANCE


def test_worked_example_of_nanevski_blelloch_and_harper():
    found = constants(plan_with("adaptive", worked_example))
    assert found["delta"] == pytest.approx(3.33067e-16, rel=1e-3, abs=0)
    assert found["delta_b"] == pytest.approx(2.22045e-16, rel=1e-3, abs=0)


def test_any_rounding_doubles_the_bound():
    nearest, directed = (
        plan_with("semi-static", catalogue.orient3d, rounding=each) for each in ("nearest", "any")
    )
    assert constants(directed)["delta"] / constants(nearest)["delta"] == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("rounding", ["nearest", "any"])
@pytest.mark.parametrize("stage", FILTERS)
def test_every_stage_is_proved_and_replays(stage, rounding):
    subject = with_everything if stage in ("bfs", "interval") else catalogue.power2d
    plan = plan_with(stage, subject, rounding=rounding)
    claims = prove(plan)
    assert claims
    assert all(constant.proofs for constant in plan.program.constants)
    again = replayed(plan, lambda constants, records: None)
    assert again.program == plan.program
    assert again.stages[0].claims == claims


WEAKENINGS = [
    *((stage, "delta", 0.9) for stage in FILTERS if stage != "interval"),
    *((stage, "lower", 2.0**-8) for stage in ("semi-static", "permanent", "dynamic", "bfs")),
    *((stage, "upper", 2.0**8) for stage in ("semi-static", "permanent", "static", "dynamic", "bfs")),
    ("dynamic", "unit", 0.9),
    ("interval", "widening", 0.9),
    ("interval", "tiny", 2.0**-100),
    ("interval", "upper", 2.0**22),
    ("adaptive", "delta_b", 0.9),
    ("adaptive", "delta_c", 0.9),
    ("adaptive", "least", 2.0**-8),
    ("adaptive", "most", 2.0**8),
]


@pytest.mark.parametrize(("stage", "key", "factor"), WEAKENINGS)
def test_gappa_refuses_a_weakened_constant(stage, key, factor):
    def weaken(constants, records):
        constants[key] = (float.fromhex(constants[key]) * factor).hex()

    with pytest.raises(ProofFailed, match="Gappa did not prove"):
        prove(replayed(plan_with(stage, catalogue.orient2d), weaken))


@pytest.mark.parametrize(("key", "factor"), [("ratio", 2.0**40), ("tiny", 2.0**70)])
def test_the_guard_of_a_divisor_cannot_be_weakened(key, factor):
    def weaken(constants, records):
        constants[key] = (float.fromhex(constants[key]) * factor).hex()

    with pytest.raises((ProofFailed, BadInput)):
        prove(replayed(plan_with("bfs", with_everything), weaken))


def test_a_constant_of_the_formula_is_held_in_range_too():
    @predicate
    def scaled(x: Scalar, y: Scalar):
        return sign(2**900 * x - y * y)

    goals = plan_with("adaptive", scaled).stages[0].claims["adaptive_input_range.gappa"].lemmas[0].goals
    assert any(goal.term.name.startswith("number") and goal.bound == 2**990 for goal in goals)


def test_no_recorded_bound_has_slack():
    plan = plan_with("bfs", with_everything)
    bounds = plan.stages[0].records[-1]["bounds"]
    for position, text in enumerate(bounds):

        def weaken(constants, records, position=position, text=text):
            records[-1]["bounds"][position] = (float.fromhex(text) * 0.99).hex()

        with pytest.raises(ProofFailed):
            prove(replayed(plan, weaken))
    assert len(bounds) > 6


def test_lemmas_grow_with_the_depth_and_not_the_size():
    Point6 = Annotated[Point, 6]

    @predicate
    def insphere6(a: Point6, b: Point6, c: Point6, d: Point6, e: Point6, f: Point6, g: Point6, h: Point6):
        return sign(det([[*(p - h), norm2(p - h)] for p in (a, b, c, d, e, f, g)]))

    claims = prove(plan_with("semi-static", insphere6))
    assert len(claims["semi_static_steps.gappa"].lemmas) < 40
    assert "semi_static_error.gappa" not in claims


def test_a_long_chain_is_proved_in_parts():
    @predicate
    def horner(p: Annotated[Point, 40], x: Scalar):
        total = p[0]
        for coefficient in p[1:]:
            total = total * x + coefficient
        return sign(total)

    claims = prove(plan_with("permanent", horner))
    assert "permanent_steps_2.gappa" in claims
    assert len(claims["permanent_threshold.gappa"].lemmas) > 1


def test_inputs_have_different_names():
    @predicate
    def clash(a: Point2, ax: Scalar):
        return sign(a.x * a.y - ax * a.y * a.y)

    assert [each.name for each in plan_of(clash).program.inputs] == ["ax_1", "ay", "ax"]


def test_javascript_gets_sums_in_place_of_maxima():
    plans = [plan_of(catalogue.orient3d, languages=(language,)) for language in ("c", "js")]
    assert [[each["scale"] for each in plan.stages[0].records] for plan in plans] == [
        ["axes"],
        ["axes", "sums"],
    ]
    assert prove(plans[1])


def test_tests_of_one_shape_share_their_proofs():
    plan = plan_with("semi-static", catalogue.point_in_triangle)
    assert len(plan.stages[0].theorems) == 2 < len(plan.program.definition.decision.tests)


def test_a_stage_passes_over_what_it_cannot_do():
    plan = plan_with("semi-static", catalogue.compare_paths)
    assert plan.stages[0].solutions == [None]
    assert plan.program.cascade == ("semi-static", "exact")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cascade": ("semistatic",)}, "Did you mean 'semi-static'"),
        ({"cascade": ("exact", "integer")}, "must end the cascade"),
        ({"cascade": ("bfs", "bfs")}, "twice"),
        ({"cascade": ("static",)}, "needs --bound"),
        ({"cascade": ("bfs",), "bound": 1.0}, "not in the cascade"),
    ],
)
def test_bad_cascades(options, message):
    with pytest.raises(BadInput, match=message):
        plan_of(catalogue.orient2d, **options)


def test_too_many_radicals_are_refused_with_the_place():
    @predicate
    def five_roots(p: Annotated[Point, 5]):
        return sign(sum(sqrt(x * x + 1) for x in p) - 7)

    assert definition_of(five_roots).size == 5
    with pytest.raises(BadInput, match=r"test_stages.py:\d+: .*limit of 4 square roots"):
        plan_of(five_roots)
