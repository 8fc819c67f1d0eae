"""The catalogue's constructions. Each gives the doubles nearest to an exact point or number."""

from certify.predicates.constructions import (
    circumcenter2d,
    circumcenter3d,
    closest_on_segment2d,
    closest_on_segment3d,
    distance_to_segment2d,
    incircle_value,
    insphere_value,
    line_intersection2d,
    line_plane_intersection,
    orient2d_value,
    orient3d_value,
    orient4d_value,
    plane_intersection,
    triangle_normal,
)

__all__ = [  # noqa: RUF022 (`certify list` and the docs keep this order)
    "line_intersection2d",
    "line_plane_intersection",
    "plane_intersection",
    "circumcenter2d",
    "circumcenter3d",
    "closest_on_segment2d",
    "closest_on_segment3d",
    "distance_to_segment2d",
    "triangle_normal",
    "orient2d_value",
    "orient3d_value",
    "orient4d_value",
    "incircle_value",
    "insphere_value",
]
