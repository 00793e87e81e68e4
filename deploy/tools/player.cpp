#include "deploy/tools/player.h"

#include <algorithm>
#include <chrono>

#include "deploy/driver/joint_move.h"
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

Pose bind_pose_of(const Model& model, size_t joint) {
  lissom_pose pose{};
  check(lissom_model_joint_bind_pose(model.get(), joint, &pose));
  return from_c_pose(pose);
}

Pose swaying(double seconds) {
  const double phase = 3 * seconds;
  return {.position = {0.2 * std::sin(phase), 0.05 * std::sin(2 * phase), 0.1 * std::cos(phase)},
          .rotation = from_rotation_vector({0.1 * std::sin(phase), 0.3 * std::sin(0.7 * phase), 0})};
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
  write_file(path, bytes, Replaces::kOwnWork);
  return bytes;
}

std::vector<lissom_pose> to_c_poses(const Model& model, const DriverPose& pose) {
  const Pose& frame = pose.frame();
  const Pose origin = bind_pose_of(model, 0);
  std::vector<lissom_pose> world{to_c_pose(as_reported(frame, origin))};
  for (size_t joint = 1; joint < model.joint_count(); ++joint) {
    const Pose bind = bind_pose_of(model, joint);
    const Triple reach = rotate(frame.rotation, added(bind.position, origin.position, -1));
    const Pose carried{.position = added(frame.position, reach), .rotation = frame.rotation};
    world.push_back(
        to_c_pose(as_reported(pose.others().empty() ? carried : pose.others().at(joint - 1), bind)));
  }
  return world;
}

void step_to(Instance& instance, const DriverPose& pose) {
  const std::vector<lissom_pose> world = to_c_poses(instance.model(), pose);
  check(instance.step_joints(world.data(), world.size()));
}

void advance_to(Instance& instance, double seconds, const DriverPose& pose) {
  const std::vector<lissom_pose> world = to_c_poses(instance.model(), pose);
  check(instance.advance_joints(seconds, world.data(), world.size()));
}

void teleport_to(Instance& instance, const DriverPose& pose) {
  const std::vector<lissom_pose> world = to_c_poses(instance.model(), pose);
  check(instance.teleport_joints(world.data(), world.size()));
}

void decode_to(const Instance& instance, lissom_space space, std::span<float> positions) {
  check(instance.decode(positions.data(), positions.size() / 3, space));
  const Quaternion bind = bind_pose_of(instance.model(), 0).rotation;
  if (space == LISSOM_SPACE_WORLD || bind == Pose().rotation) return;
  const Rotation m = to_matrix(bind);
  for (size_t first = 0; first < positions.size(); first += 3) {
    const Triple p{positions[first], positions[first + 1], positions[first + 2]};
    for (size_t i = 0; i < 3; ++i)
      positions[first + i] = static_cast<float>(m[3 * i] * p[0] + m[3 * i + 1] * p[1] + m[3 * i + 2] * p[2]);
  }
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

std::vector<Pose> bones_in_frame(const Instance& instance, const DriverPose& pose) {
  std::vector<lissom_pose> world(instance.model().bone_count());
  check(instance.decode_bones(world.data(), world.size()));
  const Quaternion back = inverse(pose.frame().rotation);
  std::vector<Pose> local(world.size());
  for (size_t i = 0; i < world.size(); ++i) {
    local[i] = {.position = rotate(back, added(std::to_array(world[i].position), pose.frame().position, -1)),
                .rotation = compose(back, std::to_array(world[i].rotation))};
  }
  return local;
}

size_t step_through(const Model& model, const Clip& clip, const ControlTrack& controls,
                    const std::function<void(size_t, const Instance&)>& visit, LastPass pass) {
  Instance instance(model);
  check(instance.set(LISSOM_SETTING_PUSH_OUT, static_cast<int>(pass)));
  size_t limited = 0;
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    if (!controls.empty()) set_controls(instance, controls[frame]);
    step_to(instance, clip[frame]);
    if ((instance.status() & (LISSOM_STATUS_INPUT_LIMITED | LISSOM_STATUS_STATE_LIMITED)) != 0) ++limited;
    visit(frame, instance);
  }
  return limited;
}

size_t play(const Model& model, const Clip& clip, const ControlTrack& controls, lissom_space space,
            const std::function<void(size_t, std::span<const float>)>& visit, LastPass pass) {
  std::vector<float> positions(3 * model.vertex_count());
  const auto show = [&](size_t frame, const Instance& instance) {
    decode_to(instance, space, positions);
    visit(frame, positions);
  };
  return step_through(model, clip, controls, show, pass);
}

lissom_pose swaying_pose(double seconds) { return to_c_pose(swaying(seconds)); }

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
    const std::vector<lissom_pose> world = to_c_poses(model, swaying(frame * model.time_step()));
    const auto start = Clock::now();
    check(instance.step_joints(world.data(), world.size()));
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
