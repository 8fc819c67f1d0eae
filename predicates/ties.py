"""Tie-breaking"""

from certify import Point2, Point3, predicate
from certify.predicates.circles import incircle, insphere
from certify.predicates.orientation import orient2d, orient3d


@predicate(perturb=True)
def orient2d_sos(a: Point2, b: Point2, c: Point2):
    """orient2d with ties broken by simulation of simplicity.

    It keeps every sign of orient2d but 0, and is 0 only when two points are equal. Swapping two points
    flips the sign.
    """
    return orient2d(a, b, c)


@predicate(perturb=True)
def orient3d_sos(a: Point3, b: Point3, c: Point3, d: Point3):
    """orient3d with ties broken by simulation of simplicity.

    It keeps every sign of orient3d but 0, and is 0 only when two points are equal. Swapping two points
    flips the sign.
    """
    return orient3d(a, b, c, d)


@predicate(perturb=True)
def incircle_sos(a: Point2, b: Point2, c: Point2, d: Point2):
    """incircle with ties broken by simulation of simplicity.

    It keeps every sign of incircle but 0, and is 0 only when two points are equal. Swapping two points
    flips the sign.
    """
    return incircle(a, b, c, d)


@predicate(perturb=True)
def insphere_sos(a: Point3, b: Point3, c: Point3, d: Point3, e: Point3):
    """insphere with ties broken by simulation of simplicity.

    It keeps every sign of insphere but 0, and is 0 only when two points are equal. Swapping two points
    flips the sign.
    """
    return insphere(a, b, c, d, e)
