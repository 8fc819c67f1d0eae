"""Which stage decides, the input types and rounding modes, and proof that the checks can fail."""

import math
import random
import re
import subprocess
from collections import Counter

import inputs
import oracle
import pytest
from checks_c import CLASSICS, UNKNOWN, UNOPTIMISED, all_mistakes, alone, build, cases, mistakes
from harness_c import ROUNDINGS, Config
from programs import program_of, render

from certify import predicates
from certify.planning.cascade import STAGES
from certify.program.statements import OnIntegers, flattened


def word(stage):
    return stage.replace("-", "_")


ALONE = {
    f"{name}_{word(stage)}": (name, alone(stage)) for stage in STAGES for name in ("orient3d", "incircle")
}
DEFAULTS = {name: (name, {}) for name in CLASSICS}
ADAPTIVE = {f"{name}_adaptive": (name, alone("adaptive")) for name in CLASSICS}
ULP = 2.0**-52


@pytest.fixture(scope="module")
def binary():
    return build(ALONE | DEFAULTS | ADAPTIVE, UNOPTIMISED)


def test_the_other_classics_with_each_stage_alone(binary):
    assert not all_mistakes(binary, ALONE) + all_mistakes(binary, ALONE, flush=True)


@pytest.mark.parametrize("stage", STAGES)
def test_each_stage_decides_ordinary_input_itself(binary, stage):
    rows = inputs.uniform_rows("orient3d", 300, 2)
    deciders = Counter(label.split()[0] for label in binary.deciders(f"orient3d_{word(stage)}", rows))
    assert deciders[stage] >= 280
    assert binary.filter_signs(f"orient3d_{word(stage)}", rows).count(UNKNOWN) == len(rows) - deciders[stage]


@pytest.mark.parametrize(
    ("row", "stage"),
    [
        ([0, 0, 1, 0, 0, 1], "semi-static"),
        ([0, 0, 1, 1, 2, 2], "integer"),
        ([0, 0, -0.0, 0, 0, -0.0], "integer"),
        ([0.1, 0.1, 0.2, 0.2, 0.3, 0.3], "integer"),
        ([1e-30, 0, 1, 1e30, 0, 0], "permanent"),
        ([1e-30, 1e-30, 1, 1, 2, 2], "exact"),
        ([5e-324, 0, 1.7e308, 1.7e308, 0, 0], "exact"),
    ],
)
def test_the_stage_that_decides_orient2d(binary, row, stage):
    assert binary.deciders("orient2d", [row]) == [stage]
    assert binary.signs("orient2d", [row]) == [oracle.sign_of("orient2d", row)]


@pytest.mark.parametrize(
    ("row", "phase"),
    [
        ([0, 0, 1, 0, 0, 1], "A"),
        # The differences are exact, so the expansion of their heads is the whole answer.
        ([1 + ULP, 1, 1, 1 - ULP, 0, 0], "B"),
        # The heads are collinear, and one tail tips the sign.
        ([1, 1, 2, 2, 2.0**-60, 0], "C"),
        # The tails' first-order effects cancel too.
        ([1, 1, 2, 2, 2.0**-60, 2.0**-60], "D"),
    ],
)
def test_the_adaptive_phase_that_decides_orient2d(binary, row, phase):
    assert binary.deciders("orient2d_adaptive", [row]) == [f"adaptive {phase}"]
    assert binary.signs("orient2d_adaptive", [row]) == [oracle.sign_of("orient2d", row)]


@pytest.mark.parametrize("name", CLASSICS)
def test_hard_input_reaches_every_adaptive_phase(binary, name):
    rows, expected = cases(name)
    assert {f"adaptive {phase}" for phase in "ABCD"} <= set(binary.deciders(f"{name}_adaptive", rows))
    assert not mistakes(binary, f"{name}_adaptive", rows, expected)


def test_expansions_pass_the_call_on_where_they_cannot_run():
    variant, row = {"test": ("orient2d", alone("adaptive", rounding="any"))}, [1, 1, 2, 2, 2.0**-60, 0]
    binary = build(variant)
    assert [binary.deciders("test", [row], rounding=mode)[0] for mode in ROUNDINGS] == [
        "adaptive C",
        *["exact"] * 3,
    ]
    assert (
        binary.deciders("test", [[x * scale for x in row] for scale in (2.0**-900, 2.0**900)])
        == ["exact"] * 2
    )
    assert build(variant, Config(flags=("-O2", "-mfpmath=387"), needs_x86=True)).deciders("test", [row]) == [
        "exact"
    ]
    cramped = build(variant, edit=lambda header: header.replace("scratch, 96)", "scratch, 1)"))
    assert cramped.deciders("test", [[0.1, 0.2, 0.3, 0.6, 0.7, 1.4]]) == ["exact"]


@pytest.mark.parametrize("name", CLASSICS)
def test_scaling_by_two_across_the_whole_range(binary, name):
    degenerate = inputs.lattice_rows(name, 3, 1)
    starts = [*degenerate, *([row[0] + 1, *row[1:]] for row in degenerate)]
    powers = range(-1074, 1024 - math.frexp(max(abs(x) for row in starts for x in row))[1])
    rows = [[math.ldexp(x, power) for x in row] for row in starts for power in powers]
    expected = [sign for row in starts for sign in [oracle.sign_of(name, row)] * len(powers)]
    assert not mistakes(binary, name, rows, expected) + mistakes(binary, name, rows, expected, flush=True)


@pytest.mark.parametrize("name", CLASSICS)
def test_integers_at_the_limit_of_each_width(name):
    """Corners of the widest box make every column as large as it gets, and the sanitiser sees an overflow."""
    checked = Config(flags=("-O0", "-fsanitize=undefined", "-fno-sanitize-recover=all"))
    binary, choose = build({name: (name, alone("integer"))}, checked), random.Random(1).choice
    statements = flattened(each for function in binary.programs[name].functions for each in function.body)
    (routine,) = (each for each in statements if isinstance(each, OnIntegers) and each.tiers[0].bits)
    rows = []
    for bits in (tier.bits for tier in routine.tiers):
        largest = float(2**bits - 2 ** max(0, bits - 53))
        values = [largest, -largest] * 4 + [1.0]
        rows += [[choose(values) for _ in routine.inputs] for _ in range(400)]
    assert set(binary.deciders(name, rows)) == {"integer"}
    assert binary.signs(name, rows) == [oracle.sign_of(name, row) for row in rows]


def test_each_stage_in_all_four_rounding_modes():
    variants = {f"any_{word(stage)}": ("incircle", alone(stage, rounding="any")) for stage in STAGES}
    variants |= {name: (name, {"rounding": "any"}) for name in ("insphere", "compare_weighted_distance")}
    binary = build(variants, UNOPTIMISED)
    for rounding in ROUNDINGS:
        assert not all_mistakes(binary, variants, rounding=rounding)


@pytest.mark.parametrize("input_type", ["float32", "int32", "int64"])
def test_input_types(input_type):
    names = ("orient3d", "power2d", "orient2d_sos", "segments_intersect2d", "side_of_plane")
    variants = {name: (name, {"input_type": input_type}) for name in names}
    binary = build(variants, UNOPTIMISED)
    assert not all_mistakes(binary, variants) + all_mistakes(binary, variants, flush=True)


@pytest.mark.parametrize("optimisation", ["-O0", "-O2"])
def test_insphere_needs_at_most_32_kib_of_stack(tmp_path, optimisation):
    """Nothing is recursive, so the sum of all frames is an upper bound."""
    (tmp_path / "insphere.h").write_text(render(program_of(predicates.insphere))["insphere.h"])
    (tmp_path / "use.c").write_text(
        '#include "insphere.h"\n'
        "int use(const double *p) { return certify_insphere(p, p + 3, p + 6, p + 9, p + 12); }\n"
    )
    flags = (optimisation, "-fstack-usage", "-DCERTIFY_MAX_LANES=1", "-c", "use.c")
    subprocess.run(Config(flags=flags).command(), cwd=tmp_path, check=True)
    frames = [line.split("\t") for line in (tmp_path / "use.su").read_text().splitlines()]
    assert all(kind in ("static", "dynamic,bounded") for _, _, kind in frames)
    assert 8 * 1024 < sum(int(size) for _, size, _ in frames) <= 32 * 1024
    symbols = subprocess.run(["nm", "use.o"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert not re.search(r" [bBcC] |alloc", symbols)


@pytest.mark.parametrize(
    ("pattern", "replacement", "flush"),
    [
        (r"(semi_static_delta = .*);", r"\1 / 4096;", False),
        (r"(semi_static_lower = .*);", r"\1 * 0;", True),
        (r"return cfy2_hidden\(CFY2_PART\(lost.*;", "(void)lost; return 1;", False),
        (r"\(sum \+ carry < sum\)", "0", False),
        (r"return cfy2_bits\(x\) >> 63 \?", "return x == 0 ? 0 : x < 0 ?", True),
        (r">= 0xffffffu\)", ">= 1)", True),
    ],
    ids=["delta", "underflow guard", "lost bits", "carry", "order by value", "float32 by cast"],
)
def test_a_damaged_header_is_caught(pattern, replacement, flush):
    variants = {name: (name, {}) for name in ("orient2d", "orient3d", "orient2d_sos")}
    variants["single"] = ("orient2d", {"input_type": "float32"})
    binary = build(variants, UNOPTIMISED, edit=lambda header: re.sub(pattern, replacement, header))
    assert all_mistakes(binary, variants, flush=flush)
