// The calls that tell about a model or an instance. They check arguments; the work is behind instance.h.

#include <algorithm>

#include "deploy/runtime/c_pose.h"
#include "deploy/runtime/instance.h"

namespace {

using lissom::kGroup;
using lissom::share_a_model;

bool fits(const lissom_output& output, size_t vertices) {
  const auto is_stride = [](size_t bytes) { return bytes == 0 || (bytes >= 12 && bytes % 4 == 0); };
  return output.positions != nullptr && output.vertex_capacity >= vertices &&
         is_stride(output.position_stride) &&
         (output.normals == nullptr || is_stride(output.normal_stride)) &&
         (output.space == LISSOM_SPACE_WORLD || output.space == LISSOM_SPACE_DRIVER);
}

}  // namespace

uint32_t lissom_version(void) { return LISSOM_VERSION; }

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
  *pose = lissom::to_c_pose(model->skeleton.bind[joint]);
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
  if (model.has_nodes()) {
    lissom::decode_node_coefficients(*instance, values);
  } else {
    lissom::decode_coefficients(std::array{instance}, &values);
    for (size_t i = 0; i < model.coefficients; ++i) values[i] -= model.usual_settled[i];
  }
  for (size_t i = 0; i < model.coefficients; ++i) {
    for (const size_t target : {2 * i, 2 * i + 1})
      weights[target] = std::clamp(values[i] * model.morph_gain[target], 0.0F, 1.0F);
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
