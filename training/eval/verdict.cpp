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

Verdict judge(Verdict by_error, const Looks& looks, Expectation expected) {
  constexpr double kMostTorn = 0.002, kMostUncovered = 0.02, kMostOffset = 0.03, kLeastSwing = 0.02,
                   kLongSwing = 0.05;
  if (looks.torn_share > kMostTorn) {
    return {.grade = Grade::kPoor,
            .reason = fmt::format(
                "the part tears: {:.1f}% of its edges grow by over half. Shorten [character] leash, "
                "stiffen the material, or choose fewer pieces.",
                100 * looks.torn_share)};
  }
  if (looks.uncovered_share > kMostUncovered) {
    return {.grade = Grade::kPoor,
            .reason =
                fmt::format("in {:.0f}% of the frames the part shows a hole in the body that it should hide. "
                            "Shorten [character] leash, or attach more of it.",
                            100 * looks.uncovered_share)};
  }
  Verdict stiff{.grade = looks.swing < kLeastSwing ? Grade::kPoor : Grade::kFair,
                .reason = fmt::format("the part hardly moves: {:.1f}% of its size from the animation. Soften "
                                      "the material, or attach less of it.",
                                      100 * looks.swing)};
  if (stiff.grade == Grade::kPoor) return stiff;
  if (by_error.grade == Grade::kPoor) return by_error;
  if (expected.is_long && looks.swing < kLongSwing) return stiff;
  if (!expected.drapes && looks.rest_offset > kMostOffset) {
    return {.grade = Grade::kFair,
            .reason = fmt::format(
                "standing still, the part is {:.0f}% of its size from its modelled shape. A stiffer "
                "material keeps it nearer.",
                100 * looks.rest_offset)};
  }
  return by_error;
}

}  // namespace lissom
