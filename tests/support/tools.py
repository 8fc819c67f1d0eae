"""The programs, headers and packages that tests need beyond Python's."""

import importlib
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(what):
    """Skips the test. CI installs everything, so there a skip would hide a hole, and it fails."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing: add it to .ci/install", pytrace=False)
    pytest.skip(f"needs {what}")


def require(program):
    """The path of a program on PATH."""
    return shutil.which(program) or missing(program)


def require_header(header):
    """A system header, such as "CGAL/version.h"."""
    folders = [Path("/usr/include"), Path("/usr/local/include"), Path("/opt/homebrew/include")]
    if not any((folder / header).is_file() for folder in folders):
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
