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
    plain = triangulating.program(3, triangulating.PLAIN)
    exact = {
        "Epick": triangulating.program(3, triangulating.EPICK),
        "certify": triangulating.program(3, triangulating.OURS, headers),
    }
    rows = []
    for name in workloads or INPUTS:
        # Plain doubles crash or loop on degenerate points.
        programs = {"plain": plain, **exact} if name == "random" else exact
        best = triangulating.race(programs, INPUTS[name](points, 3), rounds)
        floor = best.get("plain")
        times = [1000 * best[each] if each in best else "" for each in ("plain", *exact)]
        over_floor = [best[each] / floor if floor else "" for each in exact]
        rows.append([name, *times, *over_floor, best["Epick"] / best["certify"]])
    print(f"Milliseconds for {points:,} points. {contenders.machine()}\n")
    ratios = ["Epick / plain", "certify / plain", "Epick / certify"]
    print(table(["Points", "Plain", *exact, *ratios], rows))


if __name__ == "__main__":
    contenders.run(command)
