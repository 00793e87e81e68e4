#include "host/rig/vrm.h"

#include <fmt/format.h>

namespace lissom {
namespace {

/// A place in an extension, which its faults name. What is absent has no members and no items.
class VrmField {
 public:
  VrmField(const GltfFile& file, const std::string& extension) : file_(&file), place_(extension) {
    const auto found = file.model.extensions.find(extension);
    if (found != file.model.extensions.end()) value_ = &found->second;
  }

  bool exists() const { return value_ != nullptr; }
  VrmField operator[](const std::string& key) const {
    return inner(exists() && value_->Has(key) ? &value_->Get(key) : nullptr, "." + key);
  }
  std::vector<VrmField> items() const {
    std::vector<VrmField> all;
    if (exists() && !value_->IsArray()) fail("is not a list");
    for (int i = 0; exists() && i < static_cast<int>(value_->ArrayLen()); ++i)
      all.push_back(inner(&value_->Get(i), fmt::format("[{}]", i)));
    return all;
  }

  std::string text() const { return exists() && value_->IsString() ? value_->Get<std::string>() : ""; }
  double number() const {
    if (exists() && !value_->IsNumber()) fail("is not a number");
    return exists() ? value_->GetNumberAsDouble() : 0;
  }
  double radius() const {
    if (number() < 0) fail("is negative");
    return number();
  }
  Eigen::Vector3d triple() const {
    if (!exists()) return Eigen::Vector3d::Zero();
    const std::vector<VrmField> parts = items();
    if (parts.size() != 3) fail("is not three numbers");
    return {parts[0].number(), parts[1].number(), parts[2].number()};
  }
  Eigen::Vector3d direction() const {
    if (triple().isZero()) fail("has no direction");
    return triple().normalized();
  }
  bool flag() const { return exists() && value_->IsBool() && value_->Get<bool>(); }
  /// The items that this list of numbers names. Exporters leave numbers of what was deleted.
  template <class Item>
  std::vector<Item> picks(const std::vector<Item>& all) const {
    std::vector<Item> picked;
    for (const VrmField& item : items()) {
      if (item.number() >= 0 && item.number() < static_cast<double>(all.size()))
        picked.push_back(all[static_cast<size_t>(item.number())]);
    }
    return picked;
  }
  /// Exporters write -1 for a bone that was deleted or never set.
  bool names_node() const { return exists() && number() >= 0; }
  int node() const {
    if (!names_node() || number() >= static_cast<double>(file_->model.nodes.size())) fail("names no node");
    return static_cast<int>(number());
  }

 private:
  VrmField inner(const tinygltf::Value* value, const std::string& step) const {
    VrmField field = *this;
    field.value_ = value;
    field.place_ += step;
    return field;
  }
  [[noreturn]] void fail(const std::string& cause) const { file_->fail(place_ + " " + cause); }

  const GltfFile* file_;
  const tinygltf::Value* value_ = nullptr;
  std::string place_;
};

/// VRM 0.x names only a chain's root, and everything below that swings.
std::vector<int> with_descendants(const GltfFile& file, int root) {
  file.lineage(root);  // refuses a loop
  std::vector<int> nodes{root};
  for (size_t i = 0; i < nodes.size(); ++i)
    std::ranges::copy(file.model.nodes[nodes[i]].children, std::back_inserter(nodes));
  return nodes;
}

/// Each group lists the avatar's colliders.
using ColliderGroups = std::vector<std::vector<size_t>>;

void add_chain(std::vector<int> nodes, const ColliderGroups& groups, Avatar& avatar) {
  for (const std::vector<size_t>& group : groups) {
    for (const size_t collider : group)
      avatar.colliders[collider].chains.insert(static_cast<int>(avatar.spring_chains.size()));
  }
  avatar.spring_chains.push_back(std::move(nodes));
}

/// An extended shape takes the place of the plain one, which is only there for older readers.
RigCollider read_vrm_collider(const VrmField& source) {
  const VrmField extended = source["extensions"]["VRMC_springBone_extended_collider"]["shape"];
  const VrmField shapes = extended.exists() ? extended : source["shape"];
  const bool capsule = shapes["capsule"].exists(), plane = shapes["plane"].exists();
  const VrmField shape = shapes[plane ? "plane" : capsule ? "capsule" : "sphere"];
  RigCollider collider{.node = source["node"].node(),
                       .from = shape["offset"].triple(),
                       .to = shape[capsule ? "tail" : "offset"].triple(),
                       .radius = shape["radius"].radius(),
                       .inside = shape["inside"].flag()};
  if (plane)
    collider.normal = shape["normal"].exists() ? shape["normal"].direction() : Eigen::Vector3d::UnitZ();
  return collider;
}

Avatar read_vrm_0(const GltfFile& file, const VrmField& vrm) {
  Avatar avatar;
  for (const VrmField& bone : vrm["humanoid"]["humanBones"].items()) {
    const std::string role = bone["bone"].text();
    if (is_humanoid_role(role) && bone["node"].names_node()) avatar.humanoid[role] = bone["node"].node();
  }
  ColliderGroups groups;
  for (const VrmField& group : vrm["secondaryAnimation"]["colliderGroups"].items()) {
    groups.emplace_back();
    if (!group["node"].names_node()) continue;
    for (const VrmField& sphere : group["colliders"].items()) {
      const VrmField offset = sphere["offset"];  // in Unity's axes, where z runs the other way
      const Eigen::Vector3d centre(offset["x"].number(), offset["y"].number(), -offset["z"].number());
      groups.back().push_back(avatar.colliders.size());
      avatar.colliders.push_back(
          {.node = group["node"].node(), .from = centre, .to = centre, .radius = sphere["radius"].radius()});
    }
  }
  for (const VrmField& group : vrm["secondaryAnimation"]["boneGroups"].items()) {
    for (const VrmField& root : group["bones"].items()) {
      if (root.names_node())
        add_chain(with_descendants(file, root.node()), group["colliderGroups"].picks(groups), avatar);
    }
  }
  return avatar;
}

Avatar read_vrm_1(const VrmField& humanoid, const VrmField& springs) {
  Avatar avatar;
  for (const std::string& role : humanoid_roles()) {
    if (const VrmField node = humanoid["humanBones"][role]["node"]; node.names_node())
      avatar.humanoid[role] = node.node();
  }
  std::vector<size_t> numbers;
  for (const VrmField& collider : springs["colliders"].items()) {
    numbers.push_back(numbers.size());
    avatar.colliders.push_back(read_vrm_collider(collider));
  }
  ColliderGroups groups;
  for (const VrmField& group : springs["colliderGroups"].items())
    groups.push_back(group["colliders"].picks(numbers));
  for (const VrmField& spring : springs["springs"].items()) {
    std::vector<int> chain;
    for (const VrmField& joint : spring["joints"].items()) chain.push_back(joint["node"].node());
    if (!chain.empty()) add_chain(std::move(chain), spring["colliderGroups"].picks(groups), avatar);
  }
  return avatar;
}

}  // namespace

Avatar read_avatar(const GltfFile& file) {
  const VrmField model(file, "VRMC_vrm"), clip(file, "VRMC_vrm_animation"), old(file, "VRM");
  Avatar avatar = old.exists() && !model.exists() ? read_vrm_0(file, old)
                                                  : read_vrm_1((model.exists() ? model : clip)["humanoid"],
                                                               VrmField(file, "VRMC_springBone"));
  avatar.vrm = old.exists() || model.exists();
  return avatar;
}

}  // namespace lissom
