"""No wrong sign from any stage, under any compiler, flag or state of the processor."""

from functools import cache

import inputs
import oracle
import pytest
from harness_c import ROUNDINGS, Config, compile_programs
from programs import program_of

from certify import predicates
from certify.stages.cascade import STAGES

UNKNOWN = 2
CLASSICS = ("orient2d", "orient3d", "incircle", "insphere")
OTHER_SHAPES = ("side_of_plane", "orient2d_sos", "point_in_triangle", "power2d")  # ROOT
C, CPP = ("-std=c99",), ("-x", "c++", "-std=c++11")
CHECKED = ("-O0", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
NATIVE = ("-O3", "-march=native", "-ffp-contract=fast")


def config(compiler, *flags, **more):
    return Config(compiler, flags, trace=False, **more)


CONFIGS = {
    "gcc-c-checked": config("gcc", *C, *CHECKED),
    "gcc-cpp-checked-portable": config("g++", *CPP, *CHECKED, "-DCERTIFY_NO_INT128", "-DCERTIFY_MAX_LANES=4"),
    "clang-c-checked-portable": config("clang", *C, *CHECKED, "-DCERTIFY_NO_INT128", "-DCERTIFY_MAX_LANES=1"),
    "clang-cpp-checked": config("clang++", *CPP, *CHECKED),
    "gcc-c-native": config("gcc", *C, *NATIVE),
    "gcc-cpp-native": config("g++", "-x", "c++", "-std=c++17", *NATIVE, "-DCERTIFY_MAX_LANES=4"),
    "clang-c-native": config("clang", *C, *NATIVE, "-DCERTIFY_MAX_LANES=4"),
    "clang-cpp-native": config("clang++", "-x", "c++", "-std=c++20", *NATIVE),
    "gcc-x87": config("gcc", "-std=gnu99", "-O2", "-mfpmath=387", "-fexcess-precision=fast", needs_x86=True),
    "gcc-aarch64": config("aarch64-linux-gnu-gcc", "-std=gnu11", "-O2", "-static", emulator="qemu-aarch64"),
}


def alone(stage):
    return {"cascade": (stage,), **({"bound": 1024.0} if stage == "static" else {})}


# Each is a catalogue name and options, under the name that its code is given.
VARIANTS = {
    **{name: (name, {}) for name in CLASSICS + OTHER_SHAPES},
    **{
        f"{name}_{stage.replace('-', '_')}": (name, alone(stage))
        for stage in STAGES
        for name in ("orient2d", "insphere")
    },
    **{f"orient2d_{kind}": ("orient2d", {"input_type": kind}) for kind in ("float32", "int32", "int64")},
    "incircle_any": ("incircle", {"rounding": "any"}),
}


@cache
def cases(name, input_type="float64"):
    rows = inputs.hard_rows(name, 700, 1, input_type)
    if input_type == "float64":
        rows += inputs.reported_rows(name) + inputs.uniform_rows(name, 51, 1)
    return rows, [oracle.sign_of(name, row) for row in rows]


@cache
def shared_cases(name):
    rows = inputs.nanevski_rows(name)
    return rows, [oracle.sign_of(name, row) for row in rows]


def build(variants, chosen):
    programs = {
        key: program_of(getattr(predicates, name), **options) for key, (name, options) in variants.items()
    }
    return compile_programs(programs, chosen)


def assert_right(binary, key, rows, expected, **state):
    def wrong(signs, excused=None):
        return [
            (row, sign)
            for row, sign, true in zip(rows, signs, expected, strict=True)
            if sign not in (true, excused)
        ]

    assert not wrong(binary.signs(key, rows, **state)), (key, state)
    assert not wrong(binary.batch_signs(key, rows, **state)), (key, "batch", state)
    assert not wrong(binary.filter_signs(key, rows, **state), UNKNOWN), (key, "filter", state)
    if binary.programs[key].staging:
        assert not wrong(binary.staged_signs(key, rows, **state)), (key, "staged", state)


@pytest.fixture(scope="module", params=CONFIGS)
def binary(request):
    return build(VARIANTS, CONFIGS[request.param])


@pytest.mark.parametrize("flush", [False, True], ids=["gradual", "flushed"])
def test_hard_input(binary, flush):
    for key, (name, options) in VARIANTS.items():
        assert_right(binary, key, *cases(name, options.get("input_type", "float64")), flush=flush)


@pytest.mark.parametrize("rounding", ROUNDINGS[1:])
def test_directed_rounding(binary, rounding):
    assert_right(binary, "incircle_any", *cases("incircle"), rounding=rounding, flush=rounding == "upward")


def test_nanevskis_cases(binary):
    for key, (name, options) in VARIANTS.items():
        if name in CLASSICS and "input_type" not in options:
            rows, expected = shared_cases(name)
            assert binary.signs(key, rows) == expected, key
