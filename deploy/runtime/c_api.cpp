// Checks arguments and keeps exceptions in; the work is behind instance.h.

#include <algorithm>
#include <cstdio>
#include <memory>

#include "deploy/format/model_file.h"
#include "deploy/runtime/instance.h"

namespace {

using lissom::kGroup;
using lissom::share_a_model;

// At a pace of 1.
constexpr int kUsualMaxSteps = 8;
constexpr int kHighestMaxSteps = 64;

bool fits(const lissom_output& output, size_t vertices) {
  const auto is_stride = [](size_t bytes) { return bytes == 0 || (bytes >= 12 && bytes % 4 == 0); };
  return output.positions != nullptr && output.vertex_capacity >= vertices &&
         is_stride(output.position_stride) &&
         (output.normals == nullptr || is_stride(output.normal_stride)) &&
         (output.space == LISSOM_SPACE_WORLD || output.space == LISSOM_SPACE_DRIVER);
}

constexpr double kFloatRounding = 1e-6;  // a game's slider is a float, whose ends may just miss the range

lissom_result assign_control(double& field, const lissom::Interval& range, double value) {
  if (!(value >= (1 - kFloatRounding) * range[0] && value <= (1 + kFloatRounding) * range[1]))
    return LISSOM_ERROR_ARGUMENT;
  field = std::clamp(value, range[0], range[1]);
  return LISSOM_OK;
}

template <class Action>
lissom_result without_exceptions(const Action& action) {
  try {
    return action();
  } catch (const lissom::VersionError&) {
    return LISSOM_ERROR_VERSION;
  } catch (const lissom::FormatError&) {
    return LISSOM_ERROR_FORMAT;
  } catch (const std::exception&) {
    return LISSOM_ERROR_MEMORY;
  }
}

}  // namespace

const char* lissom_result_text(lissom_result result) {
  constexpr std::array kTexts{"success",
                              "a null pointer, a short buffer or a setting out of range",
                              "the pose or dt is not finite, or is out of range",
                              "the file cannot be read",
                              "the data is damaged, or not of this kind",
                              "the data was written by a later release",
                              "out of memory"};
  return static_cast<size_t>(result) < kTexts.size() ? kTexts[result] : "unknown result";
}

lissom_result lissom_model_load(const void* bytes, size_t size, lissom_model** model) {
  if (model != nullptr) *model = nullptr;
  if (bytes == nullptr || model == nullptr) return LISSOM_ERROR_ARGUMENT;
  return without_exceptions([&] {
    const std::string_view view(static_cast<const char*>(bytes), size);
    // The header holds the checksum of the rest.
    *model = new lissom_model(lissom::parse_model(view),
                              lissom::crc32(view.substr(0, lissom::kArchiveHeaderBytes)));
    return LISSOM_OK;
  });
}

lissom_result lissom_model_load_file(const char* path, lissom_model** model) {
  if (model != nullptr) *model = nullptr;
  if (path == nullptr || model == nullptr) return LISSOM_ERROR_ARGUMENT;
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path, "rb"));
  if (!file) return LISSOM_ERROR_FILE;
  return without_exceptions([&] {
    std::string bytes;
    std::array<char, 4096> block;
    while (std::feof(file.get()) == 0) {
      bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
      if (std::ferror(file.get()) != 0) return LISSOM_ERROR_FILE;
      if (!bytes.starts_with(lissom::kModelFile.magic)) return LISSOM_ERROR_FORMAT;
    }
    return lissom_model_load(bytes.data(), bytes.size(), model);
  });
}

void lissom_model_destroy(lissom_model* model) { delete model; }

size_t lissom_model_vertex_count(const lissom_model* model) {
  return model != nullptr ? model->shape.vertices : 0;
}

double lissom_model_time_step(const lissom_model* model) { return model != nullptr ? model->step : 0; }

const uint32_t* lissom_model_triangles(const lissom_model* model, size_t* triangle_count) {
  if (triangle_count != nullptr)
    *triangle_count = model != nullptr ? model->normals.triangles().size() / 3 : 0;
  return model != nullptr ? model->normals.triangles().data() : nullptr;
}

int lissom_model_control_range(const lissom_model* model, lissom_control control, double* low, double* high) {
  if (model == nullptr) return 0;
  const auto slider = std::ranges::find(lissom::kSliders, control, &lissom::Slider::control);
  if (slider == lissom::kSliders.end() && control != LISSOM_CONTROL_WIND) return 0;
  const lissom::Interval range = control == LISSOM_CONTROL_WIND ? lissom::Interval{0, model->controls.wind}
                                                                : model->controls.*slider->range;
  if (low != nullptr) *low = range[0];
  if (high != nullptr) *high = range[1];
  return range[0] < range[1] ? 1 : 0;
}

size_t lissom_model_joint_count(const lissom_model* model) {
  return model != nullptr ? model->skeleton.joints() : 0;
}

const char* lissom_model_joint_name(const lissom_model* model, size_t joint) {
  return joint < lissom_model_joint_count(model) ? model->skeleton.names[joint].c_str() : nullptr;
}

lissom_result lissom_model_joint_bind_pose(const lissom_model* model, size_t joint, lissom_pose* pose) {
  if (joint >= lissom_model_joint_count(model) || pose == nullptr) return LISSOM_ERROR_ARGUMENT;
  std::ranges::copy(model->skeleton.bind[joint].position, pose->position);
  std::ranges::copy(model->skeleton.bind[joint].rotation, pose->rotation);
  return LISSOM_OK;
}

size_t lissom_model_coefficient_count(const lissom_model* model) {
  return model != nullptr ? model->morph_gain.size() : 0;
}

size_t lissom_model_bone_count(const lissom_model* model) {
  return model != nullptr ? model->skeleton.bone_names.size() : 0;
}

const char* lissom_model_bone_name(const lissom_model* model, size_t bone) {
  return bone < lissom_model_bone_count(model) ? model->skeleton.bone_names[bone].c_str() : nullptr;
}

lissom_result lissom_instance_create(const lissom_model* model, lissom_instance** instance) {
  if (instance != nullptr) *instance = nullptr;
  if (model == nullptr || instance == nullptr) return LISSOM_ERROR_ARGUMENT;
  return without_exceptions([&] {
    *instance =
        new lissom_instance{.model = model,
                            .settings = {.teleport_distance = 1 + model->size,
                                         .max_steps = kUsualMaxSteps * model->pace,
                                         .controls = model->controls.usual()},
                            .state = {.latents = {model->rest_latent, model->rest_latent}},
                            .posture = std::vector<float>(model->skeleton.posture_size()),
                            .ahead = model->skeleton.present ? model->rest_latent : std::vector<float>()};
    return LISSOM_OK;
  });
}

void lissom_instance_destroy(lissom_instance* instance) { delete instance; }

lissom_result lissom_set(lissom_instance* instance, lissom_setting setting, double value) {
  if (instance == nullptr) return LISSOM_ERROR_ARGUMENT;
  const auto assign = [&]<class Field>(Field& field, double lowest, double highest) {
    if (!(value >= lowest && value <= highest)) return LISSOM_ERROR_ARGUMENT;
    field = static_cast<Field>(value);
    return LISSOM_OK;
  };
  lissom::InstanceSettings& settings = instance->settings;
  switch (setting) {
    case LISSOM_SETTING_WEIGHT:
      return assign(settings.weight, 0, 1);
    case LISSOM_SETTING_TELEPORT_DISTANCE:
      return assign(settings.teleport_distance, 0, INFINITY);
    case LISSOM_SETTING_TELEPORT_ANGLE:
      return assign(settings.teleport_angle, 0, INFINITY);
    case LISSOM_SETTING_MAX_STEPS:
      return assign(settings.max_steps, 1, kHighestMaxSteps * instance->model->pace);
    case LISSOM_SETTING_SLEEP:
      return assign(settings.sleep, 0, 1);
    case LISSOM_SETTING_INHERIT_VELOCITY:
      return assign(settings.inherit_velocity, 0, 1);
    case LISSOM_SETTING_PUSH_OUT:
      return assign(settings.push_out, 0, instance->model->skeleton.present ? 2 : 0);
    default:
      break;
  }
  const auto slider = std::ranges::find(lissom::kSliders, setting, &lissom::Slider::setting);
  if (slider == lissom::kSliders.end()) return LISSOM_ERROR_ARGUMENT;
  return assign_control(settings.controls.*slider->value, instance->model->controls.*slider->range, value);
}

lissom_result lissom_set_wind(lissom_instance* instance, double x, double y, double z) {
  const lissom::Triple wind{x, y, z};
  if (instance == nullptr || !(lissom::length(wind) <= (1 + kFloatRounding) * instance->model->controls.wind))
    return LISSOM_ERROR_ARGUMENT;
  instance->settings.controls.wind = wind;
  return LISSOM_OK;
}

uint32_t lissom_status(const lissom_instance* instance) {
  return instance != nullptr ? instance->state.status : 0;
}

lissom_result lissom_decode(const lissom_instance* instance, const lissom_output* output) {
  return lissom_decode_many(&instance, 1, output);
}

lissom_result lissom_decode_many(const lissom_instance* const* instances, size_t count,
                                 const lissom_output* outputs) {
  if (count == 0) return LISSOM_OK;
  if (!share_a_model(instances, count) || outputs == nullptr) return LISSOM_ERROR_ARGUMENT;
  const size_t vertices = instances[0]->model->shape.vertices;
  if (!std::all_of(outputs, outputs + count,
                   [&](const lissom_output& output) { return fits(output, vertices); })) {
    return LISSOM_ERROR_ARGUMENT;
  }
  for (size_t first = 0; first < count; first += kGroup) {
    lissom::decode({instances + first, std::min(kGroup, count - first)}, outputs + first);
  }
  return LISSOM_OK;
}

lissom_result lissom_decode_coefficients(const lissom_instance* instance, float* weights, size_t capacity) {
  if (instance == nullptr || weights == nullptr) return LISSOM_ERROR_ARGUMENT;
  const lissom_model& model = *instance->model;
  if (!model.skeleton.present || capacity < model.morph_gain.size()) return LISSOM_ERROR_ARGUMENT;
  lissom::Activations values;
  lissom::decode_coefficients(std::array{instance}, &values);
  for (size_t i = 0; i < model.coefficients; ++i) {
    for (const size_t target : {2 * i, 2 * i + 1})
      weights[target] =
          std::clamp((values[i] - model.morph_center[i]) * model.morph_gain[target], 0.0F, 1.0F);
  }
  return LISSOM_OK;
}

lissom_result lissom_decode_bones(const lissom_instance* instance, lissom_pose* world, size_t capacity) {
  if (instance == nullptr || world == nullptr) return LISSOM_ERROR_ARGUMENT;
  const size_t count = lissom_model_bone_count(instance->model);
  if (count == 0 || capacity < count) return LISSOM_ERROR_ARGUMENT;
  lissom::decode_bones(*instance, world);
  return LISSOM_OK;
}

size_t lissom_state_size(const lissom_model* model) {
  return model != nullptr ? lissom::saved_state_size(*model) : 0;
}

lissom_result lissom_state_save(const lissom_instance* instance, void* bytes, size_t size) {
  if (instance == nullptr || bytes == nullptr || size < lissom::saved_state_size(*instance->model)) {
    return LISSOM_ERROR_ARGUMENT;
  }
  lissom::save_state(*instance, static_cast<char*>(bytes));
  return LISSOM_OK;
}

lissom_result lissom_state_restore(lissom_instance* instance, const void* bytes, size_t size) {
  if (instance == nullptr || bytes == nullptr) return LISSOM_ERROR_ARGUMENT;
  return lissom::restore_state(*instance, {static_cast<const char*>(bytes), size});
}
