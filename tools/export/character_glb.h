#pragma once

#include "host/motion/skeleton_track.h"
#include "host/outfit/outfit.h"
#include "tools/export/fbx_glb.h"
#include "tools/export/part_mesh.h"

namespace lissom {

/// A scene's whole character as a GLB in metres. A glTF or VRM keeps all that it has, but for the spring
/// chains that the part replaces. An FBX is converted without its clips. Bones go by the skeleton's joints,
/// and those that add_bones() adds come after them.
class CharacterGlb {
 public:
  /// Keeps a reference to `outfit`. Throws InputError.
  CharacterGlb(const Scene& scene, const Outfit& outfit);

  /// Under the joint that the part hangs on.
  void add_bones(const std::vector<std::string>& names, const std::vector<Pose>& poses);
  /// Gives the part this shape, skin and targets. Its skin has a row for each bone. A mesh that is wholly in
  /// the part stays on its node, and the share of any other moves to a new one.
  void replace_part(GlbMesh part);
  void drop_clips() { glb_.json.erase("animations"); }
  /// Each pose has all the bones. `weights` has the part's morph targets at each time, or is empty.
  void add_clip(const SkeletonTrack& track, const Eigen::MatrixXf& weights = {});
  void write(const std::filesystem::path& path) const { glb_.write(path); }

 private:
  GltfFile read_source();
  int add_node(const std::string& name, int parent, const Eigen::Affine3d& local);
  void scale_to_metres(double scale);
  void name_joints();
  void remove_springs();
  std::vector<MeshShare> mesh_shares() const;
  /// From a node's mesh to where the character has it in its bind pose.
  Eigen::Affine3d mesh_to_bind(const Part& part, int joint) const;
  /// Sets the node's skin, keeping the one that it has if that serves. Returns the weights by that skin's
  /// joints.
  SkinWeights bind_mesh(int node, const Eigen::Affine3d& to_bind, const SkinWeights& weights);
  void replace_share(const MeshShare& share, const PartShapes& shapes);
  /// Lets the file's clips drive the `own` targets that `piece` has from `node`, beside those that were
  /// added.
  void widen_weight_keys(int node, int piece, size_t own, size_t added);
  void add_garment(GlbMesh garment);
  Eigen::Affine3d world_of(int node, const SkeletonPose& skeleton_pose) const;

  const Outfit& outfit_;
  Character character_;
  std::map<int, std::vector<int>> fbx_vertices_;  // as in ConvertedFbx
  GltfFile source_;
  GlbWriter glb_;
  // For each of the file's nodes.
  std::vector<int> parents_;
  std::vector<Eigen::Affine3d> locals_;
  std::map<int, int> bones_;  // by node
  // For each bone.
  std::vector<int> nodes_;
  std::vector<Eigen::Affine3d> binds_;
  std::map<int, std::vector<double>> part_nodes_;  // each with the weights of its own targets
};

}  // namespace lissom
