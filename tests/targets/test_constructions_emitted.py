"""Emitted constructions against the oracle, bit for bit, in every language and under every compiler.

CERTIFY_CONSTRUCTIONS=500 is the long form: that many random ones, and the whole catalogue everywhere.
"""

import os
from dataclasses import replace
from functools import cache
from itertools import product

import harness_scalar
import pytest
from harness_c import ROUNDINGS, Config
from harness_constructions import DRIVERS, values_in, values_in_c
from harness_languages import lint
from programs import program_of
from random_constructions import catalogue_case, random_construction, reported_operations
from test_c_matrix import CONFIGS
from test_languages import CAN_FLUSH

from certify import constructions

LONG = int(os.environ.get("CERTIFY_CONSTRUCTIONS", "0"))
GROUP = 20
QUICKLY = Config(flags=("-std=c99", "-O0"), trace=False)
# A quotient, branches with a root, and a polynomial.
KINDS = ("line_intersection2d", "distance_to_segment2d", "orient3d_value")
# test_languages_scalar.py has the short form for Java, C# and Go.
LANGUAGES = ("c", *DRIVERS, *(harness_scalar.LANGUAGES if LONG else ()))


@cache
def rows_of(case, input_type):
    reported = [
        row for name, row, _ in reported_operations() if name == case.name and input_type == "float64"
    ]
    return reported + case.hard_rows(
        100 if case.source or input_type != "float64" else 200, input_type, seed=1
    )


def job(case, suffix="", **options):
    program = program_of(case.construction, **({"languages": LANGUAGES} | options))
    return case, replace(program, name=case.name + suffix), rows_of(case, program.options.input_type)


def jobs_for(cases, **options):
    return [job(case, **options) for case in cases]


def catalogue(names=constructions.__all__):
    return list(map(catalogue_case, names))


def mistakes(jobs, run, **more):
    states = run(jobs=[(program, rows) for _, program, rows in jobs], **more)
    return [
        (program.name, "flushed" * state, *mistake)
        for state, results in enumerate(states)
        for (case, program, rows), found in zip(jobs, results, strict=True)
        for mistake in case.mistakes(rows, found)[:2]
    ]


def mistakes_in(language, jobs, folder, config=QUICKLY, optimised=bool(LONG)):
    if language == "c":
        return mistakes(jobs, values_in_c, config=config)
    flushing = CAN_FLUSH and language in ("rust", "python")  # the others define subnormals
    return mistakes(
        jobs,
        values_in,
        language=language,
        folder=folder,
        flags=["-O"] * (optimised and language == "rust"),
        flushing=flushing,
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_catalogue(language, tmp_path):
    jobs = jobs_for(catalogue() if LONG or language == "c" else catalogue(KINDS))
    assert not mistakes_in(language, jobs, tmp_path)
    if language in DRIVERS:
        lint([program for _, program, _ in jobs], language, tmp_path / "lint")


@pytest.mark.parametrize("name", CONFIGS)
def test_compilers_and_flags(name):
    cases = catalogue() if LONG else catalogue(KINDS[:2])
    assert not mistakes(jobs_for(cases), values_in_c, config=CONFIGS[name])


@pytest.mark.parametrize(("first", "language"), list(product(range(0, LONG or 1, GROUP), LANGUAGES)))
def test_random_constructions(first, language, tmp_path):
    """In the long form, the groups take the compilers in turn."""
    cases = map(random_construction, range(first, first + (GROUP if LONG else 5)))
    config = list(CONFIGS.values())[first // GROUP % len(CONFIGS)] if LONG else QUICKLY
    assert not mistakes_in(language, jobs_for(cases), tmp_path, config, optimised=first % 100 == GROUP)


@pytest.mark.parametrize("language", LANGUAGES)
def test_other_input_types_and_the_exact_stage_alone(language, tmp_path):
    kinds = ["int32", "int64", *["float32"] * (language != "sml")]
    variants = {f"_{kind}": {"input_type": kind} for kind in kinds} | {"_exact": {"cascade": ("exact",)}}
    cases = catalogue() if LONG else catalogue(KINDS[:1])
    jobs = [
        job(case, key, languages=(language,), **options)
        for case in cases
        for key, options in variants.items()
    ]
    assert not mistakes_in(language, jobs, tmp_path)


@pytest.mark.parametrize("rounding", ROUNDINGS[1:])
def test_directed_rounding_still_gives_the_nearest(rounding):
    jobs = jobs_for(catalogue() if LONG else catalogue(KINDS[:2]), rounding="any")
    assert not mistakes(jobs, values_in_c, config=QUICKLY, rounding=rounding)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (": bits & 1;", ": 1;"),
        ("(rest > 1024 + 5) - (rest < 1024 - 5)", "rest >= 1024 ? 1 : -1"),
        ("field < 1)", "0)"),
    ],
    ids=["ties away from zero", "no second look near a tie", "no subnormals"],
)
def test_a_fault_in_the_rounding_is_noticed(old, new):
    jobs = jobs_for(catalogue(KINDS[:1]))
    assert mistakes(jobs, values_in_c, config=QUICKLY, edit=lambda text: text.replace(old, new))
