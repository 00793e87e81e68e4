#include "host/motion/skeleton_table.h"

#include <fmt/format.h>

#include "deploy/io/motion_formats.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

/// A tracker may have lost this joint in rows where it had the others.
Pose pose_at_time(const PoseTrack& track, double time) {
  const size_t later = std::ranges::lower_bound(track.times, time) - track.times.begin();
  if (later == track.times.size()) return track.poses.back();
  if (later == 0 || track.times[later] == time) return track.poses[later];
  return interpolate(track.poses[later - 1], track.poses[later],
                     (time - track.times[later - 1]) / (track.times[later] - track.times[later - 1]));
}

}  // namespace

SkeletonTable::SkeletonTable(std::filesystem::path path, MotionOptions options)
    : path_(std::move(path)), options_(std::move(options)), offered_(read_pose_table(path_, "").joints) {}

bool SkeletonTable::has(const std::string& joint) const {
  return std::ranges::count(offered_, column_name(joint)) > 0;
}

bool SkeletonTable::has_all(const Puppet& puppet, const std::vector<int>& joints) const {
  return std::ranges::all_of(joints, [&](int joint) { return has(puppet.names[joint]); });
}

StanceTrack SkeletonTable::read(const Puppet& puppet, const std::vector<int>& needed) const {
  std::vector<std::string> lacking, names;
  for (const int joint : needed) {
    if (!has(puppet.names[joint])) lacking.push_back(excerpt(puppet.names[joint]));
  }
  if (!lacking.empty()) {
    throw InputError(path_,
                     fmt::format("lacks {} {}, which the scene needs; a skeleton CSV has NAME.x, NAME.y, "
                                 "NAME.z, NAME.qx, NAME.qy, NAME.qz and NAME.qw for each",
                                 lacking.size() == 1 ? "the joint" : "the joints", fmt::join(lacking, ", ")));
  }
  std::vector<int> places(puppet.size(), -1);
  for (int joint = 0; joint < puppet.size(); ++joint) {
    if (!has(puppet.names[joint])) continue;
    places[joint] = static_cast<int>(names.size());
    names.push_back(column_name(puppet.names[joint]));
  }
  const std::vector<PoseTrack> joints = read_pose_tables(path_, names);
  const PoseTrack lead = converted(joints[places[needed.front()]], options_);
  StanceTrack track{.file = path_,
                    .name = path_.stem().string(),
                    .times = lead.times,
                    .notes = lead.notes,
                    .controls = lead.controls};
  const Quaternion upright = turn_to_y_up(options_.up);
  for (const double time : joints[places[needed.front()]].times) {
    Stance& stance = track.stances.emplace_back(puppet.rest());
    for (int joint = 0; joint < puppet.size(); ++joint) {
      if (places[joint] >= 0) {
        const Pose pose = pose_at_time(joints[places[joint]], time);
        stance[joint] = {
            .position = scaled(rotate(upright, pose.position), options_.scale.value_or(1)),
            .rotation = compose(compose(upright, pose.rotation), inverse(puppet.bind[joint].rotation))};
      } else if (const int parent = puppet.parents[joint]; parent >= 0) {
        stance[joint] = puppet.carried(joint, parent, stance[parent]);
      }
    }
  }
  return track;
}

}  // namespace lissom
