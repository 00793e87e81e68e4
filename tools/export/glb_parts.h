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

/// Without any shear, which a glTF node cannot have.
NodeTransform decomposed(const Eigen::Affine3d& affine);
/// For a node that has none, or a matrix.
void set_transform(nlohmann::json& node, const Eigen::Affine3d& local);

/// Two for each segment of its strands.
std::vector<int> segment_ends(const Mesh& mesh);
/// Of one of Lissom's morph targets.
std::string target_name(size_t number);

/// For those nodes. Returns its number.
int add_skin(GlbWriter& glb, const std::vector<std::pair<int, Eigen::Affine3d>>& inverse_binds);
/// For vertices that have those columns of `skin`. They come in sets of four, the strongest first.
void add_skin_attributes(GlbWriter& glb, const SkinWeights& skin, const std::vector<int>& sources,
                         nlohmann::json& attributes);

/// Returns its number.
int add_mesh(GlbWriter& glb, const GlbMesh& source);

/// To the last animation. `times` is an accessor, and `values` has a column for each.
void add_channel(GlbWriter& glb, int times, int node, const std::string& property, Eigen::MatrixXf values);

}  // namespace lissom
