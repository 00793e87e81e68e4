#include "datasets/control_plan.h"

namespace lissom {
namespace {

constexpr size_t kSpellFrames = 75;
constexpr double kGustFrames = 15;

/// As shares of the range on a log scale.
double stiffness_level(Purpose purpose, size_t spell, Random& random) {
  switch (purpose) {
    case Purpose::kTrain:
      // The softest moves most, so it comes most often.
      return std::array{0.0, 0.5, 1.0, 0.75, 0.25, 0.0}[spell % 6];
    case Purpose::kValidation:
      return std::array{0.05, 0.55, 0.95, 0.3}[spell % 4];
    case Purpose::kTest:
      return std::array{0.125, 0.625, 0.875, 0.375}[spell % 4];
    case Purpose::kPractice:
      break;
  }
  return std::clamp(random.uniform(-0.1, 1.1), 0.0, 1.0);
}

Controls draw_controls(const ControlRanges& ranges, Purpose purpose, size_t spell, Random& random) {
  const auto [softest, stiffest] = ranges.stiffness;
  const double stiffness = softest * std::pow(stiffest / softest, stiffness_level(purpose, spell, random));
  const double damping =
      std::lerp(ranges.damping[0], ranges.damping[1], std::clamp(random.uniform(-0.4, 1.1), 0.0, 1.0));
  const double speed = ranges.wind * std::clamp(random.uniform(-0.15, 1.15), 0.0, 1.0);
  return {.stiffness = std::clamp(stiffness, softest, stiffest),
          .damping = damping,
          .wind = scaled(random.direction(), speed)};
}

}  // namespace

void plan_controls(const ControlRanges& ranges, Purpose purpose, Random random, Takes& takes,
                   TrainedStiffnesses stiffnesses) {
  if (!ranges.any()) return;
  const bool draws_any = purpose == Purpose::kTrain && stiffnesses == TrainedStiffnesses::kAny;
  size_t spell = 0;
  for (Take& take : takes) {
    while (take.controls.size() < take.poses.size()) {
      const Controls goal = draw_controls(ranges, draws_any ? Purpose::kPractice : purpose, spell++, random);
      const Controls start = take.controls.empty() ? goal : take.controls.back();
      const bool sweeps = purpose == Purpose::kPractice && random.uniform() < 0.3;
      for (size_t frame = 1; frame <= kSpellFrames && take.controls.size() < take.poses.size(); ++frame) {
        Controls& now = take.controls.emplace_back(goal);
        now.wind = added(start.wind, added(goal.wind, start.wind, -1),
                         std::min(1.0, static_cast<double>(frame) / kGustFrames));
        if (sweeps)
          now.stiffness =
              std::lerp(start.stiffness, goal.stiffness, static_cast<double>(frame) / kSpellFrames);
      }
    }
  }
}

}  // namespace lissom
