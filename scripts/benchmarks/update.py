"""Runs the benchmarks of docs/benchmark.md again, and writes their output into that page."""

import re
import shlex
import subprocess
import sys
import time

import _contenders as contenders
import click

PAGE = contenders.HERE.parents[1] / "docs" / "benchmark.md"
BLOCK = re.compile(
    r"^<!-- scripts/bench (?P<command>.+?) -->\n(?P<output>(?s:.*?))^<!-- end -->", re.MULTILINE
)


def blocks(text):
    return {block["command"]: block.span("output") for block in BLOCK.finditer(text)}


@click.command(help=f"{__doc__} Each of COMMANDS is one of the page's, such as 'calls --drop-in'.")
@click.argument("commands", nargs=-1)
def command(commands):
    known = list(blocks(PAGE.read_text(encoding="utf-8")))
    if unknown := set(commands) - set(known):
        raise click.UsageError(f"the page has no {min(unknown)!r}; it has {', '.join(map(repr, known))}")
    for each in commands or known:
        name, *options = shlex.split(each)
        started = time.monotonic()
        done = subprocess.run(
            [sys.executable, contenders.HERE / f"{name}.py", *options], stdout=subprocess.PIPE, text=True
        )
        if done.returncode:
            sys.exit(done.returncode)
        text = PAGE.read_text(encoding="utf-8")
        start, end = blocks(text)[each]
        aside = PAGE.with_suffix(".new")
        aside.write_text(f"{text[:start]}\n{done.stdout}\n{text[end:]}", encoding="utf-8")
        aside.replace(PAGE)
        click.echo(f"{each}: {time.monotonic() - started:.0f} s", err=True)


if __name__ == "__main__":
    contenders.run(command)
