"""In-sphere in 5, 6 and 8 dimensions beside CGAL's Epick_d, and power3d beside Epick, mostly on grids."""

import inspect
from dataclasses import replace
from typing import Annotated

import _contenders as contenders
import click
import numpy as np

from certify import Point, det, norm2, predicate, sign
from certify.bench.cascades import emit
from certify.bench.compiling import library
from certify.bench.tables import table
from certify.bench.timing import race, verify
from certify.bench.workloads import make_rows
from certify.calling.predicate import definition_of
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner

DIMENSIONS = {f"insphere{axes}d": axes for axes in (5, 6, 8)}
NAMES = (*DIMENSIONS, "power3d")
WORKLOADS = ("uniform", "lattice", "tenths", "millimetres")
ROWS = 1 << 13


def in_sphere(name):
    """As a user would write it, with one argument for each point."""

    def function(*points):
        offsets = [each - points[-1] for each in points[:-1]]
        return sign(det([[*each, norm2(each)] for each in offsets]))

    axes = DIMENSIONS[name]
    kind, annotation = inspect.Parameter.POSITIONAL_OR_KEYWORD, Annotated[Point, axes]
    parameters = [inspect.Parameter(each, kind, annotation=annotation) for each in "abcdefghij"[: axes + 2]]
    function.__name__, function.__signature__ = name, inspect.Signature(parameters)
    return definition_of(predicate(function))


def rows_of(definition, workload):
    """`millimetres` is the lattice in metres, where a weight is in square metres."""
    if workload != "millimetres":
        return make_rows(definition, workload, ROWS)
    units = [1e-3 if each.dimension else 1e-6 for each in definition.arguments for _ in range(each.size)]
    return make_rows(definition, "lattice", ROWS) * units


@click.command(help=__doc__)
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(NAMES))
@contenders.bundles_option
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of the table.")
def command(names, bundles, seconds):
    flags = ["-I/usr/include/eigen3", "-DCGAL_EIGEN3_ENABLED", *contenders.PEER_FLAGS]
    peers, lines = library((contenders.HERE / "_grids.cpp").read_text(), contenders.CXX, flags, ".cpp"), []
    for name in names or NAMES:
        if name in DIMENSIONS:
            definition = in_sphere(name)
            ours = library(emit(definition, Options(), Gappa(find_runner())).source)
        else:
            definition, ours = contenders.definition(name), contenders.ours(bundles, name)
        loops, flip = {"CGAL": getattr(peers, name), "certify": ours.branching}, 0
        for workload in WORKLOADS[: 3 if name in DIMENSIONS else 4]:
            peer, own = race(loops, rows_of(definition, workload), seconds, longest_pass=seconds / 8).values()
            # The first row of ordinary input tells how the two conventions differ.
            flip = flip or peer.signs[0] * own.signs[0]
            verify(
                f"{name} on {workload}",
                {"CGAL": replace(peer, signs=np.int8(flip) * peer.signs), "certify": own},
            )
            lines.append(
                [name, workload, peer.nanoseconds, own.nanoseconds, peer.nanoseconds / own.nanoseconds]
            )
    print(f"Nanoseconds per call. {contenders.machine()}\n")
    print(table(["Predicate", "Workload", "CGAL", "certify", "Lead"], lines))


if __name__ == "__main__":
    contenders.run(command)
