"""What the benchmarks of the C code share: the peers and our bundles."""

import functools
import os
import platform
import re
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import click

from certify.bench.compiling import compiler_version, library
from certify.bench.sources import emitted_source
from certify.calling.compiling import c_compiler
from certify.calling.loading import entries
from certify.calling.predicate import definition_of
from certify.cli.include_dir import INCLUDE
from certify.errors import CertifyError

HERE = Path(__file__).resolve().parent
CLASSICS = ("orient2d", "orient3d", "incircle", "insphere")
PEERS = ("CGAL", "Shewchuk")
CXX = shlex.split(os.environ.get("CXX") or "c++")
PEER_FLAGS = ("-std=c++17", "-DNDEBUG", "-fno-plt", "-ltet", "-lgmp", "-lmpfr")

bundles_option = click.option(
    "--bundles",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    default=HERE.parents[1] / "proofs",
    help="The folder with our NAME/NAME.h.  [default: proofs]",
)


def definition(name):
    return definition_of(entries()[name])


def header(bundles, name):
    return (bundles / name / f"{name}.h").read_text(encoding="utf-8")


def ours(bundles, name, flags=()):
    return library(emitted_source(definition(name), header(bundles, name)), flags=flags)


def included():
    """The headers that the drop-ins may read."""
    return [
        *sorted((INCLUDE / "certify").glob("*.h*")),
        *sorted((INCLUDE / "certify" / "proofs").glob("*/*.h")),
    ]


@functools.cache
def _drop_in(bundles, flags):
    source = "".join(
        (INCLUDE / each).read_text("utf-8") for each in ("certify/determinants.h", "predicates.c")
    )
    source = source.replace('#include "certify/determinants.h"', "")
    source = re.sub(r'#include "proofs/(\w+)/\w+\.h"', lambda found: header(bundles, found[1]), source)
    loops = []
    for name in CLASSICS:
        arguments = definition(name).arguments
        points = ", ".join(f"(double *)row + {at * each.size}" for at, each in enumerate(arguments))
        loops.append(f"BENCH_BRANCHING({name}_loop, {definition(name).size}, double, {name}({points}))\n")
    return library("".join([source, '#include "timer.h"\n', *loops]), flags=["-fno-plt", *flags])


def drop_in(bundles, name, flags=()):
    """The replacement for predicates.c, called as Shewchuk's is."""
    return SimpleNamespace(branching=getattr(_drop_in(bundles, tuple(flags)), f"{name}_loop"))


@functools.cache
def _peers():
    return library((HERE / "_peers.cpp").read_text(), CXX, PEER_FLAGS, ".cpp")


def peer_loops(name, kind="branching"):
    return {peer: getattr(_peers(), f"{peer}_{name}_{kind}") for peer in PEERS}


def machine():
    information = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", information.read_text()) if information.exists() else None
    return f"{model[1] if model else platform.machine()}; {compiler_version(c_compiler())}"


def run(command):
    try:
        command(prog_name=f"scripts/bench {Path(sys.argv[0]).stem}")
    except (CertifyError, OSError) as error:
        sys.exit(f"error: {error}\n(docs/benchmark.md names the packages that the peers need.)")
