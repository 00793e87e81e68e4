#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// `values` have the latents, and get the coefficients.
void run_decoder(const PackedModel& model, Activations* values, size_t count) {
  for (size_t n = 0; n < count; ++n) hold_within(model.skeleton.code_range, &values[n][model.latent]);
  model.decoder.run(values, count);
  for (size_t n = 0; n < count; ++n) hold_within(model.coefficient_range, values[n].data());
}

/// At a weight of 1 and in full detail. An instance without any detail gets stale ones.
void whole_coefficients(std::span<const lissom_instance* const> group, Activations* values) {
  const PackedModel& model = *group.front()->model;
  const auto needs_decoder = [](const lissom_instance* instance) {
    return !instance->glide.aimed && instance->detail.count() > 0;
  };
  size_t count = 0;
  for (const lissom_instance* instance : group) {
    if (!needs_decoder(instance)) continue;
    blend_latents(*instance, values[count].data());
    std::copy_n(instance->state.frame_poses[0].code.begin(), model.pose_code, &values[count++][model.latent]);
  }
  if (count > 0) run_decoder(model, values, count);
  for (size_t n = group.size(); n-- > 0;) {
    const lissom_instance& instance = *group[n];
    const float* start = instance.glide_ends.data();
    const float* end = needs_decoder(&instance) ? values[--count].data() : start + model.coefficients;
    if (instance.glide.is_on()) {
      const float share = instance.glide.share();
      for (size_t i = 0; i < model.coefficients; ++i) values[n][i] = start[i] + share * (end[i] - start[i]);
    } else if (end != values[n].data()) {
      std::copy_n(end, model.coefficients, values[n].begin());
    }
  }
}

/// How far to go on at the last speed, to guess that many seconds ahead. A swing turns back before long.
double reach_ahead(double seconds) {
  constexpr double kLongestReach = 0.1;  // s
  return seconds <= 0 ? seconds : seconds / (1 + seconds / kLongestReach);
}

}  // namespace

void blend_latents(const lissom_instance& instance, float* shown) {
  const InstanceState& state = instance.state;
  const bool trails = instance.ahead.empty();
  const List<float>&last = state.latents[0], &other = trails ? state.latents[1] : instance.ahead;
  const auto share = static_cast<float>(trails ? 1 - state.shown : std::max(state.phase, 0.0));
  for (size_t i = 0; i < last.size(); ++i) shown[i] = last[i] + share * (other[i] - last[i]);
}

void decode_coefficients(std::span<const lissom_instance* const> group, Activations* values) {
  const lissom_model& model = *group.front()->model;
  whole_coefficients(group, values);
  for (size_t n = 0; n < group.size(); ++n) {
    const InstanceSettings& settings = group[n]->settings;
    float* own = values[n].data();
    if (settings.weight < 1 && model.rigid_points.empty())
      model.settled.fade_towards(own, 1 - settings.weight, settings.controls.stiffness);
    const Detail& detail = group[n]->detail;
    const List<float>& settled = model.usual_settled;
    for (size_t i = detail.whole(); i < detail.count(); ++i)
      own[i] = settled[i] + detail.partial() * (own[i] - settled[i]);
    std::copy(settled.begin() + static_cast<ptrdiff_t>(detail.count()), settled.end(), own + detail.count());
    std::fill(own + model.coefficients, own + round_up(model.coefficients, 2 * kMaxLanes), 0.0F);
  }
}

void begin_glide(lissom_instance& instance, double duration) {
  if (instance.model->has_nodes()) {
    begin_node_glide(instance);
  } else {
    Activations shown;
    whole_coefficients(std::array<const lissom_instance*, 1>{&instance}, &shown);
    std::copy_n(shown.begin(), instance.model->coefficients, instance.glide_ends.begin());
  }
  instance.glide.elapsed = 0;
  instance.glide.duration = duration;
}

void aim_glides(std::span<const Update> group) {
  const lissom_model& model = *group.front().instance->model;
  Activations values[kGroup];
  std::array<float*, kGroup> aims{};
  size_t count = 0;
  for (const Update& due : group) {
    lissom_instance& instance = *due.instance;
    if (!instance.glide.aimed) continue;
    const InstanceState& state = instance.state;
    if (model.has_nodes()) {
      aim_node_glide(instance, reach_ahead(state.phase * model.tick() + instance.glide.until_update));
      continue;
    }
    const double since_step = (instance.ahead.empty() ? state.shown - 1 : state.phase) * model.step;
    const auto steps = static_cast<float>(reach_ahead(since_step + instance.glide.until_update) / model.step);
    const auto& [last, before] = state.latents;
    float* input = values[count].data();
    for (size_t i = 0; i < model.latent; ++i) input[i] = last[i] + steps * (last[i] - before[i]);
    hold_within(model.latent_range, input);
    float* aim = &instance.glide_ends[model.coefficients];
    if (model.is_rough(instance.detail.count())) {
      std::ranges::copy(model.usual_settled, aim);
      for (size_t i = 0; i < model.latent; ++i) aim[i] += input[i] - model.settled.usual_latent()[i];
      continue;
    }
    const PoseCode code = mixed(state.step_poses[0].code, 1 + steps, state.step_poses[1].code, -steps);
    std::copy_n(code.begin(), model.pose_code, input + model.latent);
    aims[count++] = aim;
  }
  if (count > 0) run_decoder(model, values, count);
  for (size_t n = 0; n < count; ++n) std::copy_n(values[n].begin(), model.coefficients, aims[n]);
}

}  // namespace lissom
