"""The replacement for TetGen's predicates.cxx: its own functions, and inside Debian's TetGen."""

import ctypes
import itertools
import os
import subprocess
from fractions import Fraction

import inputs
import numpy as np
import oracle
import pytest
import tools

from certify.cli.include_dir import INCLUDE

# As TetGen 1.6 declares them, with C++ linkage.
CALLER = """
typedef double *P;
void exactinit(int, int, int, double, double, double);
double orient2dexact(P, P, P), orient3d(P, P, P, P), orient3dexact(P, P, P, P), insphere(P, P, P, P, P);
double orient4d(P, P, P, P, P, double, double, double, double, double);
double orient4dexact(P, P, P, P, P, double, double, double, double, double);
extern "C" void call(int unchecked, P x, P out) {
  exactinit(0, unchecked, 0, 1, 1, 1);
  out[0] = orient4d(x, x + 4, x + 8, x + 12, x + 16, x[3], x[7], x[11], x[15], x[19]);
  out[1] = orient4dexact(x, x + 4, x + 8, x + 12, x + 16, x[3], x[7], x[11], x[15], x[19]);
  out[2] = orient3d(x, x + 3, x + 6, x + 9);
  out[3] = orient3dexact(x, x + 3, x + 6, x + 9);
  out[4] = orient2dexact(x, x + 2, x + 4);
  out[5] = insphere(x, x + 3, x + 6, x + 9, x + 12);
}
"""
TURN = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
GRID = np.array(list(itertools.product(range(6), repeat=3))) * 0.1


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """With -O0, as TetGen's makefile builds it."""
    folder = tmp_path_factory.mktemp("tetgen")
    (folder / "caller.cxx").write_text(CALLER)
    flags = ["-O0", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-Wl,--no-undefined"]
    sources = [INCLUDE / "tetgen_predicates.cxx", "caller.cxx"]
    subprocess.run([tools.require("g++"), *flags, *sources, "-o", "ours.so"], cwd=folder, check=True)
    return folder / "ours.so"


def results(library, row, unchecked=0):
    out = (ctypes.c_double * 6)()
    ctypes.CDLL(library).call(unchecked, (ctypes.c_double * 20)(*row), out)
    return list(out)


def determinant(name, row):
    shape, formula = oracle.ENTRIES[name]
    return formula(*oracle.split(shape, list(map(Fraction, row))))


def test_a_height_is_a_fourth_coordinate(library):
    flat = [[x * 0.1 for x in row] for row in inputs.lattice_rows("orient4d", 100)]
    for row in flat + inputs.uniform_rows("orient4d", 20):
        exact = float(determinant("orient4d", row))
        assert results(library, row)[:2] == [pytest.approx(exact, rel=0.5, abs=0), exact]


def test_the_switch_for_unchecked_arithmetic(library):
    rows = [[x * 0.1 for x in row] for row in inputs.lattice_rows("orient3d", 100)]
    exact = [float(determinant("orient3d", row)) for row in rows]
    for unchecked in (1, 0):
        usual, rounded = np.array([results(library, row, unchecked)[2:4] for row in rows]).T
        assert rounded.tolist() == exact
        assert np.array_equal(np.sign(usual), np.sign(exact)) != unchecked


@pytest.mark.parametrize("switches", ["-Q", "-Qw"])
@pytest.mark.parametrize("points", [GRID, GRID @ TURN], ids=["grid", "turned grid"])
def test_tetgen_makes_the_same_mesh(library, tmp_path, points, switches):
    """It calls its predicates through the dynamic linker, so ours can take their place."""
    lines = [f"{at} {x!r} {y!r} {z!r} 0.001" for at, (x, y, z) in enumerate(points.tolist())]
    (tmp_path / "in.node").write_text("\n".join([f"{len(lines)} 3 1 0", *lines]))
    meshes, command = [], [tools.require("tetgen"), switches, "in.node"]
    for more in ({}, {"LD_PRELOAD": str(library), "LD_DEBUG": "bindings"}):
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | more, capture_output=True, check=True)
        meshes.append((tmp_path / "in.1.ele").read_text())
    assert any(b"libtet" in x and b"ours.so" in x and b"orient3d" in x for x in done.stderr.splitlines())
    assert meshes[0] == meshes[1] and meshes[0].count("\n") > 500
