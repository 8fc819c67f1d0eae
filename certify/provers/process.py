"""Runs a prover's process under limits on time and output, and leaves nothing of it behind."""

import contextlib
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence

from certify.errors import MissingTool, ProofFailed

__all__ = ["run_limited"]

OUTPUT_LIMIT_BYTES = 4 << 20
_POLL_SECONDS = 0.05


def run_limited(
    command: Sequence[str],
    text: str,
    seconds: float,
    abandoned: threading.Event | None = None,
    *,
    errors_only: bool = False,
) -> tuple[int, str]:
    """Feeds `text` to `command`. Returns its exit status, and both of its output streams as one.

    With `errors_only`, what it prints on standard output is left out.

    Only the main thread hears Ctrl-C, so it passes that on to other threads by setting `abandoned`.
    """
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL if errors_only else subprocess.PIPE,
            stderr=subprocess.PIPE if errors_only else subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise MissingTool(f"cannot start {command[0]}: {error.strerror or error}") from None
    try:
        _limit_processor_time(process.pid, seconds)
        output: list[bytes] = []
        reader = threading.Thread(target=_collect, args=(process, output), daemon=True)
        threading.Thread(target=_feed, args=(process, text.encode()), daemon=True).start()
        reader.start()
        deadline = time.monotonic() + seconds
        while reader.is_alive():
            if abandoned is not None and abandoned.is_set():
                raise ProofFailed(f"{command[0]} was stopped before it answered")
            if time.monotonic() > deadline:
                raise ProofFailed(f"{command[0]} gave no answer in {seconds:g} s (CERTIFY_TIMEOUT sets that)")
            reader.join(_POLL_SECONDS)
        if len(output[0]) > OUTPUT_LIMIT_BYTES:
            raise ProofFailed(
                f"{command[0]} printed more than {OUTPUT_LIMIT_BYTES >> 20} MiB and was stopped"
            )
    except BaseException:
        _kill_group(process)
        raise
    return process.returncode, output[0].decode(errors="replace")


def _feed(process: subprocess.Popen[bytes], data: bytes) -> None:
    assert process.stdin is not None
    # A prover that leaves without reading everything is judged by its status and output.
    with contextlib.suppress(OSError), process.stdin:
        process.stdin.write(data)


def _collect(process: subprocess.Popen[bytes], output: list[bytes]) -> None:
    stream = process.stdout or process.stderr
    assert stream is not None
    with stream:
        output.append(stream.read(OUTPUT_LIMIT_BYTES + 1))
    if len(output[0]) <= OUTPUT_LIMIT_BYTES:
        process.wait()


def _limit_processor_time(pid: int, seconds: float) -> None:
    """Ends a runaway prover even if we are killed first and cannot."""
    if sys.platform == "linux":
        import resource

        limit = math.ceil(seconds) + 5
        with contextlib.suppress(OSError, ValueError, OverflowError):
            resource.prlimit(pid, resource.RLIMIT_CPU, (limit, limit))


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
