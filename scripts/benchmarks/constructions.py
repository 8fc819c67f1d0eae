"""Constructions beside GMP and CGAL's Epeck, and orient3d on constructed points."""

import ctypes
import functools
from itertools import product

import _contenders as contenders
import click
import numpy as np

from certify.bench.cascades import emit
from certify.bench.compiling import library
from certify.bench.sources import plain_header
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, race, verify
from certify.bench.workloads import WORKLOADS, make_rows
from certify.errors import CertifyError
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner

NAMES = ("line_intersection2d", "circumcenter2d")
BUILDERS = ("line_plane_intersection", "plane_intersection")
PEERS = {"GMP and MPFR": "gmp", "Epeck": "lazy", "Epeck, exact": "exact"}
ROWS = 1 << 13
PLANES, POINTS_A_PLANE = 32, 32
LONGEST_PASS_SECONDS = 0.05
CPU_TIME = "-DBENCH_CLOCK=CLOCK_THREAD_CPUTIME_ID"
LOOPS = (contenders.HERE / "_constructions.h").read_text(encoding="utf-8")

CONSTRUCTED = f"""
static certify_point3 points[{PLANES * POINTS_A_PLANE}];
static double rounded[{PLANES * POINTS_A_PLANE}][3];

void build(size_t count, const double *x, int are_corners) {{
  for (size_t i = 0; i < count; i++, x += 27) {{
    if (!are_corners) certify_line_plane_intersection_point(&points[i], x + 9, x + 12, x, x + 3, x + 6);
    else certify_plane_intersection_point(&points[i], {", ".join(f"x + {at}" for at in range(0, 27, 3))});
    memcpy(rounded[i], points[i].rounded, sizeof rounded[i]);
  }}
}}
typedef const certify_point3 *built;
BENCH_OUT_OF_LINE int on_points(built a, built b, built c, built d) {{
  return certify_orient3d_constructed(a, b, c, d);
}}
BENCH_OUT_OF_LINE int on_doubles(const double *a, const double *b, const double *c, const double *d) {{
  return certify_orient3d(a, b, c, d);
}}
BENCH_BRANCHING(orienting, 4, int, on_points(BENCH_PICKED(&points)))
BENCH_BRANCHING(orienting_doubles, 4, int, on_doubles(BENCH_PICKED(rounded)))
"""


def address(array):
    return ctypes.c_void_p(array.ctypes.data)


@functools.cache
def peers():
    source = (contenders.HERE / "_constructions.cpp").read_text(encoding="utf-8")
    flags = [CPU_TIME, *(flag for flag in contenders.PEER_FLAGS if flag != "-ltet")]
    return library(source.replace('#include "_constructions.h"', LOOPS), contenders.CXX, flags, ".cpp")


def behind_a_call(name, header):
    size = contenders.definition(name).size
    passed = ", ".join(f"row + {at}" for at in range(0, size, 2))
    loops = f"""
BENCH_OUT_OF_LINE int own(const double *row, double *out) {{ return certify_{name}({passed}, out); }}
BENCH_POINTS(own, {size}, own(row, out))
"""
    return library("\n".join([header, LOOPS, loops]))


def rounding(name, workload, bundles, seconds):
    """A line of times, and a line of how often each contender misrounds."""
    definition = contenders.definition(name)
    codes = {
        "Plain": (behind_a_call(name, plain_header(definition)), "own"),
        **{title: (peers(), f"{prefix}_{name}") for title, prefix in PEERS.items()},
        "certify": (behind_a_call(name, contenders.header(bundles, name)), "own"),
    }
    rows, points = make_rows(definition, workload, ROWS), {}
    for title, (code, prefix) in codes.items():
        points[title] = np.full((ROWS, 2), np.nan)
        getattr(code, f"{prefix}_points")(ctypes.c_size_t(ROWS), address(rows), address(points[title]))
    right = points["GMP and MPFR"]
    wrong = {
        title: ((found != right) & ~np.isnan(right)).any(axis=1).mean() for title, found in points.items()
    }
    if wrong["certify"]:
        raise CertifyError(f"{name} on {workload}: GMP and certify give different points")
    loops = {title: getattr(code, f"{prefix}_timed") for title, (code, prefix) in codes.items()}
    timings = race(loops, rows, seconds, longest_pass=LONGEST_PASS_SECONDS)
    times = {title: timing.nanoseconds for title, timing in timings.items()}
    return (
        [name, workload, *times.values(), times["GMP and MPFR"] / times["certify"]],
        [name, workload, *(f"{share:.1%}" for share in wrong.values())],
    )


def orienting(bundles, seconds):
    """Each point is where a plane meets a line or two more planes. Those of one plane are coplanar."""
    constructed = emit(contenders.definition("orient3d"), Options(constructed=True), Gappa(find_runner()))
    headers = [contenders.header(bundles, name) for name in (*BUILDERS, "orient3d")]
    ours = library("\n".join([*headers, constructed.header, LOOPS, CONSTRUCTED]), flags=[CPU_TIME])
    random, lines = np.random.default_rng(0), []
    picks = np.argsort(random.random((MANY_ROWS, POINTS_A_PLANE)), axis=1)[:, :4]
    for builder, (place, offset) in product(BUILDERS, (("uniform", 0), ("far", 1e6))):
        figures = offset + random.random((PLANES, POINTS_A_PLANE, 27))
        figures[:, :, :9] = figures[:, :1, :9]
        for title, planes in (("ordinary", 4), ("coplanar", 1)):
            for code in (ours, peers()):
                code.build(
                    ctypes.c_size_t(PLANES * POINTS_A_PLANE), address(figures), BUILDERS.index(builder)
                )
            first = random.integers(PLANES, size=(MANY_ROWS, 1))
            rows = ((first + np.arange(planes)) % PLANES * POINTS_A_PLANE + picks).astype(np.float64)
            loops = {"doubles": ours.orienting_doubles, "Epeck": peers().orienting, "certify": ours.orienting}
            timings = race(loops, rows, seconds, longest_pass=LONGEST_PASS_SECONDS)
            doubles = timings.pop("doubles").nanoseconds
            verify(f"orient3d on {title} points", timings)
            epeck, own = (timing.nanoseconds for timing in timings.values())
            lines.append([builder, f"{title}, {place}", doubles, epeck, own, own / doubles, epeck / own])
    heading = [
        "orient3d of four points from",
        "Input",
        "Rounded",
        "Epeck",
        "certify",
        "Over rounded",
        "Lead over Epeck",
    ]
    return table(heading, lines)


@click.command(help=__doc__)
@click.option("-w", "--workload", "workloads", multiple=True, type=click.Choice(list(WORKLOADS)))
@contenders.bundles_option
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of a table.")
def command(workloads, bundles, seconds):
    chosen = workloads or ("terrain", "far", "uniform", "near")
    times, wrong = zip(
        *(rounding(name, each, bundles, seconds) for name in NAMES for each in chosen), strict=True
    )
    titles = ["Workload", "Plain", *PEERS, "certify"]
    print(f"Nanoseconds per call. {contenders.machine()}\n")
    print(table(["Construction", *titles, "Lead over GMP"], times))
    print("\n" + table(["Misrounded", *titles], wrong))
    print("\n" + orienting(bundles, seconds))


if __name__ == "__main__":
    contenders.run(command)
