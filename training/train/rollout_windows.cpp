#include "training/train/rollout_windows.h"

#include <ATen/ops/arange.h>

namespace lissom {
namespace {

constexpr double kLengtheningShare = 0.6;  // of training
/// A take starts at rest, so it can be given more of that. Playback must stay there too.
constexpr double kSecondsAtRest = 0.3;

Tensor rollout_starts(const Takes& takes, double step) {
  std::vector<std::array<int64_t, 3>> starts;
  int64_t first = 0;
  for (const Take& take : takes) {
    const int64_t last = first + std::ssize(take.poses) - 1;
    for (int64_t row = first - std::lround(kSecondsAtRest / step); row <= last; ++row)
      starts.push_back({row, first, last});
    first = last + 1;
  }
  return at::from_blob(starts.data(), {std::ssize(starts), 3}, at::kLong).clone();
}

/// The mean over the steps, for each rollout.
Tensor mean_square(const Tensor& values) { return values.square().sum(2).mean(0); }

}  // namespace

RolloutWindows::RolloutWindows(const RolloutPlan& plan, int batch, const Takes& takes, double step,
                               at::Device device, int lead)
    : plan_(plan), batch_(batch), lead_(lead), step_(step), starts_(rollout_starts(takes, step).to(device)) {
  lengthen(0);
}

bool RolloutWindows::lengthen(double share) {
  const double seconds =
      std::lerp(plan_.first_seconds, plan_.last_seconds, std::min(1.0, share / kLengtheningShare));
  const int64_t steps = std::clamp<int64_t>(std::lround(seconds / step_), 2, plan_.most_steps);
  return std::exchange(steps_, steps) != steps;
}

Tensor RolloutWindows::draw() const {
  const std::vector<Tensor> drawn = starts_.index_select(0, random_rows(starts_, batch_)).unbind(1);
  const Tensor &row = drawn[0], &first = drawn[1], &last = drawn[2];
  return (row.minimum(last - (steps_ - 1)) + at::arange(-lead_, steps_, row.options()).unsqueeze(1))
      .maximum(first);
}

Tensor RolloutWindows::loss(const Tensor& played, const Tensor& truth, double variance) const {
  const Tensor moves = played.diff(1, 0), true_moves = truth.diff(1, 0);
  const auto speed = [&](const Tensor& values) { return (mean_square(values) + 1e-8 * variance).sqrt(); };
  const Tensor squares =
      mean_square(played - truth)
          .add(mean_square(moves - true_moves), std::pow(plan_.velocity_seconds / step_, 2))
          .add((speed(moves) - speed(true_moves)).square(), std::pow(plan_.speed_seconds / step_, 2));
  return (squares / variance + plan_.floor * plan_.floor).sqrt().sum() / batch_;
}

}  // namespace lissom
