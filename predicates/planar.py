"""What the tests in space ask of a shape's shadows on the coordinate planes. Each gives 1 or -1.

Two convex shapes in a plane are apart exactly when the line of an edge separates them, or they lie on one
line and an axis does. The edges of a flat shape run both ways, so it needs no other case.
"""

from certify import Point, Point2, cross, predicate
from certify.predicates.orientation import orient2d


def edges(corners):
    return zip(corners, corners[1:] + corners[:1], strict=True)


def shadows(*points):
    """Shapes that lie in one plane meet exactly when all three of their shadows do, as one loses nothing."""
    return [[Point(point[i], point[j]) for point in points] for i, j in ((0, 1), (1, 2), (2, 0))]


def anticlockwise(a, b, c):
    return (a, b, c) if orient2d(a, b, c) >= 0 else (a, c, b)


def an_edge_separates(corners, others):
    return any(all(orient2d(u, v, w) < 0 for w in others) for u, v in edges(corners))


def an_axis_separates(corners, others):
    return any(
        all(u[axis] < v[axis] for u in low for v in high)
        for axis in range(2)
        for low, high in ((corners, others), (others, corners))
    )


@predicate
def segment_meets_triangle2d(p: Point2, q: Point2, a: Point2, b: Point2, c: Point2):
    if orient2d(a, b, c) == 0 and an_axis_separates((p, q), (a, b, c)):
        return -1
    return (
        -1 if an_edge_separates(anticlockwise(a, b, c), (p, q)) or an_edge_separates((p, q), (a, b, c)) else 1
    )


@predicate
def ray_meets_triangle2d(start: Point2, direction: Point2, a: Point2, b: Point2, c: Point2):
    for way in (1, -1):
        if all(way * cross(direction, v - start) > 0 for v in (a, b, c)):
            return -1
    for u, v in edges(anticlockwise(a, b, c)):
        if orient2d(u, v, start) < 0 and cross(direction, v - u) >= 0:
            return -1
    for axis in range(2):
        for way in (1, -1):
            if way * direction[axis] >= 0 and all(way * (v - start)[axis] < 0 for v in (a, b, c)):
                return -1
    return 1


@predicate
def box_within_edges2d(a: Point2, b: Point2, c: Point2, low: Point2, high: Point2):
    """-1 when the box is wholly outside one of the triangle's edges."""
    for u, v in edges(anticlockwise(a, b, c)):
        leftmost = Point(low.x if v.y >= u.y else high.x, high.y if v.x >= u.x else low.y)
        if orient2d(u, v, leftmost) < 0:
            return -1
    return 1
