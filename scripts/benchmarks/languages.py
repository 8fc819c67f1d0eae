"""Emitted JavaScript beside robust-predicates, Java beside JTS, and Rust, Java, C# and Go beside our C."""

import hashlib
import json
import shutil
import subprocess
import tempfile
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import geometric_mean

import _contenders as contenders
import _timed
import click
import numpy as np
from calls import CLASSES, HARD_ROWS

from certify import constructions, predicates
from certify.bench.compiling import library
from certify.bench.sources import emitted_source
from certify.bench.tables import table
from certify.bench.timing import MANY_ROWS, Timing, race, verify
from certify.bench.workloads import WORKLOADS, make_rows, shuffled
from certify.cache import cache_folder
from certify.errors import CertifyError
from certify.planning.plans import plan
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner
from certify.targets import features_of, render
from certify.targets.shared.scalar import lower_camel, pascal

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


def timed_program(language, programs, source):
    """Gives a function from rows and seconds to each loop's nanoseconds and answers, in a new process."""
    scratch = tempfile.TemporaryDirectory()
    folder, files = (
        Path(scratch.name),
        {{"java": "Timed.java", "csharp": "Timed.cs", "go": "timed.go"}[language]: source},
    )
    for each in programs:
        package = "main" if language == "go" else None
        files |= render(replace(each, options=replace(each.options, package=package)), language)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    paths, made = [folder / name for name in files], folder / "timed.exe"
    build, start = {
        "java": (
            ["javac", "-cp", _timed.JTS],
            ["java", *_timed.JVM, "-cp", f"{folder}:{_timed.JTS}", "Timed"],
        ),
        "csharp": (["mcs", "-optimize", "-nowarn:414", f"-out:{made}"], ["mono", made]),
        "go": (["go", "build", "-o", made], [made]),
    }[language]
    output_of(*build, *paths)

    def run(rows, seconds):
        given, answers = Path(scratch.name, "rows"), Path(scratch.name, "answers")
        rows.tofile(given)
        done = subprocess.run([*start, given, answers, str(seconds)], capture_output=True, text=True)
        if done.returncode:
            raise CertifyError(f"{start[0]} failed:\n{done.stderr[:4000]}")
        times = list(map(float, done.stdout.split()))
        return list(zip(times, np.fromfile(answers).reshape(len(times), -1, 2), strict=True))

    return run


def race_with_c(language, program, is_flat=True):
    """The C runs before and after the other's process, and counts at its best."""
    definition, name, size = program.definition, program.name, program.definition.size
    flat, axes = ", ".join(f"rows[at + {at}]" for at in range(size)), definition.arguments[0].size
    source = {
        "java": _timed.java([_timed.branching(f"{pascal(name)}.{lower_camel(name)}({flat})")], size),
        "csharp": _timed.csharp(_timed.branching(f"Certify.{pascal(name)}.Sign({flat})"), size),
        "go": _timed.go(pascal(name), size // axes, axes, is_flat),
    }[language]
    ours = timed_program(language, [program], source)
    in_c = {"other": library(emitted_source(definition, render(program, "c")[f"{name}.h"])).branching}

    def run(rows, seconds):
        before, ((nanoseconds, answers),) = race(in_c, rows, seconds / 4), ours(rows, seconds / 2)
        best = min(before["other"], race(in_c, rows, seconds / 4)["other"], key=lambda each: each.nanoseconds)
        return {"ours": Timing(nanoseconds, answers[:, 0].astype(np.int8)), "other": best}

    return run


def beside_jts(prover, workloads, seconds):
    """All read the same Coordinate objects. An answer of JTS is wrong where it is not the exact one's."""

    def passed(count):
        points = [f"p[at / 2 + {at}]" for at in range(count)]
        return ", ".join(points), ", ".join(f"{each}.x, {each}.y" for each in points)

    (three, six), (four, eight) = passed(3), passed(4)
    kept = "o[2 * i] = {0}; o[2 * i + 1] = {1};"
    theirs = "var c = {}.intersection(" + four + "); if (c != null) {{ " + kept.format("c.x", "c.y") + " }}"
    ours = f"var c = LineIntersection2d.lineIntersection2d({eight}); {kept.format('c[0]', 'c[1]')}"
    peer = " ".join(each.stem for each in Path(_timed.JTS).parent.glob("jts-core-*.jar"))
    subjects = {
        "orient2d": {
            "certify": _timed.branching(f"Orient2d.orient2d({six})"),
            "Orientation.index": _timed.branching(f"Orientation.index({three})"),
        },
        "line_intersection2d": {
            "certify": ours,
            **{each: theirs.format(each) for each in ("Intersection", "CGAlgorithmsDD")},
        },
    }
    print(f"Nanoseconds per call. {contenders.machine()}; {version_of('java')}; {peer}\n")
    for name, loops in subjects.items():
        definition, lines = contenders.definition(name), []
        program = plan(definition, Options(("java",)), prover, features_of(["java"])).program
        run = timed_program("java", [program], _timed.java(loops.values(), definition.size, with_jts=True))
        for workload in workloads:
            rows = make_rows(definition, workload, HARD_ROWS if definition.result else MANY_ROWS)
            if definition.result:  # An exception for parallel lines is not what is being timed.
                exact = getattr(constructions, name)(*np.split(rows, 4, axis=1), fill=np.nan)
                rows, exact = (shuffled(each[~np.isnan(exact[:, 0])], len(each)) for each in (rows, exact))
            else:
                exact = np.outer(getattr(predicates, name)(*np.split(rows, 3, axis=1)), [1, 0])
            (own, answers), *others = run(rows, seconds)
            if (answers != exact).any():
                raise CertifyError(f"Java's {name} on {workload} differs from the C's")
            cells = [
                (time, own / time, f"{(found != exact).any(axis=1).mean():.2%}") for time, found in others
            ]
            lines.append([workload, own, *(cell for each in cells for cell in each)])
        titles = [title for each in list(loops)[1:] for title in (each, "Ratio", "Wrong")]
        print(table([name, "certify", *titles], lines) + "\n")


def version_of(tool):
    return output_of(tool, "version" if tool == "go" else "--version").splitlines()[0]


RACES = {
    "js": (javascript_race, "JavaScript", PEER, "node"),
    "rust": (rust_race, "Rust", "C", "rustc"),
    "java": (partial(race_with_c, "java"), "Java", "C", "java"),
    "csharp": (partial(race_with_c, "csharp"), "C#", "C", "mono"),
    "go": (partial(race_with_c, "go"), "Go", "C", "go"),
    "go-arrays": (partial(race_with_c, "go", is_flat=False), "Go on arrays", "C", "go"),
}


def compare(language, programs, workloads, seconds):
    make_race, title, other, tool = RACES[language]
    print(f"Nanoseconds per call. {contenders.machine()}; {version_of(tool)}\n")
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
@click.option("-l", "--language", "languages", multiple=True, type=click.Choice([*RACES, "jts"]))
@click.option("-p", "--predicate", "names", multiple=True, type=click.Choice(contenders.CLASSICS))
@click.option("-w", "--workload", "workloads", multiple=True, type=click.Choice([*WORKLOADS, *CLASSES]))
@click.option("--seconds", default=1.0, show_default=True, help="Time spent on each row of a table.")
def command(languages, names, workloads, seconds):
    chosen = {each for name in workloads or CLASSES for each in CLASSES.get(name, (name,))}
    prover, definitions = Gappa(find_runner()), list(map(contenders.definition, names or contenders.CLASSICS))
    workloads = [each for each in WORKLOADS if each in chosen]
    for language in languages or [*RACES, "jts"]:
        if language == "jts":
            beside_jts(prover, workloads, seconds)
            continue
        options = Options((language.partition("-")[0],))
        features = features_of(options.languages)
        compare(
            language, [plan(x, options, prover, features).program for x in definitions], workloads, seconds
        )


if __name__ == "__main__":
    contenders.run(command)
