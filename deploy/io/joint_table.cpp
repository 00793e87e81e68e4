#include "deploy/io/joint_table.h"

#include <algorithm>

#include "deploy/driver/joint_move.h"
#include "deploy/io/input_error.h"
#include "deploy/io/motion_formats.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

Pose pose_at_time(const PoseTrack& track, double time) {
  const size_t later = std::ranges::lower_bound(track.times, time) - track.times.begin();
  if (later == track.times.size()) return track.poses.back();
  if (later == 0 || track.times[later] == time) return track.poses[later];
  return interpolate(track.poses[later - 1], track.poses[later],
                     (time - track.times[later - 1]) / (track.times[later] - track.times[later - 1]));
}

/// One for each joint; empty for a bone of the part's own that the file leaves out.
std::vector<PoseTrack> stored_joints(const std::filesystem::path& path, const SkeletonData& skeleton) {
  const std::vector<std::string> offered = read_pose_table(path, "").joints;
  std::vector<std::string> lacking, names;
  std::vector<size_t> joints;
  for (size_t joint = 0; joint < skeleton.names.size(); ++joint) {
    if (std::string name = column_name(skeleton.names[joint]);
        std::ranges::count(offered, lower_case(name), lower_case) > 0) {
      names.push_back(std::move(name));
      joints.push_back(joint);
    } else if (skeleton.carriers[joint] == joint) {
      lacking.push_back(skeleton.names[joint]);
    }
  }
  require_joints(path, lacking, "the model");
  std::vector<PoseTrack> read = read_pose_tables(path, names), all(skeleton.names.size());
  for (size_t i = 0; i < joints.size(); ++i) all[joints[i]] = std::move(read[i]);
  return all;
}

}  // namespace

std::string column_name(const std::string& joint) {
  std::string name(trim(joint));
  std::ranges::replace_if(name, [](unsigned char c) { return c < 0x20 || c == '"'; }, '_');
  return name;
}

Pose joint_pose_at(const PoseTrack& stored, double time, const MotionOptions& options) {
  const Quaternion upright = turn_to_y_up(options.up);
  const Pose pose = pose_at_time(stored, time);
  return {.position = scaled(rotate(upright, pose.position), options.scale.value_or(1)),
          .rotation = compose(upright, pose.rotation)};
}

void require_joints(const std::filesystem::path& path, const std::vector<std::string>& lacking,
                    const char* needer) {
  if (lacking.empty()) return;
  std::string cause = lacking.size() == 1 ? "lacks the joint " : "lacks the joints ";
  for (const std::string& name : lacking) cause += excerpt(name) + ", ";
  throw InputError(path, cause + "which " + needer +
                             " needs; a skeleton CSV has NAME.x, NAME.y, NAME.z, NAME.qx, NAME.qy, NAME.qz "
                             "and NAME.qw for each");
}

PoseTrack read_joint_track(const std::filesystem::path& path, const SkeletonData& skeleton,
                           const MotionOptions& options) {
  if (!options.joint.empty() || options.relative)
    throw InputError(path, "this model follows a skeleton, so --joint and --relative do not apply");
  if (is_scene_file(path) || lower_case(to_utf8(path.extension())) == ".bvh")
    throw InputError(path, "this model needs a skeleton CSV; `lissom motion SCENE --motion FILE` writes one");
  const std::vector<PoseTrack> stored = stored_joints(path, skeleton);
  PoseTrack track = converted(stored.front(), options);
  for (size_t row = 0; row < track.times.size(); ++row) {
    const auto pose_of = [&](size_t joint) {
      const size_t source = stored[joint].poses.empty() ? skeleton.carriers[joint] : joint;
      Pose pose = since_bind(joint_pose_at(stored[source], stored.front().times[row], options),
                             skeleton.bind[source]);
      const Triple reach = added(skeleton.bind[joint].position, skeleton.bind[source].position, -1);
      pose.position = added(pose.position, rotate(pose.rotation, reach));
      return pose;
    };
    track.poses[row] = pose_of(0);
    std::vector<Pose>& others = track.others.emplace_back();
    for (size_t joint = 1; joint < stored.size(); ++joint) others.push_back(pose_of(joint));
  }
  return track;
}

}  // namespace lissom
