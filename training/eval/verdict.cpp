#include "training/eval/verdict.h"

#include <fmt/format.h>

namespace lissom {
namespace {

std::string advice(const Quality& quality, double twin_error) {
  if (quality.share_limited() > 0.1)
    return "the test motion leaves the trained range. Train on motion at least as strong.";
  if (twin_error > 0.3)
    return "playback does not follow the simulation, whose motion is chaotic. Raise [material] damping, or "
           "use a stiffer material or gentler motion.";
  return "playback does not follow the simulation. Raise [motion] frames and [train] integrator_steps, list "
         "clips like the game's in [motion] train, or raise [material] damping.";
}

}  // namespace

Verdict judge(const Quality& quality, double twin_error) {
  const double error = quality.relative_error;
  const double energy_gap = std::abs(quality.kinetic_energy_ratio - 1);
  if (quality.motion_size < 1e-5)
    return {.grade = Grade::kPoor,
            .reason = "the object hardly moves. Soften the material or use livelier motion."};
  if (error <= 0.1 && energy_gap <= 0.1)
    return {.grade = Grade::kGood, .reason = "playback follows the simulation closely."};
  if (error <= 1.1 * twin_error && energy_gap <= 0.2)
    return {.grade = Grade::kGood,
            .reason = fmt::format("playback is about as near to the simulation as a second one with 1% more "
                                  "stiffness, which scores {:.2f}.",
                                  twin_error)};
  if (error <= std::max(0.3, 1.5 * twin_error) && energy_gap <= (twin_error > 0.2 ? 0.3 : 0.2))
    return {.grade = Grade::kFair, .reason = "playback has the right character, but differs in detail."};
  return {.grade = Grade::kPoor, .reason = advice(quality, twin_error)};
}

}  // namespace lissom
