"""Builds timed code once, into the cache."""

import ctypes
import hashlib
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from certify.cache import cache_folder
from certify.calling.compiling import c_compiler
from certify.errors import CertifyError

__all__ = ["built", "compiler_version", "library"]

HEADERS = Path(__file__).parent


def compiler_version(compiler: Sequence[str]) -> str:
    done = subprocess.run([*compiler, "--version"], capture_output=True, text=True, errors="replace")
    return done.stdout.partition("\n")[0]


def built(
    source: str, compiler: Sequence[str], flags: Sequence[str], suffix: str = ".c", reads: Iterable[Path] = ()
) -> Path:
    """What `compiler` makes of `source`. `reads` lists the headers whose change calls for a new build."""
    texts = [path.read_bytes() for path in (*sorted(HEADERS.glob("*.h")), *reads)]
    key = hashlib.sha256(repr((source, compiler, compiler_version(compiler), flags, texts)).encode())
    target = cache_folder() / "bench" / key.hexdigest()[:32]
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            written, output = Path(folder, f"timed{suffix}"), Path(folder, "output")
            written.write_text(source, encoding="utf-8")
            command = [*compiler, f"-I{HEADERS}", str(written), "-o", str(output), *flags]
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if done.returncode:
                raise CertifyError(f"{compiler[0]} could not build the timed code:\n{done.stderr[:4000]}")
            output.replace(target)
    return target


def library(
    source: str, compiler: Sequence[str] = (), flags: Sequence[str] = (), suffix: str = ".c"
) -> ctypes.CDLL:
    """Built with `-O2`, unless `flags` say otherwise."""
    flags = ["-O2", "-shared", "-fPIC", *flags, "-lm"]
    return ctypes.CDLL(str(built(source, compiler or c_compiler(), flags, suffix)))
