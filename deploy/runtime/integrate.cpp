#include <algorithm>
#include <new>
#include <utility>

#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// An object is calm while its latent moves less than this in a thirtieth of a second and its driver input
/// stays within this of where it was, both in standard deviations of the training data.
constexpr float kCalm = 1e-3F;
// At a pace of 1.
constexpr int kCalmStepsToSleep = 30;
constexpr int kSettlingSteps = 300;

bool within_calm(const float* a, const float* b, const float* gain, size_t count, int pace) {
  for (size_t i = 0; i < count; ++i) {
    const bool calm = std::abs((a[i] - b[i]) * gain[i]) * static_cast<float>(pace) <= kCalm;  // NaN is not
    if (!calm) return false;
  }
  return true;
}

bool sleeps(const PackedModel& model, InstanceState& state, const float* features) {
  const DynamicsTraits& traits = model.dynamics->traits;
  const size_t count = model.features;
  const bool calm = within_calm(features, state.calm_features.data(), traits.feature_gain.data(), count, 1) &&
                    within_calm(state.latents[0].data(), state.latents[1].data(), traits.calm_gain.data(),
                                model.latent, model.pace);
  if (!calm) std::copy_n(features, count, state.calm_features.begin());
  const auto enough = static_cast<uint32_t>(kCalmStepsToSleep * model.pace);
  state.calm_steps = calm ? std::min(state.calm_steps + 1, enough) : 0;
  return state.calm_steps == enough;
}

/// Left unset until one is used, because clearing them all costs a tenth of a small model's step.
union StepSlots {
  StepSlots() {}
  DrivenStep steps[kGroup];
};

}  // namespace

void SteppedDynamics::integrate(const PackedModel& model, std::span<const StepJob> group) const {
  StepSlots awake;
  size_t count = 0;
  for (const StepJob& job : group) {
    InstanceState& state = *job.state;
    auto& [last, before, third] = state.step_poses;
    const PoseHistory history{job.pose.frame, last.frame, before.frame, third.frame};
    const Coasting coasting(model.controls, *job.controls, model.step);
    auto* driven = new (&awake.steps[count])
        DrivenStep{.job = &job,
                   .history = history,
                   .coasting = coasting,
                   .features = driver_features(model, history, *job.controls, coasting)};
    Features& features = driven->features;
    add_pose_features(model, job.pose.code, last.code, before.code, features);
    const bool limited = hold_within(model.driver_range, features.values.data());
    if (job.trial == nullptr) third = std::exchange(before, std::exchange(last, job.pose));
    if (job.trial == nullptr && limited) state.status |= LISSOM_STATUS_INPUT_LIMITED;
    if (job.may_sleep && sleeps(model, state, features.values.data())) {
      state.status |= LISSOM_STATUS_ASLEEP;
      state.latents[1] = state.latents[0];
    } else {
      state.status &= ~uint32_t{LISSOM_STATUS_ASLEEP};
      ++count;
    }
  }
  if (count > 0) step(model, {awake.steps, count});
}

InstanceState settle(const PackedModel& model, StepJob job, Latents latents) {
  InstanceState state{.latents = std::move(latents)};
  state.latents.fill(model.rest_latent);
  state.step_poses.fill(job.pose);
  job.state = &state;
  job.may_sleep = true;
  job.substeps = model.dynamics->traits.substeps;
  model.dynamics->jump(model, job);
  const double calming = model.dynamics->traits.calming;
  Controls controls = *job.controls;
  const auto damping = controls.damping;
  controls.damping += calming;
  job.controls = &controls;
  // It still creeps when it first falls asleep, and finishes that sooner without it.
  int sleeps = calming > 0 ? 3 : 1;
  for (int i = 0; i < kSettlingSteps * model.pace; ++i) {
    model.dynamics->integrate(model, {&job, 1});
    if ((state.status & LISSOM_STATUS_ASLEEP) == 0) continue;
    if (--sleeps == 0) break;
    state.calm_steps = 0;
    controls.damping = damping;
  }
  return state;
}

}  // namespace lissom
