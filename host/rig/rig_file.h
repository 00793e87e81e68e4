#pragma once

#include <optional>
#include <set>

#include "deploy/io/pose_file.h"
#include "host/mesh/mesh_node.h"
#include "host/rig/hierarchy.h"
#include "host/rig/humanoid.h"

namespace lissom {

/// A capsule, a sphere if both ends are the same, or a plane through `from`.
struct RigCollider {
  int node = 0;
  Eigen::Vector3d from{0, 0, 0};
  Eigen::Vector3d to{0, 0, 0};
  double radius = 0;
  bool inside = false;                    // it holds the chains in
  std::optional<Eigen::Vector3d> normal;  // of a plane, on the side that is free
  std::set<int> chains;                   // the spring chains whose groups have it

  /// It says where chains may go, and not where the body is.
  bool is_bound() const { return inside || normal; }
  void transform(const Eigen::Affine3d& change) {
    from = change * from;
    to = change * to;
    radius *= change.linear().colwise().norm().maxCoeff();
    if (normal) normal = (change.linear().inverse().transpose() * *normal).normalized();
  }
};

/// What a VRM or VRMA file says of its nodes. Colliders are in their node's own frame.
struct Avatar {
  bool vrm = false;  // it is a model of VRM 0.x or 1.0
  Humanoid humanoid;
  std::vector<std::vector<int>> spring_chains;  // each has its root first
  std::vector<RigCollider> colliders;
};

/// What every format's reader gives. Meshes and the avatar are read on demand, which motion alone never
/// needs.
struct RigFile {
  NodeHierarchy hierarchy;
  bool has_meshes = false;
  std::vector<std::string> material_names;  // which all the meshes share
  std::vector<std::string> notes;
  std::function<std::vector<MeshNode>()> mesh_nodes;
  std::function<Avatar()> avatar = [] { return Avatar{}; };
};

/// For a file that is_scene_file() accepts. These, and the functions that they return, throw InputError.
RigFile read_rig_file(const std::filesystem::path& path);
RigFile read_gltf_rig(const std::filesystem::path& path);
RigFile read_fbx_rig(const std::filesystem::path& path);

/// With one clip, named as the file is. It is scaled as read_bvh() says. Throws InputError.
RigFile read_bvh_rig(const std::filesystem::path& path, const MotionOptions& options,
                     std::vector<std::string>& notes);

}  // namespace lissom
