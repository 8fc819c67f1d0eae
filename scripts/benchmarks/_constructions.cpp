// Constructions by GMP's rationals and by CGAL's Epeck, and Epeck's orientation of constructed points.
#include <CGAL/Exact_predicates_exact_constructions_kernel.h>
#include <gmp.h>
#include <mpfr.h>

#include <vector>

#include "_constructions.h"

using Point2 = CGAL::Epeck::Point_2;
using Point3 = CGAL::Epeck::Point_3;

// Numbers are allocated once, as a careful user of GMP would have it.
static mpq_t in[8], t[8];
static mpfr_t nearest;

__attribute__((constructor)) static void initialise() {
  for (int i = 0; i < 8; i++) mpq_inits(in[i], t[i], nullptr);
  mpfr_init2(nearest, 53);
}

static double rounded(const mpq_t value) {
  mpfr_set_q(nearest, value, MPFR_RNDN);
  return mpfr_get_d(nearest, MPFR_RNDN);
}

// Reads the points, and subtracts the first from the others.
static void read_offsets(const double *row, int size) {
  for (int i = 0; i < size; i++) mpq_set_d(in[i], row[i]);
  for (int i = 2; i < size; i++) mpq_sub(in[i], in[i], in[i % 2]);
}

// result = a * b + sign * c * d
static void products(mpq_t result, const mpq_t a, const mpq_t b, int sign, const mpq_t c, const mpq_t d) {
  mpq_mul(t[7], c, d);
  mpq_mul(result, a, b);
  (sign > 0 ? mpq_add : mpq_sub)(result, result, t[7]);
}

BENCH_OUT_OF_LINE int gmp_line_intersection2d(const double *row, double *out) {
  read_offsets(row, 8);
  mpq_sub(in[6], in[6], in[4]);
  mpq_sub(in[7], in[7], in[5]);
  products(t[0], in[4], in[7], -1, in[5], in[6]);
  products(t[1], in[2], in[7], -1, in[3], in[6]);
  if (!mpq_sgn(t[1])) return 2;
  mpq_div(t[0], t[0], t[1]);
  for (int axis = 0; axis < 2; axis++) {
    mpq_mul(t[1], t[0], in[2 + axis]);
    mpq_add(t[1], t[1], in[axis]);
    out[axis] = rounded(t[1]);
  }
  return 0;
}

BENCH_OUT_OF_LINE int gmp_circumcenter2d(const double *row, double *out) {
  read_offsets(row, 6);
  products(t[0], in[2], in[5], -1, in[3], in[4]);
  if (!mpq_sgn(t[0])) return 2;
  mpq_mul_2exp(t[0], t[0], 1);
  products(t[1], in[2], in[2], 1, in[3], in[3]);
  products(t[2], in[4], in[4], 1, in[5], in[5]);
  products(t[3], in[5], t[1], -1, in[3], t[2]);
  products(t[4], in[2], t[2], -1, in[4], t[1]);
  for (int axis = 0; axis < 2; axis++) {
    mpq_div(t[5], t[3 + axis], t[0]);
    mpq_add(t[5], t[5], in[axis]);
    out[axis] = rounded(t[5]);
  }
  return 0;
}

static Point2 point2(const double *row, int i) { return {row[2 * i], row[2 * i + 1]}; }
static Point3 point3(const double *row, int i) { return {row[3 * i], row[3 * i + 1], row[3 * i + 2]}; }

template <class Point, class... Shapes> static bool meet(Point &point, const Shapes &...shapes) {
  const auto found = CGAL::intersection(shapes...);
#if CGAL_VERSION_MAJOR >= 6
  const Point *single = found ? std::get_if<Point>(&*found) : nullptr;
#else
  const Point *single = found ? boost::get<Point>(&*found) : nullptr;
#endif
  if (single) point = *single;
  return single;
}

static int written(const Point2 &point, bool exact, double *out) {
  for (int axis = 0; axis < 2; axis++)
    out[axis] = exact ? CGAL::to_double(CGAL::exact(point)[axis]) : CGAL::to_double(point[axis]);
  return 0;
}

BENCH_OUT_OF_LINE int epeck_line_intersection2d(const double *row, bool exact, double *out) {
  using Line = CGAL::Epeck::Line_2;
  Point2 point;
  const bool meets = meet(point, Line(point2(row, 0), point2(row, 1)), Line(point2(row, 2), point2(row, 3)));
  return meets ? written(point, exact, out) : 2;
}

BENCH_OUT_OF_LINE int epeck_circumcenter2d(const double *row, bool exact, double *out) {
  const Point2 a = point2(row, 0), b = point2(row, 1), c = point2(row, 2);
  return CGAL::collinear(a, b, c) ? 2 : written(CGAL::circumcenter(a, b, c), exact, out);
}

#define PEERS(name, size)                                      \
  BENCH_POINTS(gmp_##name, size, gmp_##name(row, out))         \
  BENCH_POINTS(lazy_##name, size, epeck_##name(row, false, out)) \
  BENCH_POINTS(exact_##name, size, epeck_##name(row, true, out))

PEERS(line_intersection2d, 8)
PEERS(circumcenter2d, 6)

static std::vector<Point3> points;

BENCH_EXPORT void build(size_t count, const double *row, int are_corners) {
  const auto plane = [&](int i) { return CGAL::Epeck::Plane_3(point3(row, i), point3(row, i + 1), point3(row, i + 2)); };
  points.assign(count, Point3());
  for (size_t i = 0; i < count; i++, row += 27) {
    if (are_corners) meet(points[i], plane(0), plane(3), plane(6));
    else meet(points[i], plane(0), CGAL::Epeck::Line_3(point3(row, 3), point3(row, 4)));
  }
}

BENCH_OUT_OF_LINE int epeck_orient3d(const Point3 &a, const Point3 &b, const Point3 &c, const Point3 &d) {
  return -CGAL::orientation(a, b, c, d);
}

BENCH_BRANCHING(orienting, 4, int, epeck_orient3d(BENCH_PICKED(points)))
