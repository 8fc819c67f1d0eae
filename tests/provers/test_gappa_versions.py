"""Every Gappa from 1.4.1 to 1.8 proves the same scripts, refuses the same, and gives the same bundles.

These tests take the Gappa on PATH, and each that `.ci/unpack SUITE gappa` has unpacked.
The long form is `CERTIFY_RANDOM_SEEDS=0:200 pytest tests/provers/test_gappa_versions.py`.
"""

import os
import random
import re
from fractions import Fraction
from functools import cache

import pytest
import tools
from bundles import STORED, invoke
from random_predicates import random_predicate

from certify import predicates
from certify.bundle.building import build
from certify.bundle.proving import prove
from certify.calling.predicate import definition_of
from certify.errors import ProofFailed
from certify.planning.cascade import STAGES
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.gappa_rounding import translated, uses_operator
from certify.provers.runner import find_runner

GAPPAS = {
    "on PATH": "gappa",
    **{path.parts[-3]: str(path) for path in sorted(tools.ROOT.glob(".ci/suites/*/launchers/gappa"))},
}
SEEDS = range(*map(int, os.environ.get("CERTIFY_RANDOM_SEEDS", "0:0").split(":")))
# What Gappa 1.4.1 gives with the operator homogen80x itself.
CLASSIC_DELTAS = {
    "orient2d": "0x1.8030000e00000p-51",
    "orient3d": "0x1.4028000c00000p-48",
    "incircle": "0x1.d03a001400000p-47",
    "insphere": "0x1.0220400e00000p-43",
}
every_gappa = pytest.mark.parametrize("gappa", GAPPAS.values(), ids=GAPPAS)


@cache
def prover(gappa):
    return Gappa(find_runner(tools.require(gappa)))


def proved(definition, options, gappa):
    bundle = build(definition, options, prover(gappa))
    prove(bundle, prover(gappa))
    return bundle


@every_gappa
@pytest.mark.parametrize("name", CLASSIC_DELTAS)
def test_a_classic_delta_is_kept_and_a_quarter_of_it_is_refused(name, gappa):
    bundle = proved(definition_of(getattr(predicates, name)), Options(cascade=("semi-static",)), gappa)
    delta = float.fromhex(bundle.certificate["stages"][0]["constants"]["delta"])
    assert delta <= float.fromhex(CLASSIC_DELTAS[name]) * 1.001
    script = bundle.files["semi_static_threshold.gappa"]
    given, mantissa, exponent = re.search(r"(delta in \[(\d+)b(-\d+), .*\])", script).groups()
    assert int(mantissa) * Fraction(2) ** int(exponent) == delta
    quarter = f"{mantissa}b{int(exponent) - 2}"
    with pytest.raises(ProofFailed, match="did not prove quarter"):
        prover(gappa).prove_texts(
            {"quarter": ("", script.replace(given, f"delta in [{quarter}, {quarter}]"))}
        )


@every_gappa
def test_the_script_in_one_piece_is_run_and_a_quarter_of_its_bound_is_refused(gappa):
    script = (STORED / "format1" / "orient2d" / "semi_static_error.gappa").read_text()
    prover(gappa).prove_texts({"whole": ("", script)})
    with pytest.raises(ProofFailed, match="not satisfied"):
        prover(gappa).prove_texts({"quarter": ("", script.replace("b-82", "b-84"))})


def test_only_the_script_in_one_piece_has_the_operator_and_it_says_so():
    files = proved(definition_of(predicates.orient2d), Options(), "gappa").files
    assert [file for file, text in files.items() if uses_operator(text)] == ["semi_static_error.gappa"]
    assert "in translation" in files["semi_static_error.gappa"]


def test_translation_gives_each_distinct_rounding_one_variable():
    script = """# homogen80x(x) stays in a comment.
t = homogen80x(homogen80x(rounded1) * (x + 1));
u = homogen80x(rounded1) + homogen80x(t);
{
  x in [0, 1] -> homogen80x(t) <= u
}"""
    assert translated(script).replace(" in [-2049b-64, 2049b-64] /\\", ",").split("\n") == [
        "# homogen80x(x) stays in a comment.",
        "",
        "u = rounded2 + rounded3;",
        "{ rounded2 -/ rounded1, t -/ (rounded2 * (x + 1)), rounded3 -/ t,",
        "  x in [0, 1] -> rounded3 <= u",
        "}",
    ]


def assert_the_same_from_every_version(definition, options):
    if len({find_runner(tools.require(each)).version() for each in GAPPAS.values()}) < 2:
        tools.missing("a second version of Gappa")
    first, *others = (proved(definition, options, gappa).files for gappa in GAPPAS.values())
    assert all(each == first for each in others)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("orient2d", Options(cascade=tuple(each for each in STAGES if each != "integer"), bound=7.5)),
        ("compare_weighted_distance", Options(cascade=("bfs",), rounding="any")),
    ],
)
def test_a_bundle_does_not_depend_on_the_version(name, options):
    assert_the_same_from_every_version(definition_of(getattr(predicates, name)), options)


def test_nor_does_that_of_a_random_predicate():
    for seed in SEEDS or [3]:
        stage = random.Random(seed).choice([each for each in STAGES if each not in ("static", "exact")])
        definition = definition_of(random_predicate(seed).predicate)
        assert_the_same_from_every_version(definition, Options(cascade=(stage,)))


@pytest.mark.parametrize("line", ["check", "doctor", "run"])
def test_a_gappa_that_cannot_read_a_script_is_a_tool_at_fault(line, tmp_path):
    """It stands for a version that has dropped more of the language, and so passes the known cases."""
    body = f"sed 's,-/,-//,; s,homogen80x,gone,' | {tools.require('gappa')} \"$@\""
    rest = {"check": [STORED / "format1" / "insphere"], "doctor": [], "run": ["orient2d", "--out", tmp_path]}
    result = invoke(line, *rest[line], "--gappa", tools.executable(tmp_path / "gappa", body))
    assert result.exit_code == 3
    assert "cannot read" in result.output
    assert "FAILED" not in result.output
