"""The size of the emitted JavaScript as a browser gets it: bundled and minified by esbuild, then gzipped."""

import gzip
import tempfile
from pathlib import Path

import _contenders as contenders
import click
from languages import output_of

from certify.bench.tables import table
from certify.cache import cache_folder
from certify.planning.plans import plan
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner
from certify.targets import features_of, render

ESBUILD = "esbuild@0.28.2"


def esbuild():
    folder = cache_folder() / "bench" / ESBUILD
    program = folder / "node_modules" / ".bin" / "esbuild"
    if not program.exists():
        output_of("npm", "install", "--ignore-scripts", "--prefix", folder, ESBUILD)
    return program


@click.command(help=__doc__)
def command():
    prover, lines = Gappa(find_runner()), []
    with tempfile.TemporaryDirectory() as folder:
        for name in contenders.CLASSICS:
            program = plan(contenders.definition(name), Options(("js",)), prover, features_of(["js"])).program
            Path(folder, f"{name}.mjs").write_text(render(program, "js")[f"{name}.mjs"], encoding="utf-8")
        for title, names in {
            **{x: [x] for x in contenders.CLASSICS},
            "all four": contenders.CLASSICS,
        }.items():
            entry = Path(folder, "entry.mjs")
            entry.write_text("".join(f'export {{ {name} }} from "./{name}.mjs";\n' for name in names))
            code = output_of(esbuild(), "--bundle", "--minify", "--format=esm", entry).encode()
            lines.append([title, f"{len(code):,}", f"{len(gzip.compress(code)):,}"])
    print(f"Bytes, with {ESBUILD.replace('@', ' ')}\n")
    print(table(["Predicate", "Minified", "Gzipped"], lines))


if __name__ == "__main__":
    contenders.run(command)
