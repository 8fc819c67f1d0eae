"""Coq accepts the filters that certify makes, on the standard axioms, and refuses broken ones."""

import re
from dataclasses import replace
from functools import cache

import pytest
import tools
from coq_files import outcomes, source_of, theorem_of, with_constant
from programs import plan_of
from random_predicates import random_predicate
from samples import nested, shorter

from certify import Point2, Scalar, predicate, sign
from certify.errors import ProofFailed
from certify.predicates import incircle, insphere, orient2d, orient3d
from certify.provers.coq import STANDARD_AXIOMS, assumptions_of, check_with_coq, coq_source
from certify.provers.coq_build import LIBRARY

SAMPLES = {
    "by axis": (orient3d, "semi-static", {}),
    "by length": (insphere, "semi-static:fastest", {}),
    "any direction": (incircle, "semi-static", {"rounding": "any"}),
    "permanent": (incircle, "permanent", {}),
    "static": (orient3d, "static", {"bound": 100.0}),
    "roots": (shorter, "bfs", {}),
    "quotients": (nested, "bfs", {}),
}
FAULTS = {
    "a quarter of delta": lambda source: with_constant(source, "delta", lambda x: x / 4),
    "a lower guard of zero": lambda source: with_constant(source, "lower", lambda x: 0),
    "a lower guard that permits underflow": lambda source: with_constant(
        source, "lower", lambda x: 2.0**-1020
    ),
    "an upper guard that permits overflow": lambda source: with_constant(source, "upper", lambda x: 2**1022),
    "no guard": lambda source: re.sub(r"guards := \[.*?\]", "guards := []", source, flags=re.DOTALL),
    "another polynomial": lambda source: "(Add".join(source.rsplit("(Sub", 1)),
}


@pytest.fixture(autouse=True)
def needs_coq():
    tools.require("coqc")


def sample(name):
    function, stage, options = SAMPLES[name]
    return source_of(function, stage, **options)


@cache
def faulty_outcomes():
    sources = {(name, None): sample(name) for name in SAMPLES}
    for name in SAMPLES:
        faults = [fault for fault in FAULTS if name != "static" or "lower" not in fault]
        sources |= {(name, fault): FAULTS[fault](sample(name)) for fault in faults}
    return outcomes(sources)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_filter_is_proved_until_it_is_broken(name):
    proved = [fault for (each, fault), said in faulty_outcomes().items() if each == name and "proved" in said]
    assert proved == [None]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("a quarter of delta", "Threshold_too_small"),
        ("a lower guard of zero", "Threshold_too_small"),
        ("an upper guard that permits overflow", "May_overflow"),
        ("another polynomial", "not the stated expression"),
    ],
)
def test_a_refusal_says_where_and_why(fault, message):
    with pytest.raises(ProofFailed, match=rf"Coq refuses f\.v \(line \d+, .*orient2d_is_right\).*{message}"):
        check_with_coq("f.v", FAULTS[fault](source_of(orient2d, "semi-static")))


def test_constants_for_rounding_to_nearest_do_not_serve_every_direction():
    sources = {name: sample(name).replace("n nearest ", "n any_direction ") for name in ("by axis", "roots")}
    assert outcomes(sources) == {"by axis": {"refused"}, "roots": {"refused"}}


def test_another_form_of_the_value_must_be_the_same_polynomial():
    theorem = theorem_of(orient2d, "semi-static")
    left, right = theorem.filter.value.operands
    sources = {
        name: coq_source("sample", [replace(theorem, expression=expression)], "nearest")
        for name, expression in {"equal": -right + left, "opposite": right - left}.items()
    }
    assert outcomes(sources) == {"equal": {"proved"}, "opposite": {"different"}}


def test_a_divisor_needs_its_guard():
    theorem = theorem_of(nested, "bfs")
    guards = theorem.filter.guards
    assert len(guards) > 3
    sources = {}
    for dropped in range(len(guards)):
        filter = replace(theorem.filter, guards=guards[:dropped] + guards[dropped + 1 :])
        sources[dropped] = coq_source("sample", [replace(theorem, filter=filter)], "nearest")
    assert list(outcomes(sources).values()) == [{"refused"}] * len(guards)


def test_random_predicates_are_proved():
    cascades = [("semi-static", "bfs"), ("semi-static:fastest", "permanent")]
    sources = {}
    for seed in range(8):
        rounding = "any" if seed % 3 == 0 else "nearest"
        plan = plan_of(random_predicate(seed).predicate, cascade=cascades[seed % 2], rounding=rounding)
        for stage in plan.stages:
            if stage.theorems:
                sources[seed, stage.name] = coq_source("sample", stage.theorems, rounding)
    assert len(sources) >= 10
    assert outcomes(sources) == {key: {"proved"} for key in sources}


def test_any_names_and_constants_can_be_stated():
    @predicate
    def awkward(b: Point2, fun: Scalar, R: Scalar, sqrt: Scalar, answer: Scalar, semi_static_lower: Scalar):
        return sign(b.y * fun * (3**50 + 1) - R * sqrt + answer * semi_static_lower * 7)

    theorem = theorem_of(awkward, "semi-static")
    foreign = replace(theorem, input_names=("α", "x *) y", *theorem.input_names[2:]))  # noqa: RUF001
    sources = {
        "keywords": coq_source("awkward", [theorem], "nearest"),
        "foreign": coq_source("awkward", [foreign], "nearest"),
        "split": source_of(orient2d, "permanent", input_type="int64"),
    }
    assert outcomes(sources) == {key: {"proved"} for key in sources}


def test_sharing_keeps_a_statement_small():
    @predicate
    def recurrence(x: Scalar, y: Scalar, z: Scalar):
        a, b = x * y, z * z
        for _ in range(40):
            a, b = a + b, a - b
        return sign(a)

    assert outcomes({"deep": source_of(recurrence, "permanent")}) == {"deep": {"proved"}}


def test_a_stage_that_the_library_does_not_cover_has_no_file():
    theorem = theorem_of(orient2d, "semi-static")
    assert coq_source("sample", [replace(theorem, method="interval")], "nearest") is None
    assert coq_source("sample", [], "nearest") is None


def test_theorems_rest_on_the_standard_axioms_of_the_reals():
    """With the corollary for Flocq's binary64, which also shows that the filter does return signs."""
    corollaries = """
From Flocq Require Import BinarySingleNaN.
From Certify Require Import Ieee Departures.
Theorem in_binary64 a b c d e f s : Forall (fun x => is_finite x = true) [a; b; c; d; e; f] ->
  run mode_NE orient2d_filter [a; b; c; d; e; f] = Some s ->
  s = Machine.sign (orient2d_expression (B2R a) (B2R b) (B2R c) (B2R d) (B2R e) (B2R f)).
Proof.
  intros F R. apply orient2d_is_right.
  exact (ieee_is_admitted mode_NE nearest orient2d_filter _ s eq_refl (Rle_refl _) F R).
Qed.
Theorem decides :
  run mode_NE orient2d_filter (map (fun m => double (Dyadic m 0)) [0; 0; 1; 0; 0; 1]%Z) = Some 1%Z.
Proof. now vm_compute. Qed.
Theorem departures : True.
Proof. exact (let _ := (fusing_is_near, flushing_is_near, double_rounding_is_near) in I). Qed.
"""
    assert assumptions_of("f.v", source_of(orient2d, "semi-static") + corollaries) == STANDARD_AXIOMS
    assert {axiom.partition(".")[0] for axiom in STANDARD_AXIOMS} == {
        "ClassicalDedekindReals",
        "Classical_Prop",
        "FunctionalExtensionality",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Theorem first : True. easy. Qed.\nTheorem second : False. Admitted.", "assume second"),
        ("Axiom magic : False.\nTheorem only : 0 = 1. destruct magic. Qed.", "assume magic"),
        ("Definition nothing := 0.", "states no theorem"),
    ],
)
def test_other_assumptions_are_refused(text, message):
    with pytest.raises(ProofFailed, match=message):
        check_with_coq("f.v", text)


def test_nothing_is_admitted():
    escapes = r"\b(Admitted|admit|Axioms?|Parameters?|Conjectures?|Unset|bypass_check|native_compute)\b"
    files = [*LIBRARY.glob("*.v"), *(tools.ROOT / "proofs").glob("*/*.v")]
    assert files
    assert [path.name for path in files if re.search(escapes, path.read_text())] == []
