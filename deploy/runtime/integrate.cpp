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
    const bool calm = std::abs((a[i] - b[i]) * gain[i]) * static_cast<float>(pace) <= kCalm;  // NaN is not
    if (!calm) return false;
  }
  return true;
}

bool sleeps(const PackedModel& model, InstanceState& state, const float* features) {
  const size_t count = model.features;
  const bool calm = within_calm(features, state.calm_features.data(), model.feature_gain.data(), count, 1) &&
                    within_calm(state.latents[0].data(), state.latents[1].data(), model.calm_gain.data(),
                                model.latent, model.pace);
  if (!calm) std::copy_n(features, count, state.calm_features.begin());
  const auto enough = static_cast<uint32_t>(kCalmStepsToSleep * model.pace);
  state.calm_steps = calm ? std::min(state.calm_steps + 1, enough) : 0;
  return state.calm_steps == enough;
}

using MomentTerms = std::array<float, moment_count(kMaxLatent)>;

/// The body would coast, without elastic forces, to `target` plus the moments times `terms`. Those are of the
/// first `turned` latents.
void begin_inertial_target(const PackedModel& model, const InstanceState& state, const Coasting& coasting,
                           const Features& features, size_t turned, MomentTerms& terms, float* target) {
  const auto& [last, before] = state.latents;
  const auto [to_last, to_before] = frame_changes(features, coasting);
  float* term = terms.data();
  for (size_t k = 0; k < 9; ++k) {
    *term++ = 2 * to_last[k] - to_before[k];
    const float of_last = 2 * to_last[k], of_before = to_before[k];
    term = std::transform(last.data(), last.data() + turned, before.begin(), term,
                          [&](float a, float b) { return of_last * a - of_before * b; });
  }
  std::copy_n(&features.values[FeatureLayout::kShift.first], FeatureLayout::kShift.count, term);
  for (size_t i = 0; i < model.latent; ++i) target[i] = 2 * last[i] - before[i];
  std::fill(target + model.latent, target + model.moments.rows, 0.0F);
}

/// A strand that is not stepped moves as its leader does, so it can take up its own steps at any time.
void follow_leaders(const PackedModel& model, const Detail& detail, List<float>& next) {
  const size_t size = 3 * model.strands.nodes;
  for (size_t rank = std::max<size_t>(detail.whole(), 1); rank < model.strands.count; ++rank) {
    const size_t own = model.strand_ranks[rank].strand * size,
                 leader = model.strand_ranks[rank].leader * size;
    const float share = detail.share_of(rank);
    for (size_t i = 0; i < size; ++i) {
      const float led = model.rest_latent[own + i] + next[leader + i] - model.rest_latent[leader + i];
      next[own + i] = led + share * (next[own + i] - led);
    }
  }
}

void step_strands(const PackedModel& model, const StepJob& job, const Coasting& coasting,
                  const Features& features, Activations* values) {
  InstanceState& state = *job.state;
  const StrandData& strands = model.strands;
  const size_t size = 3 * strands.nodes, traits = strands.trait_count();
  const FrameChanges changes = frame_changes(features, coasting);
  auto& [last, before] = state.latents;
  const size_t stepped = job.detail != nullptr ? job.detail->count() : strands.count;
  for (size_t first = 0; first < stepped; first += kGroup) {
    const size_t count = std::min(kGroup, stepped - first);
    for (size_t n = 0; n < count; ++n) {
      const size_t strand = model.strand_ranks[first + n].strand;
      float* way = std::copy_n(&last[strand * size], size, values[n].data());
      coast_nodes(changes, features, &strands.inertia[4 * strands.nodes * strand], strands.nodes,
                  &last[strand * size], &before[strand * size], way);
      std::copy_n(strands.traits.data() + strand * traits, traits,
                  std::copy_n(features.values.begin(), model.features, way + size));
    }
    model.integrator.run(values, count);
    for (size_t n = 0; n < count; ++n) {
      if (hold_within(model.latent_range, values[n].data())) state.status |= LISSOM_STATUS_STATE_LIMITED;
      std::copy_n(values[n].begin(), size, &before[model.strand_ranks[first + n].strand * size]);
    }
  }
  if (job.detail != nullptr) follow_leaders(model, *job.detail, before);
  last.swap(before);
}

/// A solid that is held in two places can tumble between them and stay wound up, as nothing collides with
/// itself. After a second of that it is drawn back to its settled shape.
void step_coarse_body(const PackedModel& model, const StepJob& job, const PoseHistory& history,
                      const Features& features) {
  constexpr uint32_t kStepsCaught = 28, kStepsFreed = 40, kStepsBetweenLooks = 4;  // at a pace of 1
  InstanceState& state = *job.state;
  auto& [last, next] = state.latents;
  const PackedCoarse& body = model.coarse;
  const auto pace = static_cast<uint32_t>(model.pace);
  if (state.caught_steps >= kStepsCaught * pace && state.caught_steps < kStepsFreed * pace) {
    const float share = 1 / static_cast<float>(kStepsFreed * pace - state.caught_steps);
    for (size_t i = 0; i < last.size(); ++i) next[i] = std::lerp(last[i], model.rest_latent[i], share);
    state.caught_steps = (state.caught_steps + 1) % (kStepsFreed * pace);
    state.status |= LISSOM_STATUS_STATE_LIMITED;
  } else {
    const CoarseStep step =
        coarse_step(model, body.substeps(), history, *job.controls, features, model.driver_range);
    body.advance(model.kernels, step, last.data(), next.data());
    if (hold_within(model.latent_range, next.data())) state.status |= LISSOM_STATUS_STATE_LIMITED;
    const bool looks = ++state.caught_steps % (kStepsBetweenLooks * pace) == 0;
    if (!body.seems_caught(step, model.step, model.size, next.data(), model.rest_latent.data(), looks))
      state.caught_steps = 0;
  }
  last.swap(next);
}

}  // namespace

void integrate(const PackedModel& model, std::span<const StepJob> group) {
  const bool local = model.encoding == Encoding::kDriverFrame;
  Activations values[kGroup];
  std::array<const StepJob*, kGroup> awake{};
  std::array<MomentTerms, kGroup> terms;
  std::array<Product, kGroup> targets{};  // the full ones from the front, and the rough ones from the back
  size_t rough = 0;
  Features inputs[kGroup];
  size_t count = 0;
  for (const StepJob& job : group) {
    InstanceState& state = *job.state;
    auto& [last, before, third] = state.step_poses;
    const PoseHistory history{job.pose.frame, last.frame, before.frame, third.frame};
    const Coasting coasting(model.controls, *job.controls, model.step);
    Features& features = inputs[count] = driver_features(model, history, *job.controls, coasting);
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
      step_strands(model, job, coasting, features, values);
      continue;
    }
    if (!model.coarse.empty()) {
      step_coarse_body(model, job, history, features);
      continue;
    }
    const bool is_rough = job.detail != nullptr && model.is_rough(job.detail->count());
    if (local)
      begin_inertial_target(model, state, coasting, features, is_rough ? model.rough_latents : model.latent,
                            terms[count], values[count].data());
    targets[is_rough ? kGroup - ++rough : count - rough] = {.input = terms[count].data(),
                                                            .output = values[count].data()};
    awake[count++] = &job;
  }
  if (count == 0) return;
  if (local) model.kernels.multiply_add(model.moments, targets.data(), count - rough);
  if (rough > 0) model.kernels.multiply_add(model.rough_moments, &targets[kGroup - rough], rough);
  for (size_t n = 0; n < count; ++n) {
    const auto& [last, before] = awake[n]->state->latents;
    float* input = values[n].data();
    if (!local) {
      std::ranges::copy(before, std::ranges::copy(last, input).out);
    } else if (model.order == 2) {
      std::transform(input, input + model.latent, last.begin(), input + model.latent, std::minus{});
      std::ranges::copy(last, input);
    }
    std::copy_n(inputs[n].values.begin(), model.features, input + model.state_inputs() * model.latent);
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
