"""Orientation"""

from certify import Point2, Point3, Point4, cross, det, dot, predicate, sign


@predicate
def orient2d(a: Point2, b: Point2, c: Point2):
    """Positive when a, b, c turn counter-clockwise, with y up.

    Zero when they are collinear. Swapping two points flips the sign.
    """
    ac, bc = a - c, b - c
    return sign(det([ac, bc]))


@predicate
def orient3d(a: Point3, b: Point3, c: Point3, d: Point3):
    """Positive when a, b, c look clockwise from d.

    Zero when the four are coplanar. Swapping two points flips the sign. CGAL's orientation is the opposite.
    """
    ad, bd, cd = a - d, b - d, c - d
    # Where d is far from the others, those rows nearly cancel, and rows taken from a do not.
    ba, ca, da = b - a, c - a, d - a
    return sign(det([ad, bd, cd]), det([ca, ba, da]))


@predicate
def orient4d(a: Point4, b: Point4, c: Point4, d: Point4, e: Point4):
    """The sign of the determinant whose rows are a - e, b - e, c - e and d - e.

    Zero when the five lie in one hyperplane. Swapping two points flips the sign.
    """
    ae, be, ce, de = a - e, b - e, c - e, d - e
    return sign(det([ae, be, ce, de]))


@predicate(stages=[("a", "b", "c"), ("q",)])
def side_of_plane(a: Point3, b: Point3, c: Point3, q: Point3):
    """Positive when q is on the side of the plane from which a, b, c look counter-clockwise.

    It equals -orient3d(a, b, c, q). It is staged: bind the plane once, then test many points.
    """
    ab, ac, aq = b - a, c - a, q - a
    normal = cross(ab, ac)
    return sign(dot(normal, aq))


@predicate
def orient2d_intersection(a: Point2, b: Point2, c: Point2, d: Point2, p: Point2, q: Point2):
    """Positive when the point where the lines ab and cd meet is to the left of the line from p to q.

    It equals orient2d(p, q, x) for that point x, which is never rounded. There is no sign when ab and cd
    are parallel, or either is a single point. Swapping p and q flips the sign; swapping a and b, c and d,
    or the two lines keeps it.
    """
    ab, cd, pq = b - a, d - c, q - p
    along = cross(c - a, cd) / cross(ab, cd)
    # The lines meet at a + ab * along, and the orientation is linear in that point.
    return sign(cross(pq, a - p) + cross(pq, ab) * along)
