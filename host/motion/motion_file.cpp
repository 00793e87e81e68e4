#include "host/motion/motion_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "deploy/io/text.h"
#include "host/mesh/gltf_file.h"

namespace lissom {
namespace {

/// One animated property of one node.
class GltfChannel {
 public:
  GltfChannel(const GltfFile& file, const tinygltf::Animation& animation,
              const tinygltf::AnimationChannel& channel)
      : node(channel.target_node), property_(channel.target_path) {
    const tinygltf::AnimationSampler& sampler = file.at(animation.samplers, channel.sampler, "sampler");
    interpolation_ = sampler.interpolation;
    times = file.values(sampler.input, 1).transpose();
    values_ = file.values(sampler.output, property_ == "rotation" ? 4 : 3);
    if (times.size() == 0 || !std::is_sorted(times.begin(), times.end()) ||
        values_.cols() != (cubic() ? 3 : 1) * times.size())
      file.fail("an animation's key times are out of order, or do not match its values");
  }

  void apply(double time, NodeTransform& transform) const {
    const Eigen::VectorXd value = at(time);
    if (property_ == "rotation") {
      transform.rotation.coeffs() = value;
    } else {
      (property_ == "scale" ? transform.scale : transform.translation) = value;
    }
  }

  int node;
  Eigen::VectorXd times;

 private:
  bool cubic() const { return interpolation_ == "CUBICSPLINE"; }
  Eigen::VectorXd key(Eigen::Index i) const { return values_.col(cubic() ? 3 * i + 1 : i); }

  Eigen::VectorXd at(double time) const {
    const Eigen::Index next = std::upper_bound(times.begin(), times.end(), time) - times.begin();
    if (next == 0) return key(0);
    if (next == times.size() || interpolation_ == "STEP") return key(next - 1);
    const double span = times[next] - times[next - 1];
    const double t = (time - times[next - 1]) / span;
    if (cubic()) {
      const double blend = t * t * (3 - 2 * t);
      return (1 - blend) * key(next - 1) + blend * key(next) +
             span * t * (1 - t) * ((1 - t) * values_.col(3 * next - 1) - t * values_.col(3 * next));
    }
    if (property_ != "rotation") return (1 - t) * key(next - 1) + t * key(next);
    return Eigen::Quaterniond(key(next - 1).data()).slerp(t, Eigen::Quaterniond(key(next).data())).coeffs();
  }

  std::string property_;
  std::string interpolation_;
  Eigen::MatrixXd values_;
};

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Item& item : items)
    names.push_back(item.name.empty() ? std::to_string(names.size()) : item.name);
  return names;
}

std::vector<GltfChannel> read_channels(const GltfFile& file, const tinygltf::Animation& animation) {
  std::vector<GltfChannel> channels;
  for (const tinygltf::AnimationChannel& channel : animation.channels) {
    const std::string& property = channel.target_path;
    if (property == "translation" || property == "rotation" || property == "scale")
      channels.emplace_back(file, animation, channel);
  }
  return channels;
}

/// The keys, and enough times between them that straight pieces follow the curves.
std::vector<double> sample_times(const GltfFile& file, const std::vector<GltfChannel>& channels) {
  constexpr double kRate = 120;  // Hz
  std::set<double> times;
  for (const GltfChannel& channel : channels) times.insert(channel.times.begin(), channel.times.end());
  const double first = *times.begin();
  const double samples = (*times.rbegin() - first) * kRate;
  if (samples > 1e6) file.fail("the animation lasts more than the limit of 8,333 s");
  for (int i = 1; i < samples; ++i) times.insert(first + i / kRate);
  return {times.begin(), times.end()};
}

PoseTrack read_gltf_motion(const std::filesystem::path& path, const MotionOptions& options) {
  const GltfFile file(path);
  const auto& animations = file.model.animations;
  if (animations.empty()) file.fail("holds no animation");
  PoseTrack track{.file = path, .times = {}, .poses = {}};
  track.joints = names_of(file.model.nodes);
  std::vector<int> lineage;
  if (!options.joint.empty())
    lineage = file.lineage(static_cast<int>(find_named(path, "node", options.joint, track.joints)));
  const auto moves_node = [&](const tinygltf::Animation& animation) {
    return std::ranges::find_first_of(animation.channels, lineage, {},
                                      &tinygltf::AnimationChannel::target_node) != animation.channels.end();
  };
  size_t chosen = (std::ranges::find_if(animations, moves_node) - animations.begin()) % animations.size();
  if (!options.animation.empty()) {
    chosen = find_named(path, "animation", options.animation, names_of(animations));
  } else if (animations.size() > 1) {
    track.notes.push_back("no animation is named, so " + excerpt(names_of(animations)[chosen]) + " is used");
  }
  const std::vector<GltfChannel> channels = read_channels(file, animations[chosen]);
  if (channels.empty()) file.fail("the animation moves no node");
  if (lineage.empty()) {
    if (std::ranges::count(channels, channels[0].node, &GltfChannel::node) < std::ssize(channels))
      file.fail(fmt::format("the animation moves several nodes, so name one as the joint: {}",
                            fmt::join(track.joints, ", ")));
    lineage = file.lineage(channels[0].node);
  }
  track.times = sample_times(file, channels);
  for (const double time : track.times) {
    Eigen::Affine3d world = Eigen::Affine3d::Identity();
    for (const int node : lineage) {
      NodeTransform local = file.local(node);
      for (const GltfChannel& channel : channels) {
        if (channel.node == node) channel.apply(time, local);
      }
      world = world * local.affine();
    }
    if (!world.matrix().allFinite()) file.fail("the node's transform is not finite");
    const Eigen::Quaterniond q(world.rotation());
    track.poses.push_back(
        {.position = {world(0, 3), world(1, 3), world(2, 3)}, .rotation = {q.x(), q.y(), q.z(), q.w()}});
  }
  track.stored_frames = track.poses.size();
  return track;
}

}  // namespace

PoseTrack read_motion(const std::filesystem::path& path, const MotionOptions& options) {
  return is_gltf_file(path) ? converted(read_gltf_motion(path, options), options)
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
