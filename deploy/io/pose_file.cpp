#include "deploy/io/pose_file.h"

#include <algorithm>
#include <charconv>
#include <numbers>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/motion_doubts.h"
#include "deploy/io/motion_formats.h"
#include "deploy/io/text.h"

namespace lissom {

bool is_gltf_file(const std::filesystem::path& path) {
  const std::string extension = lower_case(to_utf8(path.extension()));
  return extension == ".gltf" || extension == ".glb" || extension == ".vrm" || extension == ".vrma";
}

bool is_scene_file(const std::filesystem::path& path) {
  return is_gltf_file(path) || lower_case(to_utf8(path.extension())) == ".fbx";
}

Quaternion turn_to_y_up(char up) {
  constexpr double kQuarterTurn = std::numbers::pi / 2;
  return from_rotation_vector({up == 'z' ? -kQuarterTurn : 0, 0, up == 'x' ? kQuarterTurn : 0});
}

PoseTrack converted(PoseTrack track, const MotionOptions& options) {
  const Quaternion to_y_up = turn_to_y_up(options.up);
  const Pose first = track.poses.front();
  for (Pose& pose : track.poses) {
    if (options.relative)
      pose = {.position = added(pose.position, first.position, -1),
              .rotation = compose(pose.rotation, inverse(first.rotation))};
    if (options.up != 'y')
      pose = {.position = rotate(to_y_up, pose.position),
              .rotation = compose(compose(to_y_up, pose.rotation), inverse(to_y_up))};
    pose.position = scaled(pose.position, options.scale.value_or(1));
    if (!(length(pose.position) <= 1e9))
      throw InputError(track.file, "a position is beyond the limit of 1e9 m");
  }
  for (Controls& controls : track.controls) {
    const auto [x, y, z] = controls.wind;
    if (options.up != 'y') controls.wind = options.up == 'z' ? Triple{x, z, -y} : Triple{-y, x, z};
  }
  for (double& time : track.times) time *= options.time_scale;
  note_gaps(track);
  if (!is_scene_file(track.file)) note_implausible_units(track, options);
  return track;
}

PoseTrack read_pose_file(const std::filesystem::path& path, const MotionOptions& options) {
  if (is_scene_file(path)) {
    throw InputError(path, std::string(is_gltf_file(path) ? "is glTF" : "is FBX") +
                               "; turn it into a CSV with `lissom motion` first");
  }
  const bool skeleton = lower_case(to_utf8(path.extension())) == ".bvh";
  PoseTrack track =
      converted(skeleton ? read_bvh(path, options) : read_pose_table(path, options.joint), options);
  note_tilted_start(track);
  return track;
}

void for_each_frame(const PoseTrack& track, double step,
                    const std::function<void(size_t, size_t, double)>& visit) {
  constexpr double kRoundedTimestamp = 0.02;  // steps; a last time such as 3.333 still counts as a frame
  const double steps = (track.times.back() - track.times.front()) / step + kRoundedTimestamp;
  if (!(steps < kMaxClipFrames)) {
    throw InputError(track.file, "lasts more than the limit of 10,000,000 frames; is t in seconds?");
  }
  const auto elapsed = [&](size_t row) { return track.times[row] - track.times.front(); };
  size_t next = 1;
  for (size_t frame = 0; frame <= static_cast<size_t>(steps); ++frame) {
    const double time = static_cast<double>(frame) * step;
    while (next < track.times.size() && elapsed(next) < time) ++next;
    if (next == track.times.size()) {
      visit(next - 1, next - 1, 0);
    } else {
      visit(next - 1, next, (time - elapsed(next - 1)) / std::max(elapsed(next) - elapsed(next - 1), 1e-300));
    }
  }
}

Clip resample(const PoseTrack& track, double step) {
  Clip clip;
  const auto row = [&](size_t i) {
    return track.others.empty() ? DriverPose(track.poses[i]) : DriverPose(track.poses[i], track.others[i]);
  };
  for_each_frame(track, step, [&](size_t earlier, size_t later, double share) {
    clip.push_back(earlier == later ? row(later) : row(earlier).towards(row(later), share));
  });
  return clip;
}

void write_pose_file(const std::filesystem::path& path, const Clip& clip, double step) {
  std::string text = "t,x,y,z,qx,qy,qz,qw\n";
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const auto& [p, q] = clip[frame].frame();
    for (const double value : {static_cast<double>(frame) * step, p[0], p[1], p[2], q[0], q[1], q[2], q[3]}) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
      text += ',';
    }
    text.back() = '\n';
  }
  write_file(path, text);
}

}  // namespace lissom
