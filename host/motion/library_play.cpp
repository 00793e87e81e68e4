#include "host/motion/library_clip.h"

#include <utility>

#include "host/math/smooth_step.h"

namespace lissom {
namespace {

// Of all the cues.
constexpr double kPauseShare = 0.15;
constexpr double kGaitShare = 0.45;
constexpr double kHopShare = 0.12;

/// One use of a clip.
struct Cue {
  const LibraryClip* clip = nullptr;
  double start = 0;    // s of play
  double seconds = 0;  // until the next begins to fade in
  double fade = 0;
  double phase = 0;  // s of the clip
  double speed = 1;
  double stride = 1;     // multiplies its travel; games let feet slide
  double turn_rate = 0;  // rad/s
  double airtime = 0;    // s of a hop that follows the fade

  SkeletonPose skeleton_pose(double time) const { return clip->at(phase + speed * (time - start)); }
  Triple velocity() const { return scaled(clip->velocity, speed * stride); }
  double lift(double time) const {
    const double since = time - start - fade;
    return std::max(0.0, 9.81 / 2 * since * (airtime - since));
  }
};

class Director {
 public:
  Director(const LibraryClip& idle, const std::vector<LibraryClip>& clips, Random& random)
      : idle_(idle), random_(random) {
    for (const LibraryClip& clip : clips) (clip.travels && clip.loops ? gaits_ : others_).push_back(&clip);
  }

  Cue after(const Cue& last) {
    const double choice = random_.uniform(last.clip->name == idle_.name ? kPauseShare : 0, 1);
    const auto& kind =
        others_.empty() || (choice < kPauseShare + kGaitShare && !gaits_.empty()) ? gaits_ : others_;
    Cue cue{.clip = choice < kPauseShare ? &idle_ : kind[random_.below(kind.size())],
            .start = last.start + last.seconds,
            .speed = random_.uniform(0.75, 1.3),
            .stride = random_.uniform(0.8, 1.2)};
    const LibraryClip& clip = *cue.clip;
    const bool repeats = clip.loops && (clip.travels || &clip == &idle_);
    if (repeats) cue.phase = random_.uniform(0, clip.seconds());
    cue.fade = fade_between(last, cue);
    cue.seconds = repeats ? random_.uniform(0.8, 3) : std::min(clip.seconds(), 4.0) / cue.speed;
    if (repeats && random_.uniform() < 0.5) cue.turn_rate = random_.uniform(-3, 3);
    if (random_.uniform() < kHopShare) cue.airtime = random_.uniform(0.35, 0.7);
    cue.seconds = std::max(cue.seconds, cue.fade + cue.airtime);
    return cue;
  }

 private:
  /// It is longer where the limbs have far to turn, or the speed changes much.
  double fade_between(const Cue& last, const Cue& next) {
    const SkeletonPose from = last.skeleton_pose(next.start), to = next.skeleton_pose(next.start);
    double angle = 0;
    for (size_t joint = 0; joint < from.size(); ++joint)
      angle = std::max(
          angle, length(to_rotation_vector(compose(inverse(from[joint].rotation), to[joint].rotation))));
    return random_.uniform(0.15, 0.25) + 0.05 * angle +
           0.03 * length(added(last.velocity(), next.velocity(), -1));
  }

  const LibraryClip& idle_;
  Random& random_;
  std::vector<const LibraryClip*> gaits_, others_;
};

}  // namespace

SkeletonTrack play_clips(const Skeleton& skeleton, const LibraryClip& idle,
                         const std::vector<LibraryClip>& clips, double seconds, Random& random) {
  const double interval = random.below(3) == 0 ? 1.0 / 60 : 1.0 / 30;
  Director director(idle, clips, random);
  Cue current{.clip = &idle, .seconds = 0.1}, previous = current;
  const Triple& rest = skeleton.bind[skeleton.pelvis].position;
  const Triple home{rest[0], 0, rest[2]};
  Triple place = home;
  double heading = 0;
  SkeletonTrack track;
  while (track.times.empty() || track.times.back() < seconds - 1e-9) {
    const double time = track.times.emplace_back(interval * static_cast<double>(track.poses.size()));
    if (time >= current.start + current.seconds) previous = std::exchange(current, director.after(current));
    const double share = current.fade > 0 ? smooth_step((time - current.start) / current.fade) : 1;
    SkeletonPose skeleton_pose = current.skeleton_pose(time);
    if (share < 1) {
      const SkeletonPose fading = previous.skeleton_pose(time);
      for (size_t joint = 0; joint < skeleton_pose.size(); ++joint)
        skeleton_pose[joint] = interpolate(fading[joint], skeleton_pose[joint], share);
    }
    const Quaternion facing = from_rotation_vector({0, heading, 0});
    Pose& pelvis = skeleton_pose[skeleton.pelvis];
    pelvis = {.position = added(place, rotate(facing, added(pelvis.position, home, -1))),
              .rotation = compose(facing, pelvis.rotation)};
    pelvis.position[1] += current.lift(time);
    track.poses.push_back(world_skeleton_pose(skeleton, skeleton_pose));
    heading += interval * std::lerp(previous.turn_rate, current.turn_rate, share);
    const Triple velocity = added(scaled(previous.velocity(), 1 - share), current.velocity(), share);
    place = added(place, rotate(facing, velocity), interval);
  }
  return track;
}

}  // namespace lissom
