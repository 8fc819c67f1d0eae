"""CGAL's Delaunay triangulations on a choice of kernels, each run in a process of its own."""

import hashlib
import subprocess

import click
import numpy as np
from _contenders import CXX, HERE, PEER_FLAGS, definition, included

from certify.bench.compiling import built
from certify.bench.sources import plain_header
from certify.cache import cache_folder
from certify.cli.include_dir import INCLUDE
from certify.errors import CertifyError

PLAIN = "CGAL::Simple_cartesian<double>"
EPICK = "CGAL::Epick"
OURS = "certify::Kernel"


def _overlay(headers):
    """An include folder whose headers take the place of the catalogue's in certify::Kernel."""
    folder = cache_folder() / "bench" / ("include-" + hashlib.sha256(repr(headers).encode()).hexdigest()[:16])
    for name, text in headers.items():
        path = folder / "certify" / "proofs" / name / f"{name}.h"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return folder


def program(axes, kernel, headers=None):
    """`headers` maps the names of predicates to other code for them."""
    flags, reads = ["-O2", f"-DAXES={axes}", f"-DKERNEL={kernel}"], []
    if kernel == OURS:
        flags += ["-DWITH_CERTIFY", *([f"-I{_overlay(headers)}"] if headers else []), f"-I{INCLUDE}"]
        reads = included()
    click.echo(f"building {axes}D Delaunay on {kernel}", err=True)
    return built((HERE / "_delaunay.cpp").read_text(), CXX, [*flags, *PEER_FLAGS], ".cpp", reads)


def with_predicates(axes, headers):
    """Every call goes to the whole predicate, so that no method gains from the kernel's own shortcuts."""
    aliases = "\n#define certify_{0}_filter certify_{0}\n#define cfy_{0}_slow certify_{0}\n"
    return program(axes, OURS, {name: text + aliases.format(name) for name, text in headers.items()})


def with_plain_formulas():
    return with_predicates(3, {name: plain_header(definition(name)) for name in ("orient3d", "insphere")})


def in_cube(count, axes):
    return np.random.default_rng(1).random((count, axes))


def on_sphere(count, axes):
    rays = np.random.default_rng(1).normal(size=(count, axes))
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


def on_grid(count, axes):
    side = round(count ** (1 / axes))
    return np.indices((side,) * axes).reshape(axes, -1).T * 0.1


def race(programs, points, rounds):
    """Each program's best CPU seconds over alternating rounds. All must give the same triangulation."""
    data, best, digests = np.ascontiguousarray(points).tobytes(), {}, {}
    for _ in range(rounds):
        for name, path in programs.items():
            seconds, digests[name] = subprocess.check_output([path], input=data).split()
            best[name] = min(best.get(name, np.inf), float(seconds))
    if len(set(digests.values())) > 1:
        raise CertifyError(f"the triangulations differ: {digests}")
    return best
