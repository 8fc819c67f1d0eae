"""Whole shapes"""

from certify import Point, Point2, Point3, Scalar, det, dot, predicate, sign
from certify.predicates.intersections import on_triangle3d, segment_triangle3d
from certify.predicates.orientation import orient2d, orient3d
from certify.predicates.planar import (
    an_axis_separates,
    an_edge_separates,
    anticlockwise,
    box_within_edges2d,
    edges,
    ray_meets_triangle2d,
    shadows,
)


def _rotations(a, b, c):
    return (a, b, c), (b, c, a), (c, a, b)


def _normal(a, b, c):
    """The signs of the normal's z, x and y."""
    return [orient2d(*shadow) for shadow in shadows(a, b, c)]


@predicate
def triangles_meet2d(a: Point2, b: Point2, c: Point2, p: Point2, q: Point2, r: Point2):
    """1 when the triangles abc and pqr have a point in common, and -1 when they are apart.

    Boundaries count, and a triangle may be flat or a single point. The order within a triangle does not
    matter, nor does swapping the two.
    """
    one, other = (a, b, c), (p, q, r)
    if orient2d(*one) == 0 and an_axis_separates(one, other):
        return -1
    if an_edge_separates(anticlockwise(*one), other) or an_edge_separates(anticlockwise(*other), one):
        return -1
    return 1


def _lone_corner(corners, sides):
    """The corners, from one whose two edges both cross or touch the plane, and its side of that plane."""
    for turned, (first, second, third) in zip(_rotations(*corners), _rotations(*sides), strict=True):
        for side in (1, -1):
            if side * first >= 0 and all(side * each <= 0 and each != first for each in (second, third)):
                return turned, side
    return None


def _flat_one_meets(a, b, c, other):
    return 1 if segment_triangle3d(a, b, *other) >= 0 or segment_triangle3d(b, c, *other) >= 0 else -1


@predicate
def triangles_meet3d(a: Point3, b: Point3, c: Point3, p: Point3, q: Point3, r: Point3):
    """1 when the triangles abc and pqr have a point in common, and -1 when they are apart.

    Boundaries count, and a triangle may be flat or a single point. The order within a triangle does not
    matter, nor does swapping the two. The method is Guigue and Devillers's.
    """
    one, other = (a, b, c), (p, q, r)
    sides = [orient3d(*one, corner) for corner in other]
    if sides[0] == sides[1] == sides[2]:
        if sides[0]:
            return -1
        for shadow in shadows(*one, *other):
            if orient2d(*shadow[:3]):
                return triangles_meet2d(*shadow)
        return _flat_one_meets(*one, other)
    (p, q, r), p_side = _lone_corner(other, sides)
    sides = [orient3d(*other, corner) for corner in one]
    if sides[0] == sides[1] == sides[2]:
        return -1 if sides[0] else _flat_one_meets(*other, one)
    (a, b, c), a_side = _lone_corner(one, sides)
    # Each triangle covers an interval of the line where the planes meet. These compare the intervals' ends.
    b, c = (b, c) if p_side > 0 else (c, b)
    q, r = (q, r) if a_side > 0 else (r, q)
    return 1 if orient3d(a, b, p, q) <= 0 and orient3d(a, c, r, p) <= 0 else -1


@predicate
def collide_at_edge3d(u: Point3, v: Point3, c: Point3, r: Point3):
    """faces_collide3d for the triangles uvc and uvr, where u is not v."""
    if orient3d(u, v, c, r):
        return -1
    for one, other in zip(_normal(u, v, c), _normal(u, v, r), strict=True):
        if one or other:
            return 1 if one * other > 0 else -1
    # Both are flat, so they can only overlap past an end of the edge.
    overlap = any(
        dot(c - end, far - end) < 0 and dot(r - end, far - end) < 0 for end, far in ((u, v), (v, u))
    )
    return 1 if overlap and c != r else -1


@predicate
def collide_at_corner3d(v: Point3, b: Point3, c: Point3, q: Point3, r: Point3):
    """faces_collide3d for the triangles vbc and vqr."""
    for u, own in ((b, c), (c, b)):
        for w, theirs in ((q, r), (r, q)):
            if u == w and u != v:
                return collide_at_edge3d(u, v, own, theirs)
    # What they have in common is convex, so if it is more than v, it reaches the far side of one of them.
    for far, other in (((b, c), (v, q, r)), ((q, r), (v, b, c))):
        if any(_normal(v, *far)):
            if segment_triangle3d(*far, *other) >= 0:
                return 1
        elif any(end != v and on_triangle3d(*other, end) > 0 for end in far):
            return 1
    return -1


@predicate
def faces_collide3d(a: Point3, b: Point3, c: Point3, p: Point3, q: Point3, r: Point3):
    """1 when the triangles abc and pqr have a point in common, other than on a corner or edge that both have.

    Otherwise -1. This finds the self-intersections of a mesh: neighbours collide only if one folds onto the
    other or pierces it, and a face collides with its duplicate. Corners are the same when their coordinates
    are. A triangle may be flat or a single point. The order within a triangle does not matter, nor does
    swapping the two.
    """
    for v, *own in _rotations(a, b, c):
        for w, *theirs in _rotations(p, q, r):
            if v == w:
                return collide_at_corner3d(v, *own, *theirs)
    return triangles_meet3d(a, b, c, p, q, r)


def _is_empty(low, high):
    return any(x > y for x, y in zip(low, high, strict=True))


@predicate
def triangle_meets_box3d(a: Point3, b: Point3, c: Point3, low: Point3, high: Point3):
    """1 when the triangle abc has a point in the box from low to high, and -1 when they are apart.

    Boundaries count, and either shape may be flat or a single point. The box's edges follow the axes. It is
    empty if a coordinate of low is above that of high. The order of a, b, c does not matter.
    """
    if any(all(low[axis] <= v[axis] <= high[axis] for axis in range(3)) for v in (a, b, c)):
        return 1
    for axis in range(3):
        if all(v[axis] < low[axis] for v in (a, b, c)) or all(v[axis] > high[axis] for v in (a, b, c)):
            return -1
    if _is_empty(low, high) or any(box_within_edges2d(*shadow) < 0 for shadow in shadows(a, b, c, low, high)):
        return -1
    z, x, y = _normal(a, b, c)
    ends = [(low, high) if way >= 0 else (high, low) for way in (x, y, z)]
    behind, ahead = (Point(ends[axis][end][axis] for axis in range(3)) for end in range(2))
    return 1 if orient3d(a, b, c, behind) >= 0 >= orient3d(a, b, c, ahead) else -1


@predicate
def ray_meets_triangle3d(start: Point3, direction: Point3, a: Point3, b: Point3, c: Point3):
    """1 when the ray from start has a point in the triangle abc, and -1 when they are apart.

    The start and the boundary count. With a zero direction the ray is its start alone. The triangle may be
    flat or a single point. The order of a, b, c does not matter, nor does the length of the direction.
    """
    turns = [sign(det([u - start, v - start, direction])) for u, v in edges((a, b, c))]
    if min(turns) < 0 < max(turns):
        return -1
    if way := turns[0] or turns[1] or turns[2]:
        return 1 if way * orient3d(a, b, c, start) >= 0 else -1
    if orient3d(a, b, c, start):
        return -1
    return min(ray_meets_triangle2d(*shadow) for shadow in shadows(start, direction, a, b, c))


@predicate
def ray_meets_box3d(start: Point3, direction: Point3, low: Point3, high: Point3):
    """1 when the ray from start has a point in the box from low to high, and -1 when they are apart.

    The start and the boundary count. With a zero direction the ray is its start alone. The box's edges follow
    the axes. It may be flat or a single point, and is empty if a coordinate of low is above that of high.
    The length of the direction does not matter.
    """
    if _is_empty(low, high):
        return -1
    slabs: list[tuple[Scalar, Scalar, Scalar]] = []
    for speed, near, far in zip(direction, low - start, high - start, strict=True):
        if speed < 0:
            speed, near, far = -speed, -far, -near
        if far < 0 or (speed == 0 and near > 0):
            return -1
        if speed > 0:
            # It must not enter one slab after it has left another.
            if any(
                near * other > leaves * speed or enters * speed > far * other
                for other, enters, leaves in slabs
            ):
                return -1
            slabs.append((speed, near, far))
    return 1
