"""Work on threads that Ctrl-C always ends.

`concurrent.futures` will not do. An interrupt can leave one of its locks held, and its waits sleep through a
signal that lands on another thread. Here the caller shares no lock with the workers, and polls.
"""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from queue import Empty, SimpleQueue
from typing import TypeVar

__all__ = ["cores", "in_parallel"]

T = TypeVar("T")
R = TypeVar("R")
_POLL_SECONDS = 0.05


def cores(at_most: int) -> int:
    return min(at_most, os.cpu_count() or 1)


def in_parallel(
    work: Callable[[T], R], items: Iterable[T], threads: int, abandoned: threading.Event | None = None
) -> Generator[R, None, None]:
    """Starts and yields in order. However it ends, it sets `abandoned` and waits for the work under way."""
    pending = deque(enumerate(items))
    count = len(pending)
    results: dict[int, R] = {}
    failures: dict[int, BaseException] = {}
    news: SimpleQueue[None] = SimpleQueue()

    def taken() -> Generator[tuple[int, T], None, None]:
        with contextlib.suppress(IndexError):
            while True:
                yield pending.popleft()

    def drain() -> None:
        for number, item in taken():
            try:
                results[number] = work(item)
            except BaseException as error:
                failures[number] = error
            news.put(None)

    def await_news() -> None:
        with contextlib.suppress(Empty):
            news.get(timeout=_POLL_SECONDS)

    try:
        for _ in range(min(threads, count)):
            threading.Thread(target=drain, name="certify", daemon=True).start()
        for number in range(count):
            while number not in results:
                if number in failures:
                    raise failures[number]
                await_news()
            yield results[number]
    finally:
        started = count - len(list(taken()))
        if abandoned is not None:
            abandoned.set()
        while len(results) + len(failures) < started:
            await_news()
