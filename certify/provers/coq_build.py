"""Finding `coqc`, and compiling the Coq library once into a cache."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from graphlib import TopologicalSorter
from pathlib import Path

from certify.cache import cache_folder
from certify.errors import BadInput, MissingTool, ProofFailed
from certify.provers.parallel import cores, in_parallel

__all__ = ["LIBRARY", "coq_flags", "run_coqc"]

LIBRARY = Path(__file__).with_name("coq_library")
TIME_LIMIT_SECONDS = 600
_INSTALL = "install Coq 8.16 and Flocq 4 (on Debian 12: apt install coq libcoq-flocq)"


def run_coqc(
    arguments: list[str], folder: Path | None = None, about: str = ""
) -> subprocess.CompletedProcess[str]:
    coqc = shutil.which("coqc")
    if coqc is None:
        raise MissingTool(f"coqc is not on PATH: {_INSTALL}")
    try:
        return subprocess.run(
            [os.path.abspath(coqc), "-q", *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=TIME_LIMIT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise ProofFailed(
            f"Coq gave no answer on {about or arguments[-1]} in {TIME_LIMIT_SECONDS} s"
        ) from None


def coq_flags() -> list[str]:
    """The flags with which `coqc` checks a bundle's file. Compiles the library if the cache lacks it."""
    sources = {path.stem: path.read_text(encoding="utf-8") for path in sorted(LIBRARY.glob("*.v"))}
    folder = cache_folder() / f"coq-{_fingerprint(sources)}"
    if not _is_complete(folder, sources):
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with _locked(folder.with_suffix(".lock")):
                if not _is_complete(folder, sources):
                    _install(sources, folder)
        except OSError as error:
            raise BadInput(
                f"cannot keep the Coq library in {folder.parent}: {error.strerror or error}; "
                "set CERTIFY_CACHE to a folder that you can write"
            ) from None
    return ["-Q", str(folder), "Certify"]


def _fingerprint(sources: dict[str, str]) -> str:
    """A compiled file loads only with the very builds of Coq and Flocq that it was compiled against."""
    where = run_coqc(["-where"])
    if where.returncode:
        raise MissingTool(f"coqc does not run ({where.stderr.strip()[-200:]}): {_INSTALL}")
    digest = hashlib.sha256(repr((sources, run_coqc(["--version"]).stdout)).encode())
    for name in ("theories/Reals/Reals.vo", "user-contrib/Flocq/Core/Core.vo"):
        path = Path(where.stdout.strip(), name)
        digest.update(path.read_bytes() if path.is_file() else b"elsewhere")
    return digest.hexdigest()[:16]


def _is_complete(folder: Path, sources: dict[str, str]) -> bool:
    return all((folder / f"{name}.vo").is_file() for name in sources)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Makes processes that start together compile once. The lock goes when its holder does."""
    with path.open("w") as file:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _install(sources: dict[str, str], folder: Path) -> None:
    print("compiling the Coq library, once", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".building-") as scratch:
        aside = Path(scratch, "library")
        aside.mkdir()
        for name, text in sources.items():
            (aside / f"{name}.v").write_text(text, encoding="utf-8")
        _compile_in_order(sources, aside)
        shutil.rmtree(folder, ignore_errors=True)
        aside.rename(folder)


def _compile_in_order(sources: dict[str, str], folder: Path) -> None:
    required = re.compile(r"^From Certify Require(?: Import| Export)? ([\w\s]+)\.", re.MULTILINE)
    needs = {name: " ".join(required.findall(text)).split() for name, text in sources.items()}
    ended = {name: threading.Event() for name in sources}
    slots, abandoned = threading.Semaphore(cores(4)), threading.Event()

    def compile_when_ready(name: str) -> None:
        try:
            for each in needs[name]:
                ended[each].wait()
            with slots:
                if not abandoned.is_set():
                    _compile(name, folder)
        except BaseException:
            abandoned.set()
            raise
        finally:
            ended[name].set()

    list(in_parallel(compile_when_ready, TopologicalSorter(needs).static_order(), len(sources), abandoned))


def _compile(name: str, folder: Path) -> None:
    result = run_coqc(["-noglob", "-Q", ".", "Certify", f"{name}.v"], folder)
    if result.returncode:
        if re.search(r"Cannot find a physical path.*Flocq", result.stderr, re.DOTALL):
            raise MissingTool(f"Coq cannot find Flocq: {_INSTALL}")
        said = result.stderr.strip()[-1000:] or f"coqc ended with status {result.returncode}"
        raise MissingTool(f"this Coq cannot compile the library: {_INSTALL}\n{said}")
