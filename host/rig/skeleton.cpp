#include "host/rig/skeleton.h"

#include <set>

#include "deploy/io/names.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

Pose rigid_part_of(const Eigen::Affine3d& transform) {
  const Eigen::Matrix3d axes = transform.linear().colwise().normalized();
  const bool square = axes.isUnitary(1e-6) && axes.determinant() > 0;
  const Eigen::Quaterniond q = Eigen::Quaterniond(square ? axes : rotation_of(transform)).normalized();
  return {.position = {transform(0, 3), transform(1, 3), transform(2, 3)},
          .rotation = {q.x(), q.y(), q.z(), q.w()}};
}

/// All of them, if there is no skin.
std::vector<int> joints_with_skin(const Character& character, const Skeleton& skeleton) {
  const Eigen::VectorXd borne = character.skin_by_node();
  std::vector<int> joints;
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (borne[skeleton.nodes[joint]] > 0 || borne.sum() == 0) joints.push_back(joint);
  }
  return joints;
}

void measure(const Character& character, Skeleton& skeleton) {
  const std::vector<int> bearing = joints_with_skin(character, skeleton);
  Eigen::AlignedBox3d box;
  skeleton.pelvis = bearing.front();
  for (const int joint : bearing) {
    box.extend(Eigen::Vector3d(skeleton.bind[joint].position.data()));
    while (!skeleton.is_under(joint, skeleton.pelvis) && skeleton.parents[skeleton.pelvis] >= 0)
      skeleton.pelvis = skeleton.parents[skeleton.pelvis];
  }
  if (skeleton.role("hips") >= 0) skeleton.pelvis = skeleton.role("hips");
  skeleton.height = std::max(box.sizes().maxCoeff(), 1e-3);
}

}  // namespace

SkeletonPose Skeleton::rest() const {
  SkeletonPose skeleton_pose(bind.size());
  for (size_t joint = 0; joint < bind.size(); ++joint) skeleton_pose[joint].position = bind[joint].position;
  return skeleton_pose;
}

int Skeleton::joint_named(const std::string& name) const {
  return static_cast<int>(find_named(file(), "joint", name, names));
}

bool Skeleton::is_under(int joint, int ancestor) const {
  while (joint > ancestor) joint = parents[joint];
  return joint == ancestor && joint >= 0;
}

bool Skeleton::is_on(int joint, int limb) const {
  while (joint >= 0 && joint != limb) joint = hangs_on[joint];
  return joint >= 0;
}

void Skeleton::find_anatomy() {
  hangs_on = parents;
  std::set<int> with_role;
  for (const auto& [name, joint] : humanoid) with_role.insert(joint);
  for (const std::string& name : humanoid_roles()) {
    std::string above = role_above(name);
    while (!above.empty() && role(above) < 0) above = role_above(above);
    const int joint = role(name), wanted = role(above);
    if (joint < 0) continue;
    int found = hangs_on[joint];
    while (found >= 0 && !with_role.contains(found)) found = hangs_on[found];
    if (found != wanted && !is_on(wanted, joint)) hangs_on[joint] = wanted;
  }
  order.clear();
  std::vector<bool> placed(size());
  for (int joint = 0; joint < size(); ++joint) {
    const auto end = std::ssize(order);
    for (int step = joint; step >= 0 && !placed[step]; step = hangs_on[step]) {
      placed[step] = true;
      order.insert(order.begin() + end, step);
    }
  }
}

Pose Skeleton::carried(int joint, int carrier, const Pose& pose) const {
  const Triple reach = added(bind[joint].position, bind[carrier].position, -1);
  return {.position = added(pose.position, rotate(pose.rotation, reach)), .rotation = pose.rotation};
}

Skeleton make_skeleton(const Character& character, const BoneMap& bones) {
  if (character.joints.empty()) throw InputError(character.hierarchy.file, "has no joints");
  Skeleton skeleton{.hierarchy = character.hierarchy, .nodes = character.joints};
  std::map<int, int> joints{{-1, -1}};
  for (const int node : skeleton.nodes) {
    const HierarchyNode& own = character.hierarchy.nodes[node];
    joints[node] = skeleton.size();
    skeleton.names.push_back(own.name);
    skeleton.parents.push_back(joints.at(character.joint_over(own.parent)));
    skeleton.bind.push_back(rigid_part_of(character.bind[node]));
  }
  for (const auto& [role, node] : character.avatar.humanoid) skeleton.humanoid[role] = joints.at(node);
  for (const auto& [role, names] : bones) {
    const auto found = std::ranges::find_first_of(names, skeleton.names);
    skeleton.humanoid[role] = skeleton.joint_named(found == names.end() ? names.front() : *found);
  }
  measure(character, skeleton);
  skeleton.find_anatomy();
  return skeleton;
}

SkeletonPose skeleton_pose_at(const Skeleton& skeleton, std::span<const Channel> channels, double time,
                              bool& scaled) {
  const std::vector<HierarchyNode>& nodes = skeleton.hierarchy.nodes;
  std::vector<NodeTransform> locals(nodes.size());
  std::ranges::transform(nodes, locals.begin(), &HierarchyNode::local);
  for (const Channel& channel : channels) channel.apply(time, locals[channel.node]);
  std::vector<Eigen::Affine3d> worlds(skeleton.size());
  SkeletonPose skeleton_pose(skeleton.size());
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    const int node = skeleton.nodes[joint], parent = skeleton.parents[joint];
    scaled = scaled || !locals[node].scale.isApprox(nodes[node].local.scale, 0.01);
    Eigen::Affine3d world = Eigen::Affine3d::Identity();
    for (int step = node; step != (parent < 0 ? -1 : skeleton.nodes[parent]); step = nodes[step].parent)
      world = locals[step].affine() * world;
    worlds[joint] = parent < 0 ? world : worlds[parent] * world;
    if (!worlds[joint].matrix().allFinite())
      throw InputError(skeleton.file(),
                       "the transform of " + excerpt(skeleton.names[joint]) + " is not finite");
    skeleton_pose[joint] = rigid_part_of(worlds[joint]);
    skeleton_pose[joint].rotation =
        compose(skeleton_pose[joint].rotation, inverse(skeleton.bind[joint].rotation));
  }
  return skeleton_pose;
}

int SkeletonDriver::carrier_of(int joint) const {
  while (joint >= 0 && swings[joint]) joint = skeleton.parents[joint];
  return joint >= 0 ? joint : joints.front();
}

std::vector<int> SkeletonDriver::needed() const {
  std::vector<int> all = joints;
  std::erase_if(all, [&](int joint) { return swings[joint]; });
  return all;
}

}  // namespace lissom
