"""Emitted Rust, JavaScript, Python and Standard ML give the oracle's signs."""

import platform
import random
import re
from dataclasses import replace
from functools import cache

import inputs
import oracle
import pytest
import tools
from harness_languages import LANGUAGES, Driver, check, hard_cases, lint, succeed, write
from programs import committed, program_of
from random_predicates import random_predicate

from certify import Real
from certify.calling.loading import catalogue

ROOTS = ("compare_weighted_distance", "compare_paths", "compare_circle_events")
CAN_FLUSH = (platform.system(), platform.machine()) == ("Linux", "x86_64")
CASCADES = [
    ("semi-static", "exact"),
    ("permanent", "integer", "exact"),
    ("static", "dynamic", "exact"),
    ("bfs", "exact"),
    ("interval", "exact"),
    ("integer", "exact"),
    ("exact",),
]


@pytest.fixture(scope="module", params=LANGUAGES)
def built(request, tmp_path_factory):
    """The whole catalogue. Rust is unoptimised here, so that it checks every overflow."""
    programs = list(map(committed, catalogue()))
    return Driver(request.param, programs, tmp_path_factory.mktemp(request.param))


def test_the_catalogue_on_hard_and_reported_rows(built):
    cases = {}
    for name in built.programs:
        rows, signs = hard_cases(name)
        reported = inputs.reported_cases(name)
        cases[name] = rows + [row for row, _ in reported], signs + [sign for _, sign in reported]
    check(built, cases)


def test_the_cases_of_nanevski_blelloch_and_harper(built):
    names = ("orient2d", "orient3d", "incircle", "insphere")
    check(built, {name: tuple(zip(*inputs.nanevski_cases(name), strict=True)) for name in names})


def test_first_stages_decide_uniform_rows(built):
    rows = {name: inputs.uniform_rows(name, 3000 if name in ROOTS else 100) for name in built.programs}
    for name, signs in built.signs(rows).items():
        assert signs.filter.count(2) <= len(rows[name]) // 1000, name
        assert all(first in (main, 2) for main, first in zip(signs.main, signs.filter, strict=True))


def _distance(p, q):
    return ((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2).sqrt()


def _top_of_circle(a, b, c):
    squares = [p[0] ** 2 + p[1] ** 2 for p in (a, b, c)]
    sides = [(q[0] - r[0], q[1] - r[1]) for q, r in ((b, c), (c, a), (a, b))]
    area = 2 * sum(p[0] * side[1] for p, side in zip((a, b, c), sides, strict=True))
    x, y = (sum(s * side[axis] for s, side in zip(squares, sides, strict=True)) / area for axis in (1, 0))
    return -y + _distance((x, -y), a)


WITH_REALS = {
    "compare_weighted_distance": lambda p, a, ra, b, rb: _distance(p, a) - ra - _distance(p, b) + rb,
    "compare_paths": lambda a, b, c, d, e, f: (
        _distance(a, b) + _distance(b, c) - _distance(d, e) - _distance(e, f)
    ),
    "compare_circle_events": lambda a, b, c, d, e, f: _top_of_circle(a, b, c) - _top_of_circle(d, e, f),
}


@cache
def cases_from_reals(name):
    """Exact ties, and the same with one number moved by a unit in the last place."""
    rng = random.Random(name)
    ties = [row for row in inputs.lattice_rows(name, 1500) if oracle.sign_of(name, row) == 0][:20]
    rows = ties + [list(row) for row in ties]
    for row in rows[len(ties) :]:
        row[rng.randrange(len(row))] += 2.0**-48
    values = [WITH_REALS[name](*oracle.split(oracle.shape_of(name), list(map(Real, row)))) for row in rows]
    return rows, [(value > 0) - (value < 0) for value in values]


def test_square_roots_agree_with_real(built):
    cases = {name: cases_from_reals(name) for name in ROOTS}
    assert all(signs[:20] == [0] * 20 and {-1, 1} <= set(signs) for _, signs in cases.values())
    check(built, cases)


@cache
def random_cases():
    programs, cases = [], {}
    for seed in [*range(600, 615), 1012, 1061]:
        sample = random_predicate(seed)
        rows = sample.hard_rows(120)
        programs.append(program_of(sample.predicate))
        cases[sample.name] = rows, list(map(sample.sign_of, rows))
    return programs, cases


@pytest.mark.parametrize("language", LANGUAGES)
def test_random_predicates(language, tmp_path):
    programs, cases = random_cases()
    assert any(each.staged for each in programs)
    check(Driver(language, programs, tmp_path), cases)


def variety(language):
    """Every stage and input type, each under a name of its own, with their cases."""
    chosen = [("incircle", {"cascade": each}) for each in CASCADES]
    chosen[2][1]["bound"] = 64.0
    chosen += [("compare_weighted_distance", {"cascade": (each, "exact")}) for each in ("bfs", "interval")]
    chosen += [("orient2d", {"rounding": "any"}), ("orient3d", {}), ("segments_intersect2d", {})]
    chosen += [(name, {"languages": ("js",)}) for name in ("orient2d", "orient3d", "orient4d")]
    for input_type in ("float32", "int32", "int64")[language == "sml" :]:
        chosen += [
            (name, {"input_type": input_type}) for name in ("orient2d_sos", "power2d", "side_of_plane")
        ]
    programs, cases = [], {}
    for number, (name, options) in enumerate(chosen):
        programs.append(replace(program_of(catalogue()[name], **options), name=f"{name}_{number}"))
        cases[programs[-1].name] = hard_cases(name, options.get("input_type", "float64"))
    return programs, cases


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_stage_and_input_type(language, tmp_path):
    programs, cases = variety(language)
    driver = Driver(language, programs, tmp_path, ["-Copt-level=3"] if language == "rust" else [])
    check(driver, cases)
    if language in ("rust", "python") and CAN_FLUSH:
        check(driver, cases, flushing=True)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_weakened_constant_is_caught(language, tmp_path):
    def weakened(text):
        text, count = re.subn(r"(?i)(delta(?:: f64)? = )[^;\n]*", r"\g<1>0.0", text)
        assert count or "declare" in text
        return text

    program = program_of(catalogue()["orient3d"], cascade=("permanent", "exact"))
    with pytest.raises(AssertionError, match="orient3d"):
        check(Driver(language, [program], tmp_path, edit=weakened), {"orient3d": hard_cases("orient3d")})


@pytest.mark.parametrize("language", ["rust", "js", "python"])
def test_the_usual_linter_passes(language, tmp_path):
    """Poly/ML's warnings would already have failed the tests above."""
    lint([*map(committed, catalogue()), *random_cases()[0], *variety(language)[0]], language, tmp_path)


def test_rust_with_the_square_root_of_a_crate_without_std(tmp_path):
    def portable(text):
        return text.replace("x.sqrt()", "WithoutStd::sqrt(x)")

    driver = Driver("rust", list(map(committed, ROOTS)), tmp_path, edit=portable)
    assert "WithoutStd::sqrt" in (tmp_path / f"{ROOTS[0]}.rs").read_text(encoding="utf-8")
    check(driver, {name: hard_cases(name) for name in ROOTS}, flushing=CAN_FLUSH)


@pytest.mark.parametrize("edition", [2018, 2021, 2024])
@pytest.mark.parametrize("library", ["", "#![no_std]"], ids=["std", "no_std"])
def test_rust_builds_in_every_edition_without_unsafe_code(edition, library, tmp_path):
    programs = [*map(committed, ("orient2d_sos", "side_of_plane", ROOTS[0]))]
    programs += [program_of(catalogue()["orient2d"], input_type=each) for each in ("float32", "int64")]
    modules = "".join(f"pub mod {name[:-3]};\n" for name in write(programs, "rust", tmp_path))
    (tmp_path / "lib.rs").write_text(f"{library}#![forbid(unsafe_code)]\n{modules}")
    flags = [f"--edition={edition}", "--crate-type=lib", "--emit=metadata", "-Dwarnings"]
    succeed([tools.require("rustc"), *flags, "lib.rs"], tmp_path)


@pytest.mark.skipif(not CAN_FLUSH, reason="needs Linux on x86-64")
@pytest.mark.parametrize(
    ("language", "careful", "careless"),
    [
        ("python", "abs(x) >= _LEAST_NORMAL", "True"),
        ("rust", "back[lane].to_bits() ^ x[lane].to_bits()", "(back[lane] - x[lane]).to_bits()"),
    ],
)
def test_trusting_subnormals_is_caught_only_when_flushing(language, careful, careless, tmp_path):
    driver = Driver(
        language, [committed("orient2d")], tmp_path, edit=lambda text: text.replace(careful, careless)
    )
    cases = {"orient2d": hard_cases("orient2d")}
    check(driver, cases)
    with pytest.raises(AssertionError, match="orient2d"):
        check(driver, cases, flushing=True)
