#pragma once

#include "host/energy/elements.h"
#include "host/mesh/mesh.h"
#include "host/scene/scene.h"

namespace lissom {

/// A mesh made physical: what the simulator and the training loss both evaluate. Vertices keep file order.
struct Body {
  MeshKind kind = MeshKind::kSolid;
  Mesh rest;               // in metres, in the driver's frame
  Eigen::VectorXd masses;  // kg, lumped; 0 for a vertex that no element uses
  /// Vertices that follow the driver exactly: the chosen ones, and those that no element uses.
  std::vector<bool> attached;
  Elements<double> elements;

  int vertex_count() const { return rest.vertex_count(); }
  double size() const { return bounding_diagonal(rest.positions); }
};

/// Reads the scene's mesh and checks that it can be simulated. Throws InputError.
Body make_body(const Scene& scene);
Body make_body(const Scene& scene, Mesh mesh);

/// The groups of free vertices that elements connect. Each group moves independently of the others.
std::vector<std::vector<int>> free_components(const Body& body);

}  // namespace lissom
