// The packages that name Epick, called as docs/cgal.md says.
#define main unused_main
#include "faults/kernel.cpp"
#undef main

#include <CGAL/Advancing_front_surface_reconstruction.h>
#include <CGAL/create_offset_polygons_2.h>

#include <array>
#include <vector>

template <class Polygons>
static int corners(const Polygons &polygons) {
  const CGAL::Polygon_2<K> &last = *polygons.back();
  return int(last.size());
}

static void offsets() {
  CGAL::Polygon_2<K> pentagon;
  for (int i = 0; i < 5; i++) pentagon.push_back({cos(2 * M_PI * i / 5), sin(2 * M_PI * i / 5)});
  const auto skeleton = CGAL::create_interior_straight_skeleton_2(pentagon, K());
  const auto outer = CGAL::create_exterior_straight_skeleton_2(0.5, pentagon, K());
  printf("corners of offsets: %d %d %d %d\n",
         corners(CGAL::create_offset_polygons_2<CGAL::Polygon_2<K>>(0.1, *skeleton, K())),
         corners(CGAL::create_offset_polygons_2<CGAL::Polygon_2<K>>(0.1, *outer, K())),
         corners(CGAL::create_interior_skeleton_and_offset_polygons_2(0.1, pentagon, K(), K())),
         corners(CGAL::create_exterior_skeleton_and_offset_polygons_2(0.1, pentagon, K(), K())));
}

static void reconstructions() {
  using Cells = CGAL::Triangulation_data_structure_3<CGAL::Advancing_front_surface_reconstruction_vertex_base_3<K>,
                                                     CGAL::Advancing_front_surface_reconstruction_cell_base_3<K>>;
  using Mesh = CGAL::Delaunay_triangulation_3<K, Cells>;
  const std::vector<K::Point_3> points = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
  Mesh mesh(points.begin(), points.end());
  CGAL::Advancing_front_surface_reconstruction<Mesh> surface(mesh);
  surface.run();
  std::vector<std::array<std::size_t, 3>> faces;
  CGAL::advancing_front_surface_reconstruction(points.begin(), points.end(), std::back_inserter(faces));
  printf("faces of reconstructions: %d %d\n", int(surface.number_of_facets()), int(faces.size()));
}

int main() {
  printf("polygons without a skeleton: %d\n", polygons_without_skeleton());
  printf("wrong when rounding up: %d\n", wrong_when_rounding_up());
  offsets();
  reconstructions();
}
