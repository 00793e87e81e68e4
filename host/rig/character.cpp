#include "host/rig/character.h"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "deploy/io/text.h"

namespace lissom {
namespace {

void check_count(const NodeHierarchy& hierarchy, size_t count, size_t limit, const char* what) {
  if (count > limit)
    throw InputError(hierarchy.file, fmt::format("has {} {}, more than the limit of {}", count, what, limit));
}

/// Depth first.
std::vector<int> parents_first(const NodeHierarchy& hierarchy) {
  std::vector<int> order(hierarchy.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::vector<int>> lineages(order.size());
  for (const int node : order) lineages[node] = hierarchy.lineage(node);
  std::ranges::sort(order, [&](int a, int b) { return lineages[a] < lineages[b]; });
  return order;
}

/// The nodes that skins and the avatar name, and the bare ones below them: ends and sockets. In a file with
/// clips but no skin, every node.
std::vector<int> find_joints(const Character& character, const std::vector<int>& order,
                             const std::vector<MeshNode>& meshes) {
  const NodeHierarchy& hierarchy = character.hierarchy;
  std::set<int> named, drawn;
  for (const MeshNode& mesh : meshes) {
    drawn.insert(mesh.node);
    for (const auto& [node, pose] : mesh.bind_poses) named.insert(node);
  }
  const bool all = named.empty() && !hierarchy.animations.empty();
  for (const auto& [role, node] : character.avatar.humanoid) named.insert(node);
  for (const auto& chain : character.avatar.spring_chains) named.insert(chain.begin(), chain.end());
  for (const RigCollider& collider : character.avatar.colliders) named.insert(collider.node);

  std::vector<int> joints;
  std::vector<bool> in_rig(order.size());
  for (const int node : order) {
    const int parent = hierarchy.nodes[node].parent;
    in_rig[node] = named.contains(node) || (parent >= 0 && in_rig[parent]);
    const bool bare = in_rig[node] && !drawn.contains(node);
    if (named.contains(node) || ((all || bare) && !hierarchy.nodes[node].helper)) joints.push_back(node);
  }
  return joints;
}

/// Scenes, CSVs and engines all find a joint by its name.
void tell_namesakes_apart(Character& character) {
  std::set<std::string> taken;
  for (const int joint : character.joints) {
    std::string& name = character.hierarchy.nodes[joint].name;
    const std::string given = name;
    while (!taken.insert(name).second) name += fmt::format("#{}", joint);
    if (name == given) continue;
    character.notes.push_back(
        fmt::format("two joints are named {}, so the later one goes by {}", excerpt(given), excerpt(name)));
  }
}

bool is_invertible(const Eigen::Affine3d& pose) {
  return pose.matrix().allFinite() && pose.inverse().matrix().allFinite();
}

/// A file may leave its nodes in any pose. The first skin to name a node tells its bind pose, and the other
/// nodes follow their parents.
std::vector<Eigen::Affine3d> bind_pose(const NodeHierarchy& hierarchy, const std::vector<int>& order,
                                       const std::vector<MeshNode>& meshes) {
  std::map<int, Eigen::Affine3d> stated;
  for (const MeshNode& mesh : meshes) {
    for (const auto& [node, pose] : mesh.bind_poses) {
      if (is_invertible(pose)) stated.try_emplace(node, pose);
    }
  }
  std::vector<Eigen::Affine3d> bind(order.size());
  for (const int node : order) {
    const HierarchyNode& own = hierarchy.nodes[node];
    bind[node] = own.parent < 0 ? own.local.affine() : bind[own.parent] * own.local.affine();
    if (stated.contains(node)) bind[node] = stated.at(node);
    if (!bind[node].matrix().allFinite())
      throw InputError(hierarchy.file, "the transform of " + excerpt(own.name) + " is not finite");
  }
  return bind;
}

Part rigid_part(const Character& character, MeshNode source) {
  Part part{.node = source.node, .mesh_name = std::move(source.mesh_name), .mesh = std::move(source.mesh)};
  part.weights.resize(std::ssize(character.bind), part.mesh.vertex_count());
  const int joint = character.joint_over(part.node);
  if (joint < 0) return part;
  const Eigen::Affine3d posed = character.hierarchy.world(character.hierarchy.lineage(joint));
  if (is_invertible(posed))
    part.mesh.positions = character.bind[joint] * posed.inverse() * part.mesh.positions;
  part.weights.reserve(Eigen::VectorXi::Ones(part.mesh.vertex_count()));
  for (int vertex = 0; vertex < part.mesh.vertex_count(); ++vertex) part.weights.insert(joint, vertex) = 1;
  return part;
}

/// Each mesh may have been bound in a pose of its own, so it is skinned into the character's.
Part skinned_part(Character& character, MeshNode source) {
  const NodeHierarchy& hierarchy = character.hierarchy;
  const Points& bound = source.mesh.positions;
  Eigen::VectorXd totals = Eigen::VectorXd::Zero(bound.cols());
  for (const Influence& influence : source.influences) totals[influence.vertex] += influence.weight;
  std::map<int, Eigen::Affine3d> moves;
  for (const auto& [node, pose] : source.bind_poses) {
    if (is_invertible(pose)) moves[node] = character.bind[node] * pose.inverse();
  }
  Points positions = bound;
  std::vector<Eigen::Triplet<double>> shares;
  for (const auto& [vertex, node, weight] : source.influences) {
    if (!moves.contains(node)) {
      throw InputError(hierarchy.file,
                       "the bind matrix of joint " + excerpt(hierarchy.nodes[node].name) + " has no inverse");
    }
    const Eigen::Vector3d point = bound.col(vertex);
    shares.emplace_back(node, vertex, weight / totals[vertex]);
    positions.col(vertex) += shares.back().value() * (moves[node] * point - point);
  }
  if (const Eigen::Index loose = (totals.array() == 0).count(); loose > 0) {
    character.notes.push_back(fmt::format("{} vertices of {} have no skin weights", loose,
                                          excerpt(hierarchy.nodes[source.node].name)));
  }
  Part part{.node = source.node,
            .mesh_name = std::move(source.mesh_name),
            .mesh = std::move(source.mesh),
            .skinned = true};
  part.mesh.positions = std::move(positions);
  part.weights.resize(std::ssize(character.bind), part.mesh.vertex_count());
  part.weights.setFromTriplets(shares.begin(), shares.end());
  return part;
}

JointTree joint_tree(const Character& character) {
  const Eigen::VectorXd skin = character.skin_by_node();
  std::map<int, int> numbers{{-1, -1}};
  JointTree tree;
  for (const int node : character.joints) {
    const HierarchyNode& own = character.hierarchy.nodes[node];
    numbers[node] = tree.size();
    tree.joints.push_back({.name = own.name,
                           .parent = numbers.at(character.joint_over(own.parent)),
                           .place = character.bind[node].translation(),
                           .skin = skin[node]});
  }
  return tree;
}

}  // namespace

Eigen::VectorXd Character::skin_by_node() const {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(std::ssize(bind));
  for (const Part& part : parts) sums += part.weights * Eigen::VectorXd::Ones(part.weights.cols());
  return sums;
}

int Character::joint_over(int node) const {
  while (node >= 0 && std::ranges::find(joints, node) == joints.end()) node = hierarchy.nodes[node].parent;
  return node;
}

void transform_character(Character& character, const Eigen::Quaterniond& turn, double scale) {
  const Eigen::Affine3d change(turn * Eigen::Scaling(scale));
  for (Eigen::Affine3d& pose : character.bind) pose = change * pose;
  for (HierarchyNode& node : character.hierarchy.nodes) {
    if (node.parent < 0) node.local.matrix = change * node.local.matrix;
  }
  for (Part& part : character.parts) part.mesh.positions = change * part.mesh.positions;
  for (RigCollider& collider : character.avatar.colliders) collider.transform(change);
}

Character make_character(RigFile file) {
  Character character{.hierarchy = std::move(file.hierarchy), .avatar = file.avatar()};
  character.material_names = std::move(file.material_names);
  character.notes = std::move(file.notes);
  const NodeHierarchy& hierarchy = character.hierarchy;
  check_count(hierarchy, hierarchy.animations.size(), kMaxCharacterClips, "clips");
  check_count(hierarchy, character.avatar.colliders.size(), kMaxCharacterColliders, "colliders");
  std::vector<MeshNode> meshes = file.mesh_nodes();
  const std::vector<int> order = parents_first(hierarchy);
  character.joints = find_joints(character, order, meshes);
  check_count(hierarchy, character.joints.size(), kMaxJoints, "joints");
  character.bind = bind_pose(hierarchy, order, meshes);
  for (MeshNode& mesh : meshes) {
    character.parts.push_back(mesh.bind_poses.empty() ? rigid_part(character, std::move(mesh))
                                                      : skinned_part(character, std::move(mesh)));
  }
  for (RigCollider& collider : character.avatar.colliders) collider.transform(character.bind[collider.node]);
  if (character.avatar.humanoid.empty()) {
    for (const auto& [role, joint] : guess_humanoid(joint_tree(character)))
      character.avatar.humanoid[role] = character.joints[joint];
  }
  tell_namesakes_apart(character);
  return character;
}

}  // namespace lissom
