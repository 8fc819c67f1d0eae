"""Distances and angles"""

from certify import Point2, Point3, dot, norm2, predicate, sign


@predicate
def compare_distance2d(p: Point2, a: Point2, b: Point2):
    """Positive when p is farther from a than from b.

    Zero when it is equally far from both. Swapping a and b flips the sign.
    """
    pa, pb = a - p, b - p
    return sign(norm2(pa) - norm2(pb))


@predicate
def compare_distance3d(p: Point3, a: Point3, b: Point3):
    """Positive when p is farther from a than from b.

    Zero when it is equally far from both. Swapping a and b flips the sign.
    """
    pa, pb = a - p, b - p
    return sign(norm2(pa) - norm2(pb))


@predicate
def angle2d(a: Point2, b: Point2, c: Point2):
    """Positive when the angle at b, between a and c, is acute.

    Negative when it is obtuse. Zero when it is right, or a or c equals b. Swapping a and c keeps the sign.
    """
    ba, bc = a - b, c - b
    return sign(dot(ba, bc))


@predicate
def angle3d(a: Point3, b: Point3, c: Point3):
    """Positive when the angle at b, between a and c, is acute.

    Negative when it is obtuse. Zero when it is right, or a or c equals b. Swapping a and c keeps the sign.
    """
    ba, bc = a - b, c - b
    return sign(dot(ba, bc))
