"""Times the loops of timer.h against each other, in a way that survives a busy machine."""

import ctypes
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from certify.bench.workloads import Rows

__all__ = ["MANY_ROWS", "SLICE_ROWS", "Timing", "race"]

Name = TypeVar("Name")

# More signs than a branch predictor can learn by heart.
MANY_ROWS = 1 << 17
SLICE_ROWS = 512
MIN_ROUNDS = 3


@dataclass(frozen=True)
class Timing:
    nanoseconds: float
    signs: NDArray[np.int8]


def race(
    loops: Mapping[Name, Any], rows: Rows, seconds: float, own_rows: Mapping[Name, Rows] | None = None
) -> dict[Name, Timing]:
    """Each loop's time per row, from alternating rounds that last about `seconds` in all.

    A round passes over all rows but is timed in short slices. Each slice counts at its best, so an
    interruption spoils only that slice of that round. `own_rows` has the same rows in other layouts.
    """
    count = len(rows)
    times = np.empty(-(-count // SLICE_ROWS))
    best = {name: np.full_like(times, np.inf) for name in loops}
    signs = {name: np.zeros(count, np.int8) for name in loops}
    rounds, deadline = 0, time.thread_time() + seconds
    while rounds < MIN_ROUNDS or time.thread_time() < deadline:
        for name, loop in loops.items():
            arrays: tuple[NDArray[Any], ...] = ((own_rows or {}).get(name, rows), signs[name], times)
            pointers = [ctypes.c_void_p(each.ctypes.data) for each in arrays]
            loop(ctypes.c_size_t(count), ctypes.c_size_t(SLICE_ROWS), *pointers)
            np.minimum(best[name], times, out=best[name])
        rounds += 1
    return {name: Timing(float(best[name].sum()) / count, signs[name]) for name in loops}
