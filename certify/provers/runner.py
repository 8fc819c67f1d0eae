"""Finds Gappa, on this machine or in a container, and runs scripts through it."""

import contextlib
import math
import os
import re
import shutil
import threading
import uuid
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field

from certify.cache import cache_folder
from certify.errors import BadInput, CertifyError, MissingTool
from certify.provers.parallel import cores, in_parallel
from certify.provers.process import run_limited

__all__ = ["RUNNERS", "Runner", "find_runner"]

RUNNERS = ("local", "container")
TIME_LIMIT_SECONDS = 300.0
_ENGINE_LIMIT_SECONDS = 20.0
_ENGINES = ("docker", "podman")
# Docker and Podman keep these exit statuses for their own failures.
_ENGINE_FAILURES = (125, 126, 127)
# The forms in which they log. Gappa's own lines start with "Warning:", "Error:", "Results:" or a space.
_ENGINE_LOG = re.compile(r'(WARN|INFO|ERRO|DEBU)\[\d+\] |time="[^"]*" level=|WARNING: ')
_SILENT_SCRIPT = "{ x in [0, 1] -> x <= 1 }"
_ADVICE = """To get Gappa, do one of these:
  apt install gappa                  on Debian or Ubuntu
  scripts/certify doctor             in a checkout of certify; needs no root
  docker build -t certify .          in a checkout of certify; podman works too
  build it from https://gappa.gitlabpages.inria.fr/ and put it on PATH, or pass --gappa PATH"""


@dataclass(frozen=True)
class Runner:
    """Runs the Gappa at `program`. Any number of threads may share one."""

    program: str
    seconds: float = TIME_LIMIT_SECONDS

    @property
    def description(self) -> str:
        return self.program

    def run(self, script: str) -> tuple[int, str]:
        """Gappa's exit status, and all that it printed. Raises ProofFailed if it hangs."""
        return self._start([], script)

    def run_all(self, scripts: Iterable[str]) -> Generator[tuple[int, str], None, None]:
        """Runs scripts in parallel and yields in order. Ctrl-C, an error or `close()` ends them all."""
        abandoned = threading.Event()
        return in_parallel(lambda script: self._start([], script, abandoned), scripts, cores(8), abandoned)

    def version(self) -> str:
        status, output = self._start(["--version"], "")
        if status or not output.startswith("Gappa "):
            raise MissingTool(f"{self.description} does not answer as Gappa does: {_last_line(output)}")
        return output.splitlines()[0]

    def _start(
        self, arguments: list[str], script: str, abandoned: threading.Event | None = None
    ) -> tuple[int, str]:
        return run_limited([self.program, *arguments], script, self.seconds, abandoned)


@dataclass(frozen=True, kw_only=True)
class _ContainerRunner(Runner):
    """`program` is the engine. The container gets the script, and no file, network or capability."""

    image: str
    _notices: list[set[str]] = field(default_factory=list, compare=False)

    @property
    def description(self) -> str:
        return f"the image {self.image}, through {self.program}"

    def _start(
        self, arguments: list[str], script: str, abandoned: threading.Event | None = None
    ) -> tuple[int, str]:
        """Gappa and the engine share standard error. The engine's lines are those in the form of its log,
        and those that also come with a script on which Gappa is silent. Any other line counts as Gappa's."""
        status, output = self._contained(arguments, script, abandoned)
        lines = [line for line in output.splitlines(keepends=True) if not _ENGINE_LOG.match(line)]
        if lines and not self._notices:
            failed, said = self._contained([], _SILENT_SCRIPT, abandoned, errors_only=True)
            self._notices.append(set() if failed else set(map(_undated, said.splitlines())))
        return status, "".join(line for line in lines if _undated(line) not in self._notices[0])

    def _contained(
        self, arguments: list[str], script: str, abandoned: threading.Event | None, errors_only: bool = False
    ) -> tuple[int, str]:
        name = f"certify-{uuid.uuid4().hex}"
        command = [self.program, "run", "--rm", "-i", "--network=none", "--pull=never", f"--name={name}"]
        command += ["--read-only", "--cap-drop=ALL", "--entrypoint=gappa", self.image, *arguments]
        try:
            status, output = run_limited(command, script, self.seconds, abandoned, errors_only=errors_only)
        except BaseException:
            # Killing the engine's client leaves the container running.
            with contextlib.suppress(CertifyError):
                for ending in (["kill"], ["rm", "--force"]):
                    run_limited([self.program, *ending, name], "", min(self.seconds, _ENGINE_LIMIT_SECONDS))
            raise
        if status in _ENGINE_FAILURES:
            raise MissingTool(f"cannot start Gappa in {self.description}: {output.strip()[-500:]}\n{_ADVICE}")
        return status, output


def _undated(line: str) -> str:
    return re.sub(r"\d+", "0", line.rstrip())


def find_runner(gappa: str | None = None, runner: str | None = None) -> Runner:
    """Tries `gappa`, PATH, the copy that scripts/certify unpacks, then an image that is already there."""
    if runner not in (None, *RUNNERS):
        raise BadInput(f"there is no runner {runner!r}; choose {' or '.join(RUNNERS)}")
    seconds = _time_limit()
    if gappa is not None:
        if runner == "container":
            raise BadInput("--gappa names a local program, so it cannot go with --runner container")
        if found := _executable(os.path.abspath(gappa)) or _executable(gappa):
            return Runner(found, seconds)
        raise MissingTool(f"--gappa {gappa}: there is no such executable file.\n{_ADVICE}")
    reasons = []
    if runner != "container":
        if found := _executable("gappa") or _executable(str(cache_folder() / "gappa" / "gappa")):
            return Runner(found, seconds)
        reasons.append("gappa is not on PATH")
    if runner != "local":
        image = _image()
        engines = [found for name in _ENGINES if (found := _executable(name))]
        for engine in engines:
            if (reason := _why_not(engine, image, seconds)) is None:
                return _ContainerRunner(engine, seconds, image=image)
            reasons.append(f"{engine} cannot find the image {image}: {reason}")
        if not engines:
            reasons.append("neither docker nor podman is on PATH")
    raise MissingTool("\n  ".join(["Gappa was not found:", *reasons]) + f"\n{_ADVICE}")


def _executable(name: str) -> str | None:
    found = shutil.which(name)
    return found and os.path.abspath(found)


def _time_limit() -> float:
    text = os.environ.get("CERTIFY_TIMEOUT")
    if not text:
        return TIME_LIMIT_SECONDS
    with contextlib.suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise BadInput(f"CERTIFY_TIMEOUT must be a positive number of seconds, not {text!r}")


def _image() -> str:
    image = os.environ.get("CERTIFY_IMAGE") or "certify"
    if image.startswith("-"):
        raise BadInput(f"CERTIFY_IMAGE must name an image, not the option {image!r}")
    return image


def _why_not(engine: str, image: str, seconds: float) -> str | None:
    try:
        status, output = run_limited(
            [engine, "image", "inspect", image], "", min(seconds, _ENGINE_LIMIT_SECONDS)
        )
    except CertifyError as error:
        return str(error)
    return _last_line(output) if status else None


def _last_line(output: str) -> str:
    return (output.strip().splitlines() or ["it printed nothing"])[-1][:200]
