// CGAL's do_intersect behind the timed loops: 1 where the shapes meet, and -1 where they do not.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/intersections.h>

#include "timer.h"

using K = CGAL::Epick;

// CGAL's shapes are bare coordinates, so it reads the rows in place, and builds nothing.
#define PEER(name, One, Other, offset, size)                                                     \
  static_assert(sizeof(One) == offset * sizeof(double));                                         \
  static_assert(sizeof(One) + sizeof(Other) == size * sizeof(double));                           \
  BENCH_OUT_OF_LINE int cgal_##name(const One &one, const Other &other) {                        \
    return CGAL::do_intersect(one, other) ? 1 : -1;                                              \
  }                                                                                              \
  BENCH_BRANCHING(name, size, int,                                                               \
                  cgal_##name(reinterpret_cast<const One &>(row[0]),                             \
                              reinterpret_cast<const Other &>(row[offset])))

PEER(segments_intersect2d, K::Segment_2, K::Segment_2, 4, 8)
PEER(triangles_meet3d, K::Triangle_3, K::Triangle_3, 9, 18)
// Of CGAL's two kinds of box, this one has a static filter.
PEER(triangle_meets_box3d, K::Triangle_3, CGAL::Bbox_3, 9, 15)
