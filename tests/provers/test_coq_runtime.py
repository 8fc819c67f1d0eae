"""The C runtime does what Machine.v says of long numbers and of scaling: against GMP, under sanitizers."""

import os
import subprocess

import pytest
import tools
from programs import program_of, render

from certify.constructions import line_intersection2d

DRIVER = tools.ROOT / "tests" / "support" / "drivers" / "stated_meaning.c"


def run_driver(folder, *flags, edit=lambda header: header):
    tools.require_header("gmp.h", "x86_64-linux-gnu/gmp.h", "aarch64-linux-gnu/gmp.h")
    compiler = tools.require_ability("gcc", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    (header,) = render(program_of(line_intersection2d, cascade=("integer",))).values()
    (folder / "sample.h").write_text(edit(header))
    build = [*compiler, "-std=c99", *flags, "-I", folder, DRIVER, "-o", folder / "main", "-lgmp", "-lm"]
    subprocess.run(build, check=True)
    environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
    return subprocess.run([folder / "main"], capture_output=True, text=True, env=environment)


@pytest.mark.parametrize("flags", [("-O1",), ("-O0", "-DCERTIFY_NO_INT128")])
def test_operations_are_exact_and_stay_in_their_cells(tmp_path, flags):
    done = run_driver(tmp_path, *flags)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    zeros, ties, fits = map(int, done.stdout.split())
    assert min(zeros, ties, fits) > 1000


def test_one_cell_less_is_noticed(tmp_path):
    assert "heap-buffer-overflow" in run_driver(tmp_path, "-DSHORT_BY=1").stderr


def test_a_lost_carry_is_noticed(tmp_path):
    def without_a_carry(header):
        assert "high + (low < carry)" in header
        return header.replace("high + (low < carry)", "high")

    assert run_driver(tmp_path, edit=without_a_carry).stdout.startswith("fails: mpq_equal")
