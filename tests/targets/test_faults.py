"""Compilers that have made emitted code give wrong signs, and platforms whose macros have broken it."""

import platform
import re
import runpy
import subprocess
from functools import cache
from itertools import product

import pytest
import tools
from checks_c import UNOPTIMISED, alone, mistakes
from harness_c import Config, Refused, compile_programs, run_source
from harness_languages import Driver, check
from oracle import sign as sign_of
from programs import program_of

from certify import Point2, Scalar, predicate, predicates, sign
from certify.graph.names import RESERVED, may_be_macro
from certify.targets import render

FAULTS = tools.ROOT / "tests" / "cases" / "faults"
TINY = [0.0, -0.0, 5e-324, -5e-324, 1e-310, -1e-310, 2.0**-1022, -1.0]
TINY_FLOATS = [0.0, 2.0**-149, -(2.0**-149), 2.0**-130, -(2.0**-126), 1.0]


@cache
def flushed_cases():
    """Programs, and by name their rows and signs. Sums of these numbers have the right sign as doubles."""
    defined, programs, cases = runpy.run_path(str(FAULTS / "flushed.py")), [], {}
    for input_type, values in (("float64", TINY), ("float32", TINY_FLOATS)):
        lone, triples = [[x] for x in values], [*product(values, values[:4], values[:5])]
        for name, rows, signs in (
            ("below_zero", lone, [1 if x < 0 else -1 for (x,) in lone]),
            ("in_diamond", triples, [sign_of(r - abs(x) - abs(y)) for x, y, r in triples]),
        ):
            programs.append(program_of(defined[name], input_type=input_type))
            cases[programs[-1].name] = rows, signs
    return programs, cases


def flushed_mistakes(flags, **edit):
    programs, cases = flushed_cases()
    binary = compile_programs(programs, Config(tools.require_clang(21), ("-O2", *flags), trace=False), **edit)
    return [each for name, case in cases.items() for each in mistakes(binary, name, *case, flush=True)]


@pytest.mark.parametrize("flags", [(), ("-fgnuc-version=0",)], ids=["gnu", "plain"])
def test_new_clang_keeps_subnormals_when_flushing(flags):
    assert not flushed_mistakes(flags)


def test_new_clang_loses_them_if_it_can_trace_the_bits():
    assert flushed_mistakes((), edit=lambda header: header.replace("CFY2_HIDE(uint64_t, bits);", ""))


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="needs Linux on x86-64"
)
def test_optimised_rust_keeps_subnormals_when_flushing(tmp_path):
    programs, cases = flushed_cases()
    check(Driver("rust", programs, tmp_path, ["-O"]), cases, flushing=True)


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        ("clang", ("-fgnuc-version=0",)),
        ("clang", ("-fgnuc-version=0", "-U__clang__", "-std=c99")),
        ("clang", ()),
        ("gcc", ()),
    ],
    ids=["clang-cl", "plain", "clang", "gcc"],
)
def test_the_callers_products_are_not_fused_by_any_compiler(compiler, flags):
    tools.require_ability(
        compiler, "-mfma", source='int main(void) { return !__builtin_cpu_supports("fma"); }'
    )
    config = Config(compiler, ("-O2", "-mfma", "-ffp-contract=fast", *flags), needs_x86=True)
    (header,) = render(program_of(predicates.orient2d), "c").values()
    source = (FAULTS / "fused_caller.c").read_text(encoding="utf-8").replace("orient2d/", "")
    source = source.replace("int printf(const char *, ...);", "#include <stdio.h>")
    assert run_source(source, {"orient2d.h": header}, config) == "0\n"
    if flags == ("-fgnuc-version=0",):
        unguarded = re.sub(r"CFY2_OPAQUE\([abc]\);", "", header)
        assert run_source(source, {"orient2d.h": unguarded}, config) != "0\n"


def compile_only(command, source, folder):
    folder.joinpath("main.c").write_text(source, encoding="utf-8")
    done = subprocess.run([*command, "main.c"], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise Refused(done.stderr[:4000])


@pytest.mark.parametrize("versions", [(13, 13), (14,)], ids=["13", "newest"])
@pytest.mark.parametrize("flag", ["-funsafe-math-optimizations", "-freciprocal-math", "-fno-honor-nans"])
def test_clang_for_wasm_refuses_or_drops_unsafe_arithmetic(versions, flag, tmp_path):
    (tmp_path / "string.h").write_text("#define memcpy __builtin_memcpy\n#define memmove __builtin_memmove\n")
    (header,) = render(program_of(predicates.orient2d, **alone("adaptive")), "c").values()
    source = header + "int turn(const double *p) { return certify_orient2d(p, p + 2, p + 4); }\n"
    command = [tools.require_clang(*versions), "--target=wasm32", "-ffreestanding", "-I.", "-O2"]
    tools.require_ability(*command, "-c", source="int x;")
    compile_only([*command, "-c"], source, tmp_path)
    try:
        compile_only([*command, flag, "-c"], source, tmp_path)
    except Refused as refusal:
        assert any("certify: " in line and flag in line for line in str(refusal).splitlines())
    else:
        compile_only([*command, flag, "-S", "-emit-llvm"], source, tmp_path)
        liberties = r"= f(add|sub|mul|div|cmp) [a-z ]*(fast|reassoc|arcp|nnan)"
        assert not re.search(liberties, (tmp_path / "main.ll").read_text(encoding="utf-8"))


@pytest.mark.parametrize("old_first", [True, False])
@pytest.mark.parametrize("language", ["c", "cpp"])
def test_headers_of_both_formats_share_a_file(language, old_first):
    suffix = {"c": "h", "cpp": "hpp"}[language]
    old = (tools.ROOT / "tests/stored/format1/orient2d" / f"orient2d.{suffix}").read_text(encoding="utf-8")
    (new,) = render(program_of(predicates.incircle), language).values()
    test = {
        "c": "certify_orient2d(a, b, c) == certify_incircle(a, b, c, d)",
        "cpp": "certify::orient2d(a, b, c) == certify::incircle(a, b, c, d)",
    }[language]
    source = "".join(f'#include "{name}.h"\n' for name in ("old", "new", "old", "new")[not old_first :])
    source += f"""int main(void) {{
      const double a[] = {{0, 0}}, b[] = {{1, 0}}, c[] = {{0, 1}}, d[] = {{5e-324, 5e-324}};
      return !({test});
    }}"""
    config = UNOPTIMISED if language == "c" else Config("g++", ("-x", "c++", "-std=c++11"))
    run_source(source, {"old.h": old, "new.h": new}, config)


@predicate(stages=[("I", "near", "i"), ("ERROR", "rad1", "near_2")])
def small(I: Point2, near: Scalar, i: Scalar, ERROR: Point2, rad1: Scalar, near_2: Scalar):  # noqa: E741
    far = I.x * I.y - near
    pascal = ERROR.x - rad1
    return sign(far * far * pascal - pascal * pascal * ERROR.y * i + near_2 * far)


WINDOWS = ("--target=x86_64-w64-mingw32", "--sysroot=/usr/x86_64-w64-mingw32", "-fsyntax-only")
POSIX = ("complex", "math", "netdb", "signal", "stdnoreturn", "sys/param", "sys/stat", "termios", "unistd")


def test_users_names_survive_the_macros_of_windows_and_posix(tmp_path):
    command = tools.require_ability("clang", *WINDOWS, source="#include <windows.h>\n")
    (header,) = render(program_of(small, input_type="float32"), "c").values()
    compile_only(command, "#include <windows.h>\n#include <complex.h>\n" + header, tmp_path)
    (header,) = render(program_of(small), "cpp").values()
    macros = "#define small char\n#define far\n#define near\n#define min(x, y) 0\n#define max(x, y) 0\n"
    source = f"#include <limits>\n#include <utility>\n{macros}{header}small letter;\n"
    compile_only([tools.compiler("g++"), "-xc++", "-fsyntax-only"], source, tmp_path)
    prelude = "".join(f"#include <{name}.h>\n" for name in POSIX)
    binary = compile_programs([program_of(small)], Config(flags=("-O0",)), edit=lambda text: prelude + text)
    rows = [[2, 3, 4, 5, 7, 1, 6, offset] for offset in (0, 0.5, 1)]
    assert not mistakes(binary, "small", rows, [-1, 0, 1])


@pytest.mark.parametrize(("flags", "headers"), [(WINDOWS[:2], ["windows"]), (("-D_GNU_SOURCE",), POSIX)])
def test_every_macro_of_the_platform_is_known(flags, headers):
    source = "".join(f"#include <{name}.h>\n" for name in headers)
    command = tools.require_ability("clang", *flags, "-E", source=source)
    listing = subprocess.run([*command, "-dM", "-"], input=source, capture_output=True, text=True, check=True)
    macros = {
        name for name, text in re.findall(r"#define ([a-zA-Z]\w*) (.*)", listing.stdout) if text != name
    }
    assert len(macros) > 500
    assert [name for name in macros - RESERVED["c"] if not may_be_macro(name)] == []
