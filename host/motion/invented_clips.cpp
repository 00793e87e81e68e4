#include "host/motion/invented_clips.h"

#include <numbers>

namespace lissom {
namespace {

constexpr double kLongestInvented = 3;  // s
// Of the clips.
constexpr double kFrozenShare = 0.06;
constexpr double kBlendedShare = 0.4;
constexpr double kReversedShare = 0.25;

Triple across(const Triple& v) { return {-v[0], v[1], v[2]}; }

/// One source, as a new clip uses it.
struct Layer {
  const LibraryClip* clip;
  bool mirror;
  bool reverse;
  double pace;  // s of the source for each of the new clip

  SkeletonPose at(double time) const {
    const double own =
        clip->loops ? std::fmod(pace * time, clip->seconds()) : std::min(pace * time, clip->seconds());
    return clip->at(reverse ? clip->seconds() - own : own);
  }
  Triple velocity() const {
    return scaled(mirror ? across(clip->velocity) : clip->velocity, reverse ? -pace : pace);
  }
};

/// A steady offset and a swing about it.
struct Wobble {
  Triple lean;
  Triple sway;
  double rate;  // rad/s
  double phase;
  bool jerky;  // in straight lines, as between sparse keys

  Triple at(double time) const {
    const double swing = std::sin(rate * time + phase);
    return added(lean, sway, jerky ? std::asin(swing) / (std::numbers::pi / 2) : swing);
  }
};

/// A unit of it moves something by `lever` metres.
Wobble random_wobble(double size, double lever, double seconds, Random& random) {
  constexpr double kFullTurn = 2 * std::numbers::pi;
  constexpr double kSlowest = 0.4, kFastest = 14;  // Hz
  constexpr double kMostAcceleration = 60;         // m/s^2
  // Whole cycles, so that a loop still closes.
  const double cycles =
      std::max(1.0, std::round(seconds * kSlowest * std::pow(kFastest / kSlowest, random.uniform())));
  const double rate = kFullTurn * cycles / seconds;
  return {.lean = scaled(random.direction(), size * random.uniform()),
          .sway = scaled(random.direction(),
                         std::min(size, kMostAcceleration / (lever * rate * rate)) * random.uniform()),
          .rate = rate,
          .phase = random.uniform(0, kFullTurn),
          .jerky = random.below(3) == 0};
}

/// Multiplies a turn from the bind pose, but by less towards half a turn, where its rotation vector flips.
Quaternion exaggerated(const Quaternion& rotation, double gain) {
  const Triple turn = to_rotation_vector(rotation);
  return from_rotation_vector(
      scaled(turn, 1 + (gain - 1) * std::max(0.0, 1 - std::pow(length(turn) / 2.5, 2))));
}

/// How far it gets from where the first clip begins. A joint that no animator turns is best left still.
double mobility_of(int joint, const std::vector<const LibraryClip*>& clips) {
  const Quaternion back = inverse(clips.front()->frames.front()[joint].rotation);
  double nearest = 1;
  for (const LibraryClip* clip : clips) {
    for (const SkeletonPose& skeleton_pose : clip->frames)
      nearest = std::min(nearest, std::abs(compose(back, skeleton_pose[joint].rotation)[3]));
  }
  return 2 * std::acos(nearest);
}

/// No blend follows a joint that turns right round, as the hips do in a roll.
bool turns_over(const Skeleton& skeleton, const LibraryClip& clip) {
  return std::ranges::any_of(clip.frames, [&](const SkeletonPose& skeleton_pose) {
    return std::abs(skeleton_pose[skeleton.pelvis].rotation[3]) < 0.7;
  });
}

}  // namespace

ClipInventor::ClipInventor(const Skeleton& skeleton, std::vector<const LibraryClip*> sources)
    : skeleton_(skeleton),
      sources_(std::move(sources)),
      bound_(relative_skeleton_pose(skeleton, skeleton.rest())) {
  const Triple& middle = skeleton.bind[skeleton.pelvis].position;
  const auto place = [&](int joint) { return added(skeleton.bind[joint].position, middle, -1); };
  opposites_.resize(skeleton.size());
  reaches_.assign(skeleton.size(), 0.02 * skeleton.height);
  mobilities_.resize(skeleton.size());
  for (const int joint : skeleton.order) {
    const auto gap = [&](int other) { return length(added(across(place(joint)), place(other), -1)); };
    const int parent = skeleton.hangs_on[joint];
    int nearest = joint;
    for (int other = 0; other < skeleton.size() && parent >= 0; ++other) {
      if (skeleton.hangs_on[other] == opposites_[parent] && gap(other) < gap(nearest) / 2) nearest = other;
    }
    opposites_[joint] = nearest;
    for (int above = parent; above >= 0; above = skeleton.hangs_on[above])
      reaches_[above] = std::max(reaches_[above], length(added(place(joint), place(above), -1)));
    mobilities_[joint] = mobility_of(joint, sources_);
  }
}

SkeletonPose ClipInventor::mirrored(const SkeletonPose& relative) const {
  SkeletonPose skeleton_pose(relative.size());
  for (size_t joint = 0; joint < skeleton_pose.size(); ++joint) {
    const int other = opposites_[joint];
    const auto& [position, q] = relative[other];
    skeleton_pose[joint] = {
        .position = added(bound_[joint].position, across(added(position, bound_[other].position, -1))),
        .rotation = {q[0], -q[1], -q[2], q[3]}};
  }
  return skeleton_pose;
}

LibraryClip ClipInventor::invent(Random& random) const {
  const auto random_layer = [&] {
    return Layer{.clip = sources_[random.below(sources_.size())],
                 .mirror = random.below(2) == 0,
                 .reverse = random.uniform() < kReversedShare,
                 .pace = random.uniform(0.85, 1.5)};
  };
  const Layer first = random_layer();
  Layer second = random_layer();
  const double seconds = std::min(first.clip->seconds() / first.pace, kLongestInvented);
  if (second.clip->loops)
    second.pace =
        std::max(1.0, std::round(seconds / second.clip->seconds())) * second.clip->seconds() / seconds;
  const bool blends = random.uniform() < kBlendedShare && second.pace < 2 &&
                      !turns_over(skeleton_, *first.clip) && !turns_over(skeleton_, *second.clip);
  const double share = blends ? random.uniform(0.1, 0.5) : 0;
  const bool frozen = random.uniform() < kFrozenShare;
  const double gain = frozen ? random.uniform() : random.uniform(0.8, 1.4);
  const double wildness = random.uniform() * (frozen ? gain : 1);
  std::vector<double> gains;
  std::vector<Wobble> turns;
  for (int joint = 0; joint < skeleton_.size(); ++joint) {
    gains.push_back(gain + wildness * random.uniform(-0.3, 0.3));
    const double mobility = std::max(mobilities_[joint], mobilities_[opposites_[joint]]);
    turns.push_back(
        random_wobble(wildness * 0.7 * std::clamp(mobility, 0.03, 0.7), reaches_[joint], seconds, random));
  }
  const Wobble bounce = random_wobble(0.15 * wildness * skeleton_.height, 1, seconds, random);

  const auto skeleton_pose_of = [&](const Layer& layer, double time) {
    return layer.mirror ? mirrored(layer.at(time)) : layer.at(time);
  };
  const auto frame_at = [&](double time) {
    SkeletonPose skeleton_pose = skeleton_pose_of(first, time);
    const SkeletonPose other = blends ? skeleton_pose_of(second, time) : SkeletonPose();
    for (size_t joint = 0; joint < skeleton_pose.size(); ++joint) {
      Pose& pose = skeleton_pose[joint];
      if (blends) pose = interpolate(pose, other[joint], share);
      pose = {
          .position = added(bound_[joint].position, added(pose.position, bound_[joint].position, -1), gain),
          .rotation =
              compose(exaggerated(pose.rotation, gains[joint]), from_rotation_vector(turns[joint].at(time)))};
    }
    skeleton_pose[skeleton_.pelvis].position =
        added(skeleton_pose[skeleton_.pelvis].position, bounce.at(time));
    return skeleton_pose;
  };
  const auto intervals = static_cast<int>(std::ceil(seconds * kLibraryRate));
  if (frozen)
    return {
        .name = "invented",
        .frames = std::vector(2 * static_cast<size_t>(kLibraryRate), frame_at(random.uniform(0, seconds)))};
  LibraryClip clip{
      .name = "invented",
      .velocity = added(scaled(first.velocity(), 1 - share), second.velocity(), share),
      .travels = first.clip->travels,
      .loops = first.clip->loops && seconds < kLongestInvented && (!blends || second.clip->loops)};
  for (int i = 0; i <= intervals; ++i) clip.frames.push_back(frame_at(seconds * i / intervals));
  return clip;
}

}  // namespace lissom
