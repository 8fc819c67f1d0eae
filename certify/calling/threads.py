"""Spreads the pieces of an array over the cores, when there is enough work to pay for threads."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from certify.errors import BadInput

T = TypeVar("T")
SECONDS_PER_THREAD = 0.0004  # a few times what it costs to start one


def thread_limit() -> int:
    if chosen := os.environ.get("CERTIFY_THREADS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise BadInput(f"CERTIFY_THREADS must be a positive whole number, not {chosen!r}")
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def for_each(work: Callable[[T], None], pieces: Sequence[T], threads: int) -> None:
    """Works alone until the time of a piece shows that the rest are worth several threads.

    They last for this call alone, so there is no pool for `fork` to break.
    """
    pending, worthwhile = deque(pieces), 0
    while pending and worthwhile < 2:
        started = time.perf_counter()
        work(pending.popleft())
        worthwhile = int((time.perf_counter() - started) * len(pending) / SECONDS_PER_THREAD)
    failures: list[BaseException] = []

    def drain() -> None:
        while not failures:
            try:
                piece = pending.popleft()
            except IndexError:
                return
            try:
                work(piece)
            except BaseException as error:
                failures.append(error)

    helpers = []
    try:
        for _ in range(min(threads, worthwhile, len(pending)) - 1):
            helper = threading.Thread(target=drain, name="certify")
            try:
                helper.start()
            except RuntimeError:  # the process may not have another thread
                break
            helpers.append(helper)
        drain()
    finally:
        pending.clear()
        for helper in helpers:
            helper.join()
    if failures:
        raise failures[0]
