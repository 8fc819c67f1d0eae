"""Headers as C programs use them: together, staged, in batches, inlined, and with awkward names."""

import itertools
import math
import random
import subprocess
from dataclasses import replace
from fractions import Fraction

import inputs
import oracle
import pytest
from checks_c import UNKNOWN, UNOPTIMISED, alone, build, cases, mistakes
from harness_c import Config, Refused, compile_programs, run_source
from programs import program_of, render
from samples import deep

from certify import Point2, Point3, Scalar, dot, predicate, predicates, sign, sqrt
from certify.calling.predicate import definition_of
from certify.errors import BadInput


def deep_sign(row):
    ax, ay, w, *others = map(Fraction, row)
    bx, by, cx, cy, qx, qy = (x - origin for x, origin in zip(others, itertools.cycle((ax, ay))))
    turn = bx * cy - by * cx
    return oracle.sign(
        by * qx - bx * qy if turn < 0 else turn * (qx * qx + qy * qy) - w * (bx * cx + by * cy)
    )


@pytest.mark.parametrize("cascade", [(), ("adaptive",), ("exact",)], ids=str)
def test_four_stages_with_each_state_used_many_times(cascade):
    choose = random.Random(1).choice
    values = [0.0, 1.0, 2.0, -1.0, 0.1, 0.2, 1e-30, 5e-324, 1e200]
    rows = []
    for _ in range(150):
        early = [choose(values) for _ in range(7)]
        rows += [[*early, choose(values), choose(values)] for _ in range(6)]
    binary = compile_programs([program_of(deep, cascade=cascade)], UNOPTIMISED)
    assert not mistakes(binary, "deep", rows, [*map(deep_sign, rows)])


def test_slow_work_is_done_when_needed_and_then_kept():
    source = """
    #include "side_of_plane.h"
    #include <math.h>
    int main(void) {
      double a[] = {1e-300, 0, 0}, b[] = {1, 0, 0}, c[] = {0, 1, 0};
      const double above[] = {0, 0, 1}, on[] = {1e300, 1, 0};
      const double just_above[] = {0, 0, 5e-324}, nan[] = {0, 0, NAN};
      certify_side_of_plane_stage1 plane, copy;
      memset(&plane, 1, sizeof plane);
      certify_side_of_plane_bind1(&plane, a, b, c);
      const int up = certify_side_of_plane(a, b, c, above);
      a[2] = b[2] = 7;  // The state has its own copy of the points.
      if (certify_side_of_plane_apply(&plane, above) != up || plane.cfy_cache[0]) return 1;
      if (certify_side_of_plane_apply(&plane, nan) != CERTIFY_UNKNOWN || plane.cfy_cache[0]) return 2;
      if (certify_side_of_plane_apply(&plane, on) != 0 || !plane.cfy_cache[0]) return 3;
      copy = plane;
      memset(plane.cfy_cache + 1, 0, sizeof plane.cfy_cache - 8);
      if (certify_side_of_plane_apply(&copy, just_above) != up) return 4;
      return certify_side_of_plane_apply(&plane, just_above) == 0 ? 0 : 5;  // It read the spoiled work.
    }
    """
    run_source(source, render(program_of(predicates.side_of_plane)))


def test_each_adaptive_phase_does_its_early_work_when_needed_and_keeps_it():
    source = """
    #include <string.h>
    static const char *decider;
    #define CERTIFY_TRACE(stage) decider = stage
    #include "side_of_plane.h"
    static certify_side_of_plane_stage1 plane;
    static double *const kept = plane.cfy_cache;
    static int gives(const double *q, int sign, const char *stage, int phases) {
      return certify_side_of_plane_apply(&plane, q) == sign && !strcmp(decider, stage) && kept[0] == phases;
    }
    int main(void) {
      const double a[] = {0, 0, 0x1p-60}, b[] = {1, 0, 1}, c[] = {0, 1, 1};
      const double above[] = {0, 0, 1}, just_above[] = {1, 1, 2};
      certify_side_of_plane_bind1(&plane, a, b, c);
      if (!gives(above, 1, "adaptive A", 0)) return 1;
      if (!gives(just_above, 1, "adaptive C", 1)) return 2;
      if (!gives(b, 0, "adaptive D", 2)) return 3;
      if (!gives(just_above, 1, "adaptive C", 2) || !gives(c, 0, "adaptive D", 2)) return 4;
      memset(kept + 1, 0, sizeof plane.cfy_cache - sizeof *kept);
      if (!gives(b, 0, "adaptive D", 2)) return 5;
      for (size_t i = 1; i < sizeof plane.cfy_cache / sizeof *kept; i++) {
        if (kept[i] != 0) return 6;  // It did the early work again.
      }
      return 0;
    }
    """
    run_source(source, render(program_of(predicates.side_of_plane, **alone("adaptive"))))


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        *((name, "adaptive") for name in ("orient3d", "incircle", "insphere", "power2d", "orient2d_sos")),
        ("compare_weighted_distance", "exact"),
        ("compare_paths", "exact"),
    ],
)
def test_kept_work_serves_many_hard_calls(name, stage):
    plain = getattr(predicates, name)
    first, *early = definition_of(plain).arguments
    groups = [tuple(each.name for each in early), (first.name,)]
    staged = predicate(stages=groups, perturb=name.endswith("_sos"))(
        getattr(predicates, name.removesuffix("_sos"))._function
    )
    program = replace(program_of(staged, **alone(stage)), name=name)
    assert program.staged.caches
    rows, size = [], first.size
    for row in cases(name)[0][::3]:
        late, bound = row[:size], row[size:]
        nudged = [math.nextafter(late[0], 0), *late[1:]]
        rows += [[*each, *bound] for each in (nudged, late, bound[:size], nudged, late)]
    binary = compile_programs([program], Config(flags=("-O0", "-fsanitize=address")))
    assert not mistakes(binary, name, rows, [oracle.sign_of(name, row) for row in rows])


@pytest.mark.parametrize("lanes", [8, 4, 1])
def test_batches_of_every_length_and_shape(lanes):
    names = ("orient3d", "orient4d", "power2d", "orient2d_intersection", "segments_intersect2d")
    flags = ("-O0", "-fsanitize=address", f"-DCERTIFY_MAX_LANES={lanes}")
    binary = build({name: (name, {}) for name in names}, Config(flags=flags))
    for name in names:
        assert binary.programs[name].lanes
        rows = inputs.uniform_rows(name, 120, 3)
        rows[5::13] = cases(name)[0][: len(rows[5::13])]
        rows[64] = [*rows[64][:-1], float("nan")]
        expected = [oracle.sign_of(name, row) for row in rows]
        for count in [*range(18), len(rows)] if name == "orient3d" else [len(rows)]:
            assert binary.batch_signs(name, rows[:count]) == expected[:count]


@pytest.mark.parametrize(("compiler", "emulator"), [("gcc", None), ("aarch64-linux-gnu-gcc", "qemu-aarch64")])
def test_only_undecided_rows_of_a_batch_leave_the_vector_code(compiler, emulator):
    source = """
    static int scalar_calls;
    #define CERTIFY_TRACE(stage) scalar_calls++
    #include "orient2d.h"
    int main(void) {
      double a[128] = {0}, b[128] = {0}, c[128] = {0};
      int8_t signs[64];
      for (int i = 0; i < 64; i++) b[2 * i] = 1, c[2 * i + 1] = i == 9 || i == 40 ? 0 : 1;
      certify_orient2d_batch(64, a, b, c, signs);
    #ifdef __x86_64__
      if (!__builtin_cpu_supports("avx2")) return scalar_calls != 64;
    #endif
      return scalar_calls != 2 || signs[9] != 0 || signs[10] != 1;
    }
    """
    run_source(
        source, render(program_of(predicates.orient2d)), Config(compiler, ("-O2", "-static"), emulator)
    )


@pytest.mark.parametrize(
    "config",
    [
        Config("gcc", ("-O3", "-march=native", "-ffp-contract=fast")),
        Config("clang", ("-O3", "-march=native", "-ffp-contract=fast")),
        Config("gcc", ("-O3", "-mfpmath=387"), needs_x86=True),
    ],
    ids=["gcc", "clang", "x87"],
)
def test_the_callers_arithmetic_is_not_fused_into_an_inlined_call(config):
    source = """
    #include "orient2d.h"
    int main(void) {
      volatile double third = 1.0 / 3, three = 3;
      const double a[] = {third * three, 0}, b[] = {1, 1}, c[] = {1, 0};  // Rounded, a is c.
      return certify_orient2d_filter(a, b, c) != CERTIFY_UNKNOWN;
    }
    """
    headers = render(program_of(predicates.orient2d))
    run_source(source, headers, config)
    if config.compiler == "gcc" and not config.needs_x86 and "fma" in _native_macros():
        with pytest.raises(subprocess.CalledProcessError):
            run_source(source, {"orient2d.h": headers["orient2d.h"].replace("CFY2_OPAQUE(a);", "")}, config)


def _native_macros():
    command = ["gcc", "-march=native", "-dM", "-E", "-"]
    return subprocess.run(command, input="", capture_output=True, text=True, check=True).stdout.lower()


def test_headers_may_be_included_twice_and_left_unused_in_two_files():
    headers = render(program_of(predicates.orient2d)) | render(
        program_of(predicates.incircle, **alone("adaptive"))
    )
    includes = "".join(f'#include "{name}"\n' for name in [*headers, *headers])
    files = {**headers, "other.c": includes}
    for compiler in ("gcc", "clang"):
        run_source(includes + "int main(void) { return 0; }\n", files, Config(compiler))


def test_two_predicates_of_one_name_and_two_runtimes_do_not_mix():
    (first,) = render(program_of(predicates.orient2d)).values()
    (second,) = render(replace(program_of(predicates.angle2d), name="orient2d")).values()
    source = '#include "first.h"\n#include "second.h"\nint main(void) { return 0; }\n'
    with pytest.raises(Refused, match="redefinition"):
        run_source(source, {"first.h": first, "second.h": second})
    older = first.replace("#define CFY2_LONG_H 0x", "#define CFY2_LONG_H 0x1")
    (other,) = render(program_of(predicates.angle2d)).values()
    with pytest.raises(Refused, match="different versions of certify"):
        run_source(source, {"first.h": older, "second.h": other})


@predicate(stages=[("state", "earlier", "n"), ("signs",), ("row", "in1", "stop")])
def awkward(state: Point3, earlier: Point3, n: Scalar, signs: Point3, row: Point3, in1: Scalar, stop: Scalar):
    """*/ #error escaped ??/
    #error escaped \\"""
    memmove = state.x - earlier.x
    value = memmove * (signs.x - row.x) + dot((state - earlier)[1:], (signs - row)[1:])
    return sign(value - n * in1)


@predicate
def constant_answer(a: Point2, w: Scalar):
    return sign(w - w)


@pytest.mark.parametrize("input_type", ["float64", "float32"])
def test_awkward_names_docstrings_and_unused_arguments(input_type):
    programs = {each.__name__: program_of(each, input_type=input_type) for each in (awkward, constant_answer)}
    binary = compile_programs(programs, UNOPTIMISED)
    rows = [
        [3, 0, 0, 1, 0, 0, 2, 5, 0, 0, 2, 0, 0, factor, stop] for factor, stop in ((2, 0), (3, 0), (4, 0))
    ]
    assert not mistakes(
        binary, "awkward", [*rows, [*rows[0][:-1], float("inf")]] * 3, [1, 0, -1, UNKNOWN] * 3
    )
    assert not mistakes(binary, "constant_answer", [[1, 2, 3], [1, float("nan"), 3]], [0, UNKNOWN])


@predicate
def beyond(limit: Scalar, x: Scalar):
    return sign(limit - sqrt(x))


def test_an_exact_evaluation_that_is_a_single_load():
    binary = compile_programs([program_of(beyond)], UNOPTIMISED)
    assert not mistakes(binary, "beyond", [[2, 4], [0, 0], [-5e-324, 0], [1, -1]], [0, 0, -1, UNKNOWN])


@pytest.mark.parametrize("name", ["double", "class", "DBL_MAX", "INT32_MAX", "memmove"])
def test_a_reserved_argument_name_is_refused_with_its_place(name):
    program = program_of(predicates.orient2d)
    first, *others = program.definition.arguments
    definition = replace(
        program.definition, arguments=(replace(first, name=name), *others), place="mine.py:3"
    )
    with pytest.raises(BadInput, match=f"mine.py:3: the argument name '{name}' is reserved in C"):
        render(replace(program, definition=definition))


def test_a_staged_integer_that_nothing_reads_sets_off_no_warning():
    @predicate(stages=[("a", "idle"), ("b", "spare")])
    def ahead(a: Scalar, idle: Scalar, b: Scalar, spare: Scalar):
        return sign(a - 2 * b)

    binary = compile_programs({"ahead": program_of(ahead, input_type="int32")}, UNOPTIMISED)
    assert not mistakes(binary, "ahead", [[4, 9, 2, 9], [5, 9, 2, 9]], [0, 1])
