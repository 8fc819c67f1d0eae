"""Predicates that tests of several parts use."""

from certify import Point2, Scalar, det, dot, norm2, predicate, sign, sqrt


@predicate(stages=[("a", "w"), ("b",), ("c",), ("q",)])
def deep(a: Point2, w: Scalar, b: Point2, c: Point2, q: Point2):
    """Two tests, each with work for every stage."""
    if det([b - a, c - a]) < 0:
        return -sign(det([b - a, q - a]))
    return sign(det([b - a, c - a]) * norm2(q - a) - w * dot(b - a, c - a))


@predicate
def nested(a: Point2, b: Point2, t: Scalar):
    return sign(sqrt(sqrt(norm2(a) / (norm2(a - b) + 1)) + t * t / 3) - b.x)


@predicate
def shorter(a: Point2, b: Point2, c: Point2, limit: Scalar):
    return sign(limit - sqrt(norm2(a - b)) - sqrt(norm2(b - c)))
