"""Many points at once: batch functions beside a loop over the peers, and a plane that is bound once."""

import _contenders as contenders
import click
import numpy as np

from certify.bench.compiling import library
from certify.bench.sources import emitted_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, SLICE_ROWS, race, verify
from certify.bench.workloads import make_rows

# At most 240 KiB, which stays in the second-level cache.
CACHED_ROWS = 4 * SLICE_ROWS

STAGED = """
BENCH_OUT_OF_LINE int apply(certify_side_of_plane_stage1 *plane, const double *q) {
  return certify_side_of_plane_apply(plane, q);
}
static const double a[3] = {0.1, 0.2, 0.45}, b[3] = {0.9, 0.3, 0.6}, c[3] = {0.4, 0.8, 0.5};
static certify_side_of_plane_stage1 plane;
__attribute__((constructor)) static void bind(void) { certify_side_of_plane_bind1(&plane, a, b, c); }

BENCH_BRANCHING(unstaged_branching, 3, int, contender(a, b, c, row))
BENCH_BRANCHING(staged_branching, 3, int, apply(&plane, row))
BENCH_STORING(unstaged_storing, 3, int, contender(a, b, c, row))
BENCH_STORING(staged_storing, 3, int, apply(&plane, row))
"""


def batch_row(bundles, name, seconds):
    definition = contenders.definition(name)
    points, axes = len(definition.arguments), definition.arguments[0].size
    arrays = ", ".join(f"rows + {point * axes} * n" for point in range(points))
    loop = f"BENCH_SLICES(batch, {definition.size}, certify_{name}_batch(n, {arrays}, signs))"
    batch = library(f'{contenders.header(bundles, name)}\n#include "timer.h"\n{loop}\n').batch
    rows = make_rows(definition, "uniform", CACHED_ROWS)
    # A batch takes one array for each argument.
    by_argument = np.ascontiguousarray(rows.reshape(-1, SLICE_ROWS, points, axes).swapaxes(1, 2))
    loops = {**contenders.peer_loops(name, "storing"), "batch": batch}
    timings = race(loops, rows, seconds, own_rows={"batch": by_argument})
    verify(f"batch {name}", timings)
    *peers, own = (timing.nanoseconds for timing in timings.values())
    return [name, *peers, own, min(peers) / own]


def staged_rows(bundles, seconds):
    name = "side_of_plane"
    code = library(emitted_source(contenders.definition(name), contenders.header(bundles, name)) + STAGED)
    points = np.random.default_rng(1).random((MANY_ROWS, 3))
    for kind, caller in (("storing", "stores the sign"), ("branching", "branches on it")):
        timings = race(
            {way: getattr(code, f"{way}_{kind}") for way in ("unstaged", "staged")}, points, seconds
        )
        verify(name, timings)
        unstaged, staged = (timing.nanoseconds for timing in timings.values())
        yield [caller, unstaged, staged, unstaged / staged]


@click.command(help=__doc__)
@click.option(
    "-p", "--predicate", "names", multiple=True, type=click.Choice([*contenders.CLASSICS, "side_of_plane"])
)
@contenders.bundles_option
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of the tables.")
def command(names, bundles, seconds):
    print(f"Nanoseconds per row. {contenders.machine()}")
    if classics := [name for name in contenders.CLASSICS if name in names or not names]:
        rows = [batch_row(bundles, name, seconds) for name in classics]
        print("\n" + table(["Predicate", *contenders.PEERS, "certify, batch", "Lead"], rows))
    if "side_of_plane" in names or not names:
        print("\n" + table(["The caller", "Unstaged", "Staged", "Gain"], list(staged_rows(bundles, seconds))))


if __name__ == "__main__":
    contenders.run(command)
