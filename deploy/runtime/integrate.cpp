#include <algorithm>
#include <utility>

#include "deploy/driver/node_coasting.h"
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
    if (std::abs((a[i] - b[i]) * gain[i]) * static_cast<float>(pace) > kCalm) return false;
  }
  return true;
}

bool sleeps(const PackedModel& model, InstanceState& state, const float* features) {
  const size_t count = model.features;
  const std::vector<float>& gains = model.integrator.input_gain();
  const float* gain = &gains[gains.size() - count - model.strands.trait_count()];
  const bool calm = within_calm(features, state.calm_features.data(), gain, count, 1) &&
                    within_calm(state.latents[0].data(), state.latents[1].data(), model.calm_gain.data(),
                                model.latent, model.pace);
  if (!calm) std::copy_n(features, count, state.calm_features.begin());
  const auto enough = static_cast<uint32_t>(kCalmStepsToSleep * model.pace);
  state.calm_steps = calm ? std::min(state.calm_steps + 1, enough) : 0;
  return state.calm_steps == enough;
}

/// Where the body would coast to without elastic forces, in latent coordinates.
void project_inertial_target(const PackedModel& model, const InstanceState& state, const Coasting& coasting,
                             const Features& features, float* target) {
  const auto& [last, before] = state.latents;
  const auto [to_last, to_before] = frame_changes(features, coasting);
  std::array<float, moment_count(kMaxLatent)> terms;
  float* term = terms.data();
  for (size_t k = 0; k < 9; ++k) {
    *term++ = 2 * to_last[k] - to_before[k];
    for (size_t i = 0; i < model.latent; ++i) *term++ = 2 * to_last[k] * last[i] - to_before[k] * before[i];
  }
  std::copy_n(&features.values[FeatureLayout::kShift.first], FeatureLayout::kShift.count, term);
  for (size_t i = 0; i < model.latent; ++i) target[i] = 2 * last[i] - before[i];
  std::fill(target + model.latent, target + model.moments.rows, 0.0F);
  model.kernels.multiply_add(model.moments, terms.data(), target);
}

void step_strands(const PackedModel& model, InstanceState& state, const Coasting& coasting,
                  const Features& features, Activations* values) {
  const StrandData& strands = model.strands;
  const size_t size = 3 * strands.nodes, traits = strands.trait_count();
  const FrameChanges changes = frame_changes(features, coasting);
  auto& [last, before] = state.latents;
  for (size_t first = 0; first < strands.count; first += kGroup) {
    const size_t count = std::min(kGroup, strands.count - first);
    for (size_t n = 0; n < count; ++n) {
      const size_t strand = first + n;
      float* way = std::copy_n(&last[strand * size], size, values[n].data());
      coast_nodes(changes, features, &strands.inertia[4 * strands.nodes * strand], strands.nodes,
                  &last[strand * size], &before[strand * size], way);
      std::copy_n(strands.traits.data() + strand * traits, traits,
                  std::copy_n(features.values.begin(), model.features, way + size));
    }
    model.integrator.run(values, count);
    for (size_t n = 0; n < count; ++n) {
      if (hold_within(model.latent_range, values[n].data())) state.status |= LISSOM_STATUS_STATE_LIMITED;
      std::copy_n(values[n].begin(), size, &before[(first + n) * size]);
    }
  }
  last.swap(before);
}

}  // namespace

void integrate(const PackedModel& model, std::span<const StepJob> group) {
  const bool local = model.encoding == Encoding::kDriverFrame;
  Activations values[kGroup];
  std::array<const StepJob*, kGroup> awake{};
  size_t count = 0;
  for (const StepJob& job : group) {
    InstanceState& state = *job.state;
    auto& [last, before, third] = state.step_poses;
    const PoseHistory history{job.pose.frame, last.frame, before.frame, third.frame};
    const Coasting coasting(model.controls, *job.controls, model.step);
    Features features = driver_features(model, history, *job.controls, coasting);
    add_pose_features(model, job.pose.code, last.code, before.code, features);
    const bool limited = hold_within(model.driver_range, features.values.data());
    if (job.trial == nullptr) third = std::exchange(before, std::exchange(last, job.pose));
    if (job.trial == nullptr && limited) state.status |= LISSOM_STATUS_INPUT_LIMITED;
    if (job.may_sleep && sleeps(model, state, features.values.data())) {
      state.status |= LISSOM_STATUS_ASLEEP;
      state.latents[1] = state.latents[0];
      continue;
    }
    state.status &= ~uint32_t{LISSOM_STATUS_ASLEEP};
    if (model.strands.count > 0) {
      step_strands(model, state, coasting, features, values);
      continue;
    }
    float* input = values[count].data();
    if (local) {
      project_inertial_target(model, state, coasting, features, input);
      for (size_t i = 0; model.order == 2 && i < model.latent; ++i)
        input[model.latent + i] = std::exchange(input[i], state.latents[0][i]) - state.latents[0][i];
    } else {
      std::copy_n(state.latents[0].begin(), model.latent, input);
      std::copy_n(state.latents[1].begin(), model.latent, input + model.latent);
    }
    std::copy_n(features.values.begin(), model.features, input + model.state_inputs() * model.latent);
    awake[count++] = &job;
  }
  model.integrator.run(values, count);
  for (size_t n = 0; n < count; ++n) {
    InstanceState& state = *awake[n]->state;
    const bool limited = hold_within(model.latent_range, values[n].data());
    if (awake[n]->trial != nullptr) {
      std::copy_n(values[n].begin(), model.latent, awake[n]->trial);
      continue;
    }
    if (limited) state.status |= LISSOM_STATUS_STATE_LIMITED;
    state.latents[1].swap(state.latents[0]);
    std::copy_n(values[n].begin(), model.latent, state.latents[0].begin());
  }
}

InstanceState settle(const PackedModel& model, const Controls& controls, const Placement& pose,
                     Latents latents) {
  InstanceState state{.latents = std::move(latents)};
  state.latents.fill(model.rest_latent);
  state.step_poses.fill(pose);
  const std::array group{StepJob{.state = &state, .controls = &controls, .pose = pose, .may_sleep = true}};
  for (int i = 0; i < kSettlingSteps * model.pace && (state.status & LISSOM_STATUS_ASLEEP) == 0; ++i)
    integrate(model, group);
  return state;
}

}  // namespace lissom
