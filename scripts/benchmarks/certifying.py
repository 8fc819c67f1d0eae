"""The time that `certify run` takes: against one run of Gappa, and as an in-sphere grows from 3D to 6D."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

from certify.bench.tables import table

MOST_GAPPA_RUNS = 4
MOST_GROWTH = 12


def in_sphere(dimension):
    *points, last = "abcdefgh"[: dimension + 2]
    arguments = ", ".join(f"{name}: Annotated[Point, {dimension}]" for name in (*points, last))
    return f"""
from typing import Annotated
from certify import Point, det, norm2, predicate, sign

@predicate
def insphere{dimension}d({arguments}):
    return sign(det([[*(p - {last}), norm2(p - {last})] for p in ({", ".join(points)})]))
"""


def seconds(command):
    """Elapsed time, and the processor time of the command with all of its children."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    elapsed, after = time.perf_counter() - start, os.times()
    if done.returncode:
        raise click.ClickException(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return (
        elapsed,
        after.children_user + after.children_system - before.children_user - before.children_system,
    )


@click.command(help=__doc__)
@click.option("--rounds", type=click.IntRange(1), default=5, help="The best of these counts.")
def main(rounds):
    gappa = shutil.which("gappa")
    if gappa is None:
        raise click.ClickException("gappa is not on PATH; see docs/install.md")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run = [sys.executable, "-m", "certify", "run", "--out", folder]
        commands = {"certify run insphere": [*run, "insphere"]}
        commands["gappa on its error script"] = [gappa, folder / "insphere" / "semi_static_error.gappa"]
        for dimension in range(3, 7):
            (source := folder / f"sphere{dimension}.py").write_text(in_sphere(dimension))
            commands[f"certify run, {dimension}D in-sphere"] = [*run, source]
        times = {label: [] for label in commands}
        for _ in range(rounds):
            for label, command in commands.items():
                times[label].append(seconds(command))
    best = {label: [min(column) for column in zip(*each, strict=True)] for label, each in times.items()}

    def ratio(above, below, most):
        return [
            f"{above} / {below} (at most {most})",
            *(x / y for x, y in zip(best[above], best[below], strict=True)),
        ]

    print(table(["Command", "Elapsed s", "Processor s"], [[label, *each] for label, each in best.items()]))
    ratios = [
        ratio("certify run insphere", "gappa on its error script", MOST_GAPPA_RUNS),
        ratio("certify run, 6D in-sphere", "certify run, 3D in-sphere", MOST_GROWTH),
    ]
    print("\n" + table(["Ratio", "Elapsed", "Processor"], ratios))


if __name__ == "__main__":
    main()
