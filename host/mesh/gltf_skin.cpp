#include "host/mesh/gltf.h"

#include <fmt/format.h>

#include <set>

namespace lissom {
namespace {

const tinygltf::Skin& skin_of(const GltfFile& file, int node) {
  return file.at(file.model.skins, file.model.nodes[node].skin, "skin");
}

/// The joints with weight, and their ancestors.
std::set<int> carrying_nodes(const GltfFile& file, int node) {
  std::set<int> nodes;
  for (const auto& primitive : file.at(file.model.meshes, file.model.nodes[node].mesh, "mesh").primitives) {
    const auto position = primitive.attributes.find("POSITION");
    if (position == primitive.attributes.end()) continue;
    const size_t count = file.at(file.model.accessors, position->second, "accessor").count;
    for (const Influence& influence :
         gltf_influences(file, node, primitive, 0, static_cast<Eigen::Index>(count))) {
      if (nodes.contains(influence.node)) continue;
      for (const int ancestor : file.lineage(influence.node)) nodes.insert(ancestor);
    }
  }
  return nodes;
}

}  // namespace

std::vector<Influence> gltf_influences(const GltfFile& file, int node, const tinygltf::Primitive& primitive,
                                       int first, Eigen::Index count) {
  const std::vector<int>& joints = skin_of(file, node).joints;
  std::vector<Influence> influences;
  for (int set = 0;; ++set) {
    const auto slots_at = primitive.attributes.find(fmt::format("JOINTS_{}", set));
    const auto weights_at = primitive.attributes.find(fmt::format("WEIGHTS_{}", set));
    if (slots_at == primitive.attributes.end() || weights_at == primitive.attributes.end()) return influences;
    const Eigen::MatrixXd slots = file.values(slots_at->second, 4);
    const Eigen::MatrixXd weights = file.values(weights_at->second, 4);
    if (slots.cols() != count || weights.cols() != count)
      file.fail(fmt::format("JOINTS_{0} or WEIGHTS_{0} of node {1} does not match POSITION", set, node));
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      if (weights(i) <= 0) continue;  // exporters leave any number in an unused slot
      if (slots(i) < 0 || slots(i) >= static_cast<double>(joints.size())) {
        file.fail(fmt::format("vertex {} of node {} uses joint {}, but its skin has {}", i / 4, node,
                              slots(i), joints.size()));
      }
      influences.push_back({.vertex = first + static_cast<int>(i / 4),
                            .node = joints[static_cast<size_t>(slots(i))],
                            .weight = weights(i)});
    }
  }
}

Eigen::MatrixXd gltf_inverse_bind_matrices(const GltfFile& file, int skin) {
  const tinygltf::Skin& own = file.at(file.model.skins, skin, "skin");
  if (own.inverseBindMatrices < 0)
    return Eigen::Matrix4d::Identity().reshaped().replicate(1, std::ssize(own.joints));
  Eigen::MatrixXd matrices = file.values(own.inverseBindMatrices, 16);
  if (matrices.cols() < std::ssize(own.joints))
    file.fail(fmt::format("skin {} has fewer inverse bind matrices than joints", skin));
  return matrices;
}

std::map<int, Eigen::Affine3d> gltf_inverse_binds(const GltfFile& file, int node) {
  const tinygltf::Skin& skin = skin_of(file, node);
  const Eigen::MatrixXd matrices = gltf_inverse_bind_matrices(file, file.model.nodes[node].skin);
  std::map<int, Eigen::Affine3d> inverses;
  for (int slot = 0; slot < std::ssize(skin.joints); ++slot) {
    file.at(file.model.nodes, skin.joints[slot], "joint");
    inverses.try_emplace(skin.joints[slot], Eigen::Matrix4d::Map(matrices.col(slot).data()));
  }
  return inverses;
}

Eigen::Affine3d gltf_mesh_to_world(const GltfFile& file, int node) {
  if (file.model.nodes[node].skin < 0) return file.world(node);
  const std::vector<int>& joints = skin_of(file, node).joints;
  file.at(joints, 0, "joint");
  const std::set<int> carrying = carrying_nodes(file, node);
  const int outermost = std::ranges::min(joints, {}, [&](int joint) {
    return std::pair(!carrying.contains(joint), file.lineage(joint).size());
  });
  return file.world(outermost) * gltf_inverse_binds(file, node).at(outermost);
}

}  // namespace lissom
