"""Emitted Java, C# and Go give the oracle's answers, with one build for each language."""

import os
import platform
import random
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import inputs
import pytest
import tools
from harness_languages import hard_cases, succeed
from harness_scalar import LANGUAGES, Build, go
from programs import committed, program_of
from random_constructions import catalogue_case, random_construction, reported_operations
from random_predicates import random_predicate

from certify import Point2, Scalar, constructions, cross, predicate, sign
from certify.calling.loading import catalogue

# More random predicates and constructions, for a long run by hand.
SAMPLES = int(os.environ.get("CERTIFY_TEST_SAMPLES", "5"))
CLASSICS = ("orient2d", "orient3d", "incircle", "insphere")
VARIANTS = [
    ("orient2d", {"cascade": ("static", "dynamic", "exact"), "bound": 64.0}),
    ("orient2d", {"cascade": ("bfs", "interval", "exact")}),
    ("orient2d", {"cascade": ("integer", "exact")}),
    *(("side_of_plane", {"input_type": each}) for each in ("float32", "int32", "int64")),
    ("power2d", {"input_type": "int64"}),
    ("power2d", {"input_type": "float32"}),
]
AWKWARD_TEXT = """"Quoted" \\u000a */ <b> & é \u2028 \u202e `` '' [x]: y
@deprecated {@code
+build ignore

A Heading

  - a list"""


@predicate(stages=[("base", "Runtime"), ("final", "state"), ("math", "range", "sign", "earlier")])
def awkward_test(
    base: Point2,
    final: Point2,
    math: Point2,
    Runtime: Scalar,
    state: Scalar,
    range: Scalar,
    sign: Scalar,
    earlier: Scalar,
):
    """Its names are those of keywords, runtimes and libraries. Some arguments are idle."""
    bits, slow, float64 = cross(final - base, math - base), Runtime * Runtime, state * state
    return SIGN(bits * (slow + 2**70 + 1) * (float64 + Fraction(1, 3)))


SIGN = sign


@predicate
def always(a: Scalar):
    return 1


def planned(subject, **options):
    return program_of(subject, languages=("go",), **options)


@cache
def sign_cases():
    programs, cases = [], {}
    for name in catalogue():
        programs.append(planned(catalogue()[name]) if name in CLASSICS else committed(name))
        (rows, signs), reported = hard_cases(name), inputs.reported_cases(name)
        cases[name] = rows + [row for row, _ in reported], signs + [each for _, each in reported]
    for number, (name, options) in enumerate(VARIANTS):
        programs.append(replace(planned(catalogue()[name], **options), name=f"{name}_{number}"))
        cases[programs[-1].name] = hard_cases(name, options.get("input_type", "float64"))
    for sample in map(random_predicate, range(600, 600 + SAMPLES)):
        programs.append(planned(sample.predicate))
        cases[sample.name] = (rows := sample.hard_rows(100)), list(map(sample.sign_of, rows))
    odd, (rows, signs) = planned(awkward_test), hard_cases("orient2d")
    programs += [replace(odd, definition=replace(odd.definition, doc=AWKWARD_TEXT)), planned(always)]
    cases["awkward_test"] = [[*row, 3.0, 0.5, 1.0, -2.0, 0.0] for row in rows], signs
    cases["always"] = [[0.0], [float("inf")]], [1, 2]
    return programs, cases


@cache
def value_cases():
    programs, cases = [], {}
    for name in constructions.__all__:
        programs.append(committed(name))
        reported = [row for each, row, _ in reported_operations() if each == name]
        cases[name] = catalogue_case(name), catalogue_case(name).hard_rows(60) + reported
    for case in map(random_construction, range(SAMPLES)):
        programs.append(planned(case.construction))
        cases[case.name] = case, case.hard_rows(40)
    for name, kind in (("circumcenter2d", "float32"), ("orient2d_value", "int64")):
        case = catalogue_case(name)
        programs.append(planned(case.construction, input_type=kind))
        cases[programs[-1].name] = case, case.hard_rows(40, kind)
    return programs, cases


@pytest.fixture(scope="module", params=LANGUAGES)
def built(request, tmp_path_factory):
    """Any warning fails the build."""
    programs = sign_cases()[0] + value_cases()[0]
    return Build(
        request.param, programs, tmp_path_factory.mktemp(request.param), banner=AWKWARD_TEXT.split("\n")
    )


def test_predicates_on_hard_and_reported_rows(built):
    built.check_signs(sign_cases()[1])


def test_the_cases_of_nanevski_blelloch_and_harper(built):
    built.check_signs({name: tuple(zip(*inputs.nanevski_cases(name), strict=True)) for name in CLASSICS})


def test_constructions_on_hard_and_reported_rows(built):
    built.check_values(value_cases()[1])


def rows_on_one_scale(name, count):
    """Full mantissas that the integer stage can take. A predicate's are far too flat for its filters."""
    rng, size = random.Random(name), committed(name).definition.size
    axes = committed(name).definition.arguments[0].size
    rows = [[rng.uniform(1, 9) for _ in range(size)] for _ in range(count)]
    for row in rows if name in CLASSICS else ():
        row[1::axes] = row[0::axes]
        row[1] += rng.choice((-1, 0, 1)) * 2.0**-49
    return rows


def test_nothing_is_allocated_before_the_exact_stage(built):
    names = (*CLASSICS, "line_intersection2d", "orient3d_value")
    rows = {
        (name, "main" if name in CLASSICS else "flat"): rows_on_one_scale(name, 150) * 2 for name in names
    }
    rows["orient2d", "filter"] = rows["orient2d", "main"]
    rows["orient2d_2", "main"] = [[0.0, 0.0, 1e200, 1e200, 1e-200, 1e-200]] * 3
    found = built.answers(rows, metered=True)
    assert all(each.values == [2] for each in found["orient2d", "filter"][:3])
    assert all(each.allocated for each in found.pop(("orient2d_2", "main")))
    for (name, form), answers in found.items():
        # The first pass loads and compiles code. A result near a tie goes to the exact stage.
        assert sum(each.allocated > 0 for each in answers[150:]) <= (0 if name in CLASSICS else 15), name
        if form == "flat":
            assert not catalogue_case(name).mistakes(rows[name, form], [each.values for each in answers])


def test_what_is_special_to_each_language(built):
    if built.language == "java":
        listing = succeed([tools.require("javap"), "-p", "-c", "classes/Insphere.class"], built.folder)
        assert 1000 < max(map(int, re.findall(r"(?m)^ +(\d+): ", listing))) < 8000  # or HotSpot interprets it
    elif built.language == "go":
        assert succeed([tools.require("gofmt"), "-d", *built.files], built.folder)[:3000] == ""
        succeed(go("vet", "."), built.folder)
    elif platform.machine() == "x86_64":
        built.check_signs(sign_cases()[1], flushing=True)
        built.check_values(value_cases()[1], flushing=True)


def test_go_on_arm64_where_it_fuses(tmp_path):
    names = (*CLASSICS[:3], "side_of_plane_3", "compare_weighted_distance", "segments_intersect2d")
    names += ("line_intersection2d", "distance_to_segment2d")
    programs = [each for each in sign_cases()[0] + value_cases()[0] if each.name in names]
    built = Build("go", programs, tmp_path, architecture="arm64")
    listing = succeed(go("tool", "objdump", "-s", r"predicates\.Orient2d$", "run"), tmp_path)
    assert re.search(r"\bFN?M(ADD|SUB)D\b", listing)
    built.check_signs({name: each for name, each in sign_cases()[1].items() if name in names})
    built.check_values({name: each for name, each in value_cases()[1].items() if name in names})


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_weakened_constant_is_caught(language, tmp_path):
    def weakened(text):
        text, count = re.subn(r"(?i)(delta\w*(?: float64)? = )[^;\n]*", r"\g<1>0.0", text)
        assert count
        return text

    built = Build(language, [planned(catalogue()["orient3d"])], tmp_path, edit=weakened)
    with pytest.raises(AssertionError, match="orient3d"):
        built.check_signs({"orient3d": hard_cases("orient3d")})
