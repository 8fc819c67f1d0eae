"""What the pictures show: grids of neighbouring inputs, and inputs ever nearer to a degenerate one."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from certify.bench.workloads import make_rows
from certify.calling.exact import exact_sign
from certify.graph.definition import Definition, point_spans
from certify.graph.nodes import count_operations, is_polynomial
from certify.planning.plans import Plan
from certify.report.inputs import Row, as_rows, spacing, unit_of
from certify.report.tracing import plain_signs, traces

__all__ = ["DISTANCES", "SignMap", "Window", "shares_by_distance", "sign_map"]

CANDIDATES = 12
# Cells along a side, when windows are only compared.
COARSE = 6
# How far from a candidate the change of sign is looked for, in steps.
REACH = 1 << 12
WIDEST_ZOOM = 24
# An input is moved by 2 to the minus this, times its size.
DISTANCES = tuple(range(0, 57, 4))


@dataclass(frozen=True)
class Window:
    """A square around `centre`, `side` steps wide, in which the coordinates `across` and `up` vary."""

    centre: Row
    across: int
    up: int
    step: float
    side: int

    def at(self, right: int, above: int) -> Row:
        row = list(self.centre)
        row[self.across] += right * self.step
        row[self.up] += above * self.step
        return row

    def rows(self, cells: int) -> list[Row]:
        """Line by line from the top."""
        offsets = [each * self.side // cells - self.side // 2 for each in range(cells)]
        return [self.at(right, above) for above in reversed(offsets) for right in offsets]


@dataclass(frozen=True)
class SignMap:
    """`stages` covers a window that is `zoom` times wider, so that it shows where the first stage stops."""

    window: Window
    plain: list[int | None]
    exact: list[int | None]
    stages: list[str]
    zoom: int

    @property
    def wrong(self) -> int:
        return sum(plain != exact for plain, exact in zip(self.plain, self.exact, strict=True))


def _cost(definition: Definition) -> int:
    """Roughly, in operations of a polynomial, that of one exact sign."""
    roots = [test.expression for test in definition.decision.tests]
    return count_operations(*roots) * (1 if all(map(is_polynomial, roots)) else 10)


def _candidates(definition: Definition, input_type: str, side: int, seed: int) -> Iterator[Window]:
    """Each degenerate input is tried as it is, and moved so that the point that varies is small."""
    spans = [span for span in point_spans(definition.arguments) if len(span) > 1]
    count = CANDIDATES if _cost(definition) < 2_000 else 2
    for workload in ("near", "tenths"):
        for number, values in enumerate(make_rows(definition, workload, count, seed)):
            moving = spans[-1 - number // 2 % len(spans)] if spans else range(definition.size)
            if number % 2 == 0 and spans:
                shift = values[moving] - np.full(len(moving), 0.09) * np.ptp(values)
                for span in (each for each in spans if len(each) == len(moving)):
                    values[span] -= shift
            if "int" in input_type:
                values *= unit_of(input_type) / (max(abs(values)) or 1)
            (row,) = as_rows(values[None], input_type)
            across, up = moving[:2]
            # Past the next power of two, every other step would be no number of the input type.
            largest = max(abs(row[across]), abs(row[up]))
            step = spacing(largest, input_type)
            if largest and spacing(largest + 2 * REACH * step, input_type) == step:
                yield Window(row, across, up, step, side)


def _centred(definition: Definition, window: Window) -> Window | None:
    """Slides the window sideways onto a change of sign."""
    low, high = -REACH, REACH
    first = exact_sign(definition, window.at(low, 0))
    if first == exact_sign(definition, window.at(high, 0)):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if exact_sign(definition, window.at(middle, 0)) == first else (low, middle)
    return replace(window, centre=window.at(high, 0))


def _held(window: Window, cells: int, input_type: str) -> list[Row]:
    rows = window.rows(cells)
    if input_type == "int64":
        return [[max(-(1 << 63), min(each, (1 << 63) - 1)) for each in row] for row in rows]
    return as_rows(np.array(rows, np.float64), input_type)


def _stages(plan: Plan, rows: Sequence[Row]) -> list[str]:
    return [trace.latest_stage(plan.program.cascade) for trace in traces(plan, rows)]


def sign_map(plan: Plan, seed: int = 1) -> SignMap | None:
    """Of several windows on a change of sign, the one in which plain doubles look worst."""
    definition, input_type = replace(plan.program.definition, tie_break=None), plan.program.options.input_type
    if definition.size < 2 or not definition.decision.tests:
        return None
    side = next((side for limit, side in ((100, 64), (1_000, 32)) if _cost(definition) < limit), 16)

    first = plan.program.cascade[0]

    def stages(window: Window, zoom: int, cells: int) -> list[str]:
        return _stages(plan, _held(replace(window, step=window.step * zoom), cells, input_type))

    def signs(window: Window, cells: int) -> SignMap:
        rows = _held(window, cells, input_type)
        exact = [exact_sign(definition, row) for row in rows]
        return SignMap(window, plain_signs(definition, rows), exact, [], 1)

    def interest(window: Window) -> float:
        """Little is seen where plain doubles give one answer, or where even the surroundings are hard."""
        coarse, has_shore = signs(window, COARSE), first in stages(window, 1 << WIDEST_ZOOM, 2)
        return (1 + coarse.wrong) * len(set(coarse.plain)) ** 2 * (1 + 9 * has_shore)

    centred = (_centred(definition, each) for each in _candidates(definition, input_type, side, seed))
    window = max(filter(None, centred), key=interest, default=None)
    if window is None:
        return None
    zooms = (1 << bits for bits in range(WIDEST_ZOOM + 1))
    zoom = next((each for each in zooms if stages(window, each, COARSE).count(first) > COARSE**2 / 3), 1)
    return replace(signs(window, side), stages=stages(window, zoom, side), zoom=zoom)


def shares_by_distance(plan: Plan, seed: int = 1) -> list[Counter[str]]:
    """How many inputs each stage decides: at each of `DISTANCES`, not moved at all, and on a lattice."""
    definition, input_type = plan.program.definition, plan.program.options.input_type
    count = max(8, min(100, math.ceil(10_000 / (_cost(definition) + 1))))
    near, random = make_rows(definition, "near", count, seed), np.random.default_rng(seed)
    moved = [near + random.uniform(-1, 1, near.shape) * 2.0**-each for each in DISTANCES]
    unit = unit_of(input_type) / 2 if "int" in input_type else 1
    batches = [*(each * unit for each in (*moved, near)), make_rows(definition, "lattice", count, seed)]
    return [Counter(_stages(plan, as_rows(each, input_type))) for each in batches]
