#pragma once

#include <Eigen/Core>
#include <map>
#include <string>
#include <vector>

namespace lissom {

/// A joint for each role that is filled.
using Humanoid = std::map<std::string, int>;

/// VRM's names for the bones of the trunk and limbs, such as "hips" and "leftUpperLeg". Fingers and the face
/// carry nothing that swings. Each comes after the one that it hangs on.
const std::vector<std::string>& humanoid_roles();
bool is_humanoid_role(const std::string& name);
/// The role that this one hangs on in a body that has them all; empty for the hips.
std::string role_above(const std::string& role);

/// What roles are guessed from: joints, parents first, in the bind pose with Y up.
struct JointTree {
  struct Joint {
    std::string name;
    int parent = -1;
    Eigen::Vector3d place{0, 0, 0};
    double skin = 0;  // the sum of its weights
  };

  int size() const { return static_cast<int>(joints.size()); }
  /// A joint is under itself.
  bool is_under(int joint, int ancestor) const;
  /// From its root down to that joint.
  std::vector<int> path_to(int joint) const;
  /// The last joint that both are under, or -1.
  int fork_of(int a, int b) const;
  /// For each joint, whether it or one below it has skin. In a file without skin, all do.
  std::vector<bool> bearing() const;

  std::vector<Joint> joints;
};

/// Empty unless it finds two legs, and two arms or an upright body.
Humanoid guess_humanoid(const JointTree& tree);

// Its two ways to find the limbs. Each may also give the hips, the neck and the head.
Humanoid limbs_by_name(const JointTree& tree);
Humanoid limbs_by_shape(const JointTree& tree);

}  // namespace lissom
