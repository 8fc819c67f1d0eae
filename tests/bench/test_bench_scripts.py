"""The benchmark against the peers runs, and prints no figure for code that answers wrongly."""

import subprocess
import sys

import pytest
import tools

pytestmark = pytest.mark.xdist_group("bench_scripts")


def benchmark(name, *options):
    tools.require("c++")
    tools.require_header("CGAL/version.h")
    tools.require_header("tetgen.h")
    script = tools.ROOT / "scripts" / "benchmarks" / f"{name}.py"
    return subprocess.run([sys.executable, script, "--seconds=0", *options], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("arguments", "last_row"),
    [
        ("calls -p orient3d -w near -w lattice", "| hard "),
        ("calls -p incircle -w tenths --drop-in", "| hard "),
        ("batches -p orient2d -p side_of_plane", "| branches on it "),
        ("constructions -w terrain", "| plane_intersection "),
    ],
)
def test_a_benchmark_prints_its_tables(arguments, last_row):
    done = benchmark(*arguments.split())
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].startswith(last_row)


def test_a_fast_but_wrong_header_gets_no_figure(tmp_path):
    (tmp_path / "orient2d").mkdir()
    (tmp_path / "orient2d" / "orient2d.h").write_text("""
        static int certify_orient2d(const double *a, const double *b, const double *c) {
          const double value = (a[0] - c[0]) * (b[1] - c[1]) - (a[1] - c[1]) * (b[0] - c[0]);
          return (value > 0) - (value < 0);
        }""")
    done = benchmark("calls", "-p", "orient2d", "-w", "near", "--bundles", tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "orient2d on near: CGAL and certify give different signs" in done.stderr
