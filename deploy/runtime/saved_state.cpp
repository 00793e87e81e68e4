// Layout: checksum of the rest, format version, model fingerprint, then for_each_vector and for_each_field.

#include <cstring>

#include "deploy/format/archive.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr uint32_t kRigidVersion = 1;
constexpr uint32_t kSkeletonVersion = 2;
using Header = std::array<uint32_t, 3>;

template <class Instance, class Visit>
void for_each_vector(Instance& instance, const Visit& visit) {
  auto& [last, before] = instance.state.latents;
  for (auto* values : {&last, &before, &instance.ahead, &instance.posture}) {
    if (!values->empty()) visit(values->data(), values->size() * sizeof(float));
  }
}

template <class State, class Visit>
void for_each_field(const PackedModel& model, State& state, const Visit& visit) {
  const auto whole = [&](auto& field) { visit(&field, sizeof field); };
  visit(state.calm_features.data(), model.features * sizeof(float));
  const auto placements = [&](auto& poses) {
    for (auto& pose : poses) {
      whole(pose.frame);
      visit(pose.code.data(), model.pose_code * sizeof(float));
    }
  };
  placements(state.step_poses);
  placements(state.frame_poses);
  whole(state.frame_dt);
  whole(state.phase);
  whole(state.shown);
  whole(state.calm_steps);
  whole(state.status);
  whole(state.stage);
}

uint32_t state_version(const PackedModel& model) {
  return model.skeleton.present ? kSkeletonVersion : kRigidVersion;
}

}  // namespace

size_t saved_state_size(const PackedModel& model) {
  const size_t floats = (model.skeleton.present ? 3 : 2) * model.latent + model.skeleton.posture_size();
  size_t total = sizeof(Header) + floats * sizeof(float);
  const InstanceState state;
  for_each_field(model, state, [&](const void*, size_t size) { total += size; });
  return total;
}

void save_state(const lissom_instance& instance, char* bytes) {
  const Header header{0, state_version(*instance.model), instance.model->fingerprint};
  std::memcpy(bytes, &header, sizeof header);
  char* at = bytes + sizeof header;
  const auto append = [&](const void* field, size_t size) {
    std::memcpy(at, field, size);
    at += size;
  };
  for_each_vector(instance, append);
  for_each_field(*instance.model, instance.state, append);
  const uint32_t checksum = crc32({bytes + sizeof checksum, at});
  std::memcpy(bytes, &checksum, sizeof checksum);
}

lissom_result restore_state(lissom_instance& instance, std::string_view bytes) {
  Header header;
  if (bytes.size() < sizeof header) return LISSOM_ERROR_FORMAT;
  std::memcpy(&header, bytes.data(), sizeof header);
  const auto [checksum, version, fingerprint] = header;
  if (fingerprint != instance.model->fingerprint) return LISSOM_ERROR_FORMAT;
  if (version > state_version(*instance.model)) return LISSOM_ERROR_VERSION;
  const size_t size = saved_state_size(*instance.model);
  if (bytes.size() < size || checksum != crc32(bytes.substr(sizeof checksum, size - sizeof checksum))) {
    return LISSOM_ERROR_FORMAT;
  }
  const char* at = bytes.data() + sizeof header;
  const auto take = [&](void* field, size_t field_size) {
    std::memcpy(field, at, field_size);
    at += field_size;
  };
  for_each_vector(instance, [&](const void*, size_t vector_size) { at += vector_size; });
  InstanceState state;
  for_each_field(*instance.model, state, take);
  if (!(std::abs(state.phase) <= 1) || state.stage > InstanceStage::kRunning) return LISSOM_ERROR_FORMAT;
  state.latents = std::move(instance.state.latents);
  instance.state = std::move(state);
  at = bytes.data() + sizeof header;
  for_each_vector(instance, take);
  return LISSOM_OK;
}

}  // namespace lissom
