#pragma once

#include <memory>
#include "host/energy/elements.h"
#include "host/mesh/mesh.h"
#include "host/scene/scene.h"

namespace lissom {

struct Colliders;
struct Obstacles;
struct Embedding;
struct Rigging;
struct SkeletonDriver;
class DriverPose;

/// It acts on velocity in the driver's frame.
struct Damping {
  double rate = 0;       // 1/s; alike on every motion, as from the air around the object
  double viscosity = 0;  // m^2/s; on the velocity's variation through the material
};

/// How a body moves about its rest on an upright driver, under the usual controls.
struct Vibration {
  Points settled;        // empty if it never comes to rest
  double frequency = 0;  // of the slowest mode, rad/s
  Points mode;
  std::array<Points, 3> sways;  // what a steady acceleration along each axis does, s^2
};

/// A mesh made physical: what the simulator and the training loss both evaluate. Without an embedding, its
/// vertices are the file's.
struct Body {
  MeshKind kind = MeshKind::kSolid;
  Mesh rest;               // in metres, in the driver's frame
  Eigen::VectorXd masses;  // kg, lumped; 0 for a vertex that no element uses
  /// For each free vertex, what multiplies the stretching and the bending around it. Empty for 1 everywhere.
  Eigen::Matrix2Xd stiffening;
  /// Vertices that follow the driver exactly: the chosen ones, and those that no element uses.
  std::vector<bool> attached;
  Elements<double> elements;
  Material material;                           // with nothing left open
  std::shared_ptr<const Embedding> embedding;  // the user's mesh, if another is simulated in its place
  std::vector<int> file_vertices;              // for messages; empty unless repairs renumbered them
  std::shared_ptr<const Obstacles> obstacles;  // null without colliders
  std::shared_ptr<const Colliders> contact;    // those on no joint, unless contact is turned off
  std::shared_ptr<const Rigging> rigging;      // null on a rigid driver, like the next three
  std::shared_ptr<const Rigging> visible_rigging;
  std::shared_ptr<const SkeletonDriver> driver;
  std::shared_ptr<const Mesh> wearer;  // the rest of the character, for display
  ControlRanges controls;
  Damping damping;
  std::shared_ptr<const Vibration> vibration;  // null unless the scene needs it

  int vertex_count() const { return rest.vertex_count(); }
  double size() const { return bounding_diagonal(rest.positions); }
  int file_vertex(int vertex) const { return file_vertices.empty() ? vertex : file_vertices[vertex]; }
  /// The user's mesh, and its vertices when the body's are at `positions`.
  const Mesh& visible() const;
  Points show(const Points& positions) const;
  /// The same on a skeleton, where the user's mesh has its own weights and follows what skinning leaves over.
  Points show(const Points& positions, const DriverPose& pose) const;
  /// For each of the user's vertices, the share of its motion that free vertices give.
  Eigen::VectorXd visible_freedom() const;
  /// Where skinning alone puts the body's vertices, in the driver's frame.
  Points skinned(const DriverPose& pose) const;
};

/// The groups of free vertices that elements connect. Each group moves independently of the others.
std::vector<std::vector<int>> free_components(const Body& body);

/// Fills in the body's elements and masses from its rest mesh and material. Throws InputError on a degenerate
/// element.
void add_elements(Body& body, const Scene& scene);

/// Whether it is a shell of which a tenth is enough to droop under its own weight.
inline bool drapes(const Body& body) {
  const Material& material = body.material;
  const double rigidity =
      material.young * std::pow(material.thickness.value_or(0), 2) / 12;  // over the thickness
  return body.kind == MeshKind::kShell && rigidity < material.density * 9.81 * std::pow(body.size() / 10, 3);
}

/// What suggests a wrong unit or material, given the body's pose at rest under gravity.
std::vector<std::string> plausibility_warnings(const Body& body, const Points& settled);

}  // namespace lissom
