#include "host/body/body.h"

#include <fmt/format.h>

#include "host/body/obstacles.h"

namespace lissom {
namespace {

/// The share of the rest volume that is in tets crushed to under half of theirs.
double crushed_share(const Mesh& rest, const Points& settled) {
  const auto volume = [](const Points& x, const std::array<int, 4>& tet) {
    const Eigen::Matrix<double, 3, 4> corners = x(Eigen::all, tet);
    return simplex_measure<4>(as_vec3(corners));
  };
  double crushed = 0;
  double total = 1e-300;
  for (const auto& tet : rest.tets) {
    const double original = volume(rest.positions, tet);
    total += std::abs(original);
    if (volume(settled, tet) / original < 0.5) crushed += std::abs(original);
  }
  return crushed / total;
}

double mean_strain(const Body& body, const Points& settled) {
  double change = 0;
  double total = 0;
  const Elements<double> elements = without_solver_guards(body.elements);
  for_each_element(elements, [&](const auto& element) {
    const auto edge = [&](const Points& x) {
      return (x.col(element.vertices[1]) - x.col(element.vertices[0])).norm();
    };
    change += std::abs(edge(settled) - edge(body.rest.positions));
    total += edge(body.rest.positions);
  });
  return change / total;
}

}  // namespace

std::vector<std::string> plausibility_warnings(const Body& body, const Points& settled) {
  std::vector<std::string> warnings;
  if (body.size() < 0.02 || body.size() > (body.kind == MeshKind::kRods ? 3 : 6)) {
    warnings.push_back(fmt::format("the object is {:.3g} m across, an implausible size; check [{}] scale",
                                   body.size(), body.rigging ? "character" : "mesh"));
  }
  const double sag = (settled - body.rest.positions).colwise().norm().maxCoeff();
  const bool slumps =
      body.kind == MeshKind::kSolid && (sag > 0.5 * body.size() || crushed_share(body.rest, settled) > 0.01);
  if (slumps || mean_strain(body, settled) > 0.2) {
    warnings.push_back(
        fmt::format("the material collapses under its own weight, by {:.3g} m; stiffen it, make the object "
                    "smaller, or attach more of it",
                    sag));
  }
  int buried = 0;
  // A part of a character may be modelled in its wearer's capsules, as long as it gets out.
  const Points& start = body.rigging ? settled : body.rest.positions;
  for (int v = 0; (body.contact || (body.obstacles && body.rigging)) && v < body.vertex_count(); ++v)
    buried += int{body.masses[v] > 0 && !(body.rigging && body.attached[v]) &&
                  body.obstacles->distance(start.col(v)) < -body.obstacles->colliders.law.margin};
  if (buried > 0)
    warnings.push_back(fmt::format("{} vertices start deep inside a collider; move or shrink it", buried));
  return warnings;
}

}  // namespace lissom
