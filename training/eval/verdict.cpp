#include "training/eval/verdict.h"

namespace lissom {

Verdict judge(const Quality& quality) {
  const double energy_gap = std::abs(quality.kinetic_energy_ratio - 1);
  if (quality.motion_size < 1e-5)
    return {.grade = Grade::kPoor,
            .reason = "the object hardly moves. Soften the material or use livelier motion."};
  if (quality.relative_error <= 0.1 && energy_gap <= 0.1)
    return {.grade = Grade::kGood, .reason = "playback follows the simulation closely."};
  if (quality.relative_error <= 0.3 && energy_gap <= 0.2)
    return {.grade = Grade::kFair, .reason = "playback has the right character, but differs in detail."};
  if (quality.limited_frames > quality.frames / 10)
    return {.grade = Grade::kPoor,
            .reason = "the test motion leaves the trained range. Train on motion at least as strong."};
  return {.grade = Grade::kPoor,
          .reason =
              "playback does not follow the simulation. Try a stiffer material, gentler motion, or more "
              "[motion] frames and [train] integrator_steps."};
}

}  // namespace lissom
