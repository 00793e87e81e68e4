#include "host/motion/stance_track.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/joint_table.h"

namespace lissom {

StanceTrack resampled(const StanceTrack& track, double step) {
  StanceTrack even{.file = track.file, .name = track.name, .notes = track.notes};
  for_each_frame({.file = track.file, .times = track.times}, step,
                 [&](size_t earlier, size_t later, double share) {
                   even.times.push_back(step * static_cast<double>(even.times.size()));
                   Stance& stance = even.stances.emplace_back(track.stances[earlier]);
                   for (size_t joint = 0; joint < stance.size(); ++joint)
                     stance[joint] = interpolate(stance[joint], track.stances[later][joint], share);
                 });
  return even;
}

PoseTrack driver_track(const SkeletonDriver& driver, const StanceTrack& track) {
  PoseTrack poses{.file = track.file,
                  .times = track.times,
                  .stored_frames = track.times.size(),
                  .notes = track.notes,
                  .controls = track.controls};
  for (const Stance& stance : track.stances) {
    poses.poses.push_back(stance[driver.joints.front()]);
    std::vector<Pose>& others = poses.others.emplace_back();
    for (size_t i = 1; i < driver.joints.size(); ++i) others.push_back(stance[driver.joints[i]]);
  }
  return poses;
}

void write_stances(const std::filesystem::path& path, const Puppet& puppet, const StanceTrack& track) {
  std::string text = "t";
  for (const std::string& joint : puppet.names) {
    const char* quote = joint.find(',') == std::string::npos ? "" : "\"";
    for (const char* field : {"x", "y", "z", "qx", "qy", "qz", "qw"})
      text += fmt::format(",{0}{1}.{2}{0}", quote, column_name(joint), field);
  }
  for (size_t frame = 0; frame < track.times.size(); ++frame) {
    text += fmt::format("\n{:.9f}", track.times[frame]);
    for (int joint = 0; joint < puppet.size(); ++joint) {
      const auto& [position, turn] = track.stances[frame][joint];
      text += fmt::format(",{:.7f},{:.8f}", fmt::join(position, ","),
                          fmt::join(compose(turn, puppet.bind[joint].rotation), ","));
    }
  }
  write_file(path, text + "\n");
}

}  // namespace lissom
