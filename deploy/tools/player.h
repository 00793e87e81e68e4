#pragma once

// The runtime as the command-line tools use it: whole clips, and exceptions that name the file.

#include <functional>
#include <lissom/lissom.hpp>
#include <span>

#include "deploy/format/model_file.h"
#include "deploy/io/pose_file.h"
#include "deploy/runtime/c_pose.h"

namespace lissom {

/// Both throw InputError.
ModelData read_model_data(const std::filesystem::path& path);
Model read_model(const std::filesystem::path& path);

Model load_model(const ModelData& data, Precision precision);
/// Returns the file's bytes. Throws InputError, and writes nothing, unless they load.
std::string write_model(const std::filesystem::path& path, const ModelData& data, Precision precision);

/// The world pose of each of the model's joints, as an engine reports it. A pose that has only the frame's
/// joint stands for the bind pose.
std::vector<lissom_pose> to_c_poses(const Model& model, const DriverPose& pose);
void step_to(Instance& instance, const DriverPose& pose);
/// Unlike a step, this lets the instance fall asleep.
void advance_to(Instance& instance, double seconds, const DriverPose& pose);
void teleport_to(Instance& instance, const DriverPose& pose);
/// Here the driver's space has the axes of DriverPose::frame(), which on a skeleton are the character's.
void decode_to(const Instance& instance, lissom_space space, std::span<float> positions);

/// The model's bones in that same space, which is that of `pose`.
std::vector<Pose> bones_in_frame(const Instance& instance, const DriverPose& pose);

/// The values of LISSOM_SETTING_PUSH_OUT.
enum class LastPass : uint8_t { kNone, kPushOut, kPushAttachedToo };

/// Settles at the clip's first pose, steps through the rest, and shows `visit` each frame. Returns how many
/// frames were held to the trained range. Throws std::runtime_error if a control is outside the model's
/// range.
size_t play(const Model& model, const Clip& clip, const ControlTrack& controls, lissom_space space,
            const std::function<void(size_t frame, std::span<const float> positions)>& visit,
            LastPass pass = LastPass::kNone);
/// The same, for what a caller decodes itself.
size_t step_through(const Model& model, const Clip& clip, const ControlTrack& controls,
                    const std::function<void(size_t frame, const Instance&)>& visit,
                    LastPass pass = LastPass::kNone);
void set_controls(Instance& instance, const Controls& controls);
/// Without the drag, which the C API does not tell.
ControlRanges control_ranges(const Model& model);

/// Median microseconds per frame on one thread, with warm caches.
struct FrameTimes {
  double integrate_us;
  double decode_us;
  double total_us;
};
FrameTimes time_frames(const Model& model);

/// A gentle figure of eight with a sway, for timing.
lissom_pose swaying_pose(double seconds);

}  // namespace lissom
