#include "host/rig/puppet.h"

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
std::vector<int> joints_with_skin(const Character& character, const Puppet& puppet) {
  Eigen::VectorXd borne = Eigen::VectorXd::Zero(std::ssize(character.bind));
  for (const Part& part : character.parts) borne += part.weights * Eigen::VectorXd::Ones(part.weights.cols());
  std::vector<int> joints;
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (borne[puppet.nodes[joint]] > 0 || borne.sum() == 0) joints.push_back(joint);
  }
  return joints;
}

void measure(const Character& character, Puppet& puppet) {
  const std::vector<int> bearing = joints_with_skin(character, puppet);
  Eigen::AlignedBox3d box;
  puppet.pelvis = bearing.front();
  for (const int joint : bearing) {
    box.extend(Eigen::Vector3d(puppet.bind[joint].position.data()));
    while (!puppet.is_under(joint, puppet.pelvis) && puppet.parents[puppet.pelvis] >= 0)
      puppet.pelvis = puppet.parents[puppet.pelvis];
  }
  if (puppet.role("hips") >= 0) puppet.pelvis = puppet.role("hips");
  puppet.height = std::max(box.sizes().maxCoeff(), 1e-3);
}

}  // namespace

Stance Puppet::rest() const {
  Stance stance(bind.size());
  for (size_t joint = 0; joint < bind.size(); ++joint) stance[joint].position = bind[joint].position;
  return stance;
}

int Puppet::joint_named(const std::string& name) const {
  return static_cast<int>(find_named(file(), "joint", name, names));
}

bool Puppet::is_under(int joint, int ancestor) const {
  while (joint > ancestor) joint = parents[joint];
  return joint == ancestor && joint >= 0;
}

Pose Puppet::carried(int joint, int carrier, const Pose& pose) const {
  const Triple reach = added(bind[joint].position, bind[carrier].position, -1);
  return {.position = added(pose.position, rotate(pose.rotation, reach)), .rotation = pose.rotation};
}

Puppet make_puppet(const Character& character, const BoneMap& bones) {
  if (character.joints.empty()) throw InputError(character.skeleton.file, "has no joints");
  Puppet puppet{.skeleton = character.skeleton, .nodes = character.joints};
  std::map<int, int> joints{{-1, -1}};
  for (const int node : puppet.nodes) {
    const SkeletonNode& own = character.skeleton.nodes[node];
    joints[node] = puppet.size();
    puppet.names.push_back(own.name);
    puppet.parents.push_back(joints.at(character.joint_over(own.parent)));
    puppet.bind.push_back(rigid_part_of(character.bind[node]));
  }
  for (const auto& [role, node] : character.avatar.humanoid) puppet.humanoid[role] = joints.at(node);
  for (const auto& [role, names] : bones) {
    const auto found = std::ranges::find_first_of(names, puppet.names);
    puppet.humanoid[role] = puppet.joint_named(found == names.end() ? names.front() : *found);
  }
  measure(character, puppet);
  return puppet;
}

Stance stance_at(const Puppet& puppet, std::span<const Channel> channels, double time, bool& scaled) {
  const std::vector<SkeletonNode>& nodes = puppet.skeleton.nodes;
  std::vector<NodeTransform> locals(nodes.size());
  std::ranges::transform(nodes, locals.begin(), &SkeletonNode::local);
  for (const Channel& channel : channels) channel.apply(time, locals[channel.node]);
  std::vector<Eigen::Affine3d> worlds(puppet.size());
  Stance stance(puppet.size());
  for (int joint = 0; joint < puppet.size(); ++joint) {
    const int node = puppet.nodes[joint], parent = puppet.parents[joint];
    scaled = scaled || !locals[node].scale.isApprox(nodes[node].local.scale, 0.01);
    Eigen::Affine3d world = Eigen::Affine3d::Identity();
    for (int step = node; step != (parent < 0 ? -1 : puppet.nodes[parent]); step = nodes[step].parent)
      world = locals[step].affine() * world;
    worlds[joint] = parent < 0 ? world : worlds[parent] * world;
    if (!worlds[joint].matrix().allFinite())
      throw InputError(puppet.file(), "the transform of " + excerpt(puppet.names[joint]) + " is not finite");
    stance[joint] = rigid_part_of(worlds[joint]);
    stance[joint].rotation = compose(stance[joint].rotation, inverse(puppet.bind[joint].rotation));
  }
  return stance;
}

int SkeletonDriver::carrier_of(int joint) const {
  while (joint >= 0 && swings[joint]) joint = puppet.parents[joint];
  return joint >= 0 ? joint : joints.front();
}

std::vector<int> SkeletonDriver::needed() const {
  std::vector<int> all = joints;
  std::erase_if(all, [&](int joint) { return swings[joint]; });
  return all;
}

}  // namespace lissom
