"""Single calls of the four classic predicates, beside CGAL, Shewchuk and the plain formula."""

import shlex
from statistics import geometric_mean

import _contenders as contenders
import click

from certify.bench.compiling import library
from certify.bench.sources import plain_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, race, verify
from certify.bench.workloads import WORKLOADS, make_rows

CLASSES = {
    "ordinary": ("uniform", "terrain", "far"),
    "hard": ("near", "lattice", "tenths"),
    "wide": ("wide",),
}
# A hard row costs the peers microseconds, beside which a learnt branch would save nothing.
HARD_ROWS = MANY_ROWS // 4


@click.command(help=__doc__)
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(contenders.CLASSICS))
@click.option("-w", "--workload", "workloads", multiple=True, type=click.Choice([*WORKLOADS, *CLASSES]))
@contenders.bundles_option
@click.option("--flags", default="", help="More compiler flags for our code and the plain formula.")
@click.option("--drop-in", is_flag=True, help="Time our predicates.c, which also returns a value.")
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of the table.")
def command(names, workloads, bundles, flags, drop_in, seconds):
    ours = contenders.drop_in if drop_in else contenders.ours
    chosen = {each for name in workloads or CLASSES for each in CLASSES.get(name, (name,))}
    rows, leads, ceilings = [], {}, {}
    for name in names or contenders.CLASSICS:
        definition = contenders.definition(name)
        loops = {
            "plain": library(plain_source(definition), flags=shlex.split(flags)).branching,
            **contenders.peer_loops(name),
            "certify": ours(bundles, name, shlex.split(flags)).branching,
        }
        for workload in (each for each in WORKLOADS if each in chosen):
            count = HARD_ROWS if workload in CLASSES["hard"] else MANY_ROWS
            timings = race(loops, make_rows(definition, workload, count), seconds)
            plain = timings.pop("plain")
            verify(f"{name} on {workload}", timings)
            times = {who: timing.nanoseconds for who, timing in timings.items()}
            lead = leads[name, workload] = min(times[peer] for peer in contenders.PEERS) / times["certify"]
            ceilings[name, workload] = lead * times["certify"] / plain.nanoseconds
            wrong = (plain.signs != timings["certify"].signs).mean()
            rows.append([name, workload, plain.nanoseconds, f"{wrong:.1%}", *times.values(), lead])

    print(f"Nanoseconds per call. {contenders.machine()}\n")
    print(
        table(
            ["Predicate", "Workload", "Plain", "Plain is wrong", *contenders.PEERS, "certify", "Lead"], rows
        )
    )
    summary = []
    for title, members in CLASSES.items():
        if cells := {cell: lead for cell, lead in leads.items() if cell[1] in members}:
            weakest = min(cells, key=cells.get)
            ceiling = geometric_mean(ceilings[cell] for cell in cells) if title == "ordinary" else ""
            summary.append(
                [title, geometric_mean(cells.values()), ceiling, cells[weakest], ", ".join(weakest)]
            )
    print("\n" + table(["Class", "Lead", "Plain's lead", "Least lead", "Where"], summary))


if __name__ == "__main__":
    contenders.run(command)
