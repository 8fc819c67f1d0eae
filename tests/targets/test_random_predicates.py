"""Random predicates from the whole language, through every stage, compiled to C and run against the oracle.

The long form is `CERTIFY_RANDOM_SEEDS=0:1200 pytest tests/targets/test_random_predicates.py`.
"""

import os
import random
import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise, product

import pytest
from harness_c import ROUNDINGS, Config, compile_programs
from oracle import NO_SIGN, size_of
from programs import program_of as default_program_of
from programs import prover
from random_predicates import random_predicate

from certify.bundle.building import build
from certify.bundle.proving import prove
from certify.calling.predicate import definition_of
from certify.planning.cascade import FASTEST, STAGES
from certify.program.options import INPUT_TYPES, Options

SEEDS = range(*map(int, os.environ.get("CERTIFY_RANDOM_SEEDS", "0:60").split(":")))
BATCH = 12
PROVED_EVERY = 7
ROWS = 240
# The default, each stage alone, and None for a random cascade.
CASCADES = [(), (FASTEST,), *((stage,) for stage in STAGES), None, ()]
CONFIGS = [
    Config(flags=("-std=c99", "-O1", "-DCERTIFY_MAX_LANES=1")),
    Config("clang", ("-std=c99", "-O1", "-march=native", "-ffp-contract=fast")),
]


def options_of(seed):
    rng = random.Random(seed)
    # Seeds take the features in turn, so a number of cascades that is prime to theirs meets every pair.
    cascade = CASCADES[seed % len(CASCADES)]
    if cascade is None:
        cascade = tuple(rng.sample(STAGES[:-1], 3))
    return Options(
        # JavaScript among the languages changes the scale of the filter that the C gets too.
        languages=("c", "js") if cascade == (FASTEST,) else ("c",),
        cascade=cascade,
        bound=rng.choice((1.0, 7.5, 2.0**21, 1e15)) if "static" in cascade else None,
        input_type=rng.choice(INPUT_TYPES) if rng.random() < 0.45 else "float64",
        rounding="any" if rng.random() < 0.3 and "adaptive" not in cascade else "nearest",
    )


@lru_cache(BATCH)
def program_of(seed):
    case = random_predicate(seed)
    bundle = build(definition_of(case.predicate), options_of(case.seed), prover())
    if case.seed % PROVED_EVERY == 0:
        prove(bundle, prover())
    return bundle.plan.program


def with_states_reused(rows, program):
    """After each row, its early arguments meet another row's late ones, and then its own again."""
    last = program.definition.stage_count - 1
    is_late = [each.stage == last for each in program.definition.arguments for _ in range(each.size)]
    for row, other in pairwise(rows):
        mixed = [theirs if late else own for own, theirs, late in zip(row, other, is_late, strict=True)]
        yield from (row, mixed, row)


def faults(binary, case, program, seen):
    options, name = program.options, program.name
    rows = case.hard_rows(ROWS, options.input_type)
    rows = list(with_states_reused(rows, program)) if program.staged else rows
    expected = [case.sign_of(row) for row in rows]
    seen.update(expected)
    entries = [binary.signs, binary.filter_signs, binary.batch_signs] + [binary.staged_signs] * bool(
        program.staged
    )
    states = [{}, {"flush": True}] + [
        {"rounding": mode} for mode in ROUNDINGS[1:] if options.rounding == "any"
    ]
    for entry in entries:
        for state in states:
            for row, right, found in zip(rows, expected, entry(name, rows, **state), strict=True):
                if found != right and (entry != binary.filter_signs or found != NO_SIGN):
                    yield f"{case.source}{options}\n{entry.__name__} {state}: {found}, not {right}, on {row}"


def first_faults(seeds, config, **edit):
    cases, seen = [random_predicate(seed) for seed in seeds], Counter()
    programs = [program_of(seed) for seed in seeds]
    binary = compile_programs(programs, config, **edit)
    found = [next(faults(binary, *pair, seen), None) for pair in zip(cases, programs, strict=True)]
    assert set(seen) == {-1, 0, 1, NO_SIGN}
    return [fault for fault in found if fault]


def test_the_first_stage_decides_ordinary_input_at_any_usual_scale():
    cases = [random_predicate(seed, ("polynomial", "division", "sqrt")) for seed in range(9)]
    binary = compile_programs([default_program_of(case.predicate) for case in cases], CONFIGS[0])
    rng = random.Random(0)
    for case, scale in product(cases, (1e-6, 1, 1e6)):
        rows = [[rng.random() * scale for _ in range(size_of(case.shape))] for _ in range(1000)]
        answers = zip(binary.filter_signs(case.name, rows), binary.signs(case.name, rows), strict=True)
        assert sum(first == NO_SIGN and last in (-1, 1) for first, last in answers) <= 1, case.source


def test_a_weakened_bound_is_found():
    def weakened(header):
        return re.sub(r"(_delta\w* = )CFY2_DOUBLE\([^)]*\)", r"\g<1>1e-30", header)

    assert len(first_faults(range(BATCH), CONFIGS[0], edit=weakened)) >= 3


@pytest.mark.parametrize("first", SEEDS[::BATCH])
def test_no_wrong_sign(first):
    found = first_faults(range(first, min(first + BATCH, SEEDS.stop)), CONFIGS[first // BATCH % len(CONFIGS)])
    assert not found, "\n\n".join(found)
