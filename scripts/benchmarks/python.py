"""Calls from Python and Numba, beside NumPy's inexact formula and PyPI's shewchuk."""

import ctypes
import math
import os
import time
import timeit
from fractions import Fraction
from functools import partial

import click
import numpy as np
from _contenders import HERE, header

from certify.bench.compiling import library
from certify.bench.tables import table
from certify.bench.workloads import make_rows
from certify.calling.predicate import definition_of, engine_of
from certify.predicates import incircle, insphere, orient2d, orient3d, side_of_plane

ROWS = 200_000


def best_seconds(contenders, rounds, clock=time.perf_counter):
    """Rounds alternate, and the best counts."""
    best = [math.inf] * len(contenders)
    for _ in range(rounds):
        best = [
            min(old, timeit.timeit(each, timer=clock, number=1))
            for old, each in zip(best, contenders, strict=True)
        ]
    return best


def with_threads(count, function):
    def run():
        os.environ["CERTIFY_THREADS"] = str(count or "")
        return function()

    return run


def plain_orient2d(a, b, c):
    return np.sign((a[:, 0] - c[:, 0]) * (b[:, 1] - c[:, 1]) - (a[:, 1] - c[:, 1]) * (b[:, 0] - c[:, 0]))


def points_of(predicate, workload, count):
    """One packed array for each argument."""
    definition = definition_of(predicate)
    rows = make_rows(definition, workload, count)
    return [part.copy() for part in np.split(rows, len(definition.arguments), axis=1)]


def beside_numpy(rounds):
    a, b, c = points_of(orient2d, "uniform", ROWS)
    triangles = np.stack([a, b, c], axis=1)
    layouts = {
        "three (n, 2) arrays": (a, b, c),
        "slices of one (n, 3, 2) array": tuple(triangles.swapaxes(0, 1)),
        "one line, n points": (a[:1], b[:1], c),
        "three float32 arrays": [each.astype(np.float32) for each in (a, b, c)],
    }
    lines = []
    for layout, points in layouts.items():
        assert np.array_equal(orient2d(*points), plain_orient2d(*(each.astype(float) for each in points)))
        ours = [with_threads(count, lambda points=points: orient2d(*points)) for count in (1, None)]
        plain, one, every = best_seconds([lambda points=points: plain_orient2d(*points), *ours], rounds)
        lines.append(
            [layout, *(1e9 * each / ROWS for each in (plain, one, every)), plain / one, plain / every]
        )
    heading = [
        f"orient2d on {ROWS:,} rows, ns a row",
        "NumPy",
        "1 thread",
        "all cores",
        "lead, 1",
        "lead, all",
    ]
    return table(heading, lines)


def scaling(rounds):
    counts, lines = (ROWS // 10, ROWS, ROWS * 10), []
    for predicate, workload in ((orient2d, "uniform"), (insphere, "near")):
        sample = points_of(predicate, workload, counts[0])
        sets = [[np.tile(each, (count // counts[0], 1)) for each in sample] for count in counts]
        for label, threads, clock in (
            ("1 thread, CPU time", 1, time.process_time),
            ("all cores, elapsed", None, time.perf_counter),
        ):
            calls = [with_threads(threads, lambda f=predicate, points=points: f(*points)) for points in sets]
            times = [best_seconds([call], max(3, rounds // 10), clock)[0] for call in calls]
            lines.append([f"{predicate.__name__}, {workload}, {label}", *(1e3 * each for each in times)])
    return table(["ms a call", *(f"{count:,} rows" for count in counts)], lines)


def loop_over(function, calls):
    """With the arguments spelled out, as a caller writes them."""
    names = ", ".join(f"x{index}" for index in range(len(calls[0])))
    scope = {"function": function, "calls": calls}
    exec(f"def loop():\n for {names}, in calls: function({names})", scope)
    return scope["loop"]


def beside_shewchuk(rounds):
    import shewchuk

    lines = []
    for ours, theirs in ((orient2d, shewchuk.orientation), (incircle, shewchuk.incircle_test)):
        for workload in ("uniform", "near"):
            columns = (map(tuple, each.tolist()) for each in points_of(ours, workload, 2000))
            calls = list(zip(*columns, strict=True))
            # Its in-circle test takes the query point first.
            flat = [sum(call if ours is orient2d else (call[3], *call[:3]), ()) for call in calls]
            assert [ours(*call) for call in calls] == [theirs(*call) for call in flat]
            peer, own = best_seconds([loop_over(theirs, flat), loop_over(ours, calls)], 5 * rounds)
            lines.append(
                [f"{ours.__name__}, {workload}", 1e9 * peer / len(calls), 1e9 * own / len(calls), peer / own]
            )
    return table(["single points, ns a call", "shewchuk", "certify", "lead"], lines)


C_LOOP = """
void loop(size_t n, const double *a, const double *b, const double *c, const double *d, int8_t *out) {
  for (size_t i = 0; i < n; i++)
    out[i] = (int8_t)certify_orient3d(a + 3 * i, b + 3 * i, c + 3 * i, d + 3 * i);
}"""


def in_numba(rounds):
    import numba

    @numba.njit
    def jitted(a, b, c, d, out):
        for i in range(len(out)):
            out[i] = orient3d(a[i], b[i], c[i], d[i])

    in_c = library(header(HERE.parents[1] / "proofs", "orient3d") + C_LOOP).loop
    lines = []
    for workload in ("uniform", "near"):
        points = points_of(orient3d, workload, ROWS // 10)
        outs = np.zeros((2, ROWS // 10), np.int8)
        passed = [
            ctypes.c_size_t(ROWS // 10),
            *(ctypes.c_void_p(each.ctypes.data) for each in (*points, outs)),
        ]
        plain, own = best_seconds([partial(in_c, *passed), partial(jitted, *points, outs[1])], 5 * rounds)
        assert np.array_equal(*outs)
        lines.append([workload, 1e10 * plain / ROWS, 1e10 * own / ROWS, own / plain])
    return table(["a loop over orient3d, ns a row", "C", "Numba", "Numba over C"], lines)


def other_calls(rounds):
    triangles = list(zip(*points_of(orient2d, "uniform", 500), strict=True))
    fractions = [[tuple(map(Fraction, point)) for point in each] for each in triangles]
    *corners, queries = points_of(side_of_plane, "uniform", 500)
    plane = side_of_plane.bind(*(each[0] for each in corners))
    loops = {
        "orient2d on three rows of arrays": loop_over(orient2d, triangles),
        "orient2d on three (1, 2) arrays": loop_over(
            orient2d, [[p[None] for p in each] for each in triangles]
        ),
        "orient2d on Fractions": loop_over(orient2d, fractions),
        "a bound side_of_plane on a tuple": loop_over(plane, [[tuple(each)] for each in queries.tolist()]),
    }
    times = best_seconds(list(loops.values()), rounds)
    return table(
        ["other calls", "ns"], [[name, 1e9 * each / 500] for name, each in zip(loops, times, strict=True)]
    )


@click.command(help=__doc__)
@click.option("--rounds", default=40, show_default=True, type=click.IntRange(1))
def main(rounds):
    if not engine_of(orient2d).kernel:
        raise click.ClickException("there is no compiled code to time")
    for measure in (beside_numpy, scaling, other_calls, in_numba, beside_shewchuk):
        try:
            click.echo(measure(rounds) + "\n")
        except ModuleNotFoundError as error:
            raise click.ClickException(f"the peer is missing: .venv/bin/pip install {error.name}") from None


if __name__ == "__main__":
    main()
