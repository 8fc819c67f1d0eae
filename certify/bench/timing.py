"""Times the loops of timer.h against each other, in a way that survives a busy machine."""

import ctypes
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from certify.bench.workloads import Rows
from certify.errors import CertifyError

__all__ = ["MANY_ROWS", "SLICE_ROWS", "Timing", "race", "verify"]

Name = TypeVar("Name")

# More signs than a branch predictor can learn by heart.
MANY_ROWS = 1 << 17
SLICE_ROWS = 512
MIN_ROUNDS = 3


@dataclass(frozen=True)
class Timing:
    nanoseconds: float
    signs: NDArray[np.int8]


def _run(loop: Any, rows: Rows, signs: NDArray[np.int8]) -> NDArray[np.float64]:
    """One pass over as many rows as there are signs. Gives each slice's time."""
    times = np.empty(-(-len(signs) // SLICE_ROWS))
    pointers = [ctypes.c_void_p(each.ctypes.data) for each in (rows, signs, times)]
    loop(ctypes.c_size_t(len(signs)), ctypes.c_size_t(SLICE_ROWS), *pointers)
    return times


def _rows_within(seconds: float, loop: Any, rows: Rows) -> int:
    probe = np.zeros(min(len(rows), SLICE_ROWS), np.int8)
    slice_seconds = 1e-9 * max(1.0, min(_run(loop, rows, probe)[0] for _ in range(2)))
    return min(len(rows), SLICE_ROWS * math.ceil(seconds / slice_seconds))


def race(
    loops: Mapping[Name, Any],
    rows: Rows,
    seconds: float,
    *,
    own_rows: Mapping[Name, Rows] | None = None,
    longest_pass: float | None = None,
) -> dict[Name, Timing]:
    """Each loop's time per row, from alternating rounds that last about `seconds` in all.

    A round passes over all rows but is timed in short slices. Each slice counts at its best, so an
    interruption spoils only that slice of that round. `own_rows` has the same rows in other layouts. A loop
    that would need more than `longest_pass` seconds for all rows gets only the first of them.
    """
    signs = {
        name: np.zeros(_rows_within(longest_pass, loop, rows) if longest_pass else len(rows), np.int8)
        for name, loop in loops.items()
    }
    best: dict[Name, NDArray[np.float64]] = {}
    rounds, deadline = 0, time.thread_time() + seconds
    while rounds < MIN_ROUNDS or time.thread_time() < deadline:
        for name, loop in loops.items():
            times = _run(loop, (own_rows or {}).get(name, rows), signs[name])
            best[name] = np.minimum(best.get(name, times), times)
        rounds += 1
    return {name: Timing(float(best[name].sum()) / len(signs[name]), signs[name]) for name in loops}


def verify(what: str, timings: Mapping[str, Timing]) -> None:
    """Refuses the times unless all contenders gave the same signs."""
    (first, expected), *others = sorted(timings.items(), key=lambda item: -len(item[1].signs))
    for other, timing in others:
        if wrong := np.count_nonzero(timing.signs != expected.signs[: len(timing.signs)]):
            raise CertifyError(f"{what}: {first} and {other} give different signs on {wrong} rows")
