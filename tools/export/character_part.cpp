// How CharacterGlb puts a part into the character's meshes.

#include "tools/export/character_glb.h"

#include <numeric>

#include "host/mesh/gltf_extensions.h"
#include "tools/export/vrm_edits.h"

namespace lissom {
namespace {

std::string unused_part_name(const nlohmann::json& nodes) {
  const auto is_taken = [&](const std::string& name) {
    return std::ranges::any_of(
        nodes, [&](const nlohmann::json& node) { return node.contains("name") && node["name"] == name; });
  };
  std::string name = "LissomPart";
  for (int number = 2; is_taken(name); ++number) name = "LissomPart" + std::to_string(number);
  return name;
}

}  // namespace

Eigen::Affine3d CharacterGlb::mesh_to_bind(const Part& part, int joint) const {
  if (source_.model.nodes[part.node].skin >= 0) {
    if (const auto inverses = gltf_inverse_binds(source_, part.node); inverses.contains(joint))
      return character_.bind[joint] * inverses.at(joint);
  }
  const NodeHierarchy& hierarchy = character_.hierarchy;
  const Eigen::Affine3d world = hierarchy.world(hierarchy.lineage(part.node));
  return joint < 0 ? world
                   : character_.bind[joint] * hierarchy.world(hierarchy.lineage(joint)).inverse() * world;
}

std::vector<MeshShare> CharacterGlb::mesh_shares() const {
  std::vector<MeshShare> shares;
  auto vertices = outfit_.chosen.vertices.begin(), triangles = outfit_.chosen.triangles.begin();
  int count = 0;
  for (const Part& part : character_.parts) {
    MeshShare share{.node = part.node};
    const std::vector<bool> own_triangles(triangles, triangles + std::ssize(part.mesh.triangles));
    triangles += std::ssize(own_triangles);
    std::vector<int> chosen;
    for (int vertex = 0; vertex < part.mesh.vertex_count(); ++vertex) {
      share.vertices.push_back(*vertices++ ? count++ : -1);
      if (share.vertices.back() >= 0) chosen.push_back(vertex);
    }
    if (chosen.empty()) continue;
    if (const auto copies = fbx_vertices_.find(part.node); copies != fbx_vertices_.end()) {
      for (size_t i = share.vertices.size(); i < copies->second.size(); ++i)
        share.vertices.push_back(share.vertices[copies->second[i]]);
    }
    share.uses = gltf_primitive_uses(source_, part.node);
    share.elements = split_elements(source_, share, own_triangles);
    // The part may have only loose vertices of it.
    if (std::ranges::all_of(share.elements, [](const SplitElements& own) { return own.taken.empty(); }))
      continue;
    share.to_bind = mesh_to_bind(part, main_joint(part.weights, chosen));
    shares.push_back(std::move(share));
  }
  return shares;
}

SkinWeights CharacterGlb::bind_mesh(int node, const Eigen::Affine3d& to_bind, const SkinWeights& weights) {
  nlohmann::json& own = glb_.json["nodes"][node];
  if (own.contains("skin")) {
    const std::vector<int>& joints = source_.model.skins[own["skin"]].joints;
    const Eigen::MatrixXd inverses = gltf_inverse_bind_matrices(source_, own["skin"]);
    std::vector<Eigen::Triplet<double>> slots;
    for (int slot = 0; slot < std::ssize(joints); ++slot) {
      const auto bone = bones_.find(joints[slot]);
      if (bone == bones_.end() || std::ranges::find(joints, joints[slot]) - joints.begin() != slot) continue;
      if ((binds_[bone->second].matrix() * Eigen::Matrix4d::Map(inverses.col(slot).data()))
              .isApprox(to_bind.matrix(), 1e-5))
        slots.emplace_back(slot, bone->second, 1);
    }
    SkinWeights to_slots(std::ssize(joints), weights.rows());
    to_slots.setFromTriplets(slots.begin(), slots.end());
    const SkinWeights kept = to_slots * weights;
    if (std::abs(kept.sum() - weights.sum()) < 1e-6) return kept;
  }
  std::vector<std::pair<int, Eigen::Affine3d>> inverses;
  inverses.reserve(nodes_.size());
  for (size_t bone = 0; bone < nodes_.size(); ++bone)
    inverses.emplace_back(nodes_[bone], binds_[bone].inverse() * to_bind);
  own["skin"] = add_skin(glb_, inverses);
  return weights;
}

void CharacterGlb::widen_weight_keys(int node, int piece, size_t own, size_t added) {
  for (size_t clip = 0; own > 0 && clip < glb_.json["animations"].size(); ++clip) {
    const tinygltf::Animation& given = source_.model.animations[clip];
    nlohmann::json& written = glb_.json["animations"][clip];
    for (size_t number = 0; number < given.channels.size(); ++number) {
      const tinygltf::AnimationChannel& source = given.channels[number];
      if (source.target_node != node || source.target_path != "weights") continue;
      nlohmann::json channel = written["channels"][number];
      channel["target"]["node"] = piece;
      if (added > 0) {
        const Eigen::MatrixXd keys =
            source_.values(source_.at(given.samplers, source.sampler, "sampler").output, 1);
        const auto rows = static_cast<Eigen::Index>(own), count = keys.size() / rows;
        if (count == 0 || rows * count != keys.size())
          source_.fail("the part's morph weights do not match its targets");
        Eigen::MatrixXf wide = Eigen::MatrixXf::Zero(rows + static_cast<Eigen::Index>(added), count);
        wide.topRows(rows) = keys.reshaped(rows, count).cast<float>();
        nlohmann::json sampler = written["samplers"][source.sampler];
        sampler["output"] = glb_.add_floats(wide.reshaped().transpose(), 0);
        channel["sampler"] = written["samplers"].size();
        written["samplers"].push_back(std::move(sampler));
      }
      (piece == node ? written["channels"][number] : written["channels"].emplace_back()) = std::move(channel);
    }
  }
}

void CharacterGlb::replace_share(const MeshShare& share, const PartShapes& shapes) {
  const tinygltf::Node& given = source_.model.nodes[share.node];
  const DrawnNode whole{.node = share.node, .mesh = given.mesh};
  // The node's mesh is replaced, unless another node draws it too.
  const auto put_mesh = [&](nlohmann::json mesh) {
    if (std::ranges::count(source_.model.nodes, whole.mesh, &tinygltf::Node::mesh) == 1) {
      glb_.json["meshes"][whole.mesh] = std::move(mesh);
      return;
    }
    const int copy = glb_.append("meshes", std::move(mesh));
    glb_.json["nodes"][whole.node]["mesh"] = copy;
    share_vrm_references(glb_.json, whole, {.node = whole.node, .mesh = copy}, true);
  };
  nlohmann::json rest = remaining_mesh(source_, share, glb_);
  const bool splits = !rest.is_null(), keeps_targets = !splits || own_targets_move(source_, share);
  const int piece = splits ? add_node(unused_part_name(glb_.json["nodes"]), parents_[whole.node],
                                      Eigen::Affine3d(locals_[whole.node]))
                           : whole.node;
  if (given.skin >= 0) glb_.json["nodes"][piece]["skin"] = given.skin;

  // Only this mesh's vertices decide whether its skin serves.
  Eigen::VectorXd here = Eigen::VectorXd::Zero(shapes.source.skin.cols());
  for (const int vertex : share.vertices) {
    if (vertex >= 0) here[vertex] = 1;
  }
  const SkinWeights skin = bind_mesh(piece, share.to_bind, shapes.source.skin * here.asDiagonal());
  nlohmann::json mesh = part_mesh(source_, share, shapes, skin, keeps_targets, glb_);
  const size_t added = shapes.source.targets.size(),
               own = mesh["primitives"][0].value("targets", nlohmann::json()).size() - added;
  std::vector<double>& weights = part_nodes_[piece] = gltf_default_weights(source_, whole.node);
  weights.resize(own);
  if (!given.weights.empty() && own + added > 0) {
    std::vector<double> all = weights;
    all.resize(own + added);
    glb_.json["nodes"][piece]["weights"] = all;
  }
  widen_weight_keys(whole.node, piece, own, added);
  if (!splits) {
    put_mesh(std::move(mesh));
    if (given.extensions.contains(kInstancingExtension))
      glb_.json["nodes"][piece]["extensions"].erase(kInstancingExtension);
    return;
  }
  put_mesh(std::move(rest));
  mesh["name"] = glb_.json["nodes"][piece]["name"];
  const int number = glb_.append("meshes", std::move(mesh));
  glb_.json["nodes"][piece]["mesh"] = number;
  share_vrm_references(glb_.json, whole, {.node = piece, .mesh = number}, own > 0);
}

void CharacterGlb::add_garment(GlbMesh garment) {
  const Appearance& look = garment.mesh.appearance;
  garment.materials.resize(look.materials.size());
  std::iota(garment.materials.begin(), garment.materials.end(), glb_.add_materials(look));
  garment.materials.push_back(glb_.add_material({.name = "garment", .colour = {0.8F, 0.8F, 0.8F, 1}}, false));
  match_vrm_materials(glb_.json);
  const std::string name = unused_part_name(glb_.json["nodes"]);
  const int node = add_node(name, -1, Eigen::Affine3d::Identity()), mesh = add_mesh(glb_, garment);
  bind_mesh(node, Eigen::Affine3d::Identity(), garment.skin);
  glb_.json["nodes"][node]["mesh"] = mesh;
  glb_.json["meshes"][mesh]["name"] = name;
  part_nodes_[node] = {};
}

void CharacterGlb::replace_part(GlbMesh part) {
  if (outfit_.garment) return add_garment(std::move(part));
  const PartShapes shapes(part);
  for (const MeshShare& share : mesh_shares()) replace_share(share, shapes);
}

}  // namespace lissom
