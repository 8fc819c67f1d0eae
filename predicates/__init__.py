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
from certify.predicates.intersections import (
    arcs_intersect,
    point_in_tetrahedron,
    point_in_triangle,
    segment_triangle3d,
    segments_intersect2d,
)
from certify.predicates.orientation import orient2d, orient2d_intersection, orient3d, orient4d, side_of_plane
from certify.predicates.roots import compare_circle_events, compare_paths, compare_weighted_distance
from certify.predicates.shapes import (
    faces_collide3d,
    ray_meets_box3d,
    ray_meets_triangle3d,
    triangle_meets_box3d,
    triangles_meet2d,
    triangles_meet3d,
)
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
    "point_in_tetrahedron",
    "arcs_intersect",
    "triangles_meet2d",
    "triangles_meet3d",
    "faces_collide3d",
    "triangle_meets_box3d",
    "ray_meets_triangle3d",
    "ray_meets_box3d",
    "orient2d_sos",
    "orient3d_sos",
    "incircle_sos",
    "insphere_sos",
    "compare_weighted_distance",
    "compare_paths",
    "compare_circle_events",
]
