"""Circles and spheres"""

from certify import Point2, Point3, Scalar, cross, det, dot, norm2, predicate, sign


@predicate
def incircle(a: Point2, b: Point2, c: Point2, d: Point2):
    """Positive when d is inside the circle through a, b, c, taken counter-clockwise.

    Zero when the four lie on one circle or line. Swapping two points flips the sign.
    """
    ad, bd, cd = a - d, b - d, c - d
    a_lift, b_lift, c_lift = norm2(ad), norm2(bd), norm2(cd)
    lifted = det([[*ad, a_lift], [*bd, b_lift], [*cd, c_lift]])
    # The same polynomial, comparing the angles under which c and d see ab. It has a smaller rounding error.
    ba, ca, da, cb, db = b - a, c - a, d - a, c - b, d - b
    angles = det([[cross(ba, da), dot(da, db)], [cross(ba, ca), dot(ca, cb)]])
    return sign(lifted, angles)


@predicate
def insphere(a: Point3, b: Point3, c: Point3, d: Point3, e: Point3):
    """Positive when e is inside the sphere through a, b, c, d, if orient3d(a, b, c, d) is positive.

    Zero when the five lie on one sphere or plane. Swapping two points flips the sign. CGAL's
    side_of_oriented_sphere is the opposite.
    """
    ae, be, ce, de = a - e, b - e, c - e, d - e
    a_lift, b_lift, c_lift, d_lift = norm2(ae), norm2(be), norm2(ce), norm2(de)
    return sign(det([[*ae, a_lift], [*be, b_lift], [*ce, c_lift], [*de, d_lift]]))


def _lifted(point, weight, origin, origin_weight):
    offset = point - origin
    return [*offset, norm2(offset) - (weight - origin_weight)]


@predicate
def power2d(a: Point2, wa: Scalar, b: Point2, wb: Scalar, c: Point2, wc: Scalar, d: Point2, wd: Scalar):
    """Positive when the weighted point d conflicts with a, b, c, taken counter-clockwise.

    This is the test of regular triangulations. A weight is a squared radius, and may be negative. A
    conflict is a negative power of d to the circle that is orthogonal to the other three. With equal
    weights it is incircle. Swapping two points, with their weights, flips the sign.
    """
    return sign(det([_lifted(p, w, d, wd) for p, w in ((a, wa), (b, wb), (c, wc))]))


@predicate
def power3d(
    a: Point3,
    wa: Scalar,
    b: Point3,
    wb: Scalar,
    c: Point3,
    wc: Scalar,
    d: Point3,
    wd: Scalar,
    e: Point3,
    we: Scalar,
):
    """Positive when the weighted point e conflicts with a, b, c, d, if orient3d(a, b, c, d) is positive.

    Weights and conflicts are as in power2d. With equal weights it is insphere. Swapping two points, with
    their weights, flips the sign. CGAL's power_side_of_oriented_power_sphere is the opposite.
    """
    return sign(det([_lifted(p, w, e, we) for p, w in ((a, wa), (b, wb), (c, wc), (d, wd))]))


@predicate
def in_diametral_circle(a: Point2, b: Point2, p: Point2):
    """Positive when p is inside the circle that has ab as a diameter.

    Zero on the circle. Swapping a and b keeps the sign.
    """
    ap, pb = p - a, b - p
    return sign(dot(ap, pb))


@predicate
def in_diametral_sphere(a: Point3, b: Point3, p: Point3):
    """Positive when p is inside the sphere that has ab as a diameter.

    Zero on the sphere. Swapping a and b keeps the sign.
    """
    ap, pb = p - a, b - p
    return sign(dot(ap, pb))


@predicate
def incircle_coplanar(a: Point3, b: Point3, c: Point3, d: Point3):
    """Positive when d, in the plane of a, b, c, is inside the circle through them.

    The order of a, b, c does not matter. Zero on the circle, and when a, b, c are collinear. A point off
    the plane is tested against the smallest sphere through a, b, c, so rounded input is safe.
    """
    ab, ac, ad = b - a, c - a, d - a
    normal = cross(ab, ac)
    # From a through the centre to the far side of the circle, times the squared length of the normal.
    diameter = cross(ac * norm2(ab) - ab * norm2(ac), normal)
    return sign(dot(diameter, ad) - norm2(normal) * norm2(ad))
