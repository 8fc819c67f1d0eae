"""Tests on whole shapes beside CGAL's do_intersect, and the first stage on short arcs."""

import shlex
from dataclasses import replace

import _contenders as contenders
import click
import numpy as np

from certify.bench.compiling import library
from certify.bench.sources import emitted_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, race, verify

# For each predicate: the dimension, the corners of its first shape, and the points of a row.
SHAPES = {"segments_intersect2d": (2, 2, 4), "triangles_meet3d": (3, 3, 6), "triangle_meets_box3d": (3, 3, 5)}
EARTH_RADIUS = 6_371_000


def shared_point(points, first, random):
    rows = np.arange(len(points))
    corners = random.integers(first, size=len(rows)), random.integers(first, points.shape[1], size=len(rows))
    points[rows, corners[0]] = points[rows, corners[1]]


def level(points, first, random):
    points[:, :, -1] = points[:, :1, -1]


def tilted(points, first, random):
    """On a grid of 30 bits, so that the sums are exact."""
    points[:] = np.round(points * 2**30) / 2**30
    points[:, :, 2] = points[:, :, 0] / 2 + points[:, :, 1] / 4


WORKLOADS = {
    "random": (lambda *_: None, SHAPES),
    "shared point": (shared_point, SHAPES),
    "coplanar, level": (level, ["triangles_meet3d"]),
    "coplanar, tilted": (tilted, ["triangles_meet3d"]),
}


def make_rows(name, arrange):
    random, (dimension, first, count) = np.random.default_rng(0), SHAPES[name]
    points = random.random((MANY_ROWS, count, dimension))
    if name == "triangle_meets_box3d":
        points[:, first:].sort(axis=1)
    arrange(points, first, random)
    return points.reshape(MANY_ROWS, -1)


def short_arcs(length):
    """Pairs of arcs within about their length of each other, anywhere on the Earth, as unit vectors."""
    random = np.random.default_rng(0)

    def unit(vectors):
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    def near(points, distance):
        along = unit(np.cross(points, random.normal(size=points.shape)))
        return unit(points + along * (distance / EARTH_RADIUS))

    a = unit(random.normal(size=(MANY_ROWS, 3)))
    c = near(a, length * random.random((MANY_ROWS, 1)))
    return np.hstack([a, near(a, length), c, near(c, length)])


def arcs_report(bundles, seconds):
    name = "arcs_intersect"
    definition, header = contenders.definition(name), contenders.header(bundles, name)
    # 0 stands for undecided, as these arcs never only touch.
    alias = f"#define certify_first_stage(...) (certify_{name}_filter(__VA_ARGS__) % CERTIFY_UNKNOWN)"
    loops = {
        "whole": contenders.ours(bundles, name).branching,
        "first": library(
            emitted_source(replace(definition, name="first_stage"), f"{header}\n{alias}")
        ).branching,
    }
    timings = race(loops, short_arcs(0.1), seconds)
    decided, crossing = (timings["first"].signs != 0).mean(), (timings["whole"].signs > 0).mean()
    return (
        f"{name} on arcs of 10 cm on the Earth, of which {crossing:.0%} cross: the first stage decides "
        f"{decided:.3%}, and a call takes {timings['whole'].nanoseconds:.0f} ns."
    )


@click.command(help=__doc__)
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(list(SHAPES)))
@contenders.bundles_option
@click.option("--flags", default="", help="More compiler flags for our code.")
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of the table.")
def command(names, bundles, flags, seconds):
    peer = library(
        (contenders.HERE / "_shapes.cpp").read_text(), contenders.CXX, contenders.PEER_FLAGS, ".cpp"
    )
    rows = []
    for name in names or SHAPES:
        loops = {
            "CGAL": getattr(peer, name),
            "certify": contenders.ours(bundles, name, shlex.split(flags)).branching,
        }
        for workload, (arrange, suited) in WORKLOADS.items():
            if name in suited:
                timings = race(loops, make_rows(name, arrange), seconds, longest_pass=seconds / 10)
                meets = timings["certify"].signs
                meets[meets == 0] = 1  # CGAL does not tell touching from crossing
                verify(f"{name} on {workload}", timings)
                theirs, ours = (timing.nanoseconds for timing in timings.values())
                rows.append([name, workload, f"{(meets > 0).mean():.0%}", theirs, ours, theirs / ours])
    print(f"Nanoseconds per call. {contenders.machine()}\n")
    print(table(["Predicate", "Workload", "Meet", "CGAL", "certify", "Lead"], rows))
    if not names:
        print("\n" + arcs_report(bundles, seconds))


if __name__ == "__main__":
    contenders.run(command)
