#include "host/rig/rig_file.h"

#include <memory>

#include "deploy/io/motion_formats.h"
#include "deploy/io/names.h"
#include "host/mesh/valid_utf8.h"

namespace lissom {
namespace {

std::vector<Channel> bvh_channels(const BvhSkeleton& bvh) {
  std::vector<Channel> channels;
  for (int joint = 0; joint < std::ssize(bvh.joints); ++joint) {
    const PoseTrack& track = bvh.joints[joint].local;
    const Eigen::Index keys = std::ssize(track.times);
    Keyframes moves{.times = Eigen::VectorXd::Map(track.times.data(), keys), .values = Points(3, keys)};
    Keyframes turns{
        .property = Keyframes::kRotation, .times = moves.times, .values = Eigen::Matrix4Xd(4, keys)};
    for (Eigen::Index key = 0; key < keys; ++key) {
      moves.values.col(key).head<3>() = Eigen::Vector3d(track.poses[key].position.data());
      turns.values.col(key).head<4>() = Eigen::Vector4d(track.poses[key].rotation.data());
    }
    channels.insert(channels.end(),
                    {keyed_channel(joint, std::move(moves)), keyed_channel(joint, std::move(turns))});
  }
  return channels;
}

}  // namespace

RigFile read_bvh_rig(const std::filesystem::path& path, const MotionOptions& options,
                     std::vector<std::string>& notes) {
  const auto bvh = std::make_shared<const BvhSkeleton>(read_bvh_skeleton(path, options));
  notes = bvh->notes;
  NodeHierarchy hierarchy{.file = path};
  for (const BvhSkeleton::Joint& joint : bvh->joints) {
    hierarchy.nodes.push_back({.name = name_or_number(valid_utf8(joint.name), hierarchy.nodes.size()),
                               .parent = joint.parent,
                               .local = {.translation = Eigen::Vector3d(joint.offset.data())},
                               .helper = joint.name.empty()});
  }
  // Its rest pose has the hips anywhere, and is stood on the ground.
  const int up = options.up - 'x';
  double lowest = INFINITY;
  for (int node = 0; node < std::ssize(hierarchy.nodes); ++node)
    lowest = std::min(lowest, hierarchy.world(hierarchy.lineage(node)).translation()[up]);
  hierarchy.nodes.front().local.translation[up] -= lowest;
  hierarchy.animations.push_back(
      {.name = path.stem().string(), .channels = [bvh] { return bvh_channels(*bvh); }});
  return {.hierarchy = std::move(hierarchy), .mesh_nodes = [] { return std::vector<MeshNode>{}; }};
}

}  // namespace lissom
