"""The programs, headers and packages that tests need beyond Python's."""

import importlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NEWEST = "/opt/newest/bin"
PROBE = "#include <stdio.h>\nint main(void) { return 0; }\n"


def missing(what):
    """Skips the test. CI installs everything, so there a skip would hide a hole, and it fails."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing: add it to .ci/install", pytrace=False)
    pytest.skip(f"needs {what}")


@cache
def _knows_edition_2024(path):
    command = [path, "--edition=2024", "--print=sysroot"]
    return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).returncode == 0


def require(program):
    """The path of a program on PATH."""
    path = shutil.which(program) or missing(program)
    # rustup puts these on PATH even where they are not installed, and Debian 12's are too old.
    if program in ("rustc", "clippy-driver") and not _knows_edition_2024(path):
        missing(f"{program} from Rust 1.85 or newer")
    return path


def compiler(name):
    """As `require`, but first in the folder that CERTIFY_COMPILERS names."""
    return shutil.which(name, path=os.environ.get("CERTIFY_COMPILERS", "")) or require(name)


@cache
def _clang_version(path):
    found = re.search(
        r"clang version (\d+)", subprocess.run([path, "-v"], capture_output=True, text=True).stderr
    )
    return int(found[1]) if found else 0


def require_clang(oldest, newest=99):
    """The newest Clang in that range of versions: on PATH, in CERTIFY_COMPILERS or where CI puts one."""
    paths = [shutil.which("clang", path=each) for each in (None, os.environ.get("CERTIFY_COMPILERS"), NEWEST)]
    paths += [shutil.which(f"clang-{version}") for version in range(oldest, newest + 1)]
    fitting = [each for each in paths if each and oldest <= _clang_version(each) <= newest]
    wanted = f"Clang {oldest}" + " or newer" * (newest > oldest)
    return max(fitting, key=_clang_version) if fitting else missing(wanted)


@cache
def _obstacle(command, emulator, source):
    """Why `command` cannot build and run `source`, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text(source)
        steps = [[*command, "probe.c", "-o", "probe"], [*filter(None, [emulator]), "./probe"]]
        for step in steps[:1] if {"-c", "-E", "-fsyntax-only"} & set(command) else steps:
            try:
                done = subprocess.run(step, cwd=folder, capture_output=True, text=True, timeout=120)
            except OSError as error:
                return str(error)
            if done.returncode:
                lines = [line for line in done.stderr.splitlines() if "warning" not in line]
                return lines[0].strip() if lines else f"exit status {done.returncode}"
    return ""


def require_ability(name, *flags, emulator=None, source=PROBE):
    """The command of a compiler that can build and run a trivial program with these flags. It may be
    installed and still lack a sanitizer's runtime, or the linker or library for another processor."""
    command = (compiler(name), *map(str, flags))
    if obstacle := _obstacle(command, emulator and require(emulator), source):
        missing(f"a {name} that works with `{' '.join(command[1:])}` ({obstacle})")
    return list(command)


def require_header(header, *elsewhere):
    """A system header, such as "CGAL/version.h". Some systems have it `elsewhere`."""
    folders = [Path("/usr/include"), Path("/usr/local/include"), Path("/opt/homebrew/include")]
    if not any((folder / each).is_file() for folder in folders for each in (header, *elsewhere)):
        missing(f"<{header}>")


def require_extension_tools():
    """What building certify's extension takes. Where these are present, it must have been built."""
    require("cc")
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing("<Python.h>")


def require_module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the Python package {name}")


def certify(*arguments, env=None, **options):
    """Runs the command in a process of its own. `env` adds to the environment."""
    return subprocess.run(
        [sys.executable, "-m", "certify", *map(str, arguments)],
        capture_output=True,
        text=True,
        env={**os.environ, **{name: str(value) for name, value in (env or {}).items()}},
        **options,
    )


def executable(path, body):
    """Writes a shell script that stands in for a tool."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path
