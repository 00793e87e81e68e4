// Layout: checksum of the rest, format version, model fingerprint, both latents, then the fields of
// for_each_field.

#include <cstring>

#include "deploy/format/archive.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr uint32_t kStateVersion = 1;
using Header = std::array<uint32_t, 3>;

template <class State, class Visit>
void for_each_field(const PackedModel& model, State& state, const Visit& visit) {
  const auto whole = [&](auto& field) { visit(&field, sizeof field); };
  visit(state.calm_features.data(), model.features * sizeof(float));
  whole(state.step_poses);
  whole(state.frame_poses);
  whole(state.frame_dt);
  whole(state.phase);
  whole(state.shown);
  whole(state.calm_steps);
  whole(state.status);
  whole(state.stage);
}

}  // namespace

size_t saved_state_size(const PackedModel& model) {
  size_t total = sizeof(Header) + 2 * model.latent * sizeof(float);
  const InstanceState state;
  for_each_field(model, state, [&](const void*, size_t size) { total += size; });
  return total;
}

void save_state(const lissom_instance& instance, char* bytes) {
  const Header header{0, kStateVersion, instance.model->fingerprint};
  std::memcpy(bytes, &header, sizeof header);
  char* at = bytes + sizeof header;
  const auto append = [&](const void* field, size_t size) {
    std::memcpy(at, field, size);
    at += size;
  };
  for (const std::vector<float>& latent : instance.state.latents)
    append(latent.data(), latent.size() * sizeof(float));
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
  if (version > kStateVersion) return LISSOM_ERROR_VERSION;
  const size_t size = saved_state_size(*instance.model);
  if (bytes.size() < size || checksum != crc32(bytes.substr(sizeof checksum, size - sizeof checksum))) {
    return LISSOM_ERROR_FORMAT;
  }
  const size_t latent_bytes = instance.model->latent * sizeof(float);
  const char* at = bytes.data() + sizeof header + 2 * latent_bytes;
  InstanceState state;
  for_each_field(*instance.model, state, [&](void* field, size_t field_size) {
    std::memcpy(field, at, field_size);
    at += field_size;
  });
  if (!(std::abs(state.phase) <= 1) || state.stage > InstanceStage::kRunning) return LISSOM_ERROR_FORMAT;
  state.latents = std::move(instance.state.latents);
  for (size_t age = 0; age < 2; ++age)
    std::memcpy(state.latents[age].data(), bytes.data() + sizeof header + age * latent_bytes, latent_bytes);
  instance.state = std::move(state);
  return LISSOM_OK;
}

}  // namespace lissom
