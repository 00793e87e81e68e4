#pragma once

#include <Eigen/SparseCore>

#include "host/rig/rig_file.h"

namespace lissom {

inline constexpr size_t kMaxJoints = 2048;
inline constexpr size_t kMaxCharacterClips = 4096;
inline constexpr size_t kMaxCharacterColliders = 1024;

/// The mesh of one node, in the bind pose.
struct Part {
  int node = 0;
  std::string mesh_name;
  Mesh mesh;
  bool skinned = false;  // else it is the child of a joint, or of none
  /// A row for each node of the skeleton, of which only joints have weight. A vertex's column sums to 1, or
  /// is empty if no joint carries it.
  Eigen::SparseMatrix<double> weights;
};

/// A rigged file in its bind pose, in metres with Y up. Joints go by their number in `skeleton.nodes`.
struct Character {
  NodeHierarchy hierarchy;
  std::vector<int> joints;            // parents first; empty if the file has neither a skin nor a clip
  std::vector<Eigen::Affine3d> bind;  // each node's world pose
  std::vector<Part> parts;
  std::vector<std::string> material_names;  // which the parts number their triangles by
  Avatar avatar;  // its colliders are in the bind pose, and its humanoid is guessed if the file has none
  std::vector<std::string> notes;  // what was repaired, for the user

  /// The nearest joint at or above that node, or -1.
  int joint_over(int node) const;
  /// The sum of each node's weights over all vertices.
  Eigen::VectorXd skin_by_node() const;
};

/// Turns or scales all of it about the world's origin, its clips too.
void transform_character(Character& character, const Eigen::Quaterniond& turn, double scale);

/// Throws InputError.
Character make_character(RigFile file);

}  // namespace lissom
