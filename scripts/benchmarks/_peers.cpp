// CGAL's and Shewchuk's predicates behind the timed loops, with Shewchuk's signs.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include "timer.h"

// TetGen's library holds Shewchuk's code.
void exactinit(int verbose, int no_exact, int no_filter, double max_x, double max_y, double max_z);
double orient2d(double *, double *, double *);
double orient3d(double *, double *, double *, double *);
double incircle(double *, double *, double *, double *);
double insphere(double *, double *, double *, double *, double *);

// Without TetGen's own static filter, which is not Shewchuk's and needs a bounding box.
__attribute__((constructor)) static void initialise() { exactinit(0, 0, 1, 1, 1, 1); }

using P2 = const CGAL::Epick::Point_2 &;
using P3 = const CGAL::Epick::Point_3 &;

// CGAL's points are bare coordinates, so it reads the rows in place, as the others do.
static_assert(sizeof(CGAL::Epick::Point_2) == 2 * sizeof(double));
static_assert(sizeof(CGAL::Epick::Point_3) == 3 * sizeof(double));

BENCH_OUT_OF_LINE int cgal_orient2d(P2 a, P2 b, P2 c) { return CGAL::orientation(a, b, c); }
BENCH_OUT_OF_LINE int cgal_orient3d(P3 a, P3 b, P3 c, P3 d) { return -CGAL::orientation(a, b, c, d); }
BENCH_OUT_OF_LINE int cgal_incircle(P2 a, P2 b, P2 c, P2 d) {
  return CGAL::side_of_oriented_circle(a, b, c, d);
}
BENCH_OUT_OF_LINE int cgal_insphere(P3 a, P3 b, P3 c, P3 d, P3 e) {
  return -CGAL::side_of_oriented_sphere(a, b, c, d, e);
}

#define POINT(axes, i) reinterpret_cast<P##axes>(row[(axes) * (i)])
#define POINTER(axes, i) const_cast<double *>(row + (axes) * (i))
#define ARGUMENTS_3(as, axes) as(axes, 0), as(axes, 1), as(axes, 2)
#define ARGUMENTS_4(as, axes) ARGUMENTS_3(as, axes), as(axes, 3)
#define ARGUMENTS_5(as, axes) ARGUMENTS_4(as, axes), as(axes, 4)

#define LOOPS(name, size, type, call)                 \
  BENCH_BRANCHING(name##_branching, size, type, call) \
  BENCH_STORING(name##_storing, size, type, call)

#define PEERS(name, points, axes)                                                      \
  LOOPS(CGAL_##name, points * axes, int, cgal_##name(ARGUMENTS_##points(POINT, axes))) \
  LOOPS(Shewchuk_##name, points * axes, double, name(ARGUMENTS_##points(POINTER, axes)))

PEERS(orient2d, 3, 2)
PEERS(orient3d, 4, 3)
PEERS(incircle, 4, 2)
PEERS(insphere, 5, 3)
