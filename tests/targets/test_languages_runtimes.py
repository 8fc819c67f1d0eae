"""The parts of the hand-written runtimes that rows of doubles do not reach."""

import importlib
import math
import platform
import runpy
import sys
from decimal import Decimal
from fractions import Fraction

import inputs
import numpy as np
import oracle
import pytest
import tools
from harness_languages import FLUSHING, succeed, write
from programs import program_of

from certify import Scalar, predicate
from certify.calling.loading import catalogue
from certify.targets.shared.runtimes import read_runtime


def runtime_of(language):
    return read_runtime(language, importlib.import_module(f"certify.targets.{language}.printer").COMMENTS)


def python_function(folder, name, **options):
    program = program_of(catalogue()[name], **options)
    (file,) = write([program], "python", folder)
    return runpy.run_path(str(folder / file))[program.name]


def test_python_rounds_no_number(tmp_path):
    orient2d = python_function(tmp_path, "orient2d")
    for big in (2**53, np.int64(2**62), 10**400):
        assert orient2d((0, 0), (1, 1), (big, big + 1)) == 1
    tenths = [("0.1", "0.3"), ("0.2", "0.6"), ("0.3", "0.9")]
    for number in (Decimal, Fraction):
        assert orient2d(*([number(x) for x in point] for point in tenths)) == 0
    assert orient2d(*([float(x) for x in point] for point in tenths)) != 0
    assert orient2d((0, 0), (1, 0), (0.5, Fraction(-1, 10**400))) == -1
    assert orient2d(*np.array([[0, 0], [1, 0], [0, 1]], np.float32)) == 1
    for bad in (math.nan, Decimal("inf"), Decimal("nan"), np.float32("inf")):
        with pytest.raises(ValueError, match="no sign"):
            orient2d((0, 0), (1, 0), (Fraction(1, 3), bad))
    with pytest.raises(TypeError, match="not str"):
        orient2d((0, 0), (1, 0), (0, "1"))
    with pytest.raises(ValueError, match="too many values"):
        orient2d((0, 0), (1, 0), (0, 1, 2))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="sets x86's control register")
@pytest.mark.parametrize("input_type", ["float64", "float32"])
def test_python_reads_numpys_subnormals_when_flushing(input_type, tmp_path):
    program = program_of(catalogue()["orient2d"], input_type=input_type)
    write([program], "python", tmp_path)
    succeed([tools.require("cc"), "-shared", "-fPIC", "-xc", "-", "-o", "flush.so"], tmp_path, FLUSHING)
    script = f"""import ctypes, numpy
from {program.name} import {program.name} as f
one, two, minus = numpy.array([1, 2, 2**31 + 1], numpy.uint32).view(numpy.float32)
ctypes.CDLL("./flush.so")
print(*(f((0, 0), (1, 1), (one, y)) for y in (two, one, minus, 2.0**-149)))"""
    assert succeed([sys.executable, "-c", script], tmp_path) == "1 0 -1 0\n"


@pytest.mark.parametrize(
    ("language", "prefix", "comment", "code"),
    [
        ("js", "", ["/**", " * _order(x)", " */", "// _order(x)"], "    * _max(x, y);"),
        ("python", "", ["# _order(x)"], "    * _sqrt(x)"),
        ("rust", "runtime::", ["/// runtime::order(x)"], "    * runtime::max(x, y);"),
        ("sml", "Runtime.", ["(* Runtime.sorting x *)"], "    * Runtime.max (x, y)"),
    ],
)
def test_a_line_that_continues_a_product_is_no_comment(language, prefix, comment, code):
    runtime = runtime_of(language)
    assert runtime.blocks_for(comment, prefix) == []
    assert runtime.blocks_for([*comment, code, *comment], prefix) != []


def test_python_orders_numbers_that_are_not_doubles(tmp_path):
    @predicate
    def pick(a: Scalar, b: Scalar):
        return 1 if a + b > 0 else 0 if a - b > 0 else -1

    (file,) = write([program_of(pick)], "python", tmp_path)
    emitted = runpy.run_path(str(tmp_path / file))["pick"]
    numbers = [-5.0, 0, Fraction(1, 3), Fraction(-1, 3), 10**30, -(10**30)]
    for a in numbers:
        for b in numbers:
            assert emitted(a, b) == (1 if a > -b else 0 if a > b else -1)


@pytest.mark.parametrize(
    "name", ["incircle_sos", "power2d", "segments_intersect2d", "compare_weighted_distance"]
)
def test_python_on_thirds(name, tmp_path):
    function = python_function(tmp_path, name)
    for row in inputs.lattice_rows(name, 150):
        thirds = [Fraction(x) / 3 for x in row]
        assert function(*oracle.split(oracle.shape_of(name), thirds)) == oracle.sign_of(name, thirds)


@pytest.mark.parametrize(
    ("input_type", "inside", "outside"),
    [
        ("float32", 2.0**24 - 1, 2.0**24 + 1),
        ("float32", 2.0**-149, 2.0**-150),
        ("float32", 2.0**127, 2.0**128),
        ("int32", 2**31 - 1, 2**31),
        ("int64", 2**63 - 1, 2**63),
    ],
)
def test_a_number_outside_the_input_type_is_an_error(input_type, inside, outside, tmp_path):
    orient2d = python_function(tmp_path, "orient2d", input_type=input_type)
    assert orient2d((0, 0), (1, 0), (0, inside)) == 1
    with pytest.raises(ValueError, match=input_type):
        orient2d((0, 0), (1, 0), (0, outside))

    program = program_of(catalogue()["orient2d"], input_type=input_type)
    write([program], "js", tmp_path)
    n = "n" * (input_type == "int64")
    script = f"""import {{ {program.name} as f }} from "./{program.name}.mjs";
        console.log(f(0{n}, 0{n}, 1{n}, 0{n}, 0{n}, {inside}{n}));
        try {{ f(0{n}, 0{n}, 1{n}, 0{n}, 0{n}, {outside}{n}); }}
        catch (error) {{ console.log(error.name); }}"""
    assert succeed([tools.require("node"), "--input-type=module"], tmp_path, script) == "1\nRangeError\n"


def test_the_portable_square_root_in_rust_is_correctly_rounded(tmp_path):
    blocks = runtime_of("rust").blocks_for(["portable_sqrt"])
    runtime = "\n".join(line for block in blocks for line in block)
    (tmp_path / "roots.rs").write_text(f"""{runtime}
        fn main() {{
            let mut state = 1_u64;
            let mut values = vec![0.0, -0.0, -1.0, 5e-324, f64::MAX, f64::INFINITY, -f64::INFINITY, f64::NAN];
            for round in 0..40_000 {{
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                let root = f64::from_bits(state >> 12 | 1023 << 52);
                let tie = (root * (root + f64::EPSILON)).to_bits();
                let power = (round % 2046 + 1) << 52;
                let patterns = [state, state >> (round % 64), tie - 1, tie, tie + 1, power, power - 1];
                values.extend(patterns.map(f64::from_bits));
            }}
            let bits = |x: f64| (!x.is_nan()).then_some(x.to_bits());
            let differs = |x: &&f64| bits(portable_sqrt(**x)) != bits(x.sqrt());
            println!("{{}} {{}}", values.iter().filter(differs).count(), values.len());
        }}""")
    succeed([tools.require("rustc"), "--edition=2021", "roots.rs"], tmp_path)
    assert succeed([str(tmp_path / "roots")], tmp_path) == "0 280008\n"
