"""Constructions"""

from certify import Point, Point2, Point3, Point4, construction, cross, det, dot, norm2, sqrt


@construction
def line_intersection2d(a: Point2, b: Point2, c: Point2, d: Point2):
    """Where the lines ab and cd meet.

    There is no value when they are parallel or the same, or when a line's two points are equal. Reversing
    a line, or swapping the two, keeps the point.
    """
    return a + (b - a) * (cross(c - a, d - c) / cross(b - a, d - c))


@construction
def line_plane_intersection(p: Point3, q: Point3, a: Point3, b: Point3, c: Point3):
    """Where the line pq meets the plane through a, b, c.

    There is no value when the line is parallel to the plane or in it, when p equals q, or when a, b, c are
    collinear. The order of p, q and the order of a, b, c do not matter.
    """
    normal = cross(b - a, c - a)
    return p + (q - p) * (dot(normal, a - p) / dot(normal, q - p))


@construction
def plane_intersection(
    a: Point3, b: Point3, c: Point3, d: Point3, e: Point3, f: Point3, g: Point3, h: Point3, i: Point3
):
    """Where the planes abc, def and ghi meet.

    There is no value unless they share exactly one point, or when a plane's three points are collinear.
    The order of the planes, and of the points of each, does not matter.
    """
    u, v, w = cross(b - a, c - a), cross(e - d, f - d), cross(h - g, i - g)
    along = cross(u, v)
    return a + (cross(w, u) * dot(v, d - a) + along * dot(w, g - a)) / dot(w, along)


@construction
def circumcenter2d(a: Point2, b: Point2, c: Point2):
    """The centre of the circle through a, b, c.

    There is no value when they are collinear. Their order does not matter.
    """
    ab, ac = b - a, c - a
    turned = ab * norm2(ac) - ac * norm2(ab)
    return a + Point(-turned.y, turned.x) / (2 * cross(ab, ac))


@construction
def circumcenter3d(a: Point3, b: Point3, c: Point3, d: Point3):
    """The centre of the sphere through a, b, c, d.

    There is no value when they are coplanar. Their order does not matter.
    """
    ab, ac, ad = b - a, c - a, d - a
    normal = cross(ac, ad)
    offset = normal * norm2(ab) + cross(ad, ab) * norm2(ac) + cross(ab, ac) * norm2(ad)
    return a + offset / (2 * dot(ab, normal))


def _closest(a, b, p):
    ab = b - a
    along = dot(p - a, ab)
    if along <= 0:
        return a
    if dot(p - b, ab) >= 0:
        return b
    return a + ab * (along / norm2(ab))


@construction
def closest_on_segment2d(a: Point2, b: Point2, p: Point2):
    """The point of the segment ab that is closest to p.

    The segment may be a single point. Swapping a and b keeps the result.
    """
    return _closest(a, b, p)


@construction
def closest_on_segment3d(a: Point3, b: Point3, p: Point3):
    """The point of the segment ab that is closest to p.

    The segment may be a single point. Swapping a and b keeps the result.
    """
    return _closest(a, b, p)


@construction
def distance_to_segment2d(a: Point2, b: Point2, p: Point2):
    """The distance from p to the segment ab.

    The segment may be a single point. Swapping a and b keeps the result.
    """
    ab, ap, bp = b - a, p - a, p - b
    if dot(ap, ab) <= 0:
        return sqrt(norm2(ap))
    if dot(bp, ab) >= 0:
        return sqrt(norm2(bp))
    return sqrt(cross(ab, ap) ** 2 / norm2(ab))


@construction
def triangle_normal(a: Point3, b: Point3, c: Point3):
    """The cross product of b - a and c - a.

    Its length is twice the triangle's area, so a flat triangle gives zero. Swapping two points negates it.
    """
    return cross(b - a, c - a)


@construction
def orient2d_value(a: Point2, b: Point2, c: Point2):
    """The determinant whose sign is orient2d: twice the signed area of the triangle.

    Swapping two points negates it.
    """
    return cross(a - c, b - c)


@construction
def orient3d_value(a: Point3, b: Point3, c: Point3, d: Point3):
    """The determinant whose sign is orient3d: six times the signed volume of the tetrahedron.

    Swapping two points negates it.
    """
    return det([a - d, b - d, c - d])


@construction
def orient4d_value(a: Point4, b: Point4, c: Point4, d: Point4, e: Point4):
    """The determinant whose sign is orient4d.

    Swapping two points negates it.
    """
    return det([a - e, b - e, c - e, d - e])


def _lifted(*points):
    offsets = [point - points[-1] for point in points[:-1]]
    return det([[*offset, norm2(offset)] for offset in offsets])


@construction
def incircle_value(a: Point2, b: Point2, c: Point2, d: Point2):
    """The determinant whose sign is incircle.

    Swapping two points negates it.
    """
    return _lifted(a, b, c, d)


@construction
def insphere_value(a: Point3, b: Point3, c: Point3, d: Point3, e: Point3):
    """The determinant whose sign is insphere.

    Swapping two points negates it.
    """
    return _lifted(a, b, c, d, e)
