"""Intersections"""

from certify import Point2, Point3, cross, dot, norm2, predicate, sign
from certify.predicates.orientation import orient2d, orient3d


def _between(a, b, p):
    """Whether p, on the line ab, is on the segment."""
    return dot(a - p, b - p) <= 0


def _segments(a, b, c, d, same_side):
    """segments_intersect2d in any plane. `same_side` is positive for two points on one side of a line."""
    first, second = same_side(a, b, c, d), same_side(c, d, a, b)
    if first > 0 or second > 0:
        return -1
    if first or second:
        return first * second
    # They share an end, or lie on one line.
    return 0 if _between(a, b, c) or _between(a, b, d) or _between(c, d, a) else -1


@predicate
def segments_intersect2d(a: Point2, b: Point2, c: Point2, d: Point2):
    """Positive when the segments ab and cd cross, zero when they only touch, negative when they are apart.

    To cross is to meet in one point that is an end of neither; overlapping counts as touching. A segment
    may be a single point. Reversing a segment, or swapping the two, keeps the sign.
    """
    return _segments(a, b, c, d, lambda p, q, r, s: orient2d(p, q, r) * orient2d(p, q, s))


@predicate
def point_in_triangle(a: Point2, b: Point2, c: Point2, p: Point2):
    """Positive when p is inside the triangle abc, zero on its boundary, negative outside.

    The order of a, b, c does not matter. A flat triangle is all boundary.
    """
    ab, bc, ca = orient2d(a, b, p), orient2d(b, c, p), orient2d(c, a, p)
    if ab * bc < 0 or bc * ca < 0 or ca * ab < 0:
        return -1
    if ab or bc or ca:
        return abs(ab * bc * ca)
    return 0 if _between(a, b, p) or _between(b, c, p) else -1


def _same_side3d(p, q, r, s):
    return sign(dot(cross(q - p, r - p), cross(q - p, s - p)))


def _coplanar_meet(p, q, a, b, c):
    normal = cross(b - a, c - a)
    if norm2(normal) == 0:
        edges = ((a, b), (b, c))
        return any(orient3d(p, q, *edge) == 0 and _segments(p, q, *edge, _same_side3d) >= 0 for edge in edges)

    def turn(u, v, w):
        return sign(dot(normal, cross(v - u, w - u)))

    # Convex shapes in a plane are apart exactly when the line of an edge separates them.
    if any(turn(u, v, p) < 0 and turn(u, v, q) < 0 for u, v in ((a, b), (b, c), (c, a))):
        return False
    return turn(p, q, a) * turn(p, q, b) <= 0 or turn(p, q, a) * turn(p, q, c) <= 0


@predicate
def segment_triangle3d(p: Point3, q: Point3, a: Point3, b: Point3, c: Point3):
    """Positive when the segment pq pierces the triangle abc, zero when they only touch, negative when apart.

    To pierce is to pass from one side of the plane to the other through the inside of the triangle. Every
    other contact counts as touching, also within the plane. The segment may be a point and the triangle
    flat. The order of p, q and the order of a, b, c do not matter.
    """
    p_side, q_side = orient3d(a, b, c, p), orient3d(a, b, c, q)
    if p_side == q_side:
        return 0 if p_side == 0 and _coplanar_meet(p, q, a, b, c) else -1
    direction = q_side if q_side else -p_side
    ab, bc, ca = (direction * orient3d(u, v, p, q) for u, v in ((a, b), (b, c), (c, a)))
    if ab < 0 or bc < 0 or ca < 0:
        return -1
    return 1 if p_side and q_side and ab and bc and ca else 0
