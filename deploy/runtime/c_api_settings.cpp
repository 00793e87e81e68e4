#include "deploy/runtime/c_pose.h"
#include "deploy/runtime/instance.h"

namespace {

constexpr int kHighestMaxSteps = 64;     // at a pace of 1
constexpr double kHighestRate = 1e4;     // Hz
constexpr double kLowestUpdateRate = 5;  // the usual LISSOM_SETTING_MAX_STEPS covers its period
constexpr double kFloatRounding = 1e-6;  // a game's slider is a float, whose ends may just miss the range

lissom_result assign_control(double& field, const lissom::Interval& range, double value) {
  if (!(value >= (1 - kFloatRounding) * range[0] && value <= (1 + kFloatRounding) * range[1]))
    return LISSOM_ERROR_ARGUMENT;
  field = std::clamp(value, range[0], range[1]);
  return LISSOM_OK;
}

}  // namespace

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
      return assign(settings.teleport.distance, 0, INFINITY);
    case LISSOM_SETTING_TELEPORT_ANGLE:
      return assign(settings.teleport.angle, 0, INFINITY);
    case LISSOM_SETTING_MAX_STEPS:
      return assign(settings.max_steps, 1, kHighestMaxSteps * instance->model->pace);
    case LISSOM_SETTING_SLEEP:
      return assign(settings.sleep, 0, 1);
    case LISSOM_SETTING_INHERIT_VELOCITY:
      return assign(settings.inherit_velocity, 0, 1);
    case LISSOM_SETTING_PUSH_OUT:
      return assign(settings.push_out, 0, instance->model->skeleton.present ? 2 : 0);
    case LISSOM_SETTING_SCALE:
      return assign(settings.scale, 1e-3, 1e3);
    case LISSOM_SETTING_POSE_RATE:
      return assign(settings.filter.pose_rate, value == 0 ? 0 : 1, kHighestRate);
    case LISSOM_SETTING_SMOOTHING:
      return assign(settings.filter.smoothing, 0, 1);
    case LISSOM_SETTING_UPDATE_RATE:
      return assign(settings.update_rate, value == 0 ? 0 : kLowestUpdateRate, kHighestRate);
    case LISSOM_SETTING_DETAIL:
      if (!(value >= 0 && value <= 1)) return LISSOM_ERROR_ARGUMENT;
      settings.detail =
          static_cast<uint32_t>(std::ceil((1 - kFloatRounding) * value * instance->model->full_detail()));
      return LISSOM_OK;
    case LISSOM_SETTING_AXES:
      if (!(value >= 0 && value <= 3) || value != std::floor(value)) return LISSOM_ERROR_ARGUMENT;
      settings.axes = static_cast<lissom_axes>(static_cast<int>(value));
      return LISSOM_OK;
    default:
      break;
  }
  const auto slider = std::ranges::find(lissom::kSliders, setting, &lissom::Slider::setting);
  if (slider == lissom::kSliders.end()) return LISSOM_ERROR_ARGUMENT;
  return assign_control(settings.controls.*slider->value, instance->model->controls.*slider->range, value);
}

lissom_result lissom_set_wind(lissom_instance* instance, double x, double y, double z) {
  const lissom::Triple wind{x, y, z};
  if (instance == nullptr) return LISSOM_ERROR_ARGUMENT;
  lissom::InstanceSettings& settings = instance->settings;
  if (!(lissom::length(wind) <= (1 + kFloatRounding) * settings.scale * instance->model->controls.wind))
    return LISSOM_ERROR_ARGUMENT;
  settings.controls.wind = lissom::in_axes(settings.axes, wind);
  return LISSOM_OK;
}
