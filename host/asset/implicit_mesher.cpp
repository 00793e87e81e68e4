#include "host/asset/implicit_mesher.h"

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Labeled_mesh_domain_3.h>
#include <CGAL/Mesh_complex_3_in_triangulation_3.h>
#include <CGAL/Mesh_criteria_3.h>
#include <CGAL/Mesh_triangulation_3.h>
#include <CGAL/exude_mesh_3.h>
#include <CGAL/refine_mesh_3.h>

#include <map>

namespace lissom {

TetSoup mesh_implicit_shape(const ImplicitShape& shape, double edge, bool polish) {
  using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
  using Domain = CGAL::Labeled_mesh_domain_3<Kernel>;
  using Triangulation = CGAL::Mesh_triangulation_3<Domain>::type;
  using Criteria = CGAL::Mesh_criteria_3<Triangulation>;
  namespace named = CGAL::parameters;

  CGAL::set_warning_handler(
      [](const char*, const char*, const char*, int, const char*) {});  // of an empty result
  CGAL::get_default_random() = CGAL::Random(0);
  const std::function level = [&](const Kernel::Point_3& p) { return shape.level({p.x(), p.y(), p.z()}); };
  const Domain domain = Domain::create_implicit_mesh_domain(level, Kernel::Sphere_3(CGAL::ORIGIN, 1.1), 1e-4);
  CGAL::Mesh_complex_3_in_triangulation_3<Triangulation> complex;
  for (const auto& [x, y, z] : shape.surface_points) {
    const auto vertex = complex.triangulation().insert(Triangulation::Weighted_point(x, y, z));
    complex.set_dimension(vertex, 2);
    complex.set_index(vertex, domain.index_from_surface_patch_index({0, 1}));
  }
  if (complex.triangulation().dimension() < 3) return {};
  const Criteria criteria(Criteria::Facet_criteria(25, 0.7 * edge, 0.07 * edge),
                          Criteria::Cell_criteria(2.5, 0.8 * edge));
  CGAL::Mesh_3::Mesher_3<decltype(complex), Criteria, Domain>(complex, domain, criteria).refine_mesh();
  if (polish) CGAL::exude_mesh_3(complex, named::time_limit = 0, named::sliver_bound = 20);

  TetSoup soup;
  std::map<Coordinates, int> numbers;
  for (auto cell = complex.cells_in_complex_begin(); cell != complex.cells_in_complex_end(); ++cell) {
    std::array<int, 4>& tet = soup.tets.emplace_back();
    for (int i = 0; i < 4; ++i) {
      const auto& p = cell->vertex(i)->point();
      const auto [entry, fresh] = numbers.try_emplace({p.x(), p.y(), p.z()}, soup.points.size());
      if (fresh) soup.points.push_back(entry->first);
      tet[i] = entry->second;
    }
  }
  return soup;
}

}  // namespace lissom
