"""The C++ target: any indexable point, an enum result, and no silent rounding of coordinates."""

from dataclasses import replace

import oracle
import pytest
from checks_c import CLASSICS, cases
from harness_c import Config, Refused, run_source
from programs import program_of
from samples import deep

from certify import predicates
from certify.errors import BadInput
from certify.targets import render

GCC = Config("g++", ("-x", "c++", "-std=c++11", "-O1"))
CLANG = Config("clang++", ("-x", "c++", "-std=c++20", "-O0", "-fsanitize=address,undefined"))


def run(body, programs, config=GCC, **more):
    headers = {name: text for program in programs for name, text in render(program, "cpp").items()}
    headers |= render(programs[0], "c")
    includes = [*(f'"{name}"' for name in headers), "<array>", "<cmath>", "<cstdio>", "<vector>"]
    source = "".join(f"#include {each}\n" for each in includes) + f"int main() {{\n{body}\n}}\n"
    return run_source(source, headers, config, **more)


@pytest.mark.parametrize("config", [GCC, CLANG], ids=["gcc", "clang"])
def test_points_of_any_type(config):
    body = """
    using certify::Sign;
    struct Own { float x, y; float operator[](int i) const { return i ? y : x; } };
    const double a[] = {0, 0}, *pointer = a;
    const std::array<int, 2> b = {{1, 0}};
    const std::vector<double> none = {0, NAN};
    if (certify::orient2d(a, b, Own{0, 1e-45f}) != Sign::positive) return 1;
    if (certify::orient2d(b, pointer, Own{0, 1}) != Sign::negative) return 2;
    if (certify::orient2d(a, b, b) != Sign::zero || certify::orient2d_filter(a, b, b) != Sign::none) return 3;
    if (certify::orient2d(a, b, none) != Sign::none || certify_orient2d(a, a, a) != 0) return 4;

    const long long big = 1LL << 62, p[] = {0, 0}, q[] = {big, big + 1}, r[] = {big - 1, big};
    if (certify::orient2d_int64(p, q, r) != Sign::positive) return 5;

    const auto line = certify::deep_bind(a, 2).bind(b);
    auto corner = line.bind(Own{1, 1});
    if (corner(Own{1, 1}) != Sign::zero || corner(b) != Sign::negative) return 6;
    if (line.bind(Own{1, 1})(Own{2, 0}) != Sign::positive) return 7;
    if (certify::deep(a, 2, b, b, b) != Sign::negative) return 8;

    const double first[] = {0, 0, 0, 0}, second[] = {1, 0, 0, 1}, third[] = {0, 1, 1, 0};
    int8_t signs[2];
    certify::orient2d_batch(2, first, second, third, signs);
    return signs[0] != 1 || signs[1] != -1;
    """
    exact = program_of(predicates.orient2d, input_type="int64")
    run(body, [program_of(predicates.orient2d), exact, program_of(deep)], config)


def test_the_catalogue_on_hard_input():
    body, text, expected = [], [], []
    for name in oracle.NAMES:
        rows, signs = (each if name in CLASSICS else each[:150] for each in cases(name))
        shape = oracle.shape_of(name)
        arguments = [
            f"x + {part[0]}" if isinstance(part, list) else f"x[{part}]"
            for part in oracle.split(shape, range(len(rows[0])))
        ]
        body.append(f"""for (int row = 0; row < {len(rows)}; row++) {{
          double x[{len(rows[0])}];
          for (double &each : x) if (std::scanf("%la", &each) != 1) return 1;
          std::printf("%d ", static_cast<int>(certify::{name}({", ".join(arguments)})));
        }}""")
        text += [float(x).hex() for row in rows for x in row]
        expected += signs
    programs = [program_of(getattr(predicates, name)) for name in oracle.NAMES]
    config = Config("clang++", ("-x", "c++", "-std=c++14", "-O0", "-DCERTIFY_MAX_LANES=1"))
    assert [*map(int, run("\n".join(body), programs, config, input=" ".join(text)).split())] == expected


@pytest.mark.parametrize(
    ("point", "input_type", "message"),
    [
        ("long long p[2]", "float64", "would be rounded"),
        ("double p[2]", "float32", "would be rounded"),
        ("float p[2]", "int64", "would be rounded"),
        ("unsigned p[2]", "int32", "would be rounded"),
        ("double p[1]", "float64", "too few coordinates"),
        ("std::array<double, 1> p", "float64", "too few coordinates"),
    ],
)
def test_a_point_that_does_not_fit_is_a_compile_error(point, input_type, message):
    program = program_of(predicates.orient2d, input_type=input_type)
    with pytest.raises(Refused, match=message):
        run(f"const {point} = {{}}; certify::{program.name}(p, p, p);", [program])


@pytest.mark.parametrize("name", ["Sign", "namespace", "std"])
def test_a_reserved_predicate_name_is_refused(name):
    with pytest.raises(BadInput, match=f"'{name}' is reserved in C"):
        render(replace(program_of(predicates.orient2d), name=name), "cpp")
