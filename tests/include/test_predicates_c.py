"""The replacement for Shewchuk's predicates.c, against exact determinants."""

import functools
import itertools
import math
import platform
import subprocess
import sys
from fractions import Fraction

import inputs
import numpy as np
import oracle
import pytest
import tools

from certify.bench.workloads import make_rows
from certify.calling.loading import catalogue
from certify.calling.predicate import definition_of

NAMES = ("orient2d", "orient3d", "incircle", "insphere")
SMALLEST, LARGEST = Fraction(sys.float_info.min), Fraction(sys.float_info.max)
BUILDS = {
    "sanitized": "gcc -std=c99 -pedantic -O0 -fsanitize=address,undefined -fno-sanitize-recover=all",
    "fused": "gcc -O2 -march=native -ffp-contract=fast",
    "x87": "gcc -O1 -mfpmath=387",
    "c++": "clang++ -x c++ -O1",
}


@functools.cache
def cases(name):
    """Rows, each with its determinant and the error allowed in that, or None where it has none."""
    rows = inputs.hard_rows(name, 460) + inputs.uniform_rows(name, 30) + inputs.reported_rows(name)
    shape, formula = oracle.ENTRIES[name]
    # The widest numbers that the exact arithmetic can meet.
    extremes = itertools.cycle([sys.float_info.max, -5e-324, -sys.float_info.max, 1.0, 5e-324])
    rows += [list(itertools.islice(extremes, len(rows[0]) + 1))[1:] for _ in range(5)]
    found = []
    for row in rows:
        if (exact := oracle.as_fractions(row)) is None:
            found.append((row, None, None))
            continue
        *others, last = points = oracle.split(shape, exact)
        matrix = [[abs(x) for x in oracle.minus(point, last)] for point in others]
        matrix = [[*each, oracle.inner(each, each)][: len(others)] for each in matrix]
        # A product of the columns' maxima bounds every term of the determinant.
        terms = math.factorial(len(matrix)) * math.prod(map(max, zip(*matrix, strict=True)))
        found.append((row, formula(*points), terms / 2**48))
    return found


def caller(folder, build, *caller_flags):
    compiler, *flags = build.split()
    program, driver = folder / "caller", tools.ROOT / "tests" / "support" / "drivers" / "shewchuk_caller.c"
    source = tools.certify("include-dir", check=True).stdout.strip() + "/predicates.c"
    command = [*tools.require_ability(compiler, *flags), "-Wall", "-Wextra", "-Werror"]
    subprocess.run([*command, source, *caller_flags, driver, "-o", program, "-lm"], check=True)

    def values(name, rows, *mode):
        output = subprocess.check_output([program, name, *mode], input=np.array(rows, float).tobytes())
        return np.frombuffer(output).tolist()

    return values


@pytest.fixture(scope="module", params=BUILDS)
def call(request, tmp_path_factory):
    if request.param == "x87" and platform.machine() != "x86_64":
        pytest.skip("needs an x86 processor")
    return caller(tmp_path_factory.mktemp("predicates"), BUILDS[request.param])


@pytest.mark.parametrize("mode", [(), ("flush",)], ids=["ieee", "flush-to-zero"])
def test_the_sign_is_exact_and_the_value_is_near(call, mode):
    for name in NAMES:
        values = call(name, [row for row, _, _ in cases(name)], *mode)
        for value, (row, exact, allowed) in zip(values, cases(name), strict=True):
            if exact is None:
                assert math.isnan(value), (name, row)
            elif exact == 0:
                assert value == 0, (name, row)
            else:
                assert (value > 0) == (exact > 0) and SMALLEST <= abs(value) <= LARGEST, (name, row)
                wanted = min(max(abs(exact), SMALLEST), LARGEST)
                assert abs(abs(Fraction(value)) - wanted) <= allowed, (name, row)
        assert {sys.float_info.min, sys.float_info.max, 0} <= set(map(abs, values))


@pytest.mark.parametrize("name", NAMES)
def test_a_value_lost_in_rounding_is_computed_exactly(call, name):
    shape, formula = oracle.ENTRIES[name]
    # Degenerate but for the rounding of each coordinate, which leaves most determinants below any filter.
    rows = make_rows(definition_of(catalogue()[name]), "near", 40).tolist()
    exact = [formula(*oracle.split(shape, oracle.as_fractions(row))) for row in rows]
    errors = sorted(abs(Fraction(x) / y - 1) for x, y in zip(call(name, rows), exact, strict=True) if y)
    assert errors[len(errors) // 2] < 2**-51
    assert errors[-1] < 1


@pytest.mark.parametrize("mode", [(), ("flush",)], ids=["ieee", "flush-to-zero"])
def test_the_exact_variants_round_correctly(call, mode):
    for name in NAMES:
        values = call(f"{name}exact", [row for row, _, _ in cases(name)], *mode)
        for value, (row, exact, _) in zip(values, cases(name), strict=True):
            size = exact and float(min(max(abs(exact), SMALLEST), LARGEST))
            assert math.isnan(value) if exact is None else value == (size if exact > 0 else -size), (
                name,
                row,
            )


@pytest.mark.parametrize("name", NAMES)
def test_the_fast_variants_are_the_plain_formula(call, name):
    shape, formula = oracle.ENTRIES[name]
    rows = np.random.default_rng(1).integers(-99, 99, (50, oracle.size_of(shape))).tolist()
    assert call(f"{name}fast", rows) == [formula(*oracle.split(shape, row)) for row in rows]


def test_signs_alone_from_cpp_for_a_caller_in_c(tmp_path):
    call = caller(tmp_path, "clang -x c++ -DCERTIFY_SIGN_ONLY", "-x", "c")
    for name, variant in itertools.product(NAMES, ("", "exact")):
        rows, determinants, _ = zip(*cases(name), strict=True)
        expected = [math.nan if each is None else (each > 0) - (each < 0) for each in determinants]
        np.testing.assert_array_equal(call(name + variant, rows), expected)
