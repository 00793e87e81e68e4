#include "host/motion/skeleton_table.h"

#include "deploy/driver/joint_move.h"
#include "deploy/io/joint_table.h"
#include "deploy/io/motion_formats.h"
#include "deploy/io/text.h"

namespace lissom {

SkeletonTable::SkeletonTable(std::filesystem::path path, MotionOptions options)
    : path_(std::move(path)), options_(std::move(options)), offered_(read_pose_table(path_, "").joints) {}

bool SkeletonTable::has(const std::string& joint) const {
  return std::ranges::count(offered_, lower_case(column_name(joint)), lower_case) > 0;
}

bool SkeletonTable::has_all(const Skeleton& skeleton, const std::vector<int>& joints) const {
  return std::ranges::all_of(joints, [&](int joint) { return has(skeleton.names[joint]); });
}

SkeletonTrack SkeletonTable::read(const Skeleton& skeleton, const std::vector<int>& needed) const {
  std::vector<std::string> lacking, names;
  for (const int joint : needed) {
    if (!has(skeleton.names[joint])) lacking.push_back(skeleton.names[joint]);
  }
  require_joints(path_, lacking, "the scene");
  std::vector<int> places(skeleton.size(), -1);
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (!has(skeleton.names[joint])) continue;
    places[joint] = static_cast<int>(names.size());
    names.push_back(column_name(skeleton.names[joint]));
  }
  const std::vector<PoseTrack> joints = read_pose_tables(path_, names);
  const PoseTrack lead = converted(joints[places[needed.front()]], options_);
  SkeletonTrack track{.file = path_,
                      .name = path_.stem().string(),
                      .times = lead.times,
                      .notes = lead.notes,
                      .controls = lead.controls};
  for (const double time : joints[places[needed.front()]].times) {
    SkeletonPose& skeleton_pose = track.poses.emplace_back(skeleton.rest());
    for (const int joint : skeleton.order) {
      if (places[joint] >= 0) {
        skeleton_pose[joint] =
            since_bind(joint_pose_at(joints[places[joint]], time, options_), skeleton.bind[joint]);
      } else if (const int parent = skeleton.hangs_on[joint]; parent >= 0) {
        skeleton_pose[joint] = skeleton.carried(joint, parent, skeleton_pose[parent]);
      }
    }
  }
  return track;
}

}  // namespace lissom
