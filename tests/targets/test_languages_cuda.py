"""C headers as CUDA device code: compiled by nvcc, and run on the host, as there may be no GPU."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
import tools
from harness_c import ELEMENTS, Config, compile_programs, run_source
from harness_languages import hard_cases, succeed, write
from programs import program_of, render
from random_constructions import catalogue_case

from certify import Point2, Scalar, norm2, predicate, sign
from certify.calling.loading import catalogue

STRICT = ("-Werror", "all-warnings", "-Xcompiler", "-Wall,-Wextra,-Werror")
# Between them they use every part of the runtime.
PREDICATES = [
    ("orient2d", {}),
    ("orient2d", {"input_type": "float32"}),
    ("orient2d_sos", {"input_type": "int64"}),
    ("side_of_plane", {"cascade": ("adaptive", "exact")}),
    ("compare_weighted_distance", {}),
]
CONSTRUCTIONS = ("line_intersection2d", "distance_to_segment2d")
# What nvcc gives device code. The asm stands for the promise that __dadd_rn is never fused.
AS_DEVICE = """#include <math.h>
#define __CUDACC__
#define __CUDA_ARCH__ 750
#define __host__
#define __device__
#define __noinline__
#define __clzll(x) __builtin_clzll((unsigned long long)(x))
static inline double __dadd_rn(double x, double y) { double z = x + y; __asm__("" : "+m"(z)); return z; }
"""


@cache
def predicates():
    chosen = [program_of(catalogue()[name], **options) for name, options in PREDICATES]
    return [replace(each, name=f"p{at}") for at, each in enumerate(chosen)]


@cache
def constructions():
    return [program_of(catalogue_case(name).construction) for name in CONSTRUCTIONS]


def passed(program, stage=None):
    spelled, start = [], 0
    for each in program.definition.arguments:
        spelled += [f"x + {start}" if each.dimension else f"x[{start}]"] * (stage in (None, each.stage))
        start += each.size
    return ", ".join(spelled)


def caller(program):
    """A kernel that calls every function but the batch, and a host function that calls them all."""
    name, every = f"certify_{program.name}", passed(program)
    body = f"out[0] = {name}({every}) + 3 * {name}_filter({every});"
    if program.definition.result:
        body = f"{name}({every}, out);"
    if program.staged:
        body += f"""{name}_stage1 state; {name}_bind1(&state, {passed(program, 0)});
            out[1] = {name}_apply(&state, {passed(program, 1)});"""
    parameters = f"const {ELEMENTS[program.options.input_type][0]} *x, double *out"
    arrays = "x, " * len(program.definition.arguments) + "(int8_t *)" * (not program.definition.result)
    return f"""#include "{program.name}.h"
        __global__ void on_device_{program.name}({parameters}) {{ {body} }}
        void on_host_{program.name}({parameters}) {{ {body} {name}_batch(9, {arrays}out); }}\n"""


def nvcc(folder, programs, source, *flags):
    """Gives the PTX."""
    write(programs, "c", folder)
    (folder / "main.cu").write_text(source)
    assert succeed([tools.require("nvcc"), *STRICT, *flags, "--keep", "main.cu"], folder) == ""
    return (folder / "main.ptx").read_text()


def test_every_function_compiles_for_the_device_and_fast_math_changes_no_double(tmp_path):
    programs = predicates() + constructions()
    ptx = nvcc(tmp_path, programs, "".join(map(caller, programs)), "-c", "--use_fast_math")
    assert ptx.count(".entry") == len(programs) and "sqrt.rn.f64" in ptx
    # A kernel's stack is known, as nothing calls itself.
    functions = re.findall(r"(?ms)^\.func[^\n]*?(\w+)\($[^;]*?^\{$(.*?)^\}", ptx)
    assert any("sorted" in name for name, _ in functions) and any("bisect" in name for name, _ in functions)
    assert not [name for name, body in functions if re.search(rf"\b{name},", body)]
    # The one conversion of a float is reached only by those that are not subnormal.
    assert set(re.findall(r"\S*\.(?:ftz|approx)\S*", ptx)) <= {"cvt.ftz.f64.f32"}


def test_a_kernels_products_are_rounded_before_the_predicate_sees_them(tmp_path):
    source = """#include "p0.h"
        __global__ void scaled(const double *x, double s, int *out) {
          const double p[] = {x[0] * s, x[1] * s, x[2] * s, x[3] * s, x[4] * s, x[5] * s};
          *out = certify_p0_filter(p, p + 2, p + 4);
        }"""

    def users_of_products(source):
        ptx = nvcc(tmp_path, predicates()[:1], source, "--ptx")
        products = re.findall(r"mul\.f64\s+(%\w+)", ptx)[:6]
        return {use for each in products for use in re.findall(rf"(\S+)\s+%\w+,.*{each}\b", ptx)}

    assert users_of_products(source) == {"add.rn.f64"}
    (tmp_path / "bare.h").write_text(re.sub(r"CFY2_ON_GPU\(\w, 2\);", "", render(predicates()[0])["p0.h"]))
    assert users_of_products(source.replace("p0.h", "bare.h")) != {"add.rn.f64"}


@pytest.fixture(scope="module")
def as_device(tmp_path_factory):
    prelude = tmp_path_factory.mktemp("cuda") / "as_device.h"
    prelude.write_text(AS_DEVICE)
    flags = ("-x", "c++", "-std=c++17", "-O1", "-march=native", "-fexpensive-optimizations")
    return Config("g++", (*flags, "-ffp-contract=fast", "-include", str(prelude)))


def test_the_device_path_gives_the_oracles_signs_on_the_host(as_device):
    binary = compile_programs(predicates(), as_device)
    for program, (name, options) in zip(predicates(), PREDICATES, strict=True):
        rows, signs = hard_cases(name, options.get("input_type", "float64"))
        assert binary.signs(program.name, rows) == signs, name
        assert not program.staged or binary.staged_signs(program.name, rows) == signs, name


@predicate(perturb=True)
def within(a: Point2, r: Scalar, b: Point2):
    return sign(r * r - norm2(a - b))


def test_a_tie_break_that_sorts_with_no_change_of_sign_is_a_loop_too(as_device):
    rows = [[0.0, 0.0, 5.0, 3.0, 4.0], [3.0, 4.0, 5.0, 0.0, 0.0], [3.0, 0.0, 5.0, 0.0, 4.0]]
    found = compile_programs([program_of(within, cascade=("exact",))], as_device).signs("within", rows)
    assert found == [within(row[:2], Fraction(row[2]), row[3:]) for row in rows] and 0 not in found


def test_the_device_path_rounds_constructions_as_the_oracle_does(as_device):
    source, files, rows = "#include <stdio.h>\n", {}, {}
    for program in constructions():
        files |= render(program)
        rows[program.name] = catalogue_case(program.name).hard_rows(100)
        source += f'#include "{program.name}.h"\n'
    source += "int main() { double x[8], out[2] = {0, 0};"
    for program in constructions():
        source += f"""for (int row = 0; row < 100; row++) {{
            for (int i = 0; i < {program.definition.size}; i++) if (scanf("%la", x + i) != 1) return 1;
            certify_{program.name}({passed(program)}, out);
            printf("%a %a\\n", out[0], out[1]); }}"""
    text = " ".join(x.hex() for each in rows.values() for row in each for x in row)
    lines = iter(run_source(source + "}", files, as_device, text).splitlines())
    for program in constructions():
        size, own = program.definition.result.size, rows[program.name]
        found = [[float.fromhex(each) for each in next(lines).split()[:size]] for _ in own]
        assert not catalogue_case(program.name).mistakes(own, found)
