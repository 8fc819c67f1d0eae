"""The tables of three papers, measured again, with the published ratios beside ours."""

import functools

import _contenders as contenders
import _triangulating as triangulating
import click
import numpy as np

from certify import Point3, det, predicate, sign
from certify.bench.cascades import emit
from certify.bench.compiling import library
from certify.bench.sources import plain_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, race, verify
from certify.bench.workloads import make_rows
from certify.calling.predicate import definition_of
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner

# Melquiond and Pion, Table 1, in seconds. The first two fields are the method and our cascade for it.
UNCERTIFIED_SECONDS = 3.29
FILTER_METHODS = (
    ("filter + interval + exact", "semi-static,interval,exact", 4.33),
    ("interval + exact", "interval,exact", 12.5),
    ("exact", "exact", 296),
)
SHEWCHUK_SECONDS = 4.39
# Nanevski, Blelloch and Harper, Tables 3 and 4: generated code's time over Shewchuk's.
ADAPTIVE_CALLS = {"orient2d": 1.197, "orient3d": 1.092, "incircle": 0.870, "insphere": 2.387}
ADAPTIVE_DELAUNAY = {"random": 1.19, "tilted grid": 1.78, "co-circular": 1.33}
# Li, Pion and Yap, Tables 11 and 12: for each bit length, sigma unfiltered, with BFS, and with BFS compiled.
RANDOM_SIGMAS = {
    8: (42.8, 2.9, 1.9),
    16: (46.2, 2.9, 1.9),
    32: (65.7, 2.9, 1.9),
    40: (123.3, 2.9, 1.8),
    48: (125.1, 2.9, 1.8),
}
DEGENERATE_SIGMAS = {
    8: (37.9, 2.4, 1.4),
    16: (45.3, 2.4, 1.4),
    32: (56.3, 56.5, 58.4),
    40: (117.4, 119.4, 117.5),
    48: (135.2, 136.5, 135.1),
}
CLASSICS_BY_AXES = {2: ("orient2d", "incircle"), 3: ("orient3d", "insphere")}
ADAPTIVE = "adaptive,exact"
SECONDS_A_ROW = 0.5


@predicate
def determinant(a: Point3, b: Point3, c: Point3):
    """The sign of the determinant with rows a, b, c."""
    return sign(det([a, b, c]))


@functools.cache
def emitted(definition, cascade):
    """An empty cascade is the default."""
    stages = tuple(filter(None, cascade.split(",")))
    return emit(definition, Options(cascade=stages), Gappa(find_runner()))


def with_cascade(axes, cascade):
    names = CLASSICS_BY_AXES[axes]
    headers = {name: emitted(contenders.definition(name), cascade).header for name in names}
    return triangulating.with_predicates(axes, headers)


def with_shewchuk(axes):
    headers = {}
    for name in CLASSICS_BY_AXES[axes]:
        points = [each.name for each in contenders.definition(name).arguments]
        headers[name] = f"""#pragma once
void exactinit(int, int, int, double, double, double);
double {name}({", ".join("double *" for _ in points)});
static const int {name}_is_ready = (exactinit(0, 0, 1, 1, 1, 1), 1);
inline int certify_{name}({", ".join(f"const double *{each}" for each in points)}) {{
  const double value = {name}({", ".join(f"const_cast<double *>({each})" for each in points)});
  return (value > 0) - (value < 0);
}}
"""
    return triangulating.with_predicates(axes, headers)


def melquiond_pion(rounds):
    methods = {
        "uncertified floating point": (triangulating.with_plain_formulas(), UNCERTIFIED_SECONDS),
        **{method: (with_cascade(3, cascade), seconds) for method, cascade, seconds in FILTER_METHODS},
        "Shewchuk's predicates": (with_shewchuk(3), SHEWCHUK_SECONDS),
        "certify's default cascade": (with_cascade(3, ""), None),
    }
    programs = {method: program for method, (program, _) in methods.items()}
    best = triangulating.race(programs, triangulating.in_cube(100_000, 3), rounds)
    floor = best["uncertified floating point"]
    rows = [
        [method, 1000 * best[method], best[method] / floor, seconds / UNCERTIFIED_SECONDS if seconds else ""]
        for method, (_, seconds) in methods.items()
    ]
    yield "Melquiond and Pion, Table 1", table(["Method", "ms", "Ratio", "Published"], rows)


def tilted_grid(count):
    cosine, sine = np.cos(0.5), np.sin(0.5)
    return triangulating.on_grid(count, 2) @ [[cosine, sine], [-sine, cosine]]


def nanevski(rounds):
    heading, rows = ["Shewchuk", "`adaptive`", "Ratio", "Published"], []
    for name, published in ADAPTIVE_CALLS.items():
        definition = contenders.definition(name)
        loops = {
            "Shewchuk": contenders.peer_loops(name)["Shewchuk"],
            "adaptive": library(emitted(definition, ADAPTIVE).source).branching,
        }
        timings = race(loops, make_rows(definition, "wide", MANY_ROWS), SECONDS_A_ROW)
        verify(name, timings)
        theirs, ours = (timing.nanoseconds for timing in timings.values())
        rows.append([name, theirs, ours, ours / theirs, published])
    yield "Nanevski et al., Table 3 (ns per call)", table(["Predicate", *heading], rows)

    programs, count, rows = {"Shewchuk": with_shewchuk(2), "adaptive": with_cascade(2, ADAPTIVE)}, 50_000, []
    inputs = (triangulating.in_cube(count, 2), tilted_grid(count), triangulating.on_sphere(count, 2))
    for (name, published), points in zip(ADAPTIVE_DELAUNAY.items(), inputs, strict=True):
        theirs, ours = triangulating.race(programs, points, rounds).values()
        rows.append([name, 1000 * theirs, 1000 * ours, ours / theirs, published])
    yield "Nanevski et al., Table 4 (ms)", table(["Points", *heading], rows)


def integer_matrices(bits, degenerate):
    """Entries are below 2^bits in magnitude. A degenerate matrix has a row that is the sum of the others."""
    limit = 1 << (bits - degenerate)
    matrices = np.random.default_rng(bits).integers(1 - limit, limit, (MANY_ROWS // 4, 3, 3))
    if degenerate:
        matrices[:, 2] = matrices[:, 0] + matrices[:, 1]
    return matrices.reshape(-1, 9).astype(np.float64)


def li_pion_yap(rounds):
    definition = definition_of(determinant)
    loops = {
        "plain": library(plain_source(definition)).storing,
        **{
            cascade or "default": library(emitted(definition, cascade).source).storing
            for cascade in ("exact", "bfs,exact", "")
        },
    }
    heading = ["Bits", "`exact`", "Published", "`bfs,exact`", "Published", "Published, compiled", "Default"]
    for number, kind, sigmas in ((11, "random", RANDOM_SIGMAS), (12, "degenerate", DEGENERATE_SIGMAS)):
        rows = []
        for bits, (unfiltered, *filtered) in sigmas.items():
            timings = race(loops, integer_matrices(bits, kind == "degenerate"), SECONDS_A_ROW)
            floor = timings.pop("plain").nanoseconds
            verify(f"{kind} determinants of {bits} bits", timings)
            exact, bfs, default = (timing.nanoseconds / floor for timing in timings.values())
            rows.append([str(bits), exact, f"{unfiltered}", bfs, *map(str, filtered), default])
        yield f"Li, Pion and Yap, Table {number} (sigma, {kind} determinants)", table(heading, rows)


PAPERS = {"melquiond-pion": melquiond_pion, "nanevski": nanevski, "li-pion-yap": li_pion_yap}


@click.command(help=__doc__)
@click.option("--paper", "papers", multiple=True, type=click.Choice(list(PAPERS)))
@click.option("--rounds", default=5, type=click.IntRange(1), show_default=True, help="For triangulations.")
def command(papers, rounds):
    print(contenders.machine())
    for paper in papers or PAPERS:
        for title, text in PAPERS[paper](rounds):
            print(f"\n{title}\n\n{text}", flush=True)


if __name__ == "__main__":
    contenders.run(command)
