#include "deploy/tools/player.h"

#include <algorithm>
#include <chrono>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"

namespace lissom {
namespace {

void check(lissom_result result) {
  if (result != LISSOM_OK) throw std::runtime_error(lissom_result_text(result));
}

ModelData parse_named(const std::filesystem::path& path, std::string_view bytes) {
  try {
    return parse_model(bytes);
  } catch (const FormatError& error) {
    throw InputError(path, error.what());
  }
}

double median(std::vector<double>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

ModelData read_model_data(const std::filesystem::path& path) { return parse_named(path, read_file(path)); }

Model read_model(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  Model model;
  const lissom_result result = model.load(bytes.data(), bytes.size());
  if (result != LISSOM_OK) parse_named(path, bytes);  // throws with the exact cause
  check(result);
  return model;
}

Model load_model(const ModelData& data, Precision precision) {
  const std::string bytes = serialize_model(data, precision);
  Model model;
  check(model.load(bytes.data(), bytes.size()));
  return model;
}

std::string write_model(const std::filesystem::path& path, const ModelData& data, Precision precision) {
  std::string bytes = serialize_model(data, precision);
  parse_named(path, bytes);
  write_file(path, bytes);
  return bytes;
}

lissom_pose to_c_pose(const Pose& pose) {
  const auto& [p, q] = pose;
  return {{p[0], p[1], p[2]}, {q[0], q[1], q[2], q[3]}};
}

void step_to(Instance& instance, const DriverPose& pose) { check(instance.step(to_c_pose(pose.frame()))); }

void advance_to(Instance& instance, double seconds, const DriverPose& pose) {
  check(instance.advance(seconds, to_c_pose(pose.frame())));
}

void teleport_to(Instance& instance, const DriverPose& pose) {
  check(instance.teleport(to_c_pose(pose.frame())));
}

ControlRanges control_ranges(const Model& model) {
  ControlRanges ranges;
  for (const Slider& slider : kSliders) {
    auto& [lowest, highest] = ranges.*slider.range;
    lissom_model_control_range(model.get(), static_cast<lissom_control>(slider.control), &lowest, &highest);
  }
  lissom_model_control_range(model.get(), LISSOM_CONTROL_WIND, nullptr, &ranges.wind);
  return ranges;
}

void set_controls(Instance& instance, const Controls& controls) {
  for (const Slider& slider : kSliders)
    check(instance.set(static_cast<lissom_setting>(slider.setting), controls.*slider.value));
  check(instance.set_wind(controls.wind[0], controls.wind[1], controls.wind[2]));
}

size_t play(const Model& model, const Clip& clip, const ControlTrack& controls, lissom_space space,
            const std::function<void(size_t, std::span<const float>)>& visit) {
  Instance instance(model);
  std::vector<float> positions(3 * model.vertex_count());
  size_t limited = 0;
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    if (!controls.empty()) set_controls(instance, controls[frame]);
    step_to(instance, clip[frame]);
    check(instance.decode(positions.data(), model.vertex_count(), space));
    if ((instance.status() & (LISSOM_STATUS_INPUT_LIMITED | LISSOM_STATUS_STATE_LIMITED)) != 0) ++limited;
    visit(frame, positions);
  }
  return limited;
}

lissom_pose swaying_pose(double seconds) {
  const double phase = 3 * seconds;
  return to_c_pose(
      {.position = {0.2 * std::sin(phase), 0.05 * std::sin(2 * phase), 0.1 * std::cos(phase)},
       .rotation = from_rotation_vector({0.1 * std::sin(phase), 0.3 * std::sin(0.7 * phase), 0})});
}

FrameTimes time_frames(const Model& model) {
  using Clock = std::chrono::steady_clock;
  using Microseconds = std::chrono::duration<double, std::micro>;
  constexpr int kFrames = 5000;
  Instance instance(model);
  std::vector<float> positions(3 * model.vertex_count());
  std::vector<double> integrate;
  std::vector<double> decode;
  std::vector<double> total;
  for (int frame = 0; frame < kFrames; ++frame) {
    const lissom_pose pose = swaying_pose(frame * model.time_step());
    const auto start = Clock::now();
    check(instance.step(pose));
    const auto stepped = Clock::now();
    check(instance.decode(positions.data(), model.vertex_count()));
    const auto end = Clock::now();
    integrate.push_back(Microseconds(stepped - start).count());
    decode.push_back(Microseconds(end - stepped).count());
    total.push_back(Microseconds(end - start).count());
  }
  return {.integrate_us = median(integrate), .decode_us = median(decode), .total_us = median(total)};
}

}  // namespace lissom
