"""Emitted JavaScript beside npm's robust-predicates, and emitted Rust beside our C."""

import hashlib
import json
import shutil
import subprocess
import tempfile
from itertools import accumulate
from pathlib import Path
from statistics import geometric_mean

import _contenders as contenders
import click
import numpy as np
from calls import CLASSES, HARD_ROWS

from certify.bench.compiling import library
from certify.bench.sources import emitted_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, Timing, race, verify
from certify.bench.workloads import WORKLOADS, make_rows
from certify.cache import cache_folder
from certify.errors import CertifyError
from certify.planning.plans import plan
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner
from certify.targets import render

PEER, PEER_VERSION = "robust-predicates", "3.0.3"
# These have the opposite of Shewchuk's signs there.
PEER_FLIPS = ("orient2d", "insphere")


def output_of(*command):
    if not shutil.which(command[0]):
        raise click.ClickException(f"this benchmark needs {command[0]}")
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise CertifyError(f"{command[0]} failed:\n{done.stderr[:4000]}")
    return done.stdout


def installed_peer():
    folder = cache_folder() / "bench" / f"{PEER}-{PEER_VERSION}"
    entry = folder / "node_modules" / PEER / "index.js"
    if not entry.exists():
        output_of("npm", "install", "--ignore-scripts", "--prefix", folder, f"{PEER}@{PEER_VERSION}")
    return entry


def javascript_race(program):
    """Each race is a new process, so what V8 learnt from one workload does not shape another."""
    name, peer = program.name, installed_peer()

    def run(rows, seconds):
        with tempfile.TemporaryDirectory() as folder:
            ours, file = Path(folder, f"{name}.mjs"), Path(folder, "rows")
            ours.write_text(render(program, "js")[ours.name], encoding="utf-8")
            rows.tofile(file)
            script = contenders.HERE / "_languages.mjs"
            results = json.loads(output_of("node", script, ours, peer, name, rows.shape[1], file, seconds))
        flips = (1, -1 if name in PEER_FLIPS else 1)
        return {
            who: Timing(result["nanoseconds"], flip * np.array(result["signs"]))
            for who, result, flip in zip(("ours", "other"), results, flips, strict=True)
        }

    return run


def rust_archive(source):
    """Optimised as `cargo build --release` would."""
    key = hashlib.sha256((source + output_of("rustc", "--version")).encode()).hexdigest()[:32]
    archive = cache_folder() / "bench" / f"{key}.a"
    if not archive.exists():
        archive.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=archive.parent) as folder:
            written, output = Path(folder, "timed.rs"), Path(folder, "timed.a")
            written.write_text(source, encoding="utf-8")
            output_of(
                "rustc", "--edition=2021", "-Copt-level=3", "--crate-type=staticlib", written, "-o", output
            )
            output.replace(archive)
    return archive


def rust_race(program):
    """Both are out-of-line calls from the same loop in C."""
    definition, name = program.definition, program.name
    points = {f"p{number}": each.dimension for number, each in enumerate(definition.arguments)}
    parameters = ", ".join(f"{point}: &[f64; {size}]" for point, size in points.items())
    wrapper = f"""
        #[no_mangle]
        pub extern "C" fn contender({parameters}) -> i32 {{
            {name}({", ".join(f"*{p}" for p in points)}).map_or(2, |sign| sign as i32)
        }}"""
    archive = rust_archive(render(program, "rust")[f"{name}.rs"] + wrapper)
    offsets = list(accumulate(points.values(), initial=0))[:-1]
    call = f"contender({', '.join(f'row + {offset}' for offset in offsets)})"
    loop = f"""#include "timer.h"
        __attribute__((visibility("hidden"))) int contender({", ".join(["const double *"] * len(points))});
        BENCH_BRANCHING(branching, {definition.size}, int, {call})"""
    loops = {
        "ours": library(loop, flags=[str(archive)]).branching,
        "other": library(emitted_source(definition, render(program, "c")[f"{name}.h"])).branching,
    }
    return lambda rows, seconds: race(loops, rows, seconds)


RACES = {"js": (javascript_race, "JavaScript", PEER, "node"), "rust": (rust_race, "Rust", "C", "rustc")}


def compare(language, programs, workloads, seconds):
    make_race, title, other, tool = RACES[language]
    print(f"Nanoseconds per call. {contenders.machine()}; {output_of(tool, '--version').strip()}\n")
    lines, ratios = [], {}
    for program in programs:
        run = make_race(program)
        for workload in workloads:
            count = HARD_ROWS if workload in CLASSES["hard"] else MANY_ROWS
            timings = run(make_rows(program.definition, workload, count), seconds)
            verify(f"{title} {program.name} on {workload}", timings)
            ours, theirs = (timings[who].nanoseconds for who in ("ours", "other"))
            ratios[program.name, workload] = ours / theirs
            lines.append([program.name, workload, ours, theirs, ours / theirs])
    print(table(["Predicate", "Workload", title, other, "Ratio"], lines) + "\n")
    summary = []
    for group, members in CLASSES.items():
        if cells := {cell: ratio for cell, ratio in ratios.items() if cell[1] in members}:
            worst = max(cells, key=cells.get)
            summary.append([group, geometric_mean(cells.values()), cells[worst], ", ".join(worst)])
    print(table(["Class", f"{title} over {other}", "Largest ratio", "Where"], summary) + "\n")


@click.command(help=__doc__)
@click.option("-l", "--language", "languages", multiple=True, type=click.Choice(list(RACES)))
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(contenders.CLASSICS))
@click.option("-w", "--workload", "workloads", multiple=True, type=click.Choice([*WORKLOADS, *CLASSES]))
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of a table.")
def command(languages, names, workloads, seconds):
    chosen = {each for name in workloads or CLASSES for each in CLASSES.get(name, (name,))}
    prover, definitions = Gappa(find_runner()), list(map(contenders.definition, names or contenders.CLASSICS))
    for language in languages or RACES:
        # The cost model picks a filter that suits the language.
        programs = [plan(each, Options((language,)), prover).program for each in definitions]
        compare(language, programs, [each for each in WORKLOADS if each in chosen], seconds)


if __name__ == "__main__":
    contenders.run(command)
