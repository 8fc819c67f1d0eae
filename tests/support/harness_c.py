"""Compiles programs into one executable, and runs rows through each of their entry points.

binary = compile_programs([program_of(orient2d)])        # or a dict, to give variants their own names
binary.signs("orient2d", rows, flush=True, rounding="upward")
"""

import atexit
import platform
import re
import shutil
import struct
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import tools
from programs import render

WARNINGS = ("-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Wconversion", "-Werror")
ROUNDINGS = ("nearest", "upward", "downward", "towardzero")
ELEMENTS = {
    "float64": ("double", "d"),
    "float32": ("float", "f"),
    "int32": ("int32_t", "i"),
    "int64": ("int64_t", "q"),
}
DRIVER = Path(__file__).with_name("c_driver.h")


@dataclass(frozen=True)
class Config:
    compiler: str = "gcc"
    flags: tuple[str, ...] = ("-std=c99", "-O1")
    emulator: str | None = None
    trace: bool = True
    needs_x86: bool = False

    def command(self):
        if self.needs_x86 and platform.machine() != "x86_64":
            tools.missing("an x86-64 machine")
        # The probe leaves out flags that a header should accept or refuse, so that those skip no test.
        needs = [
            flag for flag in self.flags if re.match(r"-fsanitize=|--target=|-static|-m|-x$|c\+\+$", flag)
        ]
        compiler, *_ = tools.require_ability(self.compiler, *needs, emulator=self.emulator)
        return [compiler, *self.flags, *WARNINGS]


DEFAULT = Config()


class Refused(AssertionError):
    """The compiler failed."""


class Binary:
    """Each method takes a name and flat rows, and `flush` and `rounding` for the state of the processor."""

    def __init__(self, command, programs):
        self.command, self.programs = command, programs

    def _run(self, entry, name, rows, flush=False, rounding="nearest"):
        program = self.programs[name]
        row = struct.Struct(f"={program.definition.size}{ELEMENTS[program.options.input_type][1]}")
        numbers = [list(self.programs).index(name), len(rows), int(flush), ROUNDINGS.index(rounding)]
        done = subprocess.run(
            [*self.command, entry, *map(str, numbers)],
            input=b"".join(row.pack(*each) for each in rows),
            capture_output=True,
        )
        assert done.returncode == 0 and not done.stderr, (
            name,
            entry,
            done.returncode,
            done.stderr.decode()[:2000],
        )
        return done.stdout

    def _signs(self, entry, name, rows, **state):
        return list(struct.unpack(f"{len(rows)}b", self._run(entry, name, rows, **state)))

    def signs(self, name, rows, **state):
        return self._signs("main", name, rows, **state)

    def filter_signs(self, name, rows, **state):
        return self._signs("filter", name, rows, **state)

    def batch_signs(self, name, rows, **state):
        return self._signs("batch", name, rows, **state)

    def staged_signs(self, name, rows, **state):
        """Binds again only when the early arguments change, so that kept work is reused."""
        return self._signs("staged", name, rows, **state)

    def traces(self, name, rows, **state):
        """For each row, the label of the stage that settled each test."""
        return [
            tuple(line.split(",")[:-1])
            for line in self._run("trace", name, rows, **state).decode().splitlines()
        ]

    def deciders(self, name, rows, **state):
        """For each row, the label of the stage that settled its last test, or ""."""
        return [trace[-1] if trace else "" for trace in self.traces(name, rows, **state)]


def _driver(program):
    element, size = ELEMENTS[program.options.input_type][0], program.definition.size
    name, arguments = f"certify_{program.name}", program.definition.arguments
    starts = [sum(each.size for each in arguments[:at]) for at in range(len(arguments))]
    spans = list(zip(arguments, starts, strict=True))

    def passed(stage=None):
        chosen = [(each, at) for each, at in spans if stage in (None, each.stage)]
        return ", ".join(f"row + {at}" if each.dimension else f"row[{at}]" for each, at in chosen)

    columns = ", ".join(
        f"(const {element} *)column(rows, n, sizeof *row, {size}, {at}, {each.size})" for each, at in spans
    )
    staged = ""
    if program.staged:
        last = len(program.staged.groups) - 1
        early = [(at, each.size) for each, at in spans if each.stage < last]
        changed = " || ".join(
            f"memcmp(row + {at}, row + {at} - {size}, {count} * sizeof *row)" for at, count in early
        )
        states = "".join(f"static {name}_stage{k + 1} s{k + 1}; " for k in range(last))
        binds = "".join(
            f"{name}_bind{k + 1}(&s{k + 1}, {f'&s{k}, ' if k else ''}{passed(k)}); " for k in range(last)
        )
        staged = f"""if (entry == 's') {{
      {states}
      if (!i || {changed}) {{ {binds}}}
      signs[i] = (int8_t){name}_apply(&s{last}, {passed(last)});
    }} else """
    return f"""
static void run_{program.name}(char entry, size_t n, int8_t *signs) {{
  const {element} *rows = (const {element} *)read_all(n * {size} * sizeof *rows), *row = rows;
  if (entry == 'b') {name}_batch(n, {columns}, signs);
  for (size_t i = 0; entry != 'b' && i < n; i++, row += {size}) {{
    {staged}signs[i] = (int8_t)(entry == 'f' ? {name}_filter({passed()}) : {name}({passed()}));
    if (tracing) putchar('\\n');
  }}
}}
"""


def scratch_folder():
    folder = Path(tempfile.mkdtemp(prefix="certify-c-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _compile(source, files, config):
    """Gives the command that runs the result."""
    folder = scratch_folder()
    for name, text in {**files, "main.c": source}.items():
        (folder / name).write_text(text + "\n", encoding="utf-8")
    command = [
        *config.command(),
        "-I",
        DRIVER.parent,
        *sorted(folder.glob("*.c")),
        "-o",
        folder / "main",
        "-lm",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise Refused(done.stderr[:4000])
    return [*([tools.require(config.emulator)] if config.emulator else []), folder / "main"]


def run_source(source, files, config=DEFAULT, input=""):
    """Compiles a whole program beside `files`. It must exit with 0, and its output is returned."""
    command = _compile(source, files, config)
    return subprocess.run(command, input=input, stdout=subprocess.PIPE, text=True, check=True).stdout


def compile_programs(programs, config=DEFAULT, edit=lambda header: header):
    """`edit` changes each header's text, to show that a test can fail."""
    if isinstance(programs, dict):
        programs = [replace(program, name=name) for name, program in programs.items()]
    source, headers = ["#define WITH_TRACE"] * config.trace + [f'#include "{DRIVER.name}"'], {}
    for program in programs:
        ((file, text),) = render(program).items()
        headers[file] = edit(text)
        source += [f'#include "{file}"', _driver(program)]
    source += [
        "int main(int argc, char **argv) {",
        f"  const runner all[] = {{{', '.join(f'run_{program.name}' for program in programs)}}};",
        "  return serve(all, argc, argv);",
        "}\n",
    ]
    return Binary(
        _compile("\n".join(source), headers, config), {program.name: program for program in programs}
    )
