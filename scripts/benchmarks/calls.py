"""Single calls of the four classic predicates, beside CGAL, Shewchuk and the plain formula."""

import shlex
from pathlib import Path
from statistics import geometric_mean

import _contenders as contenders
import click
import numpy as np

from certify.bench.compiling import library
from certify.bench.sources import plain_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, race, verify
from certify.bench.workloads import WORKLOADS, make_rows, shuffled

CLASSES = {
    "ordinary": ("uniform", "terrain", "far"),
    "hard": ("near", "lattice", "tenths"),
    "wide": ("wide",),
}
# A hard row costs the peers microseconds, beside which a learnt branch would save nothing.
HARD_ROWS = MANY_ROWS // 4
# Test vectors by Nanevski, Blelloch and Harper. They are not part of the project.
VECTORS = "nanevski"


def rows_of(definition, workload, vectors):
    if workload == VECTORS:
        # A line has a number, the coordinates and the sign.
        return np.ascontiguousarray(
            shuffled(np.loadtxt(vectors / f"{definition.name}.txt")[:, 1:-1], MANY_ROWS)
        )
    return make_rows(definition, workload, HARD_ROWS if workload in CLASSES["hard"] else MANY_ROWS)


@click.command(help=__doc__)
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(contenders.CLASSICS))
@click.option(
    "-w", "--workload", "workloads", multiple=True, type=click.Choice([*WORKLOADS, *CLASSES, VECTORS])
)
@contenders.bundles_option
@click.option("--flags", default="", help="More compiler flags for our code and the plain formula.")
@click.option("--drop-in", is_flag=True, help="Time our predicates.c, which also returns a value.")
@click.option(
    "--vectors",
    type=click.Path(file_okay=False, path_type=Path),
    default=contenders.HERE.parents[2] / "shared" / "cases" / "nanevski",
    help="The folder with NAME.txt for the workload nanevski.  [default: ../shared/cases/nanevski]",
)
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of the table.")
def command(names, workloads, bundles, flags, drop_in, vectors, seconds):
    ours = contenders.drop_in if drop_in else contenders.ours
    chosen = {each for name in workloads or CLASSES for each in CLASSES.get(name, (name,))}
    if not workloads and vectors.is_dir():
        chosen.add(VECTORS)
    elif not workloads:
        click.echo(f"leaving out the workload {VECTORS}, as {vectors} is absent", err=True)
    # predicates.c replaces Shewchuk's code, which returns a value too.
    peers = ("Shewchuk",) if drop_in else contenders.PEERS
    rows, leads, ceilings = [], {}, {}
    for name in names or contenders.CLASSICS:
        definition = contenders.definition(name)
        loops = {
            "plain": library(plain_source(definition), flags=shlex.split(flags)).branching,
            **{peer: contenders.peer_loops(name)[peer] for peer in peers},
            "certify": ours(bundles, name, shlex.split(flags)).branching,
        }
        for workload in (each for each in (*WORKLOADS, VECTORS) if each in chosen):
            timings = race(loops, rows_of(definition, workload, vectors), seconds)
            plain = timings.pop("plain")
            verify(f"{name} on {workload}", timings)
            times = {who: timing.nanoseconds for who, timing in timings.items()}
            lead = leads[name, workload] = min(times[peer] for peer in peers) / times["certify"]
            ceilings[name, workload] = lead * times["certify"] / plain.nanoseconds
            wrong = (plain.signs != timings["certify"].signs).mean()
            rows.append([name, workload, plain.nanoseconds, f"{wrong:.1%}", *times.values(), lead])

    print(f"Nanoseconds per call. {contenders.machine()}\n")
    print(table(["Predicate", "Workload", "Plain", "Plain is wrong", *peers, "certify", "Lead"], rows))
    summary = []
    for title, members in (CLASSES | {VECTORS: (VECTORS,)}).items():
        if cells := {cell: lead for cell, lead in leads.items() if cell[1] in members}:
            weakest = min(cells, key=cells.get)
            ceiling = geometric_mean(ceilings[cell] for cell in cells) if title == "ordinary" else ""
            summary.append(
                [title, geometric_mean(cells.values()), ceiling, cells[weakest], ", ".join(weakest)]
            )
    print("\n" + table(["Class", "Lead", "Plain's lead", "Least lead", "Where"], summary))


if __name__ == "__main__":
    contenders.run(command)
