#pragma once

// Several joints of one skeleton CSV.

#include "deploy/format/skeleton_data.h"
#include "deploy/io/pose_file.h"

namespace lissom {

/// A joint's name as a skeleton CSV can hold it: on one line, without quotes or blanks at its ends.
std::string column_name(const std::string& joint);

/// In metres with Y up. A tracker may have lost this joint in rows where it had the others.
Pose joint_pose_at(const PoseTrack& stored, double time, const MotionOptions& options);

/// Throws an InputError that names the `lacking` joints, if there are any. `needer` is what needs them.
void require_joints(const std::filesystem::path& path, const std::vector<std::string>& lacking,
                    const char* needer);

/// The joints that a model follows, as a DriverPose has them. Throws InputError.
PoseTrack read_joint_track(const std::filesystem::path& path, const SkeletonData& skeleton,
                           const MotionOptions& options);

}  // namespace lissom
