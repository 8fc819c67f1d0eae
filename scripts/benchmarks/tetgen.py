"""Debian's TetGen on its own predicates and on our tetgen_predicates.cxx, which must give the same meshes."""

import itertools
import math
import os
import resource
import subprocess
import tempfile
from pathlib import Path

import _contenders as contenders
import _triangulating as triangulating
import click
import numpy as np

from certify.bench.compiling import built
from certify.bench.tables import table
from certify.errors import CertifyError

TURN = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
SIDES = "1 2 4 3", "5 6 8 7", "1 2 6 5", "3 4 8 7", "1 3 7 5", "2 4 8 6"


def nodes(points):
    lines = (f"{number} {' '.join(map(repr, point))}" for number, point in enumerate(points.tolist(), 1))
    return "\n".join([f"{len(points)} 3 {points.shape[1] - 3} 0", *lines, ""])


def turned_cube():
    corners = np.array(list(itertools.product((0.0, 1.0), repeat=3))) @ TURN
    return nodes(corners) + "6 0\n" + "".join(f"1\n4 {side}\n" for side in SIDES) + "0\n0\n"


def inputs(count):
    """For each workload: TetGen's switches, and the file's suffix and text."""
    grid = triangulating.on_grid(count, 3)
    return {
        "random": ("", "node", nodes(triangulating.in_cube(count, 3))),
        "sphere": ("", "node", nodes(triangulating.on_sphere(count, 3))),
        "grid": ("", "node", nodes(grid)),
        "turned grid": ("", "node", nodes(grid @ TURN)),
        "weighted grid": ("w", "node", nodes(np.column_stack([grid, np.full(len(grid), 0.001)]))),
        "turned cube": (f"pq1.4a{0.4 / count:.10f}", "poly", turned_cube()),
    }


def run(switches, file, library):
    """Its CPU seconds. TetGen finds its predicates through the dynamic linker, so ours can replace them."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | ({"LD_PRELOAD": str(library)} if library else {})
    done = subprocess.run(["tetgen", f"-Q{switches}", file], env=environment, capture_output=True, text=True)
    if done.returncode or done.stderr:
        raise CertifyError(f"tetgen -{switches} failed: {(done.stderr or done.stdout)[-500:]}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def mesh(switches, file, library):
    run(switches, file, library)
    return [file.with_suffix(f".1.{suffix}").read_text() for suffix in ("node", "ele")]


@click.command(help=__doc__)
@click.option("--points", default=30_000, type=click.IntRange(100), show_default=True)
@click.option("--rounds", default=7, type=click.IntRange(1), show_default=True)
def command(points, rounds):
    source, flags = contenders.INCLUDE / "tetgen_predicates.cxx", ["-O2", "-shared", "-fPIC"]
    ours = built(
        source.read_text(), contenders.CXX, [*flags, f"-I{source.parent}"], ".cpp", contenders.included()
    )
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (switches, suffix, text) in inputs(points).items():
            (file := Path(folder, f"input.{suffix}")).write_text(text)
            if mesh(switches, file, None) != mesh(switches, file, ours):
                raise CertifyError(f"the meshes differ on {name}")
            best = [math.inf, math.inf]
            for _ in range(rounds):
                times = (run(f"{switches}NEF", file, library) for library in (None, ours))
                best = list(map(min, best, times))
            shown = f"`-{switches.partition('1')[0]}`" if switches else ""
            lines.append([name, shown, *(1000 * each for each in best), best[0] / best[1]])
    print(f"{points:,} points. {contenders.machine()}\n")
    print(table(["Input", "Switches", "TetGen's, ms", "Ours, ms", "Lead"], lines))


if __name__ == "__main__":
    contenders.run(command)
