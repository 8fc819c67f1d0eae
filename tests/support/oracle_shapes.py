"""Whole shapes by clipping, where the catalogue looks for separating planes. Coordinates are integers.

A point is lifted to (x, y, z, 1) and a direction to (x, y, z, 0), so that every shape is the cone of a few
vectors. Clipping a cone by a half-space gives another, and needs no division.
"""

import math
from itertools import combinations


def _inner(p, q):
    return sum(x * y for x, y in zip(p, q, strict=True))


def _mixed(s, p, t, q):
    """s * p + t * q, in lowest terms."""
    vector = [s * x + t * y for x, y in zip(p, q, strict=True)]
    divisor = math.gcd(*vector) or 1
    return tuple(x // divisor for x in vector)


def _sliced(cone, side):
    """The part of a cone where the linear form `side` is zero."""
    heights = [(_inner(side, vector), vector) for vector in cone]
    kept = [tuple(vector) for height, vector in heights if height == 0]
    kept += [_mixed(s, q, -t, p) for s, p in heights if s > 0 for t, q in heights if t < 0]
    return list(dict.fromkeys(kept))


def common(one, other):
    """Vectors whose cone is the intersection of two cones, from the weights that give both the same sum."""
    vectors = [*one, *([-x for x in vector] for vector in other)]
    weights = [[int(at == own) for at in range(len(vectors))] for own in range(len(vectors))]
    for done, equation in enumerate(zip(*vectors, strict=True), 1):
        # An extreme solution of `done` equations has at most one more weight than that.
        weights = [each for each in _sliced(weights, equation) if sum(map(bool, each)) <= done + 1]
    return [[_inner(each[: len(one)], axis) for axis in zip(*one, strict=True)] for each in weights]


def _lifted(points):
    return [(*point, 1) for point in points]


def _has_a_point(cone):
    return 1 if any(vector[-1] for vector in cone) else -1


def hulls_meet(one, other):
    return _has_a_point(common(_lifted(one), _lifted(other)))


def triangles(*corners):
    return hulls_meet(corners[:3], corners[3:])


def ray_triangle(start, direction, *corners):
    return _has_a_point(common([(*start, 1), (*direction, 0)], _lifted(corners)))


def _cut(outline, side):
    """The part where `side` is not negative, of a cone whose vectors go in order around a polygon."""
    kept = []
    for p, q in zip(outline, outline[1:] + outline[:1], strict=True):
        s, t = _inner(side, p), _inner(side, q)
        kept += [p] * (s >= 0) + ([_mixed(abs(s), q, abs(t), p)] if s * t < 0 else [])
    return kept


def _in_box(cone, low, high):
    for axis in range(3):
        unit = [int(at == axis) for at in range(3)]
        cone = _cut(_cut(cone, [*unit, -low[axis]]), [*(-x for x in unit), high[axis]])
    return _has_a_point(cone)


def triangle_box(a, b, c, low, high):
    return _in_box(_lifted((a, b, c)), low, high)


def ray_box(start, direction, low, high):
    return _in_box([(*start, 1), (*direction, 0)], low, high)


def faces(*corners):
    """What they share is convex. It is within the shared edges only if it is within one of them."""
    one, other = corners[:3], corners[3:]
    shared = _lifted(point for point in one if point in other)
    part = common(_lifted(one), _lifted(other))
    if not part:
        return -1
    excused = [*combinations(shared, 2), *([point] for point in shared)]
    return -1 if any(all(common([vector], edge) for vector in part) for edge in excused) else 1


def _is_parallel(p, q):
    return _inner(p, q) ** 2 == _inner(p, p) * _inner(q, q)


def arcs(a, b, c, d):
    if any(_is_parallel(p, q) and _inner(p, q) <= 0 for p, q in ((a, b), (c, d))):
        return None
    if not (part := common([a, b], [c, d])):
        return -1
    # An overlap includes an end.
    return 0 if any(_is_parallel(vector, end) for vector in part for end in (a, b, c, d)) else 1
