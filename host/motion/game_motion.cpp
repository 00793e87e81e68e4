#include "host/motion/generate.h"

#include "deploy/io/pose_file.h"
#include "host/motion/game_actions.h"

namespace lissom {
namespace {

/// Plays one action after another, each fading in over the end of the one before.
class ActionPlayer {
 public:
  ActionPlayer(Random& random, ActionMix mix)
      : random_(random),
        pick_lively_(mix == ActionMix::kHard ? pick_hard_action : pick_action),
        calm_share_(random.uniform(0, mix == ActionMix::kHard ? 0.2 : 0.6)),
        current_{.seconds = 0.1, .at = [](double) { return Moment(); }} {}

  /// Times must rise.
  Moment at(double time) {
    while (time >= start_ + current_.seconds) {
      const double played = current_.seconds;
      previous_ = [at = current_.at, played](double since) { return at(played + since); };
      const bool was_lying = current_.lies;
      const auto pick = random_.uniform() < calm_share_ ? pick_calm_action : pick_lively_;
      current_ = was_lying ? stand(random_) : pick(random_);
      fade_ = was_lying || current_.lies ? random_.uniform(0.45, 0.9) : random_.uniform(0.2, 0.35);
      current_.seconds = std::max(current_.seconds, fade_);
      start_ += played;
    }
    const double since = time - start_;
    const Moment now = current_.at(since);
    if (since >= fade_) return now;
    const Moment before = previous_(since);
    const double share = smooth_step(since / fade_);
    return {
        .offset = added(scaled(before.offset, 1 - share), now.offset, share),
        .rotation = interpolate({.rotation = before.rotation}, {.rotation = now.rotation}, share).rotation,
        .velocity = added(scaled(before.velocity, 1 - share), now.velocity, share),
        .turn_rate = std::lerp(before.turn_rate, now.turn_rate, share)};
  }

 private:
  Random& random_;
  Action (*pick_lively_)(Random&);
  double calm_share_;  // of its actions; an object rings down in those
  Action current_;
  std::function<Moment(double)> previous_;
  double start_ = 0;  // s
  double fade_ = 0;   // s
};

}  // namespace

Clip generate_game_motion(double step, size_t frames, Random& random, ActionMix mix) {
  // Games move at a steady rate between keys, so a model must know the jolts at keys as well as smooth
  // motion.
  const double interval = std::max(step, std::array{0.0, 1.0 / 60, 1.0 / 30, 1.0 / 30}[random.below(4)]);
  const Triple above_hips{0, random.uniform(0, 0.7), 0};
  ActionPlayer player(random, mix);
  PoseTrack track;
  Triple place{0, 0, 0};
  double heading = 0;
  while (track.times.empty() || track.times.back() < step * static_cast<double>(frames)) {
    track.times.push_back(interval * static_cast<double>(track.poses.size()));
    const Moment moment = player.at(track.times.back());
    heading += interval * moment.turn_rate;
    const Quaternion facing = from_rotation_vector({0, heading, 0});
    place = added(place, rotate(facing, moment.velocity), interval);
    const Triple local = added(moment.offset, added(rotate(moment.rotation, above_hips), above_hips, -1));
    track.poses.push_back(
        {.position = added(place, rotate(facing, local)), .rotation = compose(facing, moment.rotation)});
  }
  Clip clip = resample(track, step);
  clip.resize(frames);
  return clip;
}

}  // namespace lissom
