"""Square roots"""

from certify import Point2, Scalar, cross, norm2, predicate, sign, sqrt


@predicate
def compare_weighted_distance(p: Point2, a: Point2, ra: Scalar, b: Point2, rb: Scalar):
    """The sign of (|p - a| - ra) - (|p - b| - rb): positive when p is farther from the first disc.

    This is the distance of additively weighted Voronoi diagrams. A radius may be negative. With equal
    radii it is compare_distance2d. Swapping the discs flips the sign.
    """
    to_a, to_b = sqrt(norm2(a - p)), sqrt(norm2(b - p))
    return sign((to_a - to_b) - (ra - rb))


@predicate
def compare_paths(a: Point2, b: Point2, c: Point2, d: Point2, e: Point2, f: Point2):
    """Positive when the path a, b, c is longer than the path d, e, f.

    Zero when they are equally long. Swapping the paths flips the sign; reversing one keeps it.
    """
    first = sqrt(norm2(b - a)) + sqrt(norm2(c - b))
    second = sqrt(norm2(e - d)) + sqrt(norm2(f - e))
    return sign(first - second)


def _circumcentre(a, b, c):
    """The centre is a + (-offset.y, offset.x) / scale."""
    ab, ac = b - a, c - a
    return ab * norm2(ac) - ac * norm2(ab), 2 * cross(ab, ac)


@predicate
def compare_circle_events(a: Point2, b: Point2, c: Point2, d: Point2, e: Point2, f: Point2):
    """Positive when the top of the circle through a, b, c is above the top of the circle through d, e, f.

    This orders the events of Fortune's sweep, for a line that moves towards larger y. The order within a
    triple does not matter, and swapping the triples flips the sign. There is no sign when a triple is
    collinear.
    """
    (offset1, scale1), (offset2, scale2) = _circumcentre(a, b, c), _circumcentre(d, e, f)
    centres = (a.y - d.y) + (offset1.x / scale1 - offset2.x / scale2)
    # Over one denominator, the radicands are polynomials and the exact test has degree 20.
    radii = (sqrt(norm2(offset1 * scale2)) - sqrt(norm2(offset2 * scale1))) / (scale1 * scale2)
    return sign(centres + radii * (sign(scale1) * sign(scale2)))
