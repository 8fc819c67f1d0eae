"""The catalogue, written in the language that users write. Signs follow Shewchuk's convention."""

from certify.predicates.circles import (
    in_diametral_circle,
    in_diametral_sphere,
    incircle,
    incircle_coplanar,
    insphere,
    power2d,
    power3d,
)
from certify.predicates.distances import angle2d, angle3d, compare_distance2d, compare_distance3d
from certify.predicates.intersections import point_in_triangle, segment_triangle3d, segments_intersect2d
from certify.predicates.orientation import orient2d, orient2d_intersection, orient3d, orient4d, side_of_plane
from certify.predicates.roots import compare_circle_events, compare_paths, compare_weighted_distance
from certify.predicates.ties import incircle_sos, insphere_sos, orient2d_sos, orient3d_sos

__all__ = [  # noqa: RUF022 (`certify list` and the docs keep this order)
    "orient2d",
    "orient3d",
    "orient4d",
    "side_of_plane",
    "orient2d_intersection",
    "incircle",
    "insphere",
    "power2d",
    "power3d",
    "in_diametral_circle",
    "in_diametral_sphere",
    "incircle_coplanar",
    "compare_distance2d",
    "compare_distance3d",
    "angle2d",
    "angle3d",
    "segments_intersect2d",
    "point_in_triangle",
    "segment_triangle3d",
    "orient2d_sos",
    "orient3d_sos",
    "incircle_sos",
    "insphere_sos",
    "compare_weighted_distance",
    "compare_paths",
    "compare_circle_events",
]
