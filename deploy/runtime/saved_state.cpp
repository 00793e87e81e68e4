// Layout: checksum of the rest, format version, model fingerprint, then for_each_vector and for_each_field.
// Versions 1, on a rigid driver, and 2, on a skeleton, end with the dynamics' fields.

#include <cstring>

#include "deploy/format/archive.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr uint32_t kStateVersion = 3;
using Header = std::array<uint32_t, 3>;

/// `Instance` may be const.
template <class Instance, class Visit>
void for_each_vector(Instance& instance, uint32_t version, const Visit& visit) {
  auto& [last, before] = instance.state.latents;
  for (auto* values : {&last, &before, &instance.ahead, &instance.matrices, &instance.glide_ends}) {
    if (values == &instance.glide_ends && version < 3) continue;
    if (!values->empty()) visit(values->data(), values->size() * sizeof(float));
  }
}

template <class Instance, class Visit>
void for_each_field(Instance& instance, uint32_t version, const Visit& visit) {
  const PackedModel& model = *instance.model;
  const auto whole = [&](auto&... fields) { (visit(&fields, sizeof fields), ...); };
  const auto code = [&](auto& values) { visit(values.data(), model.pose_code * sizeof(float)); };
  const auto placement = [&](auto& pose) {
    whole(pose.frame);
    code(pose.code);
  };
  auto& state = instance.state;
  visit(state.calm_features.data(), model.features * sizeof(float));
  std::ranges::for_each(state.step_poses, placement);
  std::ranges::for_each(state.frame_poses, placement);
  whole(state.frame_dt, state.phase, state.shown, state.calm_steps, state.status, state.stage);
  if (version < 3) return;
  if (model.dynamics->traits.counts_caught_steps) whole(state.caught_steps);

  auto& detail = instance.detail;
  auto& glide = instance.glide;
  auto& ride = instance.ride;
  auto& filter = instance.filter;
  placement(instance.given);
  whole(detail.from, detail.to, detail.fade);
  whole(glide.owed, glide.until_update, glide.elapsed, glide.duration, glide.aimed);
  whole(ride.drift, ride.turn, ride.platform.pose, ride.platform.felt, ride.boarded, ride.unfelt_heading);
  whole(filter.settings.pose_rate, filter.settings.smoothing, filter.jumped);
  std::ranges::for_each(filter.path.samples, placement);
  whole(filter.path.spans, filter.path.remaining, filter.path.waited, filter.path.lead);
  placement(filter.input);
  placement(filter.output);
  for (auto& speed : filter.speeds) {
    whole(speed.move, speed.turn);
    code(speed.code);
  }
}

size_t vector_bytes(const lissom_model& model, uint32_t version) {
  return sizeof(float) * ((model.looks_ahead() ? 3 : 2) * model.latent + model.skeleton.skinning_size() +
                          (version < 3 ? 0 : 2 * model.usual_settled.size()));
}

size_t state_bytes(const lissom_model& model, uint32_t version) {
  size_t total = sizeof(Header) + vector_bytes(model, version);
  const lissom_instance any{.model = &model};
  for_each_field(any, version, [&](const void*, size_t size) { total += size; });
  return total;
}

bool is_sound(const lissom_instance& instance) {
  const Glide& glide = instance.glide;
  return std::abs(instance.state.phase) <= 1 && instance.state.stage <= InstanceStage::kRunning &&
         instance.detail.count() <= instance.model->full_detail() && glide.owed >= 0 &&
         (!glide.is_on() || instance.model->glides());
}

}  // namespace

size_t saved_state_size(const lissom_model& model) { return state_bytes(model, kStateVersion); }

void save_state(const lissom_instance& instance, char* bytes) {
  const Header header{0, kStateVersion, instance.model->fingerprint};
  std::memcpy(bytes, &header, sizeof header);
  char* at = bytes + sizeof header;
  const auto append = [&](const void* field, size_t size) {
    std::memcpy(at, field, size);
    at += size;
  };
  for_each_vector(instance, kStateVersion, append);
  for_each_field(instance, kStateVersion, append);
  const uint32_t checksum = crc32({bytes + sizeof checksum, at});
  std::memcpy(bytes, &checksum, sizeof checksum);
}

lissom_result restore_state(lissom_instance& instance, std::string_view bytes) {
  const lissom_model& model = *instance.model;
  Header header;
  if (bytes.size() < sizeof header) return LISSOM_ERROR_FORMAT;
  std::memcpy(&header, bytes.data(), sizeof header);
  const auto [checksum, version, fingerprint] = header;
  if (fingerprint != model.fingerprint) return LISSOM_ERROR_FORMAT;
  if (version > kStateVersion) return LISSOM_ERROR_VERSION;
  const size_t size = state_bytes(model, version);
  if (bytes.size() < size || checksum != crc32(bytes.substr(sizeof checksum, size - sizeof checksum))) {
    return LISSOM_ERROR_FORMAT;
  }
  const char* at = bytes.data() + sizeof header + vector_bytes(model, version);
  const auto take = [&](void* field, size_t field_size) {
    std::memcpy(field, at, field_size);
    at += field_size;
  };
  lissom_instance restored{.model = &model, .settings = instance.settings};
  for_each_field(restored, version, take);
  if (version < 3) {
    restored.given = restored.state.frame_poses[0];
    restored.detail = {.from = model.full_detail(), .to = model.full_detail()};
  }
  if (!is_sound(restored)) return LISSOM_ERROR_FORMAT;
  restored.state.latents.swap(instance.state.latents);
  restored.ahead.swap(instance.ahead);
  restored.scratch.swap(instance.scratch);
  restored.matrices.swap(instance.matrices);
  restored.glide_ends.swap(instance.glide_ends);
  instance = std::move(restored);
  at = bytes.data() + sizeof header;
  for_each_vector(instance, version, take);
  return LISSOM_OK;
}

}  // namespace lissom
