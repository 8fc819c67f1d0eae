// Each line of input is a job, a rounding mode and numbers. The answer of certify::Kernel in that mode is
// printed, then Epick's when rounding to nearest.
#include <certify/cgal.hpp>

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_triangulation_3.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Regular_triangulation_2.h>
#include <CGAL/Regular_triangulation_3.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

using Numbers = std::vector<double>;

template <class K>
struct Points {
  std::vector<typename K::Point_2> p2;
  std::vector<typename K::Point_3> p3;
  std::vector<typename K::Weighted_point_2> w2;
  std::vector<typename K::Weighted_point_3> w3;

  explicit Points(const Numbers &x) {
    using P2 = typename K::Point_2;
    using P3 = typename K::Point_3;
    for (size_t i = 0; i + 2 <= x.size(); i += 2) p2.emplace_back(x[i], x[i + 1]);
    for (size_t i = 0; i + 3 <= x.size(); i += 3) p3.emplace_back(x[i], x[i + 1], x[i + 2]);
    for (size_t i = 0; i + 3 <= x.size(); i += 3) w2.emplace_back(P2(x[i], x[i + 1]), x[i + 2]);
    for (size_t i = 0; i + 4 <= x.size(); i += 4) w3.emplace_back(P3(x[i], x[i + 1], x[i + 2]), x[i + 3]);
  }
};

template <class Handles>
std::string listed(const Handles &simplices, int corners) {
  std::vector<std::string> all;
  for (const auto simplex : simplices) {
    std::vector<std::string> vertices;
    for (int corner = 0; corner < corners; corner++) {
      std::ostringstream text;
      text.precision(17);
      text << simplex->vertex(corner)->point() << ',';
      vertices.push_back(text.str());
    }
    std::sort(vertices.begin(), vertices.end());
    all.emplace_back();
    for (const std::string &vertex : vertices) all.back() += vertex;
  }
  std::sort(all.begin(), all.end());
  std::string joined;
  for (const std::string &simplex : all) joined += simplex + ';';
  return joined;
}

template <class Triangulation, class Input>
std::string triangles(const Input &points) {
  const Triangulation made(points.begin(), points.end());
  return made.is_valid() ? listed(made.finite_face_handles(), 3) : "invalid";
}

template <class Triangulation, class Input>
std::string tetrahedra(const Input &points) {
  const Triangulation made(points.begin(), points.end());
  return made.is_valid() ? listed(made.finite_cell_handles(), 4) : "invalid";
}

// Through CGAL's global functions, which find the kernel's functors as users' code would.
template <class K>
int sign(const std::string &job, const Points<K> &points) {
  const auto &[p2, p3, w2, w3] = points;
  if (job == "orient2d") return CGAL::orientation(p2[0], p2[1], p2[2]);
  if (job == "left_turn") return CGAL::left_turn(p2[0], p2[1], p2[2]);
  if (job == "collinear2d") return CGAL::collinear(p2[0], p2[1], p2[2]);
  if (job == "orient3d") return CGAL::orientation(p3[0], p3[1], p3[2], p3[3]);
  if (job == "vectors") return CGAL::orientation(p3[1] - p3[0], p3[2] - p3[0], p3[3] - p3[0]);
  if (job == "coplanar") return CGAL::coplanar(p3[0], p3[1], p3[2], p3[3]);
  if (job == "collinear3d") return CGAL::collinear(p3[0], p3[1], p3[2]);
  if (job == "coplanar_turn") return CGAL::coplanar_orientation(p3[0], p3[1], p3[2]);
  if (job == "coplanar_side") return CGAL::coplanar_orientation(p3[0], p3[1], p3[2], p3[3]);
  if (job == "incircle") return CGAL::side_of_oriented_circle(p2[0], p2[1], p2[2], p2[3]);
  if (job == "insphere") return CGAL::side_of_oriented_sphere(p3[0], p3[1], p3[2], p3[3], p3[4]);
  if (job == "incircle_coplanar") return CGAL::coplanar_side_of_bounded_circle(p3[0], p3[1], p3[2], p3[3]);
  if (job == "compare_distance2d") return CGAL::compare_distance_to_point(p2[0], p2[1], p2[2]);
  if (job == "compare_distance3d") return CGAL::compare_distance_to_point(p3[0], p3[1], p3[2]);
  const auto circle = K().power_side_of_oriented_power_circle_2_object();
  if (job == "power2d") return circle(w2[0], w2[1], w2[2], w2[3]);
  if (job == "power2d_line") return circle(w2[0], w2[1], w2[2]);
  const auto sphere = K().power_side_of_oriented_power_sphere_3_object();
  if (job == "power3d") return sphere(w3[0], w3[1], w3[2], w3[3], w3[4]);
  if (job == "power3d_plane") return sphere(w3[0], w3[1], w3[2], w3[3]);
  if (job == "power3d_line") return sphere(w3[0], w3[1], w3[2]);
  std::abort();
}

template <class K>
std::string answer(const std::string &job, const Numbers &numbers) {
  const Points<K> points(numbers);
  if (job == "delaunay2d") return triangles<CGAL::Delaunay_triangulation_2<K>>(points.p2);
  if (job == "regular2d") return triangles<CGAL::Regular_triangulation_2<K>>(points.w2);
  if (job == "delaunay3d") return tetrahedra<CGAL::Delaunay_triangulation_3<K>>(points.p3);
  if (job == "regular3d") return tetrahedra<CGAL::Regular_triangulation_3<K>>(points.w3);
  try {
    return std::to_string(sign(job, points));
  } catch (const CGAL::Precondition_exception &) {
    return "precondition";
  }
}

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    std::string job, word;
    Numbers numbers;
    int mode;
    for (words >> job >> mode; words >> word;) numbers.push_back(std::strtod(word.c_str(), nullptr));
    const bool finite = std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
    const CGAL::FPU_CW_t modes[] = {CGAL_FE_TONEAREST, CGAL_FE_UPWARD, CGAL_FE_DOWNWARD, CGAL_FE_TOWARDZERO};
    {
      const CGAL::Protect_FPU_rounding<true> guard(modes[mode]);
      std::cout << answer<certify::Kernel>(job, numbers) << '|';
      if (CGAL::FPU_get_cw() != modes[mode]) return 1;
    }
    std::cout << (finite ? answer<CGAL::Epick>(job, numbers) : "precondition") << '\n';
  }
}
