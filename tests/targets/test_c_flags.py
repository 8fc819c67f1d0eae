"""Under -ffast-math and its parts, a header is either right or refuses to compile, naming the flag."""

import pytest
from checks_c import all_mistakes, alone, build
from harness_c import Config, Refused

VARIANTS = {
    "orient3d": ("orient3d", {}),
    "adaptive": ("orient2d", alone("adaptive")),
    "interval": ("orient2d", alone("interval")),
    "roots": ("compare_weighted_distance", {}),
}
COMPILERS = {
    "gcc": ("gcc", (), None),
    "clang": ("clang", ("-march=native",), None),
    "clang-aarch64": ("clang", ("--target=aarch64-linux-gnu", "-static"), "qemu-aarch64"),
}
ASSOCIATIVE = "-fassociative-math -fno-signed-zeros -fno-trapping-math"
HARMLESS = "-fno-math-errno -fno-signed-zeros -fno-trapping-math -ffp-contract=fast"
UNSAFE = (
    "-ffast-math",
    "-Ofast",
    "-ffinite-math-only",
    "-funsafe-math-optimizations",
    ASSOCIATIVE,
    "-freciprocal-math",
)


def compiled(compiler, flags, **more):
    program, own_flags, emulator = COMPILERS[compiler]
    return build(
        VARIANTS,
        Config(program, ("-O2", "-Wno-deprecated", *own_flags, *flags.split()), emulator, trace=False),
        **more,
    )


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        *((compiler, flags) for compiler in COMPILERS for flags in UNSAFE),
        ("clang", "-fno-honor-nans"),
        ("clang", "-fno-honor-infinities"),
        ("clang-aarch64", "-fno-honor-nans"),
        ("clang-aarch64", "-fno-honor-infinities"),
    ],
)
def test_right_or_refused_by_name(compiler, flags):
    try:
        binary = compiled(compiler, flags)
    except Refused as refusal:
        assert any("certify: " in line and flags.split()[0] in line for line in str(refusal).splitlines())
    else:
        assert not all_mistakes(binary, VARIANTS)


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        ("gcc", f"{HARMLESS} -frounding-math -masm=intel"),
        ("clang-aarch64", HARMLESS),
        ("gcc", "-Os -mfpmath=387 -std=c99"),
    ],
)
def test_other_flags_are_accepted(compiler, flags):
    assert not all_mistakes(compiled(compiler, flags), VARIANTS)


def test_single_precision_constants_are_refused():
    with pytest.raises(Refused, match="compile_without_fsingle_precision_constant"):
        compiled("gcc", "-fsingle-precision-constant")


def test_without_the_refusal_fast_math_gives_wrong_signs():
    binary = compiled("gcc", "-ffast-math", edit=lambda header: header.replace("#error", "//"))
    assert all_mistakes(binary, VARIANTS)
