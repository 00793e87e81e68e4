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

bool SkeletonTable::has_all(const Puppet& puppet, const std::vector<int>& joints) const {
  return std::ranges::all_of(joints, [&](int joint) { return has(puppet.names[joint]); });
}

StanceTrack SkeletonTable::read(const Puppet& puppet, const std::vector<int>& needed) const {
  std::vector<std::string> lacking, names;
  for (const int joint : needed) {
    if (!has(puppet.names[joint])) lacking.push_back(puppet.names[joint]);
  }
  require_joints(path_, lacking, "the scene");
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
  for (const double time : joints[places[needed.front()]].times) {
    Stance& stance = track.stances.emplace_back(puppet.rest());
    for (int joint = 0; joint < puppet.size(); ++joint) {
      if (places[joint] >= 0) {
        stance[joint] = since_bind(joint_pose_at(joints[places[joint]], time, options_), puppet.bind[joint]);
      } else if (const int parent = puppet.parents[joint]; parent >= 0) {
        stance[joint] = puppet.carried(joint, parent, stance[parent]);
      }
    }
  }
  return track;
}

}  // namespace lissom
