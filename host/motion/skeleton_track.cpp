#include "host/motion/skeleton_track.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/joint_table.h"

namespace lissom {

SkeletonTrack resampled(const SkeletonTrack& track, double step) {
  SkeletonTrack even{.file = track.file, .name = track.name, .notes = track.notes};
  for_each_frame(
      {.file = track.file, .times = track.times}, step, [&](size_t earlier, size_t later, double share) {
        even.times.push_back(step * static_cast<double>(even.times.size()));
        SkeletonPose& skeleton_pose = even.poses.emplace_back(track.poses[earlier]);
        for (size_t joint = 0; joint < skeleton_pose.size(); ++joint)
          skeleton_pose[joint] = interpolate(skeleton_pose[joint], track.poses[later][joint], share);
      });
  return even;
}

PoseTrack driver_track(const SkeletonDriver& driver, const SkeletonTrack& track) {
  PoseTrack poses{.file = track.file,
                  .times = track.times,
                  .stored_frames = track.times.size(),
                  .notes = track.notes,
                  .controls = track.controls};
  for (const SkeletonPose& skeleton_pose : track.poses) {
    poses.poses.push_back(skeleton_pose[driver.joints.front()]);
    std::vector<Pose>& others = poses.others.emplace_back();
    for (size_t i = 1; i < driver.joints.size(); ++i) others.push_back(skeleton_pose[driver.joints[i]]);
  }
  return poses;
}

void write_skeleton_poses(const std::filesystem::path& path, const Skeleton& skeleton,
                          const SkeletonTrack& track) {
  std::string text = "t";
  for (const std::string& joint : skeleton.names) {
    const char* quote = joint.find(',') == std::string::npos ? "" : "\"";
    for (const char* field : {"x", "y", "z", "qx", "qy", "qz", "qw"})
      text += fmt::format(",{0}{1}.{2}{0}", quote, column_name(joint), field);
  }
  for (size_t frame = 0; frame < track.times.size(); ++frame) {
    text += fmt::format("\n{:.9f}", track.times[frame]);
    for (int joint = 0; joint < skeleton.size(); ++joint) {
      const auto& [position, turn] = track.poses[frame][joint];
      text += fmt::format(",{:.7f},{:.8f}", fmt::join(position, ","),
                          fmt::join(compose(turn, skeleton.bind[joint].rotation), ","));
    }
  }
  write_file(path, text + "\n");
}

}  // namespace lissom
