"""Rows of input that suit any predicate or construction, from the easiest to the hardest for a filter."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.bench.outcomes import rough_outcomes
from certify.graph.definition import Definition, point_spans
from certify.program.statements import UNKNOWN

__all__ = ["WORKLOADS", "Rows", "make_rows", "sampled", "shuffled"]

Rows = NDArray[np.float64]
Random = np.random.Generator
# Takes the number of rows, of points in a row and of axes. Gives an array of that shape.
Shape = Callable[[Random, int, int, int], NDArray[Any]]

# Easting, northing and height in metres, each as an offset and an extent.
_TERRAIN = ((500_000.0, 1000.0), (4_000_000.0, 1000.0), (300.0, 1.0))
_FAR = 1e6
# More than a double has bits, as the place may be much nearer to zero than the two ends are.
_BISECTIONS = 80
_PROBE_ROWS = 64
# A predicate with constants in it may change its answer only far from the origin.
_SEARCHED_EXTENTS = (1, 100, 1e6)


def _distinct(random: Random, table: NDArray[Any], count: int, points: int) -> NDArray[Any]:
    """`points` entries of `table` for each row, all different if it has enough."""
    steps = random.integers(1, max(1, len(table) // points), (count, points), endpoint=True)
    picks = (random.integers(len(table), size=(count, 1)) + steps.cumsum(axis=1)) % len(table)
    picked: NDArray[Any] = random.permutation(table)[random.permuted(picks, axis=1)]
    return picked


def _small_grid(random: Random, axes: int, largest: int) -> NDArray[np.int64]:
    return np.unique(random.integers(-largest, largest, (30_000, axes), endpoint=True), axis=0)


def _moved(random: Random, shapes: NDArray[np.int64]) -> NDArray[np.int64]:
    return shapes + random.integers(0, 64, (len(shapes), 1, shapes.shape[2]))


def _lattice_sphere(random: Random, count: int, points: int, axes: int) -> NDArray[Any]:
    grid = _small_grid(random, axes, max(2, round(5000 ** (1 / axes) / 2)))
    squares = (grid * grid).sum(axis=1)
    sphere = grid[squares == np.bincount(squares).argmax()]
    return _moved(random, _distinct(random, sphere, count, points))


def _lattice_plane(random: Random, count: int, points: int, axes: int) -> NDArray[Any]:
    basis = random.integers(-4, 4, (count, axes - 1, axes), endpoint=True)
    basis[:, range(axes - 1), range(axes - 1)] = random.integers(1, 6, (count, axes - 1))
    steps = _distinct(random, _small_grid(random, axes - 1, 8), count, points)
    return _moved(random, steps @ basis)


def _real_sphere(random: Random, count: int, points: int, axes: int) -> NDArray[Any]:
    rays = random.normal(size=(count, points, axes)).astype(np.longdouble)
    rays /= np.sqrt((rays * rays).sum(axis=2, keepdims=True))
    return random.random((count, 1, axes)) + rays * random.uniform(0.5, 1, (count, 1, 1))


def _real_plane(random: Random, count: int, points: int, axes: int) -> NDArray[Any]:
    steps = random.uniform(-1, 1, (count, points, axes - 1)).astype(np.longdouble)
    return random.random((count, 1, axes)) + steps @ random.uniform(-1, 1, (count, axes - 1, axes))


def _on_shape(definition: Definition, shape: Shape, random: Random, count: int) -> Rows:
    """The points lie on the shape, and the scalars, which are often weights, are equal."""
    spans = point_spans(definition.arguments)
    rows = np.repeat(random.integers(1, 9, (count, 1)), definition.size, axis=1).astype(np.float64)
    points = shape(random, count, len(spans), len(spans[0]))
    rows[:, [index for span in spans for index in span]] = points.reshape(count, -1)
    return rows


def _degenerate_shapes(definition: Definition) -> tuple[Shape, Shape] | None:
    """The sphere or else the plane, on a lattice and over the reals, if the predicate is zero on it."""
    dimensions = {len(span) for span in point_spans(definition.arguments)}
    if len(dimensions) == 1 and min(dimensions) > 1:
        for shapes in ((_lattice_sphere, _real_sphere), (_lattice_plane, _real_plane)):
            probe = _on_shape(definition, shapes[0], np.random.default_rng(0), _PROBE_ROWS)
            if not rough_outcomes(definition, probe)[0].any():
                return shapes
    return None


def _uniform(definition: Definition, random: Random, count: int) -> Rows:
    return random.random((count, definition.size))


def _terrain(definition: Definition, random: Random, count: int) -> Rows:
    rows = _uniform(definition, random, count)
    for span in point_spans(definition.arguments):
        for index, (offset, extent) in zip(span, _TERRAIN, strict=False):
            rows[:, index] = offset + extent * rows[:, index]
    return rows


def _far(definition: Definition, random: Random, count: int) -> Rows:
    """Each row is a figure in a cube of one metre, 1,000 km from the origin along every axis."""
    rows, spans = _uniform(definition, random, count), point_spans(definition.arguments)
    corners = _FAR + 1000 * random.random((count, max(map(len, spans), default=0)))
    for span in spans:
        rows[:, span] += corners[:, : len(span)]
    return rows


def _near(definition: Definition, random: Random, count: int) -> Rows:
    if shapes := _degenerate_shapes(definition):
        return _on_shape(definition, shapes[1], random, count)
    # Between two rows with different answers some test changes sign, and bisection finds the place.
    for extent in _SEARCHED_EXTENTS:
        pool = random.uniform(-extent, extent, (2 * count + _PROBE_ROWS, definition.size))
        answers = rough_outcomes(definition, pool)[0]
        commonest = np.bincount(answers + 1).argmax() - 1
        usual, unusual = pool[answers == commonest], pool[answers != commonest]
        if len(unusual):
            break
    else:
        return pool[:count]
    inside, outside = random.choice(usual, count), random.choice(unusual, count)
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        same = (rough_outcomes(definition, middle)[0] == commonest)[:, None]
        inside, outside = np.where(same, middle, inside), np.where(same, outside, middle)
    return np.where(random.random((count, 1)) < 0.5, inside, outside)


def _lattice(definition: Definition, random: Random, count: int) -> Rows:
    if shapes := _degenerate_shapes(definition):
        return _on_shape(definition, shapes[0], random, count)
    pool = random.integers(1, 6, (max(4 * count, 4096), definition.size)).astype(np.float64)
    answers, tied = rough_outcomes(definition, pool)
    ties, answered = pool[(tied == 1) & (answers != UNKNOWN)], pool[answers != UNKNOWN]
    return random.choice(next(rows for rows in (ties, answered, pool) if len(rows)), count)


def _tenths(definition: Definition, random: Random, count: int) -> Rows:
    return _lattice(definition, random, count) * 0.1


def _wide(definition: Definition, random: Random, count: int) -> Rows:
    size = (count, definition.size)
    mantissas = random.uniform(1, 2, size) * random.choice([-1, 1], size)
    rows: Rows = np.ldexp(mantissas, random.integers(-63, 63, size, endpoint=True))
    return rows


WORKLOADS: dict[str, Callable[[Definition, Random, int], Rows]] = {
    "uniform": _uniform,
    "terrain": _terrain,
    "far": _far,
    "near": _near,
    "lattice": _lattice,
    "tenths": _tenths,
    "wide": _wide,
}


def make_rows(definition: Definition, workload: str, count: int, seed: int = 1) -> Rows:
    """`count` rows of the predicate's coordinates. The same arguments give the same rows."""
    return np.ascontiguousarray(WORKLOADS[workload](definition, np.random.default_rng(seed), count))


def shuffled(rows: Rows, count: int) -> Rows:
    """`count` rows in an order with no pattern to learn. If there are too few, all come up equally often."""
    return rows[np.random.default_rng(0).permutation(max(count, len(rows)))[:count] % len(rows)]


def sampled(blocks: Iterable[Rows], most: int) -> tuple[Rows, int]:
    """A fair sample of at most `most` rows, drawn in bounded memory, and the number of all rows."""
    random, total = np.random.default_rng(0), 0
    kept: list[Rows] = []
    lots: list[NDArray[np.float64]] = []

    def thin() -> None:
        all_lots = np.concatenate(lots)
        winners = np.argsort(all_lots)[:most]
        kept[:], lots[:] = [np.concatenate(kept)[winners]], [all_lots[winners]]

    for block in blocks:
        total += len(block)
        kept.append(block)
        lots.append(random.random(len(block)))
        if sum(map(len, kept)) > 2 * most:
            thin()
    if not total:
        return np.empty((0, 0)), 0
    thin()
    return kept[0], total
