"""Proves and compiles a predicate into the cache, or finds it there."""

import contextlib
import ctypes
import functools
import hashlib
import importlib.resources
import json
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from certify.cache import cache_folder
from certify.calling.adapter import FLAGS, adapter_source, safe_command
from certify.errors import CertifyError, MissingTool
from certify.graph.definition import Called, Definition
from certify.graph.serial import to_data

__all__ = ["c_compiler", "compiled_address"]

NATIVE = Path(__file__).with_name("native")
SYMBOL = "certify_loaded_kernel"
COMPILE_SECONDS = 600
_OUTPUT = "output.so"  # MinGW adds .exe to a name that has no suffix
_GENERATOR = "graph program analysis stages planning provers gappa_templates targets bundle calling"


def _words(command: str) -> list[str]:
    """On Windows a backslash is part of a path."""
    return shlex.split(command.replace("\\", "\\\\") if os.sep == "\\" else command)


def c_compiler() -> list[str]:
    """The command in $CC, or else the first of the usual compilers on PATH."""
    chosen = os.environ.get("CC", "").strip()
    try:
        commands = [_words(chosen)] if chosen else [["cc"], ["gcc"], ["clang"]]
    except ValueError as error:
        raise MissingTool(f"CC is {chosen!r}, which is not a command: {error}") from None
    for command in commands:
        if shutil.which(command[0]):
            return command
    raise MissingTool(
        f"CC is {chosen!r}, which was not found"
        if chosen
        else "no C compiler was found: install gcc or clang"
    )


@functools.cache
def _generator_digest() -> str:
    """Of every file that shapes the code or its proof. A version number would miss edits to a checkout."""
    digest = hashlib.sha256()
    for package in _GENERATOR.split():
        folder = Path(str(importlib.resources.files(f"certify.{package}")))
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".c", ".h", ".jinja"):
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _anonymous(definition: Definition) -> Definition:
    """Without the author's names, which C may reserve, and whose change needs no new code."""
    made: dict[Definition, Definition] = {}
    for number, each in enumerate((*definition.callees, definition)):
        arguments = tuple(replace(argument, name=f"p{at}") for at, argument in enumerate(each.arguments))
        tests = tuple(
            replace(test, callee=made[test.callee]) if isinstance(test, Called) else test
            for test in each.decision.tests
        )
        name, decision = (
            "cached" if each is definition else f"callee{number}",
            replace(each.decision, tests=tests),
        )
        made[each] = replace(each, name=name, doc="", arguments=arguments, decision=decision, labels={})
    return made[definition]


def _key(definition: Definition) -> str:
    machine = [sysconfig.get_platform(), platform.machine(), sys.maxsize, platform.libc_ver()]
    text = json.dumps([to_data(definition), _generator_digest(), machine, os.environ.get("CC", "")])
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _library_name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.so"


def _intact_library(folder: Path) -> Path | None:
    """A library is named by its digest, as loading a damaged one would crash or give wrong signs."""
    return next((path for path in folder.glob("*.so") if path.name == _library_name(path.read_bytes())), None)


def _proved_files(definition: Definition) -> dict[str, str]:
    from certify.provers.runner import find_runner

    runner = find_runner()

    from certify.bundle.building import build
    from certify.bundle.proving import prove
    from certify.program.options import Options
    from certify.provers.gappa import Gappa

    prover = Gappa(runner)
    bundle = build(definition, Options(), prover)
    prove(bundle, prover)
    return bundle.files


def _complaint(done: "subprocess.CompletedProcess[str]") -> str:
    """Never empty, even if the compiler was silent."""
    if done.returncode:
        ending = f"ended with status {done.returncode}"
    else:
        ending = f"ended with status 0, but did not write {_OUTPUT}"
    return f"it {ending}. {(done.stderr.strip() or done.stdout)[:1000]}".strip()


def _compile(definition: Definition, folder: Path) -> Path:
    command = [*safe_command(c_compiler()), *FLAGS, "-shared", "-fPIC", f"-I{NATIVE}"]
    header = f"{definition.name}.h"
    code = _proved_files(definition)[header]
    with tempfile.TemporaryDirectory(dir=folder) as aside:
        Path(aside, header).write_text(code, encoding="utf-8")
        source, output = Path(aside, "adapter.c"), Path(aside, _OUTPUT)
        source.write_text(adapter_source(to_data(definition), SYMBOL), encoding="utf-8")
        try:
            done = subprocess.run(
                [*command, str(source), "-o", str(output), "-lm"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=COMPILE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise CertifyError(f"{command[0]} did not finish in {COMPILE_SECONDS} s") from None
        if done.returncode or not output.is_file():
            raise CertifyError(f"{command[0]} could not compile the predicate: {_complaint(done)}")
        return output.replace(folder / _library_name(output.read_bytes()))


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Saves other processes the same work. Safety does not rest on it, but on the final rename."""
    with (folder / "lock").open("a") as lock:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            fcntl.lockf(
                lock, fcntl.LOCK_EX
            )  # unlike flock, not inherited by a child that is forked meanwhile
        yield


def _load(library: Path) -> int:
    return ctypes.addressof(ctypes.c_char.in_dll(ctypes.CDLL(str(library)), SYMBOL))


def compiled_address(definition: Definition) -> int:
    """The address of the predicate's `certify_kernel`. Nothing is compiled until Gappa has proved it."""
    definition = _anonymous(definition)
    with contextlib.ExitStack() as stack:
        try:
            folder = cache_folder() / "predicates" / _key(definition)
            if library := _intact_library(folder):
                return _load(library)
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_locked(folder))
        except (OSError, RuntimeError):  # a cache that cannot be used, or no home folder to hold one
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        return _load(_intact_library(folder) or _compile(definition, folder))
