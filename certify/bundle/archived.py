"""Bundles of earlier formats. The generator that wrote them is kept as an archive, and derives them again.

An archive runs in a process of its own, and only turns a certificate into files or into a report. Today's
code compares the files and runs the provers. scripts/archives/entry.py is the other side.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from certify.bundle.building import Files
from certify.errors import BadInput, MissingTool, ProofFailed

ARCHIVES = Path(__file__).with_name("archives")
# With -I and -S no setting, .pth file or working folder can put another certify in the archive's place.
_START = (
    "import runpy, sys; sys.path[:0] = sys.argv[1:2]; sys.path += sys.argv[2:]; "
    "runpy.run_path(sys.argv[1], run_name='__main__')"
)


@dataclass(frozen=True)
class OldBundle(Files):
    """`statements` has the claim of each script. `in_catalogue`: the formula is its release's own."""

    files: dict[str, str]
    statements: dict[str, str]
    in_catalogue: bool

    @property
    def name(self) -> str:
        return str(self.certificate["predicate"])

    @property
    def format(self) -> int:
        return int(self.certificate["format"])


@dataclass(frozen=True)
class Report:
    """Text or a page, and the names of the bundles in it of which an input breaks a claim."""

    text: str
    refuted: list[str]


def _library_folders() -> list[str]:
    """Where this process finds SymPy and the rest. The working folder may hold a bundle's own code."""
    return [each for each in sys.path if os.path.isabs(each) and Path(each).resolve() != Path.cwd()]


def _ask(version: int, job: str, **request: Any) -> dict[str, Any]:
    archive = ARCHIVES / f"format{version}.zip"
    if not archive.is_file():
        raise MissingTool(f"{archive} is missing, and format {version} needs it; install certify again")
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", _START, str(archive), *_library_folders()],
        input=json.dumps({"job": job, **request}).encode(),
        capture_output=True,
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise MissingTool(
            f"the generator of format {version} stopped with status {done.returncode}: {said[:300]}"
        )
    answer: dict[str, Any] = json.loads(done.stdout)
    if "error" in answer:
        raise (BadInput if answer["status"] == BadInput.exit_status else ProofFailed)(answer["error"])
    return answer


@lru_cache(16)
def derive_old(version: int, certificate: str) -> OldBundle:
    return OldBundle(**_ask(version, "files", certificate=certificate))


def report_on(
    subjects: Sequence[tuple[OldBundle, bool, Sequence[str]]],
    at: str | None,
    seed: int,
    effort: int,
    page: bool,
) -> Report:
    """Bundles of one format, each with whether Gappa has proved it and the files that Coq has checked."""
    data = [{"files": bundle.files, "by_gappa": gappa, "by_coq": coq} for bundle, gappa, coq in subjects]
    version = subjects[0][0].format
    return Report(**_ask(version, "report", subjects=data, at=at, seed=seed, effort=effort, page=page))
