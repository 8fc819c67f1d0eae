"""Random predicates with calls, loops that carry state, min, max and abs, compiled to C.

The long form is `CERTIFY_FLOW_SEEDS=0:1000 pytest tests/language/test_random_flow.py`.
"""

import os
import random

import inputs
import pytest
from harness_c import Config, compile_programs
from programs import program_of
from random_predicates import random_predicate

from certify.language import tracing

SEEDS = range(*map(int, os.environ.get("CERTIFY_FLOW_SEEDS", "100:108").split(":")))
BATCH = 40


@pytest.mark.parametrize("first", SEEDS[::BATCH])
def test_no_wrong_sign(first, monkeypatch):
    cases = [
        random_predicate(seed, ("calls", "loops")) for seed in range(first, min(first + BATCH, SEEDS.stop))
    ]
    programs = []
    for case in cases:
        # These are too small to make the tracer forget signs by itself.
        monkeypatch.setattr(tracing, "MAX_REPEATS", 0 if case.seed % 4 < 2 else 100)
        programs.append(program_of(case.predicate))
    level = "-O0" if first // BATCH % 5 else "-O1"
    binary = compile_programs(programs, Config(flags=("-std=c99", level, "-DCERTIFY_MAX_LANES=1")))
    for case in cases:
        rng = random.Random(case.seed)
        rows = case.hard_rows(48) + [
            list(map(float, inputs.lattice_row(case.shape, rng))) for _ in range(100)
        ]
        assert binary.signs(case.name, rows) == list(map(case.sign_of, rows)), case.source
