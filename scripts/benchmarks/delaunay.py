"""CGAL's 3D Delaunay triangulation on certify::Kernel, on Epick and on plain doubles."""

import _contenders as contenders
import _triangulating as triangulating
import click

from certify.bench.tables import table

INPUTS = {"random": triangulating.in_cube, "sphere": triangulating.on_sphere, "grid": triangulating.on_grid}


@click.command(help=__doc__)
@click.option("-w", "--workload", "workloads", multiple=True, type=click.Choice(list(INPUTS)))
@contenders.bundles_option
@click.option("--points", default=100_000, type=click.IntRange(100), show_default=True)
@click.option("--rounds", default=7, type=click.IntRange(1), show_default=True)
def command(workloads, bundles, points, rounds):
    headers = {path.stem: path.read_text(encoding="utf-8") for path in sorted(bundles.glob("*/*.h"))}
    exact = {
        "certify": triangulating.program(3, triangulating.OURS, headers),
        "Epick": triangulating.program(3, triangulating.EPICK),
    }
    inexact = {
        "`Simple_cartesian<double>`": triangulating.program(3, triangulating.PLAIN),
        "Our kernel with plain formulas": triangulating.with_plain_formulas(),
    }
    rows = []
    for name in workloads or INPUTS:
        # Unchecked doubles may crash or loop on degenerate points.
        programs = exact | inexact if name == "random" else exact
        best = triangulating.race(programs, INPUTS[name](points, 3), rounds)
        rows += [
            [name, kernel, 1000 * seconds, seconds / best["certify"]] for kernel, seconds in best.items()
        ]
    print(f"{points:,} points. {contenders.machine()}\n")
    print(table(["Points", "Kernel", "ms", "Time over certify's"], rows))


if __name__ == "__main__":
    contenders.run(command)
