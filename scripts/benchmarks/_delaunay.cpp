// Reads points as raw doubles, triangulates them, and prints the CPU seconds and a digest of the result.
// KERNEL names the kernel, and AXES is 2 or 3.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#ifdef WITH_CERTIFY
#include <certify/cgal.hpp>
#endif

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <vector>

#if AXES == 2
#include <CGAL/Delaunay_triangulation_2.h>
using Delaunay = CGAL::Delaunay_triangulation_2<KERNEL>;
static Delaunay::Point point(const double *x) { return {x[0], x[1]}; }
static auto simplices(const Delaunay &delaunay) { return delaunay.finite_face_handles(); }
#else
#include <CGAL/Delaunay_triangulation_3.h>
using Delaunay = CGAL::Delaunay_triangulation_3<KERNEL>;
static Delaunay::Point point(const double *x) { return {x[0], x[1], x[2]}; }
static auto simplices(const Delaunay &delaunay) { return delaunay.finite_cell_handles(); }
#endif

static std::uint64_t mixed(std::uint64_t x) {
  for (int round = 0; round < 2; round++) x = (x ^ x >> 31) * 0x9e3779b97f4a7c15;
  return x ^ x >> 29;
}

// The same for any order of the simplices and of their vertices.
static std::uint64_t digest(const Delaunay &delaunay) {
  std::uint64_t all = 0;
  for (const auto simplex : simplices(delaunay)) {
    std::uint64_t vertices = 0;
    for (int corner = 0; corner <= AXES; corner++) {
      std::uint64_t vertex = 0, bits;
      for (int axis = 0; axis < AXES; axis++) {
        const double x = simplex->vertex(corner)->point()[axis];
        std::memcpy(&bits, &x, sizeof bits);
        vertex = mixed(vertex + bits + 1);
      }
      vertices += vertex;
    }
    all += mixed(vertices);
  }
  return all;
}

int main() {
  std::vector<Delaunay::Point> points;
  for (double x[AXES]; std::fread(x, sizeof x, 1, stdin);) points.push_back(point(x));
  const std::clock_t start = std::clock();
  const Delaunay delaunay(points.begin(), points.end());
  const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("%f %016llx\n", seconds, static_cast<unsigned long long>(digest(delaunay)));
}
