// CGAL's answers in the catalogue's conventions, on exact rationals.
// Usage: cgal_oracle NAME SIZE, with rows of raw doubles on standard input. Prints a number for each row.
#include <CGAL/Cartesian_d.h>
#include <CGAL/Gmpq.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/intersections.h>
#include <CGAL/predicates_d.h>

#include <cstdio>
#include <string>
#include <vector>

using Number = CGAL::Gmpq;
using K = CGAL::Simple_cartesian<Number>;
const int NOT_DEFINED = 9;  // one of CGAL's preconditions fails

static int answer(const std::string &name, const std::vector<Number> &x) {
  auto p = [&](int i) { return K::Point_2(x[2 * i], x[2 * i + 1]); };
  auto q = [&](int i) { return K::Point_3(x[3 * i], x[3 * i + 1], x[3 * i + 2]); };
  auto wp = [&](int i) { return K::Weighted_point_2(K::Point_2(x[3 * i], x[3 * i + 1]), x[3 * i + 2]); };
  auto wq = [&](int i) {
    return K::Weighted_point_3(K::Point_3(x[4 * i], x[4 * i + 1], x[4 * i + 2]), x[4 * i + 3]);
  };
  if (name == "orient2d") return CGAL::orientation(p(0), p(1), p(2));
  if (name == "orient3d") return -CGAL::orientation(q(0), q(1), q(2), q(3));
  if (name == "side_of_plane") return K::Plane_3(q(0), q(1), q(2)).oriented_side(q(3));
  if (name == "incircle") return CGAL::side_of_oriented_circle(p(0), p(1), p(2), p(3));
  if (name == "insphere") return -CGAL::side_of_oriented_sphere(q(0), q(1), q(2), q(3), q(4));
  if (name == "power2d") return K::Power_side_of_oriented_power_circle_2()(wp(0), wp(1), wp(2), wp(3));
  if (name == "power3d") return -K::Power_side_of_oriented_power_sphere_3()(wq(0), wq(1), wq(2), wq(3), wq(4));
  if (name == "in_diametral_circle") return CGAL::side_of_bounded_circle(p(0), p(1), p(2));
  if (name == "in_diametral_sphere") return CGAL::side_of_bounded_sphere(q(0), q(1), q(2));
  if (name == "compare_distance2d") return CGAL::compare_distance_to_point(p(0), p(1), p(2));
  if (name == "compare_distance3d") return CGAL::compare_distance_to_point(q(0), q(1), q(2));
  if (name == "angle2d") return CGAL::angle(p(0), p(1), p(2));
  if (name == "angle3d") return CGAL::angle(q(0), q(1), q(2));
  if (name == "orient4d") {
    std::vector<CGAL::Cartesian_d<Number>::Point_d> points;
    for (auto at = x.begin(); at != x.end(); at += 4) points.emplace_back(4, at, at + 4);
    return CGAL::orientation(points.begin(), points.end());
  }
  if (name == "incircle_coplanar") {
    if (CGAL::collinear(q(0), q(1), q(2))) return NOT_DEFINED;
    if (!CGAL::coplanar(q(0), q(1), q(2), q(3))) return CGAL::side_of_bounded_sphere(q(0), q(1), q(2), q(3));
    return CGAL::coplanar_side_of_bounded_circle(q(0), q(1), q(2), q(3));
  }
  if (name == "orient2d_intersection") {
    if (p(0) == p(1) || p(2) == p(3)) return NOT_DEFINED;
    K::Point_2 meeting;
    CGAL::Object common = CGAL::intersection(K::Line_2(p(0), p(1)), K::Line_2(p(2), p(3)));
    return CGAL::assign(meeting, common) ? int(CGAL::orientation(p(4), p(5), meeting)) : 2;
  }
  if (name == "point_in_triangle") {
    if (CGAL::collinear(p(0), p(1), p(2))) return NOT_DEFINED;
    return K::Triangle_2(p(0), p(1), p(2)).bounded_side(p(3));
  }
  // These two do not tell crossing from touching, and answer 0 for both.
  if (name == "segments_intersect2d") {
    if (p(0) == p(1) || p(2) == p(3)) return NOT_DEFINED;
    return CGAL::do_intersect(K::Segment_2(p(0), p(1)), K::Segment_2(p(2), p(3))) - 1;
  }
  if (name == "segment_triangle3d") {
    if (q(0) == q(1) || CGAL::collinear(q(2), q(3), q(4))) return NOT_DEFINED;
    return CGAL::do_intersect(K::Segment_3(q(0), q(1)), K::Triangle_3(q(2), q(3), q(4))) - 1;
  }
  if (name == "point_in_tetrahedron") {
    if (CGAL::coplanar(q(0), q(1), q(2), q(3))) return NOT_DEFINED;
    return K::Tetrahedron_3(q(0), q(1), q(2), q(3)).bounded_side(q(4));
  }
  auto meets = [](const auto &one, const auto &other) { return CGAL::do_intersect(one, other) ? 1 : -1; };
  auto is_flat = [&](int i) { return CGAL::collinear(q(i), q(i + 1), q(i + 2)); };
  auto triangle = [&](int i) { return K::Triangle_3(q(i), q(i + 1), q(i + 2)); };
  auto is_empty = [&](int i) { return q(i).x() > q(i + 1).x() || q(i).y() > q(i + 1).y() || q(i).z() > q(i + 1).z(); };
  auto box = [&](int i) { return K::Iso_cuboid_3(q(i), q(i + 1)); };
  auto ray = [&] { return K::Ray_3(q(0), q(1) - CGAL::ORIGIN); };
  if (name == "triangles_meet2d") {
    if (CGAL::collinear(p(0), p(1), p(2)) || CGAL::collinear(p(3), p(4), p(5))) return NOT_DEFINED;
    return meets(K::Triangle_2(p(0), p(1), p(2)), K::Triangle_2(p(3), p(4), p(5)));
  }
  if (name == "triangles_meet3d") return is_flat(0) || is_flat(3) ? NOT_DEFINED : meets(triangle(0), triangle(3));
  if (name == "triangle_meets_box3d") return is_flat(0) || is_empty(3) ? NOT_DEFINED : meets(triangle(0), box(3));
  if (name == "ray_meets_triangle3d") return q(1) == CGAL::ORIGIN || is_flat(2) ? NOT_DEFINED : meets(ray(), triangle(2));
  if (name == "ray_meets_box3d") return q(1) == CGAL::ORIGIN || is_empty(2) ? NOT_DEFINED : meets(ray(), box(2));
  throw std::invalid_argument(name);
}

int main(int, char **argv) {
  std::vector<double> row(std::stoul(argv[2]));
  while (std::fread(row.data(), sizeof(double), row.size(), stdin) == row.size())
    std::printf("%d\n", answer(argv[1], std::vector<Number>(row.begin(), row.end())));
}
