#include "tools/export/character_glb.h"

#include <numeric>
#include <utility>

#include "deploy/io/pose_file.h"
#include "host/mesh/gltf.h"
#include "host/mesh/gltf_extensions.h"

namespace lissom {
namespace {

/// Without any shear, which a glTF node cannot have.
NodeTransform decomposed(const Eigen::Affine3d& affine) {
  const Eigen::Matrix3d rotation = rotation_of(affine), scaling = rotation.transpose() * affine.linear();
  return {.translation = affine.translation(),
          .rotation = Eigen::Quaterniond(rotation).normalized(),
          .scale = scaling.diagonal()};
}

void set_transform(tinygltf::Node& node, const Eigen::Affine3d& local) {
  const NodeTransform parts = decomposed(local);
  node.matrix.clear();
  node.translation.assign(parts.translation.begin(), parts.translation.end());
  node.rotation.assign(parts.rotation.coeffs().begin(), parts.rotation.coeffs().end());
  node.scale.assign(parts.scale.begin(), parts.scale.end());
}

/// The same without the `chosen` triangles, which are its own in turn.
tinygltf::Mesh without_triangles(GlbWriter& glb, const GltfFile& file, tinygltf::Mesh mesh,
                                 std::vector<bool>::const_iterator chosen) {
  std::erase_if(mesh.primitives, [&](tinygltf::Primitive& primitive) {
    const std::vector<Face> faces = gltf_triangles(file, primitive);
    std::vector<int> kept;
    for (const Face& face : faces) {
      if (!*chosen++) kept.insert(kept.end(), face.begin(), face.end());
    }
    if (kept.size() == 3 * faces.size()) return false;
    if (kept.empty()) return true;
    primitive.mode = TINYGLTF_MODE_TRIANGLES;
    primitive.indices = glb.add_indices(kept);
    return false;
  });
  return mesh;
}

Mesh without_triangles(const Mesh& mesh, std::vector<bool>::const_iterator chosen) {
  Mesh kept{.positions = mesh.positions};
  std::vector<int> vertices(mesh.vertex_count()), triangles;
  std::iota(vertices.begin(), vertices.end(), 0);
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) {
    if (*chosen++) continue;
    kept.triangles.push_back(mesh.triangles[i]);
    triangles.push_back(i);
  }
  kept.appearance = mesh.appearance.excerpt(vertices, triangles);
  return kept;
}

}  // namespace

CharacterGlb::CharacterGlb(const Scene& scene, const Outfit& outfit)
    : outfit_(outfit), character_(read_character(scene)), nodes_(outfit.driver.skeleton.nodes) {
  for (const int node : nodes_) {
    bones_[node] = static_cast<int>(binds_.size());
    binds_.push_back(character_.bind[node]);
  }
  is_gltf_file(character_.hierarchy.file) ? adopt_gltf(scene.character ? scene.character->scale : 1)
                                          : convert_fbx();
}

int CharacterGlb::add_node(const std::string& name, int parent, const Eigen::Affine3d& local) {
  tinygltf::Model& model = glb_.model;
  const auto number = static_cast<int>(model.nodes.size());
  model.nodes.emplace_back().name = name;
  if (!local.matrix().isIdentity(0)) set_transform(model.nodes.back(), local);
  (parent < 0 ? model.scenes[model.defaultScene].nodes : model.nodes[parent].children).push_back(number);
  parents_.push_back(parent);
  locals_.push_back(local);
  return number;
}

void CharacterGlb::adopt_gltf(double scale) {
  const GltfFile& file = source_.emplace(character_.hierarchy.file);
  glb_ = GlbWriter(file.model);
  tinygltf::Model& model = glb_.model;
  std::vector<int> roots;
  for (int node = 0; node < std::ssize(model.nodes); ++node) {
    parents_.push_back(file.parent(node));
    locals_.push_back(file.local(node).affine());
    if (parents_.back() < 0) roots.push_back(node);
  }
  if (!model.scenes.empty()) roots = model.scenes[std::max(model.defaultScene, 0)].nodes;
  model.scenes = {tinygltf::Scene()};
  model.defaultScene = 0;
  const int top = scale == 1 ? -1 : add_node("metres", -1, Eigen::Affine3d(Eigen::Scaling(scale)));
  (top < 0 ? model.scenes[0].nodes : model.nodes[top].children) = roots;
  for (const int root : roots) parents_[root] = top;
}

void CharacterGlb::convert_fbx() {
  glb_.model.scenes.resize(1);
  glb_.model.defaultScene = 0;
  glb_.add_materials(read_mesh(character_.hierarchy.file).appearance);
  for (const HierarchyNode& node : character_.hierarchy.nodes)
    add_node(node.name, node.parent, node.local.affine());
}

int CharacterGlb::add_skinned(const std::string& name, GlbMesh source) {
  tinygltf::Model& model = glb_.model;
  const int node = add_node(name, -1, Eigen::Affine3d::Identity());
  if (source.skin.nonZeros() > 0) {
    Eigen::MatrixXf inverses(16, std::ssize(binds_));
    for (Eigen::Index bone = 0; bone < inverses.cols(); ++bone)
      inverses.col(bone) = binds_[bone].inverse().matrix().reshaped().cast<float>();
    model.nodes[node].skin = static_cast<int>(model.skins.size());
    tinygltf::Skin& skin = model.skins.emplace_back();
    skin.joints = nodes_;
    skin.inverseBindMatrices = glb_.add_floats(inverses, 0);
  } else {
    source.skin = {};
  }
  model.nodes[node].mesh = add_mesh(glb_, source);
  model.meshes.back().name = name;
  return node;
}

void CharacterGlb::add_bones(const std::vector<std::string>& names, const std::vector<Pose>& poses) {
  const int parent = outfit_.driver.joints.front();
  for (size_t i = 0; i < names.size(); ++i) {
    const Eigen::Affine3d bind(Eigen::Translation3d(Eigen::Vector3d(poses[i].position.data())));
    nodes_.push_back(add_node(names[i], nodes_[parent], binds_[parent].inverse() * bind));
    bones_[nodes_.back()] = static_cast<int>(binds_.size());
    binds_.push_back(bind);
  }
}

std::string CharacterGlb::cut_out_part() {
  tinygltf::Model& model = glb_.model;
  auto vertices = outfit_.chosen.vertices.begin(), triangles = outfit_.chosen.triangles.begin();
  std::string emptied;
  for (const Part& part : character_.parts) {
    const auto own_vertices = std::exchange(vertices, vertices + part.mesh.vertex_count());
    const auto own_triangles = std::exchange(triangles, triangles + std::ssize(part.mesh.triangles));
    const auto chosen = std::count(own_triangles, triangles, true);
    const bool whole = chosen == std::ssize(part.mesh.triangles) &&
                       (chosen > 0 || std::count(own_vertices, vertices, false) == 0);
    // A mesh that moves to a node of its own takes its name along.
    const bool moves = !bones_.contains(part.node) && (whole || !source_);
    const std::string name = moves ? std::exchange(model.nodes[part.node].name, "") : part.mesh_name;
    if (whole) {
      if (emptied.empty()) emptied = name;
      model.nodes[part.node].mesh = model.nodes[part.node].skin = -1;
      model.nodes[part.node].weights.clear();
      model.nodes[part.node].extensions.erase(kInstancingExtension);
      for (tinygltf::Animation& clip : model.animations) {
        std::erase_if(clip.channels, [&](const auto& channel) {
          return channel.target_node == part.node && channel.target_path == "weights";
        });
      }
    } else if (!source_) {
      const Mesh kept = without_triangles(part.mesh, own_triangles);
      add_skinned(name,
                  {.mesh = kept,
                   .base = kept.positions.reshaped().cast<float>(),
                   .skin = column_picker(part.weights.rows(), outfit_.driver.skeleton.nodes).transpose() *
                           part.weights});
    } else if (int& mesh = model.nodes[part.node].mesh; chosen > 0) {
      tinygltf::Mesh kept = without_triangles(glb_, *source_, model.meshes[mesh], own_triangles);
      if (std::ranges::count(model.nodes, mesh, &tinygltf::Node::mesh) > 1) {
        mesh = static_cast<int>(model.meshes.size());
        model.meshes.emplace_back();
      }
      model.meshes[mesh] = std::move(kept);
    }
  }
  std::erase_if(model.animations, [](const auto& clip) { return clip.channels.empty(); });
  return emptied;
}

void CharacterGlb::replace_part(GlbMesh part) {
  const std::string name = cut_out_part();
  if (const Appearance& look = part.mesh.appearance; outfit_.garment) {
    part.materials.resize(look.materials.size());
    std::iota(part.materials.begin(), part.materials.end(), glb_.add_materials(look));
    part.materials.push_back(glb_.add_material({.name = "garment", .colour = {0.8F, 0.8F, 0.8F, 1}}, false));
  }
  part_node_ = add_skinned(name.empty() ? "LissomPart" : name, std::move(part));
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
  glb_.model.animations.emplace_back().name = track.name;
  const auto frames = std::ssize(track.times);
  const int times = glb_.add_floats(
      (Eigen::RowVectorXd::Map(track.times.data(), frames).array() - track.times[0]).cast<float>(), 0);
  for (const int node : nodes_) {
    if (!glb_.model.nodes[node].matrix.empty()) set_transform(glb_.model.nodes[node], locals_[node]);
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
  if (weights.size() > 0) add_channel(glb_, times, part_node_, "weights", weights);
}

}  // namespace lissom
