#include "tools/export/character_glb.h"

#include <fmt/format.h>

#include "deploy/io/pose_file.h"
#include "tools/export/vrm_edits.h"

namespace lissom {

CharacterGlb::CharacterGlb(const Scene& scene, const Outfit& outfit)
    : outfit_(outfit),
      character_(read_character(scene)),
      source_(read_source()),
      glb_(source_),
      nodes_(outfit.driver.skeleton.nodes) {
  for (const int node : nodes_) {
    bones_[node] = static_cast<int>(binds_.size());
    binds_.push_back(character_.bind[node]);
  }
  for (int node = 0; node < std::ssize(source_.model.nodes); ++node) {
    parents_.push_back(source_.parent(node));
    locals_.push_back(source_.local(node).affine());
  }
  if (scene.character && scene.character->scale != 1) scale_to_metres(scene.character->scale);
  name_joints();
  remove_springs();
}

GltfFile CharacterGlb::read_source() {
  const std::filesystem::path& path = character_.hierarchy.file;
  if (is_gltf_file(path)) return GltfFile(path);
  ConvertedFbx converted = convert_fbx(path);
  fbx_vertices_ = std::move(converted.vertices);
  return {path, converted.glb.bytes()};
}

int CharacterGlb::add_node(const std::string& name, int parent, const Eigen::Affine3d& local) {
  nlohmann::json node{{"name", name}};
  set_transform(node, local);
  parents_.push_back(parent);
  locals_.push_back(local);
  return glb_.add_node(std::move(node), parent);
}

void CharacterGlb::scale_to_metres(double scale) {
  std::vector<int> roots;
  for (int node = 0; node < std::ssize(parents_); ++node) {
    if (parents_[node] < 0) roots.push_back(node);
  }
  // A node has one parent, so the other scenes cannot stay beside the default one.
  nlohmann::json scene = glb_.json["scenes"][std::max(source_.model.defaultScene, 0)];
  const std::vector<int> listed = scene.value("nodes", roots);
  std::erase_if(roots, [&](int root) { return std::ranges::count(listed, root) == 0; });
  scene.erase("nodes");
  glb_.json.update({{"scene", 0}, {"scenes", nlohmann::json::array({scene})}});
  const int top = add_node("metres", -1, Eigen::Affine3d(Eigen::Scaling(scale)));
  glb_.json["nodes"][top]["children"] = roots;
  for (const int root : roots) parents_[root] = top;
}

/// A game finds the model's joints by name, so each has the name that Lissom gave it, and no other node has.
void CharacterGlb::name_joints() {
  const SkeletonDriver& driver = outfit_.driver;
  std::set<std::string> wanted;
  for (int joint = 0; joint < driver.skeleton.size(); ++joint) {
    glb_.json["nodes"][nodes_[joint]]["name"] = driver.skeleton.names[joint];
    if (driver.swings[joint] || std::ranges::count(driver.joints, joint) > 0)
      wanted.insert(driver.skeleton.names[joint]);
  }
  for (int node = 0; node < std::ssize(source_.model.nodes); ++node) {
    if (const std::string& name = source_.model.nodes[node].name;
        !bones_.contains(node) && wanted.contains(name))
      glb_.json["nodes"][node]["name"] = fmt::format("{}#{}", name, node);
  }
}

/// Those of the part's own bones, and those that move nothing but the part.
void CharacterGlb::remove_springs() {
  Eigen::VectorXd in_part = Eigen::VectorXd::Zero(std::ssize(character_.bind)), elsewhere = in_part;
  auto chosen = outfit_.chosen.vertices.begin();
  for (const Part& part : character_.parts) {
    for (int vertex = 0; vertex < part.mesh.vertex_count(); ++vertex)
      (*chosen++ ? in_part : elsewhere) += part.weights.col(vertex);
  }
  std::set<int> driven;
  for (size_t joint = 0; joint < outfit_.driver.swings.size(); ++joint) {
    if (outfit_.driver.swings[joint]) driven.insert(nodes_[joint]);
  }
  for (const std::vector<int>& chain : character_.avatar.spring_chains) {
    if (in_part(chain).sum() > 0 && elsewhere(chain).sum() == 0) driven.insert(chain.begin(), chain.end());
  }
  remove_vrm_springs(glb_.json, driven);
}

void CharacterGlb::add_bones(const std::vector<std::string>& names, const std::vector<Pose>& poses) {
  const int parent = outfit_.driver.joints.front();
  // They keep their parent's size, since Blender tears a skin whose bones were bound at different ones.
  const double size = std::cbrt(std::abs(binds_[parent].linear().determinant()));
  for (size_t i = 0; i < names.size(); ++i) {
    const Eigen::Affine3d bind(Eigen::Translation3d(Eigen::Vector3d(poses[i].position.data())) *
                               Eigen::Scaling(size));
    nodes_.push_back(add_node(names[i], nodes_[parent], binds_[parent].inverse() * bind));
    bones_[nodes_.back()] = static_cast<int>(binds_.size());
    binds_.push_back(bind);
  }
}

Eigen::Affine3d CharacterGlb::world_of(int node, const SkeletonPose& skeleton_pose) const {
  if (node < 0) return Eigen::Affine3d::Identity();
  const auto bone = bones_.find(node);
  if (bone == bones_.end()) return world_of(parents_[node], skeleton_pose) * locals_[node];
  Eigen::Affine3d world =
      Eigen::Quaterniond(skeleton_pose[bone->second].rotation.data()) * binds_[bone->second];
  world.translation() = Eigen::Vector3d(skeleton_pose[bone->second].position.data());
  return world;
}

void CharacterGlb::add_clip(const SkeletonTrack& track, const Eigen::MatrixXf& weights) {
  glb_.append("animations", {{"name", track.name}});
  const auto frames = std::ssize(track.times);
  const int times = glb_.add_floats(
      (Eigen::RowVectorXd::Map(track.times.data(), frames).array() - track.times[0]).cast<float>(), 0);
  for (const int node : nodes_) {
    if (nlohmann::json& own = glb_.json["nodes"][node]; own.contains("matrix"))
      set_transform(own, locals_[node]);
    Eigen::MatrixXd keys(10, frames);
    for (Eigen::Index i = 0; i < frames; ++i) {
      const SkeletonPose& skeleton_pose = track.poses[i];
      const NodeTransform local =
          decomposed(world_of(parents_[node], skeleton_pose).inverse() * world_of(node, skeleton_pose));
      keys.col(i) << local.translation, local.rotation.coeffs(), local.scale;
    }
    add_channel(glb_, times, node, "translation", keys.topRows<3>().cast<float>());
    add_channel(glb_, times, node, "rotation", keys.middleRows<4>(3).cast<float>());
    const Eigen::Vector3d scale = decomposed(locals_[node]).scale;
    if ((keys.bottomRows<3>().colwise() - scale).cwiseAbs().maxCoeff() > 1e-5 * scale.norm())
      add_channel(glb_, times, node, "scale", keys.bottomRows<3>().cast<float>());
  }
  if (weights.size() == 0) return;
  for (const auto& [node, own] : part_nodes_) {
    Eigen::MatrixXf all(std::ssize(own) + weights.rows(), frames);
    all.topRows(own.size()) =
        Eigen::VectorXd::Map(own.data(), std::ssize(own)).cast<float>().replicate(1, frames);
    all.bottomRows(weights.rows()) = weights;
    add_channel(glb_, times, node, "weights", all);
  }
}

}  // namespace lissom
