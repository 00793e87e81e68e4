#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>
#include "deploy/driver/driver_pose.h"
#include "deploy/format/controls.h"

namespace lissom {

/// How to turn a motion file into the driver's poses. docs/assets.md has the meanings.
struct MotionOptions {
  std::string joint;            // of a BVH or CSV skeleton, or a glTF or FBX node
  std::string animation;        // of a glTF or FBX file
  std::optional<double> scale;  // metres per file unit
  double time_scale = 1;        // seconds per file time unit
  char up = 'y';
  bool relative = false;  // start at the origin, upright

  bool operator==(const MotionOptions&) const = default;
};

inline constexpr size_t kMaxClipFrames = 10'000'000;

/// Poses at strictly increasing times.
struct PoseTrack {
  std::filesystem::path file;
  std::vector<double> times;  // s
  std::vector<Pose> poses;
  /// Empty, or for each pose those of a skeleton's other joints.
  std::vector<std::vector<Pose>> others = {};
  size_t stored_frames = 0;         // those that were skipped too
  std::vector<std::string> joints;  // that the file offers
  std::vector<std::string> notes;   // what was repaired or assumed, for the user
  ControlTrack controls;            // empty, or for each pose, with NaN where the file has no column
};

/// Reads a CSV, a TUM trajectory, or one joint of a BVH or a skeleton CSV; docs/assets.md describes them.
/// Throws InputError.
PoseTrack read_pose_file(const std::filesystem::path& path, const MotionOptions& options = {});
/// By its extension: glTF, GLB, VRM or VRMA.
bool is_gltf_file(const std::filesystem::path& path);
/// Those and FBX, which hold a tree of nodes.
bool is_scene_file(const std::filesystem::path& path);

/// From a world in which that axis, 'x', 'y' or 'z', is up.
Quaternion turn_to_y_up(char up);

/// Applies the options' units and axes, and notes any gap.
PoseTrack converted(PoseTrack track, const MotionOptions& options);

/// Calls visit(earlier row, later row, share of the way between them) at the first time + k * step, for each
/// k.
void for_each_frame(const PoseTrack& track, double step,
                    const std::function<void(size_t, size_t, double)>& visit);

/// Frame k is the pose at the first time + k * step.
Clip resample(const PoseTrack& track, double step);

void write_pose_file(const std::filesystem::path& path, const Clip& clip, double step);

}  // namespace lissom
