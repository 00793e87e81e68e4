#include "host/motion/motion_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "deploy/io/motion_doubts.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/mesh/gltf_file.h"
#include "host/rig/rig_file.h"

namespace lissom {
namespace {

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Item& item : items) names.push_back(name_or_number(item.name, names.size()));
  return names;
}

std::vector<int> offered_nodes(const NodeHierarchy& hierarchy) {
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(hierarchy.nodes); ++node) {
    if (!hierarchy.nodes[node].helper) nodes.push_back(node);
  }
  return nodes;
}

/// The node that all the channels move; else -1.
int only_moved_node(const std::vector<Channel>& channels) {
  const int node = channels.front().node;
  return std::ranges::count(channels, node, &Channel::node) == std::ssize(channels) ? node : -1;
}

bool moves_any(const Animation& animation, const std::vector<int>& nodes) {
  return std::ranges::find_first_of(animation.nodes, nodes) != animation.nodes.end();
}

/// A mesh often has the name of its bone. Of namesakes, the first that is animated is taken, or else the
/// first that is carried by one that is.
int chosen_node(const NodeHierarchy& hierarchy, const std::string& wanted, PoseTrack& track) {
  const std::vector<int> offered = offered_nodes(hierarchy);
  const std::vector<std::string>& names = track.joints;
  const auto is_moved = [&](const std::vector<int>& nodes) {
    return std::ranges::any_of(hierarchy.animations,
                               [&](const Animation& animation) { return moves_any(animation, nodes); });
  };
  const auto liveliness = [&](size_t i) {
    return int{is_moved({offered[i]})} + int{is_moved(hierarchy.lineage(offered[i]))};
  };
  size_t best = find_named(hierarchy.file, "node", wanted, names);
  for (size_t i = best + 1; i < names.size(); ++i) {
    if (names[i] == names[best] && liveliness(i) > liveliness(best)) best = i;
  }
  note_namesakes("node", best, names, track.notes);
  return offered[best];
}

const Animation& chosen_animation(const NodeHierarchy& hierarchy, const std::string& wanted,
                                  const std::vector<int>& lineage, std::vector<std::string>& notes) {
  const std::vector<Animation>& animations = hierarchy.animations;
  if (!wanted.empty()) {
    const size_t found = find_named(hierarchy.file, "animation", wanted, names_of(animations));
    note_namesakes("animation", found, names_of(animations), notes);
    return animations[found];
  }
  const auto moving = std::ranges::find_if(
      animations, [&](const Animation& animation) { return moves_any(animation, lineage); });
  const Animation& chosen = moving == animations.end() ? animations.front() : *moving;
  if (animations.size() > 1)
    notes.push_back("no animation is named, so " + excerpt(chosen.name) + " is used");
  return chosen;
}

PoseTrack node_motion(const NodeHierarchy& hierarchy, MotionOptions options) {
  const std::filesystem::path& path = hierarchy.file;
  if (hierarchy.animations.empty()) throw InputError(path, "holds no animation");
  PoseTrack track{.file = path, .times = {}, .poses = {}};
  for (const int node : offered_nodes(hierarchy)) track.joints.push_back(hierarchy.nodes[node].name);
  std::vector<int> lineage;
  if (!options.joint.empty()) lineage = hierarchy.lineage(chosen_node(hierarchy, options.joint, track));
  const std::vector<Channel> channels =
      chosen_animation(hierarchy, options.animation, lineage, track.notes).channels();
  if (channels.empty()) throw InputError(path, "the animation moves no node");
  if (lineage.empty()) {
    const int node = only_moved_node(channels);
    if (node < 0) {
      throw InputError(path, fmt::format("the animation moves several nodes, so name one as the joint: {}",
                                         fmt::join(track.joints, ", ")));
    }
    lineage = hierarchy.lineage(node);
  }
  track.times = sample_times(path, channels, kCurveRate, true);
  for (const double time : track.times) {
    const Eigen::Affine3d world = hierarchy.world(lineage, channels, time);
    if (!world.matrix().allFinite()) throw InputError(path, "the node's transform is not finite");
    const Eigen::Quaterniond q(rotation_of(world));
    track.poses.push_back(
        {.position = {world(0, 3), world(1, 3), world(2, 3)}, .rotation = {q.x(), q.y(), q.z(), q.w()}});
  }
  track.stored_frames = track.poses.size();
  if (options.scale) options.scale = *options.scale / hierarchy.unit;  // it replaces the file's own
  track = converted(std::move(track), options);
  note_tilted_start(track);
  return track;
}

}  // namespace

std::vector<double> sample_times(const std::filesystem::path& path, const std::vector<Channel>& channels,
                                 double rate, bool keys) {
  std::set<double> times;
  for (const Channel& channel : channels) times.insert(channel.times.begin(), channel.times.end());
  const double first = *times.begin(), last = *times.rbegin();
  const double samples = (last - first) * rate;
  if (samples > 1e6) throw InputError(path, "the animation lasts more than the limit of 8,333 s");
  if (!keys) times = {first, last};
  for (int i = 1; i < samples; ++i) times.insert(first + i / rate);
  return {times.begin(), times.end()};
}

PoseTrack read_motion(const std::filesystem::path& path, const MotionOptions& options) {
  return is_scene_file(path) ? node_motion(read_rig_file(path).hierarchy, options)
                             : read_pose_file(path, options);
}

std::vector<AnimationFacts> gltf_animations(const std::filesystem::path& path) {
  const GltfFile file(path);
  std::vector<AnimationFacts> all;
  const std::vector<std::string> names = names_of(file.model.animations);
  for (const tinygltf::Animation& animation : file.model.animations) {
    AnimationFacts facts{.name = names[all.size()], .channels = animation.channels.size()};
    for (const tinygltf::AnimationSampler& sampler : animation.samplers) {
      const Eigen::MatrixXd times = file.values(sampler.input, 1);
      facts.frames = std::max<size_t>(facts.frames, times.size());
      if (times.size() > 0) facts.seconds = std::max(facts.seconds, times.maxCoeff());
    }
    all.push_back(facts);
  }
  return all;
}

}  // namespace lissom
