#include "tools/export/performance.h"

#include "host/math/smooth_step.h"
#include "host/motion/library_clip.h"

namespace lissom {
namespace {

constexpr double kSecondsToForget = 4;
constexpr double kSecondsToSpeedUp = 0.5;

Eigen::VectorXf between_steps(const Eigen::MatrixXf& steps, double place) {
  const Eigen::Index earlier = std::min(static_cast<Eigen::Index>(place), steps.cols() - 1);
  const Eigen::Index later = std::min(earlier + 1, steps.cols() - 1);
  const auto share = static_cast<float>(place - static_cast<double>(earlier));
  return (1 - share) * steps.col(earlier) + share * steps.col(later);
}

}  // namespace

Performance::Performance(const Skeleton& skeleton, const SkeletonTrack& clip, bool may_loop, double step)
    : played_(clip), keys_(resampled(clip, step)), step_(step) {
  const std::vector<LibraryClip> pieces =
      may_loop ? library_clips(skeleton, clip) : std::vector<LibraryClip>();
  if (pieces.size() != 1 || !pieces[0].loops) return;
  const double period = clip.seconds();
  keys_ = resampled(clip, period / std::ceil(period / step - 1e-3));
  const Triple& first = keys_.poses.front()[skeleton.pelvis].position;
  Triple stride = added(keys_.poses.back()[skeleton.pelvis].position, first, -1);
  stride[1] = 0;
  const bool in_place = length(stride) < 0.1 * skeleton.height;

  const int cycles = static_cast<int>(std::ceil(kSecondsToForget / period)) + 1;
  start_ = cycles * period;
  played_ = {.file = clip.file, .name = clip.name};
  const size_t each = keys_.times.size() - 1;
  for (size_t i = 0; i <= (cycles + 2) * each; ++i) {
    const size_t cycle = i / each;
    const double time =
        played_.times.emplace_back(period * static_cast<double>(cycle) + keys_.times[i % each]);
    const double run =
        time < kSecondsToSpeedUp ? time * time / (2 * kSecondsToSpeedUp) : time - kSecondsToSpeedUp / 2;
    const Triple shift =
        added(scaled(stride, static_cast<double>(cycle)), pieces[0].velocity, in_place ? run : 0);
    for (Pose& pose : played_.poses.emplace_back(keys_.poses[i % each]))
      pose.position = added(pose.position, shift);
  }
}

Eigen::MatrixXf Performance::at_keys(const Eigen::MatrixXf& steps) const {
  const double period = keys_.seconds();
  Eigen::MatrixXf keys(steps.rows(), std::ssize(keys_.times));
  for (Eigen::Index i = 0; i < keys.cols(); ++i) {
    const double time = keys_.times[i];
    keys.col(i) = between_steps(steps, (start_ + time) / step_);
    if (!loops()) continue;
    // It fades into the cycle before, which ends where this one begins.
    const auto share = static_cast<float>(smooth_step(time / period));
    keys.col(i) += share * (between_steps(steps, (start_ - period + time) / step_) - keys.col(i));
  }
  return keys;
}

}  // namespace lissom
