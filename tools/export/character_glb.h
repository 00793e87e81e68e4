#pragma once

#include "host/motion/skeleton_track.h"
#include "host/outfit/outfit.h"
#include "tools/export/glb_parts.h"

namespace lissom {

/// A scene's whole character as a GLB in metres. A glTF or VRM keeps all that it has, and an FBX is converted
/// without its clips. Bones go by the skeleton's joints, and those that add_bones() adds come after them.
class CharacterGlb {
 public:
  /// Keeps a reference to `outfit`. Throws InputError.
  CharacterGlb(const Scene& scene, const Outfit& outfit);

  /// Under the joint that the part hangs on.
  void add_bones(const std::vector<std::string>& names, const std::vector<Pose>& poses);
  /// Takes the chosen part out of the character's meshes, and adds this as a mesh of its own. Its skin has
  /// a row for each bone.
  void replace_part(GlbMesh part);
  void drop_clips() { glb_.model.animations.clear(); }
  /// Each pose has all the bones. `weights` has the part's morph targets at each time, or is empty.
  void add_clip(const SkeletonTrack& track, const Eigen::MatrixXf& weights = {});
  void write(const std::filesystem::path& path) { glb_.write(path); }

 private:
  int add_node(const std::string& name, int parent, const Eigen::Affine3d& local);
  int add_skinned(const std::string& name, GlbMesh source);
  void adopt_gltf(double scale);
  void convert_fbx();
  /// Returns the name of a node that this leaves empty, if there is one.
  std::string cut_out_part();
  Eigen::Affine3d world_of(int node, const SkeletonPose& skeleton_pose) const;

  const Outfit& outfit_;
  Character character_;
  GlbWriter glb_;
  std::optional<GltfFile> source_;
  // For each of the file's nodes.
  std::vector<int> parents_;
  std::vector<Eigen::Affine3d> locals_;
  std::map<int, int> bones_;  // by node
  // For each bone.
  std::vector<int> nodes_;
  std::vector<Eigen::Affine3d> binds_;
  int part_node_ = -1;
};

}  // namespace lissom
