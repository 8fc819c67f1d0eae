// CGAL's in-sphere test in any dimension, and its power test, behind the timed loops. Signs are CGAL's.
#include <CGAL/Epick_d.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include "timer.h"

// Its points are bare coordinates, so it reads the rows in place.
template <int axes>
static int in_sphere(const double *row) {
  using Kernel = CGAL::Epick_d<CGAL::Dimension_tag<axes>>;
  using Point = typename Kernel::Point_d;
  static_assert(sizeof(Point) == axes * sizeof(double));
  const Point *points = reinterpret_cast<const Point *>(row);
  return Kernel().side_of_oriented_sphere_d_object()(points, points + axes + 1, points[axes + 1]);
}

#define IN_SPHERE(axes)                                                                       \
  BENCH_OUT_OF_LINE int cgal_insphere##axes(const double *row) { return in_sphere<axes>(row); } \
  BENCH_BRANCHING(insphere##axes##d, (axes + 2) * axes, int, cgal_insphere##axes(row))

IN_SPHERE(5)
IN_SPHERE(6)
IN_SPHERE(8)

using Weighted = CGAL::Epick::Weighted_point_3;
static_assert(sizeof(Weighted) == 4 * sizeof(double));

BENCH_OUT_OF_LINE int cgal_power3d(const Weighted *p) {
  return CGAL::power_side_of_oriented_power_sphere(p[0], p[1], p[2], p[3], p[4]);
}
BENCH_BRANCHING(power3d, 20, int, cgal_power3d(reinterpret_cast<const Weighted *>(row)))
