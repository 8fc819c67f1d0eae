"""Intersections"""

from certify import Point2, Point3, cross, det, dot, predicate, sign
from certify.predicates.orientation import orient2d, orient3d
from certify.predicates.planar import segment_meets_triangle2d, shadows


def _between(a, b, p):
    """Whether p, on the line ab, is on the segment."""
    return dot(a - p, b - p) <= 0


@predicate
def segments_intersect2d(a: Point2, b: Point2, c: Point2, d: Point2):
    """Positive when the segments ab and cd cross, zero when they only touch, negative when they are apart.

    To cross is to meet in one point that is an end of neither; overlapping counts as touching. A segment
    may be a single point. Reversing a segment, or swapping the two, keeps the sign.
    """
    if any(end == other for end in (b, a) for other in (c, d)):  # as neighbours on a path do
        return 0
    first, second = orient2d(a, b, c) * orient2d(a, b, d), orient2d(c, d, a) * orient2d(c, d, b)
    if first > 0 or second > 0:
        return -1
    if first or second:
        return first * second
    # They lie on one line.
    return 0 if _between(a, b, c) or _between(a, b, d) or _between(c, d, a) else -1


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


@predicate
def on_triangle3d(a: Point3, b: Point3, c: Point3, p: Point3):
    """1 when p is in the closed triangle abc, which may be flat, and otherwise -1."""
    is_on = orient3d(a, b, c, p) == 0 and all(point_in_triangle(*each) >= 0 for each in shadows(a, b, c, p))
    return 1 if is_on else -1


@predicate
def point_in_tetrahedron(a: Point3, b: Point3, c: Point3, d: Point3, p: Point3):
    """Positive when p is inside the tetrahedron abcd, zero on its boundary, negative outside.

    The order of a, b, c, d does not matter. A flat tetrahedron is all boundary.
    """
    sides = [orient3d(*face, p) for face in ((a, b, c), (a, c, d), (a, d, b), (b, d, c))]
    if min(sides) < 0 < max(sides):
        return -1
    if any(sides):
        return 1 if all(sides) else 0
    return 0 if any(on_triangle3d(a, *far, p) > 0 for far in ((b, c), (c, d), (d, b))) else -1


def _coplanar_meet(p, q, a, b, c):
    """For a segment in the triangle's plane, or any segment if the triangle is flat."""
    for shadow in shadows(p, q, a, b, c):
        if orient2d(*shadow[2:]):
            return segment_meets_triangle2d(*shadow) > 0
    if orient3d(a, b, p, q) or orient3d(b, c, p, q):
        return False
    return all(segment_meets_triangle2d(*shadow) > 0 for shadow in shadows(p, q, a, b, c))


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


def _turn(a, b, p):
    """The determinant of the three, in differences, which keep their precision on a short arc."""
    return sign(det([b - a, p - a, a]))


@predicate
def on_arc(a: Point3, b: Point3, p: Point3):
    """1 when p, in one plane with a, b and the centre, is on the arc ab, and otherwise -1."""
    for u, v, w in shadows(a, b, p):
        if any(part not in (0, sign(cross(u, v))) for part in (sign(cross(u, w)), sign(cross(w, v)))):
            return -1
    return 1 if dot(a, p) > 0 or dot(b, p) > 0 else -1


@predicate
def arcs_intersect(a: Point3, b: Point3, c: Point3, d: Point3):
    """Positive when the arcs ab and cd cross, zero when they only touch, negative when they are apart.

    Each argument is a direction from the centre of a sphere, of any length, and an arc is the shorter way
    between its ends along a great circle. Crossing and touching are as for segments_intersect2d, and an arc
    may be a single point. There is no sign when an argument is zero, or an arc's ends are exactly opposite,
    as that is no arc. Reversing an arc, or swapping the two, keeps the sign.
    """
    c_side, d_side, a_side, b_side = _turn(a, b, c), _turn(a, b, d), _turn(c, d, a), _turn(c, d, b)
    if c_side * d_side > 0 or a_side * b_side > 0:
        return -1
    if (c_side or d_side) and (a_side or b_side):
        # The two circles meet in opposite points, and each arc reaches one of them.
        if (d_side or -c_side) != (a_side or -b_side):
            return -1
        return 1 if a_side and b_side and c_side and d_side else 0
    for u, v in ((a, b), (c, d)):
        if dot(u, v) <= 0 and not any(cross(*shadow) for shadow in shadows(u, v)):
            return sign(u.x / 0)
    return 0 if on_arc(a, b, c) > 0 or on_arc(a, b, d) > 0 or on_arc(c, d, a) > 0 else -1
