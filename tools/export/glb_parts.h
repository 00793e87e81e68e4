#pragma once

#include "host/mesh/glb_writer.h"
#include "host/outfit/skinned_mesh.h"

namespace lissom {

struct GlbMesh {
  const Mesh& mesh;  // at rest
  Eigen::VectorXf base;
  std::vector<Eigen::VectorXf> targets;  // offsets from that
  float usual_weight = 1;                // of a target; its normals are right there
  SkinWeights skin;                      // a row for each of its skin's joints; may be empty
  /// The file's material for each of the mesh's, and last for none. Empty if they have the same numbers.
  std::vector<int> materials;
};

/// Returns its number.
int add_mesh(GlbWriter& glb, const GlbMesh& source);

/// To the last animation. `times` is an accessor, and `values` has a column for each.
void add_channel(GlbWriter& glb, int times, int node, const std::string& property, Eigen::MatrixXf values);

}  // namespace lissom
