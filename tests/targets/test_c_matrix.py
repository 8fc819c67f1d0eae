"""No wrong sign from any stage, under any compiler, flag or state of the processor."""

import inputs
import pytest
from checks_c import CLASSICS, all_mistakes, alone, build
from harness_c import ROUNDINGS, Config

from certify.planning.cascade import STAGES

OTHER_SHAPES = ("side_of_plane", "orient2d_sos", "point_in_triangle", "power2d", "compare_weighted_distance")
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


ANY_ROUNDING = {"incircle_any": ("incircle", {"rounding": "any"})}
VARIANTS = {
    **{name: (name, {}) for name in CLASSICS + OTHER_SHAPES},
    **{
        f"{name}_{stage.replace('-', '_')}": (name, alone(stage))
        for stage in STAGES
        for name in ("orient2d", "insphere")
    },
    **{f"orient2d_{kind}": ("orient2d", {"input_type": kind}) for kind in ("float32", "int32", "int64")},
    **ANY_ROUNDING,
}


@pytest.fixture(scope="module", params=CONFIGS)
def binary(request):
    return build(VARIANTS, CONFIGS[request.param])


@pytest.mark.parametrize("flush", [False, True], ids=["gradual", "flushed"])
def test_hard_and_reported_input(binary, flush):
    assert not all_mistakes(binary, VARIANTS, flush=flush)


@pytest.mark.parametrize("rounding", ROUNDINGS[1:])
def test_directed_rounding(binary, rounding):
    assert not all_mistakes(binary, ANY_ROUNDING, rounding=rounding, flush=rounding == "upward")


def test_nanevskis_cases(binary):
    for key, (name, options) in VARIANTS.items():
        if name in CLASSICS and "input_type" not in options:
            rows, expected = zip(*inputs.nanevski_cases(name), strict=True)
            assert binary.signs(key, rows) == list(expected), key
